//! What the AOVs of data say of the surface that the camera sees.

use std::time::Instant;

use maquette::{
    NodeId,
    glam::{Vec2, Vec3A},
};
use maquette_host::Snapshot;
use rustc_hash::FxHashMap;

use super::{Tracer, Wave};
use crate::{aov::Fact, bsdf::rgb, sampler::mix, scene::Hit};

impl Wave<'_> {
    pub(super) fn note_first_hits<'h>(&mut self, hits: impl Iterator<Item = &'h Hit>) {
        let (tracer, plan) = (self.tracer, self.sheet.plan);
        let hits = Vec::from_iter(
            hits.filter(|hit| !tracer.scene.model(hit.spot.instance).tag.matte)
                .copied(),
        );
        for fact in [
            Fact::Depth,
            Fact::Position,
            Fact::RestPosition,
            Fact::Normal,
            Fact::Id,
            Fact::Motion,
        ] {
            hits.iter()
                .filter(|_| plan.wants(fact))
                .for_each(|hit| self.sheet.add(hit.owner, fact, tracer.fact(fact, hit)));
        }
        if plan.has_written() {
            tracer
                .scene
                .write_aovs(&hits, &tracer.aov_shaders, |hit, name, color| {
                    self.sheet.write(hit.owner, name, rgb(color))
                });
        }
    }

    /// The paths of a wave go on together, so its time is shared out by their rays.
    pub(super) fn share_time(&mut self, rows: u32, start: Instant) {
        let rays = Vec::from_iter((0..rows).map(|row| self.sheet.get(row, Fact::Rays)));
        let each = start.elapsed().as_secs_f32() / rays.iter().sum::<Vec3A>();
        (0..rows)
            .zip(rays)
            .for_each(|(row, rays)| self.sheet.add(row, Fact::Seconds, rays * each));
    }
}

/// A number for each object, from its name and how many before it have the same. It is never zero,
/// and has the 24 bits that an `f32` holds exactly.
fn ids(scene: &Snapshot) -> FxHashMap<NodeId, f32> {
    let mut counts = FxHashMap::default();
    let numbered = scene.objects().map(|object| {
        let count = *counts
            .entry(object.name())
            .and_modify(|count| *count += 1)
            .or_insert(1);
        let hash = object
            .name()
            .bytes()
            .fold(mix(count), |hash, byte| mix(hash ^ u64::from(byte)));
        (object.id(), (hash % 0xFF_FFFF + 1) as f32)
    });
    numbered.collect()
}

impl Tracer<'_> {
    fn fact(&self, fact: Fact, hit @ Hit { spot, time, .. }: &Hit) -> Vec3A {
        let (scene, (model, triangle)) = (self.scene, self.scene.locate(spot));
        match fact {
            Fact::Depth => Vec3A::splat(self.camera.depth(hit.position, *time)),
            Fact::Position => (hit.position.as_dvec3() + self.camera.origin).as_vec3a(),
            Fact::RestPosition => model.rest.map_or_else(
                || scene.local_position(spot, 0.0),
                |[points, _]| spot.blend(points.at_triangle(triangle)).into(),
            ),
            Fact::Normal => hit.normal,
            Fact::Id if model.tag.id > 0 => Vec3A::splat(model.tag.id as f32),
            Fact::Id => {
                Vec3A::splat(self.ids.get_or_init(|| ids(scene.snapshot))[&model.object.id()])
            }
            _ => {
                let at = |time| {
                    self.camera.project(
                        scene.matrices(spot.instance, time)[0]
                            .transform_point3a(scene.local_position(spot, time)),
                        time,
                    )
                };
                at(0.0).zip(at(1.0)).map_or(Vec3A::ZERO, |(start, end)| {
                    ((end - start) * Vec2::new(1.0, -1.0)).extend(0.0).into()
                })
            }
        }
    }
}
