//! A custom GUI for a colour. One of its settings is bound to another parameter, and follows it live.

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
            Self::Rgb => Vec3::AXES.map(Color::from).into(),
            Self::Cmyk => Vec3::AXES
                .map(|light| Color::from(1.0 - light))
                .into_iter()
                .chain([Color::BLACK])
                .collect(),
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
        Ok(vec2(4.0, 1.0) * self.size)
    }

    fn draw(&self, canvas: &mut Canvas, cx: &GuiContext) -> Result<()> {
        let value = cx.value::<Color>()?;
        for (index, color) in self.palette.colors().into_iter().enumerate() {
            let min = Vec2::X * self.size * index as f32;
            let patch = Style::fill(color)
                .outlined(cx.theme().border, 1.0)
                .rounded(2.0);
            canvas.rectangle(min + 3.0, min + self.size - 3.0, patch);
            // If the selected nodes have different values, every swatch has a dashed ring.
            if value.is_none_or(|value| value == color) {
                let ring = Style::stroke(cx.theme().accent, 1.5).rounded(4.0);
                canvas.rectangle(
                    min + 1.0,
                    min + self.size - 1.0,
                    ring.dashed(if value.is_none() { 2.0 } else { 0.0 }),
                );
            }
        }
        Ok(())
    }

    fn event(&mut self, event: &Event, cx: &mut GuiContext) -> Result<()> {
        match event {
            Event::Press(pointer) => {
                if let Some(color) = self
                    .palette
                    .colors()
                    .get((pointer.position.x / self.size) as usize)
                {
                    cx.set_value(color);
                }
            }
            Event::Drag(pointer) if !(0.0..self.size).contains(&pointer.position.y) => {
                cx.value()?
                    .into_iter()
                    .for_each(|color| cx.start_drag(Dragged::Color(color)));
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
