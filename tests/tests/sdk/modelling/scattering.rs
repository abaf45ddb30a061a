//! Scattered clones keep their spots while the surface moves.

use maquette_host::prelude::*;

use super::Model;
use crate::{add, geometry_of, problems, set, standard};

fn scattered() -> Model {
    let cloner = standard("cloner").set("mode", "scatter").set("count", 2000);
    Model::new(cloner, [standard("cube")])
}

fn places(model: &Model) -> Vec<DAffine3> {
    let geometry = geometry_of(&model.doc, model.node);
    geometry.parts()[0].placements.iter().collect()
}

/// Checks that no clone jumps or spins while a parameter grows from `start` in steps of a hundredth.
#[track_caller]
fn assert_follows(model: &mut Model, node: NodeId, path: &str, start: f64) {
    set(&mut model.doc, node, path, start);
    let first = places(model);
    let mut before = first.clone();
    for step in 1..8 {
        set(&mut model.doc, node, path, start + 0.01 * f64::from(step));
        let after = places(model);
        for (before, after) in before.iter().zip(&after) {
            assert_abs_diff_eq!(before.translation, after.translation, 0.02);
            assert_abs_diff_eq!(before.y_axis, after.y_axis, 0.05);
        }
        before = after;
    }
    assert_ne!(first, before);
}

#[test]
fn clones_follow_each_deformer_of_their_surface_without_spinning() {
    for deformer in ["bend", "twist"] {
        let mut model = scattered();
        let stem = add(
            &mut model.doc,
            standard("cylinder").set("rows", 6),
            Place::Last,
        );
        let deformer = add(
            &mut model.doc,
            standard(deformer).set("angle", 0),
            Place::Under(stem),
        );
        set(&mut model.doc, model.node, "scatter.surface", stem);
        let straight = places(&model);
        assert_follows(&mut model, deformer, "angle", 0.0);
        for (straight, bent) in straight.iter().zip(places(&model)) {
            assert_abs_diff_eq!(straight.x_axis, bent.x_axis, 0.2);
        }
    }
}

#[test]
fn clones_follow_a_surface_that_turns() {
    let mut model = scattered();
    let drum = add(&mut model.doc, standard("cylinder"), Place::Last);
    set(&mut model.doc, model.node, "scatter.surface", drum);
    assert_follows(&mut model, drum, "rotation.x", 0.75);
}

#[test]
fn a_rest_object_holds_clones_on_a_shape_that_changes_by_its_parameters() {
    let mut model = scattered();
    let growing = add(&mut model.doc, standard("cylinder"), Place::Last);
    let rest = add(&mut model.doc, standard("cylinder"), Place::Last);
    set(&mut model.doc, model.node, "scatter.surface", growing);
    set(&mut model.doc, model.node, "scatter.rest", rest);
    assert_follows(&mut model, growing, "height", 1.0);
    set(&mut model.doc, rest, "segments", 5);
    assert_contains!(problems(&model.doc)[0], "must have the same faces");
}

#[test]
fn clones_are_even_and_upright_on_a_stretched_and_mirrored_surface() {
    let mut model = scattered();
    let block = standard("cube").set("scale", [-4, 1, 1]);
    let block = add(&mut model.doc, block, Place::Last);
    set(&mut model.doc, model.node, "scatter.surface", block);
    let places = places(&model);
    let on_ends = places
        .iter()
        .filter(|place| place.y_axis.x.abs() > 0.5)
        .count();
    assert_near!(on_ends as f64 / 2000.0, 2.0 / 18.0, 0.02);
    for place in places {
        assert_gt!(place.y_axis.dot(place.translation), 0.49);
    }
}
