use earcut::Earcut;
use glam::{DVec2, Vec3};

use crate::{PolyMesh, measure::vector_area};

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
    /// Faces may be concave. One that crosses itself still gives `n − 2` triangles.
    pub fn triangulate(&self) -> Vec<Triangle> {
        let mut triangles = Vec::with_capacity(self.corners.len() - 2 * self.face_count());
        let (points, mut earcut, mut first) = (&*self.points, Earcut::new(), 0);
        for (polygon, face) in self.faces().zip(0..) {
            let triangle = |cut: [u32; 3]| Triangle { face, corners: cut.map(|c| first + c) };
            match polygon.len() {
                3 => triangles.push(triangle([0, 1, 2])),
                4 => triangles.extend(cut_quad(points, polygon).map(triangle)),
                _ => triangles
                    .extend(cut_ngon(points, polygon, &mut earcut).into_iter().map(triangle)),
            }
            first += polygon.len() as u32;
        }
        triangles
    }

    /// The positions of a triangle's corners.
    pub fn triangle_points(&self, triangle: &Triangle) -> [Vec3; 3] {
        let (points, corners) = (&*self.points, &*self.corners);
        triangle.corners.map(|corner| points[corners[corner as usize] as usize])
    }
}

fn cut_quad(points: &[Vec3], quad: &[u32]) -> [[u32; 3]; 2] {
    let [a, b, c, d] = [0, 1, 2, 3].map(|corner| points[quad[corner] as usize].as_dvec3());
    let halves_agree = (b - a).cross(c - a).dot((c - a).cross(d - a)) > 0.0;
    if halves_agree { [[0, 1, 2], [0, 2, 3]] } else { [[0, 1, 3], [1, 2, 3]] }
}

fn cut_ngon(points: &[Vec3], polygon: &[u32], earcut: &mut Earcut<f64>) -> Vec<[u32; 3]> {
    // Dropping a coordinate is exact, so corners on a straight side stay on it.
    let normal = vector_area(points, polygon);
    let axis = normal.abs().max_position();
    let flatten = |&point: &u32| {
        let offset = points[point as usize].as_dvec3() - points[polygon[0] as usize].as_dvec3();
        DVec2::new(offset[(axis + 1) % 3], offset[(axis + 2) % 3]).to_array()
    };
    let mut indices: Vec<u32> = Vec::new();
    earcut.earcut(polygon.iter().map(flatten), &[], &mut indices);
    // In any cut of a polygon, a triangle winds as the polygon does when its corners are in order.
    let mut cut: Vec<[u32; 3]> = indices.as_chunks().0.to_vec();
    cut.iter_mut().for_each(|triangle| triangle.sort_unstable());
    if cut.len() != polygon.len() - 2 {
        restore_skipped_corners(&mut cut, polygon.len() as u32);
    }
    if cut.len() != polygon.len() - 2 {
        return (1..polygon.len() as u32 - 1).map(|corner| [0, corner, corner + 1]).collect();
    }
    cut
}

/// Earcut leaves out corners that are repeated or lie on a straight side. A neighbouring face may
/// use them, so each side that skips corners is closed with a fan of triangles without area.
fn restore_skipped_corners(cut: &mut Vec<[u32; 3]>, corners: u32) {
    let sides: std::collections::BTreeSet<(u32, u32)> =
        cut.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]).collect();
    for &(from, to) in sides.iter().filter(|(from, to)| !sides.contains(&(*to, *from))) {
        let skipped = (to + corners - from) % corners - 1;
        let ahead = |steps| (from + steps) % corners;
        cut.extend((1..=skipped).map(|step| [from, ahead(step), ahead(step + 1)]));
        if cut.len() > corners as usize {
            return;
        }
    }
}
