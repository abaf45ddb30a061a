//! How much light gets along a shadow ray.

use maquette::glam::Vec3A;

use super::{MAX_LAYERS, Wave, media::Media};
use crate::{
    aov::{Fact, State, Terminal},
    bsdf::rgb,
    sampler::mix,
    scene::{Hit, Ray, Spot},
    shading::Parts,
};

#[derive(Default)]
pub(super) struct Shadows {
    /// Those that need shaders, or more than one ray.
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
    Light { terminal: Terminal, depth: u32, parts: [u32; 2] },
    /// For the AOVs of shadows, with the surface's diffuse albedo.
    Matte { diffuse: Vec3A },
}

impl Wave<'_> {
    #[inline]
    pub(super) fn cast(&mut self, shadow: Shadow) {
        if self.tracer.has_openings || shadow.emitter.is_some() {
            self.shadows.waiting.push(shadow);
        } else {
            let is_blocked = self.tracer.scene.blocks(&shadow.ray, &mut self.stack);
            self.credit(&shadow, Vec3A::ONE, if is_blocked { Vec3A::ZERO } else { Vec3A::ONE });
        }
    }

    /// Finishes the shadows that wait.
    pub(super) fn resolve_shadows(&mut self) {
        let mut waiting = std::mem::take(&mut self.shadows.waiting);
        if !waiting.is_empty() {
            let passed = self.transmit(&mut waiting);
            let tints = self.tints(&waiting, &passed);
            waiting.drain(..).zip(tints).zip(passed).for_each(|((shadow, tint), passed)| self.credit(&shadow, tint, passed));
        }
        self.shadows.waiting = waiting;
        self.shadows.parts.clear();
    }

    /// The share of light that gets to the end of each ray.
    fn transmit(&mut self, shadows: &mut [Shadow]) -> Vec<Vec3A> {
        let (scene, mut looks) = (self.tracer.scene, Vec::new());
        let mut passed = vec![Vec3A::ONE; shadows.len()];
        let mut open = Vec::from_iter((0..shadows.len()).filter(|&at| shadows[at].ray.length > 0.0));
        for _ in 0..MAX_LAYERS {
            let mut hits = Vec::new();
            for at in open.drain(..) {
                let Shadow { ray, media, .. } = &mut shadows[at];
                let hit = scene.nearest(ray, &mut self.stack);
                if hit.is_some_and(|hit| !scene.materials[hit.material].has_openings) {
                    passed[at] = Vec3A::ZERO;
                    continue;
                }
                if !media.is_empty() {
                    // The middle of a step would do too, but would show bands.
                    let jitter = (mix(ray.origin.dot(ray.direction).to_bits().into()) >> 40) as f32 / (1 << 24) as f32;
                    passed[at] *= self.transmittance(media, ray, hit.map_or(ray.length, |hit| hit.distance), jitter);
                }
                hits.extend(hit.map(|hit| Hit { owner: at as u32, ..hit }));
            }
            scene.shade(&mut hits, Parts::OPACITY, &mut looks);
            for hit in &hits {
                let (at, shadow) = (hit.owner as usize, &mut shadows[hit.owner as usize]);
                passed[at] *= if hit.is_spoilt { f32::NAN } else { 1.0 - scene.opacity(hit, &looks) };
                shadow.ray = shadow.ray.beyond(hit);
                shadow.media.cross(scene, hit);
                open.extend((passed[at].max_element() > 0.0 && shadow.ray.length > 0.0).then_some(at));
            }
            if open.is_empty() {
                break;
            }
        }
        open.into_iter().for_each(|at| passed[at] = Vec3A::ZERO);
        passed
    }

    /// What the light of each shadow is multiplied by, once the point that emits it is shaded.
    fn tints(&mut self, shadows: &[Shadow], passed: &[Vec3A]) -> Vec<Vec3A> {
        let (scene, mut tints, mut looks) = (self.tracer.scene, vec![Vec3A::ONE; shadows.len()], Vec::new());
        let matters = |&(at, shadow): &(usize, &Shadow)| passed[at] != Vec3A::ZERO || matches!(shadow.purpose, Purpose::Matte { .. });
        let mut hits = Vec::from_iter(shadows.iter().enumerate().filter(matters).filter_map(|(at, Shadow { emitter, ray, .. })| {
            Some(Hit { owner: at as u32, ..scene.hit(emitter.as_ref()?.0, ray.time, ray.direction, 0.0) })
        }));
        scene.shade(&mut hits, Parts::EMISSION | Parts::OPACITY, &mut looks);
        for hit in &hits {
            let assumed = shadows[hit.owner as usize].emitter.filter(|_| scene.materials[hit.material].shaded.contains(Parts::EMISSION));
            let emission = assumed.map_or(Vec3A::ONE, |(_, level)| rgb(scene.look(hit, &looks).emission) / level);
            tints[hit.owner as usize] = if hit.is_spoilt { Vec3A::NAN } else { emission * scene.opacity(hit, &looks) };
        }
        tints
    }

    #[inline]
    fn credit(&mut self, shadow: &Shadow, tint: Vec3A, passed: Vec3A) {
        let (row, light) = (shadow.row, shadow.light * tint);
        match shadow.purpose {
            Purpose::Light { .. } if passed == Vec3A::ZERO => {}
            Purpose::Light { terminal, depth, parts: [first, end] } => {
                let scale = tint * passed * self.tracer.clamping(light * passed, depth);
                self.sheet.add_to_beauty(row, shadow.light * scale);
                for &(state, part) in &self.shadows.parts[first as usize..end as usize] {
                    self.sheet.add_to_paths(row, state, Some(terminal), part * scale);
                }
            }
            Purpose::Matte { diffuse } => {
                self.sheet.add(row, Fact::Unshadowed, light);
                self.sheet.add(row, Fact::Shadow, light * (1.0 - passed));
                self.sheet.add(row, Fact::DiffuseShadow, light * (1.0 - passed) * diffuse);
            }
        }
    }
}
