//! Meshes, checked against geometry worked out by hand.

mod adaptive;
mod building;
mod limit;
mod operations;
mod poly_mesh;
mod subdivision;
mod transfer;
mod triangulation;

use glam::Vec3;
use maquette_mesh::{PolyMesh, SubdivisionOptions};

/// The cube from -1 to 1.
fn cube() -> PolyMesh {
    let corner = |i: u32| Vec3::from([1, 2, 4].map(|bit| if i & bit == 0 { -1.0 } else { 1.0 }));
    let faces = [
        [0, 2, 3, 1],
        [4, 5, 7, 6],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 4, 6, 2],
        [1, 3, 7, 5],
    ];
    PolyMesh::new(Vec::from_iter((0..8).map(corner)), faces).unwrap()
}

fn square() -> PolyMesh {
    PolyMesh::new(
        [Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y, Vec3::Y],
        [[0, 1, 2, 3]],
    )
    .unwrap()
}

/// Unit squares, `side` each way, from the origin along X and Y.
fn grid(side: u32) -> PolyMesh {
    let points =
        (0..=side).flat_map(|y| (0..=side).map(move |x| Vec3::new(x as f32, y as f32, 0.0)));
    let firsts = (0..side * side).map(|face| face + face / side);
    PolyMesh::new(
        Vec::from_iter(points),
        firsts.map(|a| [a, a + 1, a + side + 2, a + side + 1]),
    )
    .unwrap()
}

fn levels(count: u32) -> SubdivisionOptions {
    SubdivisionOptions::default().levels(count)
}
