//! Takes the map statements of a material, and gives its [`Look`] their pictures.

use maquette::prelude::*;
use rustc_hash::FxHashMap;

use super::{
    mtl_definition::{Definition, Location, Statement},
    mtl_files::{find, path_in},
    mtl_map::MapStatement,
    unread::Unread,
    words::before_comment,
};
use crate::look::{Bump, Channel, Look, Picture, Slot, TextureMap, Wrap};

/// The height of a bump map at `-bm 1`.
const BUMP_HEIGHT: f32 = 0.01;

/// What `-imfchan` can choose. MTL calls brightness luminance, and alpha matte.
const CHANNELS: [(&str, Channel); 5] = [
    ("r", Channel::Red),
    ("g", Channel::Green),
    ("b", Channel::Blue),
    ("m", Channel::Alpha),
    ("l", Channel::All),
];

/// The slots that MTL has maps for. The colour comes first, since the opacity may use the same picture.
const SLOTS: [Slot; 10] = [
    Slot::Color,
    Slot::Emission,
    Slot::Opacity,
    Slot::Specular,
    Slot::Roughness,
    Slot::Metallic,
    Slot::Coat,
    Slot::CoatRoughness,
    Slot::Occlusion,
    Slot::Normal,
];

fn keywords(slot: Slot, is_by_blender: bool) -> &'static [&'static str] {
    match slot {
        Slot::Color => &["map_Kd"],
        Slot::Emission => &["map_Ke"],
        Slot::Opacity => &["map_d"],
        Slot::Specular => &["map_Ks"],
        Slot::Roughness if is_by_blender => &["map_Pr", "map_Ns"],
        Slot::Roughness => &["map_Pr"],
        Slot::Metallic if is_by_blender => &["map_Pm", "map_refl", "refl"],
        Slot::Metallic => &["map_Pm"],
        Slot::Coat => &["map_Pc"],
        Slot::CoatRoughness => &["map_Pcr"],
        Slot::Occlusion => &["map_ao"],
        Slot::Normal if is_by_blender => &["norm", "map_Kn", "map_Bump"],
        Slot::Normal => &["norm", "map_Kn"],
        _ => &[],
    }
}

/// What a picture's alpha holds.
#[derive(Clone, Copy)]
enum Alpha {
    Absent,
    Opaque,
    Used,
}

/// Reads maps. It looks for each file once, however many materials use it.
pub(super) struct Textures<'a> {
    cx: &'a Context<'a>,
    /// By the library and the name in it.
    paths: FxHashMap<(String, String), FilePath>,
    /// By path.
    alphas: FxHashMap<String, Alpha>,
    pub unread_options: Unread,
}

impl<'a> Textures<'a> {
    pub(super) fn new(cx: &'a Context<'a>) -> Self {
        Self {
            cx,
            paths: FxHashMap::default(),
            alphas: FxHashMap::default(),
            unread_options: Unread::default(),
        }
    }

    pub(super) fn take(&mut self, definition: &mut Definition, look: &mut Look) {
        take_ambient_copy(definition);
        // Every picture is filtered, so there is no antialiasing to turn on.
        definition.take(&["map_aat"]);
        for slot in SLOTS {
            if let Some(statement) = definition.take(keywords(slot, definition.is_by_blender))
                && let Some(map) = parse(&statement, definition)
            {
                self.add_map(map, statement.place, slot, look);
            }
        }
        if let Some(statement) = definition.take(&["bump", "map_Bump"])
            && let Some(mut map) = parse(&statement, definition)
        {
            let [strength] = map.numbers("-bm", [1.0]);
            map.take_neutral_word("-imfchan", "l");
            look.bump = Some(Bump {
                picture: self.picture(map, statement.place, false),
                height: strength * BUMP_HEIGHT,
            });
        }
    }

    fn add_map(&mut self, mut map: MapStatement, place: Location, slot: Slot, look: &mut Look) {
        let mut chosen = None;
        if slot == Slot::Normal {
            let [strength] = map.numbers("-bm", [1.0]);
            if strength < 0.0 {
                self.unread_options.add(place, "-bm");
            }
            look.normal_strength = strength.max(0.0);
        } else {
            chosen = map.choice("-imfchan", &CHANNELS);
        }
        let is_color = matches!(slot, Slot::Color | Slot::Emission);
        let picture = self.picture(map, place, is_color);
        let channel = match chosen {
            Some(channel) => channel,
            None if slot == Slot::Opacity => self.mask_channel(&picture.file, look),
            None => Channel::All,
        };
        look.maps.insert(slot, TextureMap { picture, channel });
    }

    /// The picture of a map, by the options that all maps have. Any other that is still there is left out.
    fn picture(&mut self, mut map: MapStatement, place: Location, is_color: bool) -> Picture {
        // The third number of these two is for solid textures, and does nothing to a picture.
        let [tiles_u, tiles_v] = map.numbers("-s", [1.0; 2]);
        let [offset_u, offset_v] = map.numbers("-o", [0.0; 2]);
        let wrap = map
            .choice("-clamp", &[("on", Wrap::Clamp), ("off", Wrap::Repeat)])
            .unwrap_or_default();
        map.take_neutral("-bm", [1.0]);
        map.take_neutral("-boost", [0.0]);
        map.take_neutral("-mm", [0.0, 1.0]);
        map.take_neutral("-t", [0.0; 3]);
        map.take_neutral_word("-blendu", "on");
        map.take_neutral_word("-blendv", "on");
        map.take_neutral_word("-cc", "off");
        map.take_neutral_word("-colorspace", if is_color { "sRGB" } else { "linear" });
        for option in &map.options {
            self.unread_options.add(place, option.name);
        }
        Picture {
            file: self.path(map.name, place.library),
            wrap_u: wrap,
            wrap_v: wrap,
            tiles_u,
            tiles_v,
            offset_u,
            offset_v,
            ..Picture::default()
        }
    }

    /// Where the file that a library names is, or else where it should be.
    fn path(&mut self, name: &str, library: &str) -> FilePath {
        let folder = &library[..library.rfind('/').map_or(0, |slash| slash + 1)];
        let known = self.paths.entry((library.into(), name.into()));
        let path = known.or_insert_with(|| match find(name, folder, self.cx) {
            Some(found) => found.path.as_str().into(),
            None => path_in(before_comment(name), folder).as_str().into(),
        });
        path.clone()
    }

    /// The channel that an opacity map means if it names none. MTL says the luminance, but most programs
    /// write a picture whose alpha is the mask.
    fn mask_channel(&mut self, file: &FilePath, look: &Look) -> Channel {
        let known = self.alphas.entry(file.as_str().into());
        let alpha = *known.or_insert_with(|| alpha_of(file, self.cx));
        let color = look.maps.get(&Slot::Color);
        let is_color_too = color.is_some_and(|map| map.picture.file == *file);
        match alpha {
            Alpha::Used => Channel::Alpha,
            // The colours of that picture are the surface's, and so are no mask.
            Alpha::Opaque if is_color_too => Channel::Alpha,
            Alpha::Opaque | Alpha::Absent => Channel::All,
        }
    }
}

fn parse<'a>(statement: &'a Statement, definition: &Definition) -> Option<MapStatement<'a>> {
    let map = MapStatement::parse(&statement.arguments);
    if map.name.is_empty() {
        definition
            .omissions
            .leave_out(statement.place, "maps without a file");
        return None;
    }
    Some(map)
}

/// Takes an ambient map that only repeats the colour map, as many programs write it.
fn take_ambient_copy(definition: &mut Definition) {
    if definition.arguments_of("map_Ka") == definition.arguments_of("map_Kd") {
        definition.take(&["map_Ka"]);
    }
}

/// A picture that cannot be read has none. Its shader warns of that.
fn alpha_of(file: &FilePath, cx: &Context) -> Alpha {
    let image = cx.file(file).and_then(|bytes| cx.decode_image(bytes, true));
    match image {
        Ok(image) if image.format().has_alpha() => {
            if image.colors().any(|color| color.a < 1.0) {
                Alpha::Used
            } else {
                Alpha::Opaque
            }
        }
        _ => Alpha::Absent,
    }
}
