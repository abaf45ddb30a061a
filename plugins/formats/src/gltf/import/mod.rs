mod accessor;
mod animation;
mod container;
mod json;
mod material;
mod mesh;
mod nodes;
mod optics;

use maquette::prelude::*;

use self::{accessor::File, json::Json, mesh::MeshReader, nodes::Hierarchy};
use super::{
    CLEARCOAT, EMISSIVE_STRENGTH, INSTANCING, IOR, LIGHTS, SHEEN, SPECULAR, TEXTURE_TRANSFORM,
    TRANSMISSION,
};
use crate::look::Inserter;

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
        let (json, binary) = container::open(bytes)?;
        let root = Json::root(&json);
        let version = root
            .get("asset")
            .get("version")
            .text()
            .map_err(|cause| cause.context("this is not glTF"))?;
        if version.split('.').next() != Some("2") {
            bail!("this is glTF {version}, and only version 2 can be read");
        }
        let unsupported = |list| -> Result<Vec<&str>> {
            let names = root
                .get(list)
                .items()?
                .iter()
                .map(Json::text)
                .collect::<Result<Vec<_>>>()?;
            Ok(names
                .into_iter()
                .filter(|name| !SUPPORTED.contains(name))
                .collect())
        };
        if let [name, ..] = unsupported("extensionsRequired")?[..] {
            bail!("the file requires the extension {name}, which is not supported");
        }
        for name in unsupported("extensionsUsed")? {
            cx.warn(format_args!(
                "the extension {name} is not supported, and what it holds is left out"
            ));
        }

        let file = File::new(root, binary, cx)?;
        for list in ["scenes", "nodes", "meshes", "materials"] {
            let mut extras = file
                .root
                .get(list)
                .items()?
                .into_iter()
                .filter_map(|item| item.find("extras"));
            extras
                .next()
                .into_iter()
                .for_each(|extras| file.omissions.leave_out(extras, "extras"));
        }
        let (images, mut inserter, mut materials) = (
            material::images(&file, cx)?,
            Inserter::default(),
            Vec::new(),
        );
        for json in file.root.get("materials").items()? {
            materials.push(
                inserter
                    .insert(&material::look(&file, &images, &json)?, cx)
                    .map_err(|cause| cause.context(&json))?,
            );
        }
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
