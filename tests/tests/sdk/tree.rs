//! The node tree: places, branches, stale ids, rollback and change events.

use std::panic::{AssertUnwindSafe, catch_unwind};

use maquette_host::{Change, NodeRef, prelude::*};
use proptest::prelude::*;

use crate::{add, assert_fails, document, null, set};

const OBJECTS: ListHead = ListHead::root(Branch::Objects);

fn names<'a>(nodes: impl IntoIterator<Item = NodeRef<'a>>) -> String {
    nodes
        .into_iter()
        .map(|node| node.name())
        .collect::<Vec<_>>()
        .join(" ")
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
    assert_eq!(y.down(), None);
    assert_eq!(y.head().owner(), Some(c));
    assert_eq!(doc.node(c)?.head().owner(), None);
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
    assert_eq!(doc.node(tag)?.up(), None);
    assert_eq!(names(doc.node(tag)?.owner()), "object");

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
    assert!(doc.undo());
    assert!(doc.undo());
    assert_eq!(doc.node(old).unwrap().name(), "old");

    doc.transact("Remove", |tx| tx.remove(old)).unwrap();
    doc.clear_history();
    for _ in 0..4 {
        assert_ne!(add(&mut doc, null("new"), Place::Last), old);
    }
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
        doc.transact("Fail", |tx| {
            edits(tx)?;
            tx.remove(kept)
        }),
        "not in the document",
    );
    assert_eq!(doc.to_ron(), before);
    let panic = || {
        doc.transact("Panic", |tx| -> Result<()> {
            edits(tx)?;
            panic!("stop")
        })
    };
    assert!(catch_unwind(AssertUnwindSafe(panic)).is_err());
    assert_eq!(doc.to_ron(), before);
    assert_eq!(doc.undo_name(), Some("Add"));
}

#[test]
fn changes_say_which_node_changed_and_how() {
    let mut doc = document();
    let start = doc.revision();
    let node = add(&mut doc, "test.probe", Place::Last);
    set(&mut doc, node, "size", 2.0);
    set(&mut doc, node, "size", 2.0);
    set(&mut doc, node, "scale.x", 2.0);
    let changes: Vec<_> = doc.changes_since(&start).unwrap().collect();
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
        assert_abs_diff_eq!(world.translation, DVec3::new(1.0, 6.0, 0.0), 1e-12);
    }
    Ok(())
}

/// An object in the flat model of the tree, which lists them depth first.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Row {
    node: NodeId,
    depth: i32,
}

/// The index just past the row at `index` and all of its descendants.
fn subtree_end(model: &[Row], index: usize) -> usize {
    let later = model[index + 1..].iter();
    index
        + 1
        + later
            .take_while(|row| row.depth > model[index].depth)
            .count()
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Action {
    Insert,
    Move,
    Remove,
}

#[derive(Clone, Copy, Debug)]
enum Relation {
    Before,
    After,
    Under,
    UnderLast,
}

/// One random edit. Its two numbers choose the row to move or remove, and the row to go near.
#[derive(Clone, Copy, Debug)]
struct Edit {
    action: Action,
    relation: Relation,
    source: usize,
    target: usize,
}

fn any_edit() -> impl Strategy<Value = Edit> {
    let relations = [
        Relation::Before,
        Relation::After,
        Relation::Under,
        Relation::UnderLast,
    ];
    let actions = [Action::Insert, Action::Move, Action::Remove];
    let numbers = (0..relations.len(), 0..actions.len(), any::<[usize; 2]>());
    numbers.prop_map(move |(relation, action, [source, target])| Edit {
        action: actions[action],
        relation: relations[relation],
        source,
        target,
    })
}

/// Makes the same edit to the document and to the model. One that would empty the model inserts
/// instead.
fn apply(edit: Edit, doc: &mut Document, model: &mut Vec<Row>) {
    let start = edit.source % model.len();
    let subtree = start..subtree_end(model, start);
    let mut taken: Vec<Row> = Vec::new();
    if edit.action != Action::Insert && subtree.len() < model.len() {
        taken = model.drain(subtree).collect();
    }

    let at = edit.target % model.len();
    let target = model[at];
    let place = match edit.relation {
        Relation::Before => Place::Before(target.node),
        Relation::After => Place::After(target.node),
        Relation::Under => Place::Under(target.node),
        Relation::UnderLast => Place::UnderLast(target.node),
    };
    if taken.is_empty() {
        let node = add(doc, null("n"), place);
        taken.push(Row { node, depth: 0 });
    } else if edit.action == Action::Move {
        doc.transact("Move", |tx| tx.move_to(taken[0].node, place))
            .unwrap();
    } else {
        doc.transact("Remove", |tx| tx.remove(taken[0].node))
            .unwrap();
        return;
    }

    let (index, depth) = match edit.relation {
        Relation::Before => (at, target.depth),
        Relation::After => (subtree_end(model, at), target.depth),
        Relation::Under => (at + 1, target.depth + 1),
        Relation::UnderLast => (subtree_end(model, at), target.depth + 1),
    };
    let shift = depth - taken[0].depth;
    for row in &mut taken {
        row.depth += shift;
    }
    model.splice(index..index, taken);
}

proptest! {
    #[test]
    fn the_tree_agrees_with_a_flat_model(edits in prop::collection::vec(any_edit(), 1..40)) {
        let mut doc = document();
        let node = add(&mut doc, null("n"), Place::Last);
        let mut model = vec![Row { node, depth: 0 }];
        for edit in edits {
            apply(edit, &mut doc, &mut model);

            let rows: Vec<Row> = doc
                .objects()
                .map(|object| Row {
                    node: object.id(),
                    depth: object.owners().count() as i32,
                })
                .collect();
            prop_assert_eq!(&rows, &model);
            for object in doc.objects() {
                let linked_back = match object.next() {
                    Some(next) => next.pred(),
                    None => doc.last(object.head()),
                };
                prop_assert_eq!(linked_back, Some(object));
            }
            let evaluated: Vec<_> = doc.evaluate().objects().map(|object| object.id()).collect();
            let modelled: Vec<_> = model.iter().map(|row| row.node).collect();
            prop_assert_eq!(evaluated, modelled);
        }
    }
}
