//! Autobump: the normals of the exactly displaced surface, which has more detail than its mesh.
//!
//! The displacement is sampled at each hit and a small step along two edges of its triangle, and
//! the normal follows from those finite differences.

use maquette::{
    glam::{Vec3, Vec3A},
    graph::Root,
    image::Color,
    mesh::DisplacementSpace,
};

use super::{Batch, Material, batch::Tangents};
use crate::scene::{Hit, Model, RestPose, Scene, Spot};

/// The share of a triangle's edge over which a slope is measured.
const STEP: f32 = 1.0 / 64.0;
/// The points at which the displacement is sampled for each hit.
const PROBES: usize = 3;

/// A hit, and the points one step along each of the two edges from the first corner of its
/// triangle.
fn probes(hit: Hit) -> [Hit; PROBES] {
    [(0.0, 0.0), (STEP, 0.0), (0.0, STEP)].map(|(du, dv)| Hit {
        spot: Spot {
            u: hit.spot.u + du,
            v: hit.spot.v + dv,
            ..hit.spot
        },
        width: 0.0,
        ..hit
    })
}

/// The offset in object space that an amount of displacement stands for, at one point of a batch.
fn to_object_space(amount: Vec3, space: DisplacementSpace, batch: &Batch, index: usize) -> Vec3 {
    let normal = batch.normals[index];
    match space {
        DisplacementSpace::Object => amount,
        DisplacementSpace::Tangent => {
            let tangent = batch.dpdu[index]
                .reject_from_normalized(normal)
                .normalize_or(normal.any_orthonormal_vector());
            let across = normal.cross(tangent);
            let bitangent = across * 1f32.copysign(across.dot(batch.dpdv[index]));
            tangent * amount.x + bitangent * amount.y + normal * amount.z
        }
        _ => normal * amount.element_sum() / 3.0,
    }
}

impl Scene<'_> {
    /// Turns the normals of a group of hits that all have one model, which is displaced, and one
    /// material.
    pub(super) fn autobump(&self, hits: &mut [Hit], group: &[usize]) {
        let model = self.model(hits[group[0]].spot.instance);
        let material = &self.materials[hits[group[0]].material];
        let Some(rest) = model.rest else {
            return;
        };
        let probes: Vec<Hit> = group
            .iter()
            .flat_map(|&index| probes(hits[index]))
            .collect();
        let batch = self.batch_at_rest(&probes, rest);
        let offsets = self.displacements(&batch, model, material);
        for (&index, here) in group.iter().zip((0..).step_by(PROBES)) {
            let (_, triangle) = self.locate(&hits[index].spot);
            let [a, b, c] = rest.positions.at_triangle(triangle);
            // The step goes along the smooth surface and not the flat face, which would show.
            let displaced_tangent = |edge: Vec3, there: usize| {
                let step = (edge * STEP).reject_from_normalized(batch.normals[here]);
                (step + offsets[there] - offsets[here]).normalize_or_zero()
            };
            let mut normal =
                displaced_tangent(b - a, here + 1).cross(displaced_tangent(c - a, here + 2));
            if model.tag.invert_normals {
                normal = -normal;
            }
            self.set_local_normal(&mut hits[index], normal.into());
        }
    }

    /// The points as they were before displacement, which is how displacement shaders saw them.
    fn batch_at_rest(&self, probes: &[Hit], rest: RestPose) -> Batch {
        let mut batch = Batch::of_hits(self, probes.iter());
        for (index, Hit { spot, .. }) in probes.iter().enumerate() {
            let (model, triangle) = self.locate(spot);
            let points = rest.positions.at_triangle(triangle);
            let normal = spot.interpolate(rest.normals.at_triangle(triangle));
            let tangents =
                Tangents::of_triangle(points.map(Vec3A::from), model.corner_uvs(triangle));
            batch.positions[index] = spot.interpolate(points);
            batch.normals[index] = normal.normalize_or(Vec3::Y);
            batch.dpdu[index] = tangents.dpdu;
            batch.dpdv[index] = tangents.dpdv;
        }
        batch
    }

    /// How far each point is moved by the material's network and the tag's shader together.
    fn displacements(&self, batch: &Batch, model: &Model, material: &Material) -> Vec<Vec3> {
        let mut offsets = vec![Vec3::ZERO; batch.positions.len()];
        if let Some(network) = material.network {
            let parts = batch.run(self, network, |samples| {
                network.sample_parts(Root::Displacement.name(), samples)
            });
            let parts = parts.unwrap_or_default();
            for (offset, color) in offsets.iter_mut().zip(parts.iter().flatten()) {
                *offset = color.to_vec3();
            }
        }
        let displacement = model.tag.displacement;
        if let Some(id) = displacement.shader.0
            && let Some(shader) = self.snapshot.shader(id)
        {
            let mut colors = vec![Color::BLACK; offsets.len()];
            batch.run(self, shader, |samples| shader.sample(samples, &mut colors));
            for (index, color) in colors.iter().enumerate() {
                let amount = (color.to_vec3() - displacement.zero) * displacement.height;
                offsets[index] += to_object_space(amount, displacement.space, batch, index);
            }
        }
        offsets
    }
}
