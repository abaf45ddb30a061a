//! The glTF importer. It reads materials first, then the nodes with their meshes, and last the animation.
//!
//! No file is trusted: every index and range is checked, and an error names its place in the JSON.

mod accessor;
mod animation;
mod container;
mod json;
mod material;
mod mesh;
mod nodes;
mod optics;
mod primitive;

use maquette::prelude::*;

use self::{accessor::File, json::Json, mesh::MeshReader, nodes::Hierarchy};
use super::{
    CLEARCOAT, EMISSIVE_STRENGTH, INSTANCING, IOR, LIGHTS, SHEEN, SPECULAR, TEXTURE_TRANSFORM,
    TRANSMISSION,
};
use crate::look::Inserter;

/// The extensions that a file may require.
const SUPPORTED: [&str; 10] = [
    CLEARCOAT,
    EMISSIVE_STRENGTH,
    INSTANCING,
    IOR,
    LIGHTS,
    SHEEN,
    SPECULAR,
    TEXTURE_TRANSFORM,
    TRANSMISSION,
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
        let container = container::open(bytes)?;
        let root = Json::root(&container.json);
        check_support(&root, cx)?;
        let file = File::new(root, container.binary, cx)?;
        note_extras(&file)?;
        let materials = insert_materials(&file, cx)?;
        let meshes = MeshReader {
            file: &file,
            materials: &materials,
            weld: self.weld,
        };
        let objects = Hierarchy::new(&file)?.insert(&meshes, self.lumens_per_watt, cx)?;
        animation::insert(&file, &self.animation, &objects, cx)?;
        file.omissions.report(cx);
        Ok(())
    }
}

/// Fails for another version or a required extension that is unknown, and warns of optional ones.
fn check_support(root: &Json, cx: &Context) -> Result<()> {
    let version = root.get("asset").get("version").text();
    let version = version.map_err(|cause| cause.context("this is not glTF"))?;
    if version.split('.').next() != Some("2") {
        bail!("this is glTF {version}, and only version 2 can be read");
    }
    if let Some(name) = unsupported(&root.get("extensionsRequired"))?.first() {
        bail!("the file requires the extension {name}, which is not supported");
    }
    for name in unsupported(&root.get("extensionsUsed"))? {
        cx.warn(format_args!(
            "the extension {name} is not supported, and what it holds is left out"
        ));
    }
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

fn note_extras(file: &File) -> Result<()> {
    for list in ["scenes", "nodes", "meshes", "materials"] {
        let items = file.root.get(list).items()?;
        if let Some(extras) = items.iter().find_map(|item| item.find("extras")) {
            file.omissions.leave_out(extras, "extras");
        }
    }
    Ok(())
}

/// Returns the node of each of the file's materials.
fn insert_materials(file: &File, cx: &mut EditContext) -> Result<Vec<NodeId>> {
    let images = material::images(file, cx)?;
    let mut inserter = Inserter::default();
    let mut materials = Vec::new();
    for json in file.root.get("materials").items()? {
        let look = material::look(file, &images, &json)?;
        let inserted = inserter.insert(&look, cx);
        materials.push(inserted.map_err(|cause| cause.context(&json))?);
    }
    Ok(materials)
}
