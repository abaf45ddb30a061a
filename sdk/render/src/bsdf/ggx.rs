//! Rough mirrors and rough glass, as GGX microfacets. Z is the normal, on the side of `out`.

use std::{f32::consts::PI, sync::LazyLock};

use maquette::glam::{Vec2, Vec3A};

use crate::sampler::on_sphere;

#[derive(Clone, Copy)]
pub(super) struct Ggx {
    pub alpha: f32,
}

/// What is known of a direction that microfacets scatter into.
pub(super) struct Facet {
    /// Between `out` and the facet's normal.
    pub cosine: f32,
    pub density: f32,
    /// The share of the light that no other facet is in the way of.
    pub unshadowed: f32,
}

#[inline]
pub(super) fn schlick(cosine: f32) -> f32 {
    (1.0 - cosine).clamp(0.0, 1.0).powi(5)
}

/// The share that a smooth boundary reflects, where `eta` is the index beyond it over that before.
pub(super) fn fresnel(cosine: f32, eta: f32) -> f32 {
    let square = eta * eta - 1.0 + cosine * cosine;
    if square <= 0.0 {
        return 1.0;
    }
    let (root, scaled) = (square.sqrt(), eta * eta * cosine);
    (((cosine - root) / (cosine + root)).powi(2) + ((scaled - root) / (scaled + root)).powi(2))
        / 2.0
}

impl Ggx {
    pub(super) fn new(roughness: f32) -> Self {
        Self {
            alpha: (roughness * roughness).max(1e-3),
        }
    }

    #[inline]
    fn root(self, cosine: f32) -> f32 {
        (self.alpha * self.alpha * (1.0 - cosine * cosine) + cosine * cosine).sqrt()
    }

    /// The density of the facet `half` among those that `out` sees, over its cosine to `out`.
    #[inline]
    fn visible(self, out: Vec3A, half: Vec3A) -> f32 {
        let square = self.alpha * self.alpha;
        let spread =
            square / (PI * (half.x * half.x + half.y * half.y + square * half.z * half.z).powi(2));
        spread * 2.0 / (out.z + self.root(out.z))
    }

    #[inline]
    fn unshadowed(self, out: f32, into: f32) -> f32 {
        into * (out + self.root(out)) / (into * self.root(out) + out * self.root(into))
    }

    /// One of the facets that `out` sees, by spherical caps, after Dupuy and Benyoub (2023).
    #[inline]
    pub(super) fn sample(self, out: Vec3A, random: Vec2) -> Vec3A {
        let stretch = Vec3A::new(self.alpha, self.alpha, 1.0);
        let view = (out * stretch).normalize();
        ((on_sphere(random.x, (1.0 - random.y) * (1.0 + view.z) - view.z) + view) * stretch)
            .normalize_or(Vec3A::Z)
    }

    #[inline]
    pub(super) fn reflection(self, out: Vec3A, into: Vec3A, half: Vec3A) -> Option<Facet> {
        (into.z > 0.0).then(|| Facet {
            cosine: half.dot(out),
            density: self.visible(out, half) / 4.0,
            unshadowed: self.unshadowed(out.z, into.z),
        })
    }

    /// The density includes the chance to reflect or to refract.
    pub(super) fn glass(self, out: Vec3A, into: Vec3A, half: Vec3A, eta: f32) -> Option<Facet> {
        let (cosine, other) = (half.dot(out), half.dot(into));
        let reflected = fresnel(cosine, eta);
        if cosine <= 0.0 || other * into.z <= 0.0 {
            None
        } else if into.z > 0.0 {
            self.reflection(out, into, half).map(|facet| Facet {
                density: facet.density * reflected,
                ..facet
            })
        } else {
            let density = self.visible(out, half) * cosine * -other
                / (other + cosine / eta).powi(2)
                * (1.0 - reflected);
            Some(Facet {
                cosine,
                density,
                unshadowed: self.unshadowed(out.z, -into.z),
            })
        }
    }
}

pub(super) fn refract(out: Vec3A, half: Vec3A, eta: f32) -> Vec3A {
    (-out).refract(half, eta.recip())
}

/// Values on a grid of the root of the cosine, and the roughness.
struct Table<T>(Vec<T>);

const SIDE: usize = 24;
/// The number of indices of refraction that have tables, for each side of the glass. Each is made when first needed.
const ETAS: usize = 32;

impl<T: Copy + Default + std::ops::Add<Output = T> + std::ops::Mul<f32, Output = T>> Table<T> {
    /// The mean of `weigh` over the facets that each direction sees.
    fn new(count: u32, weigh: impl Fn(Ggx, Vec3A, Vec3A) -> T) -> Self {
        let cell = |at: usize| {
            let [root, roughness] =
                [at % SIDE, at / SIDE].map(|step| step as f32 / (SIDE - 1) as f32);
            let (ggx, out) = (Ggx::new(roughness), on_sphere(0.0, (root * root).max(1e-4)));
            let one = |index: u32| {
                // Both halves are alike. The square puts more samples into the long tail.
                let (turn, depth) = (
                    (index.reverse_bits() as f32 / 2f32.powi(32) + 0.5 / count as f32) / 2.0,
                    (index as f32 + 0.5) / count as f32,
                );
                weigh(
                    ggx,
                    out,
                    ggx.sample(out, Vec2::new(turn, 1.0 - depth * depth)),
                ) * (2.0 * depth / count as f32)
            };
            (0..count)
                .map(one)
                .fold(T::default(), |sum, value| sum + value)
        };
        Self((0..SIDE * SIDE).map(cell).collect())
    }

    #[inline]
    fn at(&self, cosine: f32, roughness: f32) -> T {
        let [(x, s), (y, t)] = [cell(cosine.sqrt(), SIDE), cell(roughness, SIDE)];
        let row = |y: usize| self.0[y * SIDE + x] * (1.0 - s) + self.0[y * SIDE + x + 1] * s;
        row(y) * (1.0 - t) + row(y + 1) * t
    }
}

#[inline]
fn cell(share: f32, count: usize) -> (usize, f32) {
    let place = share.min(1.0) * (count - 1) as f32;
    let index = (place as usize).min(count - 2);
    (index, place - index as f32)
}

/// The share of light that a rough mirror reflects at once, and the same weighted by [`schlick`].
#[inline]
pub(super) fn mirror_albedo(cosine: f32, roughness: f32) -> Vec2 {
    static TABLE: LazyLock<Table<Vec2>> = LazyLock::new(|| {
        Table::new(256, |ggx, out, half| {
            ggx.reflection(out, (-out).reflect(half), half)
                .map_or(Vec2::ZERO, |facet| {
                    Vec2::new(1.0, schlick(facet.cosine)) * facet.unshadowed
                })
        })
    });
    TABLE.at(cosine, roughness)
}

/// The shares of light that rough glass reflects and refracts at once.
pub(super) fn glass_albedo(cosine: f32, roughness: f32, eta: f32) -> Vec2 {
    static TABLES: [std::sync::OnceLock<Table<Vec2>>; 2 * ETAS] =
        [const { std::sync::OnceLock::new() }; 2 * ETAS];
    // The index goes from 1 to 4 with the square of the step.
    let (step, share) = cell(((eta.max(eta.recip()) - 1.0) / 3.0).sqrt(), ETAS);
    let at_step = |step: usize| {
        let table = TABLES[2 * step + usize::from(eta < 1.0)].get_or_init(|| {
            let ior = (1.0 + 3.0 * (step as f32 / (ETAS - 1) as f32).powi(2)).max(super::LEAST_IOR);
            let eta = if eta < 1.0 { ior.recip() } else { ior };
            Table::new(512, |ggx, out, half| {
                let left = |into| {
                    ggx.glass(out, into, half, eta)
                        .map_or(0.0, |facet| facet.unshadowed)
                };
                let reflected = fresnel(half.dot(out), eta);
                Vec2::new(
                    reflected * left((-out).reflect(half)),
                    (1.0 - reflected) * left(refract(out, half, eta)),
                )
            })
        });
        table.at(cosine, roughness)
    };
    at_step(step).lerp(at_step(step + 1), share)
}
