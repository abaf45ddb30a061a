//! A material as files have it: plain values, each of which a picture may multiply.

mod bake;
mod extract;
mod insert;
mod layout;

use std::collections::BTreeMap;

pub(crate) use extract::{Extractor, Target};
pub(crate) use insert::Inserter;
use maquette::{basic::Material, prelude::*};

const IMAGE: &str = "org.maquette.image";
const CHANNEL: &str = "org.maquette.channel";
const NORMAL_MAP: &str = "org.maquette.normal-map";

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Look {
    pub name: String,
    /// Its shader slots are empty.
    pub values: Material,
    pub maps: BTreeMap<Slot, (Picture, Channel)>,
    /// Scales the slopes of the normal map.
    pub strength: f32,
    /// Heights, and how far white is above black.
    pub bump: Option<(Picture, f32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Slot {
    Color,
    Roughness,
    Metallic,
    Emission,
    Opacity,
    Normal,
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
}

impl Look {
    pub(crate) fn new(name: &str) -> Self {
        Self {
            name: name.into(),
            values: Material::default(),
            maps: BTreeMap::new(),
            strength: 1.0,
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
            Slot::Normal => Color::WHITE,
        }
    }

    fn set_factor(&mut self, slot: Slot, factor: Vec3) {
        match slot {
            Slot::Color => self.values.color = factor.into(),
            Slot::Roughness => self.values.roughness = share(factor),
            Slot::Metallic => self.values.metallic = share(factor),
            Slot::Emission => self.values.emission = factor.into(),
            Slot::Opacity => self.values.opacity = share(factor),
            Slot::Normal => {}
        }
    }
}

/// The brightness, from 0 to 1, and exact for a grey.
fn share(color: Vec3) -> f32 {
    (if color == Vec3::splat(color.x) {
        color.x
    } else {
        Color::from(color).luminance()
    })
    .clamp(0.0, 1.0)
}

impl Slot {
    const ALL: [Self; 6] = [
        Self::Color,
        Self::Roughness,
        Self::Metallic,
        Self::Emission,
        Self::Opacity,
        Self::Normal,
    ];

    pub(crate) fn name(self) -> &'static str {
        [
            "color",
            "roughness",
            "metallic",
            "emission",
            "opacity",
            "normal",
        ][self as usize]
    }

    /// Whether its pictures hold colours, and not plain numbers.
    fn is_color(self) -> bool {
        matches!(self, Self::Color | Self::Emission)
    }
}

impl Picture {
    /// The extension for its bytes, if they are PNG or JPEG.
    pub(crate) fn extension(&self) -> Option<&'static str> {
        let kinds: [(&[u8], _); 2] = [(b"\x89PNG", "png"), (b"\xFF\xD8\xFF", "jpg")];
        kinds
            .into_iter()
            .find(|(magic, _)| self.data.starts_with(magic))
            .map(|kind| kind.1)
    }
}

/// The faces of each material that a part uses, in the order of their first.
pub(crate) fn faces_by_material(part: &Part) -> Vec<(Link, Vec<u32>)> {
    let (mut groups, mut places) = (Vec::<(Link, Vec<u32>)>::new(), BTreeMap::new());
    for face in 0..part.mesh.face_count() {
        let material = part.material_of(face);
        let place = *places.entry(material.0).or_insert_with(|| {
            groups.push((material, Vec::new()));
            groups.len() - 1
        });
        groups[place].1.push(face as u32);
    }
    groups
}
