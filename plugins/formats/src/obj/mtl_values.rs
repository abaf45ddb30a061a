//! Takes the plain values of a material, turning those of Phong shading into physically based ones.

use maquette::prelude::*;

use super::mtl_definition::{Definition, Given, is_gray};
use crate::look::{Look, Slot};

const UNLIMITED: f32 = f32::INFINITY;
/// The highest index of refraction that a material can have.
const MAX_IOR: f32 = 4.0;
/// The diffuse level up to which glass or a mirror counts as having no diffuse colour.
const NEARLY_BLACK: f32 = 0.05;

/// What the illumination model, `illum`, asks for.
#[derive(Clone, Copy, PartialEq)]
enum Model {
    /// 0 and 1: no highlights.
    Matte,
    /// 2, and all that have nothing nearer.
    Glossy,
    /// 3, 5 and 8: it reflects its surroundings by `Ks`.
    Mirror,
    /// 4 and 9: a mirror whose reflections stay as it dissolves.
    Pane,
    /// 6 and 7: it refracts by `Ni`, and filters by `Tf`.
    Glass,
    /// 3 and 6 from Blender, which then writes the metallic as `Ka`.
    BlenderMetal,
}

/// The values of Phong shading that more than one step needs.
struct Phong<'a> {
    /// Whether the material also has the PBR extension.
    is_pbr: bool,
    model: Given<'a, Model>,
    diffuse: Option<Vec3>,
    specular: Option<Given<'a, Vec3>>,
    has_roughness: bool,
}

/// Gives a look the values of a definition. It must have its maps already.
pub(super) fn take_values(definition: &mut Definition, look: &mut Look) {
    let phong = Phong {
        is_pbr: definition.arguments_of("Pr").is_some(),
        model: take_model(definition),
        diffuse: value(definition.color(&["Kd"], 1.0)),
        specular: definition.color(&["Ks"], UNLIMITED),
        has_roughness: take_roughness(definition, look),
    };
    take_colors(definition, &phong, look);
    take_opacity(definition, look);
    take_reflection(definition, &phong, look);
    take_transmission(definition, &phong, look);
    take_ior(definition, phong.is_pbr, look);
    take_layers(definition, look);

    // Light comes from the scene's lights and sky, so an ambient colour has no part.
    definition.take(&["Ka"]);
    definition.take_neutral("sharpness", |levels| levels.x == 60.0);
    for keyword in ["aniso", "anisor", "Km"] {
        definition.take_neutral(keyword, |levels| levels == Vec3::ZERO);
    }
}

fn value<T>(given: Option<Given<T>>) -> Option<T> {
    given.map(|given| given.value)
}

/// The value for a slot. Many programs write zero beside a map that is to take its place.
fn factor(look: &Look, slot: Slot, value: Option<f32>, default: f32) -> f32 {
    if look.maps.contains_key(&slot) {
        value.filter(|&value| value > 0.0).unwrap_or(1.0)
    } else {
        value.unwrap_or(default)
    }
}

/// The same for a colour.
fn tint(look: &Look, slot: Slot, color: Option<Vec3>, default: Color) -> Color {
    if look.maps.contains_key(&slot) {
        let color = color.filter(|&color| color != Vec3::ZERO);
        color.map_or(Color::WHITE, Color::from)
    } else {
        color.map_or(default, Color::from)
    }
}

fn take_model<'a>(definition: &mut Definition<'a>) -> Given<'a, Model> {
    let Given { value, place } = definition.number("illum", UNLIMITED).unwrap_or(Given {
        value: 2.0,
        place: definition.place,
    });
    let omissions = definition.omissions;
    let value = match value {
        0.0 => {
            omissions.note(
                place,
                "the constant colour of `illum 0` is lit as a matte one",
            );
            Model::Matte
        }
        1.0 => Model::Matte,
        2.0 => Model::Glossy,
        3.0 | 6.0 if definition.is_by_blender => Model::BlenderMetal,
        // This only says that the material has an alpha.
        9.0 if definition.is_by_blender => Model::Glossy,
        3.0 | 5.0 | 8.0 => Model::Mirror,
        4.0 | 9.0 => Model::Pane,
        6.0 | 7.0 => Model::Glass,
        _ => {
            omissions.note(place, "models other than `illum 0` to `9` are read as 2");
            Model::Glossy
        }
    };
    Given { value, place }
}

/// Returns whether the material says how rough it is.
fn take_roughness(definition: &mut Definition, look: &mut Look) -> bool {
    let exponent = value(definition.number("Ns", UNLIMITED));
    let of_exponent = exponent.map(|exponent| 1.0 - (exponent / 1000.0).min(1.0).sqrt());
    let given = value(definition.number("Pr", 1.0));
    let default = of_exponent.unwrap_or(look.values.roughness);
    look.values.roughness = factor(look, Slot::Roughness, given, default);
    given.or(exponent).is_some() || look.maps.contains_key(&Slot::Roughness)
}

fn take_colors(definition: &mut Definition, phong: &Phong, look: &mut Look) {
    look.values.color = tint(look, Slot::Color, phong.diffuse, look.values.color);
    let emission = value(definition.color(&["Ke"], UNLIMITED));
    look.values.emission = tint(look, Slot::Emission, emission, look.values.emission);
}

fn take_opacity(definition: &mut Definition, look: &mut Look) {
    let omissions = definition.omissions;
    let dissolve = definition.number("d", 1.0);
    let transparency = definition.number("Tr", 1.0);
    let has_map = look.maps.contains_key(&Slot::Opacity);
    let opacity = match (dissolve, transparency) {
        (Some(d), tr) => {
            if tr.is_some_and(|tr| (d.value + tr.value - 1.0).abs() > 0.01) {
                omissions.note(d.place, "where `d` and `Tr` disagree, `d` counts");
            }
            if d.value == 0.0 && !has_map {
                omissions.note(d.place, "materials with `d 0` cannot be seen");
            }
            d.value
        }
        // Programs for scans have long written `Tr 1` where they mean `d 1`.
        (None, Some(tr)) if tr.value == 1.0 => {
            let outcome =
                "`Tr 1` is read as opaque; write `d 0` for a material that cannot be seen";
            omissions.note(tr.place, outcome);
            1.0
        }
        (None, Some(tr)) => 1.0 - tr.value,
        (None, None) => 1.0,
    };
    look.values.opacity = factor(look, Slot::Opacity, Some(opacity), 1.0);
}

/// Sets the specular and the metallic.
fn take_reflection(definition: &mut Definition, phong: &Phong, look: &mut Look) {
    let omissions = definition.omissions;
    let model = phong.model.value;
    let mut metallic = value(definition.number("Pm", 1.0));
    let has_metallic = metallic.is_some() || look.maps.contains_key(&Slot::Metallic);
    if model == Model::BlenderMetal && !has_metallic {
        metallic = value(definition.number("Ka", 1.0));
    }
    look.values.metallic = factor(look, Slot::Metallic, metallic, 0.0);
    if model == Model::Matte {
        look.values.specular = 0.0;
        look.maps.remove(&Slot::Specular);
        return;
    }
    let strength = value(phong.specular).map(|color| (2.0 * color.max_element()).min(1.0));
    look.values.specular = factor(look, Slot::Specular, strength, look.values.specular);

    let Some(specular) = phong.specular.filter(|given| given.value != Vec3::ZERO) else {
        return;
    };
    let diffuse = phong.diffuse.unwrap_or_default();
    let reflects = matches!(model, Model::Mirror | Model::Pane) && !has_metallic;
    // Some programs write `illum 4` for every material, so only a mirror that has little else is a metal.
    let is_metal = reflects
        && model == Model::Mirror
        && !look.maps.contains_key(&Slot::Color)
        && specular.value.max_element() > diffuse.max_element();
    if is_metal {
        look.values.metallic = 1.0;
        look.values.color = (diffuse + specular.value).min(Vec3::ONE).into();
        if !phong.has_roughness {
            look.values.roughness = 0.0;
        }
        return;
    }
    if reflects {
        let outcome =
            "the mirror reflections of `illum 3`, `4`, `5`, `8` and `9` are as weak as a plastic's";
        omissions.note(phong.model.place, outcome);
    }
    if !is_gray(specular.value) {
        omissions.leave_out(specular.place, "the tints of `Ks`");
    }
}

fn take_transmission(definition: &mut Definition, phong: &Phong, look: &mut Look) {
    let model = phong.model.value;
    if model == Model::Glass {
        let filter = value(definition.color(&["Tf", "Kt"], 1.0)).unwrap_or(Vec3::ONE);
        if filter == Vec3::ZERO {
            return;
        }
        look.values.transmission = 1.0;
        look.values.transmission_color = filter.into();
        if !phong.has_roughness {
            look.values.roughness = 0.0;
        }
        let diffuse = phong.diffuse.unwrap_or_default();
        if diffuse.max_element() > NEARLY_BLACK || look.maps.contains_key(&Slot::Color) {
            let outcome = "the glass of `illum 6` and `7` has the colour of `Tf`, and none of `Kd`";
            definition.omissions.note(phong.model.place, outcome);
        }
    } else if definition.is_by_blender && phong.is_pbr {
        // Blender writes how much of the surface is glass, which has the base colour.
        let share = value(definition.number("Tf", 1.0)).unwrap_or(0.0);
        if share > 0.0 {
            look.values.transmission = share;
            look.values.transmission_color = look.values.color;
        }
    } else {
        if model == Model::Pane && look.values.opacity < 1.0 {
            let outcome = "the highlights of `illum 4` and `9` fade with the opacity";
            definition.omissions.note(phong.model.place, outcome);
        }
        // Programs write white or black for no filter, or else repeat the opacity.
        let neutrals = [0.0, 1.0, look.values.opacity].map(Vec3::splat);
        definition.take_neutral("Tf", |filter| neutrals.contains(&filter));
        definition.take_neutral("Kt", |filter| filter == Vec3::ZERO);
    }
}

/// In Phong shading the index only bends light. In the PBR extension, it also sets how much is reflected.
fn take_ior(definition: &mut Definition, is_pbr: bool, look: &mut Look) {
    let is_glass = look.values.transmission > 0.0;
    if !is_glass {
        // This is what programs write that have no index, and would take away all reflection.
        definition.take_neutral("Ni", |levels| levels.x == 0.0 || levels.x == 1.0);
    }
    if !is_glass && !is_pbr {
        definition.take_neutral("Ni", |levels| levels.x == 1.45 || levels.x == 1.5);
    } else if let Some(ior) = definition.number("Ni", MAX_IOR) {
        if ior.value < 1.0 {
            let outcome = "indices of refraction below 1 are read as 1";
            definition.omissions.note(ior.place, outcome);
        }
        look.values.ior = ior.value.max(1.0);
    }
}

/// Takes the sheen and the clear coat of the PBR extension.
fn take_layers(definition: &mut Definition, look: &mut Look) {
    look.values.sheen = value(definition.number("Ps", 1.0)).unwrap_or(0.0);
    let coat = value(definition.number("Pc", 1.0));
    look.values.coat = factor(look, Slot::Coat, coat, 0.0);
    let roughness = value(definition.number("Pcr", 1.0));
    let default = look.values.coat_roughness;
    look.values.coat_roughness = factor(look, Slot::CoatRoughness, roughness, default);
}
