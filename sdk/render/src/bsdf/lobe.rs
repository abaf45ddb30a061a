//! The ways in which light scatters. Z is the normal, on the side of `out`.

use std::f32::consts::{FRAC_1_PI, PI, TAU};

use maquette::{
    RayTypes,
    glam::{Vec2, Vec3A},
};

use super::ggx::{Ggx, fresnel, refract, schlick};
use crate::sampler::{by_cosine, fraction, mix, on_sphere};

/// What a light path expression sees of one scattering.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    Diffuse,
    Specular,
    Coat,
    Sheen,
    Transmission,
    Translucency,
    Subsurface,
    Volume,
    /// The end of a subsurface walk, which was counted at its start.
    Exit,
}

#[derive(Clone, Copy)]
pub(super) struct Lobe {
    pub shape: Shape,
    pub event: Event,
    pub color: Vec3A,
    /// The share of light that it scatters in all.
    pub albedo: Vec3A,
    /// With which a path follows it.
    pub chance: f32,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Lambert,
    /// The same on the other side.
    Translucent,
    /// A direction into the object, to walk on from. No light comes straight from there.
    Subsurface,
    /// The lobe's colour is the reflectance head-on.
    Mirror {
        ggx: Ggx,
        grazing: Vec3A,
    },
    /// It reflects a share `reflected` of its albedo. The lobe's event is that of refraction.
    Glass {
        ggx: Ggx,
        eta: f32,
        tint: Vec3A,
        reflected: Vec3A,
        /// The share of light that leaves the first facet that it meets.
        unshadowed: f32,
    },
    /// In proportion to a power of one minus the cosine, for both directions.
    Sheen {
        power: f32,
    },
    /// Henyey and Greenstein's phase function.
    Phase {
        anisotropy: f32,
    },
}

/// Light that a lobe takes from one direction.
#[derive(Clone, Copy)]
pub(crate) struct Scattering {
    pub event: Event,
    /// The scattering times the cosine, over the density.
    pub weight: Vec3A,
    pub density: f32,
}

impl Event {
    pub(crate) fn ray_type(self) -> RayTypes {
        match self {
            Self::Diffuse | Self::Sheen | Self::Exit => RayTypes::DIFFUSE_REFLECTION,
            Self::Specular | Self::Coat => RayTypes::SPECULAR_REFLECTION,
            Self::Transmission => RayTypes::SPECULAR_TRANSMISSION,
            Self::Translucency => RayTypes::DIFFUSE_TRANSMISSION,
            Self::Subsurface => RayTypes::SUBSURFACE,
            Self::Volume => RayTypes::VOLUME,
        }
    }
}

// Lambert's lobe is by far the commonest, so its few operations are kept in line.
impl Lobe {
    #[inline(always)]
    pub(super) fn eval(&self, out: Vec3A, into: Vec3A) -> Option<Scattering> {
        if let Shape::Lambert = self.shape {
            self.through(out, into, Vec3A::Z)
        } else {
            self.eval_any(out, into)
        }
    }

    fn eval_any(&self, out: Vec3A, into: Vec3A) -> Option<Scattering> {
        let half = match self.shape {
            Shape::Subsurface => return None,
            Shape::Glass { eta, .. } if into.z < 0.0 => (out + into * eta) * (1.0 - eta),
            Shape::Mirror { .. } | Shape::Glass { .. } => out + into,
            _ => return self.through(out, into, Vec3A::Z),
        };
        self.through(out, into, half.try_normalize().filter(|half| half.z > 0.0)?)
    }

    /// A direction for light to come from, by a pair of random numbers and one more.
    #[inline(always)]
    pub(super) fn sample(
        &self,
        out: Vec3A,
        random: Vec2,
        choice: f32,
    ) -> Option<(Vec3A, Scattering)> {
        let Shape::Lambert = self.shape else {
            return self.sample_any(out, random, choice);
        };
        let into = by_cosine(random);
        Some((into, self.through(out, into, Vec3A::Z)?))
    }

    fn sample_any(&self, out: Vec3A, random: Vec2, choice: f32) -> Option<(Vec3A, Scattering)> {
        let mut half = Vec3A::Z;
        let into = match self.shape {
            Shape::Lambert => by_cosine(random),
            Shape::Translucent | Shape::Subsurface => -by_cosine(random),
            Shape::Mirror { ggx, .. } => {
                half = ggx.sample(out, random);
                (-out).reflect(half)
            }
            Shape::Glass { ggx, eta, .. } => {
                let into;
                (into, half) = out_of_glass(ggx, eta, out, random, choice)?;
                into
            }
            Shape::Sheen { power } => {
                on_sphere(random.x, 1.0 - random.y.powf((power + 1.0).recip()))
            }
            Shape::Phase { anisotropy: g } if g.abs() < 1e-3 => {
                on_sphere(random.x, 1.0 - 2.0 * random.y)
            }
            Shape::Phase { anisotropy: g } => {
                let onwards = (1.0 + g * g
                    - ((1.0 - g * g) / (1.0 - g + 2.0 * g * random.y)).powi(2))
                    / (2.0 * g);
                on_sphere(random.x, -onwards.clamp(-1.0, 1.0))
            }
        };
        Some((into, self.through(out, into, half)?))
    }

    /// With the normal of the microfacet between the two directions, if it has those.
    #[inline(always)]
    fn through(&self, out: Vec3A, into: Vec3A, half: Vec3A) -> Option<Scattering> {
        let mut event = self.event;
        let (weight, density) = match self.shape {
            Shape::Lambert => (self.color, into.z * FRAC_1_PI),
            Shape::Translucent | Shape::Subsurface => (self.color, -into.z * FRAC_1_PI),
            Shape::Mirror { ggx, grazing } => {
                let facet = ggx.reflection(out, into, half)?;
                (
                    self.color.lerp(grazing, schlick(facet.cosine)) * facet.unshadowed,
                    facet.density,
                )
            }
            Shape::Glass {
                ggx,
                eta,
                tint,
                unshadowed,
                ..
            } => {
                let facet = ggx.glass(out, into, half, eta)?;
                event = if into.z > 0.0 { Event::Specular } else { event };
                (
                    if into.z > 0.0 {
                        self.color
                    } else {
                        self.color * tint
                    },
                    facet.density * facet.unshadowed / unshadowed,
                )
            }
            Shape::Sheen { .. } if into.z <= 0.0 => return None,
            Shape::Sheen { power } => (
                self.albedo * (power + 2.0) * into.z,
                (power + 1.0) / TAU * (1.0 - into.z).max(0.0).powf(power),
            ),
            Shape::Phase { anisotropy: g } => {
                let square = 1.0 + g * g + 2.0 * g * into.z;
                (
                    self.color,
                    (1.0 - g * g) / (4.0 * PI * square * square.sqrt()),
                )
            }
        };
        (density > 0.0).then_some(Scattering {
            event,
            weight,
            density,
        })
    }
}

/// A direction and its facet, drawn again whenever another facet is in the way. Weighing it instead would
/// give fireflies, since light in a rough solid multiplies dozens of those weights.
fn out_of_glass(
    ggx: Ggx,
    eta: f32,
    out: Vec3A,
    mut random: Vec2,
    mut choice: f32,
) -> Option<(Vec3A, Vec3A)> {
    /// At worst, about one in three succeeds.
    const TRIES: usize = 32;
    let mut bits = mix(bytemuck::cast(random)) ^ u64::from(choice.to_bits());
    let mut next = || {
        bits = mix(bits.wrapping_add(1));
        fraction(bits)
    };
    for _ in 0..TRIES {
        let half = ggx.sample(out, random);
        let into = if choice < fresnel(half.dot(out), eta) {
            (-out).reflect(half)
        } else {
            refract(out, half, eta)
        };
        if ggx
            .glass(out, into, half, eta)
            .is_some_and(|facet| next() < facet.unshadowed)
        {
            return Some((into, half));
        }
        (random, choice) = (Vec2::new(next(), next()), next());
    }
    None
}
