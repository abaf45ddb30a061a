//! [`MeshBuffers`]: a mesh, or some splines, as the arrays that a GPU draws.

use std::sync::{Arc, OnceLock};

use maquette::{
    Spline,
    glam::{Vec2, Vec3, Vec4},
    mesh::{PolyMesh, names},
};

use super::layout::{Layout, MaterialRange};

/// Indexed triangles that are ready to upload, or the lines of splines.
///
/// The arrays are of plain numbers, so they suit any engine. Each has one element for each vertex.
/// Front faces wind counter-clockwise, and V runs from the bottom of a picture to its top.
#[derive(Default)]
pub struct MeshBuffers {
    mesh: PolyMesh,
    layout: Arc<Layout>,
    positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<[f32; 2]>,
    tangents: OnceLock<Vec<[f32; 4]>>,
    lines: Arc<OnceLock<Vec<[u32; 2]>>>,
}

impl MeshBuffers {
    /// The visible faces of a mesh. A [`DrawCache`](crate::DrawCache) makes these only when they are needed.
    pub fn of_mesh(mesh: &PolyMesh) -> Self {
        Self::filled(mesh, Arc::new(Layout::of(mesh)), Arc::default())
    }

    /// Splines as [`lines`](Self::lines). There are no triangles, and the normals and UVs are zero.
    pub fn of_splines(splines: &[Spline]) -> Self {
        let positions: Vec<[f32; 3]> = splines
            .iter()
            .flat_map(Spline::lines)
            .flatten()
            .map(Into::into)
            .collect();
        let lines: Vec<[u32; 2]> = (0..positions.len() as u32 / 2)
            .map(|line| [2 * line, 2 * line + 1])
            .collect();
        Self {
            normals: vec![[0.0; 3]; positions.len()],
            uvs: vec![[0.0; 2]; positions.len()],
            tangents: vec![[0.0; 4]; positions.len()].into(),
            lines: Arc::new(lines.into()),
            positions,
            ..Self::default()
        }
    }

    /// The buffers of `mesh` with the same vertices and indices, if it differs from this one only in
    /// its points, normals and tangents.
    pub(super) fn deformed(&self, mesh: &PolyMesh) -> Option<Self> {
        let follows_points = |name: &str| [names::NORMAL, names::DPDU, names::DPDV].contains(&name);
        let old_attributes = self
            .mesh
            .attributes()
            .filter(|(name, _)| !follows_points(name));
        let is_alike = self.mesh.face_count() > 0
            && mesh.corners() == self.mesh.corners()
            && mesh.offsets() == self.mesh.offsets()
            && mesh
                .attributes()
                .filter(|(name, _)| !follows_points(name))
                .eq(old_attributes)
            && self.layout.suits(mesh);
        is_alike.then(|| Self::filled(mesh, self.layout.clone(), self.lines.clone()))
    }

    fn filled(mesh: &PolyMesh, layout: Arc<Layout>, lines: Arc<OnceLock<Vec<[u32; 2]>>>) -> Self {
        let mut buffers = Self {
            mesh: mesh.clone(),
            layout,
            lines,
            ..Self::default()
        };
        let normals = mesh.normals();
        let uvs = mesh.uvs();
        // The vertices of a face follow one another, so its normal is worked out once.
        let mut flat: Option<(usize, Vec3)> = None;
        for corner in &buffers.layout.vertices {
            let face = corner.face as usize;
            let index = corner.index as usize;
            let normal = match (normals, flat) {
                (Some(normals), _) => normals.at(face, index),
                (None, Some((known, normal))) if known == face => normal,
                (None, _) => mesh.face_normal(face),
            };
            flat = Some((face, normal));
            buffers
                .positions
                .push(mesh.points()[mesh.corners()[index] as usize].into());
            buffers.normals.push(normal.into());
            buffers
                .uvs
                .push(uvs.map_or([0.0; 2], |uvs| uvs.at(face, index).into()));
        }
        buffers
    }

    /// The positions, in the mesh's space.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// The normals. A mesh that has none gets those of its faces.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// The texture coordinates; zero if the mesh has none.
    pub fn uvs(&self) -> &[[f32; 2]] {
        &self.uvs
    }

    /// The unit directions in which U grows. The fourth number is 1 if V grows along the cross product
    /// of the normal and that, and else −1. They are worked out on first use.
    pub fn tangents(&self) -> &[[f32; 4]] {
        self.tangents.get_or_init(|| {
            let derivatives = self
                .own_derivatives()
                .unwrap_or_else(|| self.mean_derivatives());
            derivatives
                .into_iter()
                .zip(&self.normals)
                .map(|(at, &normal)| at.tangent(normal.into()))
                .collect()
        })
    }

    /// Those that the mesh has as attributes.
    fn own_derivatives(&self) -> Option<Vec<Derivatives>> {
        let pairs = self
            .attribute(names::DPDU)?
            .into_iter()
            .zip(self.attribute(names::DPDV)?);
        let vector = |numbers| Vec4::from_array(numbers).truncate();
        Some(
            pairs
                .map(|(dpdu, dpdv)| Derivatives {
                    dpdu: vector(dpdu),
                    dpdv: vector(dpdv),
                })
                .collect(),
        )
    }

    /// For each vertex, the sum over its triangles, which Lengyel's method weights by their areas in UV space.
    fn mean_derivatives(&self) -> Vec<Derivatives> {
        let mut sums = vec![Derivatives::default(); self.positions.len()];
        for triangle in self.triangles() {
            let [a, b, c] = triangle.map(|vertex| Vec3::from(self.positions[vertex as usize]));
            let [uv_a, uv_b, uv_c] = triangle.map(|vertex| Vec2::from(self.uvs[vertex as usize]));
            let first = uv_b - uv_a;
            let second = uv_c - uv_a;
            let sign = first.perp_dot(second).signum();
            for &vertex in triangle {
                sums[vertex as usize].dpdu += ((b - a) * second.y - (c - a) * first.y) * sign;
                sums[vertex as usize].dpdv += ((c - a) * first.x - (b - a) * second.x) * sign;
            }
        }
        sums
    }

    /// Any attribute of the mesh, such as `color` or a vertex map, as [four numbers](maquette::mesh::Values).
    pub fn attribute(&self, name: &str) -> Option<Vec<[f32; 4]>> {
        let values = self.mesh.values(name)?;
        let vertices = self.layout.vertices.iter();
        Some(
            vertices
                .map(|corner| {
                    values
                        .at(corner.face as usize, corner.index as usize)
                        .into()
                })
                .collect(),
        )
    }

    /// The vertices of each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.layout.triangles
    }

    /// The triangles of each material in turn.
    pub fn ranges(&self) -> &[MaterialRange] {
        &self.layout.ranges
    }

    /// The vertices of each line of the splines, or of each edge of the mesh for a wireframe.
    pub fn lines(&self) -> &[[u32; 2]] {
        self.lines.get_or_init(|| self.layout.edges(&self.mesh))
    }
}

/// The directions on a surface in which U and V grow.
#[derive(Clone, Copy, Default)]
struct Derivatives {
    dpdu: Vec3,
    dpdv: Vec3,
}

impl Derivatives {
    /// Where the UVs give no direction, any will do that is at right angles to the normal.
    fn tangent(self, normal: Vec3) -> [f32; 4] {
        let normal = normal.normalize_or(Vec3::Z);
        let along_u = self
            .dpdu
            .reject_from_normalized(normal)
            .normalize_or(normal.any_orthonormal_vector());
        let sign = if normal.cross(along_u).dot(self.dpdv) < 0.0 {
            -1.0
        } else {
            1.0
        };
        along_u.extend(sign).into()
    }
}

impl std::fmt::Debug for MeshBuffers {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "MeshBuffers({} vertices, {} triangles)",
            self.positions.len(),
            self.triangles().len()
        )
    }
}
