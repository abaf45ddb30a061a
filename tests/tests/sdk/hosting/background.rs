//! Evaluating on another thread, and sharing the results with the document and its forks.
#![allow(unreachable_pub)]

use std::time::Duration;

use maquette::{basic, prelude::*};
use maquette_host::{BackgroundEvaluator, Document};

use super::catch_up;
use crate::{add, document, probes::calls, registry, set};

/// A triangle that takes longer than the evaluator's least patience, and stops when it is told to.
#[derive(Plugin)]
#[plugin(id = "test.lingering")]
pub struct Slow {
    #[param(default = 1.0)]
    pub size: f32,
    pub never_ends: bool,
}

impl Generator for Slow {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let mut steps = 0;
        while steps < 40 || self.never_ends {
            std::thread::sleep(Duration::from_millis(10));
            cx.time()?;
            steps += 1;
        }
        Ok(PolyMesh::new([Vec3::ZERO, Vec3::X * self.size, Vec3::Y], [[0, 1, 2]])?.into())
    }
}

maquette::export!(generators: [Slow]);

fn slow_document() -> (Document, NodeId) {
    let mut doc = Document::new(registry().with(&[&MODULE]).unwrap());
    let slow = add(&mut doc, "test.lingering", Place::Last);
    (doc, slow)
}

/// How many snapshots, up to two, arrive during a drag that edits once in `frames_per_edit` frames.
fn snapshots_during_drag(frames_per_edit: u32) -> usize {
    let (mut doc, slow) = slow_document();
    let mut background = BackgroundEvaluator::new(|| {});
    let mut snapshots = 0;
    for frame in 0..3000 {
        if frame % frames_per_edit == 0 {
            set(&mut doc, slow, "size", frame + 2);
        }
        snapshots += usize::from(background.update(&doc, doc.time()));
        if snapshots == 2 {
            break;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    snapshots
}

#[test]
fn a_drag_shows_results_at_any_pace() {
    assert_eq!(snapshots_during_drag(1), 2);
    assert_eq!(snapshots_during_drag(30), 2);
}

#[test]
fn work_that_would_never_end_is_stopped_by_an_edit() {
    let (mut doc, slow) = slow_document();
    set(&mut doc, slow, "never_ends", true);
    let mut background = BackgroundEvaluator::new(|| {});
    background.update(&doc, doc.time());
    set(&mut doc, slow, "never_ends", false);
    catch_up(&mut background, &doc);
    assert_eq!(background.snapshot().geometry().face_count(), 1);
}

#[test]
fn a_command_uses_the_results_of_the_background() -> maquette_host::Result<()> {
    let mut doc = document();
    let group = add(
        &mut doc,
        NodeSpec::new("test.group").set("key", "shared.group"),
        Place::Last,
    );
    add(
        &mut doc,
        NodeSpec::new("test.probe").set("key", "shared.probe"),
        Place::Under(group),
    );
    let mut background = BackgroundEvaluator::new(|| {});
    catch_up(&mut background, &doc);
    assert_eq!(calls("shared"), ["group", "probe"]);

    doc.transact("Select", |tx| tx.select([group]))?;
    doc.run("org.maquette.make-editable")?;
    assert_eq!(calls("shared"), [""; 0]);
    assert_eq!(doc.evaluate().geometry().face_count(), 1);
    Ok(())
}

#[test]
fn a_fork_goes_its_own_way_and_runs_only_what_differs() -> maquette_host::Result<()> {
    let mut doc = document();
    let [kept, changed] = ["fork.kept", "fork.changed"].map(|key| {
        add(
            &mut doc,
            NodeSpec::new("test.probe").set("key", key),
            Place::Last,
        )
    });
    doc.evaluate();
    calls("fork");
    let before = doc.to_ron();

    let mut fork = doc.fork();
    assert_eq!(fork.undo_name(), None);
    set(&mut fork, changed, "size", 5);
    assert_eq!(fork.evaluate().bounds().max.x, 5.0);
    assert_eq!(calls("fork"), ["changed"]);
    assert_eq!(doc.to_ron(), before);
    assert_eq!(doc.evaluate().bounds().max.x, 1.0);

    set(&mut doc, kept, "size", 3);
    assert_eq!(fork.node(kept)?.get("size"), Ok(1.0));
    assert_ne!(fork.node(changed)?, doc.node(changed)?);
    Ok(())
}

#[test]
fn a_touched_node_takes_no_shared_result() -> maquette_host::Result<()> {
    let mut doc = document();
    let probe = add(
        &mut doc,
        NodeSpec::new("test.probe").set("key", "touched.probe"),
        Place::Last,
    );
    let mut background = BackgroundEvaluator::new(|| {});
    catch_up(&mut background, &doc);
    calls("touched");
    doc.touch(probe, "size")?;
    doc.evaluate();
    assert_eq!(calls("touched"), ["probe"]);
    Ok(())
}

#[test]
fn changing_a_material_calls_no_tag_that_links_to_it() {
    let mut doc = document();
    let material = add(&mut doc, basic::Material::default(), Place::Last);
    let cube = add(&mut doc, "org.maquette.cube", Place::Last);
    add(
        &mut doc,
        NodeSpec::new("org.maquette.material-tag").set("material", material),
        Place::Under(cube),
    );
    doc.evaluate();
    set(&mut doc, material, "roughness", 0.1);
    let shares = std::sync::Mutex::new(Vec::new());
    let report = |share| shares.lock().unwrap().push(share);
    doc.evaluate_with(maquette_host::EvalOptions::default().progress(&report));
    // One task is the whole of the work.
    assert_eq!(*shares.lock().unwrap(), [1.0]);
}
