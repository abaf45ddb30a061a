//! glTF 2.0, as JSON and as GLB.

mod export;
mod import;

pub use export::{GlbExporter, GltfExporter};
pub use import::GltfImporter;

const CLEARCOAT: &str = "KHR_materials_clearcoat";
const IOR: &str = "KHR_materials_ior";
const SHEEN: &str = "KHR_materials_sheen";
const TRANSMISSION: &str = "KHR_materials_transmission";
const INSTANCING: &str = "EXT_mesh_gpu_instancing";
const LIGHTS: &str = "KHR_lights_punctual";
const EMISSIVE_STRENGTH: &str = "KHR_materials_emissive_strength";
const SPECULAR: &str = "KHR_materials_specular";
const TEXTURE_TRANSFORM: &str = "KHR_texture_transform";

/// glTF measures light as the eye sees it, and we in watts.
const LUMENS_PER_WATT: f64 = 683.0;

/// The vertex map that holds the alpha of vertex colours.
const ALPHA: &str = "alpha";

/// The codes of the ways to wrap.
const WRAPS: [(usize, crate::look::Wrap); 3] = {
    use crate::look::Wrap::*;
    [(10497, Repeat), (33648, Mirror), (33071, Clamp)]
};

/// The value of a cubic span that lasts `seconds`, at `t` from 0 to 1, and its change per second.
fn hermite(
    [from, leaving, arriving, to]: [maquette::glam::DVec4; 4],
    seconds: f64,
    t: f64,
) -> [maquette::glam::DVec4; 2] {
    let (leaving, arriving) = (leaving * seconds, arriving * seconds);
    let (square, cube) = (
        3.0 * (to - from) - 2.0 * leaving - arriving,
        2.0 * (from - to) + leaving + arriving,
    );
    [
        from + t * (leaving + t * (square + t * cube)),
        (leaving + t * (2.0 * square + 3.0 * t * cube)) / seconds,
    ]
}
