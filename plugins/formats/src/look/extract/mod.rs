//! Finding the look of a material. Its pictures are kept where the format can use them as they are,
//! and all else is baked.

mod glass;
mod plain;

use std::hash::BuildHasher;

use maquette::{
    ExportMaterial,
    mesh::{Triangle, names},
    prelude::*,
};
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::plain::{PlainMap, PlainMaps};
use super::{
    Channel, Look, MaterialFaces, Picture, Slot, TextureMap, Wrap,
    bake::Baker,
    layout::{self, BAKED_UVS},
    pack::{Packer, Packing},
};
use crate::{
    by_content::ByContent,
    losses::{is_idle, note_material, quoted},
    omissions::Omissions,
};

/// What a format can hold.
pub(crate) struct Target {
    pub packings: &'static [Packing],
    /// Whether a map of a slot can stay as it is, given the channel that the packing wants.
    pub takes: fn(&TextureMap, Slot, Channel) -> bool,
    /// Whether it has room for a material's plain value of that name.
    pub holds: fn(&ExportMaterial, &str) -> bool,
    /// Whether a mesh can get a further set of UVs to bake into.
    pub has_uv_sets: bool,
    /// Whether its readers apply the colour profile of a picture.
    pub heeds_profiles: bool,
    /// Whether light that goes through glass takes the base colour.
    pub glass_has_base_color: bool,
    /// The pixels on a side of what is baked.
    pub size: u32,
}

impl Target {
    /// The slots that it has pictures for.
    pub(crate) fn slots(&self) -> impl Iterator<Item = Slot> {
        self.packings
            .iter()
            .copied()
            .flatten()
            .map(|&(slot, _)| slot)
    }
}

impl MaterialFaces {
    /// Those of a mesh's triangles, which are in the order of their faces, that belong to these faces.
    pub(crate) fn triangles(&self, all: &[Triangle]) -> Vec<Triangle> {
        let mut own = Vec::new();
        for &face in &self.faces {
            let rest = &all[all.partition_point(|triangle| triangle.face < face)..];
            own.extend(rest.iter().take_while(|triangle| triangle.face == face));
        }
        own
    }
}

/// Finds the looks of materials for one [`Target`], and keeps each distinct one.
pub(crate) struct Extractor<'a> {
    cx: &'a ExportContext<'a>,
    target: Target,
    plain_maps: PlainMaps<'a>,
    known: FxHashMap<NodeId, Known>,
    /// No two are equal. Every picture has its bytes.
    pub looks: Vec<Look>,
    /// The places in `looks`, by a hash of the look.
    places: FxHashMap<u64, Vec<usize>>,
}

struct Known {
    /// Without the shaders that have no effect.
    material: ExportMaterial,
    /// The slot whose shader gives the base colour.
    base_color: Slot,
    /// With the pictures that can stay.
    look: Look,
    /// The look with the rest baked over the unit square, once that was needed.
    tile: Option<Look>,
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
            if slot.has_factor() {
                look.set_factor(slot, mean);
            } else {
                let name = format!("{}_shader", slot.name());
                self.omissions
                    .leave_out_named(self.place, "parameters of materials", &name);
            }
        }
        Ok(look)
    }
}

impl<'a> Extractor<'a> {
    pub(crate) fn new(cx: &'a ExportContext<'a>, target: Target) -> Self {
        Self {
            cx,
            plain_maps: PlainMaps::new(cx, target.heeds_profiles),
            target,
            known: FxHashMap::default(),
            looks: Vec::new(),
            places: FxHashMap::default(),
        }
    }

    /// Whether any look was made of a material.
    pub(crate) fn has_seen(&self, id: NodeId) -> bool {
        self.known.contains_key(&id)
    }

    /// The place in `looks` of how a material looks on some triangles. The mesh may get further UVs.
    pub(crate) fn look(
        &mut self,
        id: NodeId,
        mesh: &mut PolyMesh,
        triangles: &[Triangle],
        omissions: &Omissions,
    ) -> Result<usize> {
        let is_new = !self.has_seen(id);
        if is_new {
            let known = self.read(id, omissions)?;
            self.known.insert(id, known);
        }
        let known = self.known.get_mut(&id).expect("it was just added");
        let place = quoted(&known.look.name);
        let mut look = known.look.clone();
        look.maps
            .retain(|_, map| mesh.attribute(&map.picture.uv_set).is_some());

        let needs_baking = |slot: &Slot| {
            known.material.shaded.get(slot.name()).is_some() && !look.maps.contains_key(slot)
        };
        let slots: Vec<_> = self.target.slots().filter(needs_baking).collect();
        if slots.is_empty() {
            return Ok(self.place_of(look));
        }
        let baker = Baker {
            cx: self.cx,
            id,
            attributes: &known.material.attributes,
            slots: &slots,
            base_color: known.base_color,
        };
        if is_new && baker.depends_on_view()? {
            omissions.note(
                &place,
                "shaders that go by the view are baked as they look head-on",
            );
        }
        let bake = Bake {
            baker,
            target: &self.target,
            triangles,
            omissions,
            place: &place,
        };
        let look = if triangles.is_empty() {
            omissions.leave_out(&place, "the shaders of points that need baking");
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
        Ok(self.place_of(look))
    }

    /// The place of a look in `looks`, to which it is added the first time.
    fn place_of(&mut self, look: Look) -> usize {
        let pictures = look
            .maps
            .values()
            .map(|map| ByContent(map.picture.data.clone()));
        let pictures: Vec<_> = pictures.collect();
        // Floats have no hash, but their text has.
        let values = format!("{} {:?}", look.name, look.values);
        let hash = FxBuildHasher.hash_one((values, pictures));
        let places = self.places.entry(hash).or_default();
        if let Some(&place) = places.iter().find(|&&place| self.looks[place] == look) {
            return place;
        }
        places.push(self.looks.len());
        self.looks.push(look);
        self.looks.len() - 1
    }

    /// Reads a material, fits it to the target, and names what is lost of it.
    fn read(&mut self, id: NodeId, omissions: &Omissions) -> Result<Known> {
        let mut material = self.cx.material(id)?;
        let mut base_color = Slot::Color;
        if self.target.glass_has_base_color {
            base_color = glass::share_base_color(&mut material, &mut self.plain_maps, omissions)?;
        }
        let active = material
            .shaded
            .iter()
            .filter(|(part, _)| !is_idle(&material, part));
        material.shaded = active
            .map(|(part, shader)| (part, shader.clone()))
            .collect();
        note_material(&material, &self.target, omissions);

        let mut look = Look {
            values: material.values.clone(),
            ..Look::new(&material.name)
        };
        for &packing in self.target.packings {
            for (slot, PlainMap { map, factor }) in self.kept(&material, &look, packing)? {
                if slot == Slot::Normal {
                    look.normal_strength = factor.x;
                }
                look.set_factor(slot, factor);
                look.maps.insert(slot, map);
            }
        }
        Ok(Known {
            material,
            base_color,
            look,
            tile: None,
        })
    }

    /// The maps of a packing, if they are one picture that the format can use as it is.
    fn kept(
        &mut self,
        material: &ExportMaterial,
        look: &Look,
        packing: Packing,
    ) -> Result<Vec<(Slot, PlainMap)>> {
        let mut found = Vec::new();
        let mut unshaded = Vec::new();
        for &(slot, wanted) in packing {
            let Some(shader) = material.shaded.get(slot.name()) else {
                unshaded.push(slot);
                continue;
            };
            match self.plain_maps.of(slot, shader.to()?)? {
                Some(plain) if (self.target.takes)(&plain.map, slot, wanted) => {
                    found.push((slot, plain));
                }
                _ => return Ok(Vec::new()),
            }
        }
        let Some(picture) = found.first().map(|(_, plain)| &plain.map.picture) else {
            return Ok(found);
        };
        // A slot without a shader still gets its channel of the picture, which must make no difference.
        let values = &look.values;
        let is_opaque = values.opacity == 1.0 && values.cutout == 0.0 && !values.vertex_alpha;
        let is_whole = unshaded.into_iter().all(|slot| match slot {
            Slot::Opacity => is_opaque || !self.plain_maps.pixels(picture).has_alpha,
            _ => look.factor(slot) == Color::BLACK,
        });
        let is_one_picture = found.iter().all(|(_, plain)| plain.map.picture == *picture);
        Ok(if is_whole && is_one_picture {
            found
        } else {
            Vec::new()
        })
    }
}
