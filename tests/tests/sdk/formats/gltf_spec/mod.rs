//! The glTF reader, held against the specification and its extensions.

mod accounting;
mod appearance;
mod key_times;
mod materials;
mod primitives;
mod welding;

use maquette::image::{FileFormat, Image, PixelFormat};
use maquette_host::prelude::*;
use serde_json::{Value as Json, json};

use super::{Folder, gltf_import::file, warnings};

/// A file that is being put together. Its node `A` shows a square of two metres, which faces +Z.
#[derive(Clone)]
struct Sample {
    json: Json,
    accessors: Vec<(&'static str, Vec<f32>)>,
    pictures: Vec<Vec<u8>>,
}

/// A document, and the warnings of opening it.
struct Opened {
    doc: Document,
    said: String,
    _folder: Folder,
}

const SQUARE: [[f32; 3]; 4] = [
    [-1.0, -1.0, 0.0],
    [1.0, -1.0, 0.0],
    [1.0, 1.0, 0.0],
    [-1.0, 1.0, 0.0],
];
/// The UVs that show a picture upright on that square.
const UPRIGHT: [[f32; 2]; 4] = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];

impl Sample {
    fn new() -> Self {
        let json = json!({
            "nodes": [{"name": "A", "mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {}}]}],
        });
        let empty = Self {
            json,
            accessors: Vec::new(),
            pictures: Vec::new(),
        };
        empty
            .attribute("POSITION", &SQUARE)
            .indices(&[0, 1, 2, 0, 2, 3])
    }

    /// Returns the index of a new accessor.
    fn accessor<const N: usize>(&mut self, rows: &[[f32; N]]) -> usize {
        let kind = ["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1];
        self.accessors.push((kind, rows.as_flattened().into()));
        self.accessors.len() - 1
    }

    fn primitive(&mut self) -> &mut Json {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    fn attribute<const N: usize>(mut self, name: &str, rows: &[[f32; N]]) -> Self {
        let accessor = self.accessor(rows);
        self.primitive()["attributes"][name] = accessor.into();
        self
    }

    fn indices(mut self, indices: &[u32]) -> Self {
        let rows: Vec<_> = indices.iter().map(|&index| [index as f32]).collect();
        let accessor = self.accessor(&rows);
        self.primitive()["indices"] = accessor.into();
        self
    }

    fn mode(mut self, mode: u32) -> Self {
        self.primitive()["mode"] = mode.into();
        self
    }

    /// Gives the square a material, which is called `M`.
    fn material(mut self, mut material: Json) -> Self {
        material["name"] = "M".into();
        self.json["materials"] = json!([material]);
        self.primitive()["material"] = 0.into();
        self
    }

    /// Adds an item to a list at the top of the file.
    fn with(mut self, list: &str, item: Json) -> Self {
        let mut items = self.json[list].as_array().cloned().unwrap_or_default();
        items.push(item);
        self.json[list] = items.into();
        self
    }

    /// Adds a texture of one row of pixels.
    fn texture(mut self, pixels: &[[u8; 4]]) -> Self {
        let bytes = pixels.as_flattened();
        let width = pixels.len() as u32;
        let image = Image::from_bytes(width, 1, PixelFormat::RGBA8, bytes.len(), bytes.into());
        let number = self.pictures.len();
        self.pictures
            .push(image.unwrap().encode(FileFormat::Png).unwrap());
        self.with("images", json!({"uri": format!("{number}.png")}))
            .with("textures", json!({"source": number}))
    }

    fn folder(&self) -> Folder {
        let accessors = self.accessors.iter();
        let accessors: Vec<_> = accessors.map(|(kind, all)| (*kind, &all[..])).collect();
        let mut folder = file(self.json.clone(), &accessors);
        for (number, bytes) in self.pictures.iter().enumerate() {
            folder = folder.with(&format!("{number}.png"), bytes);
        }
        folder
    }

    fn open(&self) -> Opened {
        Opened::new(self.folder()).unwrap()
    }

    /// Opens the file once `change` has had its finished JSON.
    fn open_changed(&self, change: impl FnOnce(&mut Json)) -> Result<Opened> {
        let folder = self.folder();
        let mut json = folder.json("a.gltf");
        change(&mut json);
        Opened::new(folder.with("a.gltf", json.to_string()))
    }
}

impl Opened {
    fn new(folder: Folder) -> Result<Self> {
        let mut doc = folder.open("a.gltf")?;
        Ok(Self {
            said: warnings(&mut doc),
            doc,
            _folder: folder,
        })
    }

    fn mesh(&self) -> PolyMesh {
        crate::mesh_of(&self.doc, self.doc.find("A").unwrap().id())
    }

    fn material(&self) -> basic::Material {
        super::material(&self.doc, "M")
    }

    /// What the shader of a part of `M` gives at `u`, halfway up.
    fn shade(&self, part: &str, u: f32) -> Vec3 {
        super::shade(&self.doc, "M", part, [u, 0.5])
    }
}
