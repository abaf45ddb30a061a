//! Sending a path on from where it scatters: BSDF sampling and Russian roulette.

use maquette::{RayTypes, glam::Vec3A, graph::Surface};

use super::{Path, Wave, media::Media};
use crate::{
    aov::Fact,
    bsdf::{BsdfSample, Event, Wall},
    scene::{Hit, Ray, Rule},
};

/// A ray that leaves a hit, and the media that it starts in.
pub(super) struct Spawned {
    pub ray: Ray,
    pub media: Media,
}

impl<'a> Wave<'a> {
    #[inline]
    pub(super) fn scatter_at_surface(&mut self, path: &mut Path<'a>, hit: &Hit, surface: &Surface) {
        let scene = self.tracer.scene;
        let wall = if surface.transmission == 0.0 {
            Wall::Open
        } else if scene.materials[hit.material].settings.thin_walled {
            Wall::Thin
        } else if scene.model(hit.spot.instance).is_solid {
            Wall::Solid
        } else {
            Wall::Open
        };
        self.bsdf
            .set_surface(hit, surface, path.min_roughness, wall);
        let plan = self.sheet.plan;
        if plan.has_aovs() {
            self.note_albedos(path);
            if path.depth == 0 && (plan.wants(Fact::Shadow) || plan.wants(Fact::DiffuseShadow)) {
                self.measure_shadow(path, hit);
                // That has replaced the BSDF with a white one.
                self.bsdf
                    .set_surface(hit, surface, path.min_roughness, wall);
            }
        }
        if path.depth - path.volume_depth >= self.tracer.settings.bounces {
            return;
        }
        path.sampler = path.sampler.at_stage(path.depth);
        if let Some(inward) = self.scatter(path, hit)
            && let Some(exit) = self.random_walk(path, hit, surface, inward)
        {
            self.bsdf.set_white(&exit);
            self.scatter(path, &exit);
        }
    }

    pub(super) fn scatter_in_volume(&mut self, path: &mut Path<'a>, at: &Hit, anisotropy: f32) {
        self.bsdf.set_phase(at, anisotropy);
        path.sampler = path.sampler.at_stage(path.depth);
        path.volume_depth += 1;
        self.scatter(path, at);
    }

    /// Adds to the light path expressions that end at an albedo here.
    fn note_albedos(&mut self, path: &Path) {
        for (event, albedo) in self.bsdf.albedos() {
            if albedo != Vec3A::ZERO {
                let state = self.sheet.plan.after(path.state, event);
                self.sheet
                    .add_to_paths(path.row, state, None, path.throughput * albedo);
            }
        }
    }

    /// Samples a light and the BSDF, and gives the path a new ray if it goes on. If the path dives
    /// below the surface instead, this returns its direction.
    #[inline]
    fn scatter(&mut self, path: &mut Path<'a>, hit: &Hit) -> Option<Vec3A> {
        let tracer = self.tracer;
        let [lobe_choice, roulette] = path.sampler.next_2d().to_array();
        let random = path.sampler.next_2d();
        // In this order the processor works on both at once, for sampling a light ends in branches
        // that it cannot predict.
        let sampled = self.bsdf.sample(lobe_choice, random);
        self.sample_direct_light(path, hit);
        let BsdfSample {
            direction,
            scattering,
        } = sampled?;
        path.throughput *= scattering.weight;
        if path.depth > 0 && scattering.is_straight() {
            self.pass_window(path, hit);
            return None;
        }
        path.state = self.sheet.plan.after(path.state, scattering.event);
        match scattering.event {
            Event::Subsurface => return Some(direction),
            Event::Transmission => path.eta_scale *= self.bsdf.eta_scale,
            _ => {}
        }
        // Russian roulette spares the first bounce, which matters most.
        if path.depth > 0 {
            let survival = (path.throughput.max_element() * path.eta_scale).min(1.0);
            if roulette >= survival {
                return None;
            }
            path.throughput /= survival;
        }
        let rule = tracer.scene.rule_at(hit);
        let spawned = self.spawn_ray(path, hit, direction, scattering.event.ray_type(), rule);
        path.ray = spawned.ray;
        path.media = spawned.media;
        path.from = hit.spot.instance;
        path.pdf = scattering.pdf;
        path.depth += 1;
        path.travelled = 0.0;
        path.layers = 0;
        // The wider the lobe that it scattered by, the more the surfaces after it may be blurred.
        let spread = scattering.pdf.max(1.0).sqrt().recip();
        let blur = 0.5 * spread * tracer.settings.caustic_blur;
        path.min_roughness = path.min_roughness.max(blur);
        self.live.push(path.row);
        if !tracer.is_plain {
            self.cast_along_ray(path, hit);
        }
        None
    }

    /// Lets a path go on through clear, thin glass. Shadow rays pass that too, so the path keeps the pdf
    /// and the origin by which MIS weighs it against them.
    fn pass_window(&mut self, path: &mut Path, hit: &Hit) {
        path.ray = path.ray.beyond(hit);
        path.media.cross(self.tracer.scene, hit);
        path.travelled += hit.distance;
        path.depth += 1;
        self.live.push(path.row);
    }

    /// A ray from just off the surface at a hit, on the side that `direction` points to.
    #[inline(always)]
    pub(super) fn spawn_ray(
        &self,
        path: &Path,
        hit: &Hit,
        direction: Vec3A,
        kind: RayTypes,
        rule: Rule,
    ) -> Spawned {
        let scene = self.tracer.scene;
        let side = direction.dot(hit.face_normal);
        let bias = if scene.has_tags {
            scene.model(hit.spot.instance).tag.bias
        } else {
            0.0
        };
        let mut media = path.media;
        if self.tracer.has_openings && side < 0.0 {
            media.cross(scene, hit);
        }
        let origin = hit.position + hit.face_normal * (hit.margin + bias).copysign(side);
        let ray = Ray {
            origin,
            direction,
            length: f32::MAX,
            time: hit.time,
            kind,
            rule,
        };
        Spawned { ray, media }
    }
}
