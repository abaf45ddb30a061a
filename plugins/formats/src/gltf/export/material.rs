//! Writes a [`Look`] as a metallic-roughness material, with the extensions that it needs.

use maquette::{
    ExportMaterial,
    basic::{Material, Volume},
    prelude::*,
};
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use super::{texture, writer::Writer};
use crate::{
    gltf::{CLEARCOAT, EMISSIVE_STRENGTH, IOR, SHEEN, SPECULAR, TRANSMISSION, VOLUME},
    look::{Channel, Look, Slot, Target, TextureMap, Wrap},
    losses::is_on,
};

/// What glTF's materials can hold.
pub(super) fn target(size: u32) -> Target {
    use {Channel::*, Slot::*};
    let takes = |map: &TextureMap, _, wanted| {
        map.channel == wanted
            && map.picture.extension().is_some()
            && ![map.picture.wrap_u, map.picture.wrap_v].contains(&Wrap::Border)
    };
    let packings: &[&[_]] = &[
        &[(Color, All), (Opacity, Alpha)],
        &[(Roughness, Green), (Metallic, Blue)],
        &[(Emission, All)],
        &[(Normal, All)],
        &[(Occlusion, Red)],
        &[(Specular, Alpha)],
        &[(Transmission, Red)],
        &[(Coat, Red)],
        &[(CoatRoughness, Green)],
        &[(SheenColor, All)],
        &[(SheenRoughness, Alpha)],
    ];
    Target {
        packings,
        takes,
        holds,
        has_uv_sets: true,
        heeds_profiles: false,
        glass_has_base_color: true,
        size,
    }
}

/// Whether the plain value of that name is written.
fn holds(material: &ExportMaterial, name: &str) -> bool {
    match name {
        "color" | "roughness" | "metallic" | "emission" | "opacity" | "cutout" | "specular"
        | "ior" | "vertex_colors" | "vertex_alpha" | "occlusion_strength" | "transmission"
        | "transmission_color" | "thin_walled" | "coat" | "coat_roughness" | "sheen"
        | "sheen_color" | "sheen_roughness" => true,
        "volume" | "volume_density" | "volume_extinction" | "volume_color" => {
            let values = &material.values;
            is_on(material, "transmission", values.transmission)
                && !values.thin_walled
                && only_absorbs(values)
        }
        _ => false,
    }
}

/// Whether there is a medium behind the surface that scatters nothing, which is the only kind that glTF has.
fn only_absorbs(values: &Material) -> bool {
    values.volume == Volume::WithSurface && values.volume_color.to_vec3() == Vec3::ZERO
}

/// What a material's JSON needs to know of the mesh that has it.
pub(super) struct Usage<'a> {
    pub mesh: &'a PolyMesh,
    pub uv_sets: &'a [&'a str],
    /// Whether the alpha of its vertex colours is opacity.
    pub has_vertex_alpha: bool,
}

/// Writes each distinct material once.
#[derive(Default)]
pub(super) struct Materials {
    /// For each look, how thick its glass is. The first mesh decides, so that all can share the material.
    thicknesses: FxHashMap<usize, f64>,
}

impl Materials {
    /// The index of the material for the look that is at `place` in `looks`.
    pub(super) fn index(
        &mut self,
        writer: &mut Writer,
        looks: &[Look],
        place: usize,
        usage: &Usage,
    ) -> Result<usize> {
        let look = &looks[place];
        let values = &look.values;
        let mut json = factors(look, usage.has_vertex_alpha);
        if values.transmission > 0.0 && !values.thin_walled {
            let thickness = self
                .thicknesses
                .entry(place)
                .or_insert_with(|| thickness(usage.mesh));
            json["extensions"][VOLUME] = volume(values, *thickness);
            // The boundary of a volume always has two sides, and is not to say so.
            json["doubleSided"] = false.into();
        }
        for (&slot, map) in &look.maps {
            let info = texture::info(writer, &map.picture, slot, usage.uv_sets)?;
            attach(&mut json, slot, info, look);
        }
        for name in [
            CLEARCOAT,
            EMISSIVE_STRENGTH,
            IOR,
            SHEEN,
            SPECULAR,
            TRANSMISSION,
            VOLUME,
        ] {
            if json
                .get("extensions")
                .is_some_and(|all| all.get(name).is_some())
            {
                writer.extensions.insert(name);
            }
        }
        Ok(writer.share("materials", json))
    }
}

/// Gives our default material to the triangles that have none. glTF's own is a white metal with one side.
pub(super) fn assign_default(writer: &mut Writer) {
    let index = writer.list("materials").len();
    let mut is_used = false;
    for mesh in writer.list("meshes") {
        for primitive in mesh["primitives"].as_array_mut().into_iter().flatten() {
            if primitive.get("mode").is_none() && primitive.get("material").is_none() {
                primitive["material"] = index.into();
                is_used = true;
            }
        }
    }
    if is_used {
        writer.push("materials", factors(&Look::new("Default"), false));
    }
}

/// The index of a material for points and lines that makes the alpha of their colours count.
pub(super) fn blended(writer: &mut Writer) -> usize {
    writer.share(
        "materials",
        json!({"name": "Blended", "alphaMode": "BLEND"}),
    )
}

/// The plain values of a material, with the extensions that they need.
fn factors(look: &Look, has_vertex_alpha: bool) -> Json {
    let values = &look.values;
    let mut json = json!({
        "name": look.name,
        "doubleSided": true,
        "pbrMetallicRoughness": {
            "baseColorFactor": values.color.to_vec3().extend(values.opacity).to_array(),
            "metallicFactor": values.metallic,
            "roughnessFactor": values.roughness,
        },
    });
    let emission = values.emission.to_vec3();
    let strength = emission.max_element().max(1.0);
    if emission != Vec3::ZERO {
        json["emissiveFactor"] = json!((emission / strength).to_array());
    }
    if strength != 1.0 {
        json["extensions"][EMISSIVE_STRENGTH]["emissiveStrength"] = strength.into();
    }
    if values.specular != 1.0 {
        json["extensions"][SPECULAR]["specularFactor"] = values.specular.into();
    }
    if values.ior != 1.5 {
        json["extensions"][IOR]["ior"] = values.ior.into();
    }
    if values.transmission > 0.0 {
        json["extensions"][TRANSMISSION]["transmissionFactor"] = values.transmission.into();
    }
    if values.coat > 0.0 {
        json["extensions"][CLEARCOAT] = json!({
            "clearcoatFactor": values.coat,
            "clearcoatRoughnessFactor": values.coat_roughness,
        });
    }
    if values.sheen > 0.0 {
        json["extensions"][SHEEN] = json!({
            "sheenColorFactor": (values.sheen_color.to_vec3() * values.sheen).to_array(),
            "sheenRoughnessFactor": values.sheen_roughness,
        });
    }
    if values.cutout > 0.0 {
        json["alphaMode"] = "MASK".into();
        json["alphaCutoff"] = values.cutout.into();
    } else if values.opacity < 1.0 || look.maps.contains_key(&Slot::Opacity) || has_vertex_alpha {
        json["alphaMode"] = "BLEND".into();
    }
    json
}

/// A guess at how far light goes through a mesh, for readers that trace no rays. Zero would mean a thin wall.
fn thickness(mesh: &PolyMesh) -> f64 {
    let size = mesh.bounds().size();
    size.min_element().max(1e-3 * size.max_element()).max(1e-9)
}

/// The `KHR_materials_volume` of solid glass.
fn volume(values: &Material, thickness: f64) -> Json {
    let mut json = json!({"thicknessFactor": thickness});
    if only_absorbs(values) && values.volume_density > 0.0 {
        // By Beer's law, e^(−extinction) is left after one mean free path.
        let left = (-values.volume_extinction.to_vec3()).map(f32::exp);
        json["attenuationColor"] = json!(left.to_array());
        json["attenuationDistance"] = values.volume_density.recip().min(f32::MAX).into();
    }
    json
}

/// Puts the `textureInfo` of a slot in its place in a material.
fn attach(material: &mut Json, slot: Slot, mut info: Json, look: &Look) {
    let place = match slot {
        Slot::Color | Slot::Opacity | Slot::TransmissionColor => {
            &mut material["pbrMetallicRoughness"]["baseColorTexture"]
        }
        Slot::Roughness | Slot::Metallic => {
            &mut material["pbrMetallicRoughness"]["metallicRoughnessTexture"]
        }
        Slot::Emission => &mut material["emissiveTexture"],
        Slot::Normal => {
            info["scale"] = look.normal_strength.into();
            if look.values.coat > 0.0 {
                // A coat follows the bumps here, but in glTF it is smooth unless it has the map too.
                material["extensions"][CLEARCOAT]["clearcoatNormalTexture"] = info.clone();
            }
            &mut material["normalTexture"]
        }
        Slot::Occlusion => {
            info["strength"] = look.values.occlusion_strength.into();
            &mut material["occlusionTexture"]
        }
        Slot::Specular => &mut material["extensions"][SPECULAR]["specularTexture"],
        Slot::Transmission => &mut material["extensions"][TRANSMISSION]["transmissionTexture"],
        Slot::Coat => &mut material["extensions"][CLEARCOAT]["clearcoatTexture"],
        Slot::CoatRoughness => &mut material["extensions"][CLEARCOAT]["clearcoatRoughnessTexture"],
        Slot::SheenColor => &mut material["extensions"][SHEEN]["sheenColorTexture"],
        Slot::SheenRoughness => &mut material["extensions"][SHEEN]["sheenRoughnessTexture"],
    };
    *place = info;
}
