//! The Gradient shader: a shape or an input gives each sample a number, and a ramp of stops gives
//! that a colour.

use std::f32::consts::TAU;

use maquette::prelude::*;

/// Where a gradient goes from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum GradientShape {
    /// Along U.
    #[default]
    U,
    /// Along V.
    V,
    /// From the middle of the UV square to its sides.
    Circular,
    /// Around the middle of the UV square.
    Angular,
    /// In space, from the start to the end.
    Linear,
    /// In space, from the start outwards, as far as the end.
    Spherical,
}

/// How one stop turns into the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum GradientBlend {
    /// Evenly.
    #[default]
    Linear,
    /// Slowly at both.
    Smooth,
    /// All at once, at the next.
    Step,
}

/// A colour at one place in a gradient.
#[derive(Clone, Copy, Debug, Param)]
#[non_exhaustive]
pub struct Stop {
    /// Where it is.
    #[param(unit = Percent)]
    pub position: f32,
    /// The colour there.
    pub color: Color,
}

/// Colours that run into each other, over the UVs, through space, or by another shader's brightness.
#[derive(Plugin)]
#[plugin(id = "org.maquette.gradient")]
#[non_exhaustive]
pub struct Gradient {
    /// The colours, in any order.
    #[param(default = vec![Stop { position: 0.0, color: Color::BLACK }, Stop { position: 1.0, color: Color::WHITE }])]
    pub stops: Vec<Stop>,
    /// How one turns into the next.
    pub blend: GradientBlend,
    /// Where it goes from 0 to 1.
    pub shape: GradientShape,
    /// Where a gradient in space is 0.
    #[param(default = [0.0, -0.5, 0.0], unit = Length)]
    pub start: Vec3,
    /// Where it is 1.
    #[param(default = [0.0, 0.5, 0.0], unit = Length)]
    pub end: Vec3,
    /// Its brightness takes the place of the shape.
    pub input: SubShader,
}

impl Shader for Gradient {
    fn prepare(&mut self, _: &PrepareContext) -> Result<()> {
        // Sorting once here lets each sample find its stops by binary search.
        self.stops.sort_by(|a, b| a.position.total_cmp(&b.position));
        Ok(())
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        let inputs = cx.sample(self.input, Color::BLACK)?;
        for (i, color) in colors.iter_mut().enumerate() {
            let position = if self.input.0.is_some() {
                inputs[i].luminance()
            } else {
                self.position_in_shape(cx.uvs()[i], cx.positions()[i])
            };
            *color = self.color_at(position);
        }
        Ok(())
    }
}

impl Gradient {
    /// How far along the gradient a sample is: 0 at the start of the shape, and 1 at its end.
    #[inline]
    fn position_in_shape(&self, uv: Vec2, point: Vec3) -> f32 {
        let axis = self.end - self.start;
        let from_start = point - self.start;
        match self.shape {
            GradientShape::U => uv.x,
            GradientShape::V => uv.y,
            GradientShape::Circular => 2.0 * (uv - 0.5).length(),
            GradientShape::Angular => ((uv - 0.5).to_angle() / TAU).rem_euclid(1.0),
            GradientShape::Linear => from_start.dot(axis) / axis.length_squared(),
            GradientShape::Spherical => from_start.length() / axis.length(),
        }
    }

    /// The colour at `position` among the sorted stops. The first and the last go on for ever.
    fn color_at(&self, position: f32) -> Color {
        let passed = self.stops.partition_point(|stop| stop.position <= position);
        let (before, after) = self.stops.split_at(passed);
        let (from, to) = match (before.last(), after.first()) {
            (Some(from), Some(to)) => (from, to),
            (Some(end), None) | (None, Some(end)) => return end.color,
            (None, None) => return Color::BLACK,
        };
        let t = (position - from.position) / (to.position - from.position);
        let blend = match self.blend {
            GradientBlend::Linear => t,
            GradientBlend::Smooth => t * t * (3.0 - 2.0 * t),
            GradientBlend::Step => 0.0,
        };
        from.color.lerp(to.color, blend)
    }
}
