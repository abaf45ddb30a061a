//! Meshes, checked against geometry worked out by hand.

mod adaptive;
mod building;
mod large_faces;
mod limit;
mod operations;
mod poly_mesh;
mod subdivision;
mod transfer;
mod triangulation;

use std::fmt::Debug;

use glam::{Vec2, Vec3, Vec3Swizzles};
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
    let points: Vec<Vec3> = (0..8).map(corner).collect();
    PolyMesh::new(points, faces).unwrap()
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
    let row = |y: u32| (0..=side).map(move |x| Vec3::new(x as f32, y as f32, 0.0));
    let points: Vec<Vec3> = (0..=side).flat_map(row).collect();
    let firsts = (0..side * side).map(|face| face + face / side);
    PolyMesh::new(
        points,
        firsts.map(|a| [a, a + 1, a + side + 2, a + side + 1]),
    )
    .unwrap()
}

/// The cube with every edge equally sharp.
fn creased_cube(sharpness: f32) -> PolyMesh {
    let adjacency = cube().adjacency();
    let creases = adjacency.edges().iter().map(|&edge| (edge, sharpness));
    cube().with_creases(creases).unwrap()
}

/// Something for each point of a mesh, from its position.
fn map_points<T>(mesh: &PolyMesh, value: impl Fn(Vec3) -> T) -> Vec<T> {
    mesh.points().iter().copied().map(value).collect()
}

fn corner_position(mesh: &PolyMesh, corner: usize) -> Vec3 {
    mesh.points()[mesh.corners()[corner] as usize]
}

/// The mesh with UVs that `uv` makes from the X and Y of each corner.
fn with_planar_uvs(mesh: PolyMesh, uv: impl Fn(Vec2) -> Vec2) -> PolyMesh {
    let corners = 0..mesh.corners().len();
    let uvs: Vec<Vec2> = corners
        .map(|corner| uv(corner_position(&mesh, corner).xy()))
        .collect();
    mesh.with_uvs(uvs).unwrap()
}

#[track_caller]
fn assert_near<T: Into<f64> + Copy + Debug>(found: T, expected: T, tolerance: f64) {
    let error = (found.into() - expected.into()).abs();
    assert!(error < tolerance, "{found:?} is not {expected:?}");
}

#[track_caller]
fn assert_vec3_near(found: Vec3, expected: Vec3, tolerance: f32) {
    assert!(
        found.abs_diff_eq(expected, tolerance),
        "{found} is not {expected}"
    );
}

fn levels(count: u32) -> SubdivisionOptions {
    SubdivisionOptions::default().levels(count)
}
