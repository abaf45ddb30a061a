//! The Material tag, which assigns a material.
//!
//! Each part of a geometry has a list of material slots, and an attribute of its faces says which
//! slot each face uses.

use maquette::{mesh::names, prelude::*};

use crate::selection::is_selected;

/// Gives a material to an object, or to some of its faces. A later tag covers an earlier one.
#[derive(Plugin)]
#[plugin(id = "org.maquette.material-tag")]
#[non_exhaustive]
#[doc(alias = "TextureTag")]
pub struct MaterialTag {
    /// The material.
    #[param(accepts = Materials)]
    pub material: Link,
    /// Limits it to the faces that are selected, or whose points all are.
    pub selection: AttributeLink,
}

impl Tag for MaterialTag {
    fn apply(&self, mut geometry: Geometry, cx: &Context) -> Result<Geometry> {
        let selection = self.selection.resolve_in(&geometry, cx)?;
        if self.material.0.is_none() {
            return Ok(geometry);
        }
        for part in geometry.parts_mut() {
            match &selection {
                Some(selection) => self.assign_to_selection(part, selection)?,
                None => {
                    part.mesh.remove_attribute(names::MATERIAL);
                    part.materials = vec![self.material];
                }
            }
        }
        Ok(geometry)
    }
}

impl MaterialTag {
    /// Gives the material a new slot, and moves the selected faces to it.
    fn assign_to_selection(&self, part: &mut Part, selection: &str) -> Result<()> {
        let mesh = &mut part.mesh;
        let Some(values) = mesh.values(selection) else {
            return Ok(());
        };
        let old_slots = mesh.sampler::<u32>(names::MATERIAL);

        // An empty slot comes before the new one, for the faces whose slot did not exist.
        let empty_slot = part.materials.len() as u32;
        let new_slot = empty_slot + 1;
        part.materials.extend([Link(None), self.material]);

        let mut slots = Vec::with_capacity(mesh.face_count());
        for face in 0..mesh.face_count() {
            let mut corners = mesh.face_corners(face);
            let first_corner = corners.start;
            if corners.all(|corner| is_selected(&values, face, corner)) {
                slots.push(new_slot);
            } else {
                let old_slot = old_slots.map_or(0, |old| old.at(face, first_corner));
                slots.push(old_slot.min(empty_slot));
            }
        }
        mesh.set_attribute(names::MATERIAL, Attribute::new(Domain::Face, slots))?;
        Ok(())
    }
}
