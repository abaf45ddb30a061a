//! [`MeshLight`]: a mesh that emits light. A triangle is picked by its power, and a point on it
//! uniformly.

use std::ops::Range;

use maquette::{
    RayTypes,
    glam::{Vec2, Vec3A},
};

use super::{LightSample, UnshadedEmitter};
use crate::{
    bsdf::rgb,
    distribution::Distribution,
    sampler::Sequences,
    scene::{Hit, Model, Scene, Spot},
    shading::Parts,
};

/// All instances of one model.
pub(super) struct MeshLight {
    instances: Range<u32>,
    triangles: Distribution,
    levels: Vec<Level>,
    pub strength: f32,
}

/// The mean emission of a material whose emission is shaded.
struct Level {
    material: u32,
    mean: f32,
}

/// A uniform point of a triangle, after Heitz, "A Low-Distortion Map Between Triangle and Square"
/// (2019).
#[inline]
fn sample_triangle(instance: u32, triangle: usize, random: Vec2) -> Spot {
    let [u, v] = (random - random.min_element() / 2.0).into();
    Spot {
        instance,
        triangle: triangle as u32,
        u,
        v,
    }
}

/// The area of a triangle of a model's first instance.
fn area(scene: &Scene, model: &Model, triangle: usize, time: f32) -> f32 {
    let spot = sample_triangle(model.instances.start, triangle, Vec2::ZERO);
    scene.facet(&spot, time).area
}

impl Level {
    /// Shades points all over the faces that have a material; `None` if those have no area.
    fn estimate(scene: &Scene, model: &Model, material: u32, time: f32) -> Option<Self> {
        const PROBES: u32 = 1024;
        let triangles = scene.triangles(model).iter().enumerate();
        let areas = Distribution::new(triangles.map(|(index, triangle)| {
            if model.material(triangle) == material {
                area(scene, model, index, time)
            } else {
                0.0
            }
        }))?;
        let sequences = Sequences::new(16, 0);
        let mut hits = Vec::with_capacity(PROBES as usize);
        for probe in 0..PROBES {
            let triangle = areas.sample((probe as f32 + 0.5) / PROBES as f32).index;
            let random = sequences.sampler(0, probe).next_2d();
            let spot = sample_triangle(model.instances.start, triangle, random);
            hits.push(scene.hit(spot, time, -scene.facet(&spot, time).outward, 0.0));
        }
        let mut surfaces = Vec::new();
        scene.shade(&mut hits, Parts::EMISSION, &mut surfaces);
        let mean = surfaces
            .iter()
            .map(|surface| rgb(surface.emission).element_sum() / (3 * PROBES) as f32)
            .sum();
        Some(Self { material, mean })
    }
}

/// The emission of a material, as far as it is known without shading.
#[inline]
fn expected_emission(levels: &[Level], scene: &Scene, number: u32) -> Vec3A {
    let material = &scene.materials[number];
    if !material.may_emit() {
        return Vec3A::ZERO;
    }
    match levels.iter().find(|level| level.material == number) {
        Some(level) => Vec3A::splat(level.mean),
        None => rgb(material.values.emission),
    }
}

/// The kinds of ray that can meet one side of an instance.
#[inline(always)]
fn seen_by(scene: &Scene, instance: u32, is_front: bool) -> RayTypes {
    if !scene.has_tags {
        return RayTypes::all();
    }
    let tag = scene.model(instance).tag;
    if is_front {
        tag.visibility
    } else {
        tag.visibility & tag.sidedness
    }
}

impl MeshLight {
    /// `None` if the model emits nothing.
    pub(super) fn new(scene: &Scene, model: &Model, time: f32) -> Option<Self> {
        let materials = model.materials.iter().copied();
        let may_emit = materials
            .clone()
            .any(|material| scene.materials[material].may_emit());
        if model.instances.is_empty() || !may_emit {
            return None;
        }
        let levels: Vec<Level> = materials
            .filter(|&material| scene.materials[material].shaded.contains(Parts::EMISSION))
            .filter_map(|material| Level::estimate(scene, model, material, time))
            .collect();
        let powers = scene
            .triangles(model)
            .iter()
            .enumerate()
            .map(|(index, triangle)| {
                let emission = expected_emission(&levels, scene, model.material(triangle));
                area(scene, model, index, time) * emission.element_sum()
            });
        let triangles = Distribution::new(powers)?;
        Some(Self {
            instances: model.instances.clone(),
            strength: triangles.total as f32 * model.instances.len() as f32,
            triangles,
            levels,
        })
    }

    /// `pick` chooses the instance, and `random` the triangle and the point on it.
    #[inline(always)]
    pub(super) fn sample(
        &self,
        scene: &Scene,
        at: &Hit,
        pick: f32,
        random: Vec2,
    ) -> Option<LightSample> {
        let instance = (self.instances.start + (pick * self.instances.len() as f32) as u32)
            .min(self.instances.end - 1);
        let triangle = self.triangles.sample(random.x);
        let spot = sample_triangle(
            instance,
            triangle.index,
            Vec2::new(triangle.remapped, random.y),
        );
        let facet = scene.facet(&spot, at.time);
        let material = &scene.materials[facet.material];
        let from = at.above();
        let point = facet.point(&spot);
        let height = (from - point).dot(facet.outward);
        let is_front = (height > 0.0) != facet.is_inverted;
        let emits_this_way = is_front || material.settings.two_sided_emission;
        if !emits_this_way || !scene.obeys(instance, scene.rule_at(at)) {
            return None;
        }
        let distance_squared = point.distance_squared(from);
        let distance = distance_squared.sqrt();
        // The pdf per solid angle is pmf × distance² / (area × cosine), and the cosine is height /
        // distance.
        let numerator = self.pmf(&spot) * distance_squared * distance;
        let denominator = facet.area * height.abs();
        let radiance = expected_emission(&self.levels, scene, facet.material);
        let needs_shading = material.shaded.contains(Parts::EMISSION) || material.has_openings;
        let emitter = UnshadedEmitter {
            spot,
            assumed: radiance.max_element(),
        };
        // The ray must end clear of the triangle, however it slants and however far from the origin
        // that is.
        let length = distance * (1.0 - (facet.margin / height.abs()).min(0.5));
        (numerator > 0.0 && denominator > 0.0).then(|| LightSample {
            direction: (point - from) / distance,
            distance: length,
            weight: radiance * (denominator / numerator),
            pdf: numerator / denominator,
            emitter: needs_shading.then_some(emitter),
            seen_by: seen_by(scene, instance, is_front),
        })
    }

    /// The pdf per solid angle with which [`sample`](Self::sample) picks a hit, from `distance`
    /// away.
    pub(super) fn pdf(&self, scene: &Scene, hit: &Hit, distance: f32) -> f32 {
        let area = scene.facet(&hit.spot, hit.time).area;
        let cosine = hit.toward_viewer.dot(hit.face_normal).abs();
        self.pmf(&hit.spot) * distance * distance / (area * cosine)
    }

    /// The probability of one triangle of one instance.
    fn pmf(&self, spot: &Spot) -> f32 {
        self.triangles.pmf(spot.triangle as usize) / self.instances.len() as f32
    }
}
