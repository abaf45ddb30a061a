//! Turns an imported [`Look`] into a material node and its shaders.

use std::hash::BuildHasher;

use maquette::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{BUMP, Bump, CHANNEL, Channel, IMAGE, Look, NORMAL_MAP, Picture, Slot, TextureMap};

/// Inserts materials. Those that use a picture in the same way share its shader, in the document's list.
#[derive(Default)]
pub(crate) struct Inserter {
    /// By the [`fingerprint`] of their pictures.
    images: FxHashMap<u64, Vec<(NodeSpec, NodeId)>>,
}

impl Inserter {
    pub(crate) fn insert(&mut self, look: &Look, cx: &mut EditContext) -> Result<NodeId> {
        let material = cx.insert(
            NodeSpec::from(look.values.clone()).name(&look.name),
            Place::Last,
        )?;
        let mut normals = None;
        for (&slot, TextureMap { picture, channel }) in &look.maps {
            let image = self.image(picture, slot, *channel, cx)?;
            let spec = match (slot, look.factor(slot)) {
                (Slot::Normal, _) => Some(
                    NodeSpec::new(NORMAL_MAP)
                        .set("map", image)
                        .set("strength", look.normal_strength),
                ),
                (_, Color::WHITE) if *channel == Channel::All => None,
                (_, tint) => Some(
                    NodeSpec::new(CHANNEL)
                        .set("source", image)
                        .set("channel", *channel)
                        .set("tint", tint),
                ),
            };
            let shader = match spec {
                Some(spec) => cx.insert(spec.name(slot.name()), Place::UnderLast(material))?,
                None => image,
            };
            cx.set(material, &format!("{}_shader", slot.name()), shader)?;
            if slot == Slot::Normal {
                normals = Some(shader);
            }
        }
        if let Some(Bump { picture, height }) = &look.bump {
            // Heights are plain numbers, and are read as roughness is.
            let image = self.image(picture, Slot::Roughness, Channel::All, cx)?;
            let spec = NodeSpec::new(BUMP)
                .set("shader", image)
                .set("height", *height);
            let bump = cx.insert(spec.set("base", normals), Place::UnderLast(material))?;
            cx.set(material, "normal_shader", bump)?;
        }
        Ok(material)
    }

    /// The image shader that reads a picture for a slot, which is inserted the first time.
    pub(crate) fn image(
        &mut self,
        picture: &Picture,
        slot: Slot,
        channel: Channel,
        cx: &mut EditContext,
    ) -> Result<NodeId> {
        let name = picture
            .file
            .as_str()
            .rsplit(['/', '\\'])
            .next()
            .filter(|name| !name.is_empty());
        let mut spec = NodeSpec::new(IMAGE).name(name.unwrap_or("Image"));
        spec.values = picture.to_value().to()?;
        let fallback = match slot {
            Slot::Normal => Color::rgb(0.5, 0.5, 1.0),
            Slot::Emission => Color::BLACK,
            _ => Color::WHITE,
        };
        let spec = spec
            .set("raw", !slot.is_color())
            .set("ignore_alpha", channel != Channel::Alpha)
            .set("optional", true)
            .set("fallback", fallback);
        let similar = self.images.entry(fingerprint(picture)).or_default();
        if let Some((_, id)) = similar.iter().find(|(known, _)| *known == spec) {
            return Ok(*id);
        }
        let id = cx.insert(spec.clone(), Place::Last)?;
        similar.push((spec, id));
        Ok(id)
    }
}

/// A hash of a picture and its place. Of its bytes it takes only the last, where compressed files differ.
fn fingerprint(picture: &Picture) -> u64 {
    let data = &picture.data[..];
    let tail = &data[data.len().saturating_sub(1024)..];
    let place = [
        picture.tiles_u,
        picture.tiles_v,
        picture.rotation,
        picture.offset_u,
        picture.offset_v,
    ];
    let file = picture.file.as_str();
    FxBuildHasher.hash_one((file, data.len(), tail, place.map(f32::to_bits)))
}
