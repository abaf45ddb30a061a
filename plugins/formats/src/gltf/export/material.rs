//! Writes a [`Look`] as a metallic-roughness material, with its textures, samplers and images.

use maquette::{basic::Material, prelude::*};
use serde_json::{Value as Json, json};

use super::writer::Writer;
use crate::{
    gltf::{
        CLEARCOAT, EMISSIVE_STRENGTH, IOR, SHEEN, SPECULAR, TEXTURE_TRANSFORM, TRANSMISSION, codes,
    },
    look::{Channel, Look, Picture, Slot, Target, Wrap},
};

/// What glTF's materials can hold.
pub(super) fn target(size: u32) -> Target {
    use {Channel::*, Slot::*};
    let takes = |picture: &Picture, channel, wanted| {
        channel == wanted
            && picture.extension().is_some()
            && ![picture.wrap_u, picture.wrap_v].contains(&Wrap::Border)
    };
    let packings: &[&[_]] = &[
        &[(Color, All), (Opacity, Alpha)],
        &[(Roughness, Green), (Metallic, Blue)],
        &[(Emission, All)],
        &[(Normal, All)],
    ];
    Target {
        packings,
        takes,
        has_uv_sets: true,
        layers: &["ior", "transmission", "transmission_color", "coat", "sheen"],
        size,
    }
}

/// Writes each distinct material and image once.
#[derive(Default)]
pub(super) struct Materials {
    /// The bytes of each image that was written, in order.
    images: Vec<Buffer<u8>>,
}

/// The plain values of a material, with the extensions that they need.
fn factors(writer: &mut Writer, look: &Look) -> Json {
    let values = &look.values;
    // glTF's glass has the base colour.
    let color = values
        .color
        .lerp(values.transmission_color, values.transmission);
    let base = color
        .to_vec3()
        .clamp(Vec3::ZERO, Vec3::ONE)
        .extend(values.opacity);
    let mut json = json!({
        "name": look.name,
        "doubleSided": true,
        "pbrMetallicRoughness": {
            "baseColorFactor": base.to_array(),
            "metallicFactor": values.metallic,
            "roughnessFactor": values.roughness,
        },
    });
    let emission = values.emission.to_vec3().max(Vec3::ZERO);
    let strength = values.emission.to_vec3().max_element().max(1.0);
    if emission != Vec3::ZERO {
        json["emissiveFactor"] = json!((emission / strength).to_array());
    }
    for (name, extension) in extensions(values, strength) {
        json["extensions"][name] = extension;
        writer.extensions.insert(name);
    }
    if values.cutout > 0.0 {
        json["alphaMode"] = "MASK".into();
        json["alphaCutoff"] = values.cutout.into();
    } else if values.opacity < 1.0 || look.maps.contains_key(&Slot::Opacity) {
        json["alphaMode"] = "BLEND".into();
    }
    json
}

/// The name and the contents of each extension whose values are not glTF's defaults.
fn extensions(values: &Material, emissive_strength: f32) -> Vec<(&'static str, Json)> {
    let mut used = Vec::new();
    if emissive_strength != 1.0 {
        used.push((
            EMISSIVE_STRENGTH,
            json!({"emissiveStrength": emissive_strength}),
        ));
    }
    if values.specular != 1.0 {
        used.push((SPECULAR, json!({"specularFactor": values.specular})));
    }
    if values.ior != 1.5 {
        used.push((IOR, json!({"ior": values.ior})));
    }
    if values.transmission > 0.0 {
        used.push((
            TRANSMISSION,
            json!({"transmissionFactor": values.transmission}),
        ));
    }
    if values.coat > 0.0 {
        let coat = json!({
            "clearcoatFactor": values.coat,
            "clearcoatRoughnessFactor": values.coat_roughness,
        });
        used.push((CLEARCOAT, coat));
    }
    if values.sheen > 0.0 {
        let color = values.surface().sheen_color.to_vec3() * values.sheen;
        let sheen = json!({
            "sheenColorFactor": color.to_array(),
            "sheenRoughnessFactor": values.sheen_roughness,
        });
        used.push((SHEEN, sheen));
    }
    used
}

impl Materials {
    /// The index of the material for a look, on a mesh with these sets of UVs.
    pub(super) fn index(
        &mut self,
        writer: &mut Writer,
        look: &Look,
        uv_sets: &[&str],
    ) -> Result<usize> {
        let mut json = factors(writer, look);
        for (&slot, map) in &look.maps {
            let mut info = self.texture(writer, &map.picture, slot, uv_sets)?;
            match slot {
                Slot::Color | Slot::Opacity => {
                    json["pbrMetallicRoughness"]["baseColorTexture"] = info;
                }
                Slot::Roughness | Slot::Metallic => {
                    json["pbrMetallicRoughness"]["metallicRoughnessTexture"] = info;
                }
                Slot::Emission => json["emissiveTexture"] = info,
                Slot::Normal => {
                    info["scale"] = look.normal_strength.into();
                    json["normalTexture"] = info;
                }
                _ => {}
            }
        }
        Ok(writer.share("materials", json))
    }

    /// The index of a picture's image, which is written the first time.
    fn image(&mut self, writer: &mut Writer, picture: &Picture, slot: Slot) -> Result<usize> {
        if let Some(index) = self.images.iter().position(|known| *known == picture.data) {
            return Ok(index);
        }
        let extension = picture.extension().unwrap_or_default();
        writer.image(&picture.data, slot.name(), extension)?;
        self.images.push(picture.data.clone());
        Ok(self.images.len() - 1)
    }

    /// The `textureInfo` of a picture.
    fn texture(
        &mut self,
        writer: &mut Writer,
        picture: &Picture,
        slot: Slot,
        uv_sets: &[&str],
    ) -> Result<Json> {
        let source = self.image(writer, picture, slot)?;
        let sampler = json!({
            "wrapS": codes::of_wrap(picture.wrap_u),
            "wrapT": codes::of_wrap(picture.wrap_v),
        });
        let sampler = writer.share("samplers", sampler);
        let texture = writer.share("textures", json!({"source": source, "sampler": sampler}));
        let mut info = json!({"index": texture});
        if let Some(set @ 1..) = uv_sets.iter().position(|&name| name == picture.uv_set) {
            info["texCoord"] = set.into();
        }
        let Picture {
            tiles_u,
            tiles_v,
            rotation,
            offset_u,
            offset_v,
            ..
        } = *picture;
        if [tiles_u, tiles_v, rotation, offset_u, offset_v] != [1.0, 1.0, 0.0, 0.0, 0.0] {
            // In glTF, V runs down from the top.
            let offset = [
                offset_u - tiles_v * rotation.sin(),
                1.0 - offset_v - tiles_v * rotation.cos(),
            ];
            info["extensions"][TEXTURE_TRANSFORM] =
                json!({"offset": offset, "rotation": rotation, "scale": [tiles_u, tiles_v]});
            writer.extensions.insert(TEXTURE_TRANSFORM);
        }
        Ok(info)
    }
}
