//! Finding the look of a material. Its pictures are kept where the format can use them as they are,
//! and all else is baked.

use std::collections::BTreeMap;

use maquette::{
    ExportMaterial,
    image::{Channels, Depth, PixelFormat},
    mesh::{Triangle, names},
    prelude::*,
};

use super::{
    CHANNEL, Channel, IMAGE, Look, NORMAL_MAP, Picture, Slot, Wrap,
    bake::{Baker, Texels},
    layout::{self, BAKED_UVS},
    share,
};
use crate::omissions::Omissions;

/// The slots that share a picture, each with its channel.
type Packing = &'static [(Slot, Channel)];

/// What a format can hold.
pub(crate) struct Target {
    pub packings: &'static [Packing],
    /// Whether a picture can stay as it is when it is read by a channel, and the packing has another.
    pub takes: fn(&Picture, Channel, Channel) -> bool,
    /// Whether a mesh can get a further set of UVs to bake into.
    pub has_uv_sets: bool,
    /// Which of a material's [`LAYERS`] it has plain values for.
    pub layers: &'static [&'static str],
    /// The pixels on a side of what is baked.
    pub size: u32,
}

/// The values of a material that not every format has.
const LAYERS: [&str; 9] = [
    "ior",
    "transmission",
    "transmission_color",
    "translucency",
    "subsurface",
    "coat",
    "coat_color",
    "sheen",
    "volume",
];

fn note_losses(material: &ExportMaterial, held: &[&str], place: &str, omissions: &Omissions) {
    let [values, usual] = [&material.values, &Default::default()].map(ToValue::to_value);
    for layer in LAYERS.into_iter().filter(|layer| !held.contains(layer)) {
        if values.at(layer).ok() != usual.at(layer).ok() {
            omissions.leave_out(place, format_args!("`{layer}` of materials"));
        }
    }
    let baked = [
        "color",
        "roughness",
        "metallic",
        "emission",
        "opacity",
        "normal",
    ];
    let lost = Vec::from_iter(
        material
            .shaded
            .iter()
            .map(|(part, _)| part)
            .filter(|part| !baked.contains(part)),
    );
    match lost[..] {
        [] => {}
        [part] => omissions.leave_out(place, format_args!("shaders of `{part}`")),
        _ => omissions.leave_out(
            place,
            format_args!("shaders of all but `{}`", baked.join("`, `")),
        ),
    }
}

pub(crate) struct Extractor<'a> {
    cx: &'a ExportContext<'a>,
    target: Target,
    known: BTreeMap<NodeId, Known>,
    /// No two are equal. Every picture has its bytes.
    pub looks: Vec<Look>,
}

struct Known {
    material: ExportMaterial,
    /// With the pictures that can stay.
    look: Look,
    /// The look with the rest baked over the unit square, once that was needed.
    tile: Option<Look>,
}

impl<'a> Extractor<'a> {
    pub(crate) fn new(cx: &'a ExportContext<'a>, target: Target) -> Self {
        Self {
            cx,
            target,
            known: BTreeMap::new(),
            looks: Vec::new(),
        }
    }

    /// The place in `looks` of how a material looks on some triangles. The mesh may get further UVs.
    pub(crate) fn look(
        &mut self,
        id: NodeId,
        mesh: &mut PolyMesh,
        triangles: &[Triangle],
        omissions: &Omissions,
    ) -> Result<usize> {
        if !self.known.contains_key(&id) {
            let material = self.cx.material(id)?;
            let look = self.kept(&material)?;
            self.known.insert(
                id,
                Known {
                    material,
                    look,
                    tile: None,
                },
            );
        }
        let (cx, size, known) = (
            self.cx,
            self.target.size,
            self.known.get_mut(&id).expect("it was just added"),
        );
        let (mut look, place) = (known.look.clone(), format!("{:?}", known.look.name));
        look.maps
            .retain(|_, (picture, _)| mesh.attribute(&picture.uv_set).is_some());
        let is_open = |slot: &Slot| {
            known.material.shaded.get(slot.name()).is_some() && !look.maps.contains_key(slot)
        };
        let open = Vec::from_iter(Slot::ALL.into_iter().filter(is_open));
        let baker = Baker {
            cx,
            id,
            attributes: &known.material.attributes,
            slots: &open,
        };
        let packings = self.target.packings;

        if open.is_empty() {
        } else if mesh.uvs().is_none() {
            omissions.note(
                &place,
                "a mesh has no UVs to bake into, so shaders become their mean colours",
            );
            baker
                .means(mesh, triangles)?
                .into_iter()
                .for_each(|(slot, mean)| look.set_factor(slot, mean));
        } else if look.maps == known.look.maps
            && baker.fits_a_tile(layout::is_in_unit_square(mesh, triangles))?
        {
            if known.tile.is_none() {
                known.tile = Some(with_texels(
                    look,
                    baker.tile(size)?,
                    Picture::default(),
                    packings,
                    size,
                    cx,
                )?);
            }
            look = known.tile.clone().expect("it was just made");
        } else {
            let mut picture = Picture {
                wrap_u: Wrap::Clamp,
                wrap_v: Wrap::Clamp,
                ..Picture::default()
            };
            let mut spots = layout::spots(mesh, names::UV, triangles, size)
                .filter(|_| layout::is_in_unit_square(mesh, triangles));
            if spots.is_none() && self.target.has_uv_sets {
                layout::spread_islands(mesh, triangles, size)?;
                (spots, picture.uv_set) = (
                    layout::spots(mesh, BAKED_UVS, triangles, size),
                    BAKED_UVS.into(),
                );
            }
            if let Some(spots) = spots {
                look = with_texels(
                    look,
                    baker.surface(mesh, triangles, &spots)?,
                    picture,
                    packings,
                    size,
                    cx,
                )?;
            } else {
                omissions.note(
                    &place,
                    "UVs overlap or leave the unit square, so shaders become their mean colours",
                );
                baker
                    .means(mesh, triangles)?
                    .into_iter()
                    .for_each(|(slot, mean)| look.set_factor(slot, mean));
            }
        }
        note_losses(&known.material, self.target.layers, &place, omissions);
        Ok(self
            .looks
            .iter()
            .position(|other| *other == look)
            .unwrap_or_else(|| {
                self.looks.push(look);
                self.looks.len() - 1
            }))
    }

    /// The material's values, and the pictures of those packings that need no baking.
    fn kept(&self, material: &ExportMaterial) -> Result<Look> {
        let mut look = Look {
            values: material.values.clone(),
            ..Look::new(&material.name)
        };
        for &packing in self.target.packings {
            let mut found = Vec::new();
            let mut is_whole = true;
            for &(slot, wanted) in packing {
                match material.shaded.get(slot.name()) {
                    Some(shader) => match self.picture(slot, shader.to()?)? {
                        Some(map) if (self.target.takes)(&map.0, map.1, wanted) => {
                            found.push((slot, map))
                        }
                        _ => is_whole = false,
                    },
                    // The picture's channel for this slot must then make no difference.
                    None if slot == Slot::Opacity => {
                        is_whole &= look.values.opacity == 1.0 && look.values.cutout == 0.0
                    }
                    None => is_whole &= look.factor(slot) == Color::BLACK,
                }
            }
            if is_whole && found.windows(2).all(|pair| pair[0].1.0 == pair[1].1.0) {
                for (slot, (picture, channel, factor)) in found {
                    look.strength = if slot == Slot::Normal {
                        factor.x
                    } else {
                        look.strength
                    };
                    look.set_factor(slot, factor);
                    look.maps.insert(slot, (picture, channel));
                }
            }
        }
        Ok(look)
    }

    /// The picture, channel and factor of a shader that is no more than those.
    fn picture(&self, slot: Slot, shader: NodeId) -> Result<Option<(Picture, Channel, Vec3)>> {
        let (cx, outer) = (self.cx, self.cx.node(shader)?);
        let params = outer.params.to_value();
        let (image, channel, factor) = match (&*outer.type_id, slot) {
            (NORMAL_MAP, Slot::Normal) if !params.field::<bool>("flip_green")? => (
                params.field("map")?,
                Channel::All,
                Vec3::splat(params.field("strength")?),
            ),
            (_, Slot::Normal) => return Ok(None),
            (CHANNEL, _) => (
                params.field("source")?,
                params.field("channel")?,
                params.field::<Color>("tint")?.to_vec3(),
            ),
            _ => (Some(shader), Channel::All, Vec3::ONE),
        };
        let Some(image) = image
            .map(|id| cx.node(id))
            .transpose()?
            .filter(|node| node.type_id == IMAGE)
        else {
            return Ok(None);
        };
        let (params, mut picture) = (
            image.params.to_value(),
            image.params.to_value().to::<Picture>()?,
        );
        if !picture.file.is_empty() {
            picture.data = cx.file(&picture.file).unwrap_or_default();
        }
        // Files have straight alpha, and a shader that heeds it gives darker colours.
        let is_plain = !picture.data.is_empty()
            && (channel == Channel::Alpha || params.field::<bool>("raw")? != slot.is_color())
            && match (channel == Channel::Alpha, params.field("ignore_alpha")?) {
                (is_alpha, true) => !is_alpha,
                (true, false) => true,
                (false, false) => cx
                    .decode_image(picture.data.clone(), true)
                    .is_ok_and(|image| !image.format().has_alpha()),
            };
        Ok(is_plain.then_some((picture, channel, factor)))
    }
}

/// `look` with baked slots: as plain values where they do not vary, and else as pictures placed like `place`.
fn with_texels(
    mut look: Look,
    mut baked: Texels,
    place: Picture,
    packings: &[Packing],
    size: u32,
    cx: &Context,
) -> Result<Look> {
    baked.retain(|&slot, texels| {
        let is_plain = slot != Slot::Normal && texels.iter().all(|texel| *texel == texels[0]);
        let most = texels
            .iter()
            .fold(1f32, |most, texel| most.max(texel.max_element()));
        look.set_factor(
            slot,
            if is_plain {
                texels[0]
            } else {
                Vec3::splat(if slot == Slot::Emission { most } else { 1.0 })
            },
        );
        !is_plain
    });
    for packing in packings
        .iter()
        .filter(|packing| packing.iter().any(|(slot, _)| baked.contains_key(slot)))
    {
        let mut pixels = vec![[u8::MAX; 4]; (size * size) as usize];
        let used = || {
            packing
                .iter()
                .filter_map(|(slot, channel)| Some((*slot, *channel, baked.get(slot)?)))
        };
        let byte = |share: f32| (share * 255.0).round() as u8;
        for (slot, channel, texels) in used() {
            let factor = look.factor(slot).r;
            for (pixel, &texel) in pixels.iter_mut().zip(texels) {
                match (channel, slot) {
                    (Channel::All, Slot::Normal) => {
                        pixel[..3].copy_from_slice(&(texel * 0.5 + 0.5).to_array().map(byte))
                    }
                    (Channel::All, _) if slot.is_color() => {
                        pixel[..3].copy_from_slice(&Color::from(texel / factor).to_srgb8()[..3])
                    }
                    (Channel::All, _) => pixel[..3].fill(byte(share(texel))),
                    _ => pixel[channel as usize - 1] = byte(share(texel)),
                }
            }
        }
        let channels = if used().any(|(_, channel, _)| channel == Channel::Alpha) {
            Channels::Rgba
        } else {
            Channels::Rgb
        };
        let bytes = pixels
            .iter()
            .flat_map(|pixel| &pixel[..channels.count()])
            .copied()
            .collect();
        let image = Image::from_bytes(
            size,
            size,
            PixelFormat::new(channels, Depth::U8),
            size as usize * channels.count(),
            bytes,
        )?;
        let picture = Picture {
            data: cx.encode_png(&image)?,
            ..place.clone()
        };
        look.maps
            .extend(used().map(|(slot, channel, _)| (slot, (picture.clone(), channel))));
    }
    Ok(look)
}
