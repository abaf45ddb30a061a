//! Reads how a material reflects: `KHR_materials_ior`, `KHR_materials_specular` and the specular-glossiness
//! workflow. All three come down to F0, the colour that is reflected head-on.
//!
//! A grey F0 becomes an index of refraction. One that is too bright or too coloured for that becomes metal.

use maquette::{graph::Surface, prelude::*};

use super::{json::Json, material::HUGE, texture::Textures};
use crate::{
    gltf::{IOR, SPECULAR},
    look::{Channel, Look, Picture, Slot, TextureMap},
};

/// The highest index of refraction that a material can have.
const HIGHEST_IOR: f32 = 4.0;
/// An F0 up to this is so faint that losing its colour is nearer than making it a metal.
const FAINT: f32 = 0.1;

/// A factor, and the picture that it multiplies.
pub(super) struct Tinted {
    pub tint: Color,
    pub picture: Option<Picture>,
}

/// What a [`Look`] has no slot for, and shaders must turn into colour, metalness and roughness.
#[derive(Default)]
pub(super) struct SpecularMaps {
    pub color: Option<Tinted>,
    /// It is in the picture's alpha.
    pub glossiness: Option<Tinted>,
}

/// Fresnel's reflectance, head-on. It is one for an index of zero, which stands for an infinite one.
fn f0_of(ior: f32) -> f32 {
    ((ior - 1.0) / (ior + 1.0)).powi(2)
}

fn ior_of(f0: f32) -> f32 {
    ((1.0 + f0.sqrt()) / (1.0 - f0.sqrt())).min(HIGHEST_IOR)
}

/// Reads the extensions of a metallic-roughness material. Returns its F0 if that needs shaders.
pub(super) fn read<'a>(
    material: &Json<'a>,
    textures: &Textures<'a, '_>,
    look: &mut Look,
) -> Result<Option<Tinted>> {
    let extensions = material.get("extensions");
    let specular = extensions.get(SPECULAR);
    look.values.specular = specular.get("specularFactor").share_or(1.0)?;
    if let Some(picture) = textures.picture(&specular, "specularTexture") {
        let channel = Channel::Alpha;
        let map = TextureMap { picture, channel };
        look.maps.insert(Slot::Specular, map);
    }
    let tint = Vec3::from(specular.get("specularColorFactor").color_or(1.0, HUGE)?);
    let picture = textures.picture(&specular, "specularColorTexture");
    let json = extensions.get(IOR).get("ior");
    let ior = match json.number_or(1.5)? {
        0.0 => HUGE as f32,
        _ => json.clamped_or(1.5, 1.0..=HUGE)? as f32,
    };

    let is_plain = tint == Vec3::ONE && picture.is_none() && ior <= HIGHEST_IOR;
    // Solid glass bends light by its index, which matters more than what it reflects.
    let is_solid = look.values.transmission > 0.0 && !look.values.thin_walled;
    if is_solid && (!is_plain || look.values.specular < 1.0) {
        extensions
            .note("solid glass reflects by its index of refraction alone, which is at most 4");
    }
    if is_plain || is_solid {
        look.values.ior = ior.min(HIGHEST_IOR);
        return Ok(None);
    }
    let tint = (tint * f0_of(ior)).min(Vec3::ONE).into();
    Ok(set_f0(Tinted { tint, picture }, &extensions, look))
}

/// Reads `KHR_materials_pbrSpecularGlossiness`, but for its diffuse colour.
pub(super) fn read_glossy<'a>(
    json: &Json<'a>,
    textures: &Textures<'a, '_>,
    look: &mut Look,
) -> Result<SpecularMaps> {
    let tint = Vec3::from(json.get("specularFactor").color_or(1.0, 1.0)?).into();
    let glossiness = json.get("glossinessFactor").share_or(1.0)?;
    let picture = textures.picture(json, "specularGlossinessTexture");
    look.values.roughness = 1.0 - glossiness;
    Ok(SpecularMaps {
        glossiness: picture.clone().map(|picture| Tinted {
            tint: Color::gray(glossiness),
            picture: Some(picture),
        }),
        color: set_f0(Tinted { tint, picture }, json, look),
    })
}

/// Gives a look the values that come nearest to an F0. Returns that if it needs shaders too.
fn set_f0(f0: Tinted, place: &Json, look: &mut Look) -> Option<Tinted> {
    let values = &mut look.values;
    let peak = f0.tint.to_vec3().max_element();
    let is_gray = peak - f0.tint.to_vec3().min_element() <= 0.01 * peak;
    if is_gray && f0.picture.is_none() && peak <= f0_of(HIGHEST_IOR) {
        values.ior = ior_of(peak);
        return None;
    }
    let can_be_metal = values.metallic == 0.0
        && values.transmission == 0.0
        && !look.maps.contains_key(&Slot::Specular);
    if peak <= FAINT || !can_be_metal {
        place.note("reflections of what is no metal lose their colour, and are at most 36% strong");
        values.ior = ior_of(f0.tint.luminance());
        return None;
    }

    place.note("materials with a specular colour become the nearest metallic ones");
    let tint = Color::from(f0.tint.to_vec3() * values.specular);
    values.specular = 1.0;
    // With a factor of zero, the map of metalness counts for nothing.
    look.maps.remove(&Slot::Metallic);
    if f0.picture.is_some() || look.maps.contains_key(&Slot::Color) {
        return Some(Tinted { tint, ..f0 });
    }
    let nearest = Surface::from_specular(values.color, tint);
    values.color = nearest.color;
    values.metallic = nearest.metallic;
    values.specular = nearest.specular;
    None
}
