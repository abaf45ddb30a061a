//! Finding nodes by their names and their lasting ids, and reading their values from a snapshot.

use maquette_host::{LastingId, prelude::*};
use proptest::prelude::*;

use super::remove;
use crate::{add, assert_fails, document, null, registry, set, standard};

#[test]
fn a_lasting_id_is_the_one_in_the_file() -> Result<()> {
    let mut doc = Document::from_ron(
        r#"Scene(version: 1, nodes: [Object(id: 40, type: "org.maquette.cube")])"#,
        registry(),
    )?;
    let lasting = LastingId::from_number(40);
    let cube = doc.find_by_lasting_id(lasting).unwrap().id();
    assert_eq!(doc.evaluate().object(cube).unwrap().lasting_id(), lasting);

    let copy = doc.transact("Duplicate", |tx| tx.duplicate(&[cube]))?[0];
    doc.transact("Name", |tx| tx.rename(copy, "Copy"))?;
    let of_copy = doc.node(copy)?.lasting_id();
    assert_ne!(of_copy, lasting);
    remove(&mut doc, cube);
    assert_eq!(doc.find_by_lasting_id(lasting), None);
    doc.undo();
    assert_eq!(doc.find_by_lasting_id(lasting), Some(doc.node(cube)?));

    let opened = Document::from_ron(&doc.to_ron(), registry())?;
    assert_eq!(opened.find_by_lasting_id(of_copy).unwrap().name(), "Copy");
    Ok(())
}

const NAMES: [&str; 4] = ["a", "b", "c", "a/b"];

#[track_caller]
fn assert_found_as_by_a_walk(doc: &Document) {
    for name in NAMES {
        let walked: Vec<_> = doc.nodes().filter(|node| node.name() == name).collect();
        assert_eq!(doc.find_all(name), walked);
    }
    for text in NAMES.into_iter().chain(["b/c", "c/a/b"]) {
        let by_name = doc.nodes().find(|node| node.name() == text);
        let by_path = doc.nodes().find(|node| node.path() == text);
        assert_eq!(doc.find(text).ok(), by_name.or(by_path), "{text}");
    }
}

proptest! {
    #![proptest_config(crate::cases(48))]

    #[test]
    fn names_are_found_in_the_order_of_the_tree(edits in prop::collection::vec((0..8, 0..99usize, 0..99usize), 1..50)) {
        let mut doc = document();
        for (edit, first, second) in edits {
            let ids: Vec<NodeId> = doc.nodes().map(|node| node.id()).collect();
            let pick = |index: usize| ids.get(index % ids.len().max(1)).copied();
            let name = NAMES[second % NAMES.len()];
            // Many edits do not suit the node that they fall on, and fail.
            let _ = doc.transact("Edit", |tx| match (edit, pick(first), pick(second)) {
                (0, Some(node), _) => tx.insert(null(name), Place::Before(node)).map(drop),
                (1, Some(node), _) => tx.insert(null(name), Place::Under(node)).map(drop),
                (2, Some(node), _) => tx.insert(standard("annotation").name(name), Place::Under(node)).map(drop),
                (3, Some(node), _) => tx.rename(node, name),
                (4, Some(node), Some(other)) => tx.move_to(node, Place::After(other)),
                (5, Some(node), _) => tx.remove(node),
                _ => tx.insert(null(name), Place::Last).map(drop),
            });
            if first % 7 == 0 {
                doc.undo();
            }
            assert_found_as_by_a_walk(&doc);
        }
    }
}

#[test]
fn order_holds_however_often_nodes_go_into_one_gap() {
    let mut doc = document();
    let first = add(&mut doc, null("a"), Place::Last);
    let last = add(&mut doc, null("a"), Place::Last);
    for _ in 0..200 {
        add(&mut doc, null("a"), Place::After(first));
        add(&mut doc, null("a"), Place::Before(last));
    }
    assert_found_as_by_a_walk(&doc);
}

#[test]
fn a_snapshot_has_the_values_that_were_playing() -> Result<()> {
    let mut doc = document();
    let ball = add(&mut doc, standard("sphere").set("segments", 5), Place::Last);
    doc.transact("Animate", |tx| {
        for (seconds, value) in [(0, 1.0), (2, 3.0)] {
            for path in ["radius", "position.y"] {
                tx.set_key(ball, path, Key::new(BaseTime::from_seconds(seconds), value))?;
            }
        }
        Ok(())
    })?;
    let halfway = doc.evaluate_at(BaseTime::from_seconds(1));
    set(&mut doc, ball, "segments", 9);
    let end = doc.evaluate_at(BaseTime::from_seconds(2));
    assert_eq!(halfway.get(ball, "radius"), Ok(2.0));
    assert_eq!(halfway.get(ball, "position"), Ok(DVec3::Y * 2.0));
    assert_eq!(halfway.get(ball, "segments"), Ok(5));
    assert_eq!(end.get(ball, "radius"), Ok(3.0));
    assert_eq!(end.get(ball, "segments"), Ok(9));
    assert_fails(end.get::<f64>(ball, "raduis"), "did you mean `radius`?");

    let tracks: Vec<NodeId> = doc
        .node(ball)?
        .list(Branch::Tracks)
        .map(|track| track.id())
        .collect();
    for track in tracks {
        remove(&mut doc, track);
    }
    set(&mut doc, ball, "position.y", 8);
    assert_eq!(doc.evaluate().get(ball, "position.y"), Ok(8.0));
    Ok(())
}

#[test]
fn playback_loops_over_the_preview_range() -> Result<()> {
    let doc = Document::from_ron(
        r#"Scene(version: 1, frame_rate: "10", range: ("0", "9"), preview_range: ("1", "2"))"#,
        registry(),
    )?;
    let frame_after = |seconds| {
        doc.playback_time(BaseTime::from_seconds(1), seconds)
            .frame(doc.frame_rate())
    };
    assert_eq!([0.0, 0.55, 1.05, 1.15].map(frame_after), [10, 15, 20, 10]);
    Ok(())
}
