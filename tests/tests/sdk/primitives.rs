//! The primitive meshes and splines, against the formulas for their volumes, areas and lengths.

use std::f64::consts::{PI, TAU};

use maquette::{Knot, Spline, glam::vec3};
use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{add, assert_sound, document, geometry_of, mesh_of, problems, standard};

fn make(spec: NodeSpec) -> PolyMesh {
    let mut doc = document();
    let node = add(&mut doc, spec, Place::Last);
    assert_sound(mesh_of(&doc, node))
}

fn spline(spec: NodeSpec) -> Spline {
    let mut doc = document();
    let node = add(&mut doc, spec, Place::Last);
    geometry_of(&doc, node).splines()[0].clone()
}

/// The area of a regular polygon whose corners are on the unit circle.
pub(crate) fn polygon_area(sides: u32) -> f64 {
    f64::from(sides) / 2.0 * (TAU / f64::from(sides)).sin()
}

/// Checks that the measure of an inscribed shape is below `formula` by at most the share `most`.
#[track_caller]
fn assert_approaches(found: f64, formula: f64, most: f64) {
    let shortfall = 1.0 - found / formula;
    assert_ge!(shortfall, -1e-5, "{found} is above {formula}");
    assert_lt!(shortfall, most + 1e-5, "{found} is too far below {formula}");
}

proptest! {
    #![proptest_config(crate::cases(32))]

    #[test]
    fn a_cube_is_closed_and_exact(size in prop::array::uniform3(0.1..9.0f64), n in 1..6usize) {
        let mesh = make(standard("cube").set("size", size).set("segments", n));
        prop_assert!(mesh.is_closed());
        prop_assert_eq!(mesh.face_count(), 6 * n * n);
        prop_assert_eq!(mesh.points().len(), 6 * n * n + 2);
        assert_approaches(mesh.volume(), size.iter().product(), 0.0);
    }

    #[test]
    fn a_rounded_cube_approaches_steiners_formula(
        size in prop::array::uniform3(0.5..4.0f64),
        fillet in 0.01..1.5f64,
        n in 1..4,
        k in 1..9,
    ) {
        let mesh = make(
            standard("cube")
                .set("size", size)
                .set("segments", n)
                .set("fillet", fillet)
                .set("fillet_segments", k),
        );
        let r = fillet.min(DVec3::from(size).min_element() / 2.0);
        let [a, b, c] = size.map(|length| length - 2.0 * r);
        let sides = 2.0 * (a * b + b * c + c * a);
        let edges = PI * (a + b + c);
        let error = 0.35 / f64::from(k * k);
        prop_assert!(mesh.is_closed());
        assert_abs_diff_eq!(mesh.bounds().size(), size.into(), 1e-5);
        assert_approaches(
            mesh.volume(),
            a * b * c + sides * r + edges * r * r + 4.0 / 3.0 * PI * r.powi(3),
            error,
        );
        assert_approaches(
            mesh.area(),
            sides + 2.0 * edges * r + 4.0 * PI * r * r,
            error,
        );
    }

    #[test]
    fn a_sphere_is_closed_and_approaches_the_formula(radius in 0.1..9.0f64, n in 3..60) {
        let mesh = make(standard("sphere").set("radius", radius).set("segments", n));
        prop_assert!(mesh.is_closed());
        assert_approaches(
            mesh.volume(),
            4.0 / 3.0 * PI * radius.powi(3),
            17.0 / f64::from(n * n),
        );
        assert_approaches(
            mesh.area(),
            4.0 * PI * radius * radius,
            9.0 / f64::from(n * n),
        );
    }

    #[test]
    fn cones_and_cylinders_are_exact_frustums(
        radii in prop::array::uniform2(0.1..4.0f64),
        pointed in 0..4usize,
        height in 0.1..5.0f64,
        n in 3..50u32,
        rows in 1..5,
    ) {
        let [a, b] = [0, 1].map(|end| if pointed == end { 0.0 } else { radii[end] });
        let sized = |name| {
            standard(name)
                .set("height", height)
                .set("segments", n)
                .set("rows", rows)
        };
        let cone = make(sized("cone").set("bottom_radius", a).set("top_radius", b));
        prop_assert!(cone.is_closed());
        assert_approaches(
            cone.volume(),
            polygon_area(n) * height * (a * a + a * b + b * b) / 3.0,
            0.0,
        );
        let side = cone.filter_faces(|face| !cone.face_flags("caps")(face));
        assert_approaches(
            side.area(),
            PI * (a + b) * height.hypot(a - b),
            7.0 / f64::from(n * n),
        );
        let cylinder = make(sized("cylinder").set("radius", radii[0]));
        prop_assert!(cylinder.is_closed());
        assert_approaches(
            cylinder.volume(),
            polygon_area(n) * height * radii[0].powi(2),
            0.0,
        );
        prop_assert_eq!(
            make(sized("cylinder").set("caps", false)).face_count(),
            n as usize * rows as usize
        );
    }

    #[test]
    fn a_torus_follows_pappus(
        radius in 0.5..4.0f64,
        share in 0.05..0.95f64,
        n in 3..50u32,
        sides in 3..30u32,
    ) {
        let tube = radius * share;
        let mesh = make(
            standard("torus")
                .set("radius", radius)
                .set("tube_radius", tube)
                .set("segments", n)
                .set("sides", sides),
        );
        prop_assert!(mesh.is_closed());
        assert_approaches(
            mesh.volume(),
            2.0 * polygon_area(n) * radius * polygon_area(sides) * tube * tube,
            0.0,
        );
        assert_approaches(
            mesh.area(),
            TAU * radius * TAU * tube,
            7.0 / f64::from(n * n) + 2.0 / f64::from(sides * sides),
        );
    }

    #[test]
    fn a_plane_and_a_disc_face_up(width in 0.1..9.0f64, hole in 0..4, n in 3..20u32) {
        let mesh = make(standard("plane").set("width", width).set("segments", n));
        prop_assert_eq!(mesh.face_count() as u32, n * n);
        prop_assert_eq!(mesh.face_normal(0), Vec3::Y);
        assert_approaches(mesh.area(), 2.0 * width, 0.0);
        let inner = width * f64::from(hole) / 4.0;
        let disc = make(
            standard("disc")
                .set("radius", width)
                .set("inner_radius", inner)
                .set("segments", n)
                .set("rows", 3),
        );
        prop_assert_eq!(disc.face_normal(0), Vec3::Y);
        assert_approaches(
            disc.area(),
            polygon_area(n) * (width * width - inner * inner),
            0.0,
        );
    }

    #[test]
    fn splines_approach_their_lengths(
        a in 0.2..4.0f64,
        b in 0.2..4.0f64,
        fillet in 0.0..1.0f64,
        n in 8..60u32,
    ) {
        let error = 1.7 / f64::from(n * n);
        assert_approaches(
            spline(standard("circle").set("radius", a).set("segments", n)).length(),
            TAU * a,
            error,
        );
        let rounded = spline(
            standard("rectangle")
                .set("width", a)
                .set("height", b)
                .set("fillet", fillet)
                .set("fillet_segments", n),
        );
        let r = fillet.min(a.min(b) / 2.0);
        for [from, to] in rounded.lines() {
            prop_assert_ne!(from, to);
        }
        assert_approaches(rounded.length(), 2.0 * (a + b) + (TAU - 8.0) * r, error);
        let helix = standard("helix")
            .set("bottom_radius", a)
            .set("top_radius", a)
            .set("height", b)
            .set("segments", 3 * n);
        assert_approaches(spline(helix).length(), (3.0 * TAU * a).hypot(b), error);
    }
}

#[test]
fn a_bezier_with_the_right_handles_is_a_parabola() {
    let knots = vec![-1.0, 1.0]
        .into_iter()
        .map(|x| Knot::new(vec3(x, 1.0, 0.0), vec3(2.0, 4.0 * x, 0.0) / 3.0));
    let curve = spline(
        standard("bezier")
            .set("knots", knots.collect::<Vec<_>>())
            .set("segments", 8),
    );
    assert_eq!(curve.points.len(), 9);
    for p in curve.points.iter() {
        assert_near!(p.y, p.x * p.x, 1e-6);
    }
    let corners = [Vec3::ZERO, Vec3::X, Vec3::Y].map(|point| Knot::new(point, Vec3::ZERO));
    assert_eq!(
        spline(standard("bezier").set("knots", corners).set("closed", true))
            .points
            .len(),
        3
    );
}

#[test]
fn a_landscape_keeps_its_hills_at_any_resolution_and_emits_their_height() {
    let [coarse, fine] = [8, 64].map(|n| {
        make(
            standard("landscape")
                .set("segments", n)
                .set("size", [4.0, 0.25, 4.0]),
        )
    });
    for point in coarse.points().iter() {
        assert!(fine.points().contains(point));
    }
    assert_eq!(fine.bounds().min.y, 0.0);
    assert_ge!(fine.bounds().max.y, 0.05);
    assert_le!(fine.bounds().max.y, 0.25);
    for (point, height) in fine.points().iter().zip(fine.weights("height").unwrap()) {
        assert_eq!(point.y, height * 0.25);
    }
    for point in fine.points().iter() {
        let is_on_border = point.abs().max_element() >= 2.0;
        if is_on_border {
            assert_eq!(point.y, 0.0, "at {point}");
        }
    }
}

#[test]
fn a_mesh_past_the_limit_is_refused_before_it_is_made() {
    let mut doc = document();
    add(
        &mut doc,
        standard("cube").set("segments", 10_000),
        Place::Last,
    );
    assert_eq!(
        problems(&doc),
        ["\"Cube\": this needs 600000000 faces, and the limit is 100000000"]
    );
}
