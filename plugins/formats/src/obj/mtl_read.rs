//! Reads the materials of MTL libraries as [`Look`]s, turning Phong's values into physically based ones.

use std::collections::BTreeSet;

use maquette::{decode_text, prelude::*};

use super::{
    mtl_map::MapStatement,
    parse::Mention,
    words::{number, split_keyword, take_statement, words},
};
use crate::{
    look::{Bump, Channel, Look, Slot, TextureMap},
    omissions::Omissions,
};

/// The height of a bump map at `-bm 1`.
const BUMP_HEIGHT: f32 = 0.01;

/// Statements that nothing here reads, each with the first values at which nothing is lost.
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
    statements: &[Mention],
    omissions: &Omissions,
    cx: &Context,
) -> Result<Vec<Look>> {
    let mut looks = Vec::new();
    let mut seen = BTreeSet::new();
    for Mention { name: text, line } in statements {
        if !seen.insert(text) {
            continue;
        }
        let found = find_libraries(text, cx);
        if found.iter().any(Option::is_none) {
            omissions.note(
                format_args!("line {line}"),
                format_args!("the material library {text:?} is missing"),
            );
        }
        for FoundFile { path, bytes } in found.into_iter().flatten() {
            looks.extend(read(&bytes, &path, omissions, cx).map_err(|cause| cause.context(&path))?);
        }
    }
    Ok(looks)
}

/// The files that one `mtllib` names. It has one name with spaces, or several with any spaces in them escaped.
fn find_libraries(text: &str, cx: &Context) -> Vec<Option<FoundFile>> {
    let whole = find(text, "", cx).or_else(|| find(&text.replace("\\ ", " "), "", cx));
    if whole.is_some() {
        return vec![whole];
    }
    // An escaped space hides as NUL while the names are split.
    text.replace("\\ ", "\0")
        .split_ascii_whitespace()
        .map(|name| find(&name.replace('\0', " "), "", cx))
        .collect()
}

/// The path of a file that a library in `folder` names, with forward slashes.
fn path_in(name: &str, folder: &str) -> String {
    let name = name.trim_matches('"').replace('\\', "/");
    if name.starts_with('/') || name.get(1..2) == Some(":") {
        name
    } else {
        format!("{folder}{name}")
    }
}

struct FoundFile {
    path: String,
    bytes: Buffer<u8>,
}

/// Looks for a file where it is said to be, and then right in `folder`.
fn find(name: &str, folder: &str, cx: &Context) -> Option<FoundFile> {
    let path = path_in(name, folder);
    let beside = format!("{folder}{}", path.rsplit('/').next()?);
    [path, beside].into_iter().find_map(|path| {
        let bytes = cx.file(&path.as_str().into()).ok()?;
        Some(FoundFile { path, bytes })
    })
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
    let mut text = &*text;
    let mut lines = 0;
    while !text.is_empty() {
        let first = lines + 1;
        let line = take_statement(&mut text, &mut lines);
        let left_out = reader
            .statement(&line)
            .map_err(|cause| cause.context(format_args!("line {first}")))?;
        if let Some(what) = left_out {
            let separator = if path.is_empty() { "" } else { ": " };
            omissions.leave_out(format_args!("{path}{separator}line {first}"), what);
        }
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

/// A look, and the values whose meaning is known only once all of its statements are read.
struct Draft {
    look: Look,
    color: Option<Vec3>,
    roughness: Option<f32>,
    metallic: Option<f32>,
    opacity: Option<f32>,
    is_matte: bool,
}

impl Draft {
    fn new(name: &str) -> Self {
        Self {
            look: Look::new(name),
            color: None,
            roughness: None,
            metallic: None,
            opacity: None,
            is_matte: false,
        }
    }

    fn finish(self) -> Look {
        let Self {
            mut look,
            color,
            roughness,
            metallic,
            opacity,
            is_matte,
        } = self;
        let values = &mut look.values;
        let has = |slot| look.maps.contains_key(&slot);
        // Many programs write zero beside a map that is to take its place.
        let factor = |slot, value: Option<f32>, plain| {
            if has(slot) {
                value.filter(|&value| value > 0.0).unwrap_or(1.0)
            } else {
                value.unwrap_or(plain)
            }
        };
        values.color = if has(Slot::Color) {
            color
                .filter(|&color| color != Vec3::ZERO)
                .map_or(Color::WHITE, Color::from)
        } else {
            color.map_or(values.color, Color::from)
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
            self.drafts.push(Draft::new(rest));
            return Ok(None);
        }
        if key.is_empty() || key.starts_with('#') {
            return Ok(None);
        }
        let Some(draft) = self.drafts.last_mut() else {
            return Ok(Some("statements before the first `newmtl`".into()));
        };
        let values = || levels(written, rest);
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
                let Some(role) = map_role(&key, self.is_by_blender) else {
                    return Ok((!is_neutral(&key, rest)).then(|| format!("`{written}` statements")));
                };
                return read_map(rest, role, &mut draft.look, self.folder, self.cx);
            }
        }
        Ok(None)
    }
}

/// The colour, or the one number three times, that follows `keyword`.
fn levels(keyword: &str, text: &str) -> Result<Vec3> {
    let numbers = words(text)
        .filter(|&word| word != "-halo")
        .take(3)
        .map(number)
        .collect::<Result<Vec<_>>>()?;
    match numbers[..] {
        [r, g, b] => Ok(DVec3::new(r, g, b).as_vec3().max(Vec3::ZERO)),
        [level] => Ok(Vec3::splat(level.max(0.0) as f32)),
        _ => bail!(
            "`{keyword}` needs one number or three, and has {}",
            numbers.len()
        ),
    }
}

/// Whether nothing is lost by not reading a statement.
fn is_neutral(key: &str, text: &str) -> bool {
    let Some(Ok(first)) = words(text).next().map(str::parse::<f64>) else {
        return false;
    };
    UNREAD
        .iter()
        .any(|(name, neutral)| *name == key && neutral.contains(&first))
}

/// What the picture of a map statement is for.
enum MapRole {
    Slot(Slot),
    Bump,
}

fn map_role(key: &str, is_by_blender: bool) -> Option<MapRole> {
    let slot = match key {
        "map_kd" => Slot::Color,
        "map_ke" => Slot::Emission,
        "map_d" => Slot::Opacity,
        "map_pr" => Slot::Roughness,
        "map_pm" => Slot::Metallic,
        "norm" | "map_kn" => Slot::Normal,
        "map_ns" if is_by_blender => Slot::Roughness,
        "map_refl" | "refl" if is_by_blender => Slot::Metallic,
        "map_bump" if is_by_blender => Slot::Normal,
        "bump" | "map_bump" => return Some(MapRole::Bump),
        _ => return None,
    };
    Some(MapRole::Slot(slot))
}

/// Adds the map that `text` describes to a look. Returns what it left out, if anything.
fn read_map(
    text: &str,
    role: MapRole,
    look: &mut Look,
    folder: &str,
    cx: &Context,
) -> Result<Option<String>> {
    let map = MapStatement::parse(text)?;
    if map.name.is_empty() {
        return Ok(Some("maps without a file".into()));
    }
    let found = find(map.name, folder, cx);
    let mut picture = map.picture;
    picture.file = match &found {
        Some(found) => found.path.as_str().into(),
        None => path_in(map.name, folder).as_str().into(),
    };
    match role {
        MapRole::Bump => {
            let height = map.strength * BUMP_HEIGHT;
            look.bump = Some(Bump { picture, height });
        }
        MapRole::Slot(slot) => {
            let channel = match (map.channel, found) {
                (Some(channel), _) => channel,
                (None, Some(found)) if slot == Slot::Opacity && has_alpha(&found, cx) => {
                    Channel::Alpha
                }
                (None, _) => Channel::All,
            };
            if slot == Slot::Normal {
                look.normal_strength = map.strength.max(0.0);
            }
            look.maps.insert(slot, TextureMap { picture, channel });
        }
    }
    Ok(map.left_out)
}

fn has_alpha(file: &FoundFile, cx: &Context) -> bool {
    cx.decode_image(file.bytes.clone(), true)
        .is_ok_and(|image| image.format().has_alpha())
}
