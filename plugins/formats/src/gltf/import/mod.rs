//! The glTF importer. It reads materials first, then the nodes with their meshes, and last the animation.
//!
//! No file is trusted: every index and range is checked, and an error names its place in the JSON. A fault
//! in the structure is an error, and one in a detail is a warning. The `ledger` names whatever is not read.

mod accessor;
mod animation;
mod container;
mod json;
mod key_times;
mod ledger;
mod material;
mod mesh;
mod nodes;
mod optics;
mod palette;
mod primitive;
mod reflection;
mod tangents;
mod texture;
mod vertices;
mod weld;

use maquette::prelude::*;

use self::{
    accessor::File, json::Json, ledger::Ledger, mesh::MeshReader, nodes::Hierarchy,
    palette::Palette,
};
use super::{
    CLEARCOAT, EMISSIVE_STRENGTH, INSTANCING, IOR, LIGHTS, SHEEN, SPECULAR, TEXTURE_TRANSFORM,
    TRANSMISSION, VOLUME,
};

const SPECULAR_GLOSSINESS: &str = "KHR_materials_pbrSpecularGlossiness";
const UNLIT: &str = "KHR_materials_unlit";
const WEBP: &str = "EXT_texture_webp";

/// The extensions that a file may require.
const SUPPORTED: [&str; 14] = [
    CLEARCOAT,
    EMISSIVE_STRENGTH,
    INSTANCING,
    IOR,
    LIGHTS,
    SHEEN,
    SPECULAR,
    SPECULAR_GLOSSINESS,
    TEXTURE_TRANSFORM,
    TRANSMISSION,
    UNLIT,
    VOLUME,
    WEBP,
    "KHR_mesh_quantization",
];

/// Reads a glTF or GLB file: its scene, with materials, cameras, lights and the animation of transforms.
#[derive(Plugin)]
#[plugin(id = "org.maquette.gltf-import", label = "glTF")]
#[non_exhaustive]
pub struct GltfImporter {
    /// Joins the points that glTF doubles at seams, so that a mesh subdivides without cracks.
    #[param(default = true)]
    pub weld: bool,
    /// The name of the animation to take. Without one, each is taken that moves nothing that an earlier one does.
    pub animation: String,
    /// Divides the intensities of lights. Zero is 683, but for files of Blender before 3.4, which hold watts.
    #[param(min = 0.0)]
    pub lumens_per_watt: f64,
}

impl Importer for GltfImporter {
    const EXTENSIONS: &[&str] = &["gltf", "glb"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        let container = container::open(bytes, cx)?;
        let ledger = Ledger::default();
        let root = Json::root(&container.json, &ledger);
        check_version(&root.get("asset"))?;
        if let Some(name) = unsupported(&root.get("extensionsRequired"))?.first() {
            bail!("the file requires the extension {name}, which is not supported");
        }
        let optional = unsupported(&root.get("extensionsUsed"))?;

        let file = File::new(root, container.binary, cx)?;
        let palette = Palette::insert(&file, cx)?;
        let meshes = MeshReader {
            file: &file,
            palette: &palette,
            weld: self.weld,
        };
        let objects = Hierarchy::new(&file)?.insert(&meshes, self.lumens_per_watt, cx)?;
        palette.heed_vertex_colors(cx)?;
        animation::insert(&file, &self.animation, &objects, cx)?;
        // Going past the limit is an error, even in what otherwise costs only a warning.
        file.check_allowance(0)?;
        ledger.report(&container.json, &optional, cx);
        Ok(())
    }
}

/// Any 2.x can be read as 2.0, unless its `minVersion` says that it cannot.
fn check_version(asset: &Json) -> Result<()> {
    let version = asset.get("version").text();
    let version = version.map_err(|cause| cause.context("this is not glTF"))?;
    if version.split('.').next() != Some("2") {
        bail!("this is glTF {version}, and only version 2 can be read");
    }
    if let Some(json) = asset.find("minVersion") {
        let least = json.text()?;
        let mut numbers = least.split('.').map(str::parse::<u32>);
        let major = numbers.next().unwrap_or(Ok(0));
        let minor = numbers.next().unwrap_or(Ok(0));
        if !matches!((major, minor), (Ok(0..=1), Ok(_)) | (Ok(2), Ok(0))) {
            bail!("{json}: the file needs a reader of glTF {least}, and this one reads 2.0");
        }
    }
    asset.ignore(&["generator"]);
    Ok(())
}

fn unsupported<'a>(extensions: &Json<'a>) -> Result<Vec<&'a str>> {
    let mut names = extensions
        .items()?
        .iter()
        .map(Json::text)
        .collect::<Result<Vec<_>>>()?;
    names.retain(|name| !SUPPORTED.contains(name));
    Ok(names)
}
