//! Normals of the exactly displaced surface, which has more detail than its mesh.

use maquette::{
    glam::{Vec2, Vec3, Vec3A},
    graph::Root,
    image::Color,
    mesh::DisplacementSpace,
};

use super::{Batch, batch::tangents};
use crate::scene::{Hit, Scene, Spot};

/// The share of a triangle's edge over which a slope is measured.
const STEP: f32 = 1.0 / 64.0;

impl Scene<'_> {
    /// Turns the normals of hits that all have one model, which is displaced, and one material.
    pub(super) fn autobump(&self, hits: &mut [Hit], group: &[usize]) {
        let (model, material) = (
            self.model(hits[group[0]].spot.instance),
            &self.materials[hits[group[0]].material],
        );
        let Some([positions, normals]) = model.rest else {
            return;
        };
        let around = |&index: &usize| {
            let hit @ Hit { spot, .. } = hits[index];
            [(0.0, 0.0), (STEP, 0.0), (0.0, STEP)].map(|(u, v)| Hit {
                spot: Spot {
                    u: spot.u + u,
                    v: spot.v + v,
                    ..spot
                },
                width: 0.0,
                ..hit
            })
        };
        let probes = Vec::from_iter(group.iter().flat_map(around));
        let mut batch = Batch::of_hits(self, probes.iter());
        for (index, Hit { spot, .. }) in probes.iter().enumerate() {
            let triangle = self.locate(spot).1;
            let (points, uvs) = (
                positions.at_triangle(triangle),
                model
                    .uvs
                    .map_or([Vec2::ZERO; 3], |uvs| uvs.at_triangle(triangle)),
            );
            batch.positions[index] = spot.blend(points);
            batch.normals[index] = spot
                .blend(normals.at_triangle(triangle))
                .normalize_or(Vec3::Y);
            [batch.dpdu[index], batch.dpdv[index]] = tangents(points.map(Vec3A::from), uvs);
        }

        let mut offsets = vec![Vec3::ZERO; probes.len()];
        if let Some(network) = material.network {
            let moved = batch.run(self, network, |samples| {
                network.sample_parts(Root::Displacement.name(), samples)
            });
            offsets
                .iter_mut()
                .zip(moved.iter().flatten().flatten())
                .for_each(|(offset, color)| *offset = color.to_vec3());
        }
        let displacement = model.tag.displacement;
        if let Some(shader) = displacement
            .shader
            .0
            .and_then(|id| self.snapshot.shader(id))
        {
            let mut colors = vec![Color::BLACK; probes.len()];
            batch.run(self, shader, |samples| shader.sample(samples, &mut colors));
            for (index, color) in colors.iter().enumerate() {
                let (amount, normal) = (
                    (color.to_vec3() - displacement.zero) * displacement.height,
                    batch.normals[index],
                );
                offsets[index] += match displacement.space {
                    DisplacementSpace::Object => amount,
                    DisplacementSpace::Tangent => {
                        let u = batch.dpdu[index]
                            .reject_from_normalized(normal)
                            .normalize_or(normal.any_orthonormal_vector());
                        let v =
                            normal.cross(u) * 1f32.copysign(normal.cross(u).dot(batch.dpdv[index]));
                        u * amount.x + v * amount.y + normal * amount.z
                    }
                    _ => normal * amount.element_sum() / 3.0,
                };
            }
        }
        for (&index, here) in group.iter().zip((0..).step_by(3)) {
            let (normal, [a, b, c]) = (
                batch.normals[here],
                positions.at_triangle(self.locate(&hits[index].spot).1),
            );
            // Along the smooth surface and not the flat face, which would show.
            let along = |edge: Vec3, there: usize| {
                ((edge * STEP).reject_from_normalized(normal) + offsets[there] - offsets[here])
                    .normalize_or_zero()
            };
            let bumped = along(b - a, here + 1).cross(along(c - a, here + 2));
            self.set_local_normal(
                &mut hits[index],
                (if model.tag.invert_normals {
                    -bumped
                } else {
                    bumped
                })
                .into(),
            );
        }
    }
}
