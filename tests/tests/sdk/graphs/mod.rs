//! Node graphs: their model, their execution, material networks and drivers.

mod drivers;
mod execution;
mod model;
mod networks;
mod nodes;

use maquette::{
    Samples,
    glam::{Vec2, vec3},
};
use maquette_host::prelude::*;

use crate::{add, document};

fn node(name: &str) -> NodeSpec {
    NodeSpec::new(&format!("org.maquette.node.{name}"))
}

/// A document with an empty graph whose output is `color`.
fn empty_graph() -> (Document, NodeId) {
    let mut doc = document();
    let graph = add(&mut doc, Graph::default(), Place::Last);
    (doc, graph)
}

/// Adds nodes to a graph, in order.
fn put<const N: usize>(doc: &mut Document, graph: NodeId, specs: [NodeSpec; N]) -> [NodeId; N] {
    specs.map(|spec| add(doc, spec, Place::UnderLast(graph)))
}

/// Wires two ports by their paths in `graph`.
fn try_wire(doc: &mut Document, graph: NodeId, from: &str, to: &str) -> Result<()> {
    let from = port(doc, graph, from);
    let to = port(doc, graph, to);
    doc.transact("Wire", |tx| tx.connect(&from, &to))
}

/// Connects each `[from, to]`. In a path, `Node>name` is an output and `Node<name` is an input.
/// Without a node's name, it is a port of the graph itself.
#[track_caller]
fn wire(doc: &mut Document, graph: NodeId, wires: &[[&str; 2]]) {
    for [from, to] in wires {
        try_wire(doc, graph, from, to).unwrap();
    }
}

#[track_caller]
fn port(doc: &Document, graph: NodeId, path: &str) -> Port {
    match doc.node(graph).unwrap().find_inner(path) {
        maquette_host::Handle::Port(port) => port,
        other => panic!("{path} is {other:?}"),
    }
}

/// The colours of a shader at points whose UVs are their X and Y.
fn shade_all(scene: &Snapshot, shader: NodeId, points: &[Vec3]) -> Vec<Color> {
    let (uvs, normals): (Vec<Vec2>, Vec<Vec3>) = points
        .iter()
        .map(|point| (point.truncate(), Vec3::Z))
        .unzip();
    let mut colors = vec![Color::BLACK; points.len()];
    scene
        .shader(shader)
        .unwrap()
        .sample(&Samples::new(points, &normals, &uvs).unwrap(), &mut colors)
        .unwrap();
    colors
}

/// The colour of a shader at the point (0.25, 0.5, 2).
fn shade(doc: &Document, shader: NodeId) -> Color {
    shade_all(&doc.evaluate(), shader, &[vec3(0.25, 0.5, 2.0)])[0]
}
