//! Cutting the faces of a mesh into [`Triangle`]s, which refer to its corners and so to its attributes.

use earcut::Earcut;
use glam::Vec3;

use crate::{
    Attribute, PolyMesh,
    ear_clipping::{cut_around_openings, cut_ngon},
    names,
};

/// A triangle cut from a face of a [`PolyMesh`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Triangle {
    /// The face that it is part of.
    pub face: u32,
    /// Its corners, as indices into [`PolyMesh::corners`].
    pub corners: [u32; 3],
}

impl PolyMesh {
    /// Cuts each face of `n` corners into `n − 2` triangles that wind as it does.
    ///
    /// Faces may be concave. One that crosses itself still gives `n − 2` triangles. A face's
    /// [inner contours](names::INNER_CONTOUR) are left open, and its triangles use their corners too.
    pub fn triangulate(&self) -> Vec<Triangle> {
        let mut triangles = Vec::with_capacity(self.corners.len() - 2 * self.face_count());
        let points = &*self.points;
        let is_inner = self.inner_contours();
        let mut earcut = Earcut::new();
        let mut first = 0;
        for (face, polygon) in self.faces().enumerate() {
            let triangle = |cut: [u32; 3]| Triangle {
                face: face as u32,
                corners: cut.map(|corner| first + corner),
            };
            if !is_inner(face) {
                let openings = (face + 1..self.face_count())
                    .take_while(|&next| is_inner(next))
                    .count();
                if openings > 0 {
                    let offsets = &self.offsets[face..=face + 1 + openings];
                    let cut = cut_around_openings(points, &self.corners, offsets, &mut earcut);
                    triangles.extend(cut.into_iter().map(triangle));
                } else if polygon.len() == 3 {
                    triangles.push(triangle([0, 1, 2]));
                } else if polygon.len() == 4 {
                    triangles.extend(cut_quad(points, polygon).map(triangle));
                } else {
                    let cut = cut_ngon(points, polygon, &mut earcut);
                    triangles.extend(cut.into_iter().map(triangle));
                }
            }
            first += polygon.len() as u32;
        }
        triangles
    }

    /// The triangles of the faces that are not [hidden](names::HIDDEN).
    pub fn visible_triangles(&self) -> Vec<Triangle> {
        let is_hidden = self.face_flags(names::HIDDEN);
        let mut triangles = self.triangulate();
        triangles.retain(|triangle| !is_hidden(triangle.face as usize));
        triangles
    }

    /// A key that meshes share if they share the very buffers that their visible triangles come from,
    /// as instances do. It means nothing once the mesh is dropped.
    pub fn shape_key(&self) -> impl std::hash::Hash + Eq + Send + use<> {
        ShapeKey {
            points: Memory::of(bytemuck::cast_slice(&self.points)),
            offsets: Memory::of(bytemuck::cast_slice(&self.offsets)),
            corners: Memory::of(bytemuck::cast_slice(&self.corners)),
            hidden: self.attribute(names::HIDDEN).map(FlagsKey::of),
            inner_contours: self.attribute(names::INNER_CONTOUR).map(FlagsKey::of),
        }
    }

    /// The positions of a triangle's corners.
    pub fn triangle_points(&self, triangle: &Triangle) -> [Vec3; 3] {
        let points = &*self.points;
        let corners = &*self.corners;
        triangle
            .corners
            .map(|corner| points[corners[corner as usize] as usize])
    }
}

/// Cuts along the diagonal from the first corner, unless the quad is concave and that runs outside it.
fn cut_quad(points: &[Vec3], quad: &[u32]) -> [[u32; 3]; 2] {
    let [a, b, c, d] = [0, 1, 2, 3].map(|corner| points[quad[corner] as usize].as_dvec3());
    let halves_agree = (b - a).cross(c - a).dot((c - a).cross(d - a)) > 0.0;
    if halves_agree {
        [[0, 1, 2], [0, 2, 3]]
    } else {
        [[0, 1, 3], [1, 2, 3]]
    }
}

#[derive(PartialEq, Eq, Hash)]
struct ShapeKey {
    points: Memory,
    offsets: Memory,
    corners: Memory,
    hidden: Option<FlagsKey>,
    inner_contours: Option<FlagsKey>,
}

/// Where a buffer is, whatever it holds.
#[derive(PartialEq, Eq, Hash)]
struct Memory {
    address: usize,
    len: usize,
}

impl Memory {
    fn of(bytes: &[u8]) -> Self {
        Self {
            address: bytes.as_ptr().addr(),
            len: bytes.len(),
        }
    }
}

#[derive(PartialEq, Eq, Hash)]
struct FlagsKey {
    values: Memory,
    indices_address: Option<usize>,
}

impl FlagsKey {
    fn of(flags: &Attribute) -> Self {
        Self {
            values: Memory::of(flags.values().bytes()),
            indices_address: flags.indices().map(|indices| indices.as_ptr().addr()),
        }
    }
}
