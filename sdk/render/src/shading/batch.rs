//! Points in the form that shaders are given them.

use maquette::{
    Samples,
    glam::{Mat2, Vec2, Vec3, Vec3A, Vec4},
};
use maquette_host::PreparedShader;

use crate::{
    failures::Failures,
    scene::{Hit, Scene, Spot},
};

#[derive(Default)]
pub(crate) struct Batch {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    footprints: Vec<f32>,
    pub(super) facings: Vec<f32>,
    pub(super) dpdu: Vec<Vec3>,
    pub(super) dpdv: Vec<Vec3>,
    /// Where the attributes of meshes are read; none for points that are on no surface.
    spots: Vec<Spot>,
}

impl Batch {
    pub(crate) fn of_hits<'h>(scene: &Scene, hits: impl Iterator<Item = &'h Hit>) -> Self {
        let mut batch = Self::default();
        for hit @ Hit { spot, time, .. } in hits {
            let ((model, triangle), [to_world, _]) =
                (scene.locate(spot), scene.matrices(spot.instance, *time));
            let (points @ [a, b, c], uvs @ [s, t, u]) = (
                model.points(triangle, *time),
                model
                    .uvs
                    .map_or([Vec2::ZERO; 3], |uvs| uvs.at_triangle(triangle)),
            );
            let area = (to_world.matrix3 * (b - a))
                .cross(to_world.matrix3 * (c - a))
                .length();
            let [dpdu, dpdv] = match model.tangents {
                Some(both) => both.map(|tangents| spot.blend(tangents.at_triangle(triangle))),
                None => tangents(points, uvs),
            };
            batch.positions.push(spot.blend(points).into());
            batch.normals.push(scene.local_normal(spot, *time).into());
            batch.uvs.push(spot.blend(uvs));
            batch.footprints.push(
                hit.width * ((t - s).perp_dot(u - s).abs() / area.max(f32::MIN_POSITIVE)).sqrt(),
            );
            batch.facings.push(hit.facing());
            batch.dpdu.push(dpdu);
            batch.dpdv.push(dpdv);
            batch.spots.push(*spot);
        }
        batch
    }

    /// Points that are on no surface.
    pub(crate) fn of_points(
        positions: Vec<Vec3>,
        normals: Vec<Vec3>,
        uvs: Vec<Vec2>,
        footprint: f32,
    ) -> Self {
        Self {
            footprints: vec![footprint; positions.len()],
            positions,
            normals,
            uvs,
            ..Self::default()
        }
    }

    /// What `run` gets from a shader; `None` if it fails. A shader that has failed is not called again.
    pub(crate) fn run<T>(
        &self,
        scene: &Scene,
        shader: &PreparedShader,
        run: impl FnOnce(&Samples) -> maquette_host::Result<T>,
    ) -> Option<T> {
        let failures: &Failures = scene.failures;
        if failures.has_failed(shader.id()) {
            return None;
        }
        let attribute = |name: &String| {
            let read = |spot: &Spot| {
                let (model, triangle) = scene.locate(spot);
                model.mesh.values(name).map_or(Vec4::ZERO, |values| {
                    spot.blend(values.at_triangle(triangle))
                })
            };
            Vec::from_iter(self.spots.iter().map(read))
        };
        let attributes = Vec::from_iter(shader.attributes().iter().map(attribute));
        let result = Samples::new(&self.positions, &self.normals, &self.uvs).and_then(|samples| {
            let mut samples = samples.with("footprint", &self.footprints)?;
            if !self.spots.is_empty() {
                samples = samples
                    .with("facing", &self.facings)?
                    .with("dpdu", &self.dpdu)?
                    .with("dpdv", &self.dpdv)?;
                for (name, values) in shader.attributes().iter().zip(&attributes) {
                    samples = samples.with(name, values)?;
                }
            }
            Ok(run(&samples)?)
        });
        result
            .map_err(|cause| failures.fail(shader.id(), cause))
            .ok()
    }
}

/// How the position on a triangle changes with U and with V.
pub(super) fn tangents([a, b, c]: [Vec3A; 3], [s, t, u]: [Vec2; 3]) -> [Vec3; 2] {
    let edges = Mat2::from_cols(t - s, u - s);
    if edges.determinant() == 0.0 {
        return [Vec3::ZERO; 2];
    }
    let along = |share: Vec2| {
        Some(Vec3::from((b - a) * share.x + (c - a) * share.y))
            .filter(|slope| slope.is_finite())
            .unwrap_or_default()
    };
    [along(edges.inverse().x_axis), along(edges.inverse().y_axis)]
}
