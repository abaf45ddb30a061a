//! How a surface scatters light: Lambert diffuse under a GGX reflection. Z is the normal.

use std::f32::consts::{PI, TAU};

use maquette::glam::{Vec2, Vec3A};

/// The values of a material at one point.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub color: Vec3A,
    pub roughness: f32,
    pub metallic: f32,
    pub specular: f32,
    pub emission: Vec3A,
    pub opacity: f32,
}

pub(crate) struct Bsdf {
    /// The direction to the viewer.
    out: Vec3A,
    diffuse: Vec3A,
    /// The reflectance head-on, and at a grazing angle.
    facing: Vec3A,
    grazing: f32,
    alpha: f32,
    reflection_chance: f32,
}

fn schlick(cosine: f32) -> f32 {
    (1.0 - cosine).clamp(0.0, 1.0).powi(5)
}

impl Bsdf {
    pub(crate) fn new(Look { color, roughness, metallic, specular, .. }: Look, out: Vec3A) -> Self {
        let facing = Vec3A::splat(0.04 * specular).lerp(color, metallic);
        let grazing = specular + (1.0 - specular) * metallic;
        let varnish = specular * (0.04 + 0.96 * schlick(out.z) * (1.0 - roughness));
        let diffuse = color * (1.0 - metallic) * (1.0 - varnish);
        let reflected = facing.lerp(Vec3A::splat(grazing), schlick(out.z)).element_sum();
        let reflection_chance = reflected / (reflected + 0.5 * diffuse.element_sum()).max(1e-9);
        Self {
            out,
            diffuse,
            facing,
            grazing,
            alpha: (roughness * roughness).max(2e-3),
            reflection_chance,
        }
    }

    /// The scattering from `into` times its cosine, and the density with which `sample` picks it.
    pub(crate) fn eval(&self, into: Vec3A) -> (Vec3A, f32) {
        if into.z <= 0.0 {
            return (Vec3A::ZERO, 0.0);
        }
        let (half, a2) = ((into + self.out).normalize(), self.alpha * self.alpha);
        let spread = a2 / (PI * (half.x * half.x + half.y * half.y + a2 * half.z * half.z).powi(2));
        let root = |cosine: f32| (a2 + (1.0 - a2) * cosine * cosine).sqrt();
        let visible = 0.5 / (into.z * root(self.out.z) + self.out.z * root(into.z));
        let fresnel = self.facing.lerp(Vec3A::splat(self.grazing), schlick(half.dot(into)));
        let reflection_density = spread / (2.0 * (self.out.z + root(self.out.z)));
        let density = into.z / PI * (1.0 - self.reflection_chance)
            + reflection_density * self.reflection_chance;
        ((self.diffuse / PI + fresnel * spread * visible) * into.z, density)
    }

    /// A direction for light to come from. It may be below the surface.
    pub(crate) fn sample(&self, choice: f32, random: Vec2) -> Vec3A {
        let around = Vec2::from_angle(TAU * random.x);
        if choice >= self.reflection_chance {
            return (around * random.y.sqrt()).extend((1.0 - random.y).sqrt()).into();
        }
        // Visible normals by spherical caps, after Dupuy and Benyoub (2023).
        let stretch = Vec3A::new(self.alpha, self.alpha, 1.0);
        let view = (self.out * stretch).normalize();
        let z = (1.0 - random.y) * (1.0 + view.z) - view.z;
        let on_cap = Vec3A::from((around * (1.0 - z * z).max(0.0).sqrt()).extend(z));
        (-self.out).reflect(((on_cap + view) * stretch).normalize_or(Vec3A::Z))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::Sampler;

    #[test]
    fn sampling_finds_the_albedo_that_a_plain_sum_does() {
        const N: u32 = 1 << 16;
        for (roughness, metallic) in [(0.4, 1.0), (0.5, 0.0), (1.0, 0.5)] {
            let look = Look {
                color: Vec3A::ONE,
                roughness,
                metallic,
                specular: 1.0,
                emission: Vec3A::ZERO,
                opacity: 1.0,
            };
            let bsdf = Bsdf::new(look, Vec3A::new(0.6, 0.0, 0.8));
            let (mut plain, mut sampled) = (0.0, 0.0);
            for mut sampler in (0..N).map(|sample| Sampler::new(0, sample, 0)) {
                let Vec2 { x: turn, y: z } = sampler.pair();
                let uniform = (Vec2::from_angle(TAU * turn) * (1.0 - z * z).sqrt()).extend(z);
                plain += bsdf.eval(uniform.into()).0.x * TAU / N as f32;
                let (value, density) = bsdf.eval(bsdf.sample(sampler.pair().x, sampler.pair()));
                sampled += if density > 0.0 { value.x / density / N as f32 } else { 0.0 };
            }
            assert!((plain - sampled).abs() < 0.01 && sampled < 1.01, "{plain} {sampled}");
        }
    }
}
