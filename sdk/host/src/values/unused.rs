//! Which parameters of the basic nodes have no effect at present, so that a UI can leave them out.

use maquette::{
    Description, Map, Plugin, Result, ToValue,
    basic::{Camera, CameraProjection, Light, LightShape, Material, Volume},
};

pub(super) fn hide_unused(
    type_id: &str,
    params: &Map,
    description: &mut Description,
) -> Result<()> {
    let names: Vec<String> = description
        .params()
        .iter()
        .map(|param| param.name.clone())
        .collect();
    let is_unused: Box<dyn Fn(&str) -> bool> = match type_id {
        Material::ID => Box::new(of_material(params.to_value().to()?)),
        Light::ID => Box::new(of_light(params.to_value().to()?)),
        Camera::ID => Box::new(of_camera(params.to_value().to()?)),
        _ => return Ok(()),
    };
    for name in names.iter().filter(|name| is_unused(name)) {
        description.get_mut(name)?.hidden = true;
    }
    Ok(())
}

fn of_material(material: Material) -> impl Fn(&str) -> bool {
    move |name| {
        let Some((layer, detail)) = name.split_once('_') else {
            return false;
        };
        let (weight, shader) = match layer {
            "volume" => return material.volume == Volume::None,
            "coat" => (material.coat, material.coat_shader),
            "sheen" => (material.sheen, material.sheen_shader),
            "subsurface" => (material.subsurface, material.subsurface_shader),
            "transmission" => (material.transmission, material.transmission_shader),
            _ => return name == "trace_set_exclusive" && material.trace_set.is_empty(),
        };
        detail != "shader" && weight == 0.0 && shader.0.is_none()
    }
}

fn of_light(Light { shape, .. }: Light) -> impl Fn(&str) -> bool {
    move |name| match name {
        "angle" => shape != LightShape::Distant,
        "cone" | "softness" => shape != LightShape::Spot,
        "radius" => !matches!(shape, LightShape::Point | LightShape::Spot),
        "visible" => shape == LightShape::Environment,
        "background" | "shader" | "resolution" => shape != LightShape::Environment,
        _ => false,
    }
}

fn of_camera(camera: Camera) -> impl Fn(&str) -> bool {
    move |name| match name {
        "field_of_view" => camera.projection != CameraProjection::Perspective,
        "height" => camera.projection == CameraProjection::Perspective,
        "focus_distance" => camera.aperture == 0.0,
        _ => false,
    }
}
