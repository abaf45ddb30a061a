//! Nodes that make and change colours, which are linear and have premultiplied alpha.

use maquette::{node, prelude::*};

/// A colour at one place in a ramp.
#[derive(Clone, Copy, Debug, Param, Varying)]
#[non_exhaustive]
pub struct Stop {
    /// Where it is.
    pub position: f32,
    /// The colour there.
    pub color: Color,
}

/// A colour to wire to several inputs, or to put together from its channels.
#[node(id = "org.maquette.node.color", label = "Colour")]
pub fn color(#[param(default = Color::WHITE)] value: Color) -> Color {
    value
}

/// Each channel of `a` times that of `b`.
#[node(id = "org.maquette.node.multiply-colors", label = "Multiply colours")]
pub fn multiply_colors(
    #[param(default = Color::WHITE)] a: Color,
    #[param(default = Color::WHITE)] b: Color,
) -> Color {
    a * b
}

/// White minus the colour, as transparent as it was.
#[node(id = "org.maquette.node.invert")]
pub fn invert(color: Color) -> Color {
    // Alpha is premultiplied, so white at this opacity is the alpha itself.
    (color.a - color.to_vec3()).extend(color.a).into()
}

/// Turns the hue, and scales the saturation and the brightness.
#[node(id = "org.maquette.node.adjust")]
pub fn adjust(
    color: Color,
    /// At 120°, red becomes green.
    #[param(unit = Angle)]
    hue: f32,
    #[param(default = 1.0, unit = Percent)] saturation: f32,
    #[param(default = 1.0, unit = Percent)] brightness: f32,
) -> Color {
    // A change of hue is a rotation about the axis of the greys.
    let turned = color.to_vec3().rotate_axis(Vec3::ONE.normalize(), hue);
    let gray = Vec3::splat(Color::from(turned).luminance());
    let adjusted = gray.lerp(turned, saturation) * brightness;
    adjusted.max(Vec3::ZERO).extend(color.a).into()
}

/// The colour at one place among stops, which may be in any order.
#[node(id = "org.maquette.node.ramp")]
pub fn ramp(
    position: f32,
    #[param(default = vec![Stop { position: 0.0, color: Color::BLACK }, Stop { position: 1.0, color: Color::WHITE }])]
    stops: &[Stop],
) -> Color {
    let order = |a: &&Stop, b: &&Stop| a.position.total_cmp(&b.position);
    let before = stops
        .iter()
        .filter(|stop| stop.position <= position)
        .max_by(order);
    let after = stops
        .iter()
        .filter(|stop| stop.position > position)
        .min_by(order);
    match (before, after) {
        (Some(from), Some(to)) => {
            let t = (position - from.position) / (to.position - from.position);
            from.color.lerp(to.color, t)
        }
        (Some(end), None) | (None, Some(end)) => end.color,
        (None, None) => Color::BLACK,
    }
}
