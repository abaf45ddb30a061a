//! The Look At tag: an aim constraint, which drives its object's matrix and leaves the geometry
//! alone.

use maquette::prelude::*;

/// Turns an object so that its −Z points at another, with its X level.
#[derive(Plugin)]
#[plugin(id = "org.maquette.look-at")]
#[non_exhaustive]
#[doc(alias = "Target")]
pub struct LookAt {
    /// The object to point at.
    #[param(accepts = Objects)]
    pub target: Link,
}

impl Tag for LookAt {
    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        Ok(geometry)
    }
}

impl Drive for LookAt {
    fn drive(&self, world: DAffine3, cx: &Context) -> Result<DAffine3> {
        let Some(target) = self.target.0 else {
            return Ok(world);
        };
        let target = cx.world(target)?.translation;
        if target == world.translation {
            // There is no direction to look in.
            return Ok(world);
        }
        Ok(Transform::from_matrix(&world).looking_at(target).matrix())
    }
}
