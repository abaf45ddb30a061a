//! Shows a custom GUI: a plugin that takes the place of the usual editor of a parameter.
//!
//! `Swatches` edits a colour, and the `Ink` shader uses it. The fields of a GUI are its settings.
//! One of them is bound to another parameter of the shader, and follows it live.

use maquette::{Dragged, prelude::*, ui::*};

/// A set of colours.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
pub enum Palette {
    /// Black and white.
    #[default]
    #[param(label = "B/W")]
    BlackAndWhite,
    /// Red, green and blue.
    #[param(label = "RGB")]
    Rgb,
    /// Cyan, magenta, yellow and black.
    #[param(label = "CMYK")]
    Cmyk,
}

impl Palette {
    fn colors(self) -> Vec<Color> {
        match self {
            Self::BlackAndWhite => vec![Color::BLACK, Color::WHITE],
            Self::Rgb => vec![
                Color::rgb(1.0, 0.0, 0.0),
                Color::rgb(0.0, 1.0, 0.0),
                Color::rgb(0.0, 0.0, 1.0),
            ],
            Self::Cmyk => vec![
                Color::rgb(0.0, 1.0, 1.0),
                Color::rgb(1.0, 0.0, 1.0),
                Color::rgb(1.0, 1.0, 0.0),
                Color::BLACK,
            ],
        }
    }
}

/// A row of colours to choose from.
#[derive(Plugin)]
#[plugin(id = "org.example.swatches")]
pub struct Swatches {
    /// The colours on offer.
    pub palette: Palette,
    /// The side of each, in points.
    #[param(default = 24.0, min = 8.0, max = 200.0)]
    pub size: f32,
}

impl Gui for Swatches {
    fn min_size(&self, _: &GuiContext) -> Result<Vec2> {
        // There is room for the largest palette, so that the layout stays when it changes.
        Ok(vec2(4.0, 1.0) * self.size)
    }

    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        // This is the parameter's value, or `None` if the selected nodes have different ones.
        let value = cx.value::<Color>()?;
        let theme = cx.theme();
        for (index, color) in self.palette.colors().into_iter().enumerate() {
            let min = Vec2::X * self.size * index as f32;
            let max = min + self.size;
            let patch = Style::fill(color).outlined(theme.border, 1.0).rounded(2.0);
            canvas.rectangle(min + 3.0, max - 3.0, patch);

            // The chosen swatch has a ring. Where the values differ, each has a dashed one.
            let ring = Style::stroke(theme.accent, 1.5).rounded(4.0);
            if value == Some(color) {
                canvas.rectangle(min + 1.0, max - 1.0, ring);
            } else if value.is_none() {
                canvas.rectangle(min + 1.0, max - 1.0, ring.dashed(2.0));
            }
        }
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        match event {
            Event::Press(pointer) => {
                let index = (pointer.position.x / self.size) as usize;
                if let Some(color) = self.palette.colors().get(index) {
                    // The host makes the edit on every selected node, and records its undo.
                    cx.set_value(color);
                }
            }
            // Dragging out of the row carries the colour to whatever accepts one.
            Event::Drag(pointer) if !(0.0..self.size).contains(&pointer.position.y) => {
                if let Some(color) = cx.value::<Color>()? {
                    cx.start_drag(Dragged::Color(color));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

/// One flat colour from a palette.
#[derive(Plugin)]
#[plugin(id = "org.example.ink")]
pub struct Ink {
    /// The colours to choose from.
    #[param(gui = "radio")]
    pub palette: Palette,
    /// The colour.
    // `gui_bind` makes a setting of the GUI follow a parameter here, and `gui_set` fixes one.
    #[param(gui = "org.example.swatches", gui_bind(palette = palette), gui_set(size = 28.0))]
    pub ink: Color,
}

impl Shader for Ink {
    fn shade(&self, _: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        colors.fill(self.ink);
        Ok(())
    }
}

maquette::export!(guis: [Swatches], shaders: [Ink]);
