//! The standard deformers, against their formulas.

use std::f32::consts::{FRAC_PI_2, PI};

use maquette::glam::vec3;
use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{add, assert_sound, document, geometry_of, mesh_of, null, problems, set, standard};

/// Where deformers take one point.
fn moved(deformers: impl IntoIterator<Item = NodeSpec>, point: Vec3) -> Vec3 {
    let mut doc = document();
    let mesh = add(
        &mut doc,
        basic::Mesh::new(PolyMesh::new([point; 3], [[0, 1, 2]]).unwrap(), Vec::new()),
        Place::Last,
    );
    for deformer in deformers {
        add(&mut doc, deformer, Place::UnderLast(mesh));
    }
    mesh_of(&doc, mesh).points()[0]
}

#[track_caller]
fn assert_same_point(found: Vec3, expected: Vec3) {
    assert_abs_diff_eq!(found, expected, 1e-5);
}

#[test]
fn each_deformer_follows_its_formula() {
    let bend = || [standard("bend").set("angle", FRAC_PI_2).set("length", PI)];
    assert_same_point(
        moved(bend(), vec3(0.5, FRAC_PI_2, 3.0)),
        vec3(2.0, 1.5 - FRAC_PI_2, 3.0),
    );
    assert_same_point(
        moved(bend(), vec3(0.0, FRAC_PI_2 + 1.0, 0.0)),
        vec3(3.0, 2.0 - FRAC_PI_2, 0.0),
    );
    assert_eq!(moved(bend(), vec3(0.3, -2.0, 0.1)), vec3(0.3, -2.0, 0.1));
    assert_same_point(
        moved([standard("bend").set("angle", 1e-7)], Vec3::ONE),
        Vec3::ONE,
    );
    assert_same_point(
        moved([standard("twist").set("angle", PI)], Vec3::X),
        Vec3::NEG_Z,
    );
    assert_same_point(moved([standard("taper")], Vec3::ONE), vec3(0.5, 1.0, 0.5));
    assert_same_point(
        moved([standard("taper").set("bulge", 1)], Vec3::X),
        Vec3::X * 1.5,
    );
}

#[test]
fn deformers_stack_in_order_each_in_its_own_space() {
    let taper = || standard("taper").set("position.x", 2);
    assert_same_point(
        moved([taper(), standard("twist")], Vec3::Y),
        vec3(0.0, 1.0, -1.0),
    );
    assert_same_point(
        moved([standard("twist"), taper()], Vec3::Y),
        vec3(1.0, 1.0, 0.0),
    );
    assert_same_point(
        moved([standard("taper").set("rotation.z", -FRAC_PI_2)], Vec3::ONE),
        vec3(1.0, 0.5, 0.5),
    );
    assert_same_point(
        moved(
            [
                taper().set("influence", 0.5),
                standard("twist").set("enabled", false),
            ],
            Vec3::Y,
        ),
        vec3(0.5, 1.0, 0.0),
    );
}

proptest! {
    #![proptest_config(crate::cases(12))]

    #[test]
    fn bending_and_twisting_keep_a_rod_closed_and_its_volume(
        bend in -2.0..2.0f64,
        twist in -2.0..2.0f64,
    ) {
        let mut doc = document();
        let rod = add(
            &mut doc,
            standard("cylinder").set("radius", 0.2).set("rows", 100),
            Place::Last,
        );
        let volume = mesh_of(&doc, rod).volume();
        add(
            &mut doc,
            standard("twist").set("angle", twist),
            Place::UnderLast(rod),
        );
        add(
            &mut doc,
            standard("bend").set("angle", bend),
            Place::UnderLast(rod),
        );
        let mesh = assert_sound(mesh_of(&doc, rod));
        prop_assert!(mesh.is_closed());
        assert_near!(mesh.volume() / volume, 1.0, 1e-3);
    }
}

#[test]
fn displace_and_smooth_change_a_sphere_as_expected() {
    let mut doc = document();
    let ball = add(&mut doc, standard("sphere"), Place::Last);
    let white = add(&mut doc, standard("color"), Place::Last);
    let displace = add(
        &mut doc,
        standard("displace")
            .set("shader", white)
            .set("height", 2)
            .set("zero", 0.75),
        Place::Under(ball),
    );
    for point in mesh_of(&doc, ball).points().iter() {
        assert_near!(point.length(), 1.0, 1e-3);
    }

    let noise = add(&mut doc, standard("noise").set("size", 0.03), Place::Last);
    for (path, value) in [
        ("shader", Value::Link(noise)),
        ("height", Value::Float(0.15)),
        ("zero", Value::Float(0.5)),
    ] {
        set(&mut doc, displace, path, value);
    }
    // By the isoperimetric inequality, this is zero for a sphere and more for any other shape.
    let roughness = |mesh: &PolyMesh| {
        mesh.area().powi(3) / mesh.volume().powi(2) / (36.0 * f64::from(PI)) - 1.0
    };
    let rough = mesh_of(&doc, ball);
    let smooth = add(
        &mut doc,
        standard("smooth").set("keep_size", true),
        Place::UnderLast(ball),
    );
    assert_lt!(roughness(&mesh_of(&doc, ball)), roughness(&rough) / 3.0);
    assert_near!(mesh_of(&doc, ball).volume() / rough.volume(), 1.0, 0.03);
    set(&mut doc, smooth, "keep_size", false);
    assert_lt!(mesh_of(&doc, ball).volume(), 0.9 * rough.volume());
}

#[test]
fn smoothing_leaves_borders_unless_told() {
    let mut doc = document();
    let plane = add(&mut doc, standard("plane"), Place::Last);
    let smooth = add(
        &mut doc,
        standard("smooth").set("iterations", 1),
        Place::Under(plane),
    );
    assert_eq!(mesh_of(&doc, plane).area(), 4.0);
    set(&mut doc, smooth, "pin_borders", false);
    assert_eq!(mesh_of(&doc, plane).area(), 1.0);
}

#[test]
fn a_deformer_reaches_splines_and_each_clone() {
    let mut doc = document();
    let cloner = add(
        &mut doc,
        standard("cloner")
            .set("count", 2)
            .set("linear.offset", [0, 4, 0]),
        Place::Last,
    );
    let cube = add(&mut doc, standard("cube"), Place::Under(cloner));
    add(&mut doc, standard("circle"), Place::Under(cube));
    add(
        &mut doc,
        standard("taper").set("position.y", 2),
        Place::Under(cloner),
    );
    assert_eq!(mesh_of(&doc, cloner).volume(), 1.25);
    assert_eq!(
        geometry_of(&doc, cloner)
            .splines()
            .iter()
            .map(|spline| spline.points[0].x)
            .collect::<Vec<_>>(),
        [0.5, 0.25]
    );
}

#[test]
fn a_deformer_follows_its_tracks_and_its_look_at_tag() -> Result<()> {
    let mut doc = document();
    let cube = add(&mut doc, standard("cube"), Place::Last);
    let target = add(&mut doc, null("Target").set("position.z", -1), Place::Last);
    let taper = add(
        &mut doc,
        standard("taper").set("top", 0),
        Place::Under(cube),
    );
    add(
        &mut doc,
        standard("look-at").set("target", target),
        Place::Under(taper),
    );
    doc.transact("Key", |tx| {
        tx.set_key(
            target,
            "position",
            Key::new(BaseTime::from_seconds(0), DVec3::NEG_Z),
        )?;
        tx.set_key(
            target,
            "position",
            Key::new(BaseTime::from_seconds(1), DVec3::Y),
        )
    })?;
    for (second, tip) in [(0, Vec3::Y / 2.0), (1, Vec3::Z / 2.0)] {
        let scene = doc.evaluate_at(BaseTime::from_seconds(second));
        let points = scene.object(cube).unwrap().geometry().unwrap().parts()[0]
            .mesh
            .points()
            .clone();
        assert_eq!(
            points
                .iter()
                .filter(|point| point.abs().abs_diff_eq(tip, 1e-6))
                .count(),
            4
        );
    }
    Ok(())
}

#[test]
fn a_deformer_that_cannot_work_says_why_and_fails_alone() {
    let mut doc = document();
    let group = add(&mut doc, null("Group"), Place::Last);
    let bend = add(
        &mut doc,
        standard("bend").set("scale.x", 0),
        Place::Under(group),
    );
    assert_starts_with!(problems(&doc)[0], "\"Bend\": it deforms nothing");
    doc.transact("Convert", |tx| tx.convert(group, standard("cube")))
        .unwrap();
    assert_eq!(
        problems(&doc),
        ["\"Bend\": a deformer cannot have a scale of zero"]
    );
    assert_eq!(doc.evaluate().geometry().face_count(), 6);
    set(&mut doc, bend, "scale.x", 1);
    set(&mut doc, bend, "vertex_map.name", "nromal");
    assert_eq!(
        problems(&doc),
        ["\"Bend\": unknown vertex map or selection `nromal`; did you mean `normal`?"]
    );
}
