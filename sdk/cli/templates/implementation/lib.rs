//! An interface, an implementation of it, and a tag that calls it.
//!
//! An interface is a trait through which one plugin calls another. The caller asks the host for an
//! implementation by its id, so the two may be in libraries that were built apart.

use maquette::prelude::*;

/// The height of a landscape. To share it with other libraries, move it to a crate of its own.
#[maquette::interface(id = "__id__.terrain", version = 1)]
pub trait Terrain {
    /// The height at a place.
    fn height(&self, x: f32, z: f32) -> Result<f32>;
}

/// Rolling hills.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__;

impl Terrain for __Type__ {
    fn height(&self, x: f32, z: f32) -> Result<f32> {
        Ok(0.15 * (6.0 * x).cos() * (4.0 * z).cos())
    }
}

/// Lifts an object's points onto a terrain that any library may supply.
#[derive(Plugin)]
#[plugin(id = "__id__.drape")]
pub struct DrapeOnTerrain {
    /// The id of the terrain.
    #[param(default = "__id__")]
    pub terrain: String,
}

impl Tag for DrapeOnTerrain {
    fn apply(&self, geometry: Geometry, cx: &Context) -> Result<Geometry> {
        let terrain = cx.implementation::<dyn Terrain>(&self.terrain)?;
        geometry.map_meshes(|mut mesh| {
            let mut points = mesh.points().to_vec();
            for point in &mut points {
                // The call may run in another library, which is why it can fail.
                *point += Vec3::Y * terrain.height(point.x, point.z)?;
            }
            mesh.set_points(points)?;
            // The old normals do not fit the new shape.
            Ok(mesh.with_smooth_normals())
        })
    }
}

// `as Terrain` publishes the plugin under the interface, for any other to find.
maquette::export!(implementations: [__Type__ as Terrain], tags: [DrapeOnTerrain]);

#[cfg(test)]
mod tests {
    use maquette_host::Registry;

    use super::*;

    #[test]
    fn it_is_found_and_called_through_the_interface() -> Result<()> {
        let registry = Registry::new().with(&[&MODULE])?;
        let terrains = registry.implementations::<dyn Terrain>();
        assert_eq!(terrains[0].height(0.0, 0.0)?, 0.15);
        Ok(())
    }
}
