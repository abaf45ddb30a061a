//! Turning a level's topology and the masks into a [`Pass`].
//!
//! Regular points and smooth edges need only their neighbours' numbers, because the pass knows their
//! weights. Extraordinary vertices and whatever is sharp each get a stencil: a list of weighted terms.

use maquette_buffer::Buffer;

use super::{
    masks::{EDGE_FACE_WEIGHT, REGULAR_VALENCE, SMOOTH_TRIANGLE_WEIGHT, Target, VertexRule},
    pass::{EdgeNeighbors, Pass, PassKind, RegularRing, Stencils},
    sharpness::{Sharpness, is_semi_sharp},
    topology::Topology,
    zeros,
};
use crate::groups::Groups;

impl Topology {
    /// The pass to the next level.
    pub(super) fn pass(&self) -> Pass {
        if self.rules.is_linear {
            return Pass {
                edges: self.edge_neighbors(),
                ..self.empty_pass(PassKind::Linear)
            };
        }
        let child = self.child_sharpness();
        let mut pass = self.empty_pass(PassKind::Smooth);
        let (edges, rings) = rayon::join(
            || self.edge_neighbors(),
            || self.add_vertex_stencils(&mut pass.stencils, Some(&child)),
        );
        self.add_edge_stencils(&mut pass.stencils, &edges, &child);
        Pass {
            edges,
            rings,
            ..pass
        }
    }

    /// The pass to the limit surface, for a level of quads; `None` if the points are on it.
    pub(super) fn limit_pass(&self) -> Option<Pass> {
        if self.rules.is_linear {
            return None;
        }
        let mut pass = self.empty_pass(PassKind::Limit);
        // A limit pass works from the quads, so the rings are not kept.
        self.add_vertex_stencils(&mut pass.stencils, None);
        Some(pass)
    }

    fn empty_pass(&self, kind: PassKind) -> Pass {
        Pass {
            kind,
            offsets: self.offsets.clone(),
            corners: self.corners.clone(),
            edges: Buffer::default(),
            rings: Buffer::default(),
            stencils: Stencils::default(),
        }
    }

    fn edge_neighbors(&self) -> Buffer<EdgeNeighbors> {
        let corners = &*self.corners;
        let corner_edges = &*self.corner_edges;
        let mut all = zeros(self.edge_ends.len());
        let edges = all.make_mut();
        for (edge, &[from, to]) in edges.iter_mut().zip(self.edge_ends.iter()) {
            *edge = [from, to, 0, 0];
        }
        self.for_each_corner(|face, corner, _| {
            let edge = &mut edges[corner_edges[corner] as usize];
            let runs_backwards = corners[corner] != edge[0];
            edge[2 + usize::from(runs_backwards)] = face;
        });
        all
    }

    /// Adds a stencil for each edge point that the plain edge rule does not serve.
    fn add_edge_stencils(
        &self,
        stencils: &mut Stencils,
        neighbors: &[EdgeNeighbors],
        child: &Sharpness,
    ) {
        let smooths_triangles = self.rules.smooths_triangles && self.offsets.is_some();
        let smooth_weight = |face: u32| {
            if smooths_triangles && self.face_corners(face as usize).len() == 3 {
                SMOOTH_TRIANGLE_WEIGHT
            } else {
                EDGE_FACE_WEIGHT
            }
        };
        let edges: Vec<usize> = if smooths_triangles {
            (0..self.edge_ends.len()).collect()
        } else {
            self.sharpness.creases().collect()
        };
        for edge in edges {
            let [from, to, left, right] = neighbors[edge];
            // A crease that wears off at this level blends the smooth rule with the edge's midpoint.
            let stays_sharp = child.edge(2 * edge) > 0.0 && child.edge(2 * edge + 1) > 0.0;
            let face_weight = if stays_sharp {
                0.0
            } else {
                (1.0 - self.sharpness.edge(edge)) * (smooth_weight(left) + smooth_weight(right))
                    / 2.0
            };
            stencils.add_term(from, 0.5 - face_weight);
            stencils.add_term(to, 0.5 - face_weight);
            if face_weight != 0.0 {
                stencils.add_term(self.first_face_point() as u32 + left, face_weight);
                stencils.add_term(self.first_face_point() as u32 + right, face_weight);
            }
            stencils.finish(self.first_edge_point() + edge);
        }
    }

    /// Adds a stencil for each vertex that is extraordinary or sharp, and returns the rings that serve
    /// the others. `child` is the next level's sharpness; without it, the stencils lead to the limit.
    fn add_vertex_stencils(
        &self,
        stencils: &mut Stencils,
        child: Option<&Sharpness>,
    ) -> Buffer<RegularRing> {
        let rings = self.one_rings();
        let sharp_halves = self.sharp_halves_by_point();
        let mut overflow = &rings.overflow[..];
        for (point, (ring, &count)) in rings.regular.iter().zip(&rings.counts).enumerate() {
            let count = usize::from(count);
            let sharp_halves = sharp_halves.of(point);
            if count == REGULAR_VALENCE
                && sharp_halves.len() < 2
                && self.sharpness.point(point) == 0.0
            {
                continue;
            }
            let own_overflow = overflow.partition_point(|spoke| spoke.point as usize == point);
            let vertex = Vertex {
                level: self,
                point,
                ring,
                ring_len: count.min(REGULAR_VALENCE),
                overflow: overflow.split_off(..own_overflow).unwrap_or_default(),
                sharp_halves,
            };
            match child {
                Some(child) => vertex.add_next_level_terms(stencils, child),
                None => vertex.add_terms(stencils, vertex.rule(), Target::Limit, 1.0),
            }
            stencils.finish(point);
        }
        rings.regular
    }

    fn one_rings(&self) -> OneRings {
        let corners = &*self.corners;
        let mut counts = vec![0u8; self.point_count];
        let mut regular = zeros::<RegularRing>(self.point_count);
        let mut overflow = Vec::new();
        let rings = regular.make_mut();
        self.for_each_corner(|face, corner, next| {
            let point = corners[corner] as usize;
            let neighbor = corners[next];
            let count = usize::from(counts[point]);
            if count < REGULAR_VALENCE {
                rings[point][count] = neighbor;
                rings[point][REGULAR_VALENCE + count] = face;
            } else {
                overflow.push(Spoke {
                    point: point as u32,
                    neighbor,
                    face,
                });
            }
            counts[point] = (count + 1).min(REGULAR_VALENCE + 1) as u8;
        });
        overflow.sort_unstable();
        OneRings {
            regular,
            counts,
            overflow,
        }
    }

    /// Each half of a sharp edge, by the point that it touches.
    fn sharp_halves_by_point(&self) -> Groups {
        let mut halves = Vec::new();
        for edge in self.sharpness.creases() {
            let [from, to] = self.edge_ends[edge];
            halves.push((from, 2 * edge as u32));
            halves.push((to, 2 * edge as u32 + 1));
        }
        // A level with nothing sharp needs no table as long as its points.
        let keys = if halves.is_empty() {
            0
        } else {
            self.point_count
        };
        Groups::new(keys, halves.into_iter())
    }
}

/// The neighbours and the faces around every point of a level.
struct OneRings {
    /// The first four of each point.
    regular: Buffer<RegularRing>,
    /// The number of faces at each point, where five stands for any more than four.
    counts: Vec<u8>,
    /// Those after the first four, in order of their points.
    overflow: Vec<Spoke>,
}

/// A face at a point, and the neighbour that follows the point in that face.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Spoke {
    point: u32,
    neighbor: u32,
    face: u32,
}

/// A vertex that needs a stencil, with its one-ring.
struct Vertex<'a> {
    level: &'a Topology,
    point: usize,
    ring: &'a RegularRing,
    /// How many of the four places of `ring` are in use.
    ring_len: usize,
    overflow: &'a [Spoke],
    /// The half of each of its sharp edges that touches it.
    sharp_halves: &'a [u32],
}

impl Vertex<'_> {
    /// The number of its faces. Wherever the smooth rule applies, that is also the number of its edges.
    fn valence(&self) -> usize {
        self.ring_len + self.overflow.len()
    }

    fn is_pinned(&self) -> bool {
        let is_border = |&half: &u32| self.level.sharpness.is_border(half as usize / 2);
        self.valence() == 0
            || (self.level.rules.pins_borders && self.sharp_halves.iter().any(is_border))
    }

    /// The neighbour at the other end of the edge that `half` is part of.
    fn far_end(&self, half: u32) -> u32 {
        self.level.edge_ends[half as usize / 2][1 - half as usize % 2]
    }

    /// Its rule at this level.
    fn rule(&self) -> VertexRule {
        let is_sharp = self.is_pinned() || self.level.sharpness.point(self.point) > 0.0;
        VertexRule::new(
            is_sharp,
            self.sharp_halves.iter().map(|&half| self.far_end(half)),
        )
    }

    /// Its rule at the next level, when some sharpness has worn off.
    fn child_rule(&self, child: &Sharpness) -> VertexRule {
        let is_sharp = self.is_pinned() || child.point(self.point) > 0.0;
        let lasting = self
            .sharp_halves
            .iter()
            .filter(|&&half| child.edge(half as usize) > 0.0);
        VertexRule::new(is_sharp, lasting.map(|&half| self.far_end(half)))
    }

    /// Where the rule changes between this level and the next, the two masks are blended.
    fn add_next_level_terms(&self, stencils: &mut Stencils, child: &Sharpness) {
        let rule = self.rule();
        let child_rule = self.child_rule(child);
        if child_rule == rule {
            self.add_terms(stencils, rule, Target::NextLevel, 1.0);
        } else {
            let share = self.fractional_weight(child);
            self.add_terms(stencils, rule, Target::NextLevel, share);
            self.add_terms(stencils, child_rule, Target::NextLevel, 1.0 - share);
        }
    }

    /// How much this level's rule counts in that blend: the mean sharpness of what wears off here.
    fn fractional_weight(&self, child: &Sharpness) -> f32 {
        let parent = &self.level.sharpness;
        let edges = self
            .sharp_halves
            .iter()
            .map(|&half| (parent.edge(half as usize / 2), child.edge(half as usize)));
        let own = (parent.point(self.point), child.point(self.point));
        let mut sum = 0.0;
        let mut count = 0.0;
        for (before, after) in edges.chain([own]) {
            if is_semi_sharp(before) && after == 0.0 {
                sum += before;
                count += 1.0;
            }
        }
        f32::min(sum / count, 1.0)
    }

    /// Adds the mask of `rule`, scaled so that its weights add up to `share`.
    fn add_terms(&self, stencils: &mut Stencils, rule: VertexRule, target: Target, share: f32) {
        let point = self.point as u32;
        match rule {
            // A vertex of valence two has no limit of its own, so it stays where it is.
            VertexRule::Smooth if target == Target::NextLevel || self.valence() > 2 => {
                self.add_smooth_terms(stencils, target, share);
            }
            VertexRule::Crease([a, b]) => {
                let neighbor_weight = share / target.crease_mask_total();
                stencils.add_term(point, share - 2.0 * neighbor_weight);
                stencils.add_term(a, neighbor_weight);
                stencils.add_term(b, neighbor_weight);
            }
            VertexRule::Smooth | VertexRule::Corner => stencils.add_term(point, share),
        }
    }

    fn add_smooth_terms(&self, stencils: &mut Stencils, target: Target, share: f32) {
        let mask = target.smooth_mask(self.valence());
        let first_face_point = self.level.first_face_point() as u32;
        stencils.add_term(self.point as u32, mask.own * share);
        let mut add_spoke = |neighbor: u32, face: u32| {
            stencils.add_term(neighbor, mask.neighbor * share);
            stencils.add_term(first_face_point + face, mask.face * share);
        };
        for place in 0..self.ring_len {
            add_spoke(self.ring[place], self.ring[REGULAR_VALENCE + place]);
        }
        for spoke in self.overflow {
            add_spoke(spoke.neighbor, spoke.face);
        }
    }
}
