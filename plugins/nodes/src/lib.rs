//! Nodes for graphs. Every shader is one too, such as that which reads a vertex map.

#![forbid(unsafe_code)]

mod blending;
mod colors;
mod decisions;
mod inputs;
mod maths;
mod surfaces;
mod vectors;

// No part of the API: a node may gain an input, which a function may not. Make them by their ids.
#[doc(hidden)]
pub use {blending::*, colors::*, decisions::*, inputs::*, maths::*, surfaces::*, vectors::*};

maquette::export!(
    id: "org.maquette.nodes",
    nodes: [
        number, add, subtract, multiply, divide, sum, power, square_root, absolute, minimum,
        maximum, clamp, wrap, sine, arctangent,
        vector, add_vectors, subtract_vectors, multiply_vectors, dot, cross, length, distance,
        normalize, rotate,
        color, multiply_colors, invert, adjust, ramp,
        mix, mix_numbers, mix_vectors, remap,
        compare, logic, switch,
        position, normal, uv, facing, time, parameter,
        surface, mix_surfaces, displacement,
    ],
);
