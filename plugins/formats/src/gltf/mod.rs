//! glTF 2.0, as JSON and as GLB. `import` and `export` know nothing of each other; what both need is here.

mod codes;
mod export;
mod hermite;
mod import;
mod property;

pub use export::{GlbExporter, GltfExporter};
pub use import::GltfImporter;

const CLEARCOAT: &str = "KHR_materials_clearcoat";
const IOR: &str = "KHR_materials_ior";
const SHEEN: &str = "KHR_materials_sheen";
const TRANSMISSION: &str = "KHR_materials_transmission";
const VOLUME: &str = "KHR_materials_volume";
const INSTANCING: &str = "EXT_mesh_gpu_instancing";
const LIGHTS: &str = "KHR_lights_punctual";
const EMISSIVE_STRENGTH: &str = "KHR_materials_emissive_strength";
const SPECULAR: &str = "KHR_materials_specular";
const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";

/// glTF measures light as the eye sees it, and we in watts.
const LUMENS_PER_WATT: f64 = 683.0;

/// The vertex map that holds the alpha of vertex colours.
const ALPHA: &str = maquette::mesh::names::ALPHA;
