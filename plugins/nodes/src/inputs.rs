//! Nodes that bring values into a graph: those of the sample, the time, and parameters of other
//! nodes.

use maquette::{node, prelude::*};

/// Where each sample is, in the space of its mesh.
#[node(id = "org.maquette.node.position", outputs(position))]
pub fn position(#[param(from = "position")] position: Vec3) -> Vec3 {
    position
}

/// The unit normal at each sample, in the space of its mesh.
#[node(id = "org.maquette.node.normal", outputs(normal))]
pub fn normal(#[param(from = "normal")] normal: Vec3) -> Vec3 {
    normal
}

/// The texture coordinates of each sample, as X and Y.
#[node(id = "org.maquette.node.uv", label = "UV", outputs(uv))]
pub fn uv(#[param(from = "uv")] uv: Vec3) -> Vec3 {
    uv
}

/// One where a surface faces the viewer, and zero at its outline.
#[node(id = "org.maquette.node.facing", outputs(facing))]
pub fn facing(#[param(from = "facing", default = 1.0)] facing: f32) -> f32 {
    facing
}

/// The time that is being evaluated.
#[node(id = "org.maquette.node.time", outputs(seconds, frame))]
pub fn time(cx: &Context) -> Result<(f32, f32)> {
    let time = cx.time()?;
    Ok((time.seconds() as f32, time.frame(cx.frame_rate()?) as f32))
}

/// A value of any node, as a number and as a vector. Angles are radians.
#[node(id = "org.maquette.node.parameter", outputs(number, vector))]
pub fn parameter(
    cx: &Context,
    /// The node to read.
    source: &Link,
    /// Such as `radius`, `position` or `size.y`.
    path: &str,
) -> Result<(f32, Vec3)> {
    let Some(source) = source.0.filter(|_| !path.is_empty()) else {
        return Ok((0.0, Vec3::ZERO));
    };
    let number = match cx.get(source, path)? {
        Value::Color(color) => return Ok((color.luminance(), color.to_vec3())),
        Value::Vector(vector) | Value::Rotation(vector) => {
            return Ok((vector.length() as f32, vector.as_vec3()));
        }
        Value::Bool(on) => f32::from(on),
        Value::Time(time) => time.seconds() as f32,
        other => other
            .to()
            .map_err(|cause| cause.context(format_args!("`{path}`")))?,
    };
    Ok((number, Vec3::splat(number)))
}
