//! Reads a material, with its extensions and textures, as a [`Look`].

use maquette::{
    basic::{Material, Volume},
    prelude::*,
};

use super::{
    SPECULAR_GLOSSINESS, UNLIT,
    json::Json,
    reflection::{self, SpecularMaps},
    texture::Textures,
};
use crate::{
    gltf::{CLEARCOAT, EMISSIVE_STRENGTH, SHEEN, TRANSMISSION, VOLUME},
    look::{Channel, Look, Slot, TextureMap},
};

/// Far above any real value, and far enough below the largest `f32` to be multiplied.
pub(super) const HUGE: f64 = 1e30;

/// A material that is read, and not yet inserted.
pub(super) struct Draft {
    pub look: Look,
    pub specular_maps: SpecularMaps,
    /// Whether the alpha of its base colour counts.
    pub has_alpha: bool,
    pub is_unlit: bool,
}

pub(super) struct MaterialReader<'a, 'r> {
    textures: &'r Textures<'a, 'r>,
    json: &'r Json<'a>,
    look: Look,
}

impl<'a, 'r> MaterialReader<'a, 'r> {
    pub(super) fn read(textures: &'r Textures<'a, 'r>, json: &'r Json<'a>) -> Result<Draft> {
        let mut reader = Self {
            textures,
            json,
            look: Look::new(json.name_or("Material")),
        };
        // Every surface has two sides here.
        json.ignore(&["doubleSided"]);
        let pbr = json.get("pbrMetallicRoughness");
        let mut specular_maps = SpecularMaps::default();
        let unlit = json.extension(UNLIT);
        let has_alpha;
        if let Some(unlit) = &unlit {
            has_alpha = reader.read_base(&pbr, "baseColorFactor", "baseColorTexture")?;
            reader.make_unlit(unlit, &pbr);
        } else if let Some(extension) = json.extension(SPECULAR_GLOSSINESS) {
            // It is there for readers that lack the extension.
            pbr.accept();
            has_alpha = reader.read_base(&extension, "diffuseFactor", "diffuseTexture")?;
            reader.read_details()?;
            specular_maps = reflection::read_glossy(&extension, textures, &mut reader.look)?;
        } else {
            has_alpha = reader.read_base(&pbr, "baseColorFactor", "baseColorTexture")?;
            reader.read_finish(&pbr)?;
            reader.read_details()?;
            reader.read_coat()?;
            reader.read_sheen()?;
            reader.read_glass()?;
            specular_maps.color = reflection::read(json, textures, &mut reader.look)?;
        }
        Ok(Draft {
            look: reader.look,
            specular_maps,
            has_alpha,
            is_unlit: unlit.is_some(),
        })
    }

    /// The extension `name`, which is null if it is absent.
    fn extension(&self, name: &str) -> Json<'a> {
        self.json.get("extensions").get(name)
    }

    /// Gives a slot a channel of the texture `key`, if there is one.
    fn read_map(&mut self, slot: Slot, owner: &Json<'a>, key: &str, channel: Channel) {
        if let Some(picture) = self.textures.picture(owner, key) {
            self.look.maps.insert(slot, TextureMap { picture, channel });
        }
    }

    /// Reads the base colour and the opacity. Returns whether alpha counts.
    fn read_base(&mut self, owner: &Json<'a>, factor: &str, texture: &str) -> Result<bool> {
        let [r, g, b, alpha] = owner.get(factor).color_or(1.0, 1.0)?;
        self.look.values.color = Color::rgb(r, g, b);
        self.read_map(Slot::Color, owner, texture, Channel::All);

        let modes = ["OPAQUE", "MASK", "BLEND"];
        let mode = self.json.get("alphaMode").choice_or_first(&modes);
        let cutoff = self.json.get("alphaCutoff").clamped_or(0.5, 0.0..=HUGE)?;
        match mode {
            "BLEND" => {}
            "MASK" if cutoff > 1.0 => {
                // No alpha reaches it.
                self.look.values.cutout = 1.0;
                self.look.values.opacity = 0.0;
                return Ok(false);
            }
            "MASK" if cutoff > 0.0 => self.look.values.cutout = cutoff as f32,
            _ => return Ok(false),
        }
        self.look.values.opacity = alpha;
        self.read_map(Slot::Opacity, owner, texture, Channel::Alpha);
        Ok(true)
    }

    /// A black surface that glows in the base colour looks the same in any light.
    fn make_unlit(&mut self, unlit: &Json, pbr: &Json) {
        unlit.accept();
        unlit.note("unlit materials glow in their colour, and so light what is near them");
        // These are there for readers that lack the extension.
        pbr.ignore(&["metallicFactor", "roughnessFactor"]);
        self.json.ignore(&["emissiveFactor"]);
        let values = &mut self.look.values;
        values.emission = std::mem::replace(&mut values.color, Color::BLACK);
        values.specular = 0.0;
        values.roughness = 1.0;
        if let Some(map) = self.look.maps.remove(&Slot::Color) {
            self.look.maps.insert(Slot::Emission, map);
        }
    }

    fn read_finish(&mut self, pbr: &Json<'a>) -> Result<()> {
        self.look.values.roughness = pbr.get("roughnessFactor").share_or(1.0)?;
        self.look.values.metallic = pbr.get("metallicFactor").share_or(1.0)?;
        let texture = "metallicRoughnessTexture";
        self.read_map(Slot::Roughness, pbr, texture, Channel::Green);
        self.read_map(Slot::Metallic, pbr, texture, Channel::Blue);
        Ok(())
    }

    /// Reads emission, normals and occlusion, which both workflows have.
    fn read_details(&mut self) -> Result<()> {
        let json = self.json;
        let strength = self.extension(EMISSIVE_STRENGTH).get("emissiveStrength");
        let strength = strength.clamped_or(1.0, 0.0..=HUGE)? as f32;
        let emission = Vec3::from(json.get("emissiveFactor").color_or(0.0, 1.0)?);
        self.look.values.emission = (emission * strength).into();
        self.read_map(Slot::Emission, json, "emissiveTexture", Channel::All);

        self.look.normal_strength = json.get("normalTexture").get("scale").number_or(1.0)? as f32;
        self.read_map(Slot::Normal, json, "normalTexture", Channel::All);

        let occlusion = json.get("occlusionTexture");
        self.look.values.occlusion_strength = occlusion.get("strength").share_or(1.0)?;
        self.read_map(Slot::Occlusion, json, "occlusionTexture", Channel::Red);
        Ok(())
    }

    fn read_coat(&mut self) -> Result<()> {
        let coat = self.extension(CLEARCOAT);
        let weight = coat.get("clearcoatFactor").share_or(0.0)?;
        let roughness = coat.get("clearcoatRoughnessFactor").share_or(0.0)?;
        // A coat has the normals of the surface below it here.
        let normals = coat.get("clearcoatNormalTexture");
        if normals.is_same_as(&self.json.get("normalTexture")) {
            normals.accept();
        }
        if weight > 0.0 {
            self.look.values.coat = weight;
            self.look.values.coat_roughness = roughness;
            self.read_map(Slot::Coat, &coat, "clearcoatTexture", Channel::Red);
            let texture = "clearcoatRoughnessTexture";
            self.read_map(Slot::CoatRoughness, &coat, texture, Channel::Green);
        }
        Ok(())
    }

    fn read_sheen(&mut self) -> Result<()> {
        let sheen = self.extension(SHEEN);
        let color = Vec3::from(sheen.get("sheenColorFactor").color_or(0.0, 1.0)?);
        let roughness = sheen.get("sheenRoughnessFactor").share_or(0.0)?;
        if color != Vec3::ZERO {
            self.look.values.sheen = 1.0;
            self.look.values.sheen_color = color.into();
            self.look.values.sheen_roughness = roughness;
            self.read_map(Slot::SheenColor, &sheen, "sheenColorTexture", Channel::All);
            let texture = "sheenRoughnessTexture";
            self.read_map(Slot::SheenRoughness, &sheen, texture, Channel::Alpha);
        }
        Ok(())
    }

    /// Glass has the base colour. It is a thin wall unless its volume has a thickness.
    fn read_glass(&mut self) -> Result<()> {
        let glass = self.extension(TRANSMISSION);
        let volume = self.extension(VOLUME);
        let transmission = glass.get("transmissionFactor").share_or(0.0)?;
        let thickness = volume.get("thicknessFactor").clamped_or(0.0, 0.0..=HUGE)?;
        let absorption = absorption(&volume)?;
        if transmission == 0.0 {
            return Ok(());
        }
        let values = &mut self.look.values;
        values.transmission = transmission;
        values.transmission_color = values.color;
        values.thin_walled = thickness == 0.0;
        if thickness > 0.0 && absorption != Vec3::ZERO {
            fill_with(absorption, values);
        }
        if let Some(map) = self.look.maps.get(&Slot::Color).cloned() {
            self.look.maps.insert(Slot::TransmissionColor, map);
        }
        let texture = "transmissionTexture";
        self.read_map(Slot::Transmission, &glass, texture, Channel::Red);
        Ok(())
    }
}

/// The absorption coefficient of a volume, for each metre, by Beer's law.
fn absorption(volume: &Json) -> Result<Vec3> {
    /// Stands for black, whose logarithm is infinite.
    const DARKEST: f32 = 1e-20;
    let color = Vec3::from(volume.get("attenuationColor").color_or(1.0, 1.0)?);
    let Some(distance) = volume.find("attenuationDistance") else {
        return Ok(Vec3::ZERO);
    };
    // Some programs write the largest `f64` for the default, which is infinite.
    let Ok(distance) = distance.clamped_or(HUGE, 1e-9..=f64::MAX) else {
        distance.note("volumes without a finite attenuation distance are clear");
        return Ok(Vec3::ZERO);
    };
    Ok(color.map(|channel| -channel.max(DARKEST).ln() / distance as f32))
}

/// Puts a medium behind the surface that absorbs light and scatters none.
fn fill_with(absorption: Vec3, values: &mut Material) {
    values.volume = Volume::WithSurface;
    values.volume_density = absorption.max_element();
    values.volume_extinction = (absorption / values.volume_density).abs().into();
    values.volume_color = Color::BLACK;
}
