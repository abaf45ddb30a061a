//! Recognising the shaders that are no more than a picture times a factor, and so need no baking.

use std::collections::BTreeMap;

use maquette::{image::Profile, prelude::*};
use rustc_hash::FxHashMap;

use crate::{
    by_content::ByContent,
    look::{CHANNEL, Channel, IMAGE, NORMAL_MAP, Picture, Slot, TextureMap},
};

/// A shader that is no more than a picture times a factor.
#[derive(PartialEq)]
pub(super) struct PlainMap {
    pub map: TextureMap,
    pub factor: Vec3,
}

/// Finds plain maps. It reads and decodes each picture once at most.
pub(super) struct PlainMaps<'a> {
    cx: &'a Context<'a>,
    /// Whether readers of the format apply the colour profile of a picture.
    heeds_profiles: bool,
    files: BTreeMap<FilePath, Buffer<u8>>,
    decoded: FxHashMap<ByContent, Pixels>,
}

/// What decoding a picture shows.
#[derive(Clone, Copy)]
pub(super) struct Pixels {
    pub has_alpha: bool,
    /// Whether its colour profile gives the colours that sRGB does.
    is_srgb: bool,
}

impl<'a> PlainMaps<'a> {
    pub(super) fn new(cx: &'a Context<'a>, heeds_profiles: bool) -> Self {
        Self {
            cx,
            heeds_profiles,
            files: BTreeMap::new(),
            decoded: FxHashMap::default(),
        }
    }

    /// The picture, channel and factor of a shader that is no more than those.
    pub(super) fn of(&mut self, slot: Slot, shader: NodeId) -> Result<Option<PlainMap>> {
        let outer = self.cx.node(shader)?;
        let params = outer.params.to_value();
        let mut image = Some(shader);
        let mut channel = Channel::All;
        let mut factor = Vec3::ONE;
        if slot == Slot::Normal {
            if outer.type_id != NORMAL_MAP || params.field::<bool>("flip_green")? {
                return Ok(None);
            }
            image = params.field("map")?;
            factor = Vec3::splat(params.field("strength")?);
        } else if outer.type_id == CHANNEL {
            image = params.field("source")?;
            channel = params.field("channel")?;
            factor = params.field::<Color>("tint")?.to_vec3();
        }
        let Some(image) = image.filter(|_| is_factor_of(slot, factor)) else {
            return Ok(None);
        };
        let picture = self.picture(image, slot, channel)?;
        Ok(picture.map(|picture| PlainMap {
            map: TextureMap { picture, channel },
            factor,
        }))
    }

    /// The picture of an image shader that reads it just as a reader of the exported file will.
    fn picture(&mut self, shader: NodeId, slot: Slot, channel: Channel) -> Result<Option<Picture>> {
        let image = self.cx.node(shader)?;
        if image.type_id != IMAGE {
            return Ok(None);
        }
        let params = image.params.to_value();
        let mut picture = params.to::<Picture>()?;
        if !picture.file.is_empty() {
            let read = || self.cx.file(&picture.file).unwrap_or_default();
            picture.data = self
                .files
                .entry(picture.file.clone())
                .or_insert_with(read)
                .clone();
        }
        if picture.data.is_empty() {
            return Ok(None);
        }
        let ignores_alpha: bool = params.field("ignore_alpha")?;
        if channel == Channel::Alpha {
            return Ok((!ignores_alpha).then_some(picture));
        }
        let has_usual_encoding = params.field::<bool>("raw")? != slot.is_color();
        let profile_may_differ = slot.is_color() && picture.ignore_profile == self.heeds_profiles;
        // Files have straight alpha, and a shader that heeds it gives darker colours.
        let is_plain = has_usual_encoding
            && (ignores_alpha || !self.pixels(&picture).has_alpha)
            && (!profile_may_differ || self.pixels(&picture).is_srgb);
        Ok(is_plain.then_some(picture))
    }

    pub(super) fn pixels(&mut self, picture: &Picture) -> Pixels {
        let decode = || match self.cx.decode_image(picture.data.clone(), false) {
            Ok(image) => Pixels {
                has_alpha: image.format().has_alpha(),
                is_srgb: is_srgb(&image),
            },
            // Other programs may yet read it.
            Err(_) => Pixels {
                has_alpha: true,
                is_srgb: true,
            },
        };
        *self
            .decoded
            .entry(ByContent(picture.data.clone()))
            .or_insert_with(decode)
    }
}

/// Whether a file can hold `factor` as what multiplies the picture of a slot.
fn is_factor_of(slot: Slot, factor: Vec3) -> bool {
    match slot {
        Slot::Normal => true,
        Slot::Occlusion => factor == Vec3::ONE,
        Slot::Emission => factor.min_element() >= 0.0,
        _ => factor == factor.saturate() && (slot.is_color() || factor == Vec3::splat(factor.x)),
    }
}

/// Whether taking an image as sRGB leaves a grid of its pixels as they are. Many files embed sRGB as a profile.
fn is_srgb(image: &Image) -> bool {
    const SIDE: u32 = 32;
    let as_srgb = image.clone().with_profile(Profile::Srgb);
    (0..SIDE * SIDE).all(|index| {
        let x = index % SIDE * image.width() / SIDE;
        let y = index / SIDE * image.height() / SIDE;
        image
            .pixel(x, y)
            .to_vec3()
            .abs_diff_eq(as_srgb.pixel(x, y).to_vec3(), 0.01)
    })
}
