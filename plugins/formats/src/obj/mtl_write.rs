//! Writing a material library, with its pictures beside it.

use std::io::Write;

use maquette::{basic::Material, prelude::*};

use crate::{
    look::{Channel, Look, Picture, Slot, Target, TextureMap, Wrap},
    omissions::Omissions,
};

/// What MTL's materials can hold.
pub(super) fn target(size: u32) -> Target {
    use {Channel::All, Slot::*};
    let takes = |picture: &Picture, _, _| {
        picture.rotation == 0.0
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
    ];
    Target {
        packings,
        takes,
        has_uv_sets: false,
        layers: &[],
        size,
    }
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
        write_values(&mut file, &look.values)?;
        if look.values.cutout > 0.0 {
            omissions.note(format_args!("{name:?}"), "a cutout becomes plain opacity");
        }
        for (&slot, map) in &look.maps {
            // Beside a map, zero would be read as one.
            if !is_zero(&look.values, slot) {
                write_map(&mut file, slot, map, look.normal_strength)?;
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
    writeln!(file, "illum 2")?;
    Ok(())
}

fn is_zero(values: &Material, slot: Slot) -> bool {
    match slot {
        Slot::Color => values.color.to_vec3() == Vec3::ZERO,
        Slot::Roughness => values.roughness == 0.0,
        Slot::Metallic => values.metallic == 0.0,
        Slot::Emission => values.emission.to_vec3() == Vec3::ZERO,
        Slot::Opacity => values.opacity == 0.0,
        _ => false,
    }
}

/// Writes the keyword and the options of a map statement, but not its file.
fn write_map(file: &mut Vec<u8>, slot: Slot, map: &TextureMap, normal_strength: f32) -> Result<()> {
    let keyword = match slot {
        Slot::Color => "map_Kd",
        Slot::Roughness => "map_Pr",
        Slot::Metallic => "map_Pm",
        Slot::Emission => "map_Ke",
        Slot::Opacity => "map_d",
        _ => "norm",
    };
    write!(file, "{keyword}")?;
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
    written: Vec<WrittenPicture>,
}

struct WrittenPicture {
    data: Buffer<u8>,
    name: String,
}

impl Pictures {
    /// The name of a picture's file.
    fn name(&mut self, picture: &Picture, slot: Slot, cx: &ExportContext) -> Result<String> {
        if let Some(known) = self.written.iter().find(|known| known.data == picture.data) {
            return Ok(known.name.clone());
        }
        let number = self.written.len() + 1;
        let extension = extension(picture).unwrap_or_default();
        let suffix = format!("-{number}-{}.{extension}", slot.name());
        let name = cx.side_file(&suffix, picture.data.clone())?;
        self.written.push(WrittenPicture {
            data: picture.data.clone(),
            name: name.clone(),
        });
        Ok(name)
    }
}
