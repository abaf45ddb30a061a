//! Cameras and lights.

use maquette::{
    basic::{Camera, CameraProjection, Light, LightShape},
    prelude::*,
};

use super::{accessor::File, json::Json};
use crate::gltf::LUMENS_PER_WATT;

pub(super) fn camera(json: &Json) -> Result<NodeSpec> {
    let (mut camera, lens) = (Camera::default(), json.get(json.get("type").text()?));
    if json.get("type").is("orthographic") {
        camera.projection = CameraProjection::Parallel;
        camera.height = (2.0 * lens.get("ymag").number_or(1.0)?.abs()).max(1e-9);
    }
    camera.field_of_view = lens
        .get("yfov")
        .number_or(camera.field_of_view)?
        .clamp(0.01f64.to_radians(), 179f64.to_radians());
    (camera.near, camera.far) = (
        lens.get("znear").number_or(camera.near)?.max(1e-9),
        lens.get("zfar").number_or(0.0)?.max(0.0),
    );
    Ok(NodeSpec::from(camera).name(json.name_or("Camera")))
}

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
    let numbers = Vec::from_iter(
        version
            .split('.')
            .map_while(|number| number.parse::<u32>().ok()),
    );
    !numbers.is_empty() && numbers[..] < [3, 4][..]
}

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
    let divisor = match (lumens_per_watt, holds_watts(file), light.shape) {
        (0.0, false, _) => LUMENS_PER_WATT,
        (0.0, true, LightShape::Distant) => 1.0,
        (0.0, true, _) => 4.0 * std::f64::consts::PI,
        (given, ..) => given,
    };
    light.intensity = (json.get("intensity").number_or(1.0)? / divisor).clamp(0.0, 1e30) as f32;
    if light.shape == LightShape::Spot {
        let outer = json
            .get("spot")
            .get("outerConeAngle")
            .number_or(45f64.to_radians())?;
        light.cone = (2.0 * outer).clamp(0.01f64.to_radians(), 180f64.to_radians());
        light.softness = (1.0
            - 2.0 * json.get("spot").get("innerConeAngle").number_or(0.0)? / light.cone)
            .clamp(0.0, 1.0);
    }
    if let Some(range) = json.find("range") {
        file.omissions.leave_out(range, "the ranges of lights");
    }
    Ok(NodeSpec::from(light).name(json.name_or("Light")))
}
