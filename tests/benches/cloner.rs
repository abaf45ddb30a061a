//! A million instances: the time to place them, their memory, and the time to change their source.

#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use maquette_host::{Evaluator, prelude::*};

/// The document, and the cube that is cloned.
fn scene(mode: &str, is_varied: bool) -> (Document, NodeId) {
    let mut doc = Document::new(Registry::new().with(maquette_standard::MODULES).unwrap());
    let cube = doc.transact("Build", |tx| {
        let hills = tx.insert("org.maquette.landscape", Place::Last)?;
        let mut cloner = NodeSpec::new("org.maquette.cloner")
            .set("mode", mode)
            .set("count", 1_000_000);
        cloner = cloner
            .set("grid.x", 1000)
            .set("grid.z", 1000)
            .set("scatter.surface", hills)
            .set("scatter.density.name", "height");
        if is_varied {
            cloner = cloner
                .set("variation.rotation.y", 3)
                .set("variation.scale", 0.3);
        }
        let cloner = tx.insert(cloner, Place::Last)?;
        tx.insert("org.maquette.cube", Place::Under(cloner))
    });
    (doc, cube.unwrap())
}

/// The process's peak resident memory in bytes, where the system tells.
fn resident() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024.0)
}

fn million(c: &mut Criterion) {
    let (mut doc, cube) = scene("scatter", true);
    let before = resident();
    assert_eq!(doc.evaluate().geometry().instance_count(), 1_000_001);
    if let Some((before, after)) = before.zip(resident()) {
        println!(
            "peak memory: {:.0} bytes an instance",
            (after - before) / 1e6
        );
    }
    let mut size = 1.0;
    c.bench_function("change the source", |b| {
        b.iter(|| {
            size = 3.0 - size;
            doc.transact("Resize", |tx| tx.set(cube, "size.x", size))
                .unwrap();
            doc.evaluate()
        });
    });
    for (mode, is_varied) in [
        ("linear", false),
        ("radial", false),
        ("grid", false),
        ("scatter", false),
        ("scatter", true),
    ] {
        let (doc, _) = scene(mode, is_varied);
        let name = if is_varied { "varied scatter" } else { mode };
        c.bench_function(name, |b| b.iter(|| Evaluator::new().evaluate(&doc)));
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20);
    targets = million
}
criterion_main!(benches);
