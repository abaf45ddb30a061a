//! Drivers: graphs that compute a parameter from the time and from other parameters.

use maquette_host::prelude::*;

use super::{node, put, wire};
use crate::{add, document, mesh_of, null, problems, set, standard};

/// Drives `path` of `target` with `source_path` of `source`, plus the time. Returns the graph.
fn drive(
    doc: &mut Document,
    target: NodeId,
    path: &str,
    source: NodeId,
    source_path: &str,
) -> NodeId {
    let graph = doc
        .transact("Drive", |tx| tx.add_driver(target, path))
        .unwrap()
        .node;
    put(
        doc,
        graph,
        [
            node("parameter")
                .set("source", source)
                .set("path", source_path),
            node("time"),
            node("add"),
        ],
    );
    wire(
        doc,
        graph,
        &[
            ["Parameter>number", "Add<a"],
            ["Time>seconds", "Add<b"],
            ["Add>result", ">value"],
        ],
    );
    graph
}

#[test]
fn a_parameter_follows_time_and_other_parameters_in_the_same_evaluation() -> Result<()> {
    let mut doc = document();
    let [marker, can, knob] = [
        null("Marker"),
        standard("cylinder"),
        null("Knob").set("position.x", 2),
    ]
    .map(|spec| add(&mut doc, spec, Place::Last));
    drive(&mut doc, marker, "position.y", can, "height");
    drive(&mut doc, can, "height", can, "radius");
    let graph = drive(&mut doc, can, "radius", knob, "position.x");
    let marked = |scene: Snapshot| scene.object(marker).unwrap().world().translation.y;
    assert_eq!(marked(doc.evaluate()), 2.0);
    assert_eq!(
        mesh_of(&doc, can).bounds().size(),
        DVec3::new(4.0, 2.0, 4.0)
    );
    let compiled = doc.node(graph)?.compiled_at();
    set(&mut doc, knob, "position.x", 5);
    assert_eq!(marked(doc.evaluate_at(BaseTime::from_seconds(0))), 5.0);
    assert_eq!(marked(doc.evaluate_at(BaseTime::from_seconds(2))), 11.0);
    assert_eq!(
        doc.node(can)?
            .get_at::<f64>("height", BaseTime::from_seconds(1))?,
        7.0
    );
    assert_eq!(doc.node(graph)?.compiled_at(), compiled);
    doc.transact("Key", |tx| {
        tx.set_key(knob, "position.x", Key::new(BaseTime::ZERO, -1))
    })?;
    // A radius is never below zero.
    assert_eq!(marked(doc.evaluate()), 0.0);
    assert!(doc.undo());
    assert_eq!(marked(doc.evaluate()), 5.0);
    doc.transact("Remove", |tx| tx.remove(graph))?;
    assert_eq!(marked(doc.evaluate()), 0.5);
    assert!(doc.undo());
    assert_eq!(marked(doc.evaluate()), 5.0);
    assert_eq!(
        Document::from_ron(&doc.to_ron(), crate::registry())?
            .evaluate()
            .bounds()
            .max
            .x,
        5.0
    );
    Ok(())
}

#[test]
fn drivers_that_read_each_other_or_vary_are_errors_until_they_are_mended() {
    let mut doc = document();
    let [a, b] = ["A", "B"].map(|name| add(&mut doc, null(name), Place::Last));
    drive(&mut doc, a, "position.x", b, "position");
    let graph = drive(&mut doc, b, "position.y", a, "position.x");
    assert_eq!(problems(&doc).len(), 2);
    assert_contains!(
        problems(&doc)[0],
        "drivers cannot form a loop: \"A/position.x\" → \"B/position.y\""
    );
    put(&mut doc, graph, [node("uv")]);
    wire(&mut doc, graph, &[["UV>uv.x", ">value"]]);
    assert_ends_with!(problems(&doc)[1], "is not wired, or varies over a surface");
    wire(&mut doc, graph, &[["Time>frame", ">value"]]);
    assert_eq!(problems(&doc), [""; 0]);
}

#[test]
fn a_driver_recovers_when_what_it_wrongly_inherits_from_goes() -> Result<()> {
    let mut doc = document();
    let [marker, knob] = [null("Marker"), null("Knob").set("position.x", 2)]
        .map(|spec| add(&mut doc, spec, Place::Last));
    let graph = drive(&mut doc, marker, "position.y", knob, "position.x");
    let shader = add(&mut doc, standard("checker"), Place::Last);
    set(&mut doc, graph, "base", shader);
    assert!(doc.evaluate().has_errors());
    doc.transact("Remove", |tx| tx.remove(shader))?;
    let scene = doc.evaluate();
    assert!(!scene.has_errors());
    assert_eq!(scene.object(marker).unwrap().world().translation.y, 2.0);
    Ok(())
}

#[test]
fn a_wire_from_outside_the_graph_is_an_error_only_while_its_source_is_there() -> Result<()> {
    let mut doc = document();
    let marker = add(&mut doc, null("Marker"), Place::Last);
    drive(&mut doc, marker, "position.y", marker, "position.x");
    let time = doc.find("Time")?.id();
    doc.transact("Move", |tx| tx.move_to(time, Place::Last))?;
    assert!(doc.evaluate().has_errors());
    doc.transact("Remove", |tx| tx.remove(time))?;
    assert!(!doc.evaluate().has_errors());
    assert!(doc.undo());
    assert!(doc.evaluate().has_errors());
    Ok(())
}

#[test]
fn a_driver_follows_another_whose_graph_comes_back() -> Result<()> {
    let mut doc = document();
    let [marker, between, knob] = [
        null("Marker"),
        null("Between"),
        null("Knob").set("position.x", 2),
    ]
    .map(|spec| add(&mut doc, spec, Place::Last));
    drive(&mut doc, marker, "position.y", between, "position.y");
    let graph = drive(&mut doc, between, "position.y", knob, "position.x");
    doc.transact("Move", |tx| tx.move_to(graph, Place::Last))?;
    let marked = |doc: &Document| doc.evaluate().object(marker).unwrap().world().translation.y;
    assert_eq!(marked(&doc), 2.0);
    doc.transact("Remove", |tx| tx.remove(graph))?;
    assert_eq!(marked(&doc), 0.0);
    assert!(doc.undo());
    assert_eq!(marked(&doc), 2.0);
    Ok(())
}
