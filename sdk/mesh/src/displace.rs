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
        let Displacement {
            space,
            height,
            zero,
        } = *displacement;
        self.deformed(|mesh| {
            let normals = mesh.point_normals();
            let frames = if space == DisplacementSpace::Tangent {
                mesh.point_frames(&normals)?
            } else {
                Vec::new()
            };
            let offset = |index: usize| match (space, (values[index] - zero) * height) {
                (DisplacementSpace::Normal, amount) => {
                    normals[index] * (amount.element_sum() / 3.0)
                }
                (DisplacementSpace::Object, amount) => amount,
                (DisplacementSpace::Tangent, amount) => frames[index] * amount,
            };
            Ok(Vec::from_iter(
                mesh.points
                    .iter()
                    .enumerate()
                    .map(|(index, point)| point + offset(index)),
            ))
        })
    }

    /// The mesh with its points where `moved` puts them, which is asked once for each motion key.
    /// Normals are made anew, smooth wherever they were, as are tangents.
    pub fn deformed<E: From<MeshError>>(
        mut self,
        mut moved: impl FnMut(&Self) -> Result<Vec<Vec3>, E>,
    ) -> Result<Self, E> {
        let at_key = |points| {
            let mut mesh = Self {
                points,
                ..self.clone()
            };
            mesh.remove_attribute(names::DPDU);
            moved(&mesh)
        };
        let later = self
            .motion_keys()
            .into_iter()
            .skip(1)
            .map(at_key)
            .collect::<Result<Vec<_>, E>>()?;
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

    /// The frame of each point's last corner, which is also the one that gives the point its UV.
    fn point_frames(&self, normals: &[Vec3]) -> Result<Vec<Mat3>, MeshError> {
        let mesh = if self.attribute(names::DPDU).is_some() {
            self.clone()
        } else {
            self.clone().with_tangents()?
        };
        let [dpdu, dpdv] = [names::DPDU, names::DPDV].map(|name| mesh.at_points::<Vec3>(name));
        let frame = |(index, &normal): (usize, &Vec3)| {
            let u = dpdu[index]
                .reject_from_normalized(normal)
                .normalize_or(normal.any_orthonormal_vector());
            let v = normal.cross(u);
            Mat3::from_cols(u, if v.dot(dpdv[index]) < 0.0 { -v } else { v }, normal)
        };
        Ok(normals.iter().enumerate().map(frame).collect())
    }
}
