//! [`Batch`]: points in the form that shaders are given them, as a structure of arrays in object
//! space.

use maquette::{
    Samples,
    glam::{Mat2, Mat3A, Vec2, Vec3, Vec3A, Vec4},
};
use maquette_host::PreparedShader;

use crate::scene::{Hit, Scene, Spot};

#[derive(Default)]
pub(crate) struct Batch {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    pub uvs: Vec<Vec2>,
    /// The width in UV of the area that each sample stands for, which picks a mipmap level.
    footprints: Vec<f32>,
    pub(super) facings: Vec<f32>,
    pub(super) dpdu: Vec<Vec3>,
    pub(super) dpdv: Vec<Vec3>,
    /// Where the attributes of meshes are read; none for points that are on no surface.
    spots: Vec<Spot>,
    /// The area that each of those samples stands for, over twice the area of its triangle.
    coverages: Vec<f32>,
}

/// The width in a further set of UVs of the area that each sample stands for.
struct Footprints {
    channel: String,
    widths: Vec<f32>,
}

impl Batch {
    pub(crate) fn of_hits<'h>(scene: &Scene, hits: impl Iterator<Item = &'h Hit>) -> Self {
        let mut batch = Self::default();
        for hit in hits {
            batch.push_hit(scene, hit);
        }
        batch
    }

    #[inline]
    fn push_hit(&mut self, scene: &Scene, hit: &Hit) {
        let spot = &hit.spot;
        let (model, triangle) = scene.locate(spot);
        let points = model.points(triangle, hit.time);
        let uvs = model.corner_uvs(triangle);
        let stored = model.tangents.map(|stored| Tangents {
            dpdu: spot.interpolate(stored.dpdu.at_triangle(triangle)),
            dpdv: spot.interpolate(stored.dpdv.at_triangle(triangle)),
        });
        // A mesh that was merged from several has zeros where one of them had no tangents.
        let Tangents { dpdu, dpdv } = stored
            .filter(|stored| stored.dpdu != Vec3::ZERO)
            .unwrap_or_else(|| Tangents::of_triangle(points, uvs));
        let to_world = scene.to_world(spot.instance, hit.time).matrix3;
        let world_area = double_area(to_world, points).max(f32::MIN_POSITIVE);
        self.positions.push(spot.interpolate(points).into());
        self.normals.push(scene.local_normal(spot, hit.time).into());
        self.uvs.push(spot.interpolate(uvs));
        self.footprints
            .push(hit.width * (double_uv_area(uvs) / world_area).sqrt());
        self.coverages.push(hit.width * hit.width / world_area);
        self.facings.push(hit.facing());
        self.dpdu.push(dpdu);
        self.dpdv.push(dpdv);
        self.spots.push(*spot);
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

    /// What `run` gets from a shader; `None` if it fails. A shader that has failed is not called
    /// again.
    pub(crate) fn run<T>(
        &self,
        scene: &Scene,
        shader: &PreparedShader,
        run: impl FnOnce(&Samples) -> maquette_host::Result<T>,
    ) -> Option<T> {
        if scene.failures.has_failed(shader.id()) {
            return None;
        }
        let attributes: Vec<_> = shader
            .attributes()
            .iter()
            .map(|name| self.attribute(scene, name))
            .collect();
        let uv_sets = shader.attributes().iter();
        let further_footprints: Vec<_> = uv_sets
            .filter(|name| name.starts_with("uv."))
            .map(|name| self.footprints_in(scene, name))
            .collect();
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
                for Footprints { channel, widths } in &further_footprints {
                    samples = samples.with(channel, widths)?;
                }
            }
            Ok(run(&samples)?)
        });
        match result {
            Ok(value) => Some(value),
            Err(cause) => {
                scene.failures.fail(shader.id(), cause);
                None
            }
        }
    }

    /// The value of a mesh attribute at each point; zero on a mesh that does not have it.
    fn attribute(&self, scene: &Scene, name: &str) -> Vec<Vec4> {
        let values = self.spots.iter().map(|spot| {
            let (model, triangle) = scene.locate(spot);
            match model.mesh.values(name) {
                Some(values) => spot.interpolate(values.at_triangle(triangle)),
                None => Vec4::ZERO,
            }
        });
        values.collect()
    }

    fn footprints_in(&self, scene: &Scene, uv_set: &str) -> Footprints {
        let width = |(spot, coverage): (&Spot, &f32)| {
            let (model, triangle) = scene.locate(spot);
            let uvs = model.mesh.sampler::<Vec2>(uv_set);
            let area = uvs.map_or(0.0, |uvs| double_uv_area(uvs.at_triangle(triangle)));
            (area * coverage).sqrt()
        };
        Footprints {
            channel: format!("footprint.{uv_set}"),
            widths: self.spots.iter().zip(&self.coverages).map(width).collect(),
        }
    }
}

/// Twice the area of a triangle in the world.
#[inline]
fn double_area(to_world: Mat3A, [a, b, c]: [Vec3A; 3]) -> f32 {
    (to_world * (b - a)).cross(to_world * (c - a)).length()
}

/// Twice the area of a triangle in UV.
#[inline]
fn double_uv_area([a, b, c]: [Vec2; 3]) -> f32 {
    (b - a).perp_dot(c - a).abs()
}

/// How the position on a surface changes with U and with V.
#[derive(Default)]
pub(super) struct Tangents {
    pub dpdu: Vec3,
    pub dpdv: Vec3,
}

impl Tangents {
    /// They are zero where the UVs have no area.
    pub(super) fn of_triangle([a, b, c]: [Vec3A; 3], uvs: [Vec2; 3]) -> Self {
        let uv_edges = Mat2::from_cols(uvs[1] - uvs[0], uvs[2] - uvs[0]);
        if uv_edges.determinant() == 0.0 {
            return Self::default();
        }
        let along = |weights: Vec2| {
            let tangent = Vec3::from((b - a) * weights.x + (c - a) * weights.y);
            if tangent.is_finite() {
                tangent
            } else {
                Vec3::ZERO
            }
        };
        let inverse = uv_edges.inverse();
        Self {
            dpdu: along(inverse.x_axis),
            dpdv: along(inverse.y_axis),
        }
    }
}
