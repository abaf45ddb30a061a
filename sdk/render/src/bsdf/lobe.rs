//! [`Lobe`]: one way in which light scatters, which PBRT calls a BxDF.
//!
//! `wo` points to the viewer, `wi` to the light, and `wm` is the normal of the microfacet between
//! them. Z is the shading normal, on the side of `wo`.

use std::f32::consts::{FRAC_1_PI, PI, TAU};

use maquette::{
    RayTypes,
    glam::{Vec2, Vec3A},
};

use super::ggx::{Ggx, fresnel, reflect, refract, schlick};
use crate::{
    sampler::{fraction, mix},
    warp::{cosine_hemisphere, on_sphere, uniform_sphere},
};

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
    /// The probability that a path follows this lobe and not another.
    pub probability: f32,
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Lambert,
    /// Lambert's lobe on the other side of the surface.
    Translucent,
    /// A direction into the object, to walk on from. No light comes straight from there.
    Subsurface,
    /// GGX reflection with Schlick's Fresnel term, from the lobe's colour head-on to `f90` at a
    /// grazing angle.
    Mirror {
        ggx: Ggx,
        f90: Vec3A,
    },
    /// A GGX dielectric. `reflected` is the part of its albedo that it reflects. The lobe's event
    /// is that of refraction.
    Glass {
        ggx: Ggx,
        eta: f32,
        tint: Vec3A,
        reflected: Vec3A,
        /// The share of light that leaves the first facet that it meets.
        unshadowed: f32,
    },
    /// Smooth, thin glass. Light goes straight on, so its pdf is a delta and counts as infinite.
    Clear,
    /// Rough, thin glass: GGX reflection, mirrored to the other side of the surface.
    Frosted {
        ggx: Ggx,
    },
    /// In proportion to a power of one minus the cosine, for both directions.
    Sheen {
        power: f32,
    },
    /// The Henyey-Greenstein phase function, whose `g` is the anisotropy.
    Phase {
        anisotropy: f32,
    },
}

/// Light that a lobe takes from one direction.
#[derive(Clone, Copy)]
pub(crate) struct Scattering {
    pub event: Event,
    /// The BSDF times the cosine, over the pdf: what a path's throughput is multiplied by.
    pub weight: Vec3A,
    /// The probability density of the direction, per solid angle.
    pub pdf: f32,
}

/// A direction for light to come from, and how it then scatters.
#[derive(Clone, Copy)]
pub(crate) struct BsdfSample {
    pub direction: Vec3A,
    pub scattering: Scattering,
}

impl Scattering {
    /// Whether the light went straight through clear, thin glass.
    pub(crate) fn is_straight(&self) -> bool {
        self.pdf == f32::INFINITY && self.event == Event::Transmission
    }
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
    /// What it makes of light from `wi`; `None` if nothing.
    #[inline(always)]
    pub(super) fn eval(&self, wo: Vec3A, wi: Vec3A) -> Option<Scattering> {
        if let Shape::Lambert = self.shape {
            self.scattering(wo, wi, Vec3A::Z)
        } else {
            self.eval_any(wo, wi)
        }
    }

    fn eval_any(&self, wo: Vec3A, wi: Vec3A) -> Option<Scattering> {
        let half_vector = match self.shape {
            Shape::Subsurface | Shape::Clear => return None,
            Shape::Frosted { .. } => wo + mirrored(wi),
            Shape::Glass { eta, .. } if wi.z < 0.0 => (wo + wi * eta) * (1.0 - eta),
            Shape::Mirror { .. } | Shape::Glass { .. } => wo + wi,
            _ => return self.scattering(wo, wi, Vec3A::Z),
        };
        let wm = half_vector.try_normalize().filter(|wm| wm.z > 0.0)?;
        self.scattering(wo, wi, wm)
    }

    /// Samples `wi`. Glass uses `choice`, one more random number, to reflect or to refract.
    #[inline(always)]
    pub(super) fn sample(&self, wo: Vec3A, random: Vec2, choice: f32) -> Option<BsdfSample> {
        let Shape::Lambert = self.shape else {
            return self.sample_any(wo, random, choice);
        };
        self.sampled(wo, cosine_hemisphere(random), Vec3A::Z)
    }

    fn sample_any(&self, wo: Vec3A, random: Vec2, choice: f32) -> Option<BsdfSample> {
        let (wi, wm) = match self.shape {
            Shape::Lambert => (cosine_hemisphere(random), Vec3A::Z),
            Shape::Translucent | Shape::Subsurface => (-cosine_hemisphere(random), Vec3A::Z),
            Shape::Mirror { ggx, .. } => {
                let wm = ggx.sample_visible_normal(wo, random);
                (reflect(wo, wm), wm)
            }
            Shape::Glass { ggx, eta, .. } => {
                let Bounce { wi, wm } = sample_glass(ggx, eta, wo, random, choice)?;
                (wi, wm)
            }
            Shape::Clear => (-wo, Vec3A::Z),
            Shape::Frosted { ggx } => {
                let wm = ggx.sample_visible_normal(wo, random);
                (mirrored(reflect(wo, wm)), wm)
            }
            Shape::Sheen { power } => {
                let cosine = 1.0 - random.y.powf((power + 1.0).recip());
                (on_sphere(random.x, cosine), Vec3A::Z)
            }
            Shape::Phase { anisotropy } => (sample_henyey_greenstein(anisotropy, random), Vec3A::Z),
        };
        self.sampled(wo, wi, wm)
    }

    #[inline(always)]
    fn sampled(&self, wo: Vec3A, wi: Vec3A, wm: Vec3A) -> Option<BsdfSample> {
        Some(BsdfSample {
            direction: wi,
            scattering: self.scattering(wo, wi, wm)?,
        })
    }

    /// The weight and the pdf of a pair of directions. Only microfacet lobes use `wm`.
    #[inline(always)]
    fn scattering(&self, wo: Vec3A, wi: Vec3A, wm: Vec3A) -> Option<Scattering> {
        let mut event = self.event;
        let (weight, pdf) = match self.shape {
            Shape::Lambert => (self.color, wi.z * FRAC_1_PI),
            Shape::Translucent | Shape::Subsurface => (self.color, -wi.z * FRAC_1_PI),
            Shape::Mirror { ggx, f90 } => {
                let facet = ggx.reflection(wo, wi, wm)?;
                let reflectance = self.color.lerp(f90, schlick(facet.cosine));
                (reflectance * facet.unshadowed, facet.pdf)
            }
            Shape::Glass {
                ggx,
                eta,
                tint,
                unshadowed,
                ..
            } => {
                let facet = ggx.glass(wo, wi, wm, eta)?;
                // Shadowed directions are drawn again, so shadowing is in the pdf and not in the
                // weight.
                let pdf = facet.pdf * facet.unshadowed / unshadowed;
                if wi.z > 0.0 {
                    event = Event::Specular;
                    (self.color, pdf)
                } else {
                    (self.color * tint, pdf)
                }
            }
            Shape::Clear => (self.color, f32::INFINITY),
            Shape::Frosted { ggx } => {
                let facet = ggx.reflection(wo, mirrored(wi), wm)?;
                (self.color * facet.unshadowed, facet.pdf)
            }
            Shape::Sheen { .. } if wi.z <= 0.0 => return None,
            Shape::Sheen { power } => {
                let pdf = (power + 1.0) / TAU * (1.0 - wi.z).max(0.0).powf(power);
                (self.albedo * (power + 2.0) * wi.z, pdf)
            }
            Shape::Phase { anisotropy } => (self.color, henyey_greenstein(anisotropy, wi.z)),
        };
        (pdf > 0.0).then_some(Scattering { event, weight, pdf })
    }
}

/// The same direction on the other side of the surface.
fn mirrored(direction: Vec3A) -> Vec3A {
    direction.with_z(-direction.z)
}

/// The phase function, which is its own pdf. `cosine` is between `wo` and `wi`, so it is -1
/// straight on.
#[inline]
fn henyey_greenstein(g: f32, cosine: f32) -> f32 {
    let square = 1.0 + g * g + 2.0 * g * cosine;
    (1.0 - g * g) / (4.0 * PI * square * square.sqrt())
}

#[inline]
fn sample_henyey_greenstein(g: f32, random: Vec2) -> Vec3A {
    if g.abs() < 1e-3 {
        return uniform_sphere(random);
    }
    let ratio = (1.0 - g * g) / (1.0 - g + 2.0 * g * random.y);
    let forward_cosine = (1.0 + g * g - ratio.powi(2)) / (2.0 * g);
    on_sphere(random.x, -forward_cosine.clamp(-1.0, 1.0))
}

/// A direction, and the normal of the microfacet that led to it.
struct Bounce {
    wi: Vec3A,
    wm: Vec3A,
}

/// Rejection sampling: the direction is drawn again whenever another microfacet is in the way.
/// Weighing it instead would give fireflies, since light in a rough solid multiplies dozens of
/// those weights.
fn sample_glass(
    ggx: Ggx,
    eta: f32,
    wo: Vec3A,
    mut random: Vec2,
    mut choice: f32,
) -> Option<Bounce> {
    /// At worst, about one try in three succeeds.
    const TRIES: usize = 32;
    // Further random numbers are hashed from the first ones.
    let mut bits = mix(bytemuck::cast(random)) ^ u64::from(choice.to_bits());
    let mut next = || {
        bits = mix(bits.wrapping_add(1));
        fraction(bits)
    };
    for _ in 0..TRIES {
        let wm = ggx.sample_visible_normal(wo, random);
        let wi = if choice < fresnel(wm.dot(wo), eta) {
            reflect(wo, wm)
        } else {
            refract(wo, wm, eta)
        };
        if let Some(facet) = ggx.glass(wo, wi, wm, eta)
            && next() < facet.unshadowed
        {
            return Some(Bounce { wi, wm });
        }
        random = Vec2::new(next(), next());
        choice = next();
    }
    None
}
