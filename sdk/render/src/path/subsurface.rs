//! Subsurface scattering, as a random walk inside the object.

use maquette::{RayTypes, glam::Vec3A, graph::Surface};

use super::{Path, Wave, volume::pick_channel};
use crate::{
    aov::Fact,
    bsdf::rgb,
    scene::{Hit, Ray, Rule},
    warp::uniform_sphere,
};

/// A walk that is still going after so many turns comes out where it went in.
const MAX_TURNS: u32 = 256;

/// The single-scattering albedo that gives a thick slab this albedo, by the fit to van de Hulst's
/// tables in Kulla and Conty, "Revisiting Physically Based Shading at Imageworks" (2017).
fn single_scattering_albedo(albedo: f32) -> f32 {
    let root = (9.59217 + 41.6808 * albedo + 17.7126 * albedo * albedo).sqrt();
    (1.0 - (4.09712 + 4.20863 * albedo - root).powi(2)).max(0.0)
}

impl Wave<'_> {
    /// Where a path that dives in at `entry` comes out, as seen from outside; `None` if it is
    /// absorbed.
    pub(super) fn random_walk(
        &mut self,
        path: &mut Path,
        entry: &Hit,
        surface: &Surface,
        inward: Vec3A,
    ) -> Option<Hit> {
        let scene = self.tracer.scene;
        let tag = scene.model(entry.spot.instance).tag;
        let color = rgb(surface.subsurface_color);
        let mean_free_path = rgb(surface.subsurface_radius) * surface.subsurface_scale;
        let can_find_exit = (tag.visibility & tag.sidedness).contains(RayTypes::SUBSURFACE);
        if !can_find_exit || mean_free_path.max_element() < 4.0 * entry.margin {
            // No walk is possible, so the surface is simply diffuse.
            path.throughput *= color;
            return Some(*entry);
        }
        let extinction = mean_free_path.max(Vec3A::splat(entry.margin)).recip();
        let albedo_per_turn = color.map(single_scattering_albedo);
        let origin = entry.position - entry.face_normal * entry.margin;
        let mut ray = Ray {
            origin,
            direction: inward,
            length: 0.0,
            time: entry.time,
            kind: RayTypes::SUBSURFACE,
            rule: Rule::Own(entry.spot.instance),
        };
        // Spectral MIS: one colour channel decides the whole walk. Weighing it by the balance
        // heuristic over all three keeps every weight below three.
        let channel_pmf = path.throughput / path.throughput.element_sum();
        let rate = extinction[pick_channel(channel_pmf, path.sampler.next_2d().x)];
        // For each channel, its pdf for the walk so far, over the mean of those pdfs.
        let mut likelihood = Vec3A::ONE;
        let mut albedo = Vec3A::ONE;
        let mut exit = *entry;
        for _ in 0..MAX_TURNS {
            let [flight, roulette] = path.sampler.next_2d().to_array();
            let turn = path.sampler.next_2d();
            ray.length = -(1.0 - flight).ln() / rate;
            self.sheet.add(path.row, Fact::Rays, Vec3A::ONE);
            let hit = scene.closest_hit(&ray, &mut self.stack);
            likelihood *= match hit {
                Some(hit) => (extinction * -hit.distance).exp(),
                None => (extinction * -ray.length).exp() * extinction,
            };
            likelihood /= likelihood.dot(channel_pmf);
            if let Some(hit) = hit {
                exit = Hit {
                    material: entry.material,
                    ..hit.reversed()
                };
                break;
            }
            albedo *= albedo_per_turn;
            let survival = (4.0 * (albedo * likelihood).max_element()).min(1.0);
            if roulette >= survival {
                return None;
            }
            albedo /= survival;
            ray.origin += ray.direction * ray.length;
            ray.direction = uniform_sphere(turn);
        }
        path.throughput *= albedo * likelihood;
        Some(Hit {
            toward_viewer: exit.normal,
            ..exit
        })
    }
}
