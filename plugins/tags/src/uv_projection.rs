use std::f32::consts::{PI, TAU};

use maquette::{mesh::names, prelude::*};

/// The shape that a texture is projected from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum Projection {
    /// Along Z, from the XY plane.
    #[default]
    Flat,
    /// Along whichever axis each face looks most.
    Cubic,
    /// Wrapped around Y, with the seam at the back.
    Cylindrical,
    /// The same, from pole to pole.
    Spherical,
}

/// Gives an object new UVs. They stay with the points when a deformer moves those.
#[derive(Plugin)]
#[plugin(id = "org.maquette.uv-projection", label = "UV projection")]
#[non_exhaustive]
pub struct UvProjection {
    /// The shape.
    pub projection: Projection,
    /// The object that places and turns the shape; without one, that of the tag.
    #[param(accepts = Objects)]
    pub space: Link,
    /// The length that one copy of the texture covers, where it does not wrap around.
    #[param(default = 1.0, min = 1e-6, unit = Length)]
    pub size: f32,
}

impl Tag for UvProjection {
    fn apply(&self, geometry: Geometry, cx: &Context) -> Result<Geometry> {
        let matrix = crate::into_space_of(self.space, cx)?;
        geometry.flattened(cx.limits()?)?.map_meshes(|mut mesh| {
            let (mut uvs, mut normal) = (Vec::with_capacity(mesh.corners().len()), Vec3::Z);
            let at = |&point: &u32| {
                matrix
                    .transform_point3(mesh.points()[point as usize].as_dvec3())
                    .as_vec3()
                    / self.size
            };
            for (face, points) in mesh.faces().enumerate() {
                if !mesh.face_flags(names::INNER_CONTOUR)(face) {
                    normal = (matrix.matrix3.inverse().transpose()
                        * mesh.face_normal(face).as_dvec3())
                    .as_vec3();
                }
                let points = Vec::from_iter(points.iter().map(at));
                let middle = points.iter().sum();
                uvs.extend(
                    points
                        .iter()
                        .map(|&point| self.projection.uv(point, middle, normal) + 0.5),
                );
            }
            mesh.remove_attribute(names::DPDU);
            mesh.remove_attribute(names::DPDV);
            Ok(mesh.with_uvs(uvs)?)
        })
    }
}

impl Projection {
    /// The UV of a point, from −0.5 to 0.5. Its face lies towards `middle` and looks along `normal`.
    fn uv(self, point: Vec3, middle: Vec3, normal: Vec3) -> Vec2 {
        let (reach, turn) = (point.x.hypot(point.z), |at: Vec3| at.x.atan2(at.z) / TAU);
        // A face stays in one piece across the seam, and a point on the axis goes with its face.
        let around = if reach <= 1e-6 * point.y.abs() {
            turn(middle)
        } else {
            turn(point) - (turn(point) - turn(middle)).round()
        };
        match (self, normal.abs().max_position()) {
            (Self::Flat, _) => point.truncate(),
            (Self::Cubic, 0) => vec2(-point.z * normal.x.signum(), point.y),
            (Self::Cubic, 1) => vec2(point.x, -point.z * normal.y.signum()),
            (Self::Cubic, _) => vec2(point.x * normal.z.signum(), point.y),
            (Self::Cylindrical, _) => vec2(around, point.y),
            (Self::Spherical, _) => vec2(around, point.y.atan2(reach) / PI),
        }
    }
}
