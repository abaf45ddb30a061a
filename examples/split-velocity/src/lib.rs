//! The smallest node: one function.

use maquette::prelude::*;

/// Splits a velocity into its direction and its speed.
#[maquette::node(id = "org.example.split-velocity", outputs(direction, speed))]
pub fn split_velocity(velocity: Vec3) -> (Vec3, f32) {
    (velocity.normalize_or_zero(), velocity.length())
}

maquette::export!(nodes: [split_velocity]);
