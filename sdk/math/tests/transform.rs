//! Transforms and matrices convert both ways.

use maquette_math::{
    Transform,
    glam::{DAffine3, DVec3},
};
use proptest::prelude::*;

#[track_caller]
fn assert_near(found: DAffine3, expected: DAffine3, tolerance: f64) {
    assert!(
        found.abs_diff_eq(expected, tolerance),
        "{found} is not {expected}"
    );
}

#[test]
fn flattened_axes_survive() {
    for bits in 0..8 {
        let scale = [1, 2, 4].map(|bit| if bits & bit == 0 { 0.0 } else { 2.0 });
        let matrix = Transform::IDENTITY
            .with_rotation([0.3, 0.5, 0.7])
            .with_scale(scale)
            .matrix();
        assert_near(Transform::from_matrix(&matrix).matrix(), matrix, 1e-12);
    }
}

proptest! {
    #[test]
    fn any_matrix_comes_back(cells in prop::array::uniform12(-5.0..5.0)) {
        let matrix = DAffine3::from_cols_array(&cells);
        assert_near(Transform::from_matrix(&matrix).matrix(), matrix, 1e-9);
    }

    #[test]
    fn heading_applies_last(angles in prop::array::uniform3(-4.0..4.0)) {
        let [x, y, z] = angles;
        let expected = DAffine3::from_rotation_y(y)
            * DAffine3::from_rotation_x(x)
            * DAffine3::from_rotation_z(z);
        let transform = Transform::IDENTITY.with_rotation(angles);
        assert_near(transform.matrix(), expected, 1e-12);
        assert_near(DAffine3::from_quat(transform.orientation()), expected, 1e-12);
    }

    #[test]
    fn looking_at_points_minus_z_at_the_target(target in prop::array::uniform3(-5.0..5.0)) {
        let matrix = Transform::at([6.0, 0.0, 1.0]).looking_at(target).matrix();
        let wanted = (DVec3::from(target) - matrix.translation).normalize();
        let ahead = matrix.transform_vector3(DVec3::NEG_Z);
        prop_assert!(ahead.abs_diff_eq(wanted, 1e-12), "{ahead} is not {wanted}");
    }
}
