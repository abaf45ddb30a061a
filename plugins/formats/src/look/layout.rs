//! UV layout for baking: which point of a mesh each pixel of a picture shows, and new UVs where the old overlap.

use std::collections::VecDeque;

use maquette::{mesh::Triangle, prelude::*};
use rustc_hash::FxHashMap;

/// The UVs that are made for baking, where a mesh's own will not do.
pub(super) const BAKED_UVS: &str = "uv.baked";

/// A point on a mesh.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub triangle: u32,
    /// The barycentric coordinates within the triangle.
    pub weights: Vec3,
}

pub(super) fn is_in_unit_square(mesh: &PolyMesh, triangles: &[Triangle]) -> bool {
    let is_inside = |uv: Vec2| (uv - 0.5).abs().max_element() <= 0.5001;
    mesh.uvs().is_some_and(|uvs| {
        triangles
            .iter()
            .flat_map(|triangle| uvs.at_triangle(triangle))
            .all(is_inside)
    })
}

/// The spot of each pixel, from the top left on; one that no triangle covers has that of the nearest
/// that is covered. `None` if triangles overlap, or cover nothing.
pub(super) fn spots(
    mesh: &PolyMesh,
    uv_set: &str,
    triangles: &[Triangle],
    size: u32,
) -> Option<Vec<Spot>> {
    let uvs = mesh.sampler::<Vec2>(uv_set)?;
    let side = size as usize;
    let mut spots = vec![None::<Spot>; side * side];
    let mut covered = VecDeque::new();
    let mut overlaps = 0;
    for (triangle, number) in triangles.iter().zip(0..) {
        let [a, b, c] = uvs
            .at_triangle(triangle)
            .map(|uv| vec2(uv.x, 1.0 - uv.y) * size as f32 - 0.5);
        let low = a.min(b).min(c).ceil();
        let high = a.max(b).max(c);
        let area = (b - a).perp_dot(c - a);
        for y in low.y as usize..=(high.y as usize).min(side - 1) {
            for x in low.x as usize..=(high.x as usize).min(side - 1) {
                let [a, b, c] = [a, b, c].map(|corner| corner - vec2(x as f32, y as f32));
                let weights = vec3(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
                if !weights.is_finite() || weights.min_element() < -1e-4 {
                    continue;
                }
                let spot = Spot {
                    triangle: number,
                    weights,
                };
                match spots[y * side + x].replace(spot) {
                    None => covered.push_back(y * side + x),
                    // Neighbours share the pixels on their edge, which is no overlap.
                    Some(_) => overlaps += usize::from(weights.min_element() > 1e-2),
                }
            }
        }
        if overlaps > side + covered.len() / 100 {
            return None;
        }
    }
    dilate(&mut spots, covered, side);
    spots.into_iter().collect()
}

/// Fills the empty pixels from the `covered` ones, breadth first, so that filtering shows no seams.
fn dilate(spots: &mut [Option<Spot>], mut covered: VecDeque<usize>, side: usize) {
    while let Some(pixel) = covered.pop_front() {
        let x = pixel % side;
        let y = pixel / side;
        for (x, y) in [
            (x.wrapping_sub(1), y),
            (x + 1, y),
            (x, y.wrapping_sub(1)),
            (x, y + 1),
        ] {
            if x < side && y < side && spots[y * side + x].is_none() {
                spots[y * side + x] = spots[pixel];
                covered.push_back(y * side + x);
            }
        }
    }
}

/// Union-find, in which the root of a set is its lowest member.
struct DisjointSets {
    parents: Vec<usize>,
}

impl DisjointSets {
    fn root(&mut self, mut at: usize) -> usize {
        while self.parents[at] != at {
            self.parents[at] = self.parents[self.parents[at]];
            at = self.parents[at];
        }
        at
    }

    fn join(&mut self, a: usize, b: usize) {
        let a = self.root(a);
        let b = self.root(b);
        self.parents[a.max(b)] = a.min(b);
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct UvVertex {
    point: u32,
    uv_bits: [u32; 2],
}

/// Triangles that share one of these are in the same island.
#[derive(PartialEq, Eq, Hash)]
struct UvEdge {
    low: UvVertex,
    high: UvVertex,
    /// A mirrored neighbour lies on the same side of the edge, and so is another island.
    is_mirrored: bool,
}

#[derive(Clone, Copy)]
struct UvBounds {
    low: Vec2,
    high: Vec2,
}

/// The UV island of each triangle. Islands are numbered in the order of their first triangles.
fn islands(
    mesh: &PolyMesh,
    triangles: &[Triangle],
    uvs_of: impl Fn(&Triangle) -> [Vec2; 3],
) -> Vec<usize> {
    let mut sets = DisjointSets {
        parents: (0..triangles.len()).collect(),
    };
    let mut first_at_edge = FxHashMap::default();
    for (number, triangle) in triangles.iter().enumerate() {
        let uvs = uvs_of(triangle);
        let is_mirrored = (uvs[1] - uvs[0]).perp_dot(uvs[2] - uvs[0]) < 0.0;
        let vertex = |i: usize| UvVertex {
            point: mesh.corners()[triangle.corners[i] as usize],
            uv_bits: uvs[i].to_array().map(f32::to_bits),
        };
        for side in 0..3 {
            let from = vertex(side);
            let to = vertex((side + 1) % 3);
            let edge = UvEdge {
                low: from.min(to),
                high: from.max(to),
                is_mirrored,
            };
            sets.join(*first_at_edge.entry(edge).or_insert(number), number);
        }
        if number > 0 && triangles[number - 1].face == triangle.face {
            sets.join(number - 1, number);
        }
    }
    let mut island_of_root = FxHashMap::default();
    let mut islands = Vec::with_capacity(triangles.len());
    for number in 0..triangles.len() {
        let next = island_of_root.len();
        islands.push(*island_of_root.entry(sets.root(number)).or_insert(next));
    }
    islands
}

/// Gives the triangles [`BAKED_UVS`], in which each island of their UVs fills one cell of a grid.
pub(super) fn spread_islands(mesh: &mut PolyMesh, triangles: &[Triangle], size: u32) -> Result<()> {
    let Some(uvs) = mesh.uvs() else { return Ok(()) };
    let cells = islands(mesh, triangles, |triangle| uvs.at_triangle(triangle));
    let mut bounds = Vec::new();
    for (triangle, &cell) in triangles.iter().zip(&cells) {
        if cell == bounds.len() {
            bounds.push(UvBounds {
                low: Vec2::MAX,
                high: Vec2::MIN,
            });
        }
        let own = &mut bounds[cell];
        for uv in uvs.at_triangle(triangle) {
            own.low = own.low.min(uv);
            own.high = own.high.max(uv);
        }
    }
    let columns = (bounds.len() as f64).sqrt().ceil() as usize;
    let grid = vec2(columns as f32, bounds.len().div_ceil(columns.max(1)) as f32);
    // Two pixels, as a share of a cell.
    let margin = (2.0 * grid / size as f32).min(Vec2::splat(0.25));
    let old = mesh
        .sampler::<Vec2>(BAKED_UVS)
        .filter(|old| old.values().len() == mesh.corners().len());
    let mut spread = old.map_or_else(
        || vec![Vec2::ZERO; mesh.corners().len()],
        |old| old.values().into(),
    );
    for (triangle, &cell) in triangles.iter().zip(&cells) {
        let UvBounds { low, high } = bounds[cell];
        let origin = vec2((cell % columns) as f32, (cell / columns) as f32);
        for (corner, uv) in triangle.corners.into_iter().zip(uvs.at_triangle(triangle)) {
            let within = (uv - low) / (high - low).max(Vec2::splat(f32::MIN_POSITIVE));
            spread[corner as usize] = (origin + margin + within * (1.0 - 2.0 * margin)) / grid;
        }
    }
    Ok(mesh.set_attribute(BAKED_UVS, Attribute::new(Domain::Corner, spread))?)
}
