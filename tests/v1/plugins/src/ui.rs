//! A dialog with every gadget, and a GUI with every shape and effect.

use maquette::{Dragged, MenuItem, ui::*};
use maquette::prelude::*;

#[derive(Plugin)]
#[plugin(id = "org.example.v1.form")]
pub struct Form {
    title: String,
    /// The last event.
    heard: String,
}

impl Dialog for Form {
    fn layout(&self, _: &DocumentContext) -> Result<Layout> {
        let gadgets = [
            Gadget::row([Gadget::label(&self.title), Gadget::field("title")]),
            Gadget::group("More", [Gadget::area("pad", Pad::ID, [("size", Value::Float(8.0))])]),
            Gadget::tree("rows", ["Even"]),
            Gadget::Separator,
            Gadget::OkCancel,
        ];
        Ok(Layout::new(gadgets).modal())
    }

    fn event(&mut self, event: &DialogEvent, _: &mut EditContext) -> Result<Next> {
        self.heard = describe(event);
        Ok(match event {
            DialogEvent::Accept => Next::Stay,
            DialogEvent::Cancel => Next::Close,
            _ => Next::Auto,
        })
    }

    fn children(&self, _: &str, parent: Option<u32>) -> Result<Vec<u32>> {
        Ok(parent.map_or(vec![1, 2], |parent| vec![parent * 10]))
    }

    fn row(&self, tree: &str, id: u32) -> Result<Row> {
        Ok(Row::new(&format!("{tree} {id}")).cell(id % 2 == 0))
    }
}

/// The name of an event, as it crosses.
fn describe(event: &impl ToValue) -> String {
    event.to_value().as_variant().map_or_else(|error| error.to_string(), |(name, _)| name.into())
}

#[derive(Plugin)]
#[plugin(id = "org.example.v1.pad")]
pub struct Pad {
    #[param(default = 10.0)]
    size: f32,
    hint: String,
    /// The last event.
    heard: String,
}

impl Gui for Pad {
    fn min_size(&self, cx: &GuiContext) -> Result<Vec2> {
        Ok(cx.measure("Pad", Font::MONOSPACED)?.size + self.size)
    }

    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        let ink = cx.theme().text;
        let style = Style::fill(ink).outlined(ink, 1.0).dashed(2.0).rounded(3.0);
        let image = Image::from_colors(1, 1, &[Color::WHITE])?;
        canvas.line([Vec2::ZERO, cx.size()], style);
        canvas.polygon([Vec2::ZERO, Vec2::X, Vec2::Y], style);
        canvas.rectangle(Vec2::ZERO, cx.size(), style);
        canvas.ellipse(Vec2::ONE, Vec2::splat(self.size), style);
        canvas.bezier([Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE], style);
        canvas.bitmap(Vec2::ZERO, Vec2::ONE, &image);
        canvas.clipped(Vec2::ZERO, cx.size(), |canvas| {
            canvas.text(Vec2::ZERO, Vec2::ZERO, &self.hint, Font::BODY, ink);
        });
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        self.heard = describe(event);
        if let Event::Press(pointer) = event {
            cx.set_value(pointer.position.x);
            cx.notify("pressed");
            cx.set_timer(Some(0.5));
            cx.fade(0.25);
            cx.popup(vec![MenuItem::new("clear", "Clear")]);
            cx.start_drag(Dragged::Color(Color::WHITE));
            cx.accept_drop();
        }
        Ok(())
    }
}
