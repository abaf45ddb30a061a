//! The UV Projection tag: planar, box, cylindrical and spherical mapping.
//!
//! The UVs are face-varying, one for each corner, so that a seam splits no point.

use std::f32::consts::{PI, TAU};

use maquette::{mesh::names, prelude::*};

use crate::space::into_space_of;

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
        let matrix = into_space_of(self.space, cx)?;
        geometry.flattened(cx.limits()?)?.map_meshes(|mut mesh| {
            let uvs = self.project(&mesh, &matrix);
            // These derivatives were along the old UVs.
            mesh.remove_attribute(names::DPDU);
            mesh.remove_attribute(names::DPDV);
            Ok(mesh.with_uvs(uvs)?)
        })
    }
}

impl UvProjection {
    /// The UV of each corner. `matrix` takes the mesh into the space of the projection.
    fn project(&self, mesh: &PolyMesh, matrix: &DAffine3) -> Vec<Vec2> {
        let normal_matrix = matrix.matrix3.inverse().transpose();
        let is_hole = mesh.face_flags(names::INNER_CONTOUR);
        let position_of = |&point: &u32| {
            let position = mesh.points()[point as usize].as_dvec3();
            matrix.transform_point3(position).as_vec3() / self.size
        };

        let mut uvs = Vec::with_capacity(mesh.corners().len());
        let mut normal = Vec3::Z;
        for (face, points) in mesh.faces().enumerate() {
            // A hole follows the face that it is cut from, and keeps the normal of that face.
            if !is_hole(face) {
                normal = (normal_matrix * mesh.face_normal(face).as_dvec3()).as_vec3();
            }
            let positions: Vec<Vec3> = points.iter().map(position_of).collect();
            let middle = positions.iter().sum();
            for position in positions {
                uvs.push(self.projection.uv(position, middle, normal) + 0.5);
            }
        }
        uvs
    }
}

impl Projection {
    /// The UV of a point, from −0.5 to 0.5. Its face lies towards `middle` and looks along `normal`.
    fn uv(self, point: Vec3, middle: Vec3, normal: Vec3) -> Vec2 {
        let radius = point.x.hypot(point.z);
        let turn = |at: Vec3| at.x.atan2(at.z) / TAU;
        // A face stays in one piece across the seam, and a point on the axis goes with its face.
        let around = if radius <= 1e-6 * point.y.abs() {
            turn(middle)
        } else {
            turn(point) - (turn(point) - turn(middle)).round()
        };
        match self {
            Self::Flat => point.truncate(),
            Self::Cubic => match normal.abs().max_position() {
                0 => vec2(-point.z * normal.x.signum(), point.y),
                1 => vec2(point.x, -point.z * normal.y.signum()),
                _ => vec2(point.x * normal.z.signum(), point.y),
            },
            Self::Cylindrical => vec2(around, point.y),
            Self::Spherical => vec2(around, point.y.atan2(radius) / PI),
        }
    }
}
