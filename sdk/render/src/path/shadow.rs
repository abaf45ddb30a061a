//! Shadow rays: they wait until the whole wave has cast its own, and are then traced together for
//! their transmittance, the share of light that gets along each.

use std::ops::Range;

use maquette::{glam::Vec3A, graph::Surface};

use super::{MAX_LAYERS, Wave, media::Media};
use crate::{
    aov::{Fact, State, Terminal},
    bsdf::{Wall, rgb},
    light::UnshadedEmitter,
    sampler::{fraction, mix},
    scene::{Hit, Ray},
    shading::Parts,
};

#[derive(Default)]
pub(super) struct Shadows {
    waiting: Vec<Shadow>,
    /// The light of the waiting shadow rays, split up for the light path expressions.
    pub contributions: Vec<Contribution>,
}

/// The part of a shadow ray's light that scatters by one lobe.
pub(super) struct Contribution {
    pub state: State,
    pub light: Vec3A,
}

pub(super) struct Shadow {
    /// One of no length is never blocked.
    pub ray: Ray,
    pub media: Media,
    pub row: u32,
    /// What it adds to its sample if nothing is in the way.
    pub light: Vec3A,
    pub purpose: Purpose,
    pub emitter: Option<UnshadedEmitter>,
}

pub(super) enum Purpose {
    /// Light for the picture, which has scattered `depth` times.
    Light {
        terminal: Terminal,
        depth: u32,
        contributions: Range<u32>,
    },
    /// For the AOVs of shadows, with the surface's diffuse albedo.
    Matte { diffuse: Vec3A },
}

impl Shadows {
    #[inline]
    fn contributions_in(&mut self, range: &Range<u32>) -> &mut [Contribution] {
        &mut self.contributions[range.start as usize..range.end as usize]
    }
}

impl Wave<'_> {
    #[inline]
    pub(super) fn cast(&mut self, shadow: Shadow) {
        self.shadows.waiting.push(shadow);
    }

    /// Traces the shadow rays that were cast, and adds the light that gets through.
    pub(super) fn resolve_shadows(&mut self) {
        let scene = self.tracer.scene;
        let mut waiting = std::mem::take(&mut self.shadows.waiting);
        let transmittances = if self.tracer.has_openings {
            self.transmit(&mut waiting)
        } else {
            let is_clear = waiting
                .iter()
                .map(|shadow| !scene.is_occluded(&shadow.ray, &mut self.stack));
            is_clear
                .map(|is_clear| Vec3A::splat(is_clear.into()))
                .collect()
        };
        self.shade_emitters(&mut waiting, &transmittances);
        for (shadow, transmittance) in waiting.iter().zip(transmittances) {
            self.credit(shadow, transmittance);
        }
        waiting.clear();
        self.shadows.waiting = waiting;
        self.shadows.contributions.clear();
    }

    /// The transmittance of each ray, through volumes and through surfaces that are not opaque. All
    /// rays go on by one surface at a time, so that opacity is shaded in batches.
    fn transmit(&mut self, shadows: &mut [Shadow]) -> Vec<Vec3A> {
        let scene = self.tracer.scene;
        let mut surfaces = Vec::new();
        let mut transmittances = vec![Vec3A::ONE; shadows.len()];
        let mut unfinished: Vec<usize> = (0..shadows.len())
            .filter(|&at| shadows[at].ray.length > 0.0)
            .collect();
        for _ in 0..MAX_LAYERS {
            let mut hits = Vec::new();
            for at in unfinished.drain(..) {
                if let Some(hit) = self.next_layer(&mut shadows[at], &mut transmittances[at]) {
                    hits.push(Hit {
                        owner: at as u32,
                        ..hit
                    });
                }
            }
            scene.shade(&mut hits, Parts::OPACITY | Parts::WINDOW, &mut surfaces);
            for hit in &hits {
                let at = hit.owner as usize;
                let shadow = &mut shadows[at];
                transmittances[at] *= self.surface_transmittance(hit, &surfaces);
                shadow.ray = shadow.ray.beyond(hit);
                shadow.media.cross(scene, hit);
                if transmittances[at].max_element() > 0.0 && shadow.ray.length > 0.0 {
                    unfinished.push(at);
                }
            }
            if unfinished.is_empty() {
                break;
            }
        }
        for at in unfinished {
            transmittances[at] = Vec3A::ZERO;
        }
        transmittances
    }

    /// The share of light that goes straight on at a hit: where it is not opaque, and through a window.
    fn surface_transmittance(&mut self, hit: &Hit, surfaces: &[Surface]) -> Vec3A {
        let scene = self.tracer.scene;
        if hit.is_spoilt {
            return Vec3A::NAN;
        }
        let opacity = scene.opacity(hit, surfaces);
        let mut transmittance = Vec3A::splat(1.0 - opacity);
        if scene.materials[hit.material].is_window {
            let surface = scene.surface(hit, surfaces);
            self.bsdf.set_surface(hit, surface, 0.0, Wall::Thin);
            transmittance += opacity * self.bsdf.clear_transmittance();
        }
        transmittance
    }

    /// Takes a shadow ray through its media to the next surface. Returns the hit if it may get past
    /// that.
    #[inline]
    fn next_layer(&mut self, shadow: &mut Shadow, transmittance: &mut Vec3A) -> Option<Hit> {
        let scene = self.tracer.scene;
        let Shadow { ray, media, .. } = shadow;
        let mut hit = None;
        if let Some(found) = scene.intersect(ray, &mut self.stack) {
            let material = scene.facet(&found.spot, ray.time).material;
            if !scene.materials[material].has_openings {
                *transmittance = Vec3A::ZERO;
                return None;
            }
            let hit = hit.insert(scene.hit(found.spot, ray.time, ray.direction, found.distance));
            if scene.has_tags {
                media.infer(scene, hit);
            }
        }
        if !media.is_empty() {
            // The middle of each step would do too, but would show bands.
            let jitter = fraction(mix(ray.origin.dot(ray.direction).to_bits().into()));
            let length = hit.map_or(ray.length, |hit| hit.distance);
            *transmittance *= self.transmittance(media, ray, length, jitter);
        }
        hit
    }

    /// Corrects the light of the shadow rays whose emitters were only guessed at, where that light
    /// matters.
    fn shade_emitters(&mut self, shadows: &mut [Shadow], transmittances: &[Vec3A]) {
        let scene = self.tracer.scene;
        let mut hits = Vec::new();
        for (at, shadow) in shadows.iter().enumerate() {
            let Some(emitter) = shadow.emitter else {
                continue;
            };
            if transmittances[at] != Vec3A::ZERO || matches!(shadow.purpose, Purpose::Matte { .. })
            {
                let hit = scene.hit(emitter.spot, shadow.ray.time, shadow.ray.direction, 0.0);
                hits.push(Hit {
                    owner: at as u32,
                    ..hit
                });
            }
        }
        let mut surfaces = Vec::new();
        scene.shade(&mut hits, Parts::EMISSION | Parts::OPACITY, &mut surfaces);
        for hit in &hits {
            let shadow = &mut shadows[hit.owner as usize];
            let shaded = scene.materials[hit.material].shaded;
            let emission_ratio = match shadow.emitter {
                Some(emitter) if shaded.contains(Parts::EMISSION) => {
                    rgb(scene.surface(hit, &surfaces).emission) / emitter.assumed
                }
                _ => Vec3A::ONE,
            };
            let correction = if hit.is_spoilt {
                Vec3A::NAN
            } else {
                emission_ratio * scene.opacity(hit, &surfaces)
            };
            shadow.light *= correction;
            if let Purpose::Light { contributions, .. } = &shadow.purpose {
                for contribution in self.shadows.contributions_in(contributions) {
                    contribution.light *= correction;
                }
            }
        }
    }

    /// Adds what gets along a shadow ray to its sample.
    #[inline]
    fn credit(&mut self, shadow: &Shadow, transmittance: Vec3A) {
        let Shadow { row, light, .. } = *shadow;
        match &shadow.purpose {
            Purpose::Light {
                terminal,
                depth,
                contributions,
            } => {
                let scale = transmittance * self.tracer.clamp_factor(light * transmittance, *depth);
                self.sheet.add_to_beauty(row, light * scale);
                for part in self.shadows.contributions_in(contributions) {
                    self.sheet
                        .add_to_paths(row, part.state, Some(*terminal), part.light * scale);
                }
            }
            Purpose::Matte { diffuse } => {
                let blocked = light * (1.0 - transmittance);
                self.sheet.add(row, Fact::Unshadowed, light);
                self.sheet.add(row, Fact::Shadow, blocked);
                self.sheet.add(row, Fact::DiffuseShadow, blocked * *diffuse);
            }
        }
    }
}
