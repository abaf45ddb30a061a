//! What undo holds, and taking a gesture back.

use maquette::Buffer;
use maquette_host::prelude::*;

use super::remove;
use crate::{add, document, null, set};

const POINTS: usize = 30_000;
const POINT_BYTES: usize = 12 * POINTS;
/// One corner for each point, and an offset for every third.
const FACE_BYTES: usize = 4 * POINTS + 4 * (POINTS / 3 + 1);
/// What the steps and the nodes themselves may take.
const SLACK: usize = 30_000;

fn points(height: f32) -> Buffer<Vec3> {
    (0..POINTS)
        .map(|index| Vec3::new(index as f32, height, (index % 3) as f32))
        .collect()
}

fn document_with_mesh() -> (Document, NodeId) {
    let faces = (0..POINTS as u32 / 3).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]);
    let mesh = PolyMesh::new(points(0.0), faces).unwrap();
    let mut doc = document();
    let id = add(&mut doc, basic::Mesh::new(mesh, Vec::new()), Place::Last);
    doc.clear_history();
    (doc, id)
}

#[track_caller]
fn assert_holds(doc: &Document, bytes: usize) {
    assert_ge!(doc.history_size(), bytes);
    assert_lt!(doc.history_size(), bytes + SLACK);
}

fn raise(doc: &mut Document, id: NodeId, height: f32) {
    let mesh: PolyMesh = doc.node(id).unwrap().get("mesh").unwrap();
    let raised = PolyMesh::from_offsets(
        points(height),
        mesh.offsets().clone(),
        mesh.corners().clone(),
    );
    set(doc, id, "mesh", raised.unwrap());
}

#[test]
fn the_history_counts_the_arrays_that_only_it_has() {
    let (mut doc, id) = document_with_mesh();
    raise(&mut doc, id, 1.0);
    raise(&mut doc, id, 2.0);
    assert_holds(&doc, 2 * POINT_BYTES);
    remove(&mut doc, id);
    assert_holds(&doc, 3 * POINT_BYTES + FACE_BYTES);
    doc.undo();
    assert_holds(&doc, 2 * POINT_BYTES);
    doc.clear_history();
    assert_eq!(doc.history_size(), 0);
}

#[test]
fn a_mesh_that_removed_copies_share_counts_once() -> Result<()> {
    let (mut doc, id) = document_with_mesh();
    for _ in 0..5 {
        let copies = doc.transact("Duplicate", |tx| tx.duplicate(&[id]))?;
        remove(&mut doc, copies[0]);
    }
    remove(&mut doc, id);
    assert_holds(&doc, POINT_BYTES + FACE_BYTES);
    Ok(())
}

#[test]
fn the_budget_keeps_as_many_meshes_as_fit() {
    let (mut doc, id) = document_with_mesh();
    doc.set_history_budget(4 * POINT_BYTES + SLACK);
    for height in 1..10 {
        raise(&mut doc, id, height as f32);
    }
    assert_eq!(std::iter::from_fn(|| doc.undo().then_some(())).count(), 4);
}

#[test]
fn a_cancelled_gesture_leaves_no_trace() -> Result<()> {
    let mut doc = document();
    let node = add(&mut doc, null("a"), Place::Last);
    set(&mut doc, node, "position.y", 7);
    doc.undo();
    let before = doc.to_ron();
    for x in 1..4 {
        doc.transact_gesture("Drag", 9, |tx| {
            tx.insert(basic::Null, Place::Under(node))?;
            tx.set(node, "position.x", x)
        })?;
    }
    assert!(!doc.cancel_gesture(8));
    assert!(doc.cancel_gesture(9));
    assert!(!doc.cancel_gesture(9));
    assert_eq!(doc.to_ron(), before);
    assert_eq!(doc.undo_name(), Some("Add"));
    assert!(doc.redo());
    assert_eq!(doc.node(node)?.get("position.y"), Ok(7.0));
    Ok(())
}

#[test]
fn a_gesture_that_was_followed_cannot_be_cancelled() -> Result<()> {
    let mut doc = Document::from_ron(
        r#"Scene(version: 1, nodes: [Object(type: "org.maquette.null")])"#,
        Registry::new(),
    )?;
    let node = doc.find("Null")?.id();
    doc.transact_gesture("Drag", 1, |tx| tx.set(node, "position.x", 1))?;
    assert!(doc.cancel_gesture(1));
    assert!(!doc.is_modified());
    doc.transact_gesture("Drag", 2, |tx| tx.set(node, "position.x", 2))?;
    set(&mut doc, node, "position.y", 1);
    assert!(!doc.cancel_gesture(2));
    assert_eq!(doc.node(node)?.get("position.x"), Ok(2.0));
    Ok(())
}
