use maquette::{prelude::*, ui::*};

/// A bar for a number from 0 to 1. A parameter gets it with `#[param(gui = "__id__")]`.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__;

impl Gui for __Type__ {
    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        canvas.rectangle(Vec2::ZERO, cx.size(), Style::fill(cx.theme().field));
        match cx.value::<f32>()? {
            Some(share) => canvas.rectangle(
                Vec2::ZERO,
                cx.size() * vec2(share, 1.0),
                Style::fill(cx.theme().accent),
            ),
            None => canvas.text(
                cx.size() / 2.0,
                Vec2::splat(0.5),
                "mixed",
                Font::BODY,
                cx.theme().text,
            ),
        }
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        if let Event::Press(pointer) | Event::Drag(pointer) = event {
            cx.set_value((pointer.position.x / cx.size().x).clamp(0.0, 1.0));
        }
        Ok(())
    }
}

maquette::export!(guis: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::{Harness, OpenArea};

    use super::*;

    #[test]
    fn a_press_sets_the_share_of_the_width() -> Result<()> {
        let (mut harness, mut state) = (Harness::new(&[&MODULE])?, GuiState::default());
        state.size = vec2(100.0, 20.0);
        let (doc, press) = (
            harness.document(),
            Event::Press(Pointer::at(vec2(25.0, 5.0))),
        );
        let effects = OpenArea::new(doc.registry(), __Type__::ID)?.send(
            doc,
            &state,
            &|_, _| TextMetrics::default(),
            press,
        )?;
        assert_eq!(
            effects,
            [Effect::SetValue {
                value: Value::Float(0.25)
            }]
        );
        Ok(())
    }
}
