//! Baking changes nothing that one can see.

mod examples;
mod look;
mod random_scenes;
mod reparenting;

use maquette::{Interpolation, ToValue};
use maquette_host::prelude::*;

use crate::standard;

/// The seconds at which scenes are compared. Keys are at the first and the last.
const SECONDS: [f64; 3] = [0.0, 0.4, 1.0];

fn times(doc: &Document) -> [BaseTime; 3] {
    SECONDS.map(|seconds| BaseTime::nearest_frame(seconds, doc.frame_rate()).unwrap())
}

/// Has a value go steadily from `from` to `to` in the first second. Returns the track.
fn animate<T: ToValue>(doc: &mut Document, node: NodeId, path: &str, from: T, to: T) -> NodeId {
    let key = |second, value| {
        Key::new(BaseTime::from_seconds(second), value).interpolation(Interpolation::Linear)
    };
    let keys = [key(0, from), key(1, to)];
    doc.transact("Animate", |tx| tx.set_keys(node, path, keys))
        .unwrap()
}

/// Has a graph give `path` of `node` the number at `source_path` of `source`.
fn drive(doc: &mut Document, node: NodeId, path: &str, source: NodeId, source_path: &str) {
    doc.transact("Drive", |tx| {
        let output = tx.add_driver(node, path)?;
        let reader = standard("node.parameter")
            .set("source", source)
            .set("path", source_path);
        let reader = tx.insert(reader, Place::Under(output.node))?;
        tx.connect(&Port::output(reader, "number"), &output)
    })
    .unwrap();
}

fn select(doc: &mut Document, nodes: &[NodeId]) {
    doc.transact("Select", |tx| tx.select(nodes.iter().copied()))
        .unwrap();
}

/// The messages of the warnings since the last look.
fn warnings(doc: &mut Document) -> Vec<String> {
    let all = doc.take_warnings().into_iter();
    all.map(|warning| warning.message).collect()
}

/// Subdivision that bakes all and moves no point.
fn subdivide_all() -> NodeSpec {
    standard("subdivide-all").set("levels", 0)
}

fn connect() -> NodeSpec {
    standard("connect-objects").set("remove", true)
}
