//! Reading attributes whatever their type and domain, as vertex maps and shaders do.

use glam::{Vec3, Vec4};
use maquette_buffer::Array;

use crate::{Attribute, Domain, PolyMesh, Triangle};

/// Reads an attribute of any type as four numbers, as a colour would hold it: a single number fills
/// the first three, and the fourth is one unless the attribute has four.
#[derive(Clone, Copy, Debug)]
pub struct Values<'a> {
    mesh: &'a PolyMesh,
    attribute: &'a Attribute,
}

impl PolyMesh {
    /// A reader for the attribute called `name`, whatever it holds.
    pub fn values(&self, name: &str) -> Option<Values<'_>> {
        Some(Values {
            mesh: self,
            attribute: self.attribute(name)?,
        })
    }

    /// A vertex map or a selection, as one weight for each point.
    pub fn weights(&self, name: &str) -> Option<Vec<f32>> {
        Some(
            self.values(name)?
                .at_points()
                .iter()
                .map(|value| value.x)
                .collect(),
        )
    }
}

impl Values<'_> {
    fn of_element(&self, element: u32) -> Vec4 {
        let index = self.attribute.index(element) as usize;
        let gray = |x| Vec3::splat(x).extend(1.0);
        match self.attribute.values() {
            Array::U8(all) => gray(all[index].into()),
            Array::I32(all) => gray(all[index] as f32),
            Array::U32(all) => gray(all[index] as f32),
            Array::F32(all) => gray(all[index]),
            Array::F64(all) => gray(all[index] as f32),
            Array::Vec2(all) => all[index].extend(0.0).extend(1.0),
            Array::Vec3(all) => all[index].extend(1.0),
            Array::Vec4(all) => all[index],
            _ => Vec4::ZERO,
        }
    }

    /// The value at `corner`, a corner of `face`. Corners are numbered through the whole mesh.
    pub fn at(&self, face: usize, corner: usize) -> Vec4 {
        let element = self
            .attribute
            .domain()
            .element(face, corner, &self.mesh.corners);
        self.of_element(element as u32)
    }

    /// The values at the three corners of a triangle of the mesh.
    pub fn at_triangle(&self, triangle: &Triangle) -> [Vec4; 3] {
        triangle
            .corners
            .map(|corner| self.at(triangle.face as usize, corner as usize))
    }

    /// One value for each point: the mean of those around it, unless they are on points.
    pub fn at_points(&self) -> Vec<Vec4> {
        let mesh = self.mesh;
        if self.attribute.domain() == Domain::Point {
            return (0..mesh.points.len() as u32)
                .map(|point| self.of_element(point))
                .collect();
        }
        let mut sums = vec![(Vec4::ZERO, 0f32); mesh.points.len()];
        for (corner, (face, &point)) in mesh.corner_faces().zip(mesh.corners.iter()).enumerate() {
            let (sum, count) = &mut sums[point as usize];
            *sum += self.at(face as usize, corner);
            *count += 1.0;
        }
        sums.into_iter()
            .map(|(sum, count)| sum / count.max(1.0))
            .collect()
    }
}
