//! Nothing recurses on the width or the depth of a scene.

use maquette_host::prelude::*;

use crate::{assert_fails, document, registry};

/// Builds, saves, loads, evaluates, copies, edits and drops, on a stack that recursion would
/// overflow.
fn exercise(
    count: usize,
    type_id: &'static str,
    place: fn(NodeId) -> Place,
    check: fn(&Snapshot, NodeId),
) {
    let work = move || -> Result<()> {
        let mut built = document();
        built.transact("Build", |tx| {
            let mut last = tx.insert(
                NodeSpec::new("org.maquette.null").name("first"),
                Place::Last,
            )?;
            for _ in 1..count {
                last = tx.insert(NodeSpec::new(type_id).set("position.x", 1), place(last))?;
            }
            Ok(())
        })?;
        let mut doc = Document::from_ron(&built.to_ron(), registry())?;
        let first = doc.find("first")?.id();
        let last = doc.objects().last().unwrap().id();
        let before = doc.evaluate();
        doc.transact("Move", |tx| tx.set(first, "position.y", 1))?;
        check(&doc.evaluate(), last);
        assert!(!doc.evaluate().changes_since(&before).is_empty());
        doc.transact("Merge", |tx| {
            tx.merge(&built)?;
            tx.remove(first)
        })?;
        assert!(doc.undo());
        assert_eq!(doc.evaluate().objects().count(), count);
        Ok(())
    };
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let outcome = small_stack.spawn(work).unwrap().join().unwrap();
    outcome.unwrap();
}

#[test]
fn two_hundred_thousand_siblings() {
    exercise(200_000, "org.maquette.null", Place::After, |scene, last| {
        assert_eq!(scene.object(last).unwrap().world().translation, DVec3::X);
    });
}

#[test]
fn a_chain_a_hundred_thousand_deep() {
    exercise(100_000, "org.maquette.null", Place::Under, |scene, last| {
        assert_eq!(
            scene.object(last).unwrap().world().translation,
            DVec3::new(99_999.0, 1.0, 0.0)
        );
    });
}

#[test]
fn generators_nested_past_the_limit_fail_with_a_message() {
    exercise(3000, "test.group", Place::Under, |scene, _| {
        assert_contains!(
            scene.diagnostics().last().unwrap().message,
            "257 levels of generators or shaders"
        );
    });
}

#[test]
fn each_limit_refuses_with_the_size_and_the_limit() {
    let showcase = concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/showcase.ron");
    let open = |change: fn(&mut maquette::Limits)| {
        let mut limits = maquette::Limits::default();
        change(&mut limits);
        Document::open_with(
            showcase,
            registry(),
            &maquette_host::OpenOptions::default().limits(limits),
        )
    };
    let first_problem = |change| crate::problems(&open(change).unwrap()).remove(0);
    assert_fails(
        open(|limits| limits.nodes = 30),
        "this needs 32 nodes, and the limit is 30",
    );
    assert_fails(
        open(|limits| limits.file_bytes = 99),
        "bytes, and the limit is 99",
    );
    assert_ends_with!(
        first_problem(|limits| limits.image_side = 99),
        "512 pixels on a side, and the limit is 99"
    );
    assert_ends_with!(
        first_problem(|limits| limits.faces = 9999),
        "18432 faces, and the limit is 9999"
    );
    assert_ends_with!(
        first_problem(|limits| limits.instances = 0),
        "1 instances, and the limit is 0"
    );
    let mut full = open(|limits| limits.nodes = 33).unwrap();
    let knot = full.find("Knot").unwrap().id();
    assert_fails(
        full.transact("Duplicate", |tx| tx.duplicate(&[knot])),
        "this needs 35 nodes",
    );
}

#[test]
fn values_nest_as_deep_as_the_limit_in_memory_in_plugins_and_in_files() -> Result<()> {
    let mut doc = document();
    let nested = |depth| {
        (0..depth).fold(Value::Int(1), |inner, level| {
            if level % 2 == 0 {
                Value::List(vec![inner])
            } else {
                Value::map([("a", inner)])
            }
        })
    };
    let node = doc.transact("Add", |tx| tx.insert("org.maquette.cube", Place::Last))?;
    doc.transact("Add", |tx| {
        tx.add_user_param(node, maquette::ParamInfo::of("any", &Value::None))
    })?;
    assert_fails(
        doc.transact("Set", |tx| tx.set(node, "user.any", nested(257))),
        "may nest 256 levels deep",
    );
    doc.transact("Set", |tx| {
        tx.set(node, "user.any", nested(256))?;
        tx.select([node])
    })?;
    doc.run("org.maquette.make-editable")?;
    assert_eq!(
        Document::from_ron(&doc.to_ron(), registry())?
            .find("Cube")?
            .get("user.any"),
        Ok(nested(256))
    );
    Ok(())
}
