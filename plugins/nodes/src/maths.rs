//! Nodes for arithmetic and trigonometry on numbers.

use maquette::node;

/// A number to wire to several inputs.
#[node(id = "org.maquette.node.number")]
pub fn number(value: f32) -> f32 {
    value
}

/// `a` plus `b`.
#[node(id = "org.maquette.node.add")]
pub fn add(a: f32, b: f32) -> f32 {
    a + b
}

/// `a` minus `b`.
#[node(id = "org.maquette.node.subtract")]
pub fn subtract(a: f32, b: f32) -> f32 {
    a - b
}

/// `a` times `b`.
#[node(id = "org.maquette.node.multiply")]
pub fn multiply(#[param(default = 1.0)] a: f32, #[param(default = 1.0)] b: f32) -> f32 {
    a * b
}

/// `a` over `b`; zero where `b` is.
#[node(id = "org.maquette.node.divide")]
pub fn divide(a: f32, #[param(default = 1.0)] b: f32) -> f32 {
    if b == 0.0 { 0.0 } else { a / b }
}

/// All of its values added up.
#[node(id = "org.maquette.node.sum")]
pub fn sum(#[param(default = vec![0.0; 2])] values: &[f32]) -> f32 {
    values.iter().sum()
}

/// `base` to the power of `exponent`; zero where there is no such number.
#[node(id = "org.maquette.node.power")]
pub fn power(base: f32, #[param(default = 2.0)] exponent: f32) -> f32 {
    let result = base.powf(exponent);
    if result.is_finite() { result } else { 0.0 }
}

/// The square root; zero below zero.
#[node(id = "org.maquette.node.square-root")]
pub fn square_root(value: f32) -> f32 {
    value.max(0.0).sqrt()
}

/// The value without its sign.
#[node(id = "org.maquette.node.absolute")]
pub fn absolute(value: f32) -> f32 {
    value.abs()
}

/// The lower of two numbers.
#[node(id = "org.maquette.node.minimum")]
pub fn minimum(a: f32, b: f32) -> f32 {
    a.min(b)
}

/// The higher of two numbers.
#[node(id = "org.maquette.node.maximum")]
pub fn maximum(a: f32, b: f32) -> f32 {
    a.max(b)
}

/// The value, kept from `low` to `high`.
#[node(id = "org.maquette.node.clamp")]
pub fn clamp(value: f32, low: f32, #[param(default = 1.0)] high: f32) -> f32 {
    value.max(low).min(high)
}

/// How many whole periods fit below the value, and what is left.
#[node(id = "org.maquette.node.wrap", outputs(rest, whole))]
pub fn wrap(value: f32, #[param(default = 1.0)] period: f32) -> (f32, f32) {
    let whole = divide(value, period).floor();
    (value - whole * period, whole)
}

/// The sine and the cosine of an angle.
#[node(id = "org.maquette.node.sine", outputs(sine, cosine))]
pub fn sine(#[param(unit = Angle)] angle: f32) -> (f32, f32) {
    angle.sin_cos()
}

/// The angle from the X axis to a point.
#[node(id = "org.maquette.node.arctangent", outputs(angle))]
pub fn arctangent(y: f32, #[param(default = 1.0)] x: f32) -> f32 {
    y.atan2(x)
}
