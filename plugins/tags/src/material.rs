use maquette::{mesh::names, prelude::*};

/// Gives an object a material.
#[derive(Plugin)]
#[plugin(id = "org.maquette.material-tag")]
#[non_exhaustive]
#[doc(alias = "TextureTag")]
pub struct MaterialTag {
    /// The material of every face.
    #[param(accepts = Materials)]
    pub material: Link,
}

impl Tag for MaterialTag {
    fn apply(&self, mut geometry: Geometry, _: &Context) -> Result<Geometry> {
        if self.material.0.is_some() {
            for part in geometry.parts_mut() {
                part.mesh.remove_attribute(names::MATERIAL);
                part.materials = vec![self.material];
            }
        }
        Ok(geometry)
    }
}
