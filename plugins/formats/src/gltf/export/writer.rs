//! [`Writer`] holds the JSON and the buffer as they grow, and packs them into a file. It knows nothing of scenes.

use std::collections::{BTreeMap, BTreeSet};

use base64::prelude::*;
use maquette::prelude::*;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use crate::{
    by_content::ByContent,
    gltf::{LIGHTS, codes},
    omissions::Omissions,
};

const TOO_LARGE: &str = "is too large for glTF, whose numbers end at 3.4e38";

/// Where the buffer and the images go.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packaging {
    /// In files beside the JSON.
    Apart,
    /// In data URIs.
    Embedded,
    /// In the binary chunk of a GLB.
    Binary,
}

pub(super) struct Writer<'a> {
    pub cx: &'a ExportContext<'a>,
    pub omissions: Omissions,
    /// The names of the extensions that are used.
    pub extensions: BTreeSet<&'static str>,
    packaging: Packaging,
    /// The top-level arrays, such as `nodes`.
    lists: BTreeMap<&'static str, Vec<Json>>,
    /// The index of each shared item, by its list and its contents.
    shared: FxHashMap<(&'static str, Json), usize>,
    /// The index of each image.
    images: FxHashMap<ByContent, usize>,
    buffer: Vec<u8>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(cx: &'a ExportContext<'a>, packaging: Packaging) -> Self {
        Self {
            cx,
            omissions: Omissions::default(),
            extensions: BTreeSet::new(),
            packaging,
            lists: BTreeMap::new(),
            shared: FxHashMap::default(),
            images: FxHashMap::default(),
            buffer: Vec::new(),
        }
    }

    pub(super) fn list(&mut self, name: &'static str) -> &mut Vec<Json> {
        self.lists.entry(name).or_default()
    }

    /// Returns the item's index.
    pub(super) fn push(&mut self, list: &'static str, item: Json) -> usize {
        self.list(list).push(item);
        self.list(list).len() - 1
    }

    /// Returns the index of an equal item in the list, and adds the item if there is none.
    pub(super) fn share(&mut self, list: &'static str, item: Json) -> usize {
        let items = self.lists.entry(list).or_default();
        *self
            .shared
            .entry((list, item))
            .or_insert_with_key(|(_, item)| {
                items.push(item.clone());
                items.len() - 1
            })
    }

    /// Appends bytes to the buffer, and returns the index of their buffer view.
    fn view(&mut self, bytes: impl IntoIterator<Item = u8>, target: Option<u32>) -> usize {
        let start = self.buffer.len();
        self.buffer.extend(bytes);
        let mut view =
            json!({"buffer": 0, "byteOffset": start, "byteLength": self.buffer.len() - start});
        if let Some(target) = target {
            view["target"] = target.into();
        }
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    /// An accessor with its bounds, for at least one element of `width` numbers.
    pub(super) fn floats(
        &mut self,
        numbers: impl IntoIterator<Item = f32>,
        width: usize,
        target: Option<u32>,
    ) -> Result<usize> {
        let numbers: Vec<_> = numbers.into_iter().collect();
        if numbers.iter().any(|number| !number.is_finite()) {
            bail!("a coordinate {TOO_LARGE}");
        }
        let bound = |pick: fn(f32, f32) -> f32| -> Vec<f64> {
            let lane = |first| numbers.iter().copied().skip(first).step_by(width);
            (0..width)
                .filter_map(|first| lane(first).reduce(pick))
                .map(f64::from)
                .collect()
        };
        let view = self.view(numbers.iter().flat_map(|x| x.to_le_bytes()), target);
        let accessor = json!({
            "bufferView": view,
            "componentType": codes::FLOAT,
            "count": numbers.len() / width,
            "type": (["SCALAR", "VEC2", "VEC3", "VEC4"][width - 1]),
            "min": bound(f32::min),
            "max": bound(f32::max),
        });
        Ok(self.push("accessors", accessor))
    }

    /// An accessor of 16-bit indices if they fit below 0xFFFF, which restarts a primitive, and else of 32.
    pub(super) fn indices(&mut self, indices: &[u32]) -> usize {
        let (size, code) = if indices.iter().all(|&index| index < 0xFFFF) {
            (2, codes::UNSIGNED_SHORT)
        } else {
            (4, codes::UNSIGNED_INT)
        };
        let bytes = indices
            .iter()
            .flat_map(|index| index.to_le_bytes().into_iter().take(size));
        let view = self.view(bytes, Some(codes::ELEMENT_ARRAY_BUFFER));
        let accessor = json!({
            "bufferView": view,
            "componentType": code,
            "count": indices.len(),
            "type": "SCALAR",
        });
        self.push("accessors", accessor)
    }

    /// The index of an image, which is written the first time.
    pub(super) fn image(
        &mut self,
        bytes: &Buffer<u8>,
        name: &str,
        extension: &str,
    ) -> Result<usize> {
        let key = ByContent(bytes.clone());
        if let Some(&index) = self.images.get(&key) {
            return Ok(index);
        }
        let mime = if extension == "png" {
            "image/png"
        } else {
            "image/jpeg"
        };
        let image = if self.packaging == Packaging::Binary {
            json!({"bufferView": self.view(bytes.iter().copied(), None), "mimeType": mime})
        } else {
            let suffix = format!("-{}-{name}.{extension}", self.list("images").len() + 1);
            json!({"uri": self.uri(bytes.clone(), &suffix, mime)?})
        };
        let index = self.push("images", image);
        self.images.insert(key, index);
        Ok(index)
    }

    fn uri(&self, bytes: Buffer<u8>, suffix: &str, mime: &str) -> Result<String> {
        const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');
        Ok(match self.packaging {
            Packaging::Embedded => {
                format!("data:{mime};base64,{}", BASE64_STANDARD.encode(&*bytes))
            }
            _ => utf8_percent_encode(&self.cx.side_file(suffix, bytes)?, ESCAPED).to_string(),
        })
    }

    pub(super) fn finish(mut self) -> Result<Vec<u8>> {
        for item in self.lists.values().flatten() {
            if let Some(key) = unfit_key(item) {
                bail!(
                    "{}: its `{key}` {TOO_LARGE}",
                    item.get("name").unwrap_or(item)
                );
            }
        }
        self.omissions.report(self.cx);
        let mut root = json!({"asset": {"version": "2.0", "generator": "Maquette"}, "scene": 0});
        if !self.buffer.is_empty() {
            let mut buffer = json!({"byteLength": self.buffer.len()});
            if self.packaging != Packaging::Binary {
                let bytes = std::mem::take(&mut self.buffer).into();
                buffer["uri"] = self.uri(bytes, ".bin", "application/octet-stream")?.into();
            }
            self.push("buffers", buffer);
        }
        if let Some(lights) = self.lists.remove("lights") {
            root["extensions"][LIGHTS]["lights"] = lights.into();
        }
        self.lists.insert(
            "extensionsUsed",
            self.extensions.iter().map(|&name| name.into()).collect(),
        );
        for (name, items) in self.lists {
            if !items.is_empty() {
                root[name] = items.into();
            }
        }
        if self.packaging == Packaging::Binary {
            glb(serde_json::to_vec(&root)?, self.buffer)
        } else {
            Ok([serde_json::to_vec_pretty(&root)?, b"\n".into()].concat())
        }
    }
}

/// The key in `object`, at any depth, of a number that is not finite as an `f32`, which is what readers use.
fn unfit_key(object: &Json) -> Option<&str> {
    // Making JSON has turned what was not finite even as an `f64` into null.
    let is_unfit =
        |value: &Json| value.is_null() || value.as_f64().is_some_and(|x| (x as f32).is_infinite());
    object.as_object()?.iter().find_map(|(key, value)| {
        let items = value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice);
        if items.iter().any(is_unfit) {
            Some(key.as_str())
        } else {
            items.iter().find_map(unfit_key)
        }
    })
}

/// The GLB container around the JSON and the buffer.
fn glb(mut json: Vec<u8>, buffer: Vec<u8>) -> Result<Vec<u8>> {
    // The header is the magic, the version, and a length that is filled in last.
    let mut file = b"glTF\x02\0\0\0\0\0\0\0".to_vec();
    json.resize(json.len().next_multiple_of(4), b' ');
    for (kind, chunk) in [(b"JSON", json), (b"BIN\0", buffer)] {
        if !chunk.is_empty() {
            file.extend((chunk.len() as u32).to_le_bytes());
            file.extend(kind);
            file.extend(chunk);
        }
    }
    let Ok(length) = u32::try_from(file.len()) else {
        bail!(
            "a GLB file holds 4 GiB, and this needs {} bytes",
            file.len()
        )
    };
    file[8..12].copy_from_slice(&length.to_le_bytes());
    Ok(file)
}
