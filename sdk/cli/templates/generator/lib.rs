//! A generator: an object that makes geometry.
//!
//! The fields of the struct are its parameters, and their doc comments are the tooltips. The host
//! saves them, undoes changes to them, and calls `generate` again when one changes.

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
        let sides = self.sides;

        // The points are a wide ring, a narrower one above it, and the tip below them.
        let mut points = Vec::new();
        for front in [Vec3::Z, vec3(0.0, 0.4, 0.6)] {
            for side in 0..sides {
                let angle = TAU * side as f32 / sides as f32;
                points.push(front.rotate_y(angle) * self.radius);
            }
        }
        points.push(Vec3::NEG_Y * self.radius);

        // A face lists the indices of its points, counter-clockwise as seen from outside.
        let upper_ring = sides;
        let tip = 2 * sides;
        let flat_top: Vec<u32> = (upper_ring..tip).collect();
        let mut faces = vec![flat_top];
        for side in 0..sides {
            let next = (side + 1) % sides;
            faces.push(vec![side, next, upper_ring + next, upper_ring + side]);
            faces.push(vec![next, side, tip]);
        }
        Ok(PolyMesh::new(points, faces)?.into())
    }
}

maquette::export!(generators: [__Type__]);

#[cfg(test)]
mod tests {
    use maquette_host::Harness;

    use super::*;

    #[test]
    fn it_is_closed_and_faces_outwards() -> Result<()> {
        let mut harness = Harness::new(&[&MODULE])?;
        let mesh = harness.generate(__Type__ {
            sides: 5,
            radius: 2.0,
        })?;

        assert_eq!(mesh.face_count(), 11);
        assert!(mesh.is_closed());
        // A mesh that is inside out has a negative volume.
        assert!(mesh.volume() > 0.0, "the volume is {}", mesh.volume());
        Ok(())
    }
}
