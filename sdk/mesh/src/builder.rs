//! The [`MeshBuilder`], with which generators make a mesh without handling its flat arrays.

use std::ops::Range;

use glam::{Vec2, Vec3};

use crate::{Attribute, Domain, MeshError, PolyMesh, names};

/// A corner of a face for a [`MeshBuilder`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    point: u32,
    uv: Vec2,
    normal: Option<Vec3>,
}

impl Corner {
    /// A corner at a point of the builder.
    pub fn new(point: u32, uv: Vec2) -> Self {
        Self {
            point,
            uv,
            normal: None,
        }
    }

    /// The same with a shading normal.
    #[must_use]
    pub fn normal(self, normal: Vec3) -> Self {
        Self {
            normal: Some(normal),
            ..self
        }
    }

    /// If `next` is at the same point, moves this corner's values halfway to its and returns `true`.
    fn absorb(&mut self, next: &Self) -> bool {
        if next.point != self.point {
            return false;
        }
        self.uv = self.uv.midpoint(next.uv);
        self.normal = self
            .normal
            .zip(next.normal)
            .map(|(a, b)| (a + b).normalize_or(a));
        true
    }
}

/// Collects a mesh with UVs and normals, a face or a grid at a time.
///
/// ```
/// use glam::{Vec2, Vec3, vec2};
/// use maquette_mesh::{Corner, MeshBuilder};
///
/// // A tent: a grid whose top row is all one point.
/// let mut builder = MeshBuilder::new();
/// let tip = builder.point(Vec3::Y);
/// let base = builder.points([Vec3::Z, Vec3::X, -Vec3::Z, -Vec3::X]).start;
/// builder.grid(4, 1, |x, y| {
///     Corner::new(if y == 1 { tip } else { base + x % 4 }, vec2(x as f32 / 4.0, y as f32))
/// });
/// assert!(builder.build()?.faces().all(|face| face.len() == 3));
/// # Ok::<(), maquette_mesh::MeshError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MeshBuilder {
    points: Vec<Vec3>,
    /// Where each face ends in `corners`.
    ends: Vec<u32>,
    corners: Vec<u32>,
    uvs: Vec<Vec2>,
    /// Up to the last corner that has one, and zero for those that have none.
    normals: Vec<Vec3>,
    inner_contours: Vec<usize>,
    /// The corners of the face that is being added. It is a field so that its memory is used again.
    pending: Vec<Corner>,
}

impl MeshBuilder {
    /// A builder with no points.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a point and returns its number.
    pub fn point(&mut self, position: Vec3) -> u32 {
        self.points([position]).start
    }

    /// Adds points and returns their numbers.
    pub fn points(&mut self, positions: impl IntoIterator<Item = Vec3>) -> Range<u32> {
        let start = self.points.len() as u32;
        self.points.extend(positions);
        start..self.points.len() as u32
    }

    /// The number of faces so far.
    pub fn face_count(&self) -> usize {
        self.ends.len()
    }

    /// Adds a face, counter-clockwise. Neighbouring corners at one point become one, halfway between
    /// their values, and a face that is left with fewer than three is not added.
    pub fn face(&mut self, corners: impl IntoIterator<Item = Corner>) {
        self.pending.clear();
        self.pending.extend(corners);
        self.pending.dedup_by(|next, kept| kept.absorb(next));
        if let [first, .., last] = &mut self.pending[..]
            && first.absorb(last)
        {
            self.pending.pop();
        }
        if self.pending.len() < 3 {
            return;
        }
        for corner in &self.pending {
            if let Some(normal) = corner.normal {
                self.normals.resize(self.corners.len(), Vec3::ZERO);
                self.normals.push(normal);
            }
            self.corners.push(corner.point);
            self.uvs.push(corner.uv);
        }
        self.ends.push(self.corners.len() as u32);
    }

    /// Cuts an opening in the last plain face.
    pub fn inner_contour(&mut self, corners: impl IntoIterator<Item = Corner>) {
        let face = self.face_count();
        self.face(corners);
        self.inner_contours.extend(face..self.face_count());
    }

    /// Adds `columns` × `rows` faces. `corner` is asked for each `x` up to `columns` and `y` up to
    /// `rows`, both included. Seen from the front, `x` runs right and `y` up.
    pub fn grid(&mut self, columns: u32, rows: u32, corner: impl Fn(u32, u32) -> Corner) {
        let row = |y| -> Vec<Corner> { (0..=columns).map(|x| corner(x, y)).collect() };
        let mut below = row(0);
        for above in (1..=rows).map(row) {
            for (low, high) in below.windows(2).zip(above.windows(2)) {
                self.face([low[0], low[1], high[1], high[0]]);
            }
            below = above;
        }
    }

    /// The mesh. It has normals if any corner has one; the other corners then get that of their face.
    pub fn build(mut self) -> Result<PolyMesh, MeshError> {
        self.ends.insert(0, 0);
        let mut mesh = PolyMesh::from_offsets(self.points, self.ends, self.corners)?;
        mesh.set_attribute(names::UV, Attribute::new(Domain::Corner, self.uvs))?;
        if !self.inner_contours.is_empty() {
            let mut flags = vec![0u8; mesh.face_count()];
            for face in self.inner_contours {
                flags[face] = 1;
            }
            mesh.set_attribute(names::INNER_CONTOUR, Attribute::new(Domain::Face, flags))?;
        }
        if !self.normals.is_empty() {
            self.normals.resize(mesh.corners.len(), Vec3::ZERO);
            if self.normals.contains(&Vec3::ZERO) {
                let flat = mesh.surface_normals();
                for (normal, face) in self.normals.iter_mut().zip(mesh.corner_faces()) {
                    if *normal == Vec3::ZERO {
                        *normal = flat[face as usize];
                    }
                }
            }
            mesh.set_attribute(names::NORMAL, Attribute::new(Domain::Corner, self.normals))?;
        }
        Ok(mesh)
    }
}
