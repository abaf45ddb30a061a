use std::collections::BTreeSet;

use earcut::Earcut;
use glam::{DVec2, Vec3};

use crate::{PolyMesh, measure::vector_area, names};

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
        let (points, mut earcut, mut first) = (&*self.points, Earcut::new(), 0);
        let is_inner = self.inner_contours();
        for (polygon, face) in self.faces().zip(0..) {
            let contours =
                || (face as usize + 1..self.face_count()).take_while(|&next| is_inner(next));
            let triangle = |cut: [u32; 3]| Triangle {
                face,
                corners: cut.map(|c| first + c),
            };
            match polygon.len() {
                _ if is_inner(face as usize) => {}
                _ if contours().next().is_some() => {
                    let offsets =
                        &self.offsets[face as usize..=face as usize + 1 + contours().count()];
                    triangles.extend(
                        cut_around(points, &self.corners, offsets, &mut earcut)
                            .into_iter()
                            .map(triangle),
                    );
                }
                3 => triangles.push(triangle([0, 1, 2])),
                4 => triangles.extend(cut_quad(points, polygon).map(triangle)),
                _ => triangles.extend(
                    cut_ngon(points, polygon, &mut earcut)
                        .into_iter()
                        .map(triangle),
                ),
            }
            first += polygon.len() as u32;
        }
        triangles
    }

    /// The triangles of the faces that are not [hidden](names::HIDDEN).
    pub fn visible_triangles(&self) -> Vec<Triangle> {
        let (mut triangles, is_hidden) = (self.triangulate(), self.face_flags(names::HIDDEN));
        triangles.retain(|triangle| !is_hidden(triangle.face as usize));
        triangles
    }

    /// A key that meshes share if they share the very buffers that their visible triangles come from,
    /// as instances do. It means nothing once the mesh is dropped.
    pub fn shape_key(&self) -> impl std::hash::Hash + Eq + Send + use<> {
        let place = |bytes: &[u8]| (bytes.as_ptr().addr(), bytes.len());
        let flags = [names::HIDDEN, names::INNER_CONTOUR].map(|name| {
            self.attribute(name).map(|flags| {
                (
                    place(flags.values().bytes()),
                    flags.indices().map(|indices| indices.as_ptr().addr()),
                )
            })
        });
        (
            [
                bytemuck::cast_slice(&self.points),
                bytemuck::cast_slice(&self.offsets),
                bytemuck::cast_slice(&self.corners),
            ]
            .map(place),
            flags,
        )
    }

    /// The positions of a triangle's corners.
    pub fn triangle_points(&self, triangle: &Triangle) -> [Vec3; 3] {
        let (points, corners) = (&*self.points, &*self.corners);
        triangle
            .corners
            .map(|corner| points[corners[corner as usize] as usize])
    }
}

fn cut_quad(points: &[Vec3], quad: &[u32]) -> [[u32; 3]; 2] {
    let [a, b, c, d] = [0, 1, 2, 3].map(|corner| points[quad[corner] as usize].as_dvec3());
    let halves_agree = (b - a).cross(c - a).dot((c - a).cross(d - a)) > 0.0;
    if halves_agree {
        [[0, 1, 2], [0, 2, 3]]
    } else {
        [[0, 1, 3], [1, 2, 3]]
    }
}

/// Lays points in the plane of `polygon`. Dropping a coordinate is exact, so corners on a straight side stay on it.
fn flattener(points: &[Vec3], polygon: &[u32]) -> impl Fn(&u32) -> [f64; 2] + Copy {
    let axis = vector_area(points, polygon).abs().max_position();
    move |&point| {
        let offset = points[point as usize].as_dvec3() - points[polygon[0] as usize].as_dvec3();
        [offset[(axis + 1) % 3], offset[(axis + 2) % 3]]
    }
}

/// Cuts the first of the faces at `offsets` around the others.
fn cut_around(
    points: &[Vec3],
    corners: &[u32],
    offsets: &[u32],
    earcut: &mut Earcut<f64>,
) -> Vec<[u32; 3]> {
    let (all, starts) = (
        &corners[offsets[0] as usize..offsets[offsets.len() - 1] as usize],
        Vec::from_iter(offsets.iter().map(|start| start - offsets[0])),
    );
    let (outline, mut indices) = (&all[..starts[1] as usize], Vec::new());
    let flat = Vec::from_iter(all.iter().map(flattener(points, outline)));
    earcut.earcut(
        flat.iter().copied(),
        &starts[1..starts.len() - 1],
        &mut indices,
    );
    let mut cut: Vec<[u32; 3]> = indices.as_chunks().0.to_vec();
    let area = |[a, b, c]: [u32; 3]| {
        let [a, b, c] = [a, b, c].map(|corner| DVec2::from(flat[corner as usize]));
        (b - a).perp_dot(c - a)
    };
    let facing: f64 = (2..starts[1])
        .map(|corner| area([0, corner - 1, corner]))
        .sum();
    if cut.iter().copied().map(area).sum::<f64>() * facing < 0.0 {
        cut.iter_mut().for_each(|triangle| triangle.reverse());
    }
    split_at_corners(&mut cut, &flat, &starts);

    // As for a plain face, repeated corners that earcut left out are put back with triangles without area.
    let sides = BTreeSet::from_iter(cut.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]));
    let used = BTreeSet::from_iter(cut.iter().flatten().copied());
    for contour in starts.windows(2) {
        let kept = Vec::from_iter(used.range(contour[0]..contour[1]).copied());
        for (&from, &to) in kept.iter().zip(kept.iter().cycle().skip(1)) {
            let ahead = |corner: u32| {
                if corner + 1 == contour[1] {
                    contour[0]
                } else {
                    corner + 1
                }
            };
            let skipped = std::iter::successors(Some(ahead(from)), |&corner| Some(ahead(corner)))
                .take_while(|&corner| corner != to);
            let is_forwards = sides.contains(&(from, to));
            cut.extend(skipped.map(|corner| {
                if is_forwards {
                    [from, corner, ahead(corner)]
                } else {
                    [from, ahead(corner), corner]
                }
            }));
        }
    }
    cut
}

/// Where contours are in line, earcut runs a side straight past their corners, which would leave a crack.
fn split_at_corners(cut: &mut Vec<[u32; 3]>, flat: &[[f64; 2]], starts: &[u32]) {
    let contour = |corner: u32| starts.partition_point(|&start| start <= corner);
    let follows = |a: u32, b: u32| {
        b == if a + 1 == starts[contour(a)] {
            starts[contour(a) - 1]
        } else {
            a + 1
        }
    };
    let sides = BTreeSet::from_iter(cut.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]));
    let mut open = sides.clone();
    open.retain(|&(a, b)| !(sides.contains(&(b, a)) || follows(a, b) || follows(b, a)));
    let mut waiting = std::mem::take(cut);
    while let Some(triangle @ [p, q, r]) = waiting.pop() {
        let split = [[p, q, r], [q, r, p], [r, p, q]]
            .into_iter()
            .filter(|&[a, b, _]| open.remove(&(a, b)))
            .find_map(|[a, b, c]| {
                let (from, to) = (DVec2::from(flat[a as usize]), DVec2::from(flat[b as usize]));
                let is_between = |&at: &[f64; 2]| {
                    let (back, ahead) = (from - DVec2::from(at), to - DVec2::from(at));
                    back.dot(ahead) < 0.0
                        && back.perp_dot(ahead).abs() <= 1e-12 * from.distance_squared(to)
                };
                Some([a, flat.iter().position(is_between)? as u32, b, c])
            });
        match split {
            Some([a, middle, b, c]) => {
                open.extend([(a, middle), (middle, b)]);
                waiting.extend([[a, middle, c], [middle, b, c]]);
            }
            None => cut.push(triangle),
        }
    }
}

fn cut_ngon(points: &[Vec3], polygon: &[u32], earcut: &mut Earcut<f64>) -> Vec<[u32; 3]> {
    let (flatten, mut indices) = (flattener(points, polygon), Vec::<u32>::new());
    earcut.earcut(polygon.iter().map(flatten), &[], &mut indices);
    // In any cut of a polygon, a triangle winds as the polygon does when its corners are in order.
    let mut cut: Vec<[u32; 3]> = indices.as_chunks().0.to_vec();
    cut.iter_mut().for_each(|triangle| triangle.sort_unstable());
    if cut.len() != polygon.len() - 2 {
        restore_skipped_corners(&mut cut, polygon.len() as u32);
    }
    if cut.len() != polygon.len() - 2 {
        return (1..polygon.len() as u32 - 1)
            .map(|corner| [0, corner, corner + 1])
            .collect();
    }
    cut
}

/// Earcut leaves out corners that are repeated or lie on a straight side. A neighbouring face may
/// use them, so each side that skips corners is closed with a fan of triangles without area.
fn restore_skipped_corners(cut: &mut Vec<[u32; 3]>, corners: u32) {
    let sides: BTreeSet<(u32, u32)> = cut
        .iter()
        .flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)])
        .collect();
    for &(from, to) in sides
        .iter()
        .filter(|(from, to)| !sides.contains(&(*to, *from)))
    {
        let skipped = (to + corners - from) % corners - 1;
        let ahead = |steps| (from + steps) % corners;
        cut.extend((1..=skipped).map(|step| [from, ahead(step), ahead(step + 1)]));
        if cut.len() > corners as usize {
            return;
        }
    }
}
