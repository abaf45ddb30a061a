//! [`Layout`]: which corners of a mesh become which vertices.
//!
//! A GPU has one value of everything for each vertex, and a mesh may have one for each corner. So the
//! corners of a point share a vertex only if they agree in all their attributes.

use std::ops::Range;

use maquette::mesh::{Domain, PolyMesh, Triangle, Values, names};

/// The triangles that have one material.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MaterialRange {
    /// The material slot, which each item that shows the mesh [fills](crate::DrawItem::material).
    pub slot: usize,
    /// Which of the triangles.
    pub triangles: Range<usize>,
    /// The vertices that they use. No other range uses these.
    pub vertices: Range<usize>,
}

/// A corner, with the face that it is of.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Corner {
    pub face: u32,
    pub index: u32,
}

const NO_VERTEX: u32 = u32::MAX;
/// A corner is compared with at most this many vertices, so that the tip of a fine cone takes linear time.
const MAX_COMPARED: usize = 16;

#[derive(Default)]
pub(super) struct Layout {
    /// For each vertex, one of its corners.
    pub vertices: Vec<Corner>,
    pub triangles: Vec<[u32; 3]>,
    pub ranges: Vec<MaterialRange>,
    /// The same triangles, by their corners.
    sources: Vec<Triangle>,
}

/// Tells whether two corners of one point can be one vertex.
struct Likeness<'a> {
    mesh: &'a PolyMesh,
    varying: Vec<Values<'a>>,
    /// For each face, whether its texture is mirrored, which turns its tangents over. Empty without UVs.
    is_mirrored: Vec<bool>,
    /// Without normals each face has its own.
    is_faceted: bool,
}

impl<'a> Likeness<'a> {
    fn of(mesh: &'a PolyMesh) -> Self {
        let mut varying = Vec::new();
        for (name, attribute) in mesh.attributes() {
            if matches!(attribute.domain(), Domain::Corner | Domain::Face) && name != names::CREASE
            {
                varying.extend(mesh.values(name));
            }
        }
        let mut is_mirrored = Vec::new();
        if let Some(uvs) = mesh.uvs() {
            for face in 0..mesh.face_count() {
                let corners = mesh.face_corners(face);
                let arm = |corner| uvs.at(face, corner) - uvs.at(face, corners.start);
                let area: f32 = (corners.start + 2..corners.end)
                    .map(|corner| arm(corner - 1).perp_dot(arm(corner)))
                    .sum();
                is_mirrored.push(area < 0.0);
            }
        }
        Self {
            mesh,
            varying,
            is_mirrored,
            is_faceted: mesh.normals().is_none(),
        }
    }

    fn point(&self, corner: Corner) -> usize {
        self.mesh.corners()[corner.index as usize] as usize
    }

    fn agree(&self, a: Corner, b: Corner) -> bool {
        let value = |values: &Values, corner: Corner| {
            values.at(corner.face as usize, corner.index as usize)
        };
        let is_mirrored = |corner: Corner| self.is_mirrored.get(corner.face as usize);
        a == b
            || (!self.is_faceted
                && is_mirrored(a) == is_mirrored(b)
                && self
                    .varying
                    .iter()
                    .all(|values| value(values, a) == value(values, b)))
    }
}

fn corners_of(triangle: &Triangle) -> [Corner; 3] {
    triangle.corners.map(|index| Corner {
        face: triangle.face,
        index,
    })
}

fn slot_of(mesh: &PolyMesh) -> impl Fn(&Triangle) -> usize {
    let slots = mesh.sampler::<u32>(names::MATERIAL);
    move |triangle| {
        slots.map_or(0, |slots| {
            slots.at(triangle.face as usize, triangle.corners[0] as usize) as usize
        })
    }
}

/// The visible triangles, in order of their slots.
fn sorted_triangles(mesh: &PolyMesh) -> Vec<Triangle> {
    let mut triangles = mesh.visible_triangles();
    triangles.sort_by_key(slot_of(mesh));
    triangles
}

impl Layout {
    pub(super) fn of(mesh: &PolyMesh) -> Self {
        let likeness = Likeness::of(mesh);
        let slot_of = slot_of(mesh);
        let sources = sorted_triangles(mesh);
        let mut layout = Self::default();
        // The vertices of each point are a list, from the newest to the oldest.
        let mut newest = vec![NO_VERTEX; mesh.points().len()];
        let mut older: Vec<u32> = Vec::new();
        for group in sources.chunk_by(|a, b| slot_of(a) == slot_of(b)) {
            let first_vertex = layout.vertices.len();
            let first_triangle = layout.triangles.len();
            for triangle in group {
                let mut vertices = [NO_VERTEX; 3];
                for (vertex, corner) in vertices.iter_mut().zip(corners_of(triangle)) {
                    let point = likeness.point(corner);
                    let known = std::iter::successors(Some(newest[point]), |&later| {
                        older.get(later as usize).copied()
                    });
                    let alike = known
                        .take(MAX_COMPARED)
                        .take_while(|&other| other != NO_VERTEX && other as usize >= first_vertex)
                        .find(|&other| likeness.agree(corner, layout.vertices[other as usize]));
                    *vertex = alike.unwrap_or(layout.vertices.len() as u32);
                    if alike.is_none() {
                        layout.vertices.push(corner);
                        older.push(std::mem::replace(&mut newest[point], *vertex));
                    }
                }
                layout.triangles.push(vertices);
            }
            layout.ranges.push(MaterialRange {
                slot: slot_of(&group[0]),
                triangles: first_triangle..layout.triangles.len(),
                vertices: first_vertex..layout.vertices.len(),
            });
        }
        Self { sources, ..layout }
    }

    /// Whether it is also right for `mesh`, which has the faces and the material slots of the one that it is of.
    pub(super) fn suits(&self, mesh: &PolyMesh) -> bool {
        let likeness = Likeness::of(mesh);
        let still_agree = |(source, vertices): (&Triangle, &[u32; 3])| {
            let mut pairs = corners_of(source).into_iter().zip(vertices);
            pairs.all(|(corner, &vertex)| likeness.agree(corner, self.vertices[vertex as usize]))
        };
        sorted_triangles(mesh) == self.sources
            && self.sources.iter().zip(&self.triangles).all(still_agree)
    }

    /// The sides of the visible faces as pairs of vertices, each edge once.
    pub(super) fn edges(&self, mesh: &PolyMesh) -> Vec<[u32; 2]> {
        let mut vertex_of = vec![NO_VERTEX; mesh.corners().len()];
        for (source, vertices) in self.sources.iter().zip(&self.triangles) {
            for (corner, vertex) in source.corners.into_iter().zip(vertices) {
                vertex_of[corner as usize] = *vertex;
            }
        }
        let mut edges = Vec::with_capacity(vertex_of.len());
        for face in 0..mesh.face_count() {
            let vertices = &vertex_of[mesh.face_corners(face)];
            let sides = vertices
                .iter()
                .zip(vertices.iter().cycle().skip(1))
                .map(|(&from, &to)| [from, to]);
            edges.extend(sides.filter(|side| !side.contains(&NO_VERTEX)));
        }
        let points = |edge: &[u32; 2]| {
            let [from, to] =
                edge.map(|vertex| mesh.corners()[self.vertices[vertex as usize].index as usize]);
            [from.min(to), from.max(to)]
        };
        edges.sort_by_cached_key(points);
        edges.dedup_by_key(|edge| points(edge));
        edges
    }
}
