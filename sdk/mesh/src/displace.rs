//! Moving the points of a mesh, by a [`Displacement`] or by any function, and renewing its normals.

use glam::{Mat3, Vec3};

use crate::{MeshError, PolyMesh, names};

/// What the three numbers that displace a point mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum DisplacementSpace {
    /// Their mean is a distance along the normal.
    #[default]
    Normal,
    /// They are X, Y and Z of the mesh's space.
    Object,
    /// They are distances along U, along V and along the normal. The mesh needs UVs.
    Tangent,
}

/// How a shader's values move points: by `(value − zero) × height`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Displacement {
    /// What the numbers mean.
    pub space: DisplacementSpace,
    /// How far a difference of one moves a point.
    pub height: f32,
    /// The value that leaves a point where it is.
    pub zero: f32,
}

impl Displacement {
    /// A displacement whose zero is zero.
    pub fn new(space: DisplacementSpace, height: f32) -> Self {
        Self {
            space,
            height,
            zero: 0.0,
        }
    }
}

impl PolyMesh {
    /// The mesh with each point moved by its one value. Seams and creases stay closed, because a
    /// point has one direction too. Normals are made anew, smooth wherever they were, as are tangents.
    pub fn displaced(
        self,
        values: &[Vec3],
        displacement: &Displacement,
    ) -> Result<Self, MeshError> {
        if values.len() != self.points.len() {
            return Err(MeshError::PointCount {
                expected: self.points.len(),
                found: values.len(),
            });
        }
        self.deformed(|mesh| mesh.displaced_points(values, displacement))
    }

    /// The mesh with its points where `moved` puts them, which is asked once for each motion key.
    /// Normals are made anew, smooth wherever they were, as are tangents.
    pub fn deformed<E: From<MeshError>>(
        mut self,
        mut moved: impl FnMut(&Self) -> Result<Vec<Vec3>, E>,
    ) -> Result<Self, E> {
        let mut later = Vec::new();
        for points in self.motion_keys().into_iter().skip(1) {
            let mut at_key = Self {
                points,
                ..self.clone()
            };
            // The stored tangents are those of the first key.
            at_key.remove_attribute(names::DPDU);
            later.push(moved(&at_key)?);
        }
        let points = moved(&self)?;
        if later.is_empty() && points == *self.points {
            return Ok(self);
        }
        self.set_points(points)?;
        self = self.with_motion_keys(later)?;
        self.renew_normals();
        if self.attribute(names::DPDU).is_some() && self.uvs().is_some() {
            Ok(self.with_tangents()?)
        } else {
            Ok(self)
        }
    }

    fn displaced_points(
        &self,
        values: &[Vec3],
        displacement: &Displacement,
    ) -> Result<Vec<Vec3>, MeshError> {
        let normals = self.point_normals();
        let frames = match displacement.space {
            DisplacementSpace::Tangent => self.point_frames(&normals)?,
            DisplacementSpace::Normal | DisplacementSpace::Object => Vec::new(),
        };
        let offset = |index: usize| {
            let amount = (values[index] - displacement.zero) * displacement.height;
            match displacement.space {
                DisplacementSpace::Normal => normals[index] * (amount.element_sum() / 3.0),
                DisplacementSpace::Object => amount,
                DisplacementSpace::Tangent => frames[index] * amount,
            }
        };
        let points = self.points.iter().enumerate();
        Ok(points.map(|(index, point)| point + offset(index)).collect())
    }

    /// The tangent frame of each point's last corner, which is also the one that gives the point its UV.
    fn point_frames(&self, normals: &[Vec3]) -> Result<Vec<Mat3>, MeshError> {
        let mesh = if self.attribute(names::DPDU).is_some() {
            self.clone()
        } else {
            self.clone().with_tangents()?
        };
        let dpdu = mesh.at_points::<Vec3>(names::DPDU);
        let dpdv = mesh.at_points::<Vec3>(names::DPDV);
        let normals = normals.iter().enumerate();
        Ok(normals
            .map(|(point, &normal)| tangent_frame(normal, dpdu[point], dpdv[point]))
            .collect())
    }
}

/// The orthonormal tangent, bitangent and normal. Where the UVs are mirrored, so is the frame.
fn tangent_frame(normal: Vec3, dpdu: Vec3, dpdv: Vec3) -> Mat3 {
    let tangent = dpdu
        .reject_from_normalized(normal)
        .normalize_or(normal.any_orthonormal_vector());
    let bitangent = normal.cross(tangent);
    let is_mirrored = bitangent.dot(dpdv) < 0.0;
    Mat3::from_cols(
        tangent,
        if is_mirrored { -bitangent } else { bitangent },
        normal,
    )
}
