//! Warping uniform random numbers to points on a circle, a disc, a sphere and a hemisphere.

use std::f32::consts::PI;

use maquette::glam::{Vec2, Vec3A};

/// The point of the unit circle at a share of a turn, to within 1e-6 and with no branch.
#[inline]
pub(crate) fn on_circle(turn: f32) -> Vec2 {
    let x = (turn - 0.5) * PI;
    let x2 = x * x;
    let x4 = x2 * x2;
    // The Taylor series of sin(x)/x and of cos(x) side by side, by Estrin's scheme: in pairs of
    // terms that do not wait for each other.
    let terms = |sine: f32, cosine: f32| Vec2::new(1.0 / sine, 1.0 / cosine);
    let series = (Vec2::ONE - terms(6.0, 2.0) * x2)
        + (terms(120.0, 24.0) - terms(5040.0, 720.0) * x2) * x4
        + (terms(362_880.0, 40_320.0) - terms(39_916_800.0, 3_628_800.0) * x2) * (x4 * x4);
    let sine = series.x * x;
    let cosine = series.y;
    // The double-angle formulas, negated because `x` starts half a turn back.
    Vec2::new(sine * sine - cosine * cosine, -2.0 * sine * cosine)
}

/// A uniform point of the unit disc, by the polar mapping.
#[inline]
pub(crate) fn uniform_disc(random: Vec2) -> Vec2 {
    on_circle(random.x) * random.y.sqrt()
}

/// The unit vector that has this Z, at a share of a turn about that axis.
#[inline]
pub(crate) fn on_sphere(turn: f32, z: f32) -> Vec3A {
    let radius = (1.0 - z * z).max(0.0).sqrt();
    (on_circle(turn) * radius).extend(z).into()
}

/// A uniform direction, whose pdf is 1/4π.
#[inline]
pub(crate) fn uniform_sphere(random: Vec2) -> Vec3A {
    on_sphere(random.x, 1.0 - 2.0 * random.y)
}

/// A direction around Z whose pdf is its cosine over π, by Malley's method.
#[inline]
pub(crate) fn cosine_hemisphere(random: Vec2) -> Vec3A {
    uniform_disc(random).extend((1.0 - random.y).sqrt()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_circle_is_the_circle() {
        for turn in (0..=1000).map(|step| step as f32 / 1000.0) {
            let point = on_circle(turn);
            assert!(
                point.abs_diff_eq(Vec2::from_angle(2.0 * PI * turn), 2e-6),
                "{turn}: {point}"
            );
        }
    }
}
