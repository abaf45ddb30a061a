//! A tag: it is attached to an object, and changes or adds to the geometry of that object.
//!
//! The fields of the struct are its parameters. The host passes the geometry through each tag of
//! the object in turn.

use maquette::prelude::*;

/// Makes a vertex map of how much each point faces up, as for snow.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// The name of the map. With this parameter, deformers and shaders can link to the tag.
    #[param(default = "up")]
    pub attribute: String,
}

impl Tag for __Type__ {
    fn apply(&self, geometry: Geometry, cx: &Context) -> Result<Geometry> {
        // Flattening brings each mesh into the object's space, so that up is the same for all.
        let geometry = geometry.flattened(cx.limits()?)?;
        geometry.map_meshes(|mesh| {
            let normals = mesh.point_normals();
            let weights: Vec<f32> = normals.iter().map(|normal| normal.y.max(0.0)).collect();
            // An attribute with one number for each point is a vertex map.
            let vertex_map = Attribute::new(Domain::Point, weights);
            Ok(mesh.with_attribute(&self.attribute, vertex_map)?)
        })
    }
}

maquette::export!(tags: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn a_floor_has_the_full_weight() -> Result<()> {
        let mut harness = Harness::new(&[&MODULE])?;
        let floor = PolyMesh::new([Vec3::ZERO, Vec3::Z, Vec3::X], [[0, 1, 2]])?;
        let mesh = harness.apply(__Type__::default(), floor)?;
        assert_eq!(mesh.weights("up"), Some(vec![1.0; 3]));
        Ok(())
    }
}
