use std::panic::{AssertUnwindSafe, catch_unwind};

use maquette_host::{Change, NodeRef, prelude::*};
use proptest::prelude::*;

use crate::{add, assert_fails, document, null, set};

const OBJECTS: ListHead = ListHead::root(Branch::Objects);

fn names<'a>(nodes: impl IntoIterator<Item = NodeRef<'a>>) -> String {
    Vec::from_iter(nodes.into_iter().map(|node| node.name())).join(" ")
}

#[test]
fn nodes_go_where_they_are_put() -> Result<()> {
    let mut doc = document();
    let c = add(&mut doc, null("c"), Place::Last);
    add(&mut doc, null("a"), Place::First);
    add(&mut doc, null("b"), Place::Before(c));
    add(&mut doc, null("d"), Place::After(c));
    let y = add(&mut doc, null("y"), Place::Under(c));
    add(&mut doc, null("x"), Place::Under(c));
    add(&mut doc, null("z"), Place::UnderLast(c));

    assert_eq!(names(doc.list(OBJECTS)), "a b c d");
    assert_eq!(names(doc.objects()), "a b c x y z d");
    assert_eq!(names(doc.node(c)?.descendants()), "x y z");
    let y = doc.node(y)?;
    let around = [
        y.up(),
        y.pred(),
        y.next(),
        doc.first(y.head()),
        doc.last(y.head()),
        doc.node(c)?.down(),
    ];
    assert_eq!(names(around.map(Option::unwrap)), "c x z x z x");
    assert_eq!(
        (y.down(), y.head().owner(), doc.node(c)?.head().owner()),
        (None, Some(c), None)
    );
    Ok(())
}

#[test]
fn branches_stay_apart() -> Result<()> {
    let mut doc = document();
    let object = add(&mut doc, null("object"), Place::Last);
    add(&mut doc, null("child"), Place::Under(object));
    let tag = add(
        &mut doc,
        NodeSpec::new("test.lift").name("tag"),
        Place::Under(object),
    );
    let material = add(
        &mut doc,
        NodeSpec::from(basic::Material::default()).name("material"),
        Place::Last,
    );
    add(
        &mut doc,
        NodeSpec::new("org.maquette.noise").name("shader"),
        Place::Under(material),
    );
    add(
        &mut doc,
        NodeSpec::from(basic::Layer::default()).name("layer"),
        Place::Last,
    );

    assert_eq!(names(doc.objects()), "object child");
    assert_eq!(names(doc.nodes()), "object tag child material shader layer");
    assert_eq!(doc.node(tag)?.head(), ListHead::of(object, Branch::Tags));
    assert_eq!(
        (doc.node(tag)?.up(), names(doc.node(tag)?.owner())),
        (None, "object".into())
    );

    let mut insert = |id: &str, place| doc.transact("Add", |tx| tx.insert(id, place));
    assert_fails(
        insert("test.lift", Place::Last),
        "tags cannot be at the top level",
    );
    assert_fails(
        insert("test.probe", Place::Under(material)),
        "objects cannot be under the material",
    );
    assert_fails(
        insert("test.probe", Place::After(tag)),
        "objects cannot be beside the tag",
    );
    assert_fails(
        insert("org.maquette.make-editable", Place::Last),
        "cannot be a node",
    );
    Ok(())
}

#[test]
fn a_loop_is_refused_by_name() {
    let mut doc = document();
    let a = add(&mut doc, null("a"), Place::Last);
    let b = add(&mut doc, null("b"), Place::Under(a));
    let before = doc.to_ron();
    assert_fails(
        doc.transact("Loop", |tx| tx.move_to(a, Place::Under(b))),
        r#""a" → "b" → "a""#,
    );
    assert_fails(
        doc.transact("Loop", |tx| tx.move_to(b, Place::Under(b))),
        r#""b" → "b""#,
    );
    assert_eq!(doc.to_ron(), before);
}

#[test]
fn a_stale_id_is_an_error_until_undo() {
    let mut doc = document();
    let old = add(&mut doc, null("old"), Place::Last);
    doc.transact("Remove", |tx| tx.remove(old)).unwrap();
    add(&mut doc, null("new"), Place::Last);
    assert_fails(doc.node(old), "is not in the document");
    assert!(doc.undo() && doc.undo());
    assert_eq!(doc.node(old).unwrap().name(), "old");

    doc.transact("Remove", |tx| tx.remove(old)).unwrap();
    doc.clear_history();
    (0..4).for_each(|_| assert_ne!(add(&mut doc, null("new"), Place::Last), old));
    assert_fails(
        doc.transact("Rename", |tx| tx.rename(old, "x")),
        "is not in the document",
    );
}

#[test]
fn an_error_or_a_panic_rolls_everything_back() {
    let mut doc = document();
    let kept = add(&mut doc, null("kept"), Place::Last);
    let before = doc.to_ron();
    let edits = |tx: &mut Transaction| {
        let new = tx.insert(null("new"), Place::First)?;
        tx.move_to(kept, Place::Under(new))?;
        tx.set(kept, "position.x", 5.0)?;
        tx.set_time(BaseTime::from_seconds(3));
        tx.remove(new)
    };
    assert_fails(
        doc.transact("Fail", |tx| edits(tx).and_then(|()| tx.remove(kept))),
        "not in the document",
    );
    assert_eq!(doc.to_ron(), before);
    let panic = || doc.transact("Panic", |tx| edits(tx).map(|()| panic!("stop")));
    assert!(catch_unwind(AssertUnwindSafe(panic)).is_err());
    assert_eq!((doc.to_ron(), doc.undo_name()), (before, Some("Add")));
}

#[test]
fn changes_say_which_node_changed_and_how() {
    let mut doc = document();
    let start = doc.revision();
    let node = add(&mut doc, "test.probe", Place::Last);
    set(&mut doc, node, "size", 2.0);
    set(&mut doc, node, "size", 2.0);
    set(&mut doc, node, "scale.x", 2.0);
    let changes = Vec::from_iter(doc.changes_since(&start).unwrap());
    assert_eq!(
        changes,
        [
            Change::Inserted(node),
            Change::Params(node),
            Change::Transform(node)
        ]
    );
    assert!(document().changes_since(&start).is_none());
}

#[test]
fn world_transforms_compose_from_the_root_down() -> Result<()> {
    let mut doc = document();
    let turned = Transform::at([1.0, 0.0, 0.0]).with_rotation([0.0, 0.0, 90f64.to_radians()]);
    let parent = add(
        &mut doc,
        null("parent").transform(turned.with_scale([2.0; 3])),
        Place::Last,
    );
    let child = add(
        &mut doc,
        null("child").set("position.x", 3.0),
        Place::Under(parent),
    );
    for world in [
        doc.node(child)?.world(),
        *doc.evaluate().object(child).unwrap().world(),
    ] {
        assert!(
            world
                .translation
                .abs_diff_eq(DVec3::new(1.0, 6.0, 0.0), 1e-12)
        );
    }
    Ok(())
}

proptest! {
    /// The model is a list of (node, depth) in the order of a walk.
    #[test]
    fn the_tree_agrees_with_a_flat_model(edits in prop::collection::vec((0..4usize, 0..3u8, any::<[usize; 2]>()), 1..40)) {
        let mut doc = document();
        let mut model = vec![(add(&mut doc, null("n"), Place::Last), 0i32)];
        let end = |model: &[(NodeId, i32)], at: usize| at + 1 + model[at + 1..].iter().take_while(|n| n.1 > model[at].1).count();
        for (how, action, [a, b]) in edits {
            let from = a % model.len();
            let mut taken = Vec::new();
            if action > 0 && end(&model, from) - from < model.len() {
                taken = model.drain(from..end(&model, from)).collect();
            }
            let at = b % model.len();
            let (target, depth) = model[at];
            let place = [Place::Before, Place::After, Place::Under, Place::UnderLast][how](target);
            match taken.first() {
                None => taken.push((add(&mut doc, null("n"), place), 0)),
                Some(&(node, _)) if action == 1 => doc.transact("Move", |tx| tx.move_to(node, place)).unwrap(),
                Some(&(node, _)) => doc.transact("Remove", |tx| tx.remove(node)).map(|()| taken.clear()).unwrap(),
            }
            let index = [at, end(&model, at), at + 1, end(&model, at)][how];
            let shift = depth + i32::from(how >= 2) - taken.first().map_or(0, |top| top.1);
            model.splice(index..index, taken.iter().map(|&(node, depth)| (node, depth + shift)));

            prop_assert_eq!(&Vec::from_iter(doc.objects().map(|n| (n.id(), n.owners().count() as i32))), &model);
            prop_assert!(doc.objects().all(|n| n.next().map_or(doc.last(n.head()), |next| next.pred()) == Some(n)));
            prop_assert!(doc.evaluate().objects().map(|o| o.id()).eq(model.iter().map(|n| n.0)));
        }
    }
}
