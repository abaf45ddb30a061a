//! The second step after `diamond`: any number of sides, an icon that follows a parameter, and a tag
//! that it gives itself when a user makes it.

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
        let (mut builder, n) = (MeshBuilder::new(), self.sides);
        let corner = |side| (Vec3::Z * self.radius).rotate_y(side as f32 / n as f32 * TAU);
        let waist = builder.points((0..n).map(corner)).start;
        let tips = [-self.bottom, self.top].map(|y| builder.point(Vec3::Y * y));
        // Where a whole row of the grid is one point, its quads become triangles.
        builder.grid(n, 2, |x, y| {
            let point = [tips[0], waist + x % n, tips[1]][y as usize];
            Corner::new(point, vec2(x as f32 / n as f32, y as f32 / 2.0))
        });
        Ok(builder.build()?.into())
    }
}

impl OnMessage for CutDiamond {
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
        match message {
            Message::Icon => Ok(Reply::Icon(Icon::new(IconSource::Image(self.icon()?)))),
            Message::MenuPrepare => {
                let note = NodeSpec::new("org.maquette.annotation").set("text", "Try more sides.");
                cx.insert(note, Place::Under(cx.this()?))?;
                Ok(Reply::Handled)
            }
            _ => Ok(Reply::Unhandled),
        }
    }
}

impl CutDiamond {
    /// The waist, seen from above.
    fn icon(&self) -> Result<Image> {
        const SIZE: u32 = 32;
        let wedge = TAU / self.sides as f32;
        let pixel = |index: u32| {
            let at = vec2((index % SIZE) as f32, (index / SIZE) as f32) - (SIZE - 1) as f32 / 2.0;
            let to_side = at.length() * (at.to_angle().rem_euclid(wedge) - wedge / 2.0).cos();
            Color::rgb(0.3, 0.7, 1.0) * (15.0 * (wedge / 2.0).cos() - to_side + 0.5).clamp(0.0, 1.0)
        };
        Ok(Image::from_colors(
            SIZE,
            SIZE,
            &Vec::from_iter((0..SIZE * SIZE).map(pixel)),
        )?)
    }
}

// The annotation is a standard plugin, so the module that has it must be there.
maquette::export!(generators: [CutDiamond], requires: ["org.maquette.tags" = "0.1"]);
