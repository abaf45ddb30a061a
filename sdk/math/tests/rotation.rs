//! Quaternions, handedness and reference frames.

use maquette_math::{
    glam::{DAffine3, DMat3, DQuat, DVec3, EulerRot, Quat, Vec3},
    *,
};
use proptest::prelude::*;

/// A quaternion and its negative are the same rotation.
#[track_caller]
fn assert_same_rotation(found: DQuat, expected: DQuat) {
    let is_same = found.abs_diff_eq(expected, 1e-9) || found.abs_diff_eq(-expected, 1e-9);
    assert!(is_same, "{found} is not {expected}");
}

#[track_caller]
fn assert_points(found: Result<Vec<DVec3>, MathError>, expected: &[[f64; 3]]) {
    let found = found.unwrap();
    assert_eq!(found.len(), expected.len());
    for (&found, &expected) in found.iter().zip(expected) {
        assert_vector_near(found, expected.into(), 5e-5);
    }
}

#[track_caller]
fn assert_vector_near(found: DVec3, expected: DVec3, tolerance: f64) {
    assert!(
        found.abs_diff_eq(expected, tolerance),
        "{found} is not {expected}"
    );
}

#[track_caller]
fn assert_quat_near(found: DQuat, expected: DQuat, tolerance: f64) {
    assert!(
        found.abs_diff_eq(expected, tolerance),
        "{found} is not {expected}"
    );
}

#[test]
fn points_and_frames_rotate_to_the_published_numbers() {
    let half = 0.5f64.sqrt();
    let two = [45f64, -90.0].map(|z| DQuat::from_rotation_z(z.to_radians()) * 7.0);
    let point = [DVec3::new(0.5, 0.5, 0.0)];
    assert_points(
        DQuat::rotate_points(&two, &point),
        &[[0.0, half, 0.0], [0.5, -0.5, 0.0]],
    );
    assert_points(
        DQuat::rotate_frames(&two, &point),
        &[[half, 0.0, 0.0], [-0.5, 0.5, 0.0]],
    );
    let one = [DQuat::from_euler(
        EulerRot::ZYXEx,
        30f64.to_radians(),
        45f64.to_radians(),
        0.0,
    )];
    let axes = [DVec3::X, DVec3::Y];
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
    let zero = DQuat::from_xyzw(0.0, 0.0, 0.0, 0.0);
    let one = DQuat::IDENTITY;
    let results = [
        zero.checked_normalize(),
        zero.checked_inverse(),
        zero.log(),
        zero.pow(2.0),
        DQuat::NAN.log(),
        one.inner(one, zero),
    ];
    for (case, result) in results.into_iter().enumerate() {
        assert_eq!(result, Err(MathError::ZeroQuaternion), "case {case}");
    }
    assert_eq!(
        DQuat::rotate_points(&[one, zero], &[DVec3::X])
            .unwrap_err()
            .to_string(),
        "item 1: a quaternion is zero or not finite"
    );
    assert_eq!((one * 1e-300).checked_normalize(), Ok(one));
    assert_eq!(zero.exp(), one);
}

/// The expected values are from `scipy.spatial.transform.Rotation`.
#[test]
fn euler_orders_agree_with_scipy() {
    let heading_pitch_bank = [
        -0.054659896974,
        0.536765729555,
        0.805060497844,
        0.246520672662,
    ];
    let orders = [
        (EulerRot::YXZ, heading_pitch_bank),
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
        let found = DQuat::from_euler(order, 0.4, -1.1, 2.3);
        assert_same_rotation(found, DQuat::from_array(expected));
    }
    let found = DQuat::from_hpb(DVec3::new(0.4, -1.1, 2.3));
    assert_same_rotation(found, DQuat::from_array(heading_pitch_bank));
}

/// The expected values are from `scipy.spatial.transform.Rotation`.
#[test]
fn rotations_agree_with_scipy() {
    let q = DQuat::from_xyzw(1.0, -2.0, 3.0, 4.0);
    let r = DQuat::from_xyzw(-2.0, 0.5, 1.0, 3.0);
    let point = DVec3::new(0.3, 5.0, -2.0);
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
    for (found, expected) in vectors {
        assert_vector_near(found.unwrap(), expected.into(), 1e-9);
    }
    let power = DQuat::from_array([
        0.059787120322,
        -0.119574240644,
        0.179361360965,
        0.974657377446,
    ]);
    assert_same_rotation(q.pow(0.3).unwrap().normalize(), power);
    // With its ends as its controls, squad is slerp.
    let slerp = DQuat::from_array([
        -0.338893727220,
        -0.025768198369,
        0.390430123958,
        0.855599999948,
    ]);
    assert_same_rotation(q.squad(q, r, r, 0.7).unwrap(), slerp);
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
        assert_vector_near(turned, to.flip_handedness(), 1e-12);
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
    let message = rule.frame(&upright).unwrap_err().to_string();
    assert!(message.contains("square to the plane"), "{message}");
    assert!(rule.frame(&line[..2]).is_err());
    assert!(rule.directions([[0, 9]; 3]).frame(&line).is_err());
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

/// Each axis, with its direction.
const AXES: [(Axis, DVec3); 6] = [
    (Axis::X, DVec3::X),
    (Axis::Y, DVec3::Y),
    (Axis::Z, DVec3::Z),
    (Axis::NegX, DVec3::NEG_X),
    (Axis::NegY, DVec3::NEG_Y),
    (Axis::NegZ, DVec3::NEG_Z),
];

proptest! {
    #[test]
    fn algebraic_identities_hold(q in quaternion(), p in point()) {
        assert_quat_near(q.log()?.exp(), q, 1e-12);
        assert_quat_near(q * q.checked_inverse()?, DQuat::IDENTITY, 1e-12);
        assert_quat_near(q.pow(3.0)?, q * q * q, 1e-10);
        assert_quat_near(q.pow(-1.0)?, q.checked_inverse()?, 1e-10);
        assert_vector_near(q.rotate_frame(q.rotate_point(p)?)?, p, 1e-12);
        let (axis, angle) = q.checked_axis_angle()?;
        assert_quat_near(DQuat::from_axis_angle(axis, angle), q.normalize(), 1e-12);
        assert_same_rotation(DQuat::from_hpb(q.to_hpb()?), q.normalize());
        assert_quat_near(q.as_quat().pow(0.5)?.as_dquat(), q.pow(0.5)?, 1e-4);
    }

    #[test]
    fn a_spline_passes_its_keys_without_a_kink(keys in prop::array::uniform5(quaternion())) {
        let [a, b, c, d, e] = keys;
        let arriving = |t| DQuat::spline([a, b, c, d], t).unwrap();
        let leaving = |t| DQuat::spline([b, c, d, e], t).unwrap();
        assert_same_rotation(arriving(0.0), b.normalize());
        assert_same_rotation(arriving(1.0), c.normalize());
        let speed = |from: DQuat, to: DQuat| (from.inverse() * to).xyz() / 1e-6;
        let before = speed(arriving(1.0 - 1e-6), arriving(1.0));
        let after = speed(leaving(0.0), leaving(1e-6));
        assert_vector_near(before, after, 1e-3);
    }

    #[test]
    fn a_spline_through_even_steps_about_one_axis_turns_evenly(
        axis in point(),
        step in 0.1..3.0,
        t in 0.0..1.0,
    ) {
        let at = |steps: f64| DQuat::from_axis_angle(axis.normalize(), step * steps);
        assert_same_rotation(DQuat::spline([0.0, 1.0, 2.0, 3.0].map(at), t)?, at(1.0 + t));
    }

    #[test]
    fn changing_hands_commutes_with_transforming(q in quaternion(), offset in point(), p in point()) {
        let q = q.normalize();
        let flipped = p.flip_handedness();
        assert_vector_near(q.flip_handedness() * flipped, (q * p).flip_handedness(), 1e-12);
        let matrix = DAffine3::from_scale_rotation_translation(offset, q, offset);
        prop_assert_eq!(
            matrix.flip_handedness().transform_point3(flipped),
            matrix.transform_point3(p).flip_handedness()
        );
    }

    #[test]
    fn a_frame_is_right_handed_and_follows_its_points(
        points in prop::collection::vec(point(), 3..=6),
        first in 0..6usize,
        second in 0..4usize,
        q in quaternion(),
    ) {
        let (normal_axis, normal) = AXES[first];
        // Steps of 0 and 3 would give the same axis again.
        let (along_axis, along) = AXES[(first + [1, 2, 4, 5][second]) % 6];
        let rule = FrameRule::new(normal_axis, along_axis)?;
        let axes = rule.frame(&points)?.matrix3;
        prop_assert!((axes * axes.transpose()).abs_diff_eq(DMat3::IDENTITY, 1e-9), "{axes}");
        prop_assert!(axes.determinant() > 0.0, "{axes}");

        let direction = |from: usize| points[from + 1] - points[from];
        let second_direction = direction([1, 2, 1, 2][points.len() - 3]);
        let third_direction = direction([0, 0, 3, 4][points.len() - 3]);
        let up = direction(0).cross(second_direction).normalize();
        assert_vector_near(axes * normal, up, 1e-9);
        assert_vector_near(axes * along, third_direction.reject_from(up).normalize(), 1e-9);

        let tracks: Vec<[DVec3; 2]> = points.iter().map(|&p| [p, q.normalize() * p]).collect();
        let tracks: Vec<&[DVec3]> = tracks.iter().map(|track| &track[..]).collect();
        let frames = rule.frames(&tracks)?;
        let expected = DAffine3::from_quat(q.normalize()) * frames[0];
        prop_assert!(frames[1].abs_diff_eq(expected, 1e-8), "{} is not {expected}", frames[1]);
    }
}
