//! A [`Look`] is a material as files have it: plain values, each of which a picture may multiply.
//!
//! Importers give looks to an [`Inserter`], and exporters get them from an [`Extractor`]. Nothing here knows
//! a particular format.

mod bake;
mod extract;
mod insert;
mod layout;
mod pack;

use std::collections::BTreeMap;

pub(crate) use extract::{Extractor, Target};
pub(crate) use insert::Inserter;
use maquette::{basic::Material, prelude::*};

// The ids of the standard shaders that a look is made of.
const BUMP: &str = "org.maquette.bump";
const IMAGE: &str = "org.maquette.image";
const CHANNEL: &str = "org.maquette.channel";
const NORMAL_MAP: &str = "org.maquette.normal-map";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Look {
    pub name: String,
    /// Its shader slots are empty.
    pub values: Material,
    pub maps: BTreeMap<Slot, TextureMap>,
    /// Scales the slopes of the normal map.
    pub normal_strength: f32,
    pub bump: Option<Bump>,
}

/// A picture, and the channel of it that a slot reads.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextureMap {
    pub picture: Picture,
    pub channel: Channel,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bump {
    pub picture: Picture,
    /// How far white is above black.
    pub height: f32,
}

/// A value of a material that a picture can vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Slot {
    Color,
    Roughness,
    Metallic,
    Emission,
    Opacity,
    Normal,
    Occlusion,
    Specular,
    Transmission,
    TransmissionColor,
    Coat,
    CoatRoughness,
    SheenColor,
    SheenRoughness,
}

/// The choices of the channel shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
pub(crate) enum Channel {
    #[default]
    All,
    Red,
    Green,
    Blue,
    Alpha,
}

/// The choices of the image shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
pub(crate) enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
    Border,
}

/// The parameters of the image shader that say which picture it is, and where.
#[derive(Clone, Debug, PartialEq, Param)]
pub(crate) struct Picture {
    pub file: FilePath,
    pub data: Buffer<u8>,
    pub wrap_u: Wrap,
    pub wrap_v: Wrap,
    #[param(default = "uv")]
    pub uv_set: String,
    #[param(default = 1.0)]
    pub tiles_u: f32,
    #[param(default = 1.0)]
    pub tiles_v: f32,
    pub rotation: f32,
    pub offset_u: f32,
    pub offset_v: f32,
    pub nearest: bool,
    pub ignore_profile: bool,
}

impl Look {
    pub(crate) fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            values: Material::default(),
            maps: BTreeMap::new(),
            normal_strength: 1.0,
            bump: None,
        }
    }

    /// The plain value of a slot, which its picture multiplies.
    fn factor(&self, slot: Slot) -> Color {
        match slot {
            Slot::Color => self.values.color,
            Slot::Roughness => Color::gray(self.values.roughness),
            Slot::Metallic => Color::gray(self.values.metallic),
            Slot::Emission => self.values.emission,
            Slot::Opacity => Color::gray(self.values.opacity),
            Slot::Normal | Slot::Occlusion => Color::WHITE,
            Slot::Specular => Color::gray(self.values.specular),
            Slot::Transmission => Color::gray(self.values.transmission),
            Slot::TransmissionColor => self.values.transmission_color,
            Slot::Coat => Color::gray(self.values.coat),
            Slot::CoatRoughness => Color::gray(self.values.coat_roughness),
            Slot::SheenColor => self.values.sheen_color,
            Slot::SheenRoughness => Color::gray(self.values.sheen_roughness),
        }
    }

    fn set_factor(&mut self, slot: Slot, factor: Vec3) {
        match slot {
            Slot::Color => self.values.color = factor.into(),
            Slot::Roughness => self.values.roughness = brightness(factor),
            Slot::Metallic => self.values.metallic = brightness(factor),
            Slot::Emission => self.values.emission = factor.into(),
            Slot::Opacity => self.values.opacity = brightness(factor),
            Slot::Normal | Slot::Occlusion => {}
            Slot::Specular => self.values.specular = brightness(factor),
            Slot::Transmission => self.values.transmission = brightness(factor),
            Slot::TransmissionColor => self.values.transmission_color = factor.into(),
            Slot::Coat => self.values.coat = brightness(factor),
            Slot::CoatRoughness => self.values.coat_roughness = brightness(factor),
            Slot::SheenColor => self.values.sheen_color = factor.into(),
            Slot::SheenRoughness => self.values.sheen_roughness = brightness(factor),
        }
    }
}

/// The brightness, from 0 to 1, and exact for a grey.
fn brightness(color: Vec3) -> f32 {
    let is_gray = color == Vec3::splat(color.x);
    let level = if is_gray {
        color.x
    } else {
        Color::from(color).luminance()
    };
    level.clamp(0.0, 1.0)
}

impl Slot {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Color => "color",
            Self::Roughness => "roughness",
            Self::Metallic => "metallic",
            Self::Emission => "emission",
            Self::Opacity => "opacity",
            Self::Normal => "normal",
            Self::Occlusion => "occlusion",
            Self::Specular => "specular",
            Self::Transmission => "transmission",
            Self::TransmissionColor => "transmission_color",
            Self::Coat => "coat",
            Self::CoatRoughness => "coat_roughness",
            Self::SheenColor => "sheen_color",
            Self::SheenRoughness => "sheen_roughness",
        }
    }

    /// Whether its pictures hold colours, and not plain numbers.
    fn is_color(self) -> bool {
        matches!(
            self,
            Self::Color | Self::Emission | Self::TransmissionColor | Self::SheenColor
        )
    }
}

impl Picture {
    /// The extension for its bytes, if they are PNG or JPEG.
    pub(crate) fn extension(&self) -> Option<&'static str> {
        if self.data.starts_with(b"\x89PNG") {
            Some("png")
        } else if self.data.starts_with(b"\xFF\xD8\xFF") {
            Some("jpg")
        } else {
            None
        }
    }
}

pub(crate) struct MaterialFaces {
    pub material: Link,
    /// In rising order.
    pub faces: Vec<u32>,
}

/// The faces of each material that a part uses, in the order of their first.
pub(crate) fn faces_by_material(part: &Part) -> Vec<MaterialFaces> {
    let mut groups = Vec::new();
    let mut places = BTreeMap::new();
    for face in 0..part.mesh.face_count() {
        let material = part.material_of(face);
        let place = *places.entry(material.0).or_insert_with(|| {
            groups.push(MaterialFaces {
                material,
                faces: Vec::new(),
            });
            groups.len() - 1
        });
        groups[place].faces.push(face as u32);
    }
    groups
}
