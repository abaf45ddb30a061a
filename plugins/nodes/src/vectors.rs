//! Nodes for arithmetic on vectors.

use maquette::{node, prelude::*};

/// A vector to wire to several inputs, or to put together from its components.
#[node(id = "org.maquette.node.vector")]
pub fn vector(value: Vec3) -> Vec3 {
    value
}

/// `a` plus `b`.
#[node(id = "org.maquette.node.add-vectors")]
pub fn add_vectors(a: Vec3, b: Vec3) -> Vec3 {
    a + b
}

/// `a` minus `b`.
#[node(id = "org.maquette.node.subtract-vectors")]
pub fn subtract_vectors(a: Vec3, b: Vec3) -> Vec3 {
    a - b
}

/// Each component of `a` times that of `b`. Wire a number to `b` to scale `a`.
#[node(id = "org.maquette.node.multiply-vectors")]
pub fn multiply_vectors(a: Vec3, #[param(default = Vec3::ONE)] b: Vec3) -> Vec3 {
    a * b
}

/// The dot product.
#[node(id = "org.maquette.node.dot")]
pub fn dot(a: Vec3, b: Vec3) -> f32 {
    a.dot(b)
}

/// The cross product.
#[node(id = "org.maquette.node.cross")]
pub fn cross(a: Vec3, b: Vec3) -> Vec3 {
    a.cross(b)
}

/// The length of a vector.
#[node(id = "org.maquette.node.length")]
pub fn length(vector: Vec3) -> f32 {
    vector.length()
}

/// The distance between two points.
#[node(id = "org.maquette.node.distance")]
pub fn distance(a: Vec3, b: Vec3) -> f32 {
    a.distance(b)
}

/// The vector at a length of one; zero stays zero.
#[node(id = "org.maquette.node.normalize")]
pub fn normalize(vector: Vec3) -> Vec3 {
    vector.normalize_or_zero()
}

/// The vector, turned counter-clockwise about an axis.
#[node(id = "org.maquette.node.rotate")]
pub fn rotate(
    vector: Vec3,
    #[param(default = Vec3::Z)] axis: Vec3,
    #[param(unit = Angle)] angle: f32,
) -> Vec3 {
    match axis.try_normalize() {
        Some(axis) => vector.rotate_axis(axis, angle),
        None => vector,
    }
}
