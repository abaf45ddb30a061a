//! Instance, cloner, symmetry and connect.

use maquette::{Limits, glam::dvec3};
use maquette_host::prelude::*;

use crate::{add, assert_sound, document, geometry_of, mesh_of, null, problems, set, standard};

/// A document with a cloner of one cube.
struct Cloned {
    doc: Document,
    cloner: NodeId,
    cube: NodeId,
}

fn cloned(cloner: NodeSpec) -> Cloned {
    let mut doc = document();
    let cloner = add(&mut doc, cloner, Place::Last);
    let cube = add(&mut doc, standard("cube"), Place::Under(cloner));
    Cloned { doc, cloner, cube }
}

fn places(doc: &Document, cloner: NodeId) -> Vec<DAffine3> {
    geometry_of(doc, cloner)
        .parts()
        .iter()
        .flat_map(|part| part.placements.iter())
        .collect()
}

/// Checks where each clone takes the point (0, 0, 1).
#[track_caller]
fn assert_tips(cloner: NodeSpec, expected: &[[f64; 3]]) {
    let Cloned { doc, cloner, .. } = cloned(cloner);
    let tips: Vec<_> = places(&doc, cloner)
        .iter()
        .map(|place| place.transform_point3(DVec3::Z))
        .collect();
    assert_eq!(tips.len(), expected.len(), "{tips:?}");
    for (tip, &expected) in tips.iter().zip(expected) {
        assert_abs_diff_eq!(tip, DVec3::from(expected), 1e-9);
    }
}

#[test]
fn each_mode_places_its_clones_by_its_formula() {
    let three = || standard("cloner").set("count", 3);
    let quarter = 90f64.to_radians();
    assert_tips(
        three()
            .set("linear.rotation.y", quarter)
            .set("linear.growth", 1),
        &[[0.0, 0.0, 1.0], [3.5, 0.0, 0.0], [3.0, 0.0, -3.0]],
    );
    let radial = || three().set("mode", "radial").set("radial.radius", 2);
    assert_tips(
        radial().set("radial.angle", 2.0 * quarter),
        &[[0.0, 0.0, 3.0], [3.0, 0.0, 0.0], [0.0, 0.0, -3.0]],
    );
    assert_tips(
        radial().set("count", 2).set("radial.align", false),
        &[[0.0, 0.0, 3.0], [0.0, 0.0, -1.0]],
    );
    let grid = standard("cloner")
        .set("mode", "grid")
        .set("grid.x", 2)
        .set("grid.z", 2)
        .set("grid.spacing", [2, 9, 4]);
    assert_tips(
        grid,
        &[
            [-1.0, 0.0, -1.0],
            [1.0, 0.0, -1.0],
            [-1.0, 0.0, 3.0],
            [1.0, 0.0, 3.0],
        ],
    );
    assert_tips(three().set("count", 0), &[]);
}

#[test]
fn children_take_turns_and_keep_their_own_transforms() {
    let Cloned {
        mut doc,
        cloner,
        cube,
    } = cloned(standard("cloner").set("linear.offset", [1, 0, 0]));
    set(&mut doc, cube, "position.y", 7);
    let group = add(&mut doc, null("Pair"), Place::UnderLast(cloner));
    for _ in 0..2 {
        add(&mut doc, standard("sphere"), Place::Under(group));
    }
    let found: Vec<_> = places(&doc, cloner)
        .iter()
        .map(|place| [place.translation.x, place.translation.y])
        .collect();
    assert_eq!(
        found,
        [[0, 7], [2, 7], [4, 7], [1, 0], [3, 0], [1, 0], [3, 0]].map(|at| at.map(f64::from))
    );
}

#[test]
fn changing_the_source_keeps_the_very_same_matrices() {
    let Cloned {
        mut doc,
        cloner,
        cube,
    } = cloned(
        standard("cloner")
            .set("count", 1000)
            .set("variation.scale", 0.5),
    );
    let matrices = |doc: &Document| {
        geometry_of(doc, cloner).parts()[0]
            .placements
            .levels()
            .next()
            .unwrap()
            .clone()
    };
    let before = matrices(&doc);
    set(&mut doc, cube, "segments", 2);
    set(&mut doc, cube, "position.x", 2);
    assert!(matrices(&doc).shares_memory_with(&before));
    assert_eq!(geometry_of(&doc, cloner).face_count(), 24_000);
    let sizes: Vec<_> = before.iter().map(|matrix| matrix.x_axis.length()).collect();
    for size in &sizes {
        assert!((0.5..1.5).contains(size), "{size}");
    }
    assert_near!(sizes.iter().sum::<f64>() / 1000.0, 1.0, 0.03);
    set(&mut doc, cloner, "count", 1001);
    assert!(matrices(&doc).iter().take(1000).eq(before.iter()));
    set(&mut doc, cloner, "seed", 1);
    for (a, b) in matrices(&doc).iter().zip(before.iter()) {
        assert_ne!(a, b);
    }
}

#[test]
fn cloners_nest_without_multiplying_their_matrices_and_stop_at_the_limit() {
    let Cloned {
        mut doc,
        cloner: inner,
        ..
    } = cloned(standard("cloner").set("count", 7000).set("position.y", 1));
    let outer = add(
        &mut doc,
        standard("cloner")
            .set("count", 7000)
            .set("linear.offset", [0, 0, 2]),
        Place::Last,
    );
    doc.transact("Nest", |tx| tx.move_to(inner, Place::Under(outer)))
        .unwrap();
    let geometry = geometry_of(&doc, outer);
    assert_eq!(
        geometry.parts()[0]
            .placements
            .get(7000 * 3 + 2)
            .unwrap()
            .translation,
        dvec3(3.0, 1.0, 6.0)
    );
    assert_eq!(
        geometry.merged(Limits::default()).unwrap_err().to_string(),
        "this needs 294000000 faces, and the limit is 100000000"
    );
    set(&mut doc, outer, "count", 8000);
    assert_eq!(
        problems(&doc),
        ["\"Cloner\": this needs 56000000 instances, and the limit is 50000000"]
    );
}

#[test]
fn clones_are_picked_bounded_and_subdivided_as_instances() {
    let Cloned {
        mut doc, cloner, ..
    } = cloned(standard("cloner"));
    let scene = doc.evaluate();
    let pick = scene.pick(dvec3(4.5, 9.0, 0.0), DVec3::NEG_Y).unwrap();
    assert_eq!(pick.instance, 3);
    assert_eq!(pick.distance, 8.5);
    assert_eq!(scene.bounds().max.x, 6.5);
    assert_eq!(scene.object(cloner).unwrap().bounds().max.x, 6.5);
    let smooth = add(&mut doc, standard("subdivision"), Place::Last);
    doc.transact("Nest", |tx| tx.move_to(cloner, Place::Under(smooth)))
        .unwrap();
    assert_eq!(geometry_of(&doc, smooth).parts().len(), 1);
    assert_eq!(geometry_of(&doc, smooth).face_count(), 5 * 96);
}

#[test]
fn scattering_is_as_dense_as_its_map_even_within_one_face() {
    let Cloned {
        mut doc, cloner, ..
    } = cloned(
        standard("cloner")
            .set("mode", "scatter")
            .set("count", 40_000),
    );
    let ground = add(
        &mut doc,
        standard("plane")
            .set("position.y", 3)
            .set("rotation.x", 90f64.to_radians()),
        Place::Last,
    );
    // A cloner is often put under its surface.
    doc.transact("Nest", |tx| tx.reparent(cloner, Place::Under(ground)))
        .unwrap();
    set(&mut doc, cloner, "scatter.surface", ground);
    let left_share = |doc: &Document| {
        places(doc, cloner)
            .iter()
            .filter(|place| place.translation.x < 0.0)
            .count() as f64
            / 40_000.0
    };
    assert_near!(left_share(&doc), 0.5, 0.01);
    for place in places(&doc, cloner) {
        assert_abs_diff_eq!(place.y_axis, DVec3::Z, 1e-6);
        let offset = place.translation - 3.0 * DVec3::Y;
        let half_size = dvec3(1.0, 1.0, 0.0) + 1e-6;
        assert!(
            offset.abs().cmple(half_size).all(),
            "{offset} is off the ground"
        );
    }
    let map = add(
        &mut doc,
        standard("vertex-map").set("weights", [0, 1, 0, 1]),
        Place::Under(ground),
    );
    set(&mut doc, cloner, "scatter.density.tag", map);
    assert_near!(left_share(&doc), 0.25, 0.01);
    set(&mut doc, map, "weights", [0; 4]);
    assert_eq!(places(&doc, cloner), []);
}

#[test]
fn an_instance_shares_the_mesh_of_a_hidden_source() {
    let mut doc = document();
    let cube = add(
        &mut doc,
        standard("cube")
            .set("position.x", 9)
            .set("render_visibility", "off"),
        Place::Last,
    );
    let copy = add(
        &mut doc,
        standard("instance").set("source", cube),
        Place::First,
    );
    assert!(
        mesh_of(&doc, copy)
            .points()
            .shares_memory_with(mesh_of(&doc, cube).points())
    );
    assert_eq!(doc.evaluate().bounds().max.x, 0.5);
}

#[test]
fn symmetry_joins_halves_that_touch_and_instances_those_that_do_not() {
    for axis in ["x", "y", "z"] {
        let mut doc = document();
        let both = add(
            &mut doc,
            standard("symmetry").set("axis", axis),
            Place::Last,
        );
        let cube = add(
            &mut doc,
            standard("cube").set(&format!("position.{axis}"), 0.50005),
            Place::Under(both),
        );
        let mesh = assert_sound_but_mirrored(mesh_of(&doc, both));
        assert!(mesh.is_closed());
        assert_eq!(mesh.points().len(), 12);
        assert_eq!(mesh.face_count(), 10);
        assert_near!(mesh.volume(), 2.0, 1e-3);
        set(&mut doc, cube, &format!("position.{axis}"), 2);
        assert_eq!(geometry_of(&doc, both).instance_count(), 2);
        assert_eq!(mesh_of(&doc, both).volume(), 2.0);
    }
}

/// Checks only the first half of the faces, since the mirror image has a mirrored texture.
fn assert_sound_but_mirrored(mesh: PolyMesh) -> PolyMesh {
    assert_sound(mesh.filter_faces(|face| face < mesh.face_count() / 2));
    mesh
}

#[test]
fn connect_welds_its_children() {
    let mut doc = document();
    let all = add(&mut doc, standard("connect"), Place::Last);
    for x in [0, 2] {
        add(
            &mut doc,
            standard("plane").set("position.x", x),
            Place::Under(all),
        );
    }
    assert_eq!(geometry_of(&doc, all).parts().len(), 1);
    assert_eq!(mesh_of(&doc, all).points().len(), 6);
    set(&mut doc, all, "weld", false);
    assert_eq!(mesh_of(&doc, all).points().len(), 8);
}

#[test]
fn scattered_and_varied_clones_stay_square_and_within_their_limits() {
    let Cloned {
        mut doc, cloner, ..
    } = cloned(standard("cloner").set("mode", "scatter").set("count", 500));
    let ground = add(&mut doc, standard("cube").set("fillet", 0.2), Place::Last);
    set(&mut doc, cloner, "scatter.surface", ground);
    let plain = places(&doc, cloner);
    set(&mut doc, cloner, "variation.rotation", [0.1, 0.2, 0.3]);
    set(&mut doc, cloner, "variation.position", [1, 2, 3]);
    let mut most = DVec3::ZERO;
    for (plain, varied) in plain.iter().zip(places(&doc, cloner)) {
        assert_abs_diff_eq!(Transform::from_matrix(&varied).scale, DVec3::ONE, 1e-5);
        let change = Transform::from_matrix(&(plain.inverse() * varied));
        let offset = change.position;
        assert!(offset.abs().cmple(dvec3(1.0, 2.0, 3.0)).all(), "{offset}");
        most = most.max(change.rotation.abs());
    }
    assert_abs_diff_eq!(most, dvec3(0.1, 0.2, 0.3), 0.005);
}

#[test]
fn mirrored_splines_stop_at_the_limit() {
    let mut doc = document();
    let mut place = Place::Last;
    let mut limits = Limits::default();
    limits.faces = 1000;
    doc.set_limits(limits);
    for _ in 0..3 {
        place = Place::Under(add(&mut doc, standard("symmetry"), place));
    }
    add(&mut doc, standard("circle"), place);
    assert_ends_with!(problems(&doc)[0], "for splines, and the limit is 1000");
}
