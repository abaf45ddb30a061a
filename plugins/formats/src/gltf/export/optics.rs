//! Writes cameras, and lights as `KHR_lights_punctual` has them.

use std::f64::consts::FRAC_PI_2;

use maquette::{
    ExportObject,
    basic::{Camera, CameraProjection, Light, LightShape, RenderSettings},
    math::Aabb,
    prelude::*,
};
use serde_json::{Value as Json, json};

use super::writer::Writer;
use crate::{
    gltf::{LIGHTS, LUMENS_PER_WATT},
    losses::{note_params, quoted},
};

/// What cameras need to know of the scene.
pub(super) struct Stage {
    /// The width of the picture over its height.
    aspect: f64,
    /// Whether the scene chooses that itself.
    has_aspect: bool,
    /// A box around all geometry, if any camera needs that.
    bounds: Aabb,
}

impl Stage {
    pub(super) fn new(objects: &[ExportObject], settings: Option<&RenderSettings>) -> Self {
        let RenderSettings { width, height, .. } = settings.cloned().unwrap_or_default();
        let mut cameras = objects.iter().filter_map(|object| object.camera.as_ref());
        let mut bounds = Aabb::EMPTY;
        if cameras.any(|camera| camera.projection != CameraProjection::Perspective) {
            for object in objects {
                bounds = bounds.union(object.geometry.clone().transformed(&object.world).bounds());
            }
        }
        Self {
            aspect: f64::from(width) / f64::from(height),
            has_aspect: settings.is_some(),
            bounds,
        }
    }

    /// A depth that leaves ample room for all that a parallel camera at `eye` sees.
    fn ample_depth(&self, camera: &Camera, eye: DVec3) -> f64 {
        let mut depth = 1000.0 * camera.height;
        if !self.bounds.is_empty() {
            for corner in self.bounds.corners() {
                depth = depth.max(2.0 * corner.distance(eye));
            }
        }
        (camera.near + depth).max(2.0 * camera.near)
    }
}

/// Returns the camera's index.
pub(super) fn camera(
    writer: &mut Writer,
    camera: &Camera,
    object: &ExportObject,
    stage: &Stage,
) -> usize {
    let place = quoted(&object.name);
    let far = Some(camera.far).filter(|&far| far > camera.near);
    let mut json = json!({"name": object.name, "type": "perspective"});
    if camera.projection == CameraProjection::Perspective {
        json["perspective"] = json!({"yfov": camera.field_of_view, "znear": camera.near});
        if let Some(far) = far {
            json["perspective"]["zfar"] = far.into();
        }
        if stage.has_aspect {
            json["perspective"]["aspectRatio"] = stage.aspect.into();
        }
    } else {
        if camera.projection != CameraProjection::Parallel {
            writer
                .omissions
                .note(&place, "an axonometric `projection` becomes a parallel one");
        }
        let half = camera.height / 2.0;
        json["type"] = "orthographic".into();
        json["orthographic"] = json!({
            "xmag": half * stage.aspect,
            "ymag": half,
            "znear": camera.near,
            "zfar": far.unwrap_or_else(|| stage.ample_depth(camera, object.world.translation)),
        });
    }
    let accounted = |name: &str| match name {
        "projection" | "field_of_view" | "height" | "near" => true,
        "far" => far.is_some(),
        "focus_distance" => camera.aperture == 0.0,
        _ => false,
    };
    note_params(camera, accounted, "cameras", &place, &writer.omissions);
    writer.push("cameras", json)
}

/// The `spot` of a light whose cone ends at the angle `outer` from its axis.
fn spot(outer: f64, softness: f64) -> Json {
    json!({
        "innerConeAngle": outer * (1.0 - softness.max(1e-4)),
        "outerConeAngle": outer.min(FRAC_PI_2),
    })
}

/// Returns the light's index, or `None` if glTF has nothing like it.
pub(super) fn light(writer: &mut Writer, light: &Light, object: &ExportObject) -> Option<usize> {
    let color = light.color.to_vec3().max(Vec3::ZERO);
    let place = quoted(&object.name);
    let brightest = color.max_element().max(1.0);
    let mut intensity = f64::from(light.intensity) * f64::from(brightest) * LUMENS_PER_WATT;
    let (kind, cone) = match light.shape {
        LightShape::Point => ("point", None),
        LightShape::Spot => ("spot", Some(spot(light.cone / 2.0, light.softness))),
        LightShape::Distant => ("directional", None),
        LightShape::Area => {
            writer
                .omissions
                .note(&place, "area lights become wide spots");
            intensity *= object.world.x_axis.cross(object.world.y_axis).length();
            ("spot", Some(spot(FRAC_PI_2, 1.0)))
        }
        _ => {
            writer.omissions.leave_out(place, "environment lights");
            return None;
        }
    };
    let accounted = |name: &str| match name {
        "shape" | "intensity" | "cone" | "softness" => true,
        "color" => color == light.color.to_vec3(),
        // Each of these has an effect only on some shapes.
        "angle" => light.shape != LightShape::Distant,
        "radius" => !matches!(light.shape, LightShape::Point | LightShape::Spot),
        "background" | "shader" | "resolution" => true,
        _ => false,
    };
    note_params(light, accounted, "lights", &place, &writer.omissions);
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
