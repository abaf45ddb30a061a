//! A custom GUI: it takes the place of the usual editor of a parameter.
//!
//! It draws by recording shapes on a canvas, which the host paints, so it needs no toolkit.

use maquette::{prelude::*, ui::*};

/// A bar for a number from 0 to 1. A parameter gets it with `#[param(gui = "__id__")]`.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__;

impl Gui for __Type__ {
    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        let size = cx.size();
        let theme = cx.theme();
        canvas.rectangle(Vec2::ZERO, size, Style::fill(theme.field));

        if let Some(share) = cx.value::<f32>()? {
            let bar = size * vec2(share, 1.0);
            canvas.rectangle(Vec2::ZERO, bar, Style::fill(theme.accent));
        } else {
            // There is no one value when the selected nodes have different ones.
            let centered = Vec2::splat(0.5);
            canvas.text(size / 2.0, centered, "mixed", Font::BODY, theme.text);
        }
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        if let Event::Press(pointer) | Event::Drag(pointer) = event {
            let share = pointer.position.x / cx.size().x;
            // The host makes the edit on every selected node, and records its undo.
            cx.set_value(share.clamp(0.0, 1.0));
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
        let mut harness = Harness::new(&[&MODULE])?;
        let doc = harness.document();
        let mut area = OpenArea::new(doc.registry(), __Type__::ID)?;
        let mut state = GuiState::default();
        state.size = vec2(100.0, 20.0);

        // A real host measures text with its fonts, which this test has no need of.
        let press = Event::Press(Pointer::at(vec2(25.0, 5.0)));
        let effects = area.send(doc, &state, &|_, _| TextMetrics::default(), press)?;

        let value = Value::Float(0.25);
        assert_eq!(effects, [Effect::SetValue { value }]);
        Ok(())
    }
}
