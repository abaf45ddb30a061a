//! The generators, on the shapes that trouble them.

mod caps;
mod hairpins;
mod nests;
mod noise;
mod scattering;
mod seams;

use maquette_host::prelude::*;

use crate::{add, document};

/// A generator and its children, alone in a document.
struct Model {
    doc: Document,
    node: NodeId,
}

impl Model {
    fn new(generator: NodeSpec, children: impl IntoIterator<Item = NodeSpec>) -> Self {
        let mut doc = document();
        let node = add(&mut doc, generator, Place::Last);
        for child in children {
            add(&mut doc, child, Place::UnderLast(node));
        }
        Self { doc, node }
    }

    fn mesh(&self) -> PolyMesh {
        crate::mesh_of(&self.doc, self.node)
    }
}

/// A parameter of one node, which a scene file gives with the plugin's version `version`.
fn switch_in_file(node: &str, version: &str, path: &str) -> bool {
    let text = format!("Scene(version: 1, nodes: [{node}, {version} name: \"It\")])");
    let doc = Document::from_ron(&text, crate::registry()).unwrap();
    let saved_again = Document::from_ron(&doc.to_ron(), crate::registry()).unwrap();
    saved_again.find("It").unwrap().get(path).unwrap()
}

#[test]
fn scenes_of_the_first_release_open_with_later_switches_off() {
    let switches = [
        (r#"Shader(type: "org.maquette.noise""#, "stagger"),
        (r#"Object(type: "org.maquette.symmetry""#, "smooth_seam"),
        (r#"Object(type: "org.maquette.cloner""#, "scatter.stick"),
    ];
    for (node, path) in switches {
        assert!(!switch_in_file(node, "version: 1,", path), "{path}");
        assert!(switch_in_file(node, "", path), "{path}");
    }
}
