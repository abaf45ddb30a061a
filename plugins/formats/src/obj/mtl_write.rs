//! Writing a material library, with its pictures beside it.

use std::io::Write;

use maquette::{basic::Material, prelude::*};

use crate::{
    look::{Channel, Look, Picture, Slot, Target, Wrap},
    omissions::Omissions,
};

pub(super) fn target(size: u32) -> Target {
    use {Channel::All, Slot::*};
    let takes = |picture: &Picture, _, _| {
        (picture.rotation, picture.uv_set.as_str(), picture.wrap_u) == (0.0, "uv", picture.wrap_v)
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
    let (mut file, mut pictures) = (Vec::new(), Vec::<(&Buffer<u8>, String)>::new());
    writeln!(file, "# Written by Maquette")?;
    for (look, name) in looks.iter().zip(names) {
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
        writeln!(
            file,
            "\nnewmtl {name}\nKd {} {} {}",
            color.r, color.g, color.b
        )?;
        writeln!(
            file,
            "Ks {0} {0} {0}\nKe {1} {2} {3}",
            specular / 2.0,
            emission.r,
            emission.g,
            emission.b
        )?;
        writeln!(
            file,
            "Ns {}\nPr {roughness}\nPm {metallic}\nd {opacity}\nillum 2",
            1000.0 * (1.0 - roughness).powi(2)
        )?;
        if cutout > 0.0 {
            omissions.note(format_args!("{name:?}"), "a cutout becomes plain opacity");
        }
        // Beside a map, zero would be read as one.
        let is_seen = |slot| match slot {
            Slot::Color => color.to_vec3() != Vec3::ZERO,
            Slot::Emission => emission.to_vec3() != Vec3::ZERO,
            slot => ![
                (Slot::Roughness, roughness),
                (Slot::Metallic, metallic),
                (Slot::Opacity, opacity),
            ]
            .contains(&(slot, 0.0)),
        };
        for (&slot, (picture, channel)) in look.maps.iter().filter(|(slot, _)| is_seen(**slot)) {
            write!(
                file,
                "{}",
                ["map_Kd", "map_Pr", "map_Pm", "map_Ke", "map_d", "norm"][slot as usize]
            )?;
            let Picture {
                tiles_u,
                tiles_v,
                offset_u,
                offset_v,
                ..
            } = *picture;
            let options = [
                (
                    (tiles_u, tiles_v) != (1.0, 1.0),
                    format!("-s {tiles_u} {tiles_v} 1"),
                ),
                (
                    (offset_u, offset_v) != (0.0, 0.0),
                    format!("-o {offset_u} {offset_v} 0"),
                ),
                (picture.wrap_u == Wrap::Clamp, "-clamp on".into()),
                (
                    *channel != Channel::All || slot == Slot::Opacity,
                    format!("-imfchan {}", ["l", "r", "g", "b", "m"][*channel as usize]),
                ),
                (
                    slot == Slot::Normal && look.strength != 1.0,
                    format!("-bm {}", look.strength),
                ),
            ];
            options
                .iter()
                .filter(|option| option.0)
                .try_for_each(|option| write!(file, " {}", option.1))?;
            let known = pictures
                .iter()
                .position(|(data, _)| **data == picture.data)
                .unwrap_or(pictures.len());
            if known == pictures.len() {
                let suffix = format!(
                    "-{}-{}.{}",
                    known + 1,
                    slot.name(),
                    extension(picture).unwrap_or_default()
                );
                pictures.push((&picture.data, cx.side_file(&suffix, picture.data.clone())?));
            }
            writeln!(file, " {}", pictures[known].1)?;
        }
    }
    cx.side_file(".mtl", file)
}
