//! Attribute transfer: giving one mesh the values that another has at its closest points.

use glam::{DVec3, DVec4, Vec3};
use maquette_buffer::{Array, ElementType};
use rayon::prelude::*;

use crate::{Attribute, Domain, MeshError, MeshIndex, PolyMesh, SurfacePoint, Triangle};

/// The types that are made of `f32`.
const BLENDED_TYPES: [ElementType; 4] = [
    ElementType::F32,
    ElementType::Vec2,
    ElementType::Vec3,
    ElementType::Vec4,
];

/// A quad counts as convex if its least turn is more than this share of its greatest.
const LEAST_TURN: f64 = 1e-3;

/// A corner is sampled this share of the way into its face, so that it is on its own side of a seam.
const CORNER_INSET: f64 = 1e-5;

/// The elements of an attribute that one new value is made from, and how much each counts.
struct Blend {
    elements: [u32; 4],
    weights: DVec4,
}

impl PolyMesh {
    /// The attribute `name` for `target`, each element with the value at the closest point of this
    /// surface. Values made of `f32` are blended there; others are those of the nearest corner.
    ///
    /// A mesh with the same faces gets the attribute as it is, wherever its points are.
    pub fn transfer(&self, name: &str, target: &Self) -> Result<Attribute, MeshError> {
        let attribute = self
            .attribute(name)
            .ok_or_else(|| MeshError::NoAttribute(name.into()))?;
        let domain = attribute.domain();
        let has_same_faces = self.points.len() == target.points.len()
            && (self.offsets == target.offsets && self.corners == target.corners);
        let has_same_points = domain == Domain::Point && self.points == target.points;
        if domain == Domain::Mesh || has_same_faces || has_same_points {
            return Ok(attribute.clone());
        }
        let index = MeshIndex::new(self);
        let blends = target.places(domain).into_par_iter().map(|place| {
            let found = index.closest_point(place).ok_or(MeshError::NoSurface)?;
            Ok(self.blend_at(&found, domain))
        });
        let blends = blends.collect::<Result<Vec<_>, MeshError>>()?;
        if domain == Domain::Face || !BLENDED_TYPES.contains(&attribute.values().element_type()) {
            let nearest = blends
                .iter()
                .map(|blend| blend.elements[blend.weights.max_position()]);
            return Ok(attribute.select(domain, nearest));
        }
        Ok(Attribute::new(domain, blended_values(attribute, &blends)))
    }

    /// The elements of `domain` around a place. A convex quad blends all four corners, so that its
    /// diagonal does not show.
    fn blend_at(&self, place: &SurfacePoint, domain: Domain) -> Blend {
        let face = place.triangle.face as usize;
        let element = |corner: u32| domain.element(face, corner as usize, &self.corners) as u32;
        if let Some(weights) = self.wachspress_weights(face, place.position) {
            let elements = [0, 1, 2, 3].map(|corner| element(self.offsets[face] + corner));
            return Blend { elements, weights };
        }
        let [a, b, c] = place.triangle.corners.map(element);
        Blend {
            elements: [a, b, c, c],
            weights: place.weights.extend(0.0),
        }
    }

    /// The Wachspress coordinates (1975) of `position`, which on a rectangle are bilinear. `None` unless
    /// the face is a convex quad without openings.
    fn wachspress_weights(&self, face: usize, position: DVec3) -> Option<DVec4> {
        let quad = <[u32; 4]>::try_from(self.face(face)).ok()?;
        let is_inner = self.inner_contours();
        if face + 1 < self.face_count() && is_inner(face + 1) {
            return None;
        }
        let normal = self.face_normal(face).as_dvec3();
        let at = |corner: usize| self.points[quad[corner % 4] as usize].as_dvec3();
        let area =
            |apex: DVec3, side: usize| (at(side) - apex).cross(at(side + 1) - apex).dot(normal);
        let turns = DVec4::from([0, 1, 2, 3].map(|corner| area(at(corner + 3), corner)));
        let far_sides =
            [0, 1, 2, 3].map(|corner| area(position, corner + 1) * area(position, corner + 2));
        let weights = turns * DVec4::from(far_sides).max(DVec4::ZERO);
        let is_convex = turns.min_element() > LEAST_TURN * turns.max_element();
        (is_convex && weights.element_sum() > 0.0).then(|| weights / weights.element_sum())
    }

    /// Where each element of `domain` is.
    fn places(&self, domain: Domain) -> Vec<DVec3> {
        match domain {
            Domain::Face => self.face_places(),
            Domain::Corner => {
                let mut places = Vec::with_capacity(self.corners.len());
                for (face, inside) in self.faces().zip(self.face_places()) {
                    let corners = face
                        .iter()
                        .map(|&point| self.points[point as usize].as_dvec3());
                    places.extend(corners.map(|corner| corner.lerp(inside, CORNER_INSET)));
                }
                places
            }
            Domain::Mesh | Domain::Point => {
                self.points.iter().map(|point| point.as_dvec3()).collect()
            }
        }
    }

    /// A place on each face. An inner contour has no triangles, and takes that of the face before it.
    fn face_places(&self) -> Vec<DVec3> {
        let mut places = Vec::with_capacity(self.face_count());
        let mut last = DVec3::ZERO;
        for triangles in self.triangulate().chunk_by(|a, b| a.face == b.face) {
            places.resize(triangles[0].face as usize, last);
            last = self.place_on_face(triangles);
            places.push(last);
        }
        places.resize(self.face_count(), last);
        places
    }

    /// A place on the face that has these triangles. The middle of a face with many sides, or with
    /// openings, may not be on it, so there it is the middle of the largest triangle.
    fn place_on_face(&self, triangles: &[Triangle]) -> DVec3 {
        let area = |[a, b, c]: &[Vec3; 3]| (b - a).cross(c - a).length();
        let all = triangles
            .iter()
            .map(|triangle| self.triangle_points(triangle));
        if triangles.len() > 2
            && let Some([a, b, c]) = all.max_by(|a, b| area(a).total_cmp(&area(b)))
        {
            return (a + b + c).as_dvec3() / 3.0;
        }
        let face = self.face(triangles[0].face as usize);
        let sum: DVec3 = face
            .iter()
            .map(|&point| self.points[point as usize].as_dvec3())
            .sum();
        sum / face.len() as f64
    }
}

/// One value for each blend, of an attribute that is made of `f32`.
fn blended_values(attribute: &Attribute, blends: &[Blend]) -> Array {
    let element = attribute.values().element_type();
    let components = element.size() / size_of::<f32>();
    let mut blended = Vec::with_capacity(components * blends.len());
    for blend in blends {
        let values = blend
            .elements
            .map(|at| bytemuck::cast_slice::<u8, f32>(attribute.bytes_of(at)));
        for component in 0..components {
            let values = DVec4::from(values.map(|value| f64::from(value[component])));
            blended.push(blend.weights.dot(values) as f32);
        }
    }
    Array::from_bytes(element, bytemuck::cast_slice(&blended))
        .expect("the bytes are whole elements")
}
