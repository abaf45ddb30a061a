//! Writes a [`Picture`] as a texture, with its sampler, its image and its place.

use maquette::prelude::*;
use serde_json::{Value as Json, json};

use super::writer::Writer;
use crate::{
    gltf::{TEXTURE_TRANSFORM, codes},
    look::{Picture, Slot},
};

/// The `textureInfo` of a picture, on a mesh with these sets of UVs.
pub(super) fn info(
    writer: &mut Writer,
    picture: &Picture,
    slot: Slot,
    uv_sets: &[&str],
) -> Result<Json> {
    let Picture {
        file: _,
        ref data,
        wrap_u,
        wrap_v,
        ref uv_set,
        tiles_u,
        tiles_v,
        rotation,
        offset_u,
        offset_v,
        nearest,
        // A picture for which this makes a difference has been baked.
        ignore_profile: _,
    } = *picture;
    let source = writer.image(data, slot.name(), picture.extension().unwrap_or_default())?;
    let mut sampler = json!({"wrapS": codes::of_wrap(wrap_u), "wrapT": codes::of_wrap(wrap_v)});
    if nearest {
        sampler["magFilter"] = codes::NEAREST.into();
    }
    let sampler = writer.share("samplers", sampler);
    let texture = writer.share("textures", json!({"source": source, "sampler": sampler}));
    let mut info = json!({"index": texture});
    if let Some(set @ 1..) = uv_sets.iter().position(|name| name == uv_set) {
        info["texCoord"] = set.into();
    }
    if [tiles_u, tiles_v, rotation, offset_u, offset_v] != [1.0, 1.0, 0.0, 0.0, 0.0] {
        // In glTF, V runs down from the top.
        let offset = [
            offset_u - tiles_v * rotation.sin(),
            1.0 - offset_v - tiles_v * rotation.cos(),
        ];
        info["extensions"][TEXTURE_TRANSFORM] =
            json!({"offset": offset, "rotation": rotation, "scale": [tiles_u, tiles_v]});
        writer.extensions.insert(TEXTURE_TRANSFORM);
    }
    Ok(info)
}
