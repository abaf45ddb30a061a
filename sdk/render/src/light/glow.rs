//! Meshes that emit light.

use std::ops::Range;

use maquette::{
    RayTypes,
    glam::{Vec2, Vec3A},
};

use super::Arrival;
use crate::{
    bsdf::rgb,
    sampler::{Distribution, Sequences},
    scene::{Hit, Model, Scene, Spot},
    shading::Parts,
};

/// All instances of one model.
pub(super) struct Glow {
    instances: Range<u32>,
    triangles: Distribution,
    /// For each material with a shaded emission, the mean of that.
    levels: Vec<(u32, f32)>,
    pub strength: f32,
}

/// A point of a triangle, spread evenly by Heitz's map (2019), which needs no root.
#[inline]
fn spot(instance: u32, triangle: usize, random: Vec2) -> Spot {
    let [u, v] = (random - random.min_element() / 2.0).into();
    Spot {
        instance,
        triangle: triangle as u32,
        u,
        v,
    }
}

impl Glow {
    pub(super) fn new(scene: &Scene, model: &Model, time: f32) -> Option<Self> {
        const PROBES: u32 = 1024;
        if model.instances.is_empty()
            || !model
                .materials
                .iter()
                .any(|&material| scene.materials[material].may_glow())
        {
            return None;
        }
        let (first, triangles) = (model.instances.start, scene.triangles(model));
        let area = |triangle: usize| scene.facet(&spot(first, triangle, Vec2::ZERO), time).area;
        let mut levels = Vec::new();
        for &material in model
            .materials
            .iter()
            .filter(|&&material| scene.materials[material].shaded.contains(Parts::EMISSION))
        {
            let own = (0..triangles.len()).map(|at| {
                if model.material(&triangles[at]) == material {
                    area(at)
                } else {
                    0.0
                }
            });
            let Some(areas) = Distribution::new(own) else {
                continue;
            };
            let sequences = Sequences::new(16, 0);
            let probe = |index: u32| {
                let spot = spot(
                    first,
                    areas.pick((index as f32 + 0.5) / PROBES as f32).0,
                    sequences.sampler(0, index).pair(),
                );
                scene.hit(spot, time, -scene.facet(&spot, time).outward, 0.0)
            };
            let (mut hits, mut looks) = (Vec::from_iter((0..PROBES).map(probe)), Vec::new());
            scene.shade(&mut hits, Parts::EMISSION, &mut looks);
            levels.push((
                material,
                looks
                    .iter()
                    .map(|look| rgb(look.emission).element_sum() / (3 * PROBES) as f32)
                    .sum(),
            ));
        }
        let weight = |at: usize| {
            area(at) * Self::expected(&levels, scene, model.material(&triangles[at])).element_sum()
        };
        let triangles = Distribution::new((0..triangles.len()).map(weight))?;
        Some(Self {
            instances: model.instances.clone(),
            strength: triangles.total as f32 * model.instances.len() as f32,
            triangles,
            levels,
        })
    }

    /// The emission of a material, as far as it is known without shading.
    #[inline]
    fn expected(levels: &[(u32, f32)], scene: &Scene, number: u32) -> Vec3A {
        let material = &scene.materials[number];
        match levels.iter().find(|(known, _)| *known == number) {
            _ if !material.may_glow() => Vec3A::ZERO,
            Some(&(_, level)) => Vec3A::splat(level),
            None => rgb(material.values.emission),
        }
    }

    #[inline(always)]
    pub(super) fn sample(
        &self,
        scene: &Scene,
        at: &Hit,
        pick: f32,
        random: Vec2,
    ) -> Option<Arrival> {
        let (from, time) = (at.above(), at.time);
        let instance = (self.instances.start + (pick * self.instances.len() as f32) as u32)
            .min(self.instances.end - 1);
        let (triangle, rest) = self.triangles.pick(random.x);
        let spot = spot(instance, triangle, Vec2::new(rest, random.y));
        let facet = scene.facet(&spot, time);
        let (material, point) = (&scene.materials[facet.material], facet.point(&spot));
        let (square, height) = (
            point.distance_squared(from),
            (from - point).dot(facet.outward),
        );
        let is_front = (height > 0.0) != facet.is_inverted;
        if !(is_front || material.settings.two_sided_emission)
            || !scene.obeys(instance, scene.rule_at(at))
        {
            return None;
        }
        let tag = scene.has_tags.then(|| scene.model(instance).tag);
        let seen_by = tag.map_or(RayTypes::all(), |tag| {
            if is_front {
                tag.visibility
            } else {
                tag.visibility & tag.sidedness
            }
        });
        let (distance, radiance) = (
            square.sqrt(),
            Self::expected(&self.levels, scene, facet.material),
        );
        let [above, below] = [
            self.chance(&spot) * square * distance,
            facet.area * height.abs(),
        ];
        let emitter = (material.shaded.contains(Parts::EMISSION) || material.has_openings)
            .then_some((spot, radiance.max_element()));
        // The ray must end clear of the triangle, however it slants and however far from the origin that is.
        let length = distance * (1.0 - (facet.margin / height.abs()).min(0.5));
        (above > 0.0 && below > 0.0).then(|| Arrival {
            direction: (point - from) / distance,
            distance: length,
            light: radiance * (below / above),
            density: above / below,
            emitter,
            seen_by,
        })
    }

    /// With which [`sample`](Self::sample) picks a hit, from `distance` away.
    pub(super) fn density(&self, scene: &Scene, hit: &Hit, distance: f32) -> f32 {
        self.chance(&hit.spot) * distance * distance
            / (scene.facet(&hit.spot, hit.time).area * hit.toward_viewer.dot(hit.face_normal).abs())
    }

    fn chance(&self, spot: &Spot) -> f32 {
        self.triangles.chance(spot.triangle as usize) / self.instances.len() as f32
    }
}
