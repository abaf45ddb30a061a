//! [`Lights`]: the lights of a render, and the two ways of finding them that multiple importance
//! sampling (MIS) combines. A light can be sampled from a point, or be run into by a ray, and
//! either way it tells the pdf with which it would be sampled.
//!
//! Lights know nothing of the BSDF, and leave shadows to the paths.

mod build;
mod lamp;
mod mesh;
mod sky;

pub(crate) use build::groups;
use lamp::Lamp;
use maquette::{
    RayTypes, basic,
    glam::{Vec2, Vec3A},
};
use maquette_host::Object;
use mesh::MeshLight;
use sky::{Orientation, Sky};

use crate::{
    aov::{Source, Terminal},
    distribution::Distribution,
    scene::{Hit, Motion, Scene, Spot},
};

/// A ray that is sampled with a pdf above this shows a sharp picture, as in a mirror.
pub(crate) const SHARP_PDF: f32 = 1000.0;

pub(crate) struct Lights<'a> {
    scene: &'a Scene<'a>,
    all: Vec<Light<'a>>,
    bundles: Vec<Bundle>,
    /// Those that a ray can run into without meeting a surface.
    with_size: Vec<u32>,
    /// One for each model of the scene.
    models: Vec<Lighting>,
    /// The least pdf that a mesh light claims in MIS. Where shadow rays meet other things than a
    /// path's own rays do, that leaves all but sharp reflections to the shadow rays.
    min_mesh_pdf: f32,
}

struct Light<'a> {
    kind: Kind<'a>,
    /// `None` for the lights that a scene without any is given.
    object: Option<Object<'a>>,
    terminal: Terminal,
    /// The probability that it is picked from its bundle.
    pmf: f32,
    /// Whether camera rays see it.
    is_seen: bool,
}

enum Kind<'a> {
    Lamp(Lamp),
    MovingLamp {
        params: &'a basic::Light,
        motion: Motion,
    },
    Sky {
        sky: Sky,
        orientation: Orientation,
    },
    Mesh(MeshLight),
}

/// Lights of which one is sampled at each hit, by their power.
struct Bundle {
    members: Vec<u32>,
    distribution: Distribution,
}

/// What lights have to do with one model.
#[derive(Default)]
struct Lighting {
    /// The light group of what it emits.
    group: u32,
    /// The light that it is, if it emits.
    mesh_light: Option<u32>,
    /// Light linking: for each light, whether it leaves the model out. It is empty if none does.
    unlit: Vec<bool>,
    /// Shadow linking, in the same way.
    unshadowed: Vec<bool>,
}

/// Light that arrives at a point from a sampled direction, if nothing is in the way.
#[derive(Clone, Copy)]
pub(crate) struct LightSample {
    pub direction: Vec3A,
    /// The radiance, divided by the pdf.
    pub weight: Vec3A,
    pub distance: f32,
    /// Per solid angle; infinite for a delta light, which has no size.
    pub pdf: f32,
    pub emitter: Option<UnshadedEmitter>,
    /// The kinds of ray that could have met it.
    pub seen_by: RayTypes,
}

/// A point of a mesh light whose emission and opacity are still to be shaded.
#[derive(Clone, Copy)]
pub(crate) struct UnshadedEmitter {
    pub spot: Spot,
    /// The level of radiance that was assumed in the meantime.
    pub assumed: f32,
}

impl LightSample {
    #[inline]
    pub(crate) fn new(direction: Vec3A, distance: f32, weight: Vec3A, pdf: f32) -> Self {
        Self {
            direction,
            weight,
            distance,
            pdf,
            emitter: None,
            seen_by: RayTypes::all(),
        }
    }
}

/// A light that a ray runs into.
#[derive(Clone, Copy)]
pub(crate) struct LightHit {
    pub radiance: Vec3A,
    pub light: u32,
    /// `f32::MAX` for a light that is infinitely far away.
    pub distance: f32,
    /// The pdf with which light sampling finds the same direction; zero if it never does.
    pub pdf: f32,
}

impl Lights<'_> {
    #[inline]
    fn lighting(&self, instance: u32) -> &Lighting {
        &self.models[self.scene.model_number(instance)]
    }

    /// How light path expressions see the end of a path at a light.
    #[inline]
    pub(crate) fn terminal(&self, light: u32) -> Terminal {
        self.all[light as usize].terminal
    }

    /// How they see the end of a path at what an instance emits.
    pub(crate) fn terminal_of(&self, instance: u32) -> Terminal {
        Terminal {
            kind: Source::Object,
            group: self.lighting(instance).group,
        }
    }

    #[inline]
    pub(crate) fn shines_on(&self, light: u32, instance: u32) -> bool {
        !self.scene.has_tags || self.lighting(instance).unlit.get(light as usize) != Some(&true)
    }

    #[inline]
    pub(crate) fn casts_shadows_on(&self, light: u32, instance: u32) -> bool {
        if !self.scene.has_tags {
            return true;
        }
        self.scene.model(instance).tag.receive_shadows
            && self.lighting(instance).unshadowed.get(light as usize) != Some(&true)
    }

    /// Offers `each` one sample of one light of each bundle, with the number of that light. Its pdf
    /// includes the probability of the light.
    #[inline]
    pub(crate) fn sample(
        &self,
        at: &Hit,
        pick: f32,
        random: Vec2,
        mut each: impl FnMut(u32, LightSample),
    ) {
        for bundle in &self.bundles {
            let (light, pick) = if let [only] = bundle.members[..] {
                (only, pick)
            } else {
                let choice = bundle.distribution.sample(pick);
                (bundle.members[choice.index], choice.remapped)
            };
            if !self.shines_on(light, at.spot.instance) {
                continue;
            }
            let Light { kind, pmf, .. } = &self.all[light as usize];
            let sample = match kind {
                Kind::Lamp(lamp) => lamp.sample(at.above(), random),
                Kind::MovingLamp { params, motion } => {
                    Lamp::new(params, &motion.at(at.time)).sample(at.above(), random)
                }
                Kind::Sky { sky, orientation } => {
                    sky.sample(&orientation.at(at.time), pick, random)
                }
                Kind::Mesh(mesh) => mesh.sample(self.scene, at, pick, random),
            };
            let Some(mut sample) = sample else {
                continue;
            };
            let min_pdf = match kind {
                Kind::Mesh(_) => self.min_mesh_pdf,
                _ => 0.0,
            };
            sample.weight *= pmf.recip();
            sample.pdf = (sample.pdf * pmf).max(min_pdf);
            each(light, sample);
        }
    }

    /// The lights that a ray would run into if no surface were in the way.
    #[inline]
    pub(crate) fn intersect(
        &self,
        from: Vec3A,
        direction: Vec3A,
        time: f32,
    ) -> impl Iterator<Item = LightHit> {
        self.with_size.iter().filter_map(move |&light| {
            let Light { kind, pmf, .. } = &self.all[light as usize];
            let sample = match kind {
                Kind::Lamp(lamp) => lamp.intersect(from, direction)?,
                Kind::MovingLamp { params, motion } => {
                    Lamp::new(params, &motion.at(time)).intersect(from, direction)?
                }
                Kind::Sky { sky, orientation } => {
                    let seen = sky.eval(&orientation.at(time), direction);
                    return Some(LightHit {
                        radiance: seen.radiance,
                        light,
                        distance: f32::MAX,
                        pdf: seen.pdf * pmf,
                    });
                }
                Kind::Mesh(_) => return None,
            };
            Some(LightHit {
                radiance: sample.weight * sample.pdf,
                light,
                distance: sample.distance,
                pdf: sample.pdf * pmf,
            })
        })
    }

    /// Whether the camera sees any of them.
    pub(crate) fn any_seen(&self) -> bool {
        self.all.iter().any(|light| light.is_seen)
    }

    pub(crate) fn is_seen(&self, light: u32) -> bool {
        self.all[light as usize].is_seen
    }

    pub(crate) fn is_sky(&self, light: u32) -> bool {
        matches!(self.all[light as usize].kind, Kind::Sky { .. })
    }

    /// The mesh light that an emitting hit is a part of, as seen from `distance` away.
    pub(crate) fn mesh_light_at(
        &self,
        hit: &Hit,
        radiance: Vec3A,
        distance: f32,
    ) -> Option<LightHit> {
        let light = self.lighting(hit.spot.instance).mesh_light?;
        let Light { kind, pmf, .. } = &self.all[light as usize];
        let Kind::Mesh(mesh) = kind else {
            return None;
        };
        let pdf = (mesh.pdf(self.scene, hit, distance) * pmf).max(self.min_mesh_pdf);
        Some(LightHit {
            radiance,
            light,
            distance,
            pdf,
        })
    }
}
