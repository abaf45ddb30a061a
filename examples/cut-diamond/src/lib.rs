//! Shows a generator that builds its mesh with `MeshBuilder` and answers messages.
//!
//! It is the second step after `diamond`. It has any number of sides, an icon that follows a
//! parameter, and a tag that it gives itself when a user makes it.

use std::f32::consts::TAU;

use maquette::{Icon, IconSource, prelude::*};

/// Two pyramids joined at their bases.
#[derive(Plugin)]
#[plugin(id = "org.example.cut-diamond")]
pub struct CutDiamond {
    /// The number of corners of the waist.
    #[param(default = 8, min = 3, max = 1000)]
    pub sides: u32,
    /// Distance from the axis to each corner of the waist.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub radius: f32,
    /// Distance from the waist to the upper tip.
    #[param(default = 0.5, min = 0.0, unit = Length)]
    pub top: f32,
    /// Distance from the waist to the lower tip.
    #[param(default = 1.2, min = 0.0, unit = Length)]
    pub bottom: f32,
}

impl Generator for CutDiamond {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        let sides = self.sides;
        let mut builder = MeshBuilder::new();

        // The builder numbers points as they are added, and faces refer to those numbers.
        let waist = builder.points((0..sides).map(|side| {
            let angle = side as f32 / sides as f32 * TAU;
            (Vec3::Z * self.radius).rotate_y(angle)
        }));
        let lower_tip = builder.point(Vec3::Y * -self.bottom);
        let upper_tip = builder.point(Vec3::Y * self.top);

        // The surface is a grid that is wrapped around the axis. Where a whole row of it is one
        // point, its quads become triangles.
        builder.grid(sides, 2, |column, row| {
            let point = match row {
                0 => lower_tip,
                // The last column has the point of the first, but a UV of its own: a seam.
                1 => waist.start + column % sides,
                _ => upper_tip,
            };
            let uv = vec2(column as f32 / sides as f32, row as f32 / 2.0);
            Corner::new(point, uv)
        });
        Ok(builder.build()?.into())
    }
}

// Implementing this trait is all that it takes to be sent messages.
impl OnMessage for CutDiamond {
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
        match message {
            // The host asks what to show beside the object's name.
            Message::Icon => {
                let source = IconSource::Image(self.icon()?);
                Ok(Reply::Icon(Icon::new(source)))
            }
            // This comes when a user makes the object from a menu, and not when it is loaded.
            Message::MenuPrepare => {
                let note = NodeSpec::new("org.maquette.annotation").set("text", "Try more sides.");
                cx.insert(note, Place::Under(cx.this()?))?;
                Ok(Reply::Handled)
            }
            _ => Ok(Reply::Unhandled),
        }
    }
}

/// The width and the height of the icon, in pixels.
const ICON_SIZE: u32 = 32;
/// From the middle of the icon to each corner of the waist, in pixels.
const ICON_RADIUS: f32 = 15.0;

impl CutDiamond {
    /// The waist, seen from above.
    fn icon(&self) -> Result<Image> {
        let middle = (ICON_SIZE - 1) as f32 / 2.0;
        let mut pixels = Vec::new();
        for y in 0..ICON_SIZE {
            for x in 0..ICON_SIZE {
                let offset = vec2(x as f32, y as f32) - middle;
                // Alpha is premultiplied, so scaling a colour makes it transparent.
                pixels.push(Color::rgb(0.3, 0.7, 1.0) * self.coverage(offset));
            }
        }
        Ok(Image::from_colors(ICON_SIZE, ICON_SIZE, &pixels)?)
    }

    /// How much of the pixel at `offset` from the middle is inside the waist, from 0 to 1.
    fn coverage(&self, offset: Vec2) -> f32 {
        // A regular polygon is made of equal wedges, so only the angle within one matters.
        let wedge = TAU / self.sides as f32;
        let angle = offset.to_angle().rem_euclid(wedge) - wedge / 2.0;
        let apothem = ICON_RADIUS * (wedge / 2.0).cos();
        let depth_inside = apothem - offset.length() * angle.cos();
        // Fading over the width of one pixel antialiases the edge.
        (depth_inside + 0.5).clamp(0.0, 1.0)
    }
}

// The annotation is a standard plugin, so the module that has it must be there.
maquette::export!(generators: [CutDiamond], requires: ["org.maquette.tags" = "0.1"]);
