//! Tables of the directional albedo of GGX: how much light leaves after one microfacet. Layering
//! and energy compensation need it. Each table is integrated when it is first used.

use std::{
    ops::{Add, Mul},
    sync::{LazyLock, OnceLock},
};

use maquette::glam::{Vec2, Vec3A};

use super::ggx::{Ggx, MIN_IOR, fresnel, reflect, refract, schlick};
use crate::warp::on_sphere;

/// The number of grid points along each side of a table.
const SIDE: usize = 24;
/// The number of indices of refraction that have tables, for each side of the glass.
const ETAS: usize = 32;

/// Values on a grid, with the root of the cosine along a row, and a row for each roughness.
struct Table<T>(Vec<T>);

/// Where a number from 0 to 1 lies among evenly spaced grid points.
struct Interval {
    index: usize,
    fraction: f32,
}

impl Interval {
    #[inline]
    fn new(value: f32, points: usize) -> Self {
        let place = value.min(1.0) * (points - 1) as f32;
        let index = (place as usize).min(points - 2);
        Self {
            index,
            fraction: place - index as f32,
        }
    }
}

impl<T: Copy + Default + Add<Output = T> + Mul<f32, Output = T>> Table<T> {
    /// For each roughness and `wo`, the mean of `integrand(ggx, wo, wm)` over the visible normals
    /// `wm`.
    fn new(samples: u32, integrand: impl Fn(Ggx, Vec3A, Vec3A) -> T) -> Self {
        let grid = |step: usize| step as f32 / (SIDE - 1) as f32;
        let cells = (0..SIDE * SIDE).map(|at| {
            let root = grid(at % SIDE);
            let wo = on_sphere(0.0, (root * root).max(1e-4));
            Self::integrate(Ggx::new(grid(at / SIDE)), wo, samples, &integrand)
        });
        Self(cells.collect())
    }

    /// Integrates over a Hammersley set.
    fn integrate(
        ggx: Ggx,
        wo: Vec3A,
        samples: u32,
        integrand: impl Fn(Ggx, Vec3A, Vec3A) -> T,
    ) -> T {
        let count = samples as f32;
        let mut sum = T::default();
        for index in 0..samples {
            // Half a turn is enough, for both halves are alike.
            let turn = (index.reverse_bits() as f32 / 2f32.powi(32) + 0.5 / count) / 2.0;
            // The square puts more samples into the long tail, and its derivative makes up for
            // that.
            let depth = (index as f32 + 0.5) / count;
            let wm = ggx.sample_visible_normal(wo, Vec2::new(turn, 1.0 - depth * depth));
            sum = sum + integrand(ggx, wo, wm) * (2.0 * depth / count);
        }
        sum
    }

    /// Interpolates bilinearly.
    #[inline]
    fn at(&self, cosine: f32, roughness: f32) -> T {
        let Interval {
            index: x,
            fraction: s,
        } = Interval::new(cosine.sqrt(), SIDE);
        let Interval {
            index: y,
            fraction: t,
        } = Interval::new(roughness, SIDE);
        let row = |y: usize| self.0[y * SIDE + x] * (1.0 - s) + self.0[y * SIDE + x + 1] * s;
        row(y) * (1.0 - t) + row(y + 1) * t
    }
}

/// X is the share of light that a white rough mirror reflects at once, and Y is the same weighted
/// by [`schlick`].
#[inline]
pub(super) fn mirror_albedo(cosine: f32, roughness: f32) -> Vec2 {
    static TABLE: LazyLock<Table<Vec2>> = LazyLock::new(|| {
        Table::new(256, |ggx, wo, wm| {
            match ggx.reflection(wo, reflect(wo, wm), wm) {
                Some(facet) => Vec2::new(1.0, schlick(facet.cosine)) * facet.unshadowed,
                None => Vec2::ZERO,
            }
        })
    });
    TABLE.at(cosine, roughness)
}

/// X is the share of light that rough glass reflects at once, and Y the share that it refracts.
pub(super) fn glass_albedo(cosine: f32, roughness: f32, eta: f32) -> Vec2 {
    static TABLES: [OnceLock<Table<Vec2>>; 2 * ETAS] = [const { OnceLock::new() }; 2 * ETAS];
    let is_inside = eta < 1.0;
    let at_step = |step: usize| {
        let table = &TABLES[2 * step + usize::from(is_inside)];
        table
            .get_or_init(|| glass_table(step, is_inside))
            .at(cosine, roughness)
    };
    let ior = eta.max(eta.recip());
    let Interval { index, fraction } = Interval::new(((ior - 1.0) / 3.0).sqrt(), ETAS);
    at_step(index).lerp(at_step(index + 1), fraction)
}

/// The index of refraction goes from 1 to 4 with the square of the step.
fn glass_table(step: usize, is_inside: bool) -> Table<Vec2> {
    let ior = (1.0 + 3.0 * (step as f32 / (ETAS - 1) as f32).powi(2)).max(MIN_IOR);
    let eta = if is_inside { ior.recip() } else { ior };
    Table::new(512, |ggx, wo, wm| {
        let unshadowed = |wi| {
            ggx.glass(wo, wi, wm, eta)
                .map_or(0.0, |facet| facet.unshadowed)
        };
        let reflectance = fresnel(wm.dot(wo), eta);
        Vec2::new(
            reflectance * unshadowed(reflect(wo, wm)),
            (1.0 - reflectance) * unshadowed(refract(wo, wm, eta)),
        )
    })
}
