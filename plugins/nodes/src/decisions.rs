//! Nodes that compare values and choose between them.

use maquette::{node, prelude::*};

/// Whether `a` is less than, equal to or greater than `b`.
#[node(id = "org.maquette.node.compare", outputs(less, equal, greater))]
pub fn compare(
    a: f32,
    b: f32,
    /// How far apart they may be and yet be equal.
    #[param(min = 0.0)]
    tolerance: f32,
) -> (bool, bool, bool) {
    let less = a < b - tolerance;
    let equal = (a - b).abs() <= tolerance;
    let greater = a > b + tolerance;
    (less, equal, greater)
}

/// Whether all, any or none of its switches are on.
#[node(id = "org.maquette.node.logic", outputs(all, any, none))]
pub fn logic(#[param(default = vec![false; 2])] switches: &[bool]) -> (bool, bool, bool) {
    let all = !switches.contains(&false);
    let any = switches.contains(&true);
    (all, any, !any)
}

/// One of its choices, counted from zero. Numbers and vectors pass through it unchanged.
#[node(id = "org.maquette.node.switch")]
pub fn switch(
    /// Which one. A switch that is on is 1.
    index: f32,
    #[param(default = vec![Color::BLACK, Color::WHITE])] choices: &[Color],
) -> Color {
    choices
        .get(index as usize)
        .or(choices.last())
        .copied()
        .unwrap_or_default()
}
