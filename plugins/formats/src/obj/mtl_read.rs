//! Reading material libraries.

use maquette::{decode_text, prelude::*};

use super::words::{number, split_keyword, take_statement, words};
use crate::{
    look::{Channel, Look, Picture, Slot, Wrap},
    omissions::Omissions,
};

/// The height of a bump map at `-bm 1`.
const BUMP_HEIGHT: f32 = 0.01;

/// Statements that nothing here reads, each with a first value at which nothing is lost.
const UNREAD: [(&str, &[f64]); 10] = [
    ("ni", &[1.0, 1.45, 1.5]),
    ("tf", &[0.0, 1.0]),
    ("kt", &[0.0]),
    ("ps", &[0.0]),
    ("pc", &[0.0]),
    ("pcr", &[0.0, 0.03]),
    ("aniso", &[0.0]),
    ("anisor", &[0.0]),
    ("sharpness", &[60.0]),
    ("km", &[0.0]),
];

/// The materials of the libraries that some `mtllib` statements name. A missing one is a warning.
pub(super) fn read_libraries(
    statements: &[(String, usize)],
    omissions: &Omissions,
    cx: &Context,
) -> Result<Vec<Look>> {
    let (mut looks, mut seen) = (Vec::new(), std::collections::BTreeSet::new());
    for (text, line) in statements.iter().filter(|(text, _)| seen.insert(text)) {
        // It is one name with spaces, or several with any spaces in them escaped.
        let whole = find(text, "", cx).or_else(|| find(&text.replace("\\ ", " "), "", cx));
        let names = Vec::from_iter(
            text.replace("\\ ", "\0")
                .split_ascii_whitespace()
                .map(|name| name.replace('\0', " ")),
        );
        let found = whole.map_or_else(
            || Vec::from_iter(names.iter().map(|name| find(name, "", cx))),
            |whole| vec![Some(whole)],
        );
        if found.iter().any(Option::is_none) {
            omissions.note(
                format_args!("line {line}"),
                format_args!("the material library {text:?} is missing"),
            );
        }
        for (path, bytes) in found.into_iter().flatten() {
            looks.extend(read(&bytes, &path, omissions, cx).map_err(|cause| cause.context(&path))?);
        }
    }
    Ok(looks)
}

fn path_in(name: &str, folder: &str) -> String {
    let name = name.trim_matches('"').replace('\\', "/");
    if name.starts_with('/') || name.get(1..2) == Some(":") {
        name
    } else {
        format!("{folder}{name}")
    }
}

/// The path and the bytes of a file: where it is said to be, or else right in `folder`.
fn find(name: &str, folder: &str, cx: &Context) -> Option<(String, Buffer<u8>)> {
    let path = path_in(name, folder);
    let beside = format!("{folder}{}", path.rsplit('/').next()?);
    [path, beside]
        .into_iter()
        .find_map(|path| Some((path.clone(), cx.file(&path.as_str().into()).ok()?)))
}

/// The materials of the library at `path`.
pub(super) fn read(
    bytes: &[u8],
    path: &str,
    omissions: &Omissions,
    cx: &Context,
) -> Result<Vec<Look>> {
    let text = decode_text(bytes)?;
    let mut reader = Reader {
        folder: &path[..path.rfind('/').map_or(0, |slash| slash + 1)],
        is_by_blender: text.starts_with("# Blender"),
        cx,
        drafts: Vec::new(),
    };
    let (mut text, mut lines) = (&*text, 0);
    while !text.is_empty() {
        let first = lines + 1;
        let line = take_statement(&mut text, &mut lines);
        let left_out = reader
            .statement(&line)
            .map_err(|cause| cause.context(format_args!("line {first}")))?;
        let separator = if path.is_empty() { "" } else { ": " };
        left_out.iter().for_each(|what| {
            omissions.leave_out(format_args!("{path}{separator}line {first}"), what)
        });
    }
    Ok(reader.drafts.into_iter().map(Draft::finish).collect())
}

struct Reader<'a> {
    folder: &'a str,
    /// Blender gives three of the old maps other meanings.
    is_by_blender: bool,
    cx: &'a Context<'a>,
    drafts: Vec<Draft>,
}

/// A look, and the values that count only in the light of others.
struct Draft {
    look: Look,
    color: Option<Vec3>,
    roughness: Option<f32>,
    metallic: Option<f32>,
    opacity: Option<f32>,
    is_matte: bool,
}

impl Draft {
    fn finish(self) -> Look {
        let Self {
            mut look,
            color,
            roughness,
            metallic,
            opacity,
            is_matte,
        } = self;
        let (values, has) = (&mut look.values, |slot| look.maps.contains_key(&slot));
        // Many programs write zero beside a map that is to take its place.
        let factor = |slot, value: Option<f32>, plain| match has(slot) {
            true => value.filter(|&value| value > 0.0).unwrap_or(1.0),
            false => value.unwrap_or(plain),
        };
        values.color = match has(Slot::Color) {
            true => color
                .filter(|&color| color != Vec3::ZERO)
                .map_or(Color::WHITE, Color::from),
            false => color.map_or(values.color, Color::from),
        };
        if has(Slot::Emission) && values.emission == Color::BLACK {
            values.emission = Color::WHITE;
        }
        values.roughness = factor(Slot::Roughness, roughness, values.roughness);
        values.metallic = factor(Slot::Metallic, metallic, 0.0);
        values.opacity = factor(Slot::Opacity, opacity.or(Some(values.opacity)), 1.0);
        values.specular *= f32::from(!is_matte);
        look
    }
}

impl Reader<'_> {
    /// Returns what it left out, if anything.
    fn statement(&mut self, line: &str) -> Result<Option<String>> {
        let (written, rest) = split_keyword(line);
        let key = written.to_ascii_lowercase();
        if key == "newmtl" {
            self.drafts.push(Draft {
                look: Look::new(rest),
                color: None,
                roughness: None,
                metallic: None,
                opacity: None,
                is_matte: false,
            });
        }
        if key.is_empty() || key.starts_with('#') || key == "newmtl" {
            return Ok(None);
        }
        let Some(draft) = self.drafts.last_mut() else {
            return Ok(Some("statements before the first `newmtl`".into()));
        };
        let values = || -> Result<Vec3> {
            match words(rest)
                .filter(|&word| word != "-halo")
                .take(3)
                .map(number)
                .collect::<Result<Vec<_>>>()?[..]
            {
                [r, g, b] => Ok(DVec3::new(r, g, b).as_vec3().max(Vec3::ZERO)),
                [level] => Ok(Vec3::splat(level.max(0.0) as f32)),
                ref found => {
                    bail!(
                        "`{written}` needs one number or three, and has {}",
                        found.len()
                    )
                }
            }
        };
        let share = || values().map(|values| values.x.min(1.0));
        match &*key {
            "kd" | "ks" | "ke" if rest.starts_with("spectral") || rest.starts_with("xyz") => {
                return Ok(Some("spectral and XYZ colours".into()));
            }
            "kd" => draft.color = Some(values()?),
            "ks" => draft.look.values.specular = (2.0 * values()?.max_element()).min(1.0),
            "ke" => draft.look.values.emission = values()?.into(),
            "ns" => draft.look.values.roughness = 1.0 - (values()?.x / 1000.0).min(1.0).sqrt(),
            "pr" => draft.roughness = Some(share()?),
            "pm" => draft.metallic = Some(share()?),
            "d" => draft.opacity = Some(share()?),
            "tr" => draft.look.values.opacity = 1.0 - share()?,
            "illum" => draft.is_matte = values()?.x < 2.0,
            // Light comes from the scene's lights and sky, so an ambient colour has no part.
            "ka" => {}
            _ => {
                let slot = match (&*key, self.is_by_blender) {
                    ("map_kd", _) => Some(Slot::Color),
                    ("map_ke", _) => Some(Slot::Emission),
                    ("map_d", _) => Some(Slot::Opacity),
                    ("map_pr", _) | ("map_ns", true) => Some(Slot::Roughness),
                    ("map_pm", _) | ("map_refl" | "refl", true) => Some(Slot::Metallic),
                    ("norm" | "map_kn", _) | ("map_bump", true) => Some(Slot::Normal),
                    ("bump" | "map_bump", _) => None,
                    _ => {
                        let first = words(rest)
                            .next()
                            .and_then(|word| word.parse().ok())
                            .unwrap_or(f64::NAN);
                        let is_neutral = UNREAD
                            .iter()
                            .any(|(name, neutral)| *name == key && neutral.contains(&first));
                        return Ok((!is_neutral).then(|| format!("`{written}` statements")));
                    }
                };
                return read_map(rest, slot, &mut draft.look, self.folder, self.cx);
            }
        }
        Ok(None)
    }
}

/// Reads a file name with options before or after it. Without a slot it is a bump map.
fn read_map(
    mut text: &str,
    slot: Option<Slot>,
    look: &mut Look,
    folder: &str,
    cx: &Context,
) -> Result<Option<String>> {
    const OPTIONS: &str =
        "-blendu -blendv -bm -boost -cc -clamp -colorspace -imfchan -mm -o -s -t -texres -type";
    let (mut picture, mut channel, mut strength, mut left_out, mut name) =
        (Picture::default(), None, 1.0, None, "");
    let is_option = |text: &str| {
        OPTIONS
            .split(' ')
            .any(|option| option == split_keyword(text).0)
    };
    while !text.is_empty() {
        if !is_option(text) {
            let end = text
                .match_indices([' ', '\t'])
                .map(|(at, _)| at)
                .find(|&at| is_option(&text[at + 1..]));
            (name, text) = text.split_at(end.unwrap_or(text.len()));
            (name, text) = (name.trim(), text.trim());
            continue;
        }
        let (option, word);
        (option, text) = split_keyword(text);
        (word, text) = split_keyword(text);
        let mut second = None;
        for _ in 0..[("-o", 2), ("-s", 2), ("-t", 2), ("-mm", 1)]
            .iter()
            .find(|known| known.0 == option)
            .map_or(0, |known| known.1)
        {
            let (next, rest) = split_keyword(text);
            if next.replace(',', ".").parse::<f64>().is_ok()
                && !(rest.is_empty() && name.is_empty())
            {
                (second, text) = (second.or(Some(number(next)? as f32)), rest);
            }
        }
        let first = || number(word).map(|number| number as f32);
        match (option, word) {
            ("-o", _) => (picture.offset_u, picture.offset_v) = (first()?, second.unwrap_or(0.0)),
            ("-s", _) => (picture.tiles_u, picture.tiles_v) = (first()?, second.unwrap_or(1.0)),
            ("-bm", _) => strength = first()?,
            ("-clamp", "on") => (picture.wrap_u, picture.wrap_v) = (Wrap::Clamp, Wrap::Clamp),
            ("-imfchan", "r") => channel = Some(Channel::Red),
            ("-imfchan", "g") => channel = Some(Channel::Green),
            ("-imfchan", "b") => channel = Some(Channel::Blue),
            ("-imfchan", "m") => channel = Some(Channel::Alpha),
            ("-imfchan", _) => channel = Some(Channel::All),
            ("-mm" | "-t" | "-boost" | "-type", _) => {
                left_out = Some(format!("`{option}` options of maps"))
            }
            _ => {}
        }
    }
    if name.is_empty() {
        return Ok(Some("maps without a file".into()));
    }
    let found = find(name, folder, cx);
    picture.file = found
        .as_ref()
        .map_or_else(|| path_in(name, folder), |found| found.0.clone())
        .as_str()
        .into();
    let Some(slot) = slot else {
        look.bump = Some((picture, strength * BUMP_HEIGHT));
        return Ok(left_out);
    };
    let has_alpha = || {
        found.is_some_and(|(_, bytes)| {
            cx.decode_image(bytes, true)
                .is_ok_and(|image| image.format().has_alpha())
        })
    };
    let channel = channel.unwrap_or_else(|| {
        if slot == Slot::Opacity && has_alpha() {
            Channel::Alpha
        } else {
            Channel::All
        }
    });
    look.strength = if slot == Slot::Normal {
        strength.max(0.0)
    } else {
        look.strength
    };
    look.maps.insert(slot, (picture, channel));
    Ok(left_out)
}
