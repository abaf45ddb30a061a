//! The SDK as a plugin author and a host use it, across all crates.

mod animation;
mod commands;
mod editing;
mod evaluation;
mod messages;
mod modules;
mod moments;
mod obj;
mod params;
mod primitives;
mod probes;
mod random_edits;
mod render;
mod scale;
mod scene_files;
mod side_files;
mod snapshots;
mod subdivision;
mod tree;

use maquette_host::prelude::*;

fn registry() -> Registry {
    Registry::new().with(maquette_standard::MODULES).unwrap().with(&[&probes::MODULE]).unwrap()
}

fn document() -> Document {
    Document::new(registry())
}

fn add(doc: &mut Document, spec: impl Into<NodeSpec>, place: Place) -> NodeId {
    doc.transact("Add", |tx| tx.insert(spec, place)).unwrap()
}

fn set(doc: &mut Document, node: NodeId, path: &str, value: impl maquette::ToValue) {
    doc.transact("Set", |tx| tx.set(node, path, value)).unwrap();
}

fn null(name: &str) -> NodeSpec {
    NodeSpec::from(basic::Null).name(name)
}

/// An object's geometry as one mesh.
fn mesh_of(doc: &Document, node: NodeId) -> PolyMesh {
    let scene = doc.evaluate();
    assert_eq!(scene.diagnostics(), []);
    scene.object(node).unwrap().geometry().unwrap().merged().unwrap().mesh
}

fn problems(doc: &Document) -> Vec<String> {
    doc.evaluate().diagnostics().iter().map(ToString::to_string).collect()
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T>, message: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(message), "expected `{message}` in: {error}");
}
