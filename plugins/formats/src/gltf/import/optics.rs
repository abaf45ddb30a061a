//! Reads cameras, and the lights of `KHR_lights_punctual`.

use maquette::{
    basic::{Camera, CameraProjection, Light, LightShape},
    prelude::*,
};

use super::{accessor::File, json::Json};
use crate::gltf::LUMENS_PER_WATT;

pub(super) fn camera(json: &Json) -> Result<NodeSpec> {
    let mut camera = Camera::default();
    let lens = json.get(json.get("type").text()?);
    if json.get("type").is("orthographic") {
        camera.projection = CameraProjection::Parallel;
        camera.height = (2.0 * lens.get("ymag").number_or(1.0)?.abs()).max(1e-9);
    }
    camera.field_of_view = lens
        .get("yfov")
        .number_or(camera.field_of_view)?
        .clamp(0.01f64.to_radians(), 179f64.to_radians());
    camera.near = lens.get("znear").number_or(camera.near)?.max(1e-9);
    camera.far = lens.get("zfar").number_or(0.0)?.max(0.0);
    Ok(NodeSpec::from(camera).name(json.name_or("Camera")))
}

/// Whether the file is from Blender before 3.4, which wrote watts where glTF wants candelas and lux.
fn holds_watts(file: &File) -> bool {
    let generator = file
        .root
        .get("asset")
        .get("generator")
        .text()
        .unwrap_or_default();
    let version = generator
        .strip_prefix("Khronos glTF Blender I/O v")
        .unwrap_or_default();
    let numbers: Vec<_> = version
        .split('.')
        .map_while(|number| number.parse::<u32>().ok())
        .collect();
    !numbers.is_empty() && numbers[..] < [3, 4][..]
}

/// A `lumens_per_watt` of zero stands for what suits the file.
pub(super) fn light(file: &File, json: &Json, lumens_per_watt: f64) -> Result<NodeSpec> {
    let mut light = Light::default();
    light.shape = match json.get("type").text()? {
        "point" => LightShape::Point,
        "spot" => LightShape::Spot,
        "directional" => LightShape::Distant,
        other => bail!("{json}: {other:?} is no type of light"),
    };
    light.color = DVec3::from(json.get("color").numbers_or([1.0; 3])?)
        .as_vec3()
        .into();
    let divisor = if lumens_per_watt != 0.0 {
        lumens_per_watt
    } else if !holds_watts(file) {
        LUMENS_PER_WATT
    } else if light.shape == LightShape::Distant {
        1.0
    } else {
        // The watts are spread over the whole sphere.
        4.0 * std::f64::consts::PI
    };
    light.intensity = (json.get("intensity").number_or(1.0)? / divisor).clamp(0.0, 1e30) as f32;
    if light.shape == LightShape::Spot {
        let spot = json.get("spot");
        let outer = spot.get("outerConeAngle").number_or(45f64.to_radians())?;
        let inner = spot.get("innerConeAngle").number_or(0.0)?;
        light.cone = (2.0 * outer).clamp(0.01f64.to_radians(), 180f64.to_radians());
        light.softness = (1.0 - 2.0 * inner / light.cone).clamp(0.0, 1.0);
    }
    if let Some(range) = json.find("range") {
        file.omissions.leave_out(range, "the ranges of lights");
    }
    Ok(NodeSpec::from(light).name(json.name_or("Light")))
}
