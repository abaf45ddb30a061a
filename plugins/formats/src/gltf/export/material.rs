use maquette::{basic::Material, prelude::*};
use serde_json::{Value as Json, json};

use super::writer::Writer;
use crate::{
    gltf::{
        CLEARCOAT, EMISSIVE_STRENGTH, IOR, SHEEN, SPECULAR, TEXTURE_TRANSFORM, TRANSMISSION, WRAPS,
    },
    look::{Channel, Look, Picture, Slot, Target, Wrap},
};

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

/// The bytes of each image that was written, in order.
#[derive(Default)]
pub(super) struct Materials(Vec<Buffer<u8>>);

impl Materials {
    /// The index of the material for a look, on a mesh with these sets of UVs.
    pub(super) fn index(
        &mut self,
        writer: &mut Writer,
        look: &Look,
        uv_sets: &[&str],
    ) -> Result<usize> {
        let Material {
            color,
            roughness,
            metallic,
            specular,
            emission,
            opacity,
            cutout,
            ..
        } = look.values;
        // glTF's glass has the base colour.
        let color = color.lerp(look.values.transmission_color, look.values.transmission);
        let base = color
            .to_vec3()
            .clamp(Vec3::ZERO, Vec3::ONE)
            .extend(opacity)
            .to_array();
        let mut json = json!({
            "name": look.name, "doubleSided": true,
            "pbrMetallicRoughness": {"baseColorFactor": base, "metallicFactor": metallic, "roughnessFactor": roughness},
        });
        let (emission, strength) = (
            emission.to_vec3().max(Vec3::ZERO),
            emission.to_vec3().max_element().max(1.0),
        );
        if emission != Vec3::ZERO {
            json["emissiveFactor"] = json!((emission / strength).to_array());
        }
        let Material {
            ior,
            transmission,
            coat,
            coat_roughness,
            sheen,
            sheen_roughness,
            ..
        } = look.values;
        let sheen_color = (look.values.surface().sheen_color.to_vec3() * sheen).to_array();
        for (name, is_used, values) in [
            (
                EMISSIVE_STRENGTH,
                strength != 1.0,
                json!({"emissiveStrength": strength}),
            ),
            (
                SPECULAR,
                specular != 1.0,
                json!({"specularFactor": specular}),
            ),
            (IOR, ior != 1.5, json!({"ior": ior})),
            (
                TRANSMISSION,
                transmission > 0.0,
                json!({"transmissionFactor": transmission}),
            ),
            (
                CLEARCOAT,
                coat > 0.0,
                json!({"clearcoatFactor": coat, "clearcoatRoughnessFactor": coat_roughness}),
            ),
            (
                SHEEN,
                sheen > 0.0,
                json!({"sheenColorFactor": sheen_color, "sheenRoughnessFactor": sheen_roughness}),
            ),
        ] {
            if is_used {
                json["extensions"][name] = values;
                writer.extensions.insert(name);
            }
        }
        if cutout > 0.0 {
            (json["alphaMode"], json["alphaCutoff"]) = ("MASK".into(), cutout.into());
        } else if opacity < 1.0 || look.maps.contains_key(&Slot::Opacity) {
            json["alphaMode"] = "BLEND".into();
        }
        for (&slot, (picture, _)) in &look.maps {
            let mut info = self.texture(writer, picture, slot, uv_sets)?;
            match slot {
                Slot::Color | Slot::Opacity => {
                    json["pbrMetallicRoughness"]["baseColorTexture"] = info
                }
                Slot::Roughness | Slot::Metallic => {
                    json["pbrMetallicRoughness"]["metallicRoughnessTexture"] = info
                }
                Slot::Emission => json["emissiveTexture"] = info,
                Slot::Normal => {
                    info["scale"] = look.strength.into();
                    json["normalTexture"] = info;
                }
            }
        }
        Ok(writer.share("materials", json))
    }

    fn texture(
        &mut self,
        writer: &mut Writer,
        picture: &Picture,
        slot: Slot,
        uv_sets: &[&str],
    ) -> Result<Json> {
        let source = self
            .0
            .iter()
            .position(|known| *known == picture.data)
            .unwrap_or(self.0.len());
        if source == self.0.len() {
            writer.image(
                &picture.data,
                slot.name(),
                picture.extension().unwrap_or_default(),
            )?;
            self.0.push(picture.data.clone());
        }
        let code = |wrap| {
            WRAPS
                .iter()
                .find(|known| known.1 == wrap)
                .map(|known| known.0)
        };
        let sampler = writer.share(
            "samplers",
            json!({"wrapS": code(picture.wrap_u), "wrapT": code(picture.wrap_v)}),
        );
        let mut info = json!({"index": writer.share("textures", json!({"source": source, "sampler": sampler}))});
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
