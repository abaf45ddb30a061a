use maquette::prelude::*;

/// Pulls an object's points towards a sphere around its origin.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// The size of the sphere.
    #[param(default = 0.6, min = 0.0, unit = Length)]
    pub radius: f32,
    /// How far the points go.
    #[param(default = 0.6, min = 0.0, max = 1.0, unit = Percent)]
    pub strength: f32,
}

impl Tag for __Type__ {
    fn apply(&self, geometry: Geometry, _cx: &Context) -> Result<Geometry> {
        let mut part = geometry.merged()?;
        let pull = |point: &Vec3| point.lerp(point.normalize_or_zero() * self.radius, self.strength);
        part.mesh.set_points(Vec::from_iter(part.mesh.points().iter().map(pull)))?;
        part.mesh = part.mesh.with_smooth_normals();
        Ok(part.into())
    }
}

maquette::export!(tags: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn at_full_strength_every_point_is_on_the_sphere() -> Result<()> {
        let triangle = PolyMesh::new([Vec3::X, Vec3::Y * 5.0, Vec3::Z], [[0, 1, 2]])?;
        let tag = __Type__ { radius: 2.0, strength: 1.0 };
        let mesh = Harness::new(&[&MODULE])?.apply(tag, triangle)?;
        assert!(mesh.points().iter().all(|point| (point.length() - 2.0).abs() < 1e-6));
        Ok(())
    }
}
