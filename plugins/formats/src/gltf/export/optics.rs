//! Writes cameras, and lights as `KHR_lights_punctual` has them.

use std::f64::consts::FRAC_PI_2;

use maquette::{
    ExportObject,
    basic::{Camera, CameraProjection, Light, LightShape},
    prelude::*,
};
use serde_json::json;

use super::writer::Writer;
use crate::gltf::{LIGHTS, LUMENS_PER_WATT};

/// Returns the camera's index.
pub(super) fn camera(writer: &mut Writer, camera: &Camera, name: &str) -> usize {
    let far = Some(camera.far).filter(|&far| far > camera.near);
    let mut json = json!({"name": name, "type": "perspective"});
    if camera.projection == CameraProjection::Perspective {
        json["perspective"] = json!({"yfov": camera.field_of_view, "znear": camera.near});
        if let Some(far) = far {
            json["perspective"]["zfar"] = far.into();
        }
    } else {
        if camera.projection != CameraProjection::Parallel {
            writer.omissions.note(
                format_args!("{name:?}"),
                "axonometric cameras become parallel ones",
            );
        }
        let half = camera.height / 2.0;
        let far = far.unwrap_or(camera.near + 1000.0 * camera.height);
        json["type"] = "orthographic".into();
        json["orthographic"] =
            json!({"xmag": half, "ymag": half, "znear": camera.near, "zfar": far});
    }
    if camera.aperture > 0.0 || camera.shutter_close > camera.shutter_open {
        writer
            .omissions
            .leave_out(format_args!("{name:?}"), "depth of field and motion blur");
    }
    writer.push("cameras", json)
}

/// The `spot` of a light whose cone ends at the angle `outer` from its axis.
fn spot(outer: f64, softness: f64) -> serde_json::Value {
    json!({
        "innerConeAngle": outer * (1.0 - softness.max(1e-4)),
        "outerConeAngle": outer.min(FRAC_PI_2),
    })
}

/// Returns the light's index, or `None` if glTF has nothing like it.
pub(super) fn light(writer: &mut Writer, light: &Light, object: &ExportObject) -> Option<usize> {
    let color = light.color.to_vec3().max(Vec3::ZERO);
    let place = format!("{:?}", object.name);
    let brightest = color.max_element().max(1.0);
    let mut intensity = f64::from(light.intensity) * f64::from(brightest) * LUMENS_PER_WATT;
    let (kind, cone) = match light.shape {
        LightShape::Point => ("point", None),
        LightShape::Spot => ("spot", Some(spot(light.cone / 2.0, light.softness))),
        LightShape::Distant => ("directional", None),
        LightShape::Area => {
            writer
                .omissions
                .note(place, "area lights become wide spots");
            intensity *= object.world.x_axis.cross(object.world.y_axis).length();
            ("spot", Some(spot(FRAC_PI_2, 1.0)))
        }
        _ => {
            writer.omissions.leave_out(place, "environment lights");
            return None;
        }
    };
    let mut json = json!({
        "name": object.name,
        "type": kind,
        "color": (color / brightest).to_array(),
        "intensity": intensity,
    });
    if let Some(cone) = cone {
        json["spot"] = cone;
    }
    writer.extensions.insert(LIGHTS);
    Some(writer.push("lights", json))
}
