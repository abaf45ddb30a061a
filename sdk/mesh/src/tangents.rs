//! The tangents dPdu and dPdv of a mesh, from its triangles and their UVs.

use glam::{Mat2, Vec2, Vec3};

use crate::{Attribute, Domain, MeshError, PolyMesh, names, numbering::Numbering};

/// Corners share their tangents if they agree in all of this, to the bit.
#[derive(PartialEq, Eq, Hash)]
struct CornerKey {
    point: u32,
    normal: [u32; 3],
    uv: [u32; 2],
}

/// The derivatives of some triangles, each weighted by its area in UV.
#[derive(Clone, Copy, Default)]
struct WeightedDerivatives {
    dpdu: Vec3,
    dpdv: Vec3,
    weight: f32,
}

impl WeightedDerivatives {
    /// `None` if the UVs have no area.
    fn of_triangle([a, b, c]: [Vec3; 3], [uv_a, uv_b, uv_c]: [Vec2; 3]) -> Option<Self> {
        let to_b = uv_b - uv_a;
        let to_c = uv_c - uv_a;
        let area = Mat2::from_cols(to_b, to_c).determinant();
        // Cramer's rule divides by the area and the weight multiplies by it, which leaves its sign.
        (area != 0.0).then(|| Self {
            dpdu: ((b - a) * to_c.y - (c - a) * to_b.y) * area.signum(),
            dpdv: ((c - a) * to_b.x - (b - a) * to_c.x) * area.signum(),
            weight: area.abs(),
        })
    }

    fn add(&mut self, other: Self) {
        self.dpdu += other.dpdu;
        self.dpdv += other.dpdv;
        self.weight += other.weight;
    }
}

impl PolyMesh {
    /// The mesh with [`DPDU`](names::DPDU) and [`DPDV`](names::DPDV), smooth wherever both its normals and its
    /// UVs are, and at right angles to the normals. Fails without UVs.
    pub fn with_tangents(self) -> Result<Self, MeshError> {
        let uvs = self.uvs().ok_or(MeshError::NoUvs)?;
        let normals = self.normals();
        let flat_normals = self.surface_normals();
        let faces: Vec<u32> = self.corner_faces().collect();
        let uv = |corner: u32| uvs.at(faces[corner as usize] as usize, corner as usize);
        let normal = |corner: u32| {
            let face = faces[corner as usize] as usize;
            match normals {
                Some(normals) => normals.at(face, corner as usize).normalize_or_zero(),
                None => flat_normals[face],
            }
        };
        let groups = Numbering::of((0..self.corners.len() as u32).map(|corner| CornerKey {
            point: self.corners[corner as usize],
            normal: normal(corner).to_array().map(f32::to_bits),
            uv: uv(corner).to_array().map(f32::to_bits),
        }));

        let mut sums = vec![WeightedDerivatives::default(); groups.firsts.len()];
        for triangle in self.triangulate() {
            let points = self.triangle_points(&triangle);
            if let Some(own) = WeightedDerivatives::of_triangle(points, triangle.corners.map(uv)) {
                for corner in triangle.corners {
                    sums[groups.numbers[corner as usize] as usize].add(own);
                }
            }
        }

        let mut dpdu = Vec::with_capacity(sums.len());
        let mut dpdv = Vec::with_capacity(sums.len());
        for (sum, &corner) in sums.iter().zip(&groups.firsts) {
            let normal = normal(corner);
            dpdu.push(in_tangent_plane(sum.dpdu / sum.weight, normal));
            dpdv.push(in_tangent_plane(sum.dpdv / sum.weight, normal));
        }
        let dpdu = Attribute::indexed(Domain::Corner, dpdu, groups.numbers.clone());
        let dpdv = Attribute::indexed(Domain::Corner, dpdv, groups.numbers);
        self.with_attribute(names::DPDU, dpdu)?
            .with_attribute(names::DPDV, dpdv)
    }
}

/// The part of `vector` that is at right angles to `normal`; zero if that is not finite.
fn in_tangent_plane(vector: Vec3, normal: Vec3) -> Vec3 {
    let tangent = vector.reject_from_normalized(normal);
    if tangent.is_finite() {
        tangent
    } else {
        Vec3::ZERO
    }
}
