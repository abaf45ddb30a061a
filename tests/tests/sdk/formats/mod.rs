//! The importers and exporters, tested through real files in a temporary [`Folder`].

mod animation;
mod baking;
mod gltf_export;
mod gltf_import;
mod gltf_spec;
mod left_out;
mod obj;
mod obj_as_saved;

use maquette::{
    Samples,
    glam::Vec2,
    image::{FileFormat, Image},
};
use maquette_host::prelude::*;

use crate::registry;

/// A temporary folder to write files to and open them from.
struct Folder(tempfile::TempDir);

/// What comes of exporting a document and opening the file.
struct RoundTrip {
    read: Document,
    /// The exporter's warnings, one to a line.
    said: String,
}

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(self, name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
        self
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    fn open(&self, name: &str) -> Result<Document> {
        Document::open(self.0.path().join(name), registry())
    }

    fn round_trip(&self, doc: &Document, name: &str) -> RoundTrip {
        let warnings = doc
            .save_copy_with(
                self.0.path().join(name),
                &[("texture_size", Value::Int(128))],
            )
            .unwrap();
        RoundTrip {
            read: self.open(name).unwrap(),
            said: warnings
                .iter()
                .map(|warning| format!("{warning}\n"))
                .collect(),
        }
    }
}

fn warnings(doc: &mut Document) -> String {
    doc.take_warnings()
        .iter()
        .chain(&doc.evaluate().diagnostics())
        .map(|warning| format!("{warning}\n"))
        .collect()
}

fn material(doc: &Document, name: &str) -> basic::Material {
    doc.evaluate()
        .surface(doc.find(name).unwrap().id().into())
        .unwrap()
        .material()
        .clone()
}

/// A picture of 2 by 2 pixels: red and green above, blue and a transparent white below.
fn png() -> Vec<u8> {
    let bytes = vec![
        255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 0,
    ];
    Image::from_bytes(2, 2, maquette::image::PixelFormat::RGBA8, 8, bytes.into())
        .unwrap()
        .encode(FileFormat::Png)
        .unwrap()
}

/// What the shader of a material's `part` gives at `uv`.
fn shade(doc: &Document, material: &str, part: &str, uv: [f32; 2]) -> Vec3 {
    let scene = doc.evaluate();
    let uvs = [Vec2::from(uv)];
    let surface = scene
        .surface(doc.find(material).unwrap().id().into())
        .unwrap();
    let input = surface
        .inputs()
        .find(|input| input.parts().eq([part]))
        .unwrap();
    input
        .sample(&Samples::new(&[Vec3::ZERO], &[Vec3::Z], &uvs).unwrap())
        .unwrap()[0][0]
        .to_vec3()
}
