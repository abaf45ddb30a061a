//! Extending a path along its ray: what it runs into, what it passes through, and what that emits.

use maquette::{RayTypes, glam::Vec3A, graph::Surface};

use super::{MAX_LAYERS, Path, Tracer, Wave, mis_weight, volume::Passage};
use crate::{
    aov::{Fact, Source, Terminal},
    bsdf::rgb,
    light::LightHit,
    scene::{Hit, Intersection, Ray},
    shading::Parts,
};

impl Tracer<'_> {
    /// The lights along a camera ray that the camera is allowed to see.
    #[inline]
    fn seen_lights(&self, ray: &Ray) -> impl Iterator<Item = LightHit> {
        self.lights
            .intersect(ray.origin, ray.direction, ray.time)
            .filter(|hit| self.lights.is_seen(hit.light))
    }

    /// The nearest of those within `t_max`. It hides what is behind it.
    #[inline]
    fn nearest_seen_lamp(&self, ray: &Ray, t_max: f32) -> Option<LightHit> {
        self.seen_lights(ray)
            .filter(|hit| hit.distance < t_max)
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}

impl<'a> Wave<'a> {
    /// Follows a path's ray to the surface that was `found`, and adds that to `hits`, unless the
    /// path scatters in a volume or ends before it.
    #[inline]
    pub(super) fn advance(
        &mut self,
        path: &mut Path<'a>,
        found: Option<Intersection>,
        hits: &mut Vec<Hit>,
    ) {
        let tracer = self.tracer;
        let lights = tracer.lights;
        let ray = path.ray;
        self.sheet.add(path.row, Fact::Rays, Vec3A::ONE);
        let t_max = found.map_or(ray.length, |found| found.distance);
        let lamp = if path.depth == 0 && tracer.shows_lights {
            tracer.nearest_seen_lamp(&ray, t_max)
        } else {
            None
        };
        if !path.media.is_empty() {
            let length = lamp.map_or(t_max, |lamp| lamp.distance);
            if self.cross_media(path, length) == Passage::Ended {
                return;
            }
        }
        // The BSDF half of MIS. In a scene that is not plain, shadow rays have seen to it already.
        if path.depth > 0 && tracer.is_plain {
            for hit in lights.intersect(ray.origin, ray.direction, ray.time) {
                if found.is_none() || hit.distance < t_max {
                    let radiance = hit.radiance * mis_weight(path.pdf, hit.pdf);
                    self.add_light(path, lights.terminal(hit.light), radiance);
                }
            }
        }
        if let Some(lamp) = lamp {
            self.add_light(path, lights.terminal(lamp.light), lamp.radiance);
        } else if let Some(Intersection { spot, distance }) = found {
            let hit = tracer.scene.hit(spot, ray.time, ray.direction, distance);
            hits.push(Hit {
                owner: path.row,
                ..hit
            });
        } else if path.depth == 0 {
            self.show_background(path);
        }
    }

    /// Ends a camera ray that has met no surface, in front of the lights that are infinitely far
    /// away. Without any, the picture is transparent there.
    fn show_background(&mut self, path: &Path) {
        let tracer = self.tracer;
        let mut is_covered = false;
        for hit in tracer.seen_lights(&path.ray) {
            if hit.distance == f32::MAX {
                let terminal = tracer.lights.terminal(hit.light);
                let kind = if tracer.lights.is_sky(hit.light) {
                    Source::Background
                } else {
                    terminal.kind
                };
                self.add_light(path, Terminal { kind, ..terminal }, hit.radiance);
                is_covered = true;
            }
        }
        self.sheet.add(path.row, Fact::Opacity, -path.throughput);
        if !is_covered {
            self.let_through(path);
        }
    }

    /// Lets what is behind the picture show through, as far as the path's throughput allows.
    fn let_through(&mut self, path: &Path) {
        let transparency = path.throughput.element_sum() / 3.0;
        self.sheet.set_transparency(path.row, transparency);
    }

    /// Stochastic transparency: lets paths go straight on where a surface is not opaque, and drops
    /// their hits.
    pub(super) fn pass_through(
        &mut self,
        paths: &mut [Path],
        hits: &mut Vec<Hit>,
        surfaces: &mut Vec<Surface>,
    ) {
        let scene = self.tracer.scene;
        // The hits have no width yet, and a sharp edge is what a cutout is for.
        scene.shade(hits, Parts::OPACITY, surfaces);
        hits.retain_mut(|hit| {
            let path = &mut paths[hit.owner as usize];
            let opacity = scene.opacity(hit, surfaces);
            hit.surface = Hit::UNSHADED;
            let is_holdout = path.depth == 0
                && scene.materials[hit.material].has_volume()
                && scene.model(hit.spot.instance).tag.matte;
            let is_stopped = opacity >= 1.0
                || hit.is_spoilt
                || is_holdout
                || (opacity > 0.0 && path.sampler.next_2d().x < opacity);
            if is_stopped {
                return true;
            }
            path.ray = path.ray.beyond(hit);
            path.travelled += hit.distance;
            path.layers += 1;
            path.media.cross(scene, hit);
            if path.layers < MAX_LAYERS {
                self.live.push(path.row);
            }
            false
        });
    }

    /// Takes what a surface emits, and scatters the path there.
    #[inline]
    pub(super) fn arrive(&mut self, path: &mut Path<'a>, hit: &Hit, surface: &Surface) {
        let scene = self.tracer.scene;
        if hit.is_spoilt {
            self.sheet.spoil(path.row);
            return;
        }
        if path.depth == 0 && scene.model(hit.spot.instance).tag.matte {
            // A holdout cuts a hole into the picture.
            self.sheet.add(path.row, Fact::Opacity, -path.throughput);
            self.let_through(path);
            return;
        }
        let emission = rgb(surface.emission);
        if emission != Vec3A::ZERO
            && (hit.is_front || scene.materials[hit.material].settings.two_sided_emission)
        {
            self.add_emission(path, hit, emission);
        }
        if path.depth - path.volume_depth < self.tracer.settings.bounces || path.depth == 0 {
            self.scatter_at_surface(path, hit, surface);
        }
    }

    /// Adds what a surface emits, with its MIS weight if it could also have been sampled as a
    /// light.
    #[inline]
    fn add_emission(&mut self, path: &Path, hit: &Hit, emission: Vec3A) {
        let lights = self.tracer.lights;
        let mut weight = 1.0;
        if path.ray.kind != RayTypes::CAMERA
            && let Some(found) = lights.mesh_light_at(hit, emission, path.travelled + hit.distance)
        {
            let is_linked = lights.shines_on(found.light, path.from);
            weight = f32::from(is_linked) * mis_weight(path.pdf, found.pdf);
        }
        let terminal = lights.terminal_of(hit.spot.instance);
        self.add_light(path, terminal, emission * weight);
    }
}
