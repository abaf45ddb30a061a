//! A node for graphs, such as the network of a material.
//!
//! Each argument of the function is an input, and its result is the output. It works on one value,
//! and the host runs it over whole batches.

use maquette::prelude::*;

/// Rings around the Y axis, from 0 to 1.
#[maquette::node(id = "__id__", label = "__label__")]
pub fn rings(
    /// Unless something is wired to it, this is where the sample is.
    #[param(from = "position")]
    position: Vec3,
    /// From one ring to the next.
    #[param(default = 0.2, min = 0.001, unit = Length)]
    spacing: f32,
) -> f32 {
    let distance_from_axis = position.x.hypot(position.z);
    (distance_from_axis / spacing).fract()
}

maquette::export!(nodes: [rings]);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halfway_between_two_rings_it_is_a_half() {
        // A node is still a plain function, so a test needs no host.
        assert_eq!(rings(vec3(3.0, 9.0, 4.0), 2.0), 0.5);
    }
}
