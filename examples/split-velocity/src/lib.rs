//! Shows the smallest node of a graph: one function.
//!
//! Each argument is an input. The members of the result are the outputs, which `outputs` names in
//! order. The function works on one value, and the host runs it over whole batches.

use maquette::prelude::*;

/// Splits a velocity into its direction and its speed.
#[maquette::node(id = "org.example.split-velocity", outputs(direction, speed))]
pub fn split_velocity(velocity: Vec3) -> (Vec3, f32) {
    (velocity.normalize_or_zero(), velocity.length())
}

maquette::export!(nodes: [split_velocity]);
