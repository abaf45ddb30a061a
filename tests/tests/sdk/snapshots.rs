//! Evaluating into snapshots: threads, progress, cancellation, differences and picking.
#![allow(unreachable_pub)]

use std::sync::{
    Barrier, Mutex,
    atomic::{AtomicBool, Ordering::SeqCst},
};

use maquette::{GenerateContext, Generator, Plugin};
use maquette_host::{Difference, EvalOptions, prelude::*};
use proptest::prelude::*;

use crate::{
    add, document, null,
    probes::{Reads, calls, log},
    set,
};

static MEETING: Barrier = Barrier::new(2);

/// Reports its progress in quarters, or waits for another of its kind.
#[derive(Plugin)]
#[plugin(id = "test.slow")]
pub struct Slow {
    meets: bool,
}

impl Generator for Slow {
    fn generate(&self, cx: &GenerateContext) -> maquette::Result<Geometry> {
        if self.meets {
            MEETING.wait();
            return Ok(Geometry::default());
        }
        for quarter in 1..=3 {
            cx.progress(quarter as f32 / 4.0)?;
            log(&format!("slow.{quarter}"));
        }
        Ok(Geometry::default())
    }
}

#[test]
fn independent_generators_run_at_the_same_time() {
    let mut doc = document();
    let (sender, done) = std::sync::mpsc::channel();
    for _ in 0..2 {
        add(&mut doc, Slow { meets: true }, Place::Last);
    }
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(2)
        .build()
        .unwrap();
    pool.spawn(move || sender.send(doc.evaluate().has_errors()).unwrap());
    assert_eq!(
        done.recv_timeout(std::time::Duration::from_secs(60)),
        Ok(false)
    );
}

#[test]
fn progress_and_cancellation_reach_a_plugin_and_finished_work_is_kept() {
    let mut doc = document();
    let quick = add(
        &mut doc,
        NodeSpec::new("test.probe").set("key", "slow.quick"),
        Place::Last,
    );
    let slow = add(&mut doc, Slow::default(), Place::Last);
    let mut link = maquette::ParamInfo::of("after", &Link(None));
    link.label = "Runs after".into();
    doc.transact("Order", |tx| {
        tx.add_user_param(slow, link)?;
        tx.set(slow, "user.after", quick)
    })
    .unwrap();

    let cancel = AtomicBool::new(false);
    let seen = Mutex::new(Vec::new());
    let progress = |fraction: f32| {
        seen.lock().unwrap().push(fraction);
        cancel.store(fraction == 0.75 && seen.lock().unwrap().len() == 3, SeqCst);
    };
    let options = EvalOptions::default().progress(&progress).cancel(&cancel);
    assert!(doc.evaluate_with(options).is_none());
    assert_eq!(calls("slow"), ["1", "2", "quick"]);
    cancel.store(false, SeqCst);
    assert!(!doc.evaluate_with(options).unwrap().has_errors());
    assert_eq!(calls("slow"), ["1", "2", "3"]);
    assert_eq!(
        *seen.lock().unwrap(),
        [0.5, 0.625, 0.75, 0.25, 0.5, 0.75, 1.0]
    );
}

#[test]
fn instances_share_their_geometry() {
    let mut doc = document();
    let source = add(&mut doc, "org.maquette.sphere", Place::Last);
    let copy = NodeSpec::new("test.probe")
        .set("reads", Reads::Geometry)
        .set("link", source);
    for _ in 0..2 {
        add(&mut doc, copy.clone(), Place::First);
    }
    let scene = doc.evaluate();
    let spheres: Vec<_> = scene
        .parts()
        .map(|(.., part)| &part.mesh)
        .filter(|mesh| mesh.face_count() > 1)
        .collect();
    assert_eq!(spheres.len(), 3);
    for mesh in spheres.iter() {
        assert!(mesh.points().shares_memory_with(spheres[0].points()));
    }
}

#[test]
fn a_snapshot_says_what_changed() {
    let mut doc = document();
    let parent = add(&mut doc, null("parent"), Place::Last);
    let cube = add(&mut doc, "org.maquette.cube", Place::Under(parent));
    let layer = add(&mut doc, basic::Layer::default(), Place::Last);
    let material = add(&mut doc, basic::Material::default(), Place::Last);
    let noise = add(&mut doc, "org.maquette.noise", Place::Under(material));
    set(&mut doc, material, "color_shader", noise);
    for _ in 0..100 {
        add(&mut doc, null("filler"), Place::First);
    }
    let far = add(&mut doc, null("far").set("layer", layer), Place::Last);

    let mut after = |edit: &dyn Fn(&mut Transaction) -> Result<()>| {
        let before = doc.evaluate();
        doc.transact("Edit", edit).unwrap();
        doc.evaluate().changes_since(&before)
    };
    assert_eq!(after(&|_| Ok(())), []);
    assert_eq!(
        after(&|tx| tx.set(parent, "position.x", 1)),
        [(parent, Difference::WORLD), (cube, Difference::WORLD)]
    );
    assert_eq!(
        after(&|tx| {
            tx.set(cube, "segments", 2)?;
            tx.rename(cube, "x")
        }),
        [(cube, Difference::CONTENT | Difference::NAME)]
    );
    assert_eq!(
        after(&|tx| tx.set(noise, "seed", 2)),
        [
            (material, Difference::CONTENT),
            (noise, Difference::CONTENT)
        ]
    );
    assert_eq!(
        after(&|tx| tx.set(layer, "editor_visibility", "off")),
        [(far, Difference::VISIBILITY)]
    );
    assert_eq!(
        after(&|tx| tx.move_to(cube, Place::Last)),
        [(cube, Difference::WORLD | Difference::PLACE)]
    );
    assert_eq!(after(&|tx| tx.remove(cube)), [(cube, Difference::REMOVED)]);
    let changes = after(&|tx| tx.insert(null("new"), Place::Last).map(drop));
    assert!(
        matches!(changes[..], [(_, Difference::ADDED)]),
        "{changes:?}"
    );
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn a_ray_picks_the_nearest_shown_surface(
        y in -0.5..0.5f64,
        z in -0.5..0.5f64,
        axis_aligned: bool,
    ) {
        let mut doc = document();
        let (y, z) = if axis_aligned { (0.0, 0.0) } else { (y, z) };
        let ball = NodeSpec::new("org.maquette.sphere")
            .set("segments", 128)
            .set("scale", [2, 2, 2]);
        let ball = add(&mut doc, ball.set("position.x", 3), Place::Last);
        let cube = add(
            &mut doc,
            NodeSpec::new("org.maquette.cube").set("scale", [-1, 2, 2]),
            Place::Last,
        );
        let pick =
            |doc: &Document, way: f64| doc.evaluate().pick(DVec3::new(9.0, y, z), DVec3::X * way);

        let hit = pick(&doc, -2.0).unwrap();
        let on_ball = DVec3::new((1.0 - y * y - z * z).sqrt(), y, z);
        prop_assert_eq!(hit.object, ball);
        assert_abs_diff_eq!(hit.normal, on_ball, 0.05);
        assert_near!(hit.distance, (6.0 - on_ball.x) / 2.0, 1e-3);
        set(&mut doc, ball, "editor_visibility", "off");
        let hit = pick(&doc, -1.0).unwrap();
        prop_assert_eq!(hit.object, cube);
        prop_assert_eq!(hit.normal, DVec3::X);
        assert_abs_diff_eq!(hit.position, DVec3::new(0.5, y, z), 1e-12);
        prop_assert_eq!(pick(&doc, 1.0), None);
        prop_assert_eq!(
            doc.evaluate().object(cube).unwrap().bounds().size(),
            DVec3::ONE
        );
    }
}
