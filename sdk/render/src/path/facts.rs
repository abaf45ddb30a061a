//! The data AOVs, such as depth, normals and motion vectors, of the surface that the camera sees.

use std::time::Instant;

use maquette::{
    NodeId,
    glam::{Vec2, Vec3A},
};
use maquette_host::Snapshot;
use rustc_hash::FxHashMap;

use super::{Tracer, Wave};
use crate::{
    aov::Fact,
    bsdf::rgb,
    sampler::mix,
    scene::{Hit, Spot},
};

/// The facts that a hit tells.
const SURFACE_FACTS: [Fact; 6] = [
    Fact::Depth,
    Fact::Position,
    Fact::RestPosition,
    Fact::Normal,
    Fact::Id,
    Fact::Motion,
];

impl Wave<'_> {
    /// Fills the data AOVs, and those that shaders write, from the hits of camera rays. Holdouts
    /// have none.
    pub(super) fn note_first_hits<'h>(&mut self, hits: impl Iterator<Item = &'h Hit>) {
        let tracer = self.tracer;
        let scene = tracer.scene;
        let hits: Vec<Hit> = hits
            .filter(|hit| !scene.model(hit.spot.instance).tag.matte)
            .copied()
            .collect();
        for fact in SURFACE_FACTS {
            if self.sheet.plan.wants(fact) {
                for hit in &hits {
                    self.sheet.add(hit.owner, fact, tracer.fact(fact, hit));
                }
            }
        }
        if self.sheet.plan.has_written() {
            scene.write_aovs(&hits, &tracer.aov_shaders, |hit, name, color| {
                self.sheet.write(hit.owner, name, rgb(color));
            });
        }
    }

    /// The paths of a wave go on together, so its time is shared out by their rays.
    pub(super) fn share_time(&mut self, rows: u32, start: Instant) {
        let all_rays: Vec3A = (0..rows).map(|row| self.sheet.get(row, Fact::Rays)).sum();
        let seconds_per_ray = start.elapsed().as_secs_f32() / all_rays;
        for row in 0..rows {
            let rays = self.sheet.get(row, Fact::Rays);
            self.sheet.add(row, Fact::Seconds, rays * seconds_per_ray);
        }
    }
}

/// A number for each object, from its name and how many before it have the same. It is never zero,
/// and has the 24 bits that an `f32` holds exactly.
fn ids(scene: &Snapshot) -> FxHashMap<NodeId, f32> {
    let mut counts = FxHashMap::default();
    let mut ids = FxHashMap::default();
    for object in scene.objects() {
        let count = counts.entry(object.name()).or_insert(0);
        *count += 1;
        let hash = object
            .name()
            .bytes()
            .fold(mix(*count), |hash, byte| mix(hash ^ u64::from(byte)));
        ids.insert(object.id(), (hash % 0xFF_FFFF + 1) as f32);
    }
    ids
}

impl Tracer<'_> {
    /// One of the [`SURFACE_FACTS`].
    fn fact(&self, fact: Fact, hit: &Hit) -> Vec3A {
        let spot = &hit.spot;
        let (model, triangle) = self.scene.locate(spot);
        match fact {
            Fact::Depth => Vec3A::splat(self.camera.depth(hit.position, hit.time)),
            Fact::Position => (hit.position.as_dvec3() + self.camera.origin).as_vec3a(),
            Fact::RestPosition => match model.rest {
                Some(rest) => spot
                    .interpolate(rest.positions.at_triangle(triangle))
                    .into(),
                None => self.scene.local_position(spot, 0.0),
            },
            Fact::Normal => hit.normal,
            Fact::Id if model.tag.id > 0 => Vec3A::splat(model.tag.id as f32),
            Fact::Id => {
                let ids = self.ids.get_or_init(|| ids(self.scene.snapshot));
                Vec3A::splat(ids[&model.object.id()])
            }
            _ => self.motion_vector(spot),
        }
    }

    /// How many pixels a point moves to the right and upwards over the motion range.
    fn motion_vector(&self, spot: &Spot) -> Vec3A {
        let on_screen = |time| {
            let to_world = self.scene.to_world(spot.instance, time);
            let point = to_world.transform_point3a(self.scene.local_position(spot, time));
            self.camera.project(point, time)
        };
        let (Some(start), Some(end)) = (on_screen(0.0), on_screen(1.0)) else {
            return Vec3A::ZERO;
        };
        ((end - start) * Vec2::new(1.0, -1.0)).extend(0.0).into()
    }
}
