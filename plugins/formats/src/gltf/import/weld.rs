//! Joins the points that glTF doubles at seams, and keeps apart closed shells that only touch.
//!
//! Triangles are stitched along the edges that they have in common. Where more than two meet, they are sorted
//! around the edge and paired across each solid wedge, as in Weiler's radial edge structure.

use std::f64::consts::TAU;

use maquette::{mesh::names, prelude::*};
use rustc_hash::FxHashMap;

/// One side of a triangle.
#[derive(Clone, Copy)]
struct HalfEdge {
    /// The places of its two ends, the lower first. A place is the first point that has a position.
    places: [u32; 2],
    /// The triangle's own points at those places.
    ends: [u32; 2],
    /// The triangle's third point.
    apex: u32,
    /// Whether the triangle runs from the first end to the second.
    is_forward: bool,
}

/// Disjoint sets of points (union-find). The lowest point of a set stands for it.
struct Sets(Vec<u32>);

impl Sets {
    fn root(&mut self, mut point: u32) -> u32 {
        while self.0[point as usize] != point {
            let grandparent = self.0[self.0[point as usize] as usize];
            self.0[point as usize] = grandparent;
            point = grandparent;
        }
        point
    }

    fn join(&mut self, a: u32, b: u32) {
        let a = self.root(a);
        let b = self.root(b);
        self.0[a.max(b) as usize] = a.min(b);
    }

    fn stitch(&mut self, a: &HalfEdge, b: &HalfEdge) {
        self.join(a.ends[0], b.ends[0]);
        self.join(a.ends[1], b.ends[1]);
    }
}

/// A mesh of triangles with its seams closed. What differs across a seam moves to the corners.
pub(super) fn welded(mut mesh: PolyMesh) -> Result<PolyMesh> {
    let targets = targets(&mesh);
    for (name, attribute) in mesh.clone().attributes() {
        if name == names::MATERIAL {
            continue;
        }
        let merged = attribute.with_equal_values_merged();
        let Some(numbers) = merged.indices() else {
            continue;
        };
        let has_seam = || {
            targets
                .iter()
                .zip(numbers.iter())
                .any(|(&target, &own)| numbers[target as usize] != own)
        };
        if attribute.domain() == Domain::Corner {
            mesh.set_attribute(name, merged)?;
        } else if attribute.domain() == Domain::Point && has_seam() {
            let indices: Vec<_> = mesh
                .corners()
                .iter()
                .map(|&point| numbers[point as usize])
                .collect();
            let at_corners = Attribute::indexed(Domain::Corner, merged.values().clone(), indices);
            mesh.set_attribute(name, at_corners)?;
        }
    }
    Ok(mesh.with_points_joined(|point| targets[point] as usize))
}

/// The point that each is joined to.
fn targets(mesh: &PolyMesh) -> Vec<u32> {
    let places = places(mesh.points());
    let count = places.len() as u32;
    let mut sets = Sets((0..count).collect());
    let mut half_edges = half_edges(mesh, &places, &mut sets);
    half_edges.sort_unstable_by_key(|half_edge| half_edge.places);

    let mut on_border = Vec::new();
    for around in half_edges.chunk_by(|a, b| a.places == b.places) {
        match around {
            [only] => on_border.extend(only.ends),
            [a, b] => sets.stitch(a, b),
            _ => stitch_many(around, mesh.points(), &mut sets),
        }
    }
    // Open surfaces are joined wherever their borders touch, as they do at a T-junction.
    let mut firsts = FxHashMap::default();
    for point in on_border {
        let first = *firsts.entry(places[point as usize]).or_insert(point);
        sets.join(first, point);
    }
    // A point that only collapsed triangles have would be left over.
    let mut is_used = vec![false; places.len()];
    for point in half_edges.iter().flat_map(|half_edge| half_edge.ends) {
        is_used[sets.root(point) as usize] = true;
        firsts.entry(places[point as usize]).or_insert(point);
    }
    for (point, &place) in (0..count).zip(&places) {
        if sets.root(point) == point && !is_used[point as usize] {
            sets.join(firsts.get(&place).copied().unwrap_or(place), point);
        }
    }
    (0..count).map(|point| sets.root(point)).collect()
}

/// For each point, the first that has its position.
fn places(points: &[Vec3]) -> Vec<u32> {
    let mut firsts = FxHashMap::default();
    let mut places = Vec::with_capacity(points.len());
    for (point, index) in points.iter().zip(0..) {
        // Adding zero turns −0 into 0, so that both have the same bits.
        let bits = (point + 0.0).to_array().map(f32::to_bits);
        places.push(*firsts.entry(bits).or_insert(index));
    }
    places
}

/// The sides of all triangles. One that has two points at one place has none, and those points are joined.
fn half_edges(mesh: &PolyMesh, places: &[u32], sets: &mut Sets) -> Vec<HalfEdge> {
    let place = |point: u32| places[point as usize];
    let mut half_edges = Vec::with_capacity(mesh.corners().len());
    for &[a, b, c] in mesh.corners().as_chunks().0 {
        let sides = [[a, b, c], [b, c, a], [c, a, b]];
        let is_collapsed = sides.iter().any(|&[from, to, _]| place(from) == place(to));
        for [from, to, apex] in sides {
            if place(from) == place(to) {
                sets.join(from, to);
            } else if !is_collapsed {
                let is_forward = place(from) < place(to);
                let ends = if is_forward { [from, to] } else { [to, from] };
                half_edges.push(HalfEdge {
                    places: ends.map(place),
                    ends,
                    apex,
                    is_forward,
                });
            }
        }
    }
    half_edges
}

/// Stitches three or more triangles that have one edge: in pairs if they bound solids, and else all together.
fn stitch_many(around: &[HalfEdge], points: &[Vec3], sets: &mut Sets) {
    /// Each triangle is turned so far into its solid, so that two which lie on each other have air between.
    const INSET: f64 = 1e-3;
    let [start, end] = around[0].ends.map(|end| points[end as usize].as_dvec3());
    let (x, y) = (end - start).normalize().any_orthonormal_pair();
    let angle = |half_edge: &HalfEdge| {
        let out = points[half_edge.apex as usize].as_dvec3() - start;
        let inset = if half_edge.is_forward { -INSET } else { INSET };
        (out.dot(y).atan2(out.dot(x)) + inset).rem_euclid(TAU)
    };
    let mut sorted = around.to_vec();
    sorted.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
    // Going counter-clockwise about the edge, a solid starts at a backward triangle and ends at a forward one.
    if sorted[0].is_forward {
        sorted.rotate_left(1);
    }
    let (wedges, rest) = sorted.as_chunks::<2>();
    if rest.is_empty() && wedges.iter().all(|[a, b]| !a.is_forward && b.is_forward) {
        for [a, b] in wedges {
            sets.stitch(a, b);
        }
    } else {
        for half_edge in around {
            sets.stitch(&around[0], half_edge);
        }
    }
}
