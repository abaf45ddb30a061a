use std::f32::consts::TAU;

use maquette::prelude::*;

/// A cut stone.
#[derive(Plugin)]
#[plugin(id = "__id__", label = "__label__")]
pub struct __Type__ {
    /// The number of facets around it.
    #[param(default = 8, min = 3, max = 256)]
    pub sides: u32,
    /// From the axis to the widest corners.
    #[param(default = 1.0, min = 0.0, unit = Length)]
    pub radius: f32,
}

impl Generator for __Type__ {
    fn generate(&self, _cx: &GenerateContext) -> Result<Geometry> {
        let n = self.sides;
        let ring = |at: Vec3| (0..n).map(move |i| at.rotate_y(TAU * i as f32 / n as f32));
        let points = ring(Vec3::Z)
            .chain(ring(vec3(0.0, 0.4, 0.6)))
            .chain([Vec3::NEG_Y]);

        // Faces list their points counter-clockwise, as seen from outside.
        let mut faces = vec![Vec::from_iter(n..2 * n)];
        for (i, next) in (0..n).map(|i| (i, (i + 1) % n)) {
            faces.push(vec![i, next, n + next, n + i]);
            faces.push(vec![next, i, 2 * n]);
        }
        Ok(PolyMesh::new(
            Vec::from_iter(points.map(|point| point * self.radius)),
            faces,
        )?
        .into())
    }
}

maquette::export!(generators: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn it_is_closed_and_faces_outwards() -> Result<()> {
        let mesh = Harness::new(&[&MODULE])?.generate(__Type__ {
            sides: 5,
            radius: 2.0,
        })?;
        assert_eq!(mesh.face_count(), 11);
        assert!(mesh.is_closed() && mesh.volume() > 0.0);
        Ok(())
    }
}
