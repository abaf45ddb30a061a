//! Sending a path on from where it scatters.

use maquette::{RayTypes, glam::Vec3A, graph::Surface};

use super::{Path, Wave, media::Media};
use crate::{
    aov::Fact,
    bsdf::Event,
    scene::{Hit, Ray, Rule},
};

impl<'a> Wave<'a> {
    #[inline]
    pub(super) fn scatter_at_surface(&mut self, path: &mut Path<'a>, hit: &Hit, look: &Surface) {
        let is_solid =
            look.transmission > 0.0 && self.tracer.scene.model(hit.spot.instance).is_solid;
        self.bsdf.set_surface(hit, look, path.roughness, is_solid);
        if self.sheet.plan.columns > 1 {
            self.note_albedos(path);
            if path.depth == 0
                && [Fact::Shadow, Fact::DiffuseShadow]
                    .iter()
                    .any(|&fact| self.sheet.plan.wants(fact))
            {
                self.measure_shadow(path, hit);
                self.bsdf.set_surface(hit, look, path.roughness, is_solid);
            }
        }
        if path.depth - path.volume_depth >= self.tracer.settings.bounces {
            return;
        }
        path.sampler = path.sampler.at_stage(path.depth);
        if let Some(inward) = self.scatter(path, hit) {
            let Some(exit) = self.walk_below(path, hit, look, inward) else {
                return;
            };
            self.bsdf.set_white(&exit);
            self.scatter(path, &exit);
        }
    }

    pub(super) fn scatter_in_volume(&mut self, path: &mut Path<'a>, at: &Hit, anisotropy: f32) {
        self.bsdf.set_phase(at, anisotropy);
        (path.sampler, path.volume_depth) =
            (path.sampler.at_stage(path.depth), path.volume_depth + 1);
        self.scatter(path, at);
    }

    fn note_albedos(&mut self, path: &Path) {
        for (event, albedo) in self
            .bsdf
            .albedos()
            .filter(|(_, albedo)| *albedo != Vec3A::ZERO)
        {
            self.sheet.add_to_paths(
                path.row,
                self.sheet.plan.after(path.state, event),
                None,
                path.throughput * albedo,
            );
        }
    }

    /// Aims at a light, and gives the path a new ray if it goes on. Returns the direction if it dives below the surface.
    #[inline]
    fn scatter(&mut self, path: &mut Path<'a>, hit: &Hit) -> Option<Vec3A> {
        let (tracer, (choices, random)) = (self.tracer, (path.sampler.pair(), path.sampler.pair()));
        // In this order the processor works on both at once, for aiming ends in branches that it cannot foresee.
        let sampled = self.bsdf.sample(choices.x, random);
        self.aim(path, hit);
        let (direction, found) = sampled?;
        path.throughput *= found.weight;
        path.state = self.sheet.plan.after(path.state, found.event);
        match found.event {
            Event::Subsurface => return Some(direction),
            Event::Transmission => path.concentration *= self.bsdf.concentration,
            _ => {}
        }
        // Russian roulette spares the first bounce, which matters most.
        let survival = (path.throughput.max_element() * path.concentration).min(1.0);
        if path.depth > 0 {
            if choices.y >= survival {
                return None;
            }
            path.throughput /= survival;
        }
        let rule = tracer.scene.rule_at(hit);
        (path.ray, path.media) = self.leaving(path, hit, direction, found.event.ray_type(), rule);
        (path.from, path.density, path.depth) = (hit.spot.instance, found.density, path.depth + 1);
        (path.travelled, path.layers) = (0.0, 0);
        let spread = found.density.max(1.0).sqrt().recip();
        path.roughness = path
            .roughness
            .max(0.5 * spread * tracer.settings.caustic_blur);
        self.live.push(path.row);
        if !tracer.is_plain {
            self.meet_lights(path, hit);
        }
        None
    }

    /// A ray from a hit, and the media that it starts in.
    #[inline(always)]
    pub(super) fn leaving(
        &self,
        path: &Path,
        hit: &Hit,
        direction: Vec3A,
        kind: RayTypes,
        rule: Rule,
    ) -> (Ray, Media) {
        let (scene, side, mut media) = (
            self.tracer.scene,
            direction.dot(hit.face_normal),
            path.media,
        );
        let bias = if scene.has_tags {
            scene.model(hit.spot.instance).tag.bias
        } else {
            0.0
        };
        if self.tracer.has_openings && side < 0.0 {
            media.cross(scene, hit);
        }
        let origin = hit.position + hit.face_normal * (hit.margin + bias).copysign(side);
        (
            Ray {
                origin,
                direction,
                length: f32::MAX,
                time: hit.time,
                kind,
                rule,
            },
            media,
        )
    }
}
