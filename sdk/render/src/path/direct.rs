//! Direct lighting: light that comes straight from its source to where a path scatters.
//!
//! Next-event estimation (NEE) takes a candidate from each bundle of lights, and keeps one for its
//! shadow ray by resampled importance sampling (RIS), with a weighted reservoir of one sample.

use maquette::{RayTypes, glam::Vec3A};

use super::{
    Path, Wave, mis_weight,
    scatter::Spawned,
    shadow::{Contribution, Purpose, Shadow},
};
use crate::{
    aov::Fact,
    bsdf::{Event, Scattering},
    light::{LightSample, SHARP_PDF},
    sampler::{ALMOST_ONE, Sampler},
    scene::{Hit, Rule},
};

/// The share of the way to a light that a shadow ray goes, so that it does not meet the light
/// itself.
const SHADOW_LENGTH: f32 = 0.9999;

/// A sample of one light.
struct Candidate {
    light: u32,
    sample: LightSample,
    /// The light that it scatters towards the viewer, if nothing is in the way.
    value: Vec3A,
    /// The sum of that over the channels, in proportion to which it is chosen.
    importance: f32,
}

/// The candidate that RIS has kept.
struct Resampled {
    candidate: Candidate,
    /// One over the probability that it was kept, which makes up for the other candidates.
    factor: f32,
}

/// What turns the weight of a lobe into its BSDF times the cosine, with the MIS weight of light
/// sampling.
#[inline]
fn lobe_factor(sample: &LightSample, lobe: Scattering) -> f32 {
    if sample.seen_by.contains(lobe.event.ray_type()) {
        lobe.pdf * mis_weight(sample.pdf, lobe.pdf)
    } else {
        0.0
    }
}

impl Wave<'_> {
    /// Samples every bundle of lights, and keeps one candidate by what it gives. `weigh` is the
    /// factor for the weight of each lobe.
    #[inline]
    fn resample(
        &self,
        hit: &Hit,
        sampler: &mut Sampler,
        weigh: impl Fn(&LightSample, Scattering) -> f32,
    ) -> Option<Resampled> {
        let random = sampler.next_2d();
        let [pick, mut choice] = sampler.next_2d().to_array();
        let mut kept = None;
        let mut total = 0.0;
        self.tracer
            .lights
            .sample(hit, pick, random, |light, sample| {
                let mut bsdf = Vec3A::ZERO;
                self.bsdf.eval(sample.direction, |lobe| {
                    bsdf += lobe.weight * weigh(&sample, lobe);
                });
                let importance = bsdf.dot(sample.weight);
                if importance > 0.0 {
                    total += importance;
                    let candidate = Candidate {
                        light,
                        sample,
                        value: bsdf * sample.weight,
                        importance,
                    };
                    // One random number serves every decision, stretched back to its range after
                    // each.
                    if kept.is_none() {
                        kept = Some(candidate);
                    } else if choice * total < importance {
                        kept = Some(candidate);
                        choice = (choice * total / importance).min(ALMOST_ONE);
                    } else {
                        choice =
                            ((choice * total - importance) / (total - importance)).min(ALMOST_ONE);
                    }
                }
            });
        let candidate = kept?;
        let factor = if total == candidate.importance {
            1.0
        } else {
            total / candidate.importance
        };
        Some(Resampled { candidate, factor })
    }

    /// Next-event estimation, the light half of MIS: one shadow ray to one light.
    #[inline]
    pub(super) fn sample_direct_light(&mut self, path: &mut Path, hit: &Hit) {
        let Some(Resampled { candidate, factor }) =
            self.resample(hit, &mut path.sampler, lobe_factor)
        else {
            return;
        };
        let Candidate {
            light,
            sample,
            value,
            ..
        } = candidate;
        let scale = path.throughput * factor;
        let plan = self.sheet.plan;
        let contributions = &mut self.shadows.contributions;
        let first = contributions.len() as u32;
        if plan.has_expressions() {
            self.bsdf.eval(sample.direction, |lobe| {
                contributions.push(Contribution {
                    state: plan.after(path.state, lobe.event),
                    light: scale * sample.weight * lobe.weight * lobe_factor(&sample, lobe),
                });
            });
        }
        let purpose = Purpose::Light {
            terminal: self.tracer.lights.terminal(light),
            depth: path.depth + 1,
            contributions: first..contributions.len() as u32,
        };
        self.cast_to(light, &sample, path, hit, scale * value, purpose);
    }

    /// The BSDF half of MIS, where rays of different kinds meet different things: casts a shadow
    /// ray to each light that a path's new ray points at. So a light is hidden by the same things,
    /// whichever way it is found.
    pub(super) fn cast_along_ray(&mut self, path: &Path, hit: &Hit) {
        let lights = self.tracer.lights;
        for found in lights.intersect(path.ray.origin, path.ray.direction, hit.time) {
            if !lights.shines_on(found.light, hit.spot.instance) {
                continue;
            }
            let light = path.throughput * found.radiance * mis_weight(path.pdf, found.pdf);
            let first = self.shadows.contributions.len() as u32;
            self.shadows.contributions.push(Contribution {
                state: path.state,
                light,
            });
            let purpose = Purpose::Light {
                terminal: lights.terminal(found.light),
                depth: path.depth,
                contributions: first..first + 1,
            };
            let mut shadow = Shadow {
                ray: path.ray,
                media: path.media,
                row: path.row,
                light,
                purpose,
                emitter: None,
            };
            shadow.ray.length = found.distance;
            // A mirror shows lights as it shows everything else, so its ray keeps its kind.
            if path.pdf < SHARP_PDF {
                self.make_shadow_ray(&mut shadow, found.light, hit);
            }
            self.cast(shadow);
        }
    }

    /// Finds the direct light on a white matte surface at a hit, with shadows and without. It has
    /// random numbers of its own, so that asking for it changes nothing else.
    pub(super) fn measure_shadow(&mut self, path: &Path, hit: &Hit) {
        let diffuse = self
            .bsdf
            .albedos()
            .filter(|(event, _)| *event == Event::Diffuse)
            .map(|(_, albedo)| albedo)
            .sum();
        let mut sampler = path.sampler.at_stage(u32::MAX);
        self.bsdf.set_white(hit);
        if let Some(Resampled { candidate, factor }) =
            self.resample(hit, &mut sampler, |_, lobe| lobe.pdf)
        {
            let light = path.throughput * candidate.value * factor;
            let purpose = Purpose::Matte { diffuse };
            self.cast_to(
                candidate.light,
                &candidate.sample,
                path,
                hit,
                light,
                purpose,
            );
        }
        // A sky of one colour is never sampled as a light, so the BSDF has to find it.
        let Some(scattered) = self.bsdf.sample(0.0, sampler.next_2d()) else {
            return;
        };
        let lights = self.tracer.lights;
        for sky in lights.intersect(hit.position, scattered.direction, hit.time) {
            if sky.pdf == 0.0 && lights.shines_on(sky.light, hit.spot.instance) {
                let sample = LightSample::new(scattered.direction, sky.distance, sky.radiance, 0.0);
                let light = path.throughput * sky.radiance;
                let purpose = Purpose::Matte { diffuse };
                self.cast_to(sky.light, &sample, path, hit, light, purpose);
            }
        }
    }

    /// Casts a shadow ray that carries `light` from a sample of the light with the number `source`.
    #[inline(always)]
    fn cast_to(
        &mut self,
        source: u32,
        sample: &LightSample,
        path: &Path,
        hit: &Hit,
        light: Vec3A,
        purpose: Purpose,
    ) {
        let Spawned { mut ray, media } =
            self.spawn_ray(path, hit, sample.direction, RayTypes::SHADOW, Rule::All);
        if sample.distance < f32::MAX {
            ray.length = sample.distance * SHADOW_LENGTH;
            if ray.origin != hit.above() {
                // From behind the surface, or with a bias, it must still end just short of the
                // sampled point.
                let target = hit.above() + sample.direction * sample.distance;
                let (direction, distance) = (target - ray.origin).normalize_and_length();
                ray.direction = direction;
                ray.length = distance * SHADOW_LENGTH;
            }
        }
        let mut shadow = Shadow {
            ray,
            media,
            row: path.row,
            light,
            purpose,
            emitter: sample.emitter,
        };
        self.make_shadow_ray(&mut shadow, source, hit);
        self.cast(shadow);
    }

    /// Applies what the tag at a hit says of the shadows of a light.
    #[inline(always)]
    fn make_shadow_ray(&mut self, shadow: &mut Shadow, light: u32, hit: &Hit) {
        let scene = self.tracer.scene;
        let instance = hit.spot.instance;
        shadow.ray.kind = RayTypes::SHADOW;
        shadow.ray.rule = if scene.has_tags && !scene.model(instance).tag.self_shadows {
            Rule::Others(instance)
        } else {
            Rule::All
        };
        if self.tracer.lights.casts_shadows_on(light, instance) {
            self.sheet.add(shadow.row, Fact::Rays, Vec3A::ONE);
        } else {
            shadow.ray.length = 0.0;
        }
    }
}
