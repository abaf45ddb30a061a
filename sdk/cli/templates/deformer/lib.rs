use maquette::prelude::*;

/// Pulls the points of its parent onto a sphere around its own origin.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// The size of the sphere.
    #[param(default = 0.6, min = 0.0, unit = Length)]
    pub radius: f32,
}

impl Deformer for __Type__ {
    fn deform(&self, points: &mut [Vec3], _cx: &DeformContext) -> Result<()> {
        for point in points {
            *point = point.normalize_or_zero() * self.radius;
        }
        Ok(())
    }
}

maquette::export!(deformers: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn every_point_ends_on_the_sphere() -> Result<()> {
        let triangle = PolyMesh::new([Vec3::X, Vec3::Y * 5.0, Vec3::Z], [[0, 1, 2]])?;
        let mesh = Harness::new(&[&MODULE])?.apply(__Type__ { radius: 2.0 }, triangle)?;
        assert!(
            mesh.points()
                .iter()
                .all(|point| (point.length() - 2.0).abs() < 1e-6)
        );
        Ok(())
    }
}
