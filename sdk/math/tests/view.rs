//! The camera model.

use maquette_math::{
    glam::{DAffine3, DVec2, DVec3, dvec2, dvec3},
    *,
};
use proptest::prelude::*;

const WIDE: Projection = Projection::Perspective {
    field_of_view: std::f64::consts::FRAC_PI_2,
};

fn view(projection: Projection, change: impl FnOnce(&mut ViewOptions)) -> View {
    let mut options = ViewOptions::new(DAffine3::IDENTITY, projection, 200, 100);
    options.near = 1.0;
    options.far = Some(20.0);
    change(&mut options);
    View::new(options).unwrap()
}

#[track_caller]
fn assert_near(found: DVec3, expected: [f64; 3]) {
    assert_within(found, expected.into(), 1e-9);
}

#[track_caller]
fn assert_within(found: DVec3, expected: DVec3, tolerance: f64) {
    assert!(
        found.abs_diff_eq(expected, tolerance),
        "{found} is not {expected}"
    );
}

#[track_caller]
fn assert_number_near(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}

#[test]
fn each_projection_draws_the_axes_as_it_should() {
    let drawn = |projection, point| {
        view(projection, |_| {}).world_to_screen(point) - dvec3(100.0, 50.0, 0.0)
    };
    assert_near(
        drawn(Projection::Parallel { height: 10.0 }, dvec3(1.0, 2.0, -7.0)),
        [10.0, -20.0, 7.0],
    );
    assert_near(
        drawn(Projection::isometric(10.0), DVec3::X),
        [75f64.sqrt(), 5.0, 0.0],
    );
    assert_near(
        drawn(Projection::isometric(10.0), DVec3::ONE),
        [0.0, 0.0, -1.0],
    );
    assert_near(
        drawn(Projection::cabinet(10.0), -DVec3::Z),
        [12.5f64.sqrt(), -12.5f64.sqrt(), 1.0],
    );
    let [x, z] =
        [DVec3::X, DVec3::Z].map(|axis| drawn(Projection::military(10.0), axis).truncate());
    assert_number_near(x.dot(z), 0.0);
    let halved = drawn(Projection::dimetric(10.0), DVec3::Z).truncate();
    assert_number_near(halved.length(), 5.0);
}

#[test]
fn aspects_set_the_safe_frame_and_the_size_of_pixels() {
    let pillars = view(WIDE, |options| {
        options.film_aspect = Some(1.0);
        options.pixel_aspect = 2.0;
    });
    assert_eq!(
        pillars.safe_frame(),
        Rect {
            min: dvec2(75.0, 0.0),
            max: dvec2(125.0, 100.0)
        }
    );
    let pixel = pillars.pixel_size(5.0);
    assert!(pixel.abs_diff_eq(dvec2(0.2, 0.1), 1e-12), "{pixel}");
    let bars = view(WIDE, |options| options.film_aspect = Some(4.0));
    assert_near(
        bars.world_to_screen(dvec3(4.0, 1.0, -1.0)),
        [200.0, 25.0, 1.0],
    );
    assert!(bars.contains_pixel(DVec2::ZERO));
    assert!(!bars.contains_pixel(bars.frame().max));
}

#[test]
fn the_base_and_the_planar_rotation_turn_the_view() {
    let turned = view(WIDE, |options| {
        options.base = DAffine3::from_translation(DVec3::Z);
        options.planar_rotation = std::f64::consts::FRAC_PI_2;
    });
    assert_near(turned.world_to_screen(DVec3::Y), [150.0, 50.0, 1.0]);
    assert_near(
        turned.camera_to_depth_buffer(dvec3(0.0, 0.0, -4.0)),
        [100.0, 50.0, 0.25],
    );
}

#[test]
fn boxes_and_lines_are_clipped() {
    let view = view(WIDE, |_| {});
    let cube = Aabb::around([DVec3::NEG_ONE, DVec3::ONE]);
    let clip = |center: [f64; 3]| view.clip_box(cube, &DAffine3::from_translation(center.into()));
    let assert_clipped = |center, at_sides: bool, in_depth: bool| {
        let clipping = clip(center).unwrap();
        assert_eq!(clipping.at_sides, at_sides, "{center:?}");
        assert_eq!(clipping.in_depth, in_depth, "{center:?}");
    };
    assert_clipped([0.0, 0.0, -9.0], false, false);
    assert_clipped([0.0, 9.0, -9.0], true, false);
    assert_clipped([0.0, 0.0, -20.0], false, true);
    assert_clipped([0.0; 3], true, true);
    assert_eq!(clip([0.0, 12.0, -9.0]), None);
    assert_eq!(clip([0.0, 0.0, 9.0]), None);

    let [a, b] = view
        .clip_line_to_depth([dvec3(0.0, -6.0, 1.0), dvec3(0.0, 24.0, -29.0)])
        .unwrap();
    assert_near(a, [0.0, -4.0, -1.0]);
    assert_near(b, [0.0, 15.0, -20.0]);
    let [a, _] = view
        .clip_line_to_frame([a, b].map(|end| view.camera_to_screen(end)))
        .unwrap();
    assert_near(view.screen_to_camera(a), [0.0, -2.5, -2.5]);
    assert_eq!(
        view.clip_line_to_frame([dvec3(-9.0, 1.0, 2.0), dvec3(1.0, -9.0, 2.0)]),
        None
    );
    assert_eq!(view.clip_line_to_depth([DVec3::Z, DVec3::ZERO]), None);
    assert!(!view.contains_depth(dvec3(0.0, 0.0, -21.0)));
}

#[test]
fn the_mouse_finds_nothing_edge_on_or_behind() {
    let view = view(WIDE, |_| {});
    assert_eq!(
        view.pointer_on_plane(dvec2(9.0, 50.0), -DVec3::Y, DVec3::Y),
        None
    );
    assert_eq!(
        view.pointer_on_plane(dvec2(9.0, 10.0), -DVec3::Y, DVec3::Y),
        None
    );
    assert_eq!(
        view.pointer_on_line(dvec2(100.0, 50.0), DVec3::X, DVec3::Z),
        None
    );
}

#[test]
fn eyes_agree_at_the_depth_of_the_screen() {
    let separation = 0.2;
    let convergence = 5.0;
    let parallax = |stereo, depth: f64| {
        let [left, right] = view(WIDE, |o| o.stereo = Some(stereo))
            .eyes()
            .unwrap()
            .map(|eye| eye.world_to_screen(-DVec3::Z * depth).x);
        right - left
    };
    let off_axis = Stereo::OffAxis {
        separation,
        convergence,
    };
    assert_number_near(parallax(off_axis, 2.5), -2.0);
    assert_number_near(parallax(off_axis, 5.0), 0.0);
    assert_number_near(parallax(off_axis, 10.0), 1.0);
    let toe_in = Stereo::ToeIn {
        separation,
        convergence,
    };
    assert_number_near(parallax(toe_in, 5.0), 0.0);
    assert_number_near(parallax(Stereo::Parallel { separation }, 5.0), -2.0);
}

#[test]
fn nonsense_is_refused() {
    let changes: [fn(&mut ViewOptions); 7] = [
        |o| o.size.x = 0.0,
        |o| o.near = 0.0,
        |o| o.far = Some(0.001),
        |o| o.pixel_aspect = f64::NAN,
        |o| o.projection = Projection::Perspective { field_of_view: 4.0 },
        |o| {
            o.projection = Projection::Axonometric {
                height: 1.0,
                axes: [DVec2::X; 3],
            }
        },
        |o| {
            o.stereo = Some(Stereo::ToeIn {
                separation: 1.0,
                convergence: 0.0,
            });
        },
    ];
    for change in changes {
        let mut options = ViewOptions::new(DAffine3::IDENTITY, WIDE, 9, 9);
        change(&mut options);
        assert!(View::new(options).is_err(), "{options:?}");
    }
}

fn vector() -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-3.0..3.0).prop_map(DVec3::from)
}

/// The left eye of a scaled camera whose pixels are not square, so that nothing is a special case.
fn awkward_view(kind: usize, place: DVec3, angles: DVec3) -> View {
    let projections = [
        WIDE,
        Projection::Parallel { height: 3.0 },
        Projection::dimetric(3.0),
        Projection::military(9.0),
    ];
    let both_eyes = view(projections[kind], |options| {
        options.camera = Transform::at(place)
            .with_rotation(angles)
            .with_scale([2.0; 3])
            .matrix();
        options.pixel_aspect = 1.3;
        options.stereo = Some(Stereo::OffAxis {
            separation: 0.5,
            convergence: 4.0,
        });
    });
    both_eyes.eyes().unwrap()[0]
}

proptest! {
    #[test]
    fn every_conversion_agrees_with_the_others(
        kind in 0..4usize,
        place in vector(),
        step in vector(),
        x in 0.0..200.0,
        y in 0.0..100.0,
        depth in 2.0..19.0,
    ) {
        let view = awkward_view(kind, place, step);
        let pixel = dvec2(x, y);
        let on_screen = dvec3(x, y, depth);
        let point = view.screen_to_world(on_screen);
        assert_within(view.world_to_screen(point), on_screen, 1e-9);

        let ray = view.ray(pixel);
        assert_within((point - ray.origin).normalize(), ray.direction, 1e-9);
        assert_number_near(view.depth(ray.origin + ray.direction * ray.length), 20.0);

        let moved = view.vector_to_screen(step, point);
        assert_within((view.world_to_screen(point + step * 1e-7) - on_screen) / 1e-7, moved, 1e-3);
        assert_within(view.vector_from_screen(moved, on_screen), step, 1e-9);
        let beside = view.screen_to_world_near(pixel + DVec2::X, point);
        assert_number_near(beside.distance(point), view.pixel_size(depth).x);

        let (on_line, offset) = view.pointer_on_line(pixel, point - step * 2.0, step).unwrap();
        assert_within(on_line, point, 1e-6);
        prop_assert!((offset - 2.0).abs() < 1e-6, "{offset}");
        let on_plane = view.pointer_on_plane(pixel, point + step.cross(place), step).unwrap();
        assert_within(on_plane, point, 1e-6);
        let [a, b] = [step, place].map(|side| view.vector_to_screen(side, point).truncate());
        // With Y down, a face that is counter-clockwise on the screen has a negative area.
        prop_assert_eq!(view.is_back_face(step.cross(place), point), a.perp_dot(b) > 0.0);
    }
}
