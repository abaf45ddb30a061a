//! Turns an imported [`Look`] into a material node and its shaders.

use maquette::prelude::*;

use super::{BUMP, Bump, CHANNEL, Channel, IMAGE, Look, NORMAL_MAP, Picture, Slot, TextureMap};

/// Inserts materials. Those that use a picture in the same way share its shader, in the document's list.
#[derive(Default)]
pub(crate) struct Inserter {
    images: Vec<(NodeSpec, NodeId)>,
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
    fn image(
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
        if let Some((_, id)) = self.images.iter().find(|(known, _)| *known == spec) {
            return Ok(*id);
        }
        let id = cx.insert(spec.clone(), Place::Last)?;
        self.images.push((spec, id));
        Ok(id)
    }
}
