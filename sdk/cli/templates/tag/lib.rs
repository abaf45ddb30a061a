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
        // Flattening brings each mesh into the object's space.
        geometry.flattened(cx.limits()?)?.map_meshes(|mesh| {
            let weights = Vec::from_iter(mesh.point_normals().iter().map(|way| way.y.max(0.0)));
            Ok(mesh.with_attribute(&self.attribute, Attribute::new(Domain::Point, weights))?)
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
        let floor = PolyMesh::new([Vec3::ZERO, Vec3::Z, Vec3::X], [[0, 1, 2]])?;
        let mesh = Harness::new(&[&MODULE])?.apply(__Type__::default(), floor)?;
        assert_eq!(mesh.weights("up"), Some(vec![1.0; 3]));
        Ok(())
    }
}
