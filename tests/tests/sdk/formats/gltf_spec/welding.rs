//! Welding closes seams, and does not fuse solids that touch.

use maquette::glam::Quat;
use maquette_host::prelude::*;
use proptest::prelude::*;

use super::Sample;

/// The triangles of a unit cube, whose faces are cut along one diagonal or the other.
fn cube(corner: Vec3, is_cut_across: bool) -> Vec<[Vec3; 3]> {
    let mut triangles = Vec::new();
    for axis in 0..3 {
        let [w, u, v] = [0, 1, 2].map(|step| Vec3::AXES[(axis + step) % 3]);
        let near = [corner, corner + v, corner + u + v, corner + u];
        let far = [near[0] + w, near[3] + w, near[2] + w, near[1] + w];
        for mut face in [near, far] {
            face.rotate_left(is_cut_across.into());
            let [a, b, c, d] = face;
            triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    triangles
}

/// Opens triangles that share no vertex in the file.
fn welded(triangles: &[[Vec3; 3]]) -> PolyMesh {
    let points = triangles.as_flattened().iter();
    let points: Vec<_> = points.map(Vec3::to_array).collect();
    let indices: Vec<_> = (0..points.len() as u32).collect();
    let sample = Sample::new().attribute("POSITION", &points);
    sample.indices(&indices).open().mesh()
}

proptest! {
    #![proptest_config(crate::cases(48))]

    #[test]
    fn cubes_that_touch_at_faces_edges_or_corners_stay_apart(
        cells in proptest::collection::btree_map(0u8..8, any::<bool>(), 1..8),
        angle in 0f32..3.0,
    ) {
        let turn = Quat::from_axis_angle(Vec3::new(1.0, 2.0, 3.0).normalize(), angle);
        let mut triangles = Vec::new();
        for (cell, &is_cut_across) in &cells {
            let corner = Vec3::from([1, 2, 4].map(|bit| f32::from(cell & bit != 0)));
            let own = cube(corner, is_cut_across).into_iter();
            triangles.extend(own.map(|triangle| triangle.map(|point| turn * point)));
        }
        let mesh = welded(&triangles);
        prop_assert_eq!(mesh.points().len(), 8 * cells.len());
        prop_assert!(mesh.is_closed());
        for own in mesh.corners().chunks(36) {
            let distinct: std::collections::BTreeSet<_> = own.iter().collect();
            prop_assert_eq!(distinct.len(), 8);
        }
    }
}

#[test]
fn open_surfaces_are_joined_wherever_they_touch() {
    let fin = |tip| [Vec3::ZERO, Vec3::Z, tip];
    let three_on_an_edge = [fin(Vec3::X), fin(Vec3::Y), fin(Vec3::NEG_X)];
    assert_eq!(welded(&three_on_an_edge).points().len(), 5);
    let bow_tie = [fin(Vec3::X), fin(Vec3::X).map(|point| -point)];
    assert_eq!(welded(&bow_tie).points().len(), 5);
}

#[test]
fn a_collapsed_triangle_leaves_no_point_behind() {
    let mut triangles = vec![[Vec3::ZERO, Vec3::ZERO, Vec3::X]];
    triangles.extend(cube(Vec3::ZERO, false));
    let mesh = welded(&triangles);
    assert_eq!(mesh.points().len(), 8);
    assert_eq!(mesh.face_count(), 12);
}
