//! A deformer: an object that moves the points of its parent.
//!
//! The fields of the struct are its parameters. The host blends the result by the deformer's
//! influence and its vertex map, so those need no code here.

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
        // The points come in the deformer's own space, so moving the deformer moves the sphere.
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
        let mut harness = Harness::new(&[&MODULE])?;
        let triangle = PolyMesh::new([Vec3::X, Vec3::Y * 5.0, Vec3::Z], [[0, 1, 2]])?;

        let mesh = harness.apply(__Type__ { radius: 2.0 }, triangle)?;

        for point in mesh.points().iter() {
            let distance = point.length();
            assert!((distance - 2.0).abs() < 1e-6, "{point} is {distance} away");
        }
        Ok(())
    }
}
