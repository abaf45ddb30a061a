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
    (position.x.hypot(position.z) / spacing).fract()
}

maquette::export!(nodes: [rings]);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halfway_between_two_rings_it_is_a_half() {
        assert_eq!(rings(vec3(3.0, 9.0, 4.0), 2.0), 0.5);
    }
}
