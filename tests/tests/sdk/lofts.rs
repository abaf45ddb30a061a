//! Extrude, lathe and sweep.

use std::f64::consts::{PI, TAU};

use maquette::{Spline, glam::vec3};
use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{add, assert_sound, document, mesh_of, primitives::polygon_area, problems, standard};

pub(crate) fn make(generator: NodeSpec, children: impl IntoIterator<Item = NodeSpec>) -> PolyMesh {
    let mut doc = document();
    let node = add(&mut doc, generator, Place::Last);
    for child in children {
        add(&mut doc, child, Place::UnderLast(node));
    }
    assert_sound(mesh_of(&doc, node))
}

/// An editable object with one spline through `points`.
pub(crate) fn drawn(points: &[[f32; 3]], closed: bool, backwards: bool) -> NodeSpec {
    let mut points: Vec<_> = points.iter().copied().map(Vec3::from).collect();
    if backwards {
        points.reverse();
    }
    NodeSpec::from(basic::Mesh::default()).set("splines", [Spline::new(points, closed)])
}

/// Checks that a mesh is closed, and that its volume is right to the relative tolerance `slack`.
#[track_caller]
pub(crate) fn assert_solid(mesh: &PolyMesh, volume: f64, slack: f64) {
    assert!(mesh.is_closed());
    assert!(mesh.triangulated().is_closed());
    assert_near!(
        mesh.volume() / volume,
        1.0,
        slack,
        "{} is not {volume}",
        mesh.volume()
    );
}

proptest! {
    #![proptest_config(crate::cases(32))]

    #[test]
    fn an_extrusion_has_holes_and_islands_however_they_wind(
        mirrors in prop::array::uniform4(any::<bool>()),
        depth in 0.1..3.0f64,
        is_back: bool,
        lean in -1.0..1.0f64,
        n in 3..24u32,
        rows in 1..4,
    ) {
        let circle = |radius: f64, x: f64| {
            standard("circle")
                .set("radius", radius)
                .set("segments", n)
                .set("position.x", x)
        };
        let splines = [
            circle(0.2, -1.0),
            standard("rectangle").set("width", 4).set("height", 3),
            circle(0.8, -1.0),
            circle(0.5, 1.0),
        ];
        let splines = splines
            .into_iter()
            .zip(mirrors)
            .map(|(spline, mirror)| spline.set("scale.y", if mirror { -1 } else { 1 }));
        let offset = [lean, 0.0, if is_back { -depth } else { depth }];
        let mesh = make(
            standard("extrude")
                .set("offset", offset)
                .set("segments", rows),
            splines,
        );
        let area = 12.0 - polygon_area(n) * (0.64 + 0.25 - 0.04);
        assert_solid(&mesh, area * depth, 1e-5);
        assert_near!(
            mesh.filter_faces(mesh.face_flags("caps")).area(),
            2.0 * area,
            1e-4
        );
    }

    #[test]
    fn a_lathe_follows_pappus(
        x in 1.0..4.0f64,
        is_left: bool,
        backwards: bool,
        share in prop_oneof![Just(1.0), 0.05..0.99],
        n in 8..40u32,
    ) {
        let lathe = standard("lathe")
            .set("angle", share * TAU)
            .set("segments", n);
        let side = if is_left { -1.0 } else { 1.0 };
        let wedges = f64::from(n) * (share * TAU / f64::from(n)).sin();
        let square = drawn(
            &[
                [-0.5, 0.0, 0.0],
                [0.5, 0.0, 0.0],
                [0.5, 2.0, 0.0],
                [-0.5, 2.0, 0.0],
            ],
            true,
            backwards,
        );
        assert_solid(
            &make(lathe.clone(), [square.set("position.x", x * side)]),
            wedges * x * 2.0,
            1e-5,
        );
        let cone = drawn(
            &[
                [0.0, 0.0, 0.0],
                [(x * side) as f32, 0.0, 0.0],
                [1e-8, 3.0, 0.0],
            ],
            false,
            backwards,
        );
        assert_solid(&make(lathe, [cone]), wedges / 2.0 * x * x, 1e-5);
    }

    #[test]
    fn a_sweep_has_the_volume_of_its_profile_times_its_path(
        steps in prop::collection::vec(prop::array::uniform3(-1.0..1.0f32), 1..8),
        backwards: bool,
        n in 3..16u32,
    ) {
        let mut path = Vec::new();
        let mut point = Vec3::ZERO;
        for step in steps {
            point += Vec3::from(step) + 2.0 * Vec3::Y;
            path.push(point.to_array());
        }
        path.push([0.0, 30.0, 0.0]);
        let length = Spline::new(path.iter().copied().map(Vec3::from), false).length();
        let mesh = make(
            standard("sweep"),
            [
                standard("circle").set("radius", 0.1).set("segments", n),
                drawn(&path, false, backwards),
            ],
        );
        assert_solid(&mesh, polygon_area(n) * 0.01 * length, 1e-3);
    }
}

#[test]
fn a_sweep_around_a_knot_meets_itself_without_a_jump() {
    let at = |t: f32| {
        vec3(
            t.sin() + 2.0 * (2.0 * t).sin(),
            t.cos() - 2.0 * (2.0 * t).cos(),
            -(3.0 * t).sin(),
        )
    };
    let knot = Spline::new(
        (0..400).map(|step| at(step as f32 / 400.0 * TAU as f32)),
        true,
    );
    let path = NodeSpec::from(basic::Mesh::default()).set("splines", [&knot]);
    let mesh = make(
        standard("sweep").set("twist", 5.0),
        [
            standard("rectangle").set("width", 0.4).set("height", 0.4),
            path,
        ],
    );
    assert_solid(&mesh, 0.16 * knot.length(), 2e-3);
    let longest = knot.lines().map(|[a, b]| a.distance(b)).fold(0.0, f32::max);
    for face in mesh.faces() {
        let from = mesh.points()[face[0] as usize];
        let to = mesh.points()[face[3] as usize];
        assert_lt!(from.distance(to), 1.3 * longest);
    }
}

#[test]
fn a_sweep_scales_and_twists_towards_its_end() {
    let children = || {
        [
            standard("rectangle").set("width", 2),
            drawn(&[[0.0; 3], [0.0, 0.0, 3.0]], false, false),
        ]
    };
    assert_solid(
        &make(standard("sweep").set("end_scale", 0.5), children()),
        2.0 * 1.75,
        1e-6,
    );
    assert_solid(
        &make(standard("sweep").set("twist", PI), children()),
        6.0,
        0.01,
    );
    let twisted = make(standard("sweep").set("twist", PI / 6.0), children());
    let corner = vec3(1.0, 0.5, 3.0).rotate_z(PI as f32 / 6.0);
    let has_corner = twisted
        .points()
        .iter()
        .any(|point| point.abs_diff_eq(corner, 1e-6));
    assert!(has_corner, "no point is at {corner}");
}

#[test]
fn splines_in_other_planes_are_no_holes() {
    let others = [
        standard("circle").set("radius", 0.2).set("position.z", 3),
        standard("circle").set("radius", 0.2).set("position.z", -3),
    ];
    let mesh = make(
        standard("extrude"),
        others.into_iter().chain([standard("rectangle")]),
    );
    assert_solid(&mesh, 0.2 * (1.0 + 2.0 * 0.04 * polygon_area(32)), 1e-5);
}

#[test]
fn cloned_splines_make_many_holes() {
    let mut doc = document();
    let plate = add(&mut doc, standard("extrude"), Place::Last);
    let holes = add(
        &mut doc,
        standard("cloner")
            .set("mode", "grid")
            .set("grid.y", 3)
            .set("grid.z", 1),
        Place::Under(plate),
    );
    add(&mut doc, standard("rectangle"), Place::Under(holes));
    add(
        &mut doc,
        standard("rectangle").set("width", 5).set("height", 5),
        Place::Under(plate),
    );
    assert_solid(&mesh_of(&doc, plate), 0.2 * (25.0 - 9.0), 1e-5);
    add(&mut doc, standard("cube"), Place::Under(plate));
    assert_eq!(
        problems(&doc),
        ["\"Extrude\": it takes splines; the meshes below it are left out"]
    );
}
