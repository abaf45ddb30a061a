//! Coordinates that are far from the origin.

use maquette::glam::DVec3;
use maquette_host::prelude::*;

use super::{Opened, open};
use crate::{cases, geometry_of};

fn triangle(corners: [DVec3; 3]) -> String {
    let points = corners.map(|DVec3 { x, y, z }| format!("v {x} {y} {z}\n"));
    format!("{}f -3 -2 -1\n", points.concat())
}

fn small_triangle(at: DVec3) -> [DVec3; 3] {
    [at, at + DVec3::X * 0.03, at + DVec3::Y * 0.07]
}

fn origin(read: &Opened, name: &str) -> DVec3 {
    read.doc.find(name).unwrap().transform().position
}

#[track_caller]
fn assert_has_points(read: &Opened, name: &str, expected: [DVec3; 3], within: f64) {
    for (point, expected) in read.mesh(name).points().iter().zip(expected) {
        assert_abs_diff_eq!(origin(read, name) + point.as_dvec3(), expected, within);
    }
}

#[test]
fn each_far_object_gets_an_origin_of_its_own() {
    let east = small_triangle(DVec3::new(691_234.567, 5_334_567.891, 519.25));
    let west = small_triangle(DVec3::new(-4_000_000.123, 12.0, 0.5));
    let read = open(format!(
        "o East\n{}v 0 0 0\no West\n{}",
        triangle(east),
        triangle(west)
    ));
    assert_has_points(&read, "East", east, 1e-6);
    assert_has_points(&read, "West", west, 1e-6);
    assert_eq!(read.said, "");
}

#[test]
fn far_lines_and_point_clouds_keep_their_precision() -> Result<()> {
    let corners = small_triangle(DVec3::splat(3_000_000.01));
    let points = triangle(corners).replace("f -3 -2 -1\n", "");
    assert_has_points(&open(&points), "Mesh", corners, 1e-6);
    let read = open(format!("{points}l 1 3\n"));
    let geometry = geometry_of(&read.doc, read.doc.find("Mesh")?.id());
    assert_near!(geometry.splines()[0].length(), 0.07, 1e-6);
    Ok(())
}

#[test]
fn a_mesh_that_loses_nothing_keeps_the_origin_of_the_file() {
    let whole = [DVec3::ZERO, DVec3::X, DVec3::Y].map(|corner| corner + 4_000_000.0);
    for corners in [whole, small_triangle(DVec3::splat(100.1))] {
        assert_eq!(origin(&open(triangle(corners)), "Mesh"), DVec3::ZERO);
    }
}

#[test]
fn precision_that_no_origin_can_keep_is_a_warning() {
    let near = triangle(small_triangle(DVec3::ZERO));
    let far = triangle(small_triangle(DVec3::splat(6_000_000.1)));
    assert_contains!(open(near + &far).said, "line 8: small faces lose precision");
}

#[test]
fn the_float_that_rounds_badly_twice_reads_back_exactly() {
    for line in ["v 7.038531e-26 0 0\n", "v\t7.038531e-26 0 0\n"] {
        assert_eq!(open(line).mesh("Mesh").points()[0].x, 7.038_531e-26_f32);
    }
}

proptest::proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_small_triangle_keeps_its_place_at_any_distance(
        direction in [-1.0..1.0_f64, -1.0..1.0_f64, -1.0..1.0_f64],
        power in 0..10,
    ) {
        let corners = small_triangle(DVec3::from(direction) * 10_f64.powi(power));
        assert_has_points(&open(triangle(corners)), "Mesh", corners, 1e-4);
    }
}
