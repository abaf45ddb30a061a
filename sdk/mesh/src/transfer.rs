use glam::{DVec3, DVec4, Vec3};
use maquette_buffer::{Array, ElementType};
use rayon::prelude::*;

use crate::{Attribute, Domain, MeshError, MeshIndex, PolyMesh, SurfacePoint};

impl PolyMesh {
    /// The attribute `name` for `target`, each element with the value at the closest point of this
    /// surface. Values made of `f32` are blended there; others are those of the nearest corner.
    ///
    /// A mesh with the same faces gets the attribute as it is, wherever its points are.
    pub fn transfer(&self, name: &str, target: &Self) -> Result<Attribute, MeshError> {
        let attribute = self
            .attribute(name)
            .ok_or_else(|| MeshError::NoAttribute(name.into()))?;
        let (domain, element) = (attribute.domain(), attribute.values().element_type());
        let has_same_faces = self.points.len() == target.points.len()
            && (self.offsets == target.offsets && self.corners == target.corners);
        let has_same_points = domain == Domain::Point && self.points == target.points;
        if domain == Domain::Mesh || has_same_faces || has_same_points {
            return Ok(attribute.clone());
        }
        let index = MeshIndex::new(self);
        let sources = target.places(domain).into_par_iter().map(|place| {
            let found = index.closest_point(place).ok_or(MeshError::NoSurface)?;
            let (face, (corners, weights)) = (found.triangle.face as usize, self.shares(&found));
            Ok((
                corners.map(|corner| domain.element(face, corner as usize, &self.corners) as u32),
                weights,
            ))
        });
        let sources = sources.collect::<Result<Vec<_>, MeshError>>()?;
        let blends = [
            ElementType::F32,
            ElementType::Vec2,
            ElementType::Vec3,
            ElementType::Vec4,
        ];
        if domain == Domain::Face || !blends.contains(&element) {
            let nearest = sources
                .iter()
                .map(|(elements, weights)| elements[weights.max_position()]);
            return Ok(attribute.select(domain, nearest));
        }
        let blended = sources.iter().flat_map(|(elements, weights)| {
            let values = elements.map(|at| bytemuck::cast_slice::<u8, f32>(attribute.bytes_of(at)));
            (0..element.size() / 4).map(move |lane| {
                weights.dot(values.map(|value| f64::from(value[lane])).into()) as f32
            })
        });
        let values = Array::from_bytes(element, bytemuck::cast_slice(&Vec::from_iter(blended)));
        Ok(Attribute::new(
            domain,
            values.expect("the bytes are whole elements"),
        ))
    }

    /// How much the corners around a place count there. A convex quad blends all four (Wachspress, 1975),
    /// so that its diagonal does not show; on a rectangle that is bilinear.
    fn shares(
        &self,
        SurfacePoint {
            triangle,
            weights,
            position,
            ..
        }: &SurfacePoint,
    ) -> ([u32; 4], DVec4) {
        let (face, [a, b, c]) = (triangle.face as usize, triangle.corners);
        let has_opening = face + 1 < self.face_count() && self.inner_contours()(face + 1);
        if let (Ok(quad), false) = (<[u32; 4]>::try_from(self.face(face)), has_opening) {
            let (normal, at) = (self.face_normal(face).as_dvec3(), |corner: usize| {
                self.points[quad[corner % 4] as usize].as_dvec3()
            });
            let area =
                |apex: DVec3, side: usize| (at(side) - apex).cross(at(side + 1) - apex).dot(normal);
            let turns = DVec4::from([0, 1, 2, 3].map(|corner| area(at(corner + 3), corner)));
            let shares = turns
                * DVec4::from(
                    [0, 1, 2, 3]
                        .map(|corner| area(*position, corner + 1) * area(*position, corner + 2)),
                )
                .max(DVec4::ZERO);
            if turns.min_element() > 1e-3 * turns.max_element() && shares.element_sum() > 0.0 {
                return (
                    [0, 1, 2, 3].map(|corner| self.offsets[face] + corner),
                    shares / shares.element_sum(),
                );
            }
        }
        ([a, b, c, c], weights.extend(0.0))
    }

    /// Where each element of `domain` is.
    fn places(&self, domain: Domain) -> Vec<DVec3> {
        let at = |&point: &u32| self.points[point as usize].as_dvec3();
        let center = |face: &[u32]| face.iter().map(at).sum::<DVec3>() / face.len() as f64;
        // The middle of a face with many sides, or with openings, may not be on it.
        let insides = || {
            let mut insides = vec![None; self.face_count()];
            for cut in self.triangulate().chunk_by(|a, b| a.face == b.face) {
                let area = |[a, b, c]: &[Vec3; 3]| (b - a).cross(c - a).length();
                let largest = cut
                    .iter()
                    .map(|triangle| self.triangle_points(triangle))
                    .max_by(|a, b| area(a).total_cmp(&area(b)));
                insides[cut[0].face as usize] = match largest {
                    Some([a, b, c]) if cut.len() > 2 => Some((a + b + c).as_dvec3() / 3.0),
                    _ => Some(center(self.face(cut[0].face as usize))),
                };
            }
            insides.into_iter().scan(DVec3::ZERO, |last, inside| {
                *last = inside.unwrap_or(*last);
                Some(*last)
            })
        };
        match domain {
            Domain::Face => insides().collect(),
            // Just inside its face, a corner is on its own side of a seam.
            Domain::Corner => {
                let faces = self.faces().zip(insides());
                faces
                    .flat_map(|(face, center)| {
                        face.iter().map(move |point| at(point).lerp(center, 1e-5))
                    })
                    .collect()
            }
            _ => self.points.iter().map(|point| point.as_dvec3()).collect(),
        }
    }
}
