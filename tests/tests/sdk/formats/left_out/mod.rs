//! The exporters: whatever they leave out is named, and what they write is as the formats say.

mod gltf;
mod numbers;
mod obj;
mod params;
mod scene;

use maquette::{
    Interpolation,
    glam::Vec2,
    mesh::{Attribute, Domain},
};
use maquette_host::{Exported, prelude::*};
use serde_json::Value as Json;

use crate::{add, document, standard};

const FORMATS: [&str; 2] = ["gltf", "obj"];

/// What an exporter made of a document.
struct Export(Exported);

impl Export {
    #[track_caller]
    fn of(doc: &Document, format: &str) -> Self {
        let exporter = standard(&format!("{format}-export")).set("texture_size", 8);
        Self(doc.export(exporter, "a").unwrap())
    }

    /// The warnings, one to a line.
    fn said(&self) -> String {
        self.0
            .warnings
            .iter()
            .map(|warning| format!("{warning}\n"))
            .collect()
    }

    fn has_files_of(&self, other: &Self) -> bool {
        self.0.bytes == other.0.bytes && self.0.side_files == other.0.side_files
    }

    fn text(&self) -> &str {
        std::str::from_utf8(&self.0.bytes).unwrap()
    }

    fn json(&self) -> Json {
        serde_json::from_slice(&self.0.bytes).unwrap()
    }

    #[track_caller]
    fn side_file(&self, name: &str) -> &[u8] {
        let found = self.0.side_files.iter().find(|(own, _)| own == name);
        &found.unwrap_or_else(|| panic!("there is no {name}")).1
    }

    /// The numbers of a vertex attribute of a primitive of the first mesh.
    #[track_caller]
    fn attribute(&self, primitive: usize, name: &str) -> Vec<f32> {
        let json = self.json();
        let index = |value: &Json| value.as_u64().unwrap() as usize;
        let accessor = index(&json["meshes"][0]["primitives"][primitive]["attributes"][name]);
        let view = &json["bufferViews"][index(&json["accessors"][accessor]["bufferView"])];
        let bytes =
            &self.side_file("a.bin")[index(&view["byteOffset"])..][..index(&view["byteLength"])];
        let (words, _) = bytes.as_chunks();
        words.iter().map(|&word| f32::from_le_bytes(word)).collect()
    }
}

#[track_caller]
fn number(json: &Json) -> f64 {
    json.as_f64().unwrap()
}

fn on_points(values: impl Into<maquette::Array>) -> Attribute {
    Attribute::new(Domain::Point, values)
}

/// A triangle with UVs.
fn triangle() -> PolyMesh {
    let mesh = PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::Y], [[0, 1, 2]]).unwrap();
    mesh.with_uvs([Vec2::ZERO, Vec2::X, Vec2::Y]).unwrap()
}

fn editable(mesh: PolyMesh) -> NodeSpec {
    NodeSpec::from(basic::Mesh::new(mesh, Vec::new())).name("Sail")
}

/// A document with one object, and the id of the material that it has.
fn painted(object: NodeSpec, material: NodeSpec) -> (Document, NodeId) {
    let mut doc = document();
    let material = add(&mut doc, material, Place::Last);
    let object = add(&mut doc, object, Place::Last);
    add(
        &mut doc,
        standard("material-tag").set("material", material),
        Place::Under(object),
    );
    (doc, material)
}

/// Puts a new shader in a slot of a material.
fn shade(doc: &mut Document, material: NodeId, slot: &str, shader: NodeSpec) {
    let shader = add(doc, shader, Place::Under(material));
    crate::set(doc, material, slot, shader);
}

/// Takes a number from 1 to 2 over the first second.
fn animate(doc: &mut Document, node: NodeId, path: &str) {
    let key = |second: i64| {
        let time = BaseTime::new(second, 1).unwrap();
        Key::new(time, 1.0 + second as f64).interpolation(Interpolation::Linear)
    };
    doc.transact("Key", |tx| tx.set_keys(node, path, [key(0), key(1)]))
        .unwrap();
}
