//! The modules of the host depend one way.

use std::path::{Path, PathBuf};

use maquette_style::layers::{Layer, Source, check};

/// Each uses only those before it.
const LAYERS: [&str; 10] = [
    "base", "registry", "model", "values", "graph", "eval", "draw", "edit", "io", "ui",
];

/// Methods that the host adds to its own types, and that lower layers call on those of other crates.
const FOREIGN_METHODS: [&str; 2] = ["send", "upgrade"];

fn host_source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../sdk/host/src")
}

#[test]
fn no_layer_of_the_host_uses_one_above_it() {
    let layers = LAYERS.map(|name| Layer::read(&host_source(), name));
    let faults = check(&layers, &FOREIGN_METHODS);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn every_folder_of_the_host_is_a_layer() {
    for entry in host_source().read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_str().unwrap();
        assert!(
            !path.is_dir() || LAYERS.contains(&name),
            "give `{name}` its place among the layers"
        );
    }
}

/// The faults of a layer `low` with the code `low`, below a layer that adds a method to its type.
fn faults_of(low: &str) -> Vec<String> {
    let layer = |name: &str, text: &str| Layer {
        name: name.into(),
        sources: vec![Source {
            name: name.into(),
            text: text.into(),
        }],
    };
    let low = layer("low", &format!("struct Document; {low}"));
    let high = layer(
        "high",
        "use crate::low::Document; impl Document { fn evaluate(&self) {} }",
    );
    check(&[low, high], &[])
}

#[test]
fn each_way_upwards_is_found() {
    let ways = [
        "use crate::high::Evaluator;",
        "use crate::{low::Document, high::{Evaluator, Snapshot}};",
        "use crate::Evaluator;",
        "use super::super::high::Evaluator;",
        "fn read() { crate::high::run(); }",
        "fn read(doc: Document) { println!(\"{}\", doc.evaluate()); }",
    ];
    for code in ways {
        assert_eq!(faults_of(code).len(), 1, "{code}");
    }
    assert_eq!(faults_of("pub(crate) use crate::low::Node;"), [""; 0]);
}
