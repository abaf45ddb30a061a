//! Nodes that interpolate between two values, or remap one.

use maquette::{node, prelude::*};

/// The numbers from one to another.
#[derive(Clone, Copy, Debug, Param, Varying)]
#[non_exhaustive]
pub struct Range {
    /// The start.
    pub low: f32,
    /// The end.
    #[param(default = 1.0)]
    pub high: f32,
}

/// The colour `a` at a factor of 0, and `b` at 1.
#[node(id = "org.maquette.node.mix")]
pub fn mix(
    a: Color,
    #[param(default = Color::WHITE)] b: Color,
    #[param(default = 0.5, unit = Percent)] factor: f32,
) -> Color {
    a.lerp(b, factor.clamp(0.0, 1.0))
}

/// The number `a` at a factor of 0, and `b` at 1, and on beyond those.
#[node(id = "org.maquette.node.mix-numbers")]
pub fn mix_numbers(
    a: f32,
    #[param(default = 1.0)] b: f32,
    #[param(default = 0.5, unit = Percent)] factor: f32,
) -> f32 {
    a + (b - a) * factor
}

/// The vector `a` at a factor of 0, and `b` at 1, and on beyond those.
#[node(id = "org.maquette.node.mix-vectors")]
pub fn mix_vectors(a: Vec3, b: Vec3, #[param(default = 0.5, unit = Percent)] factor: f32) -> Vec3 {
    a.lerp(b, factor)
}

/// Takes a value from one range to another.
#[node(id = "org.maquette.node.remap")]
pub fn remap(
    value: f32,
    from: Range,
    to: Range,
    /// Keeps the result within its range.
    #[param(default = true)]
    clamp: bool,
    /// Eases in and out, and clamps too.
    smooth: bool,
) -> f32 {
    let mut t = if from.low == from.high {
        // A range without width is a step.
        f32::from(value >= from.low)
    } else {
        (value - from.low) / (from.high - from.low)
    };
    if clamp || smooth {
        t = t.clamp(0.0, 1.0);
    }
    if smooth {
        // This is smoothstep.
        t = t * t * (3.0 - 2.0 * t);
    }
    mix_numbers(to.low, to.high, t)
}
