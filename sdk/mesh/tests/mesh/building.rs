//! Meshes that are made with a `MeshBuilder`.

use glam::{Vec2, Vec3, vec3};
use maquette_mesh::{Corner, MeshBuilder};
use proptest::prelude::*;

use crate::assert_near;

fn square(builder: &mut MeshBuilder, x: f32, y: f32, side: f32) -> Vec<Corner> {
    let points =
        [(0.0, 0.0), (side, 0.0), (side, side), (0.0, side)].map(|(a, b)| vec3(x + a, y + b, 0.0));
    builder
        .points(points)
        .map(|point| Corner::new(point, Vec2::ZERO))
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn openings_that_are_in_line_leave_no_cracks(
        cells in prop::collection::btree_set((0..6u8, 0..6u8), 1..30),
    ) {
        let mut builder = MeshBuilder::new();
        let outline = square(&mut builder, -1.0, -1.0, 13.0);
        builder.face(outline);
        for &(x, y) in &cells {
            let opening = square(&mut builder, 2.0 * f32::from(x), 2.0 * f32::from(y), 1.0);
            builder.inner_contour(opening);
        }
        let mesh = builder.build()?.triangulated();
        let adjacency = mesh.adjacency();
        let mut borders = 0;
        for edge in 0..adjacency.edges().len() {
            let faces = adjacency.corners_along(edge).len();
            prop_assert!(faces <= 2, "edge {edge} has {faces} faces");
            borders += usize::from(faces == 1);
        }
        prop_assert_eq!(borders, 4 + 4 * cells.len());
        assert_near(mesh.area(), (169 - cells.len()) as f64, 1e-9);
    }
}

#[test]
fn corners_without_a_normal_get_that_of_their_face() {
    let mut builder = MeshBuilder::new();
    let mut corners = square(&mut builder, 0.0, 0.0, 1.0);
    builder.face(corners.clone());
    assert!(builder.clone().build().unwrap().normals().is_none());
    corners[1] = corners[1].normal(Vec3::X);
    builder.face([corners[0], corners[0], corners[1]]);
    builder.face(corners);
    let mesh = builder.build().unwrap();
    assert_eq!(
        mesh.normals().unwrap().values()[3..],
        [Vec3::Z, Vec3::Z, Vec3::X, Vec3::Z, Vec3::Z]
    );
}
