//! Outlines that touch, overlap or cross become one solid.

use std::f64::consts::{PI, TAU};

use maquette::{
    Spline,
    glam::{Vec2, vec3},
};
use maquette_host::prelude::*;
use proptest::prelude::*;

use super::Model;
use crate::{
    lofts::{assert_solid, drawn, make},
    primitives::polygon_area,
    problems, standard,
};

/// The rectangle from `[left, bottom, ..]` to `[.., right, top]`.
fn rectangle([left, bottom, right, top]: [f32; 4]) -> NodeSpec {
    polygon(&[[left, bottom], [right, bottom], [right, top], [left, top]])
}

fn polygon(points: &[[f32; 2]]) -> NodeSpec {
    let points: Vec<_> = points.iter().map(|&[x, y]| [x, y, 0.0]).collect();
    drawn(&points, true, false)
}

fn bow_tie() -> NodeSpec {
    polygon(&[[1.0, 0.0], [5.0, 2.0], [5.0, 0.0], [1.0, 2.0]])
}

fn extrude() -> NodeSpec {
    standard("extrude").set("offset", [0, 0, 1])
}

/// Checks the area that the triangles of the two caps cover, and the length of the walls.
#[track_caller]
fn assert_prism(mesh: &PolyMesh, area: f64, perimeter: f64) {
    assert!(mesh.triangulated().is_closed());
    assert_near!(mesh.volume(), area, 1e-4);
    let caps = mesh.filter_faces(mesh.face_flags("caps"));
    assert_near!(caps.triangulated().area(), 2.0 * area, 1e-4);
    assert_near!(mesh.area() - caps.area(), perimeter, 1e-4);
}

#[test]
fn a_figure_eight_has_both_lobes_in_every_generator() {
    assert_prism(&make(extrude(), [bow_tie()]), 4.0, 4.0 + 4.0 * 5f64.sqrt());
    // Pappus's theorem, with the centroid at x = 3.
    for angle in [PI, TAU] {
        let lathe = standard("lathe").set("angle", angle).set("segments", 24);
        let volume = 24.0 * (angle / 24.0).sin() * 3.0 * 4.0;
        assert_solid(&make(lathe, [bow_tie()]), volume, 1e-5);
    }
    let path = drawn(&[[0.0; 3], [0.0, 7.0, 0.0]], false, false);
    assert_solid(&make(standard("sweep"), [bow_tie(), path]), 28.0, 1e-5);
}

#[test]
fn a_pentagram_is_filled_once() {
    let tip = |index: u8| Vec2::from_angle(f32::from(index) * 0.4 * TAU as f32).to_array();
    let star = make(extrude(), [polygon(&[0, 1, 2, 3, 4].map(tip))]);
    let inner_radius = (TAU / 5.0).cos() / (PI / 5.0).cos();
    let side = (1.0 + inner_radius.powi(2) - 2.0 * inner_radius * (PI / 5.0).cos()).sqrt();
    assert_prism(&star, 5.0 * inner_radius * (PI / 5.0).sin(), 10.0 * side);
}

#[test]
fn a_plug_in_a_notch_is_solid_though_all_its_corners_touch_the_outline() {
    let notched = polygon(&[
        [0.0, 0.0],
        [3.0, 0.0],
        [3.0, 2.0],
        [2.0, 2.0],
        [2.0, 1.0],
        [1.0, 1.0],
        [1.0, 2.0],
        [0.0, 2.0],
    ]);
    let plug = rectangle([1.0, 1.0, 2.0, 2.0]);
    assert_prism(&make(extrude(), [notched, plug]), 6.0, 10.0);
}

#[test]
fn a_hole_that_touches_at_its_corners_leaves_four_pieces() {
    let diamond = polygon(&[[1.0, 0.0], [2.0, 1.0], [1.0, 2.0], [0.0, 1.0]]);
    let mesh = make(extrude(), [rectangle([0.0, 0.0, 2.0, 2.0]), diamond]);
    assert_prism(&mesh, 2.0, 8.0 + 4.0 * 2f64.sqrt());
}

#[test]
fn without_caps_the_walls_stay_as_drawn() {
    let squares = [[0.0, 0.0, 2.0, 2.0], [1.0, 1.0, 3.0, 3.0]].map(rectangle);
    assert_near!(
        make(extrude().set("caps", false), squares).area(),
        16.0,
        1e-5
    );
}

#[test]
fn splines_that_meet_nothing_keep_their_points_in_order() {
    let splines = || {
        [
            standard("circle").set("radius", 0.3).set("position.x", 1),
            standard("circle").set("radius", 2).set("scale.y", -1),
            standard("circle").set("radius", 0.5),
            polygon(&[[1.8, 1.8], [2.0, 1.8], [2.2, 1.8], [2.0, 2.4]]),
        ]
    };
    let capped = make(extrude(), splines());
    let open = make(extrude().set("caps", false), splines());
    assert_eq!(capped.points()[..], open.points()[..]);
}

#[test]
fn a_heap_of_clones_is_one_solid() {
    let mut model = Model::new(extrude(), []);
    let row = standard("cloner")
        .set("count", 500)
        .set("linear.offset", [0.002, 0.0, 0.0]);
    let row = crate::add(&mut model.doc, row, Place::Under(model.node));
    crate::add(&mut model.doc, standard("rectangle"), Place::Under(row));
    assert_prism(&model.mesh(), 1.998, 5.996);
}

#[test]
fn a_ring_of_very_many_points_is_capped() {
    let circle = |radius: f64| {
        standard("circle")
            .set("radius", radius)
            .set("segments", 5000)
    };
    let mesh = Model::new(extrude(), [circle(1.0), circle(0.5)]).mesh();
    assert_prism(&mesh, 0.75 * polygon_area(5000), 1.5 * TAU);
}

#[test]
fn what_cannot_be_capped_is_named() {
    let closed = |count: u16, point: &dyn Fn(f32) -> Vec3| {
        let spline = Spline::new((0..count).map(f32::from).map(point), true);
        let spline = NodeSpec::from(basic::Mesh::default()).set("splines", [spline]);
        problems(&Model::new(extrude(), [spline]).doc).concat()
    };
    let scribble = |step: f32| Vec3::X.rotate_z(step * 2.4);
    assert_contains!(closed(5000, &scribble), "cross more than 1000000 times");
    let overpass = |step: f32| {
        let angle = step / 40.0 * TAU as f32;
        vec3(
            angle.cos() * 3.0 + 1.0,
            (2.0 * angle).sin() + angle.sin(),
            0.1 * (3.0 * angle).sin(),
        )
    };
    assert_contains!(closed(40, &overpass), "crosses itself and is not flat");
}

/// Whole numbers from 0 to `size`, as the sides of a rectangle that is smaller than that square.
fn cells(size: i32) -> impl Strategy<Value = [i32; 4]> {
    (0..size, 0..size, 1..4i32, 1..4i32)
        .prop_map(move |(x, y, width, height)| [x, y, size.min(x + width), size.min(y + height)])
}

/// Points of a small grid in any order. The first three make a triangle, so there is always an area.
fn scribble() -> impl Strategy<Value = Vec<(u8, u8)>> {
    let has_area = |points: &Vec<(u8, u8)>| {
        let [a, b, c] =
            [0, 1, 2].map(|index| Vec2::new(points[index].0.into(), points[index].1.into()));
        let is_repeated = |index: usize| points[..index].contains(&points[index]);
        (b - a).perp_dot(c - a) != 0.0 && !(0..points.len()).any(is_repeated)
    };
    prop::collection::vec((0..7u8, 0..7u8), 5..9).prop_filter("it has no area", has_area)
}

fn covers([left, bottom, right, top]: [i32; 4], x: i32, y: i32) -> bool {
    (left..right).contains(&x) && (bottom..top).contains(&y)
}

/// Checks an extrusion against a count of the unit squares that are solid, and of their free sides.
fn assert_covers_cells(
    rectangles: &[[i32; 4]],
    turn: [f64; 3],
    is_solid: impl Fn(i32, i32) -> bool,
) {
    let mut area = 0.0;
    let mut perimeter = 0.0;
    for x in -1..8 {
        for y in -1..8 {
            area += f64::from(is_solid(x, y));
            perimeter += f64::from(is_solid(x, y) != is_solid(x + 1, y));
            perimeter += f64::from(is_solid(x, y) != is_solid(x, y + 1));
        }
    }
    let normal = Transform::default()
        .with_rotation(DVec3::from(turn))
        .matrix()
        .z_axis;
    let splines = rectangles
        .iter()
        .map(|sides| rectangle(sides.map(|side| side as f32)).set("rotation", turn));
    let mesh = Model::new(standard("extrude").set("offset", normal), splines).mesh();
    assert_prism(&mesh, area, perimeter);
}

proptest! {
    #![proptest_config(crate::cases(64))]

    #[test]
    fn holes_that_touch_each_other_or_the_outline_are_cut_out_in_any_plane(
        mut holes in prop::collection::vec(cells(6), 1..7),
        turn in prop_oneof![Just([0.0; 3]), prop::array::uniform3(-3.0..3.0f64)],
    ) {
        // One inside another would be an island.
        let all = holes.clone();
        holes.retain(|a| !all.iter().any(|b| a != b && covers(*b, a[0], a[1]) && covers(*b, a[2] - 1, a[3] - 1)));
        let wall = [0, 0, 6, 6];
        let is_solid = |x, y| covers(wall, x, y) && !holes.iter().any(|&hole| covers(hole, x, y));
        assert_covers_cells(&[&holes[..], &[wall]].concat(), turn, is_solid);
    }

    #[test]
    fn the_caps_of_scribbles_are_covered_once_by_their_triangles(
        scribbles in prop::collection::vec(scribble(), 3..5),
    ) {
        let splines = scribbles.iter().map(|points| {
            let points: Vec<_> = points.iter().map(|&(x, y)| [x.into(), y.into()]).collect();
            polygon(&points)
        });
        let mesh = Model::new(extrude(), splines).mesh();
        let caps = mesh.filter_faces(mesh.face_flags("caps"));
        assert!(mesh.triangulated().is_closed());
        assert_near!(caps.triangulated().area(), caps.area(), 1e-4);
        assert_near!(caps.area(), 2.0 * mesh.volume(), 1e-4);
    }

    #[test]
    fn squares_that_touch_or_overlap_are_joined_in_any_plane(
        corners in prop::collection::vec((0..6i32, 0..6i32), 1..12),
        turn in prop_oneof![Just([0.0; 3]), prop::array::uniform3(-3.0..3.0f64)],
    ) {
        let squares: Vec<_> = corners.iter().map(|&(x, y)| [x, y, x + 2, y + 2]).collect();
        let is_solid = |x, y| squares.iter().any(|&square| covers(square, x, y));
        assert_covers_cells(&squares, turn, is_solid);
    }
}
