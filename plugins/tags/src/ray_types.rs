//! The custom GUI for a parameter that is a set of ray types, such as those that see an object.

use maquette::{RayTypes, prelude::*, ui::*};

/// A check box for each type of ray.
#[derive(Plugin)]
#[plugin(id = "org.maquette.ray-types")]
pub(crate) struct RayTypeBoxes;

/// The height of a row, which is also the side of its check box.
const ROW: f32 = 17.0;

impl Gui for RayTypeBoxes {
    fn min_size(&self, _: &GuiContext) -> Result<Vec2> {
        Ok(vec2(150.0, ROW * RayTypes::all().iter().count() as f32))
    }

    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        // There is no one value if the selected nodes differ. Every box is then dashed.
        let value = cx.value::<RayTypes>()?;
        let theme = cx.theme();
        let dash = if value.is_none() { 2.0 } else { 0.0 };
        let frame = Style::stroke(theme.border, 1.0).rounded(2.0).dashed(dash);
        for (row, (name, ray)) in RayTypes::all().iter_names().enumerate() {
            let corner = Vec2::Y * ROW * row as f32;
            canvas.rectangle(corner + 2.0, corner + ROW - 2.0, frame);
            if value.is_some_and(|value| value.contains(ray)) {
                canvas.rectangle(corner + 5.0, corner + ROW - 5.0, Style::fill(theme.accent));
            }
            let position = corner + vec2(ROW + 3.0, ROW / 2.0);
            let left_center = vec2(0.0, 0.5);
            canvas.text(position, left_center, &label(name), Font::BODY, theme.text);
        }
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        let Event::Press(pointer) = event else {
            return Ok(());
        };
        let row = (pointer.position.y / ROW) as usize;
        if let Some(ray) = RayTypes::all().iter().nth(row) {
            let old = cx.value::<RayTypes>()?.unwrap_or(RayTypes::all());
            cx.set_value(old ^ ray);
        }
        Ok(())
    }
}

/// The name of a flag as words: `TWO_WORDS` becomes "Two words".
fn label(flag: &str) -> String {
    let (initial, rest) = flag.split_at(1);
    format!("{initial}{}", rest.to_lowercase().replace('_', " "))
}
