//! Finding the look of a material. Its pictures are kept where the format can use them as they are,
//! and all else is baked.

use std::collections::BTreeMap;

use maquette::{
    ExportMaterial,
    mesh::{Triangle, names},
    prelude::*,
};

use super::{
    CHANNEL, Channel, IMAGE, Look, NORMAL_MAP, Picture, Slot, TextureMap, Wrap,
    bake::Baker,
    layout::{self, BAKED_UVS},
    pack::{Packer, Packing},
};
use crate::omissions::Omissions;

/// What a format can hold.
pub(crate) struct Target {
    pub packings: &'static [Packing],
    /// Whether a picture can stay as it is, given the channel that is read and the one that the packing wants.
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

/// Notes the layers that are not among those `held`, and the shaders that no slot takes.
fn note_losses(material: &ExportMaterial, held: &[&str], place: &str, omissions: &Omissions) {
    let values = material.values.to_value();
    let usual = maquette::basic::Material::default().to_value();
    for layer in LAYERS.into_iter().filter(|layer| !held.contains(layer)) {
        if values.at(layer).ok() != usual.at(layer).ok() {
            omissions.leave_out(place, format_args!("`{layer}` of materials"));
        }
    }
    let baked = Slot::ALL.map(Slot::name);
    let lost: Vec<_> = material
        .shaded
        .iter()
        .map(|(part, _)| part)
        .filter(|part| !baked.contains(part))
        .collect();
    match lost[..] {
        [] => {}
        [part] => omissions.leave_out(place, format_args!("shaders of `{part}`")),
        _ => omissions.leave_out(
            place,
            format_args!("shaders of all but `{}`", baked.join("`, `")),
        ),
    }
}

/// Finds the looks of materials for one [`Target`], and keeps each distinct one.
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

/// A shader that is no more than a picture times a factor.
struct PlainMap {
    map: TextureMap,
    factor: Vec3,
}

/// The baking of one material on some triangles.
struct Bake<'a> {
    baker: Baker<'a>,
    target: &'a Target,
    triangles: &'a [Triangle],
    omissions: &'a Omissions,
    /// Names the material in warnings.
    place: &'a str,
}

impl Bake<'_> {
    fn packer(&self) -> Packer<'_> {
        Packer {
            cx: self.baker.cx,
            packings: self.target.packings,
            size: self.target.size,
        }
    }

    /// Bakes a picture of the unit square, which serves any mesh.
    fn tile(&self, look: Look) -> Result<Look> {
        let texels = self.baker.tile(self.target.size)?;
        self.packer().pack(look, texels, &Picture::default())
    }

    /// Bakes a picture for this very mesh: in its own UVs, or else in a further set.
    fn surface(&self, look: Look, mesh: &mut PolyMesh) -> Result<Look> {
        let triangles = self.triangles;
        let size = self.target.size;
        let mut picture = Picture {
            wrap_u: Wrap::Clamp,
            wrap_v: Wrap::Clamp,
            ..Picture::default()
        };
        let mut spots = layout::spots(mesh, names::UV, triangles, size)
            .filter(|_| layout::is_in_unit_square(mesh, triangles));
        if spots.is_none() && self.target.has_uv_sets {
            layout::spread_islands(mesh, triangles, size)?;
            spots = layout::spots(mesh, BAKED_UVS, triangles, size);
            picture.uv_set = BAKED_UVS.into();
        }
        let Some(spots) = spots else {
            return self.means(look, mesh, "UVs overlap or leave the unit square");
        };
        let texels = self.baker.surface(mesh, triangles, &spots)?;
        self.packer().pack(look, texels, &picture)
    }

    /// Gives each slot its mean colour, and warns of why it has no picture.
    fn means(&self, mut look: Look, mesh: &PolyMesh, reason: &str) -> Result<Look> {
        let message = format!("{reason}, so shaders become their mean colours");
        self.omissions.note(self.place, message);
        for (slot, mean) in self.baker.means(mesh, self.triangles)? {
            look.set_factor(slot, mean);
        }
        Ok(look)
    }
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
        let known = self.known.get_mut(&id).expect("it was just added");
        let place = format!("{:?}", known.look.name);
        let mut look = known.look.clone();
        look.maps
            .retain(|_, map| mesh.attribute(&map.picture.uv_set).is_some());

        let needs_baking = |slot: &Slot| {
            known.material.shaded.get(slot.name()).is_some() && !look.maps.contains_key(slot)
        };
        let slots: Vec<_> = Slot::ALL.into_iter().filter(needs_baking).collect();
        let baker = Baker {
            cx: self.cx,
            id,
            attributes: &known.material.attributes,
            slots: &slots,
        };
        let bake = Bake {
            baker,
            target: &self.target,
            triangles,
            omissions,
            place: &place,
        };
        let look = if slots.is_empty() {
            look
        } else if mesh.uvs().is_none() {
            bake.means(look, mesh, "a mesh has no UVs to bake into")?
        } else if look.maps == known.look.maps
            && bake
                .baker
                .fits_a_tile(layout::is_in_unit_square(mesh, triangles))?
        {
            if known.tile.is_none() {
                known.tile = Some(bake.tile(look)?);
            }
            known.tile.clone().expect("it was just made")
        } else {
            bake.surface(look, mesh)?
        };
        note_losses(&known.material, self.target.layers, &place, omissions);

        if let Some(index) = self.looks.iter().position(|other| *other == look) {
            return Ok(index);
        }
        self.looks.push(look);
        Ok(self.looks.len() - 1)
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
                    Some(shader) => match self.plain_map(slot, shader.to()?)? {
                        Some(plain)
                            if (self.target.takes)(
                                &plain.map.picture,
                                plain.map.channel,
                                wanted,
                            ) =>
                        {
                            found.push((slot, plain));
                        }
                        _ => is_whole = false,
                    },
                    // A slot without a shader still gets its channel of the picture, which must make no difference.
                    None if slot == Slot::Opacity => {
                        is_whole &= look.values.opacity == 1.0 && look.values.cutout == 0.0;
                    }
                    None => is_whole &= look.factor(slot) == Color::BLACK,
                }
            }
            let is_one_picture = found
                .array_windows()
                .all(|[(_, a), (_, b)]| a.map.picture == b.map.picture);
            if is_whole && is_one_picture {
                for (slot, PlainMap { map, factor }) in found {
                    if slot == Slot::Normal {
                        look.normal_strength = factor.x;
                    }
                    look.set_factor(slot, factor);
                    look.maps.insert(slot, map);
                }
            }
        }
        Ok(look)
    }

    /// The picture, channel and factor of a shader that is no more than those.
    fn plain_map(&self, slot: Slot, shader: NodeId) -> Result<Option<PlainMap>> {
        let outer = self.cx.node(shader)?;
        let params = outer.params.to_value();
        let mut image = Some(shader);
        let mut channel = Channel::All;
        let mut factor = Vec3::ONE;
        if slot == Slot::Normal {
            if outer.type_id != NORMAL_MAP || params.field::<bool>("flip_green")? {
                return Ok(None);
            }
            image = params.field("map")?;
            factor = Vec3::splat(params.field("strength")?);
        } else if outer.type_id == CHANNEL {
            image = params.field("source")?;
            channel = params.field("channel")?;
            factor = params.field::<Color>("tint")?.to_vec3();
        }
        let Some(image) = image else { return Ok(None) };
        let picture = self.plain_picture(image, slot, channel)?;
        Ok(picture.map(|picture| PlainMap {
            map: TextureMap { picture, channel },
            factor,
        }))
    }

    /// The picture of an image shader that reads it just as a reader of the exported file will.
    fn plain_picture(
        &self,
        shader: NodeId,
        slot: Slot,
        channel: Channel,
    ) -> Result<Option<Picture>> {
        let image = self.cx.node(shader)?;
        if image.type_id != IMAGE {
            return Ok(None);
        }
        let params = image.params.to_value();
        let mut picture = params.to::<Picture>()?;
        if !picture.file.is_empty() {
            picture.data = self.cx.file(&picture.file).unwrap_or_default();
        }
        if picture.data.is_empty() {
            return Ok(None);
        }
        let is_plain = if channel == Channel::Alpha {
            !params.field::<bool>("ignore_alpha")?
        } else {
            let has_usual_encoding = params.field::<bool>("raw")? != slot.is_color();
            // Files have straight alpha, and a shader that heeds it gives darker colours.
            has_usual_encoding
                && (params.field::<bool>("ignore_alpha")? || self.is_opaque(&picture))
        };
        Ok(is_plain.then_some(picture))
    }

    fn is_opaque(&self, picture: &Picture) -> bool {
        let image = self.cx.decode_image(picture.data.clone(), true);
        image.is_ok_and(|image| !image.format().has_alpha())
    }
}
