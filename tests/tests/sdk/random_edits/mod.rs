//! Whatever is done to a document, its history, its file and its cached evaluation stay exact.

mod edit;

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use maquette::ToValue;
use maquette_host::{Difference, EvalOptions, prelude::*};
use proptest::prelude::*;

use self::edit::{Edit, add_first_nodes, any_edit};
use crate::{document, registry};

/// Everything that a snapshot shows of one object.
fn contents(object: maquette_host::Object) -> Value {
    let flags = [
        object.is_input(),
        object.is_shown_in_editor(),
        object.is_rendered(),
    ];
    let parent = object.parent().map(|parent| parent.id());
    let all: [&dyn ToValue; 6] = [
        &object.id(),
        &parent,
        &object.name(),
        object.world(),
        &flags,
        &object.geometry(),
    ];
    all.to_value()
}

fn check_evaluation(doc: &Document, last: &mut Snapshot) {
    check_snapshot(doc, doc.evaluate(), last);
}

/// Checks that `scene` equals an evaluation from scratch, and that it reports every change since
/// `last`. It then takes the place of `last`.
fn check_snapshot(doc: &Document, scene: Snapshot, last: &mut Snapshot) {
    let fresh = doc.clone().evaluate();
    let objects = |scene: &Snapshot| -> Vec<Value> { scene.objects().map(contents).collect() };
    assert_eq!(objects(&scene), objects(&fresh));
    assert_eq!(scene.diagnostics(), fresh.diagnostics());
    let changed: Vec<_> = scene
        .changes_since(last)
        .into_iter()
        .filter(|(_, how)| *how != Difference::REMOVED)
        .map(|(id, _)| id)
        .collect();
    for new in scene
        .objects()
        .filter(|object| !changed.contains(&object.id()))
    {
        let old = last.object(new.id()).unwrap();
        assert_eq!(old.world(), new.world());
        assert_eq!(old.geometry(), new.geometry());
        assert_eq!(old.is_rendered(), new.is_rendered());
    }
    *last = scene;
}

/// What follows a transaction.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Afterwards {
    /// The transaction itself evaluates and then fails.
    RollBack,
    Undo,
    EvaluateAtAnotherTime,
    CancelEvaluation,
    SwapRegistry,
    Nothing,
    CheckInBackground,
    Check,
}

/// What is drawn from. One that is listed several times is that much more likely.
const AFTERWARDS: [Afterwards; 12] = [
    Afterwards::RollBack,
    Afterwards::Undo,
    Afterwards::EvaluateAtAnotherTime,
    Afterwards::CancelEvaluation,
    Afterwards::SwapRegistry,
    Afterwards::Nothing,
    Afterwards::CheckInBackground,
    Afterwards::Check,
    Afterwards::Check,
    Afterwards::CheckInBackground,
    Afterwards::Check,
    Afterwards::Check,
];

/// One transaction, and what follows it.
#[derive(Clone, Debug)]
struct Step {
    edits: Vec<Edit>,
    /// Steps in a row with the same gesture merge into one undo step.
    gesture: u64,
    afterwards: Afterwards,
}

fn any_step() -> impl Strategy<Value = Step> {
    let edits = prop::collection::vec(any_edit(), 1..5);
    (edits, 0..AFTERWARDS.len() as u8).prop_map(|(edits, index)| Step {
        edits,
        gesture: u64::from(index / 4),
        afterwards: AFTERWARDS[usize::from(index)],
    })
}

impl Step {
    fn transact(&self, doc: &mut Document) -> Result<()> {
        doc.transact_gesture("Edit", self.gesture, |tx| {
            for edit in &self.edits {
                // Many edits do not suit the node that they fall on, and fail.
                let _ = tx.transact(|tx| edit.apply(tx));
            }
            if self.afterwards == Afterwards::RollBack {
                let has_errors = tx.evaluate().has_errors();
                return Err(Error::new(maquette_host::ErrorKind::Value, has_errors));
            }
            Ok(())
        })
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: std::env::var("PROPTEST_CASES").map_or(96, |n| n.parse().unwrap()),
        ..ProptestConfig::default()
    })]

    #[test]
    fn history_files_and_evaluation_stay_exact(steps in prop::collection::vec(any_step(), 1..40)) {
        let mut doc = document();
        doc.transact("Start", add_first_nodes)?;
        doc.clear_history();
        let first = doc.to_ron();
        let mut last = doc.evaluate();
        let (wake, woken) = std::sync::mpsc::channel();
        let mut seen = Snapshot::default();
        let mut background = maquette_host::BackgroundEvaluator::new(move || {
            // The receiver is gone once the test has ended.
            let _ = wake.send(());
        });
        for step in steps {
            let before = doc.to_ron();
            if step.transact(&mut doc).is_err() {
                prop_assert_eq!(doc.to_ron(), before);
            }
            match step.afterwards {
                Afterwards::Undo => {
                    doc.undo();
                }
                Afterwards::EvaluateAtAnotherTime => {
                    doc.evaluate_at(BaseTime::from_seconds(1));
                }
                Afterwards::CancelEvaluation => {
                    let cancel = AtomicBool::new(false);
                    let stop = |done: f32| cancel.store(done > 0.3, SeqCst);
                    doc.evaluate_with(EvalOptions::default().progress(&stop).cancel(&cancel));
                }
                Afterwards::SwapRegistry => doc.set_registry(registry()),
                Afterwards::Nothing => {}
                Afterwards::CheckInBackground => {
                    background.update(&doc, doc.time());
                    while background.progress().is_some() {
                        woken.recv().unwrap();
                        background.update(&doc, doc.time());
                    }
                    check_snapshot(&doc, background.snapshot().clone(), &mut seen);
                }
                Afterwards::RollBack | Afterwards::Check => check_evaluation(&doc, &mut last),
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

/// The memory that the process has allocated. This leaves out the code of old builds, which is
/// mapped from files and stays by design.
#[cfg(target_os = "linux")]
fn allocated_mebibytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let (_, rest) = status.split_once("RssAnon:").unwrap();
    let kibibytes: f64 = rest.split_whitespace().next().unwrap().parse().unwrap();
    kibibytes / 1024.0
}

/// It measures the whole process, so it runs alone:
/// `cargo test --workspace --test sdk -- --ignored soak`.
#[cfg(target_os = "linux")]
#[test]
#[ignore = "must run alone"]
fn soak_ten_thousand_edits_with_reloads_take_bounded_memory() -> Result<()> {
    use proptest::{strategy::ValueTree, test_runner::TestRunner};
    let library = std::env::current_exe()
        .unwrap()
        .with_file_name("libmaquette_diamond.so");
    let mut plugins = registry();
    assert_eq!(plugins.load([&library]), []);
    let mut doc = Document::new(plugins.clone());
    let mut runner = TestRunner::deterministic();
    let mut sizes = Vec::new();
    doc.set_history_budget(1 << 20);
    for step in 1..=10_000 {
        let edit = any_edit().new_tree(&mut runner).unwrap().current();
        // Many edits do not suit the node that they fall on, and fail.
        let _ = doc.transact("Edit", |tx| edit.apply(tx));
        match step % 50 {
            0 => {
                doc.transact("Add", |tx| tx.insert("org.example.diamond", Place::Last))?;
            }
            1..=3 => {
                doc.undo();
            }
            4 => {
                doc.redo();
            }
            _ => {}
        }
        while doc.node_count() > 60 {
            let leaf = doc
                .nodes()
                .filter(|node| node.down().is_none())
                .nth(edit.a % 10)
                .map(|node| node.id());
            doc.transact("Trim", |tx| {
                tx.remove(leaf.unwrap_or_else(|| tx.nodes().next().unwrap().id()))
            })?;
        }
        doc.evaluate();
        if step % 500 == 0 {
            plugins.reload([&library])?;
            doc.set_registry(plugins.clone());
            sizes.push(allocated_mebibytes());
        }
    }
    println!("MiB after each 500 edits and a reload: {sizes:.1?}");
    // The first five rounds let the caches and the history fill up.
    assert_lt!(sizes[19] - sizes[4], 16.0, "{sizes:?}");
    Ok(())
}
