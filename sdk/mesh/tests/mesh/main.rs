//! Meshes, checked against geometry worked out by hand.

mod poly_mesh;
mod subdivision;
mod triangulation;

use glam::Vec3;
use maquette_mesh::PolyMesh;

/// The cube from -1 to 1.
fn cube() -> PolyMesh {
    let corner = |i: u32| Vec3::from([1, 2, 4].map(|bit| if i & bit == 0 { -1.0 } else { 1.0 }));
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    PolyMesh::new(Vec::from_iter((0..8).map(corner)), faces).unwrap()
}

fn square() -> PolyMesh {
    PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::X + Vec3::Y, Vec3::Y], [[0, 1, 2, 3]]).unwrap()
}
