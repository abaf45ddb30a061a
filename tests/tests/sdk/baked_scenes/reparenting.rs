//! An object that gets another parent keeps its place in the world, and its motion.

use maquette::Track;
use maquette_host::prelude::*;
use proptest::prelude::*;

use super::{animate, drive, times, warnings};
use crate::{add, cases, null, registry, standard};

mod adopt {
    #![allow(unreachable_pub)]

    use maquette::prelude::*;

    /// Reparents an object as a plugin does.
    #[derive(Plugin)]
    #[plugin(id = "test.adopt")]
    pub struct Adopt {
        pub parent: Link,
        pub child: Link,
    }

    impl Command for Adopt {
        fn execute(&self, cx: &mut EditContext) -> Result<()> {
            let place = self.parent.0.map_or(Place::Last, Place::Under);
            cx.reparent(self.child.0.unwrap(), place)
        }
    }

    maquette::export!(id: "test.adoption", commands: [Adopt]);
}

fn document() -> Document {
    Document::new(registry().with(&[&adopt::MODULE]).unwrap())
}

fn reparent(doc: &mut Document, child: NodeId, parent: Option<NodeId>) {
    doc.run(adopt::Adopt {
        parent: Link(parent),
        child: Link(Some(child)),
    })
    .unwrap();
}

fn worlds(doc: &Document, object: NodeId) -> [DAffine3; 3] {
    times(doc).map(|time| *doc.evaluate_at(time).object(object).unwrap().world())
}

#[test]
fn a_parent_that_is_only_moved_shifts_the_keys_and_leaves_the_angles() -> Result<()> {
    let mut doc = document();
    let parent = add(
        &mut doc,
        null("Shelf").set("position", [1, 2, 3]),
        Place::Last,
    );
    let child = add(&mut doc, null("Toy").set("rotation.x", 2.5), Place::Last);
    let track = animate(&mut doc, child, "position.y", 5.0, 7.0);
    animate(&mut doc, child, "rotation.z", 0.0, 9.0);
    let before = worlds(&doc, child);
    reparent(&mut doc, child, Some(parent));

    let keys: Vec<Key> = doc.node(track)?.get("keys")?;
    assert_eq!(keys[0].value, Value::Float(3.0));
    assert_eq!(keys[1].value, Value::Float(5.0));
    assert_eq!(doc.node(child)?.transform().rotation.x, 2.5);
    assert_eq!(worlds(&doc, child), before);
    assert_eq!(warnings(&mut doc), [""; 0]);
    Ok(())
}

#[test]
fn parents_count_as_their_tracks_and_tags_place_them_now() {
    let mut doc = document();
    let target = add(&mut doc, null("Target").set("position.x", 4), Place::Last);
    let turret = add(&mut doc, null("Turret"), Place::Last);
    add(
        &mut doc,
        standard("look-at").set("target", target),
        Place::Under(turret),
    );
    let lift = add(&mut doc, null("Lift"), Place::Last);
    animate(&mut doc, lift, "position.y", 3.0, 3.0);
    let child = add(
        &mut doc,
        null("Toy").set("position.z", 1),
        Place::Under(turret),
    );
    let [before, ..] = worlds(&doc, child);
    reparent(&mut doc, child, Some(lift));
    assert_abs_diff_eq!(worlds(&doc, child)[0], before, 1e-12);
}

#[test]
fn motion_that_a_graph_gives_is_named_in_a_warning() -> Result<()> {
    let mut doc = document();
    let parent = add(&mut doc, null("Shelf").set("position.x", 1), Place::Last);
    let child = add(&mut doc, null("Toy"), Place::Last);
    drive(&mut doc, child, "position.x", parent, "scale.x");
    reparent(&mut doc, child, Some(parent));
    assert_contains!(warnings(&mut doc).concat(), "moves differently");
    let track = doc.node(child)?.track("position.x").unwrap();
    assert_eq!(track.type_id(), <Track as maquette::Plugin>::ID);
    Ok(())
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn motion_is_the_same_at_each_frame_under_any_parent(
        scale in prop::array::uniform3(0.3..3.0),
        angles in prop::array::uniform3(-3.0..3.0),
        path in prop::sample::select(&["position.x", "rotation.x", "rotation.y", "scale.y"][..]),
    ) {
        let mut doc = document();
        let transform = Transform::at(scale).with_rotation(angles).with_scale(scale);
        let parent = add(&mut doc, null("Shelf").transform(transform), Place::Last);
        let mirrored = transform.with_scale([1.0, -2.0, 1.0]);
        let child = add(&mut doc, null("Toy").transform(mirrored), Place::Last);
        animate(&mut doc, child, path, -1.0, 4.0);
        let before = worlds(&doc, child);
        let text = doc.to_ron();
        reparent(&mut doc, child, Some(parent));
        for (after, before) in worlds(&doc, child).into_iter().zip(before) {
            assert_abs_diff_eq!(after, before, 1e-6);
        }
        assert_contains!(warnings(&mut doc).concat(), "a key at each frame");
        doc.undo();
        assert_eq!(doc.to_ron(), text);
    }
}
