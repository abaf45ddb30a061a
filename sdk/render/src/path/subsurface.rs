//! Subsurface scattering, as a random walk inside the object.

use maquette::{RayTypes, glam::Vec3A, graph::Surface};

use super::{Path, Wave, media::pick_channel};
use crate::{
    aov::Fact,
    bsdf::rgb,
    sampler::on_sphere,
    scene::{Hit, Ray, Rule},
};

/// A walk that is still going after so many turns comes out where it went in.
const MAX_TURNS: u32 = 256;

/// The share that each turn must keep for a thick slab to have an albedo, by the fit to van de Hulst's
/// tables in Kulla and Conty, "Revisiting Physically Based Shading at Imageworks" (2017).
fn single_albedo(albedo: f32) -> f32 {
    (1.0 - (4.09712 + 4.20863 * albedo
        - (9.59217 + 41.6808 * albedo + 17.7126 * albedo * albedo).sqrt())
    .powi(2))
    .max(0.0)
}

impl Wave<'_> {
    /// Where a path that dives in at `entry` comes out, as seen from outside; `None` if it is absorbed.
    pub(super) fn walk_below(
        &mut self,
        path: &mut Path,
        entry: &Hit,
        look: &Surface,
        inward: Vec3A,
    ) -> Option<Hit> {
        let (scene, color) = (self.tracer.scene, rgb(look.subsurface_color));
        let (tag, radius) = (
            scene.model(entry.spot.instance).tag,
            rgb(look.subsurface_radius) * look.subsurface_scale,
        );
        if !(tag.visibility & tag.sidedness).contains(RayTypes::SUBSURFACE)
            || radius.max_element() < 4.0 * entry.margin
        {
            path.throughput *= color;
            return Some(*entry);
        }
        let (extinction, kept) = (
            radius.max(Vec3A::splat(entry.margin)).recip(),
            color.map(single_albedo),
        );
        let origin = entry.position - entry.face_normal * entry.margin;
        let mut ray = Ray {
            origin,
            direction: inward,
            length: 0.0,
            time: entry.time,
            kind: RayTypes::SUBSURFACE,
            rule: Rule::Own(entry.spot.instance),
        };
        // One channel decides the whole walk. Weighing it by how likely each would have made it keeps every weight below three.
        let start = path.throughput / path.throughput.element_sum();
        let rate = extinction[pick_channel(start, path.sampler.pair().x)];
        let (mut likelihood, mut albedo) = (Vec3A::ONE, Vec3A::ONE);
        let mut exit = *entry;
        for _ in 0..MAX_TURNS {
            let (random, turn) = (path.sampler.pair(), path.sampler.pair());
            ray.length = -(1.0 - random.x).ln() / rate;
            self.sheet.add(path.row, Fact::Rays, Vec3A::ONE);
            let hit = scene.nearest(&ray, &mut self.stack);
            likelihood *= (extinction * -hit.map_or(ray.length, |hit| hit.distance)).exp()
                * if hit.is_some() {
                    Vec3A::ONE
                } else {
                    extinction
                };
            likelihood /= likelihood.dot(start);
            if let Some(hit) = hit {
                exit = Hit {
                    material: entry.material,
                    ..hit.reversed()
                };
                break;
            }
            albedo *= kept;
            let survival = (4.0 * (albedo * likelihood).max_element()).min(1.0);
            if random.y >= survival {
                return None;
            }
            (albedo, ray.origin) = (albedo / survival, ray.origin + ray.direction * ray.length);
            ray.direction = on_sphere(turn.x, 1.0 - 2.0 * turn.y);
        }
        path.throughput *= albedo * likelihood;
        Some(Hit {
            toward_viewer: exit.normal,
            ..exit
        })
    }
}
