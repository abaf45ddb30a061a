//! The [`PolyMesh`] itself: its arrays, its attributes, and the checks that keep it valid.
//!
//! A *point* is a vertex. A *corner* is one face's use of a point, also called a face-vertex.
//! The operations on a mesh are in modules of their own.

use std::ops::Range;

use glam::{Vec2, Vec3};
use maquette_buffer::{Buffer, Element};

use crate::{
    Attribute, Domain, MeshError, Sampler, SubdivisionRules, attributes::Attributes, names,
};

/// A mesh of polygons with any number of sides. Front faces wind counter-clockwise.
///
/// A `PolyMesh` is always valid: its points are finite, its faces have at least three corners,
/// and every index is in range. Clones share their buffers.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "PolygonObject")]
pub struct PolyMesh {
    pub(crate) points: Buffer<Vec3>,
    pub(crate) offsets: Buffer<u32>,
    pub(crate) corners: Buffer<u32>,
    pub(crate) attributes: Attributes,
    pub(crate) rules: SubdivisionRules,
}

impl PolyMesh {
    /// A mesh from its points and, for each face, the indices of its points.
    pub fn new(
        points: impl Into<Buffer<Vec3>>,
        faces: impl IntoIterator<Item: AsRef<[u32]>>,
    ) -> Result<Self, MeshError> {
        let mut offsets = vec![0];
        let mut corners = Vec::new();
        for face in faces {
            corners.extend_from_slice(face.as_ref());
            offsets.push(corners.len() as u32);
        }
        Self::from_offsets(points, offsets, corners)
    }

    /// A mesh from flat arrays: face `i` has the points `corners[offsets[i]..offsets[i + 1]]`.
    pub fn from_offsets(
        points: impl Into<Buffer<Vec3>>,
        offsets: impl Into<Buffer<u32>>,
        corners: impl Into<Buffer<u32>>,
    ) -> Result<Self, MeshError> {
        let points = points.into();
        let offsets = offsets.into();
        let corners = corners.into();
        check_points(&points)?;
        check_faces(&offsets, &corners, points.len())?;
        Ok(Self {
            points,
            offsets,
            corners,
            ..Self::default()
        })
    }

    /// The positions of the points.
    pub fn points(&self) -> &Buffer<Vec3> {
        &self.points
    }

    /// Moves every point. Attributes stay as they are, normals included.
    pub fn set_points(&mut self, points: impl Into<Buffer<Vec3>>) -> Result<(), MeshError> {
        let points = points.into();
        if points.len() != self.points.len() {
            return Err(MeshError::PointCount {
                expected: self.points.len(),
                found: points.len(),
            });
        }
        check_points(&points)?;
        self.points = points;
        Ok(())
    }

    /// The number of faces.
    pub fn face_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The point indices of one face.
    ///
    /// # Panics
    /// If there is no such face.
    pub fn face(&self, face: usize) -> &[u32] {
        &self.corners[self.face_corners(face)]
    }

    /// The numbers of one face's corners, counted through the whole mesh.
    ///
    /// # Panics
    /// If there is no such face.
    pub fn face_corners(&self, face: usize) -> Range<usize> {
        let offsets = &*self.offsets;
        offsets[face] as usize..offsets[face + 1] as usize
    }

    /// The point indices of each face.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = &[u32]> + Clone {
        let corners = &*self.corners;
        self.offsets
            .windows(2)
            .map(|ends| &corners[ends[0] as usize..ends[1] as usize])
    }

    /// Where each face starts in [`corners`](Self::corners), and where the last one ends.
    pub fn offsets(&self) -> &Buffer<u32> {
        &self.offsets
    }

    /// The point index at every corner of every face.
    pub fn corners(&self) -> &Buffer<u32> {
        &self.corners
    }

    /// The number of elements in `domain`.
    pub fn count(&self, domain: Domain) -> usize {
        match domain {
            Domain::Mesh => 1,
            Domain::Point => self.points.len(),
            Domain::Face => self.face_count(),
            Domain::Corner => self.corners.len(),
        }
    }

    /// The attribute called `name`.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.get(name)
    }

    /// Every attribute, in order of name.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &Attribute)> {
        self.attributes
            .iter()
            .map(|(name, attribute)| (name.as_str(), attribute))
    }

    /// A reader for the attribute called `name`, if it exists and holds `T`.
    pub fn sampler<T: Element>(&self, name: &str) -> Option<Sampler<'_, T>> {
        Sampler::new(self.attribute(name)?, &self.corners)
    }

    /// A reader for the texture coordinates.
    pub fn uvs(&self) -> Option<Sampler<'_, Vec2>> {
        self.sampler(names::UV)
    }

    /// One texture coordinate for each point: that of its last corner, or zero if there is none.
    pub fn point_uvs(&self) -> Vec<Vec2> {
        self.at_points(names::UV)
    }

    /// For each point, the value of `name` at its last corner, or zero if there is none.
    pub(crate) fn at_points<T: Element>(&self, name: &str) -> Vec<T> {
        let mut at_points = vec![T::zeroed(); self.points.len()];
        if let Some(values) = self.sampler(name) {
            for (corner, (face, &point)) in self.corner_faces().zip(self.corners.iter()).enumerate()
            {
                at_points[point as usize] = values.at(face as usize, corner);
            }
        }
        at_points
    }

    /// A reader for the shading normals.
    pub fn normals(&self) -> Option<Sampler<'_, Vec3>> {
        self.sampler(names::NORMAL)
    }

    /// Adds or replaces an attribute.
    pub fn set_attribute(&mut self, name: &str, attribute: Attribute) -> Result<(), MeshError> {
        let name = name.to_owned();
        let domain = attribute.domain();
        let values = attribute.values();
        let expected = self.count(domain);
        let found = attribute.len();
        if expected != found {
            return Err(MeshError::AttributeLength {
                name,
                domain,
                expected,
                found,
            });
        }
        if let Some(index) = attribute
            .indices()
            .and_then(|all| past_the_end(all, values.len()))
        {
            return Err(MeshError::AttributeIndex {
                name,
                index,
                values: values.len(),
            });
        }
        names::check(&name, &attribute)?;
        self.attributes.insert(name, attribute);
        Ok(())
    }

    /// The mesh with an attribute added or replaced.
    pub fn with_attribute(mut self, name: &str, attribute: Attribute) -> Result<Self, MeshError> {
        self.set_attribute(name, attribute)?;
        Ok(self)
    }

    /// The mesh with one texture coordinate for each corner.
    pub fn with_uvs(self, uvs: impl IntoIterator<Item = Vec2>) -> Result<Self, MeshError> {
        let uvs: Vec<Vec2> = uvs.into_iter().collect();
        self.with_attribute(names::UV, Attribute::new(Domain::Corner, uvs))
    }

    /// Removes an attribute and returns it.
    pub fn remove_attribute(&mut self, name: &str) -> Option<Attribute> {
        self.attributes.remove(name)
    }

    /// The face that each corner belongs to.
    pub(crate) fn corner_faces(&self) -> impl Iterator<Item = u32> {
        self.faces()
            .zip(0..)
            .flat_map(|(face, index)| std::iter::repeat_n(index, face.len()))
    }
}

/// The mesh with no points and no faces.
impl Default for PolyMesh {
    fn default() -> Self {
        Self {
            points: Buffer::default(),
            offsets: [0].into(),
            corners: Buffer::default(),
            attributes: Attributes::default(),
            rules: SubdivisionRules::default(),
        }
    }
}

// The checks below first scan without branching, which vectorises, and look for the culprit only
// when there is one.

/// The highest of `indices`, if it is out of range for a list of `len`.
fn past_the_end(indices: &[u32], len: usize) -> Option<u32> {
    indices
        .iter()
        .copied()
        .reduce(u32::max)
        .filter(|&highest| highest as usize >= len)
}

pub(crate) fn check_points(points: &[Vec3]) -> Result<(), MeshError> {
    let coordinates: &[f32] = bytemuck::cast_slice(points);
    if coordinates.iter().fold(true, |all, x| all & x.is_finite()) {
        return Ok(());
    }
    Err(MeshError::NonFinitePoint {
        point: points.iter().take_while(|p| p.is_finite()).count(),
    })
}

fn check_faces(offsets: &[u32], corners: &[u32], points: usize) -> Result<(), MeshError> {
    if offsets.first() != Some(&0) || offsets.last().map(|&end| end as usize) != Some(corners.len())
    {
        return Err(MeshError::Offsets {
            corners: corners.len(),
        });
    }
    let ends = || offsets.iter().zip(&offsets[1..]);
    let fits = |(start, end): (&u32, &u32)| (end > start) & (end.wrapping_sub(*start) >= 3);
    if !ends().fold(true, |all, face| all & fits(face)) {
        let face = ends().take_while(|&face| fits(face)).count();
        let corners = i64::from(offsets[face + 1]) - i64::from(offsets[face]);
        return Err(MeshError::SmallFace { face, corners });
    }
    if let Some(point) = past_the_end(corners, points) {
        let corner = corners.iter().take_while(|&&other| other != point).count();
        let face = offsets.partition_point(|&start| start as usize <= corner) - 1;
        return Err(MeshError::MissingPoint {
            face,
            point,
            points,
        });
    }
    Ok(())
}
