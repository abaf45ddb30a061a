//! Polygons are cut into the right number of triangles, which cover them exactly.

use glam::{Vec2, Vec3};
use maquette_mesh::PolyMesh;
use proptest::prelude::*;

fn polygon(outline: &[Vec2], place: impl Fn(Vec2) -> Vec3) -> PolyMesh {
    let points: Vec<Vec3> = outline.iter().copied().map(place).collect();
    let face: Vec<u32> = (0..outline.len() as u32).collect();
    PolyMesh::new(points, [face]).unwrap()
}

fn assert_is_cut_exactly(mesh: &PolyMesh) {
    let triangles = mesh.triangulate();
    assert_eq!(triangles.len(), mesh.corners().len() - 2);
    let mut total = 0.0;
    for triangle in &triangles {
        let [a, b, c] = mesh.triangle_points(triangle).map(|point| point.as_dvec3());
        let area = (b - a).cross(c - a).dot(mesh.face_normal(0).as_dvec3()) / 2.0;
        assert!(area >= 0.0, "{triangle:?} winds backwards");
        total += area;
    }
    let area = mesh.area();
    assert!(
        (total - area).abs() <= 1e-6 * total,
        "the triangles cover {total} of {area}"
    );
}

#[test]
fn corners_on_straight_sides_and_repeated_ones_are_kept() {
    let outline = [
        (0, 0),
        (1, 0),
        (2, 0),
        (2, 0),
        (3, 0),
        (3, 3),
        (2, 3),
        (2, 1),
        (1, 1),
        (1, 3),
        (0, 3),
        (0, 2),
    ];
    let outline = outline.map(|(x, y)| Vec2::new(x as f32, y as f32));
    assert_is_cut_exactly(&polygon(&outline, |p| p.extend(0.0)));
}

proptest! {
    #[test]
    fn stars_far_from_the_origin_keep_winding_and_area(
        radii in prop::collection::vec(1f32..9.0, 4..30),
        reverse: bool,
    ) {
        let step = std::f32::consts::TAU / radii.len() as f32 * if reverse { -1.0 } else { 1.0 };
        let corner = |index: usize| Vec2::from_angle(step * index as f32) * radii[index];
        let outline: Vec<Vec2> = (0..radii.len()).map(corner).collect();
        assert_is_cut_exactly(&polygon(&outline, |p| Vec3::new(p.x, 0.0, p.y) + 20_000.0));
    }

    #[test]
    fn any_tangle_gives_n_minus_two_triangles(
        cells in prop::collection::vec((0u8..4, 0u8..4), 3..14),
    ) {
        let outline: Vec<Vec2> = cells.iter().map(|&(x, y)| Vec2::new(x.into(), y.into())).collect();
        let triangles = polygon(&outline, |p| p.extend(0.0)).triangulate();
        prop_assert_eq!(triangles.len(), cells.len() - 2);
    }
}
