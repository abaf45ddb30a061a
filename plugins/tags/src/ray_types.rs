use maquette::{RayTypes, prelude::*, ui::*};

/// A check box for each type of ray.
#[derive(Plugin)]
#[plugin(id = "org.maquette.ray-types")]
pub(crate) struct RayTypeBoxes;

const ROW: f32 = 17.0;

impl Gui for RayTypeBoxes {
    fn min_size(&self, _: &GuiContext) -> Result<Vec2> {
        Ok(vec2(150.0, ROW * RayTypes::all().iter().count() as f32))
    }

    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        let (value, theme) = (cx.value::<RayTypes>()?, cx.theme());
        for (row, (name, ray)) in RayTypes::all().iter_names().enumerate() {
            let corner = Vec2::Y * ROW * row as f32;
            let frame = Style::stroke(theme.border, 1.0).rounded(2.0);
            canvas.rectangle(
                corner + 2.0,
                corner + ROW - 2.0,
                frame.dashed(if value.is_none() { 2.0 } else { 0.0 }),
            );
            if value.is_some_and(|value| value.contains(ray)) {
                canvas.rectangle(corner + 5.0, corner + ROW - 5.0, Style::fill(theme.accent));
            }
            let label = format!(
                "{}{}",
                &name[..1],
                name[1..].to_lowercase().replace('_', " ")
            );
            canvas.text(
                corner + vec2(ROW + 3.0, ROW / 2.0),
                vec2(0.0, 0.5),
                &label,
                Font::BODY,
                theme.text,
            );
        }
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        if let Event::Press(pointer) = event
            && let Some(ray) = RayTypes::all()
                .iter()
                .nth((pointer.position.y / ROW) as usize)
        {
            cx.set_value(cx.value::<RayTypes>()?.unwrap_or(RayTypes::all()) ^ ray);
        }
        Ok(())
    }
}
