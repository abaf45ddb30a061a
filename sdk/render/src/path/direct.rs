//! Light that comes straight from its source to where a path scatters.

use maquette::{RayTypes, glam::Vec3A};

use super::{
    Path, Wave,
    shadow::{Purpose, Shadow},
    share,
};
use crate::{
    aov::Fact,
    bsdf::{Event, Scattering},
    light::{Arrival, SHARP_DENSITY},
    sampler::{ALMOST_ONE, Sampler},
    scene::{Hit, Rule},
};

impl Wave<'_> {
    /// Samples every bundle of lights, and picks one by what it gives. Returns that light, its arrival, what
    /// it gives by `weigh`, and the factor that makes up for the others.
    #[inline]
    fn choose(
        &self,
        hit: &Hit,
        sampler: &mut Sampler,
        weigh: impl Fn(&Arrival, Scattering) -> f32,
    ) -> Option<(u32, Arrival, Vec3A, f32)> {
        let (random, mut picks, mut chosen, mut total) =
            (sampler.pair(), sampler.pair(), None, 0.0);
        self.tracer
            .lights
            .sample(hit, picks.x, random, |light, arrival| {
                let mut value = Vec3A::ZERO;
                self.bsdf.eval(arrival.direction, |lobe| {
                    value += lobe.weight * weigh(&arrival, lobe)
                });
                let (value, sum) = (value * arrival.light, value.dot(arrival.light));
                if sum > 0.0 {
                    total += sum;
                    if chosen.is_none() {
                        chosen = Some((light, arrival, value, sum));
                    } else if picks.y * total < sum {
                        (chosen, picks.y) = (
                            Some((light, arrival, value, sum)),
                            (picks.y * total / sum).min(ALMOST_ONE),
                        );
                    } else {
                        picks.y = ((picks.y * total - sum) / (total - sum)).min(ALMOST_ONE);
                    }
                }
            });
        chosen.map(|(light, arrival, value, sum)| {
            (
                light,
                arrival,
                value,
                if total == sum { 1.0 } else { total / sum },
            )
        })
    }

    /// Next-event estimation: one shadow ray to one light.
    #[inline]
    pub(super) fn aim(&mut self, path: &mut Path, hit: &Hit) {
        let weigh = |arrival: &Arrival, lobe: Scattering| {
            if arrival.seen_by.contains(lobe.event.ray_type()) {
                lobe.density * share(arrival.density, lobe.density)
            } else {
                0.0
            }
        };
        let Some((light, arrival, value, factor)) = self.choose(hit, &mut path.sampler, weigh)
        else {
            return;
        };
        let (scale, first, plan) = (
            path.throughput * factor,
            self.shadows.parts.len() as u32,
            self.sheet.plan,
        );
        if plan.has_expressions() {
            let parts = &mut self.shadows.parts;
            self.bsdf.eval(arrival.direction, |lobe| {
                parts.push((
                    plan.after(path.state, lobe.event),
                    scale * arrival.light * lobe.weight * weigh(&arrival, lobe),
                ))
            });
        }
        let purpose = Purpose::Light {
            terminal: self.tracer.lights.terminal(light),
            depth: path.depth + 1,
            parts: [first, self.shadows.parts.len() as u32],
        };
        self.cast_to(light, &arrival, path, hit, scale * value, purpose);
    }

    /// Casts a shadow ray to each light that a path's new ray points at. That keeps what a light is
    /// hidden by the same for both ways of finding it, where rays of different kinds meet different things.
    pub(super) fn meet_lights(&mut self, path: &Path, hit: &Hit) {
        let (lights, direction) = (self.tracer.lights, path.ray.direction);
        for meeting in lights
            .meet(path.ray.origin, direction, hit.time)
            .filter(|meeting| lights.shines_on(meeting.light, hit.spot.instance))
        {
            let (light, first) = (
                path.throughput * meeting.radiance * share(path.density, meeting.density),
                self.shadows.parts.len() as u32,
            );
            self.shadows.parts.push((path.state, light));
            let purpose = Purpose::Light {
                terminal: lights.terminal(meeting.light),
                depth: path.depth,
                parts: [first, first + 1],
            };
            let mut shadow = Shadow {
                ray: path.ray,
                media: path.media,
                row: path.row,
                light,
                purpose,
                emitter: None,
            };
            shadow.ray.length = meeting.distance;
            // A mirror shows lights as it shows everything else.
            if path.density < SHARP_DENSITY {
                self.make_shadow_ray(&mut shadow, meeting.light, hit);
            }
            self.cast(shadow);
        }
    }

    /// Finds the direct light on a white matte surface at a hit, with shadows and without. It has random
    /// numbers of its own, so that asking for it changes nothing else.
    pub(super) fn measure_shadow(&mut self, path: &Path, hit: &Hit) {
        let diffuse = self
            .bsdf
            .albedos()
            .filter(|(event, _)| *event == Event::Diffuse)
            .map(|(_, albedo)| albedo)
            .sum();
        let (mut sampler, lights) = (path.sampler.at_stage(u32::MAX), self.tracer.lights);
        self.bsdf.set_white(hit);
        let aimed = self.choose(hit, &mut sampler, |_, lobe| lobe.density);
        // A sky of one colour is never aimed at.
        let found = self
            .bsdf
            .sample(0.0, sampler.pair())
            .into_iter()
            .flat_map(|(direction, _)| {
                let skies = lights
                    .meet(hit.position, direction, hit.time)
                    .filter(|meeting| {
                        meeting.density == 0.0 && lights.shines_on(meeting.light, hit.spot.instance)
                    });
                skies.map(move |sky| {
                    (
                        sky.light,
                        Arrival::new(direction, sky.distance, sky.radiance, 0.0),
                        sky.radiance,
                        1.0,
                    )
                })
            });
        for (light, arrival, value, factor) in aimed.into_iter().chain(found) {
            self.cast_to(
                light,
                &arrival,
                path,
                hit,
                path.throughput * value * factor,
                Purpose::Matte { diffuse },
            );
        }
    }

    #[inline(always)]
    fn cast_to(
        &mut self,
        source: u32,
        arrival: &Arrival,
        path: &Path,
        hit: &Hit,
        light: Vec3A,
        purpose: Purpose,
    ) {
        let (mut ray, media) =
            self.leaving(path, hit, arrival.direction, RayTypes::SHADOW, Rule::All);
        if arrival.distance < f32::MAX {
            ray.length = arrival.distance * 0.9999;
            if ray.origin != hit.above() {
                // From behind the surface, or with a bias, it must still end just short of the point that was chosen.
                let (direction, distance) = (hit.above() + arrival.direction * arrival.distance
                    - ray.origin)
                    .normalize_and_length();
                (ray.direction, ray.length) = (direction, distance * 0.9999);
            }
        }
        let mut shadow = Shadow {
            ray,
            media,
            row: path.row,
            light,
            purpose,
            emitter: arrival.emitter,
        };
        self.make_shadow_ray(&mut shadow, source, hit);
        self.cast(shadow);
    }

    /// Applies what the tag at a hit says of the shadows of a light.
    #[inline(always)]
    fn make_shadow_ray(&mut self, shadow: &mut Shadow, light: u32, hit: &Hit) {
        let (scene, instance) = (self.tracer.scene, hit.spot.instance);
        shadow.ray.kind = RayTypes::SHADOW;
        shadow.ray.rule = if scene.has_tags && !scene.model(instance).tag.self_shadows {
            Rule::Others(instance)
        } else {
            Rule::All
        };
        if self.tracer.lights.shadows(light, instance) {
            self.sheet.add(shadow.row, Fact::Rays, Vec3A::ONE);
        } else {
            shadow.ray.length = 0.0;
        }
    }
}
