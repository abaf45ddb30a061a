//! Whatever is done to a document, its history, its file and its cached evaluation stay exact.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use maquette::{ParamInfo, ToValue};
use maquette_host::{Difference, EvalOptions, prelude::*};
use proptest::prelude::*;

use crate::{document, probes::Reads, registry};

/// What to do, and three numbers to choose the details with.
type Edit = (u8, [usize; 3]);

fn apply(tx: &mut Transaction, (what, [a, b, c]): Edit) -> Result<()> {
    let of = |branch: Option<Branch>, n: usize| {
        let ids = Vec::from_iter(
            tx.nodes()
                .filter(|node| branch.is_none_or(|b| b == node.branch()))
                .map(|node| node.id()),
        );
        ids.get(n % ids.len().max(1))
            .copied()
            .unwrap_or(NodeId::from_bits(u64::MAX).unwrap())
    };
    let (any, object, other) = (
        of(None, a),
        of(Some(Branch::Objects), a),
        of(Some(Branch::Objects), b),
    );
    let [tag, shader, layer, track] = [
        Branch::Tags,
        Branch::Shaders,
        Branch::Layers,
        Branch::Tracks,
    ]
    .map(|branch| of(Some(branch), b));
    let place = [
        Place::Last,
        Place::First,
        Place::Before(other),
        Place::After(other),
        Place::Under(other),
        Place::UnderLast(other),
    ][c % 6];
    let (number, time) = (
        (c % 17) as f64 / 4.0 + 0.1,
        BaseTime::new((b % 7) as i64, 3)?,
    );
    let reads = [
        Reads::Nothing,
        Reads::Geometry,
        Reads::Geometry,
        Reads::World,
        Reads::Time,
        Reads::Error,
        Reads::Values,
    ][c % 7];
    let made = |result: Result<NodeId>| result.map(drop);
    match what {
        0 | 1 => made(tx.insert(basic::Null, place)),
        2 | 3 => made(
            tx.insert(
                NodeSpec::new("test.probe")
                    .set("reads", reads)
                    .set("link", object),
                place,
            ),
        ),
        4 => made(tx.create("test.group", place)),
        5 => made(tx.insert(
            NodeSpec::new("test.lift").set("height", number),
            Place::Under(object),
        )),
        6 | 7 => made(tx.insert(
            NodeSpec::new("org.maquette.look-at").set("target", other),
            Place::UnderLast(object),
        )),
        8 => made(tx.insert(
            NodeSpec::new("org.maquette.checker").set("even", [number; 3]),
            Place::Under(any),
        )),
        9 => made(
            tx.insert(
                NodeSpec::new("org.maquette.vertex-map")
                    .set("source", "shader")
                    .set("shader", shader),
                Place::Under(object),
            ),
        ),
        10 => made(tx.insert(
            basic::Layer::default(),
            if c % 2 == 0 {
                Place::Last
            } else {
                Place::Under(layer)
            },
        )),
        11 => tx.remove(any),
        12 | 13 => tx.move_to(object, place),
        14 => tx.move_to([tag, track, shader][c % 3], Place::Under(object)),
        15 => tx.reparent(object, place),
        16 | 17 => tx.set(
            object,
            ["position.x", "position.z", "rotation.y", "scale.y"][b % 4],
            number,
        ),
        18 => tx.set(object, "link", other),
        19 => tx
            .set(object, "reads", reads)
            .and(tx.set(object, "size", number)),
        20 => tx.set(shader, "even_shader", of(Some(Branch::Shaders), c)),
        21 => tx.set(any, "enabled", c % 3 == 0),
        22 => tx.set(
            [object, layer][a % 2],
            ["editor_visibility", "render_visibility"][b % 2],
            ["on", "off", "inherit"][c % 3],
        ),
        23 => tx.set(object, "layer", layer),
        24 => tx.rename(any, &format!("n{c}")),
        25 | 26 => made(tx.set_key(
            object,
            ["position.y", "size", "rotation.x"][c % 3],
            Key::new(time, number),
        )),
        27 => made(tx.set_key(tag, "height", Key::new(time, number))),
        28 => tx.duplicate(&[any]).map(drop),
        29 => tx.transfer_links(object, other),
        30 => tx.add_user_param(any, ParamInfo::of("extra", &number)),
        31 => tx
            .select([object])
            .and(tx.run("org.maquette.make-editable")),
        32 => tx
            .copy_from(&Document::clone(tx), &[object], place)
            .map(drop),
        33 => tx.set(tag, "target", object),
        34 | 35 => made(
            tx.insert(
                crate::standard("bend")
                    .set("angle", number)
                    .set("vertex_map.tag", (c % 3 == 0).then_some(tag)),
                place,
            ),
        ),
        36 => made(
            tx.insert(
                crate::standard("cloner")
                    .set("count", 2)
                    .set("mode", ["linear", "scatter"][b % 2])
                    .set("scatter.surface", object),
                place,
            ),
        ),
        37 => made(tx.insert(crate::standard("cube"), place)),
        38 | 39 => {
            let root = tx.add_driver(object, ["position.x", "size", "scale.z"][b % 3])?;
            let read = crate::standard("node.parameter")
                .set("source", other)
                .set("path", ["position", "size", "scale.z"][c % 3]);
            let [read, time, sum] = [
                read,
                crate::standard("node.time"),
                crate::standard("node.add"),
            ]
            .map(|spec| tx.insert(spec, Place::Under(root.node)));
            let sum = sum?;
            tx.connect(&Port::output(read?, ""), &Port::input(sum, "a"))?;
            tx.connect(&Port::output(time?, ""), &Port::input(sum, "b"))?;
            tx.connect(&Port::output(sum, ""), &root)
        }
        40 => tx.connect(
            &Port::output(shader, ""),
            &Port::input(of(Some(Branch::Shaders), c), "a"),
        ),
        41 => tx.set(shader, "base", of(Some(Branch::Shaders), c)),
        _ => {
            tx.set_time(time);
            Ok(())
        }
    }
}

/// Everything that a snapshot shows.
fn contents(scene: &Snapshot) -> (Vec<Value>, Vec<maquette_host::Diagnostic>) {
    let object = |o: maquette_host::Object| {
        let flags = [o.is_input(), o.is_shown_in_editor(), o.is_rendered()];
        let parent = o.parent().map(|parent| parent.id());
        let all: [&dyn ToValue; 6] = [
            &o.id(),
            &parent,
            &o.name(),
            o.world(),
            &flags,
            &o.geometry(),
        ];
        all.to_value()
    };
    (scene.objects().map(object).collect(), scene.diagnostics())
}

fn check_evaluation(doc: &Document, last: &mut Snapshot) {
    check_snapshot(doc, doc.evaluate(), last);
}

fn check_snapshot(doc: &Document, scene: Snapshot, last: &mut Snapshot) {
    assert_eq!(contents(&scene), contents(&doc.clone().evaluate()));
    let changed = Vec::from_iter(
        scene
            .changes_since(last)
            .into_iter()
            .filter(|(_, how)| *how != Difference::REMOVED)
            .map(|(id, _)| id),
    );
    for new in scene
        .objects()
        .filter(|object| !changed.contains(&object.id()))
    {
        let old = last.object(new.id()).unwrap();
        assert_eq!(
            (old.world(), old.geometry(), old.is_rendered()),
            (new.world(), new.geometry(), new.is_rendered())
        );
    }
    *last = scene;
}

proptest! {
    #![proptest_config(ProptestConfig { cases: std::env::var("PROPTEST_CASES").map_or(96, |n| n.parse().unwrap()), ..ProptestConfig::default() })]

    #[test]
    fn history_files_and_evaluation_stay_exact(
        steps in prop::collection::vec((prop::collection::vec((0..44u8, prop::array::uniform3(0..1000usize)), 1..5), 0..12u8), 1..40),
    ) {
        let mut doc = document();
        doc.transact("Start", |tx| (0..4).try_for_each(|n| apply(tx, (n, [0, 0, n.into()]))))?;
        doc.clear_history();
        let (first, mut last) = (doc.to_ron(), doc.evaluate());
        let ((wake, woken), mut seen) = (std::sync::mpsc::channel(), Snapshot::default());
        let mut background = maquette_host::BackgroundEvaluator::new(move || _ = wake.send(()));
        for (edits, afterwards) in steps {
            let before = doc.to_ron();
            let result = doc.transact_gesture("Edit", u64::from(afterwards / 4), |tx| {
                // Many edits do not suit the node that they fall on, and fail.
                edits.iter().for_each(|&edit| _ = tx.transact(|tx| apply(tx, edit)));
                if afterwards == 0 { Err(Error::new(maquette_host::ErrorKind::Value, tx.evaluate().has_errors())) } else { Ok(()) }
            });
            prop_assert!(result.is_ok() || doc.to_ron() == before);
            match afterwards {
                1 => _ = doc.undo(),
                2 => _ = doc.evaluate_at(BaseTime::from_seconds(1)),
                3 => {
                    let cancel = AtomicBool::new(false);
                    let stop = |done: f32| cancel.store(done > 0.3, SeqCst);
                    doc.evaluate_with(EvalOptions::default().progress(&stop).cancel(&cancel));
                }
                4 => doc.set_registry(registry()),
                5 => {}
                6 | 9 => {
                    while (background.update(&doc, doc.time()), background.progress().is_some()).1 {
                        woken.recv().unwrap();
                    }
                    check_snapshot(&doc, background.snapshot().clone(), &mut seen);
                }
                _ => check_evaluation(&doc, &mut last),
            }
        }
        while doc.redo() {}
        check_evaluation(&doc, &mut last);
        let end = doc.to_ron();
        prop_assert_eq!(&Document::from_ron(&end, registry())?.to_ron(), &end);
        while doc.undo() {
            check_evaluation(&doc, &mut last);
        }
        prop_assert_eq!(doc.to_ron(), first);
        while doc.redo() {}
        prop_assert_eq!(doc.to_ron(), end);
        check_evaluation(&doc, &mut last);
    }
}

/// It measures the whole process, so it runs alone: `cargo test --workspace --test sdk -- --ignored soak`.
#[cfg(target_os = "linux")]
#[test]
#[ignore = "must run alone"]
fn soak_ten_thousand_edits_with_reloads_take_bounded_memory() -> Result<()> {
    use proptest::{strategy::ValueTree, test_runner::TestRunner};
    // What it has allocated. The code of old builds is mapped from files, and stays by design.
    let mebibytes = || {
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        status
            .split("RssAnon:")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse::<f64>()
            .unwrap()
            / 1024.0
    };
    let (library, mut plugins) = (
        std::env::current_exe()
            .unwrap()
            .with_file_name("libmaquette_diamond.so"),
        registry(),
    );
    assert_eq!(plugins.load([&library]), []);
    let (mut doc, mut runner, mut sizes) = (
        Document::new(plugins.clone()),
        TestRunner::deterministic(),
        Vec::new(),
    );
    doc.set_history_budget(1 << 20);
    for step in 1..=10_000 {
        let edit = (0..44u8, prop::array::uniform3(0..1000usize))
            .new_tree(&mut runner)
            .unwrap()
            .current();
        _ = doc.transact("Edit", |tx| apply(tx, edit));
        match step % 50 {
            0 => _ = doc.transact("Add", |tx| tx.insert("org.example.diamond", Place::Last))?,
            1..=3 => _ = doc.undo(),
            4 => _ = doc.redo(),
            _ => {}
        }
        while doc.node_count() > 60 {
            let leaf = doc
                .nodes()
                .filter(|node| node.down().is_none())
                .nth(edit.1[0] % 10)
                .map(|node| node.id());
            doc.transact("Trim", |tx| {
                tx.remove(leaf.unwrap_or_else(|| tx.nodes().next().unwrap().id()))
            })?;
        }
        doc.evaluate();
        if step % 500 == 0 {
            plugins.reload([&library])?;
            doc.set_registry(plugins.clone());
            sizes.push(mebibytes());
        }
    }
    println!("MiB after each 500 edits and a reload: {sizes:.1?}");
    assert!(sizes[19] - sizes[4] < 16.0, "{sizes:?}");
    Ok(())
}
