//! Which point of a mesh each pixel of a picture shows.

use std::collections::VecDeque;

use maquette::{mesh::Triangle, prelude::*};
use rustc_hash::FxHashMap;

/// The UVs that are made for baking, where a mesh's own will not do.
pub(super) const BAKED_UVS: &str = "uv.baked";

/// A triangle, and the weights of its corners.
pub(super) type Spot = (u32, Vec3);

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
    let (uvs, side) = (mesh.sampler::<Vec2>(uv_set)?, size as usize);
    let (mut spots, mut covered, mut twice) = (vec![None::<Spot>; side * side], VecDeque::new(), 0);
    for (triangle, number) in triangles.iter().zip(0..) {
        let [a, b, c] = uvs
            .at_triangle(triangle)
            .map(|uv| vec2(uv.x, 1.0 - uv.y) * size as f32 - 0.5);
        let (low, high, area) = (
            a.min(b).min(c).ceil(),
            a.max(b).max(c),
            (b - a).perp_dot(c - a),
        );
        for y in low.y as usize..=(high.y as usize).min(side - 1) {
            for x in low.x as usize..=(high.x as usize).min(side - 1) {
                let [a, b, c] = [a, b, c].map(|corner| corner - vec2(x as f32, y as f32));
                let weights = vec3(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b)) / area;
                if !weights.is_finite() || weights.min_element() < -1e-4 {
                    continue;
                }
                match spots[y * side + x].replace((number, weights)) {
                    None => covered.push_back(y * side + x),
                    Some(_) => twice += usize::from(weights.min_element() > 1e-2),
                }
            }
        }
        if twice > side + covered.len() / 100 {
            return None;
        }
    }
    while let Some(pixel) = covered.pop_front() {
        let (x, y) = (pixel % side, pixel / side);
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
    spots.into_iter().collect()
}

/// Gives the triangles [`BAKED_UVS`], in which each island of their UVs fills one cell of a grid.
pub(super) fn spread_islands(mesh: &mut PolyMesh, triangles: &[Triangle], size: u32) -> Result<()> {
    let Some(uvs) = mesh.uvs() else { return Ok(()) };
    let (mut parents, mut edges) = (Vec::from_iter(0..triangles.len()), FxHashMap::default());
    fn root(parents: &mut [usize], mut at: usize) -> usize {
        while parents[at] != at {
            parents[at] = parents[parents[at]];
            at = parents[at];
        }
        at
    }
    for (number, triangle) in triangles.iter().enumerate() {
        let at = uvs.at_triangle(triangle);
        let end = |i: usize| {
            (
                mesh.corners()[triangle.corners[i % 3] as usize],
                at[i % 3].to_array().map(f32::to_bits),
            )
        };
        // A mirrored neighbour lies on the same side of their edge, and so is another island.
        let is_mirrored = (at[1] - at[0]).perp_dot(at[2] - at[0]) < 0.0;
        let edge = |i| (end(i).min(end(i + 1)), end(i).max(end(i + 1)), is_mirrored);
        let same_face =
            (number > 0 && triangles[number - 1].face == triangle.face).then(|| number - 1);
        for other in [0, 1, 2]
            .map(|i| *edges.entry(edge(i)).or_insert(number))
            .into_iter()
            .chain(same_face)
        {
            let (a, b) = (root(&mut parents, other), root(&mut parents, number));
            parents[a.max(b)] = a.min(b);
        }
    }
    let (mut cells, mut bounds) = (FxHashMap::default(), Vec::new());
    for (number, triangle) in triangles.iter().enumerate() {
        let cell = *cells
            .entry(root(&mut parents, number))
            .or_insert(bounds.len());
        bounds.resize(bounds.len().max(cell + 1), (Vec2::MAX, Vec2::MIN));
        bounds[cell] = uvs
            .at_triangle(triangle)
            .iter()
            .fold(bounds[cell], |(low, high), &uv| (low.min(uv), high.max(uv)));
    }
    let columns = (bounds.len() as f64).sqrt().ceil() as usize;
    let grid = vec2(columns as f32, bounds.len().div_ceil(columns.max(1)) as f32);
    let margin = (2.0 * grid / size as f32).min(Vec2::splat(0.25));
    let old = mesh
        .sampler::<Vec2>(BAKED_UVS)
        .filter(|old| old.values().len() == mesh.corners().len());
    let mut spread = old.map_or_else(
        || vec![Vec2::ZERO; mesh.corners().len()],
        |old| old.values().into(),
    );
    for (number, triangle) in triangles.iter().enumerate() {
        let cell = cells[&root(&mut parents, number)];
        let ((low, high), origin) = (
            bounds[cell],
            vec2((cell % columns) as f32, (cell / columns) as f32),
        );
        for (corner, uv) in triangle.corners.into_iter().zip(uvs.at_triangle(triangle)) {
            let within = (uv - low) / (high - low).max(Vec2::splat(f32::MIN_POSITIVE));
            spread[corner as usize] = (origin + margin + within * (1.0 - 2.0 * margin)) / grid;
        }
    }
    Ok(mesh.set_attribute(BAKED_UVS, Attribute::new(Domain::Corner, spread))?)
}
