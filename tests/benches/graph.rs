//! A graph of twenty arithmetic nodes over a million points, beside the same formula in Rust.

#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use maquette::{Samples, glam::Vec2};
use maquette_host::prelude::*;

/// A node, and its two inputs: an axis, an earlier node counted from 3, or a constant.
#[rustfmt::skip]
const NODES: [(&str, [Result<usize, f32>; 2]); 20] = [
    ("multiply", [Ok(0), Ok(0)]), ("multiply", [Ok(1), Ok(1)]), ("multiply", [Ok(2), Ok(2)]), ("add", [Ok(3), Ok(4)]),
    ("add", [Ok(6), Ok(5)]), ("multiply", [Ok(7), Err(0.5)]), ("subtract", [Ok(8), Ok(0)]), ("multiply", [Ok(9), Ok(1)]),
    ("add", [Ok(10), Err(1.5)]), ("multiply", [Ok(11), Ok(2)]), ("subtract", [Ok(12), Ok(7)]), ("maximum", [Ok(13), Err(-2.0)]),
    ("multiply", [Ok(14), Ok(9)]), ("add", [Ok(15), Ok(3)]), ("minimum", [Ok(16), Err(4.0)]), ("multiply", [Ok(17), Err(0.25)]),
    ("add", [Ok(18), Ok(11)]), ("multiply", [Ok(19), Ok(19)]), ("subtract", [Ok(20), Ok(4)]), ("add", [Ok(21), Err(0.125)]),
];

fn formula(Vec3 { x, y, z }: Vec3) -> f32 {
    let square = x * x + y * y + z * z;
    let a = square * 0.5 - x;
    let b = a * y + 1.5;
    let c = ((b * z - square).max(-2.0) * a + x * x).min(4.0) * 0.25 + b;
    c * c - y * y + 0.125
}

fn build(tx: &mut Transaction) -> Result<NodeId> {
    let graph = tx.insert(Graph::default(), Place::Last)?;
    let position = tx.insert("org.maquette.node.position", Place::Under(graph))?;
    let mut sources =
        Vec::from(["x", "y", "z"].map(|axis| Port::output(position, &format!("position.{axis}"))));
    for (name, inputs) in NODES {
        let node = tx.insert(
            &*format!("org.maquette.node.{name}"),
            Place::UnderLast(graph),
        )?;
        for (path, input) in ["a", "b"].into_iter().zip(inputs) {
            match input {
                Ok(source) => tx.connect(&sources[source], &Port::input(node, path))?,
                Err(constant) => tx.set(node, path, constant)?,
            }
        }
        sources.push(Port::output(node, "result"));
    }
    tx.connect(&sources[22], &Port::output(graph, "color"))
        .map(|()| graph)
}

fn million(c: &mut Criterion) {
    let mut doc = Document::new(Registry::new().with(maquette_standard::MODULES).unwrap());
    let graph = doc.transact("Build", build).unwrap();
    let shader = doc.evaluate().shader(graph).unwrap().clone();
    let points =
        Vec::from_iter((0..1_000_000).map(|i| Vec3::new(0.37, 0.61, 0.83) * i as f32 % 2.0 - 1.0));
    let (uvs, mut colors) = (
        vec![Vec2::ZERO; points.len()],
        vec![Color::BLACK; points.len()],
    );
    let samples = Samples::new(&points, &points, &uvs).unwrap();
    c.bench_function("graph", |b| {
        b.iter(|| shader.sample(&samples, black_box(&mut colors)).unwrap())
    });
    let of_graph = colors.clone();
    c.bench_function("rust", |b| {
        b.iter(|| {
            black_box(&mut colors)
                .iter_mut()
                .zip(&points)
                .for_each(|(color, &point)| *color = Color::gray(formula(point)))
        })
    });
    assert!(colors == of_graph);
}

criterion_group!(benches, million);
criterion_main!(benches);
