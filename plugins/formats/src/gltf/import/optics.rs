//! Reads cameras, and the lights of `KHR_lights_punctual`.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI};

use maquette::{
    basic::{Camera, CameraProjection, Light, LightShape},
    prelude::*,
};

use super::{accessor::File, json::Json, material::HUGE};
use crate::gltf::LUMENS_PER_WATT;

pub(super) fn camera(json: &Json) -> Result<NodeSpec> {
    /// The least distance that a camera takes.
    const LEAST: f64 = 1e-9;
    let mut camera = Camera::default();
    let kind = json.get("type").choice(&["perspective", "orthographic"])?;
    let lens = json.get(kind);
    // The picture has a shape of its own, so its width follows from its height.
    lens.ignore(&["aspectRatio", "xmag"]);
    let height = if kind == "orthographic" {
        camera.projection = CameraProjection::Parallel;
        let ymag = lens.get("ymag").number_or(1.0)?;
        if ymag < 0.0 {
            lens.note("cameras with a negative magnification do not flip the picture");
        }
        camera.height = (2.0 * ymag.abs()).max(LEAST);
        "ymag"
    } else {
        let range = 0.01f64.to_radians()..=179f64.to_radians();
        camera.field_of_view = lens.get("yfov").clamped_or(camera.field_of_view, range)?;
        "yfov"
    };
    if lens.find(height).is_none() {
        lens.note("cameras without `yfov` or `ymag` get the default view");
    }
    camera.near = lens
        .get("znear")
        .clamped_or(camera.near, LEAST..=f64::MAX)?;
    camera.far = lens.get("zfar").clamped_or(0.0, 0.0..=f64::MAX)?;
    if camera.far > 0.0 && camera.far <= camera.near {
        camera.far = 0.0;
        lens.get("zfar").leave_out("far planes before the near one");
    }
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
    light.shape = match json.get("type").choice(&["point", "spot", "directional"])? {
        "point" => LightShape::Point,
        "spot" => LightShape::Spot,
        _ => LightShape::Distant,
    };
    if light.shape == LightShape::Distant {
        // A punctual light has no size, so its shadows are hard.
        light.angle = 0.0;
    }
    light.color = Vec3::from(json.get("color").color_or(1.0, HUGE)?).into();
    let divisor = if lumens_per_watt != 0.0 {
        lumens_per_watt
    } else if !holds_watts(file) {
        LUMENS_PER_WATT
    } else if light.shape == LightShape::Distant {
        1.0
    } else {
        // The watts are spread over the whole sphere.
        4.0 * PI
    };
    let intensity = json.get("intensity").clamped_or(1.0, 0.0..=HUGE)?;
    light.intensity = (intensity / divisor).min(HUGE) as f32;
    if light.shape == LightShape::Spot {
        let spot = json.get("spot");
        let range = 0.005f64.to_radians()..=FRAC_PI_2;
        let outer = spot.get("outerConeAngle").clamped_or(FRAC_PI_4, range)?;
        let inner = spot.get("innerConeAngle").clamped_or(0.0, 0.0..=outer)?;
        light.cone = 2.0 * outer;
        light.softness = 1.0 - inner / outer;
    }
    if let Some(range) = json.find("range") {
        range.leave_out("the ranges of lights");
    }
    Ok(NodeSpec::from(light).name(json.name_or("Light")))
}
