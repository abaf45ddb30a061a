//! Meshes that emit light.

use std::ops::Range;

use maquette::glam::{Vec2, Vec3A};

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

fn spot(instance: u32, triangle: usize, random: Vec2) -> Spot {
    let root = random.x.sqrt();
    Spot { instance, triangle: triangle as u32, u: root * (1.0 - random.y), v: root * random.y }
}

/// Twice the area of a triangle in the world, along the normal of the side on which it winds counter-clockwise;
/// and where the spot is.
#[inline]
fn across(scene: &Scene, spot: &Spot, time: f32) -> (Vec3A, Vec3A) {
    let ((model, triangle), [to_world, _]) = (scene.locate(spot), scene.matrices(spot.instance, time));
    let points @ [a, b, c] = model.points(triangle, time);
    let across = (to_world.matrix3 * (b - a)).cross(to_world.matrix3 * (c - a));
    (across * to_world.matrix3.determinant().signum(), to_world.transform_point3a(spot.blend(points)))
}

impl Glow {
    pub(super) fn new(scene: &Scene, model: &Model, time: f32) -> Option<Self> {
        const PROBES: u32 = 1024;
        if model.instances.is_empty() || !model.materials.iter().any(|&material| scene.materials[material].may_glow()) {
            return None;
        }
        let (first, triangles) = (model.instances.start, scene.triangles(model));
        let area = |triangle: usize| across(scene, &spot(first, triangle, Vec2::ZERO), time).0.length() / 2.0;
        let mut levels = Vec::new();
        for &material in model.materials.iter().filter(|&&material| scene.materials[material].shaded.contains(Parts::EMISSION)) {
            let own = (0..triangles.len()).map(|at| if model.material(&triangles[at]) == material { area(at) } else { 0.0 });
            let Some(areas) = Distribution::new(own) else { continue };
            let sequences = Sequences::new(16, 0);
            let probe = |index: u32| {
                let spot = spot(first, areas.pick((index as f32 + 0.5) / PROBES as f32).0, sequences.sampler(0, index).pair());
                scene.hit(spot, time, -across(scene, &spot, time).0.normalize_or(Vec3A::Y), 0.0)
            };
            let (mut hits, mut looks) = (Vec::from_iter((0..PROBES).map(probe)), Vec::new());
            scene.shade(&mut hits, Parts::EMISSION, &mut looks);
            levels.push((material, looks.iter().map(|look| rgb(look.emission).element_sum() / (3 * PROBES) as f32).sum()));
        }
        let weight = |at: usize| area(at) * Self::expected(&levels, scene, model.material(&triangles[at])).element_sum();
        let triangles = Distribution::new((0..triangles.len()).map(weight))?;
        Some(Self { instances: model.instances.clone(), strength: triangles.total as f32 * model.instances.len() as f32, triangles, levels })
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

    #[inline]
    pub(super) fn sample(&self, scene: &Scene, from: Vec3A, time: f32, pick: f32, random: Vec2) -> Option<Arrival> {
        let instance = (self.instances.start + (pick * self.instances.len() as f32) as u32).min(self.instances.end - 1);
        let (triangle, rest) = self.triangles.pick(random.x);
        let spot = spot(instance, triangle, Vec2::new(rest, random.y));
        let ((model, triangle), (across, point)) = (scene.locate(&spot), across(scene, &spot, time));
        let ((direction, distance), number) = ((point - from).normalize_and_length(), model.material(triangle));
        let (material, facing) = (&scene.materials[number], -direction.dot(across));
        if (facing > 0.0) == model.tag.invert_normals && !material.settings.two_sided_emission {
            return None;
        }
        let (density, radiance) = (self.chance(&spot) * 2.0 * distance * distance / facing.abs(), Self::expected(&self.levels, scene, number));
        let emitter = (material.shaded.contains(Parts::EMISSION) || material.has_openings).then_some((spot, radiance.max_element()));
        // The ray must end clear of the triangle, however it slants and however far from the origin that is.
        let margin = 8e-6 * point.abs().max_element() * (across.length() / facing.abs()).min(1e3);
        (density > 0.0 && density.is_finite()).then(|| Arrival { direction, distance: distance - margin, light: radiance / density, density, emitter })
    }

    /// With which [`sample`](Self::sample) picks a hit, from `distance` away.
    pub(super) fn density(&self, scene: &Scene, hit: &Hit, distance: f32) -> f32 {
        self.chance(&hit.spot) * 2.0 * distance * distance / hit.toward_viewer.dot(across(scene, &hit.spot, hit.time).0).abs()
    }

    fn chance(&self, spot: &Spot) -> f32 {
        self.triangles.chance(spot.triangle as usize) / self.instances.len() as f32
    }
}
