//! Loaded plugins beside linked ones, and the time from a finished build to the swapped plugin.
#![allow(missing_docs)]

use std::{
    env::consts::{DLL_PREFIX, DLL_SUFFIX},
    path::PathBuf,
    time::{Duration, Instant},
};

use criterion::{Criterion, criterion_group, criterion_main};
use maquette_host::{Evaluator, Watcher, prelude::*};
use maquette_render::{RenderOptions, render};

const SHOWCASE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/showcase.ron");

fn library() -> PathBuf {
    std::env::current_exe()
        .unwrap()
        .with_file_name(format!("{DLL_PREFIX}maquette_standard{DLL_SUFFIX}"))
}

fn linked_and_loaded(c: &mut Criterion) {
    let mut loaded = Registry::new();
    assert_eq!(loaded.load([library()]), []);
    let ways = [
        (
            "linked",
            Registry::new().with(maquette_standard::MODULES).unwrap(),
        ),
        ("loaded", loaded),
    ];

    for (way, registry) in &ways {
        let mut doc = Document::new(registry.clone());
        let plane = NodeSpec::new("org.maquette.plane").set("segments", 1000);
        doc.transact("Add", |tx| tx.insert(plane, Place::Last))
            .unwrap();
        c.bench_function(&format!("million faces/{way}"), |b| {
            b.iter(|| Evaluator::new().evaluate(&doc));
        });
    }
    for (way, registry) in &ways {
        let scene = Document::open(SHOWCASE, registry.clone())
            .unwrap()
            .evaluate();
        let options = RenderOptions::default().size(320, 180).samples(4);
        c.bench_function(&format!("shaded render/{way}"), |b| {
            b.iter(|| render(&scene, &options).unwrap());
        });
    }
}

/// From the moment that the new file is in place, through the watcher, to the new snapshot.
fn swap(c: &mut Criterion) {
    let folder = tempfile::tempdir().unwrap();
    let watched = folder.path().join(format!("plugin{DLL_SUFFIX}"));
    let built = folder.path().join("built");
    std::fs::copy(library(), &watched).unwrap();
    let mut registry = Registry::new();
    let mut watcher = Watcher::new();
    watcher.watch(folder.path());
    assert_eq!(registry.load([folder.path()]), []);
    let mut doc = Document::open(SHOWCASE, registry.clone()).unwrap();
    let mut once = || {
        std::fs::copy(library(), &built).unwrap();
        std::fs::rename(&built, &watched).unwrap();
        let start = Instant::now();
        let results = watcher.reload(&mut registry, Duration::from_secs(5));
        assert!(matches!(results[..], [(_, Ok(()))]), "{results:?}");
        doc.set_registry(registry.clone());
        assert!(!doc.evaluate().has_errors());
        start.elapsed()
    };
    c.bench_function("build to swap", |b| {
        b.iter_custom(|runs| (0..runs).map(|_| once()).sum());
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(30);
    targets = linked_and_loaded, swap
}
criterion_main!(benches);
