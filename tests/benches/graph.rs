//! A graph of twenty arithmetic nodes over a million points, beside the same formula in Rust.

#![allow(missing_docs)]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use maquette::{Samples, glam::Vec2};
use maquette_host::prelude::*;

use Input::{Constant, Wire};

/// What feeds an input of a node.
#[derive(Clone, Copy)]
enum Input {
    /// An axis of the position (0 to 2), or the result of an earlier node (from 3).
    Wire(usize),
    Constant(f32),
}

/// The kind of each node, and its two inputs. Together they compute [`formula`].
const NODES: [(&str, [Input; 2]); 20] = [
    ("multiply", [Wire(0), Wire(0)]),
    ("multiply", [Wire(1), Wire(1)]),
    ("multiply", [Wire(2), Wire(2)]),
    ("add", [Wire(3), Wire(4)]),
    ("add", [Wire(6), Wire(5)]),
    ("multiply", [Wire(7), Constant(0.5)]),
    ("subtract", [Wire(8), Wire(0)]),
    ("multiply", [Wire(9), Wire(1)]),
    ("add", [Wire(10), Constant(1.5)]),
    ("multiply", [Wire(11), Wire(2)]),
    ("subtract", [Wire(12), Wire(7)]),
    ("maximum", [Wire(13), Constant(-2.0)]),
    ("multiply", [Wire(14), Wire(9)]),
    ("add", [Wire(15), Wire(3)]),
    ("minimum", [Wire(16), Constant(4.0)]),
    ("multiply", [Wire(17), Constant(0.25)]),
    ("add", [Wire(18), Wire(11)]),
    ("multiply", [Wire(19), Wire(19)]),
    ("subtract", [Wire(20), Wire(4)]),
    ("add", [Wire(21), Constant(0.125)]),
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
                Wire(source) => tx.connect(&sources[source], &Port::input(node, path))?,
                Constant(constant) => tx.set(node, path, constant)?,
            }
        }
        sources.push(Port::output(node, "result"));
    }
    let result = sources.last().unwrap();
    tx.connect(result, &Port::output(graph, "color"))?;
    Ok(graph)
}

fn million(c: &mut Criterion) {
    let mut doc = Document::new(Registry::new().with(maquette_standard::MODULES).unwrap());
    let graph = doc.transact("Build", build).unwrap();
    let shader = doc.evaluate().shader(graph).unwrap().clone();
    let points: Vec<_> = (0..1_000_000)
        .map(|i| Vec3::new(0.37, 0.61, 0.83) * i as f32 % 2.0 - 1.0)
        .collect();
    let uvs = vec![Vec2::ZERO; points.len()];
    let mut colors = vec![Color::BLACK; points.len()];
    let samples = Samples::new(&points, &points, &uvs).unwrap();
    c.bench_function("graph", |b| {
        b.iter(|| shader.sample(&samples, black_box(&mut colors)).unwrap());
    });
    let of_graph = colors.clone();
    c.bench_function("rust", |b| {
        b.iter(|| {
            for (color, &point) in black_box(&mut colors).iter_mut().zip(&points) {
                *color = Color::gray(formula(point));
            }
        });
    });
    assert_eq!(colors, of_graph);
}

criterion_group!(benches, million);
criterion_main!(benches);
