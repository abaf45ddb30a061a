//! Writing a material library, with its pictures beside it.

use std::io::Write;

use maquette::{ExportMaterial, basic::Material, prelude::*};
use rustc_hash::FxHashMap;

use crate::{
    by_content::ByContent,
    look::{Channel, Look, Picture, Slot, Target, TextureMap, Wrap},
    losses::quoted,
    omissions::Omissions,
};

/// What MTL's materials can hold.
pub(super) fn target(size: u32) -> Target {
    use {Channel::All, Slot::*};
    let takes = |TextureMap { picture, channel }: &TextureMap, slot, _| {
        // `-imfchan` is only for maps of numbers.
        (*channel == All || !matches!(slot, Color | Emission | Specular))
            && picture.rotation == 0.0
            && picture.uv_set == "uv"
            && picture.wrap_u == picture.wrap_v
            && matches!(picture.wrap_u, Wrap::Repeat | Wrap::Clamp)
            && extension(picture).is_some()
    };
    let packings: &[&[_]] = &[
        &[(Color, All)],
        &[(Roughness, All)],
        &[(Metallic, All)],
        &[(Emission, All)],
        &[(Opacity, All)],
        &[(Normal, All)],
        &[(Specular, All)],
        &[(Coat, All)],
        &[(CoatRoughness, All)],
    ];
    Target {
        packings,
        takes,
        holds,
        has_uv_sets: false,
        heeds_profiles: true,
        glass_has_base_color: false,
        size,
    }
}

/// Whether the plain value of that name is written.
fn holds(material: &ExportMaterial, name: &str) -> bool {
    let values = &material.values;
    match name {
        "color" | "roughness" | "metallic" | "emission" | "opacity" | "specular" | "coat"
        | "coat_roughness" | "sheen" => true,
        // Programs write `Ni 1` for a material without an index.
        "ior" => values.ior != 1.0 || is_glass(values),
        "transmission" | "transmission_color" => is_glass(values),
        // It has no effect without the attribute `alpha`, which is named if it is there.
        "vertex_alpha" => true,
        _ => false,
    }
}

/// Whether a material is all glass. MTL has nothing between that and none.
fn is_glass(values: &Material) -> bool {
    values.transmission == 1.0 && values.metallic == 0.0
}

/// The extension that a picture's bytes call for, or else that of its file.
fn extension(picture: &Picture) -> Option<&str> {
    let own = picture.file.as_str().rsplit_once('.').map(|(_, own)| own);
    picture
        .extension()
        .or(own.filter(|own| own.bytes().all(|byte| byte.is_ascii_alphanumeric())))
}

/// Has the library written, and returns its name. `names` has one for each look.
pub(super) fn write(
    looks: &[Look],
    names: &[String],
    omissions: &Omissions,
    cx: &ExportContext,
) -> Result<String> {
    let mut file = Vec::new();
    let mut pictures = Pictures::default();
    writeln!(file, "# Written by Maquette")?;
    for (look, name) in looks.iter().zip(names) {
        writeln!(file, "\nnewmtl {name}")?;
        let mut values = look.values.clone();
        if is_glass(&values) {
            // MTL would add the diffuse colour to what goes through.
            values.color = Color::BLACK;
        }
        write_values(&mut file, &values)?;
        for (&slot, map) in &look.maps {
            if map.picture.nearest {
                omissions.leave_out_named(quoted(&look.name), "parameters of images", "nearest");
            }
            // Beside a map, zero would be read as one.
            if let Some(Statement {
                keyword,
                is_zero: false,
            }) = map_statement(&values, slot)
            {
                write!(file, "{keyword}")?;
                write_options(&mut file, slot, map, look.normal_strength)?;
                writeln!(file, " {}", pictures.name(&map.picture, slot, cx)?)?;
            }
        }
    }
    cx.side_file(".mtl", file)
}

/// Writes the values both for Phong shading and for the PBR extension of MTL.
fn write_values(file: &mut Vec<u8>, values: &Material) -> Result<()> {
    let Material {
        color, emission, ..
    } = values;
    writeln!(file, "Kd {} {} {}", color.r, color.g, color.b)?;
    writeln!(file, "Ks {0} {0} {0}", values.specular / 2.0)?;
    writeln!(file, "Ke {} {} {}", emission.r, emission.g, emission.b)?;
    writeln!(file, "Ns {}", 1000.0 * (1.0 - values.roughness).powi(2))?;
    writeln!(file, "Pr {}", values.roughness)?;
    writeln!(file, "Pm {}", values.metallic)?;
    writeln!(file, "d {}", values.opacity)?;
    if values.ior != 1.5 || is_glass(values) {
        writeln!(file, "Ni {}", values.ior)?;
    }
    if values.coat > 0.0 {
        writeln!(file, "Pc {}", values.coat)?;
        writeln!(file, "Pcr {}", values.coat_roughness)?;
    }
    if values.sheen > 0.0 {
        writeln!(file, "Ps {}", values.sheen)?;
    }
    if is_glass(values) {
        let filter = values.transmission_color;
        writeln!(file, "Tf {} {} {}", filter.r, filter.g, filter.b)?;
        // This model refracts, and reflects as Fresnel's equations say.
        writeln!(file, "illum 7")?;
    } else {
        writeln!(file, "illum 2")?;
    }
    Ok(())
}

/// The statement for the map of a slot.
struct Statement {
    keyword: &'static str,
    /// Whether the value that multiplies the map is zero.
    is_zero: bool,
}

/// `None` for the slots that [`target`] has no packing for.
fn map_statement(values: &Material, slot: Slot) -> Option<Statement> {
    let (keyword, is_zero) = match slot {
        Slot::Color => ("map_Kd", values.color.to_vec3() == Vec3::ZERO),
        Slot::Roughness => ("map_Pr", values.roughness == 0.0),
        Slot::Metallic => ("map_Pm", values.metallic == 0.0),
        Slot::Emission => ("map_Ke", values.emission.to_vec3() == Vec3::ZERO),
        Slot::Opacity => ("map_d", values.opacity == 0.0),
        Slot::Normal => ("norm", false),
        Slot::Specular => ("map_Ks", values.specular == 0.0),
        Slot::Coat => ("map_Pc", values.coat == 0.0),
        Slot::CoatRoughness => (
            "map_Pcr",
            values.coat == 0.0 || values.coat_roughness == 0.0,
        ),
        Slot::Occlusion
        | Slot::Transmission
        | Slot::TransmissionColor
        | Slot::SheenColor
        | Slot::SheenRoughness => return None,
    };
    Some(Statement { keyword, is_zero })
}

/// Writes the options of a map statement.
fn write_options(
    file: &mut Vec<u8>,
    slot: Slot,
    map: &TextureMap,
    normal_strength: f32,
) -> Result<()> {
    let picture = &map.picture;
    if picture.tiles_u != 1.0 || picture.tiles_v != 1.0 {
        write!(file, " -s {} {} 1", picture.tiles_u, picture.tiles_v)?;
    }
    if picture.offset_u != 0.0 || picture.offset_v != 0.0 {
        write!(file, " -o {} {} 0", picture.offset_u, picture.offset_v)?;
    }
    if picture.wrap_u == Wrap::Clamp {
        write!(file, " -clamp on")?;
    }
    if map.channel != Channel::All || slot == Slot::Opacity {
        // MTL calls brightness luminance, and alpha matte.
        let letter = match map.channel {
            Channel::All => 'l',
            Channel::Red => 'r',
            Channel::Green => 'g',
            Channel::Blue => 'b',
            Channel::Alpha => 'm',
        };
        write!(file, " -imfchan {letter}")?;
    }
    if slot == Slot::Normal && normal_strength != 1.0 {
        write!(file, " -bm {normal_strength}")?;
    }
    Ok(())
}

/// Has each distinct picture written once.
#[derive(Default)]
struct Pictures {
    names: FxHashMap<ByContent, String>,
}

impl Pictures {
    /// The name of a picture's file.
    fn name(&mut self, picture: &Picture, slot: Slot, cx: &ExportContext) -> Result<String> {
        let key = ByContent(picture.data.clone());
        if let Some(name) = self.names.get(&key) {
            return Ok(name.clone());
        }
        let number = self.names.len() + 1;
        let extension = extension(picture).unwrap_or_default();
        let suffix = format!("-{number}-{}.{extension}", slot.name());
        let name = cx.side_file(&suffix, picture.data.clone())?;
        self.names.insert(key, name.clone());
        Ok(name)
    }
}
