use maquette::{mesh::names, prelude::*};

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
        for Part {
            mesh, materials, ..
        } in geometry
            .parts_mut()
            .iter_mut()
            .filter(|_| self.material.0.is_some())
        {
            let Some(selection) = &selection else {
                mesh.remove_attribute(names::MATERIAL);
                *materials = vec![self.material];
                continue;
            };
            let (Some(values), old) =
                (mesh.values(selection), mesh.sampler::<u32>(names::MATERIAL))
            else {
                continue;
            };
            // An empty slot comes before the new one, for the faces whose slot did not exist.
            let empty = materials.len() as u32;
            materials.extend([Link(None), self.material]);
            let slot = |face| match mesh.face_corners(face) {
                corners
                    if corners
                        .clone()
                        .all(|corner| values.at(face, corner).x >= 0.5) =>
                {
                    empty + 1
                }
                corners => old.map_or(0, |old| old.at(face, corners.start)).min(empty),
            };
            let slots = Vec::from_iter((0..mesh.face_count()).map(slot));
            mesh.set_attribute(names::MATERIAL, Attribute::new(Domain::Face, slots))?;
        }
        Ok(geometry)
    }
}
