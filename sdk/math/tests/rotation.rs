//! Quaternions, handedness and reference frames.

use maquette_math::{
    glam::{DAffine3, DMat3, DQuat, DVec3, EulerRot, Quat, Vec3},
    *,
};
use proptest::prelude::*;

fn same_rotation(a: DQuat, b: DQuat) -> bool {
    a.abs_diff_eq(b, 1e-9) || a.abs_diff_eq(-b, 1e-9)
}

#[track_caller]
fn assert_points(found: Result<Vec<DVec3>, MathError>, expected: &[[f64; 3]]) {
    let found = found.unwrap();
    assert!(
        found.len() == expected.len()
            && found
                .iter()
                .zip(expected)
                .all(|(a, &b)| a.abs_diff_eq(b.into(), 5e-5)),
        "{found:?}"
    );
}

#[test]
fn points_and_frames_rotate_to_the_published_numbers() {
    let half = 0.5f64.sqrt();
    let (two, point) = (
        [45f64, -90.0].map(|z| DQuat::from_rotation_z(z.to_radians()) * 7.0),
        [DVec3::new(0.5, 0.5, 0.0)],
    );
    assert_points(
        DQuat::rotate_points(&two, &point),
        &[[0.0, half, 0.0], [0.5, -0.5, 0.0]],
    );
    assert_points(
        DQuat::rotate_frames(&two, &point),
        &[[half, 0.0, 0.0], [-0.5, 0.5, 0.0]],
    );
    let (one, axes) = (
        [DQuat::from_euler(
            EulerRot::ZYXEx,
            30f64.to_radians(),
            45f64.to_radians(),
            0.0,
        )],
        [DVec3::X, DVec3::Y],
    );
    assert_points(
        DQuat::rotate_points(&one, &axes),
        &[[0.6124, 0.5, -0.6124], [-0.3536, 0.866, 0.3536]],
    );
    assert_points(
        DQuat::rotate_frames(&one, &axes),
        &[[0.6124, -0.3536, half], [0.5, 0.866, 0.0]],
    );
    assert_points(
        DQuat::rotate_points(&two, &axes),
        &[[half, half, 0.0], [1.0, 0.0, 0.0]],
    );
    assert_eq!(
        DQuat::rotate_points(&two, &[DVec3::X; 3]),
        Err(MathError::Lengths(2, 3))
    );
    assert_eq!(
        Quat::rotate_frames(&[Quat::IDENTITY], &[]),
        Ok(Vec::<Vec3>::new())
    );
}

#[test]
fn a_zero_quaternion_is_an_error_and_a_tiny_one_is_not() {
    let (zero, one) = (DQuat::from_xyzw(0.0, 0.0, 0.0, 0.0), DQuat::IDENTITY);
    let results = [
        zero.checked_normalize(),
        zero.checked_inverse(),
        zero.log(),
        zero.pow(2.0),
        DQuat::NAN.log(),
        one.inner(one, zero),
    ];
    assert!(
        results
            .iter()
            .all(|result| *result == Err(MathError::ZeroQuaternion))
    );
    assert_eq!(
        DQuat::rotate_points(&[one, zero], &[DVec3::X])
            .unwrap_err()
            .to_string(),
        "item 1: a quaternion is zero or not finite"
    );
    assert_eq!(
        ((one * 1e-300).checked_normalize(), zero.exp()),
        (Ok(one), one)
    );
}

/// The expected values are from `scipy.spatial.transform.Rotation`.
#[test]
fn rotations_agree_with_scipy() {
    let orders = [
        (
            EulerRot::YXZ,
            [
                -0.054659896974,
                0.536765729555,
                0.805060497844,
                0.246520672662,
            ],
        ),
        (
            EulerRot::XYZ,
            [
                -0.398394304718,
                -0.363850423568,
                0.720224255906,
                0.436086996415,
            ],
        ),
        (
            EulerRot::ZYX,
            [
                0.805060497844,
                -0.054659896974,
                0.536765729555,
                0.246520672662,
            ],
        ),
        (
            EulerRot::ZXZ,
            [
                -0.304038322148,
                0.425161896168,
                0.831828089293,
                0.186708571242,
            ],
        ),
        (
            EulerRot::XYZEx,
            [
                0.536765729555,
                -0.054659896974,
                0.805060497844,
                0.246520672662,
            ],
        ),
        (
            EulerRot::YZXEx,
            [
                0.805060497844,
                0.536765729555,
                -0.054659896974,
                0.246520672662,
            ],
        ),
    ];
    for (order, expected) in orders {
        assert!(same_rotation(
            DQuat::from_euler(order, 0.4, -1.1, 2.3),
            DQuat::from_array(expected)
        ));
    }
    assert!(same_rotation(
        DQuat::from_hpb(DVec3::new(0.4, -1.1, 2.3)),
        DQuat::from_array(orders[0].1)
    ));

    let (q, r, point) = (
        DQuat::from_xyzw(1.0, -2.0, 3.0, 4.0),
        DQuat::from_xyzw(-2.0, 0.5, 1.0, 3.0),
        DVec3::new(0.3, 5.0, -2.0),
    );
    let vectors = [
        (
            q.to_hpb(),
            [-0.463647609001, 0.729727656227, 1.107148717794],
        ),
        (
            q.rotate_point(point),
            [-3.960000000000, 3.200000000000, -1.780000000000],
        ),
        (
            q.rotate_frame(point),
            [1.906666666667, 1.653333333333, -4.766666666667],
        ),
        (
            q.log().map(|log| log.xyz() * 2.0),
            [0.401982336411, -0.803964672822, 1.205947009233],
        ),
    ];
    assert!(
        vectors
            .into_iter()
            .all(|(found, expected)| found.unwrap().abs_diff_eq(expected.into(), 1e-9))
    );
    assert!(same_rotation(
        q.pow(0.3).unwrap().normalize(),
        DQuat::from_array([
            0.059787120322,
            -0.119574240644,
            0.179361360965,
            0.974657377446
        ])
    ));
    // With its ends as its controls, squad is slerp.
    assert!(same_rotation(
        q.squad(q, r, r, 0.7).unwrap(),
        DQuat::from_array([
            -0.338893727220,
            -0.025768198369,
            0.390430123958,
            0.855599999948
        ])
    ));
}

#[test]
fn left_handed_angles_turn_their_axes_as_stated() {
    let quarter = std::f64::consts::FRAC_PI_2;
    for (angles, from, to) in [
        (DVec3::X, DVec3::X, DVec3::Z),
        (DVec3::Y, DVec3::Z, DVec3::Y),
        (DVec3::Z, DVec3::Y, DVec3::X),
    ] {
        let turned = rotation_from_left_handed_hpb(angles * quarter) * from.flip_handedness();
        assert!(turned.abs_diff_eq(to.flip_handedness(), 1e-12));
    }
}

#[test]
fn bad_input_for_a_frame_is_named() {
    let rule = FrameRule::new(Axis::Z, Axis::X).unwrap();
    let line = [0.1, 0.7, 1.3].map(|t| DVec3::new(1.0, 3.0, 7.0) * t + 5.0);
    for points in [line, [DVec3::X; 3], [DVec3::NAN, DVec3::X, DVec3::Y]] {
        assert_eq!(rule.frame(&points), Err(MathError::Collinear));
    }
    let upright = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::ZERO, DVec3::Z];
    assert!(
        rule.frame(&upright)
            .unwrap_err()
            .to_string()
            .contains("square to the plane")
    );
    assert!(rule.frame(&line[..2]).is_err() && rule.directions([[0, 9]; 3]).frame(&line).is_err());
    assert!(FrameRule::new(Axis::Y, Axis::NegY).is_err());
    let moving = rule.frames(&[&[DVec3::ZERO], &[DVec3::X], &[DVec3::Y, DVec3::X * 2.0]]);
    assert_eq!(
        moving,
        Err(MathError::Item(1, Box::new(MathError::Collinear)))
    );
}

fn quaternion() -> impl Strategy<Value = DQuat> {
    prop::array::uniform4(-3.0..3.0).prop_map(DQuat::from_array)
}

fn point() -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-9.0..9.0).prop_map(DVec3::from)
}

proptest! {
    #[test]
    fn algebraic_identities_hold(q in quaternion(), p in point()) {
        prop_assert!(q.log()?.exp().abs_diff_eq(q, 1e-12) && (q * q.checked_inverse()?).abs_diff_eq(DQuat::IDENTITY, 1e-12));
        prop_assert!(q.pow(3.0)?.abs_diff_eq(q * q * q, 1e-10) && q.pow(-1.0)?.abs_diff_eq(q.checked_inverse()?, 1e-10));
        prop_assert!(q.rotate_frame(q.rotate_point(p)?)?.abs_diff_eq(p, 1e-12));
        let (axis, angle) = q.checked_axis_angle()?;
        prop_assert!(DQuat::from_axis_angle(axis, angle).abs_diff_eq(q.normalize(), 1e-12));
        prop_assert!(same_rotation(DQuat::from_hpb(q.to_hpb()?), q.normalize()));
        prop_assert!(q.as_quat().pow(0.5)?.as_dquat().abs_diff_eq(q.pow(0.5)?, 1e-4));
    }

    #[test]
    fn a_spline_passes_its_keys_without_a_kink(keys in prop::array::uniform5(quaternion())) {
        let [a, b, c, d, e] = keys;
        let (arriving, leaving) = (|t| DQuat::spline([a, b, c, d], t).unwrap(), |t| DQuat::spline([b, c, d, e], t).unwrap());
        prop_assert!(same_rotation(arriving(0.0), b.normalize()) && same_rotation(arriving(1.0), c.normalize()));
        let speed = |from: DQuat, to: DQuat| (from.inverse() * to).xyz() / 1e-6;
        prop_assert!(speed(arriving(1.0 - 1e-6), arriving(1.0)).abs_diff_eq(speed(leaving(0.0), leaving(1e-6)), 1e-3));
    }

    #[test]
    fn a_spline_through_even_steps_about_one_axis_turns_evenly(axis in point(), step in 0.1..3.0, t in 0.0..1.0) {
        let at = |steps: f64| DQuat::from_axis_angle(axis.normalize(), step * steps);
        prop_assert!(same_rotation(DQuat::spline([0.0, 1.0, 2.0, 3.0].map(at), t)?, at(1.0 + t)));
    }

    #[test]
    fn changing_hands_commutes_with_transforming(q in quaternion(), offset in point(), p in point()) {
        let (q, matrix) = (q.normalize(), DAffine3::from_scale_rotation_translation(offset, q.normalize(), offset));
        prop_assert!((q.flip_handedness() * p.flip_handedness()).abs_diff_eq((q * p).flip_handedness(), 1e-12));
        prop_assert_eq!(matrix.flip_handedness().transform_point3(p.flip_handedness()), matrix.transform_point3(p).flip_handedness());
    }

    #[test]
    fn a_frame_is_right_handed_and_follows_its_points(points in prop::collection::vec(point(), 3..=6), first in 0..6usize, second in 0..4usize, q in quaternion()) {
        let all = [(Axis::X, DVec3::X), (Axis::Y, DVec3::Y), (Axis::Z, DVec3::Z), (Axis::NegX, -DVec3::X), (Axis::NegY, -DVec3::Y), (Axis::NegZ, -DVec3::Z)];
        let (normal, along) = (all[first], all[(first + [1, 2, 4, 5][second]) % 6]);
        let rule = FrameRule::new(normal.0, along.0)?;
        let axes = rule.frame(&points)?.matrix3;
        prop_assert!((axes * axes.transpose()).abs_diff_eq(DMat3::IDENTITY, 1e-9) && axes.determinant() > 0.0);
        let to = |from: usize| points[from + 1] - points[from];
        let (second, third) = [(1, 0), (2, 0), (1, 3), (2, 4)][points.len() - 3];
        let up = to(0).cross(to(second)).normalize();
        prop_assert!((axes * normal.1).abs_diff_eq(up, 1e-9) && (axes * along.1).abs_diff_eq(to(third).reject_from(up).normalize(), 1e-9));
        let tracks = Vec::from_iter(points.iter().map(|&p| [p, q.normalize() * p]));
        let frames = rule.frames(&Vec::from_iter(tracks.iter().map(|track| &track[..])))?;
        prop_assert!(frames[1].abs_diff_eq(DAffine3::from_quat(q.normalize()) * frames[0], 1e-8));
    }
}
