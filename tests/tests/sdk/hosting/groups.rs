//! An instance of a group shows what a generator that reads the group would, whatever is edited in it.

use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{add, document, null, problems, set, standard};

proptest! {
    #![proptest_config(crate::cases(64))]

    #[test]
    fn an_instance_follows_every_edit_in_its_group(edits in prop::collection::vec((0..14, 0..99usize, 0..99usize), 1..40)) {
        let mut doc = document();
        let root = add(&mut doc, standard("cube"), Place::Last);
        let target = add(&mut doc, null("Target"), Place::Last);
        set(&mut doc, target, "position", [5, 6, 7]);
        let other = add(&mut doc, null("Other"), Place::Last);
        add(&mut doc, standard("cone"), Place::Under(other));
        let instance = add(&mut doc, standard("instance").set("source", root), Place::Last);
        for (edit, first, second) in edits {
            let mut ids = vec![root];
            ids.extend(doc.node(root)?.descendants().map(|node| node.id()));
            let node = ids[first % ids.len()];
            let under = Place::Under(node);
            // Many edits do not suit the node that they fall on, and fail.
            let _ = doc.transact("Edit", |tx| match edit {
                0 => tx.insert(null("Group"), under).map(drop),
                1 | 2 => tx.insert(standard("cube"), under).map(drop),
                3 => tx.insert(standard(["cloner", "circle", "twist"][second % 3]), under).map(drop),
                4 => tx.insert(standard("instance").set("source", other), under).map(drop),
                5 => tx.insert(standard("look-at").set("target", target), under).map(drop),
                6 => tx.set(node, "enabled", second % 2 == 0),
                7 => tx.set(node, "size.y", second as f64),
                8 if node != root => tx.remove(node),
                9 => tx.move_to(node, Place::Under(ids[second % ids.len()])),
                10 => tx.set(target, "position.x", second as f64),
                11 => tx.set(tx.node(other)?.down().unwrap().id(), "position.x", second as f64),
                _ => tx.set(node, "position.z", second as f64),
            });
            if second % 9 == 0 && doc.undo_name() == Some("Edit") {
                doc.undo();
            }
            if first % 4 == 0 {
                continue;
            }
            let mut plain = doc.clone();
            let reader = NodeSpec::new("test.probe").set("reads", "geometry").set("link", root);
            let reader = add(&mut plain, reader, Place::Last);
            let mut expected = plain.evaluate().object(reader).unwrap().geometry().unwrap().clone();
            // The first part is the probe's own.
            expected.parts_mut().remove(0);
            let scene = doc.evaluate();
            prop_assert_eq!(scene.object(instance).unwrap().geometry(), Some(&expected));
        }
    }
}

#[test]
fn an_instance_within_its_own_group_is_a_cycle() {
    let mut doc = document();
    let group = add(&mut doc, null("Group"), Place::Last);
    let instance = add(
        &mut doc,
        standard("instance").set("source", group),
        Place::Under(group),
    );
    assert_contains!(problems(&doc)[0], "depends on itself");
    doc.transact("Move", |tx| tx.move_to(instance, Place::Last))
        .unwrap();
    assert_eq!(problems(&doc), [""; 0]);
}

#[test]
fn groups_of_instances_of_groups_are_refused_past_the_limit() {
    let mut doc = document();
    let mut source = add(&mut doc, standard("cube"), Place::Last);
    for _ in 0..40 {
        let group = add(&mut doc, null("Group"), Place::Last);
        for _ in 0..2 {
            add(
                &mut doc,
                standard("instance").set("source", source),
                Place::Under(group),
            );
        }
        source = group;
    }
    assert_contains!(problems(&doc)[0], "instances");
}
