//! [`Bsdf`]: how light scatters at one point, as a mixture of lobes that can be evaluated and
//! sampled.
//!
//! It knows nothing of lights or of paths. `layers` turns the standard surface into lobes.

mod albedo;
mod ggx;
mod layers;
mod lobe;
#[cfg(test)]
mod tests;

pub(crate) use layers::{CLEAR_ROUGHNESS, Wall};
pub(crate) use lobe::{BsdfSample, Event, Scattering};
use lobe::{Lobe, Shape};
use maquette::{
    glam::{Mat3A, Vec2, Vec3A, Vec4},
    image::Color,
};

use crate::{sampler::ALMOST_ONE, scene::Hit};

/// The least cosine between the shading normal and the direction to the viewer.
const MIN_FACING: f32 = 1e-2;

/// It is set anew for each hit, and keeps its memory.
#[derive(Default)]
pub(crate) struct Bsdf {
    /// From the shading frame, in which the normal is Z, to the world.
    to_world: Mat3A,
    to_local: Mat3A,
    face_normal: Vec3A,
    /// The direction to the viewer, in the shading frame.
    wo: Vec3A,
    lobes: Vec<Lobe>,
    /// How many times brighter the same light is beyond its glass: eta squared, for a solid.
    pub eta_scale: f32,
}

#[inline]
pub(crate) fn rgb(color: Color) -> Vec3A {
    Vec3A::from_vec4(Vec4::from(color))
}

impl Bsdf {
    /// Sets up the shading frame, with no lobes yet.
    #[inline]
    fn start(&mut self, hit: &Hit) {
        let facing = hit.normal.dot(hit.toward_viewer);
        // A smooth normal can face away from the viewer. It is turned just far enough back.
        let normal = if facing < MIN_FACING {
            (hit.normal + hit.toward_viewer * (MIN_FACING - facing)).normalize_or(hit.face_normal)
        } else {
            hit.normal
        };
        let (u, v) = normal.any_orthonormal_pair();
        self.to_world = Mat3A::from_cols(u, v, normal);
        self.to_local = self.to_world.transpose();
        self.face_normal = hit.face_normal;
        self.wo = self.to_local * hit.toward_viewer;
        self.lobes.clear();
    }

    /// A white Lambertian lobe, of the kind that ends a subsurface walk.
    pub(crate) fn set_white(&mut self, hit: &Hit) {
        self.set_single(hit, Shape::Lambert, Event::Exit);
    }

    /// The phase function of a volume.
    pub(crate) fn set_phase(&mut self, hit: &Hit, anisotropy: f32) {
        self.set_single(hit, Shape::Phase { anisotropy }, Event::Volume);
    }

    fn set_single(&mut self, hit: &Hit, shape: Shape, event: Event) {
        self.start(hit);
        self.lobes.push(Lobe {
            shape,
            event,
            color: Vec3A::ONE,
            albedo: Vec3A::ONE,
            probability: 1.0,
        });
    }

    /// The share of light that each kind of event scatters. What glass reflects counts as specular.
    pub(crate) fn albedos(&self) -> impl Iterator<Item = (Event, Vec3A)> {
        self.lobes.iter().flat_map(|lobe| {
            let reflected = match lobe.shape {
                Shape::Glass { reflected, .. } => reflected,
                _ => Vec3A::ZERO,
            };
            [
                (lobe.event, lobe.albedo - reflected),
                (Event::Specular, reflected),
            ]
        })
    }

    /// The share of light that goes straight through clear, thin glass.
    pub(crate) fn clear_transmittance(&self) -> Vec3A {
        let is_clear = |lobe: &&Lobe| matches!(lobe.shape, Shape::Clear);
        let clear = self.lobes.iter().find(is_clear);
        clear.map_or(Vec3A::ZERO, |lobe| lobe.color)
    }

    /// Whether the shading normal and the geometric one agree on which side a direction is.
    #[inline(always)]
    fn sides_agree(&self, wi: Vec3A, direction: Vec3A) -> bool {
        wi.z * direction.dot(self.face_normal) >= 0.0
    }

    /// Tells `each` what each lobe makes of light from `direction`. A pdf includes the probability
    /// of its lobe.
    #[inline]
    pub(crate) fn eval(&self, direction: Vec3A, mut each: impl FnMut(Scattering)) {
        let wi = self.to_local * direction;
        if !self.sides_agree(wi, direction) {
            return;
        }
        for lobe in &self.lobes {
            if let Some(scattering) = lobe.eval(self.wo, wi) {
                each(with_probability(scattering, lobe.probability));
            }
        }
    }

    /// Picks a lobe by `choice`, and samples it for a direction in the world.
    #[inline(always)]
    pub(crate) fn sample(&self, mut choice: f32, random: Vec2) -> Option<BsdfSample> {
        let (mut lobe, others) = self.lobes.split_last()?;
        for other in others {
            if choice < other.probability {
                lobe = other;
                break;
            }
            choice -= other.probability;
        }
        let remapped = (choice / lobe.probability).min(ALMOST_ONE);
        let local = lobe.sample(self.wo, random, remapped)?;
        let mut direction = self.to_world * local.direction;
        if !self.sides_agree(local.direction, direction) {
            // The smooth normal led to the wrong side of the face. Dropping that light would darken
            // every silhouette, so it is mirrored back. It keeps its pdf, and so by MIS takes next
            // to nothing from a small light, which it could only find as a firefly.
            direction = direction.reflect(self.face_normal);
        }
        Some(BsdfSample {
            direction,
            scattering: with_probability(local.scattering, lobe.probability),
        })
    }
}

/// Allows for the probability with which a lobe is picked.
#[inline]
fn with_probability(scattering: Scattering, probability: f32) -> Scattering {
    Scattering {
        weight: scattering.weight * probability.recip(),
        pdf: scattering.pdf * probability,
        ..scattering
    }
}
