//! How much light gets along a shadow ray.

use maquette::glam::Vec3A;

use super::{MAX_LAYERS, Wave, media::Media};
use crate::{
    aov::{Fact, State, Terminal},
    bsdf::rgb,
    sampler::{fraction, mix},
    scene::{Hit, Ray, Spot},
    shading::Parts,
};

#[derive(Default)]
pub(super) struct Shadows {
    waiting: Vec<Shadow>,
    /// The light of each shadow, split by what the expressions know of its paths.
    pub parts: Vec<(State, Vec3A)>,
}

pub(super) struct Shadow {
    /// One of no length is never blocked.
    pub ray: Ray,
    pub media: Media,
    pub row: u32,
    pub light: Vec3A,
    pub purpose: Purpose,
    pub emitter: Option<(Spot, f32)>,
}

#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// It has scattered `depth` times, and has a range of the parts.
    Light {
        terminal: Terminal,
        depth: u32,
        parts: [u32; 2],
    },
    /// For the AOVs of shadows, with the surface's diffuse albedo.
    Matte { diffuse: Vec3A },
}

impl Wave<'_> {
    #[inline]
    pub(super) fn cast(&mut self, shadow: Shadow) {
        self.shadows.waiting.push(shadow);
    }

    /// Finishes the shadows that were cast.
    pub(super) fn resolve_shadows(&mut self) {
        let (mut waiting, scene) = (std::mem::take(&mut self.shadows.waiting), self.tracer.scene);
        let passed = match self.tracer.has_openings {
            true => self.transmit(&mut waiting),
            false => waiting
                .iter()
                .map(|shadow| Vec3A::splat((!scene.blocks(&shadow.ray, &mut self.stack)).into()))
                .collect(),
        };
        self.shade_emitters(&mut waiting, &passed);
        waiting
            .iter()
            .zip(passed)
            .for_each(|(shadow, passed)| self.credit(shadow, passed));
        waiting.clear();
        self.shadows.waiting = waiting;
        self.shadows.parts.clear();
    }

    /// The share of light that gets to the end of each ray.
    fn transmit(&mut self, shadows: &mut [Shadow]) -> Vec<Vec3A> {
        let (scene, mut looks) = (self.tracer.scene, Vec::new());
        let mut passed = vec![Vec3A::ONE; shadows.len()];
        let mut open =
            Vec::from_iter((0..shadows.len()).filter(|&at| shadows[at].ray.length > 0.0));
        for _ in 0..MAX_LAYERS {
            let mut hits = Vec::new();
            for at in open.drain(..) {
                let Shadow { ray, media, .. } = &mut shadows[at];
                let found = scene.find(ray, &mut self.stack);
                if found.is_some_and(|(spot, _)| {
                    !scene.materials[scene.facet(&spot, ray.time).material].has_openings
                }) {
                    passed[at] = Vec3A::ZERO;
                    continue;
                }
                let hit = found
                    .map(|(spot, distance)| scene.hit(spot, ray.time, ray.direction, distance));
                if let Some(hit) = hit.filter(|_| scene.has_tags) {
                    media.infer(scene, &hit);
                }
                if !media.is_empty() {
                    // The middle of a step would do too, but would show bands.
                    let jitter = fraction(mix(ray.origin.dot(ray.direction).to_bits().into()));
                    passed[at] *= self.transmittance(
                        media,
                        ray,
                        hit.map_or(ray.length, |hit| hit.distance),
                        jitter,
                    );
                }
                hits.extend(hit.map(|hit| Hit {
                    owner: at as u32,
                    ..hit
                }));
            }
            scene.shade(&mut hits, Parts::OPACITY, &mut looks);
            for hit in &hits {
                let (at, shadow) = (hit.owner as usize, &mut shadows[hit.owner as usize]);
                passed[at] *= if hit.is_spoilt {
                    f32::NAN
                } else {
                    1.0 - scene.opacity(hit, &looks)
                };
                shadow.ray = shadow.ray.beyond(hit);
                shadow.media.cross(scene, hit);
                open.extend(
                    (passed[at].max_element() > 0.0 && shadow.ray.length > 0.0).then_some(at),
                );
            }
            if open.is_empty() {
                break;
            }
        }
        open.into_iter().for_each(|at| passed[at] = Vec3A::ZERO);
        passed
    }

    /// Corrects the light of the shadows whose emitters were only guessed at.
    fn shade_emitters(&mut self, shadows: &mut [Shadow], passed: &[Vec3A]) {
        let (scene, mut looks) = (self.tracer.scene, Vec::new());
        let matters = |&(at, shadow): &(usize, &Shadow)| {
            shadow.emitter.is_some()
                && (passed[at] != Vec3A::ZERO || matches!(shadow.purpose, Purpose::Matte { .. }))
        };
        let mut hits = Vec::from_iter(shadows.iter().enumerate().filter(matters).filter_map(
            |(at, Shadow { emitter, ray, .. })| {
                Some(Hit {
                    owner: at as u32,
                    ..scene.hit(emitter.as_ref()?.0, ray.time, ray.direction, 0.0)
                })
            },
        ));
        scene.shade(&mut hits, Parts::EMISSION | Parts::OPACITY, &mut looks);
        for hit in &hits {
            let shadow = &mut shadows[hit.owner as usize];
            let assumed = shadow.emitter.filter(|_| {
                scene.materials[hit.material]
                    .shaded
                    .contains(Parts::EMISSION)
            });
            let emission = assumed.map_or(Vec3A::ONE, |(_, level)| {
                rgb(scene.look(hit, &looks).emission) / level
            });
            let tint = if hit.is_spoilt {
                Vec3A::NAN
            } else {
                emission * scene.opacity(hit, &looks)
            };
            shadow.light *= tint;
            if let Purpose::Light {
                parts: [first, end],
                ..
            } = shadow.purpose
            {
                self.shadows.parts[first as usize..end as usize]
                    .iter_mut()
                    .for_each(|(_, part)| *part *= tint);
            }
        }
    }

    #[inline]
    fn credit(&mut self, shadow: &Shadow, passed: Vec3A) {
        let Shadow { row, light, .. } = *shadow;
        match shadow.purpose {
            Purpose::Light {
                terminal,
                depth,
                parts: [first, end],
            } => {
                let scale = passed * self.tracer.clamping(light * passed, depth);
                self.sheet.add_to_beauty(row, light * scale);
                for &(state, part) in &self.shadows.parts[first as usize..end as usize] {
                    self.sheet
                        .add_to_paths(row, state, Some(terminal), part * scale);
                }
            }
            Purpose::Matte { diffuse } => {
                self.sheet.add(row, Fact::Unshadowed, light);
                self.sheet.add(row, Fact::Shadow, light * (1.0 - passed));
                self.sheet
                    .add(row, Fact::DiffuseShadow, light * (1.0 - passed) * diffuse);
            }
        }
    }
}
