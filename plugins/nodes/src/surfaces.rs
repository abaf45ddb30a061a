//! Nodes for the roots of a material's network: its surface and its displacement.

use maquette::{graph::Surface, node, prelude::*};

/// How a surface looks, for a network's `surface` root.
#[node(id = "org.maquette.node.surface", outputs(surface))]
pub fn surface(surface: Surface) -> Surface {
    surface
}

/// The values of surface `a` at a factor of 0, and of `b` at 1.
#[node(id = "org.maquette.node.mix-surfaces", outputs(surface))]
pub fn mix_surfaces(
    a: Surface,
    b: Surface,
    #[param(default = 0.5, unit = Percent)] factor: f32,
    /// What a normal of zero stands for.
    #[param(from = "normal")]
    normal: Vec3,
) -> Surface {
    let t = factor.clamp(0.0, 1.0);
    let mut mixed = a.lerp(&b, t);
    let normal_a = a.normal.normalize_or(normal);
    let normal_b = b.normal.normalize_or(normal);
    mixed.normal = normal_a.lerp(normal_b, t);
    mixed
}

/// A height along the normal, for a network's `displacement` root.
#[node(id = "org.maquette.node.displacement", outputs(displacement))]
pub fn displacement(
    height: f32,
    /// The height that leaves a point where it is.
    zero: f32,
    /// How far a difference of one moves a point.
    #[param(default = 0.1, unit = Length)]
    scale: f32,
    #[param(from = "normal")] normal: Vec3,
) -> Vec3 {
    normal * (height - zero) * scale
}
