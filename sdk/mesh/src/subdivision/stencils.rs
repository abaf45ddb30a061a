//! The rules of Catmull-Clark with creases (DeRose, Kass and Truong, 1998), as the weights of a pass.

use super::{
    pass::{Kind, Pass},
    topology::{Sharpness, Topology},
    zeros,
};
use crate::{HARD_CREASE, adjacency::Groups};

/// The weights of a smooth point with `n` faces: its own, each neighbour's and each face centre's.
pub(super) fn smooth(n: f32) -> [f32; 3] {
    [(n - 2.0) / n, 1.0 / (n * n), 1.0 / (n * n)]
}

/// The same for its place on the limit surface.
pub(super) fn limit(n: f32) -> [f32; 3] {
    [n * (n - 1.0), 2.0, 4.0].map(|weight| weight / (n * (n + 5.0)))
}

/// What a triangle's centre counts at its edges under the smooth rule, in place of a quarter.
const TRIANGLE_WEIGHT: f32 = 0.47;

/// How a point moves.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Smooth,
    /// Along the crease between these neighbours.
    Crease([u32; 2]),
    Corner,
}

impl Rule {
    fn new(is_sharp: bool, mut across_sharp_edges: impl Iterator<Item = u32>) -> Self {
        match [(); 3].map(|()| across_sharp_edges.next()) {
            [Some(a), Some(b), None] if !is_sharp => Self::Crease([a, b]),
            [_, None, _] if !is_sharp => Self::Smooth,
            _ => Self::Corner,
        }
    }
}

impl Topology {
    /// The edges that are sharp.
    pub(super) fn creases(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.sharp.edges.len().max(self.sharp.borders.len()))
            .filter(|&edge| self.sharp.edge(edge) > 0.0)
    }

    /// The pass to the next level.
    pub(super) fn pass(&self) -> Pass {
        let mut pass = self.empty_pass(if self.weights.is_linear {
            Kind::Linear
        } else {
            Kind::Smooth
        });
        let edges = || {
            let (mut all, corners, of_corner) =
                (zeros(self.ends.len()), &*self.corners, &*self.edges);
            let edges = all.make_mut();
            edges
                .iter_mut()
                .zip(self.ends.iter())
                .for_each(|(edge, &[from, to])| *edge = [from, to, 0, 0]);
            self.for_each_corner(|face, corner, _| {
                let edge = &mut edges[of_corner[corner] as usize];
                edge[2 + usize::from(corners[corner] != edge[0])] = face;
            });
            all
        };
        if self.weights.is_linear {
            return Pass {
                edges: edges(),
                ..pass
            };
        }
        let child = self.child_sharpness();
        pass.edges = rayon::join(edges, || self.add_points(&mut pass, Some(&child))).0;
        self.add_edges(&mut pass, &child);
        pass
    }

    /// The pass to the limit surface, for a level of quads; `None` if the points are on it.
    pub(super) fn limit_pass(&self) -> Option<Pass> {
        (!self.weights.is_linear).then(|| {
            let mut pass = self.empty_pass(Kind::Limit);
            self.add_points(&mut pass, None);
            Pass {
                rings: Default::default(),
                ..pass
            }
        })
    }

    fn empty_pass(&self, kind: Kind) -> Pass {
        let (edges, rings, exceptions, terms) = Default::default();
        Pass {
            kind,
            offsets: self.offsets.clone(),
            corners: self.corners.clone(),
            edges,
            rings,
            exceptions,
            terms,
        }
    }

    fn add_edges(&self, pass: &mut Pass, child: &Sharpness) {
        let has_triangles = self.weights.smooths_triangles && self.offsets.is_some();
        let edges = if has_triangles {
            Vec::from_iter(0..self.ends.len())
        } else {
            self.creases().collect()
        };
        for edge in edges {
            let [from, to, left, right] = pass.edges[edge];
            let stays_sharp = child.edge(2 * edge) > 0.0 && child.edge(2 * edge + 1) > 0.0;
            let share = |face: u32| {
                if has_triangles && self.face(face as usize).len() == 3 {
                    TRIANGLE_WEIGHT
                } else {
                    0.25
                }
            };
            let center = if stays_sharp {
                0.0
            } else {
                (1.0 - self.sharp.edge(edge)) * (share(left) + share(right)) / 2.0
            };
            pass.terms
                .extend([from, to].map(|point| (point, 0.5 - center)));
            if center != 0.0 {
                pass.terms
                    .extend([left, right].map(|face| (self.points as u32 + face, center)));
            }
            pass.exceptions.push((
                (self.points + self.faces() + edge) as u32,
                pass.terms.len() as u32,
            ));
        }
    }

    /// Without `child`, the weights are those of the limit.
    fn add_points(&self, pass: &mut Pass, child: Option<&Sharpness>) {
        let (corners, mut counts) = (&*self.corners, vec![0u8; self.points]);
        let mut all_rings = zeros::<[u32; 8]>(self.points);
        let rings = all_rings.make_mut();
        // The neighbours and faces of a point after its first four.
        let mut overflow = Vec::new();
        self.for_each_corner(|face, corner, next| {
            let (point, neighbor) = (corners[corner] as usize, corners[next]);
            let count = usize::from(counts[point]);
            if count < 4 {
                (rings[point][count], rings[point][4 + count]) = (neighbor, face);
            } else {
                overflow.push([point as u32, neighbor, face]);
            }
            counts[point] = (count + 1).min(5) as u8;
        });
        overflow.sort_unstable();

        // Each half of a sharp edge, by the point that it touches.
        let halves = self
            .creases()
            .flat_map(|edge| [0, 1].map(|half| (self.ends[edge][half], (2 * edge + half) as u32)));
        let halves = Vec::from_iter(halves);
        let halves = Groups::new(
            if halves.is_empty() { 0 } else { self.points },
            halves.into_iter(),
        );
        let mut overflow = &overflow[..];
        for (point, (ring, &count)) in rings.iter().zip(&counts).enumerate() {
            let (halves, sharpness) = (halves.of(point), self.sharp.point(point));
            if count == 4 && halves.len() < 2 && sharpness == 0.0 {
                continue;
            }
            let more = overflow
                .split_off(..overflow.partition_point(|entry| entry[0] as usize == point))
                .unwrap_or_default();
            let around = (0..usize::from(count.min(4)))
                .map(|i| [ring[i], ring[4 + i]])
                .chain(more.iter().map(|entry| [entry[1], entry[2]]));
            let n = around.clone().count() as f32;
            let is_pinned = count == 0
                || self.weights.pins_borders
                    && halves
                        .iter()
                        .any(|&half| self.sharp.borders.get(half as usize / 2) == Some(&true));
            let across = |&half: &u32| self.ends[half as usize / 2][1 - half as usize % 2];
            let rule = Rule::new(is_pinned || sharpness > 0.0, halves.iter().map(across));

            let mut add = |rule: Rule, share: f32| match rule {
                // Two faces alone have no limit of their own.
                Rule::Smooth if child.is_some() || n > 2.0 => {
                    let [own, neighbor, center] =
                        if child.is_some() { smooth(n) } else { limit(n) }
                            .map(|weight| weight * share);
                    pass.terms.push((point as u32, own));
                    pass.terms.extend(around.clone().flat_map(|[other, face]| {
                        [(other, neighbor), (self.points as u32 + face, center)]
                    }));
                }
                Rule::Crease([a, b]) => {
                    let end = share / if child.is_some() { 8.0 } else { 6.0 };
                    pass.terms
                        .extend([(point as u32, share - 2.0 * end), (a, end), (b, end)]);
                }
                _ => pass.terms.push((point as u32, share)),
            };
            let lasting = |child: &Sharpness| {
                let halves = halves
                    .iter()
                    .filter(|&&half| child.edge(half as usize) > 0.0);
                Rule::new(is_pinned || child.point(point) > 0.0, halves.map(across))
            };
            match child.map(|child| (child, lasting(child))) {
                Some((child, next_rule)) if next_rule != rule => {
                    // The old rule counts by the mean sharpness of what wears off at this level.
                    let edges = halves.iter().map(|&half| {
                        (
                            self.sharp.edge(half as usize / 2),
                            child.edge(half as usize),
                        )
                    });
                    let ending = edges
                        .chain([(sharpness, child.point(point))])
                        .filter(|&(now, next)| now > 0.0 && now < HARD_CREASE && next == 0.0);
                    let (sum, count) = ending.fold((0.0, 0.0), |(sum, count), (now, _)| {
                        (sum + now, count + 1.0)
                    });
                    let share = f32::min(sum / count, 1.0);
                    add(rule, share);
                    add(next_rule, 1.0 - share);
                }
                _ => add(rule, 1.0),
            }
            pass.exceptions
                .push((point as u32, pass.terms.len() as u32));
        }
        pass.rings = all_rings;
    }
}
