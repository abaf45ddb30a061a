//! Uniform subdivision: the topology is refined once, and then applied to any values.

mod level;
mod options;

use std::collections::HashMap;

use glam::Vec3;
use level::{Blend, Level, Pinned, Topology};
use maquette_buffer::{Array, Buffer};
pub use options::{Boundary, Scheme, SubdivisionOptions, UvMode};

use crate::{Attribute, Domain, MeshError, PolyMesh, names};

impl PolyMesh {
    /// The subdivided mesh, with every attribute but the normals carried through.
    pub fn subdivide(&self, options: &SubdivisionOptions) -> Result<Self, MeshError> {
        Refiner::new(self, options)?.refine(self)
    }
}

/// The subdivided topology of a cage, to be used again while only its points move.
pub struct Refiner {
    options: SubdivisionOptions,
    cage: Topology,
    levels: Levels,
}

struct Levels {
    levels: Vec<Level>,
    fine: Topology,
}

impl Refiner {
    /// Refines the topology of `cage`. A result past the face limit is refused before any work.
    pub fn new(cage: &PolyMesh, options: &SubdivisionOptions) -> Result<Self, MeshError> {
        let faces = match options.levels {
            0 => cage.face_count() as u128,
            n => (cage.corners.len() as u128).saturating_mul(4u128.saturating_pow(n - 1)),
        };
        let limit = options.max_faces.min(u64::from(u32::MAX / 4));
        if faces > limit.into() {
            return Err(MeshError::TooManyFaces { faces, limit });
        }
        let pinned = match (options.scheme, options.boundary) {
            (Scheme::Linear, _) => Pinned::Everything,
            (_, Boundary::EdgeOnly) => Pinned::Junctions,
            (_, Boundary::EdgeAndCorner) => Pinned::Corners,
        };
        let levels = Levels::new(topology(cage), options.levels, pinned);
        Ok(Self { options: options.clone(), cage: topology(cage), levels })
    }

    /// Whether this refiner is the one that [`new`](Self::new) would make.
    pub fn fits(&self, cage: &PolyMesh, options: &SubdivisionOptions) -> bool {
        self.options == *options && self.cage == topology(cage)
    }

    /// The fine points for the given positions of the cage's points.
    pub fn refine_points(&self, points: &[Vec3]) -> Result<Vec<Vec3>, MeshError> {
        if points.len() != self.cage.points {
            return Err(MeshError::PointCount { expected: self.cage.points, found: points.len() });
        }
        Ok(self.levels.refine(points))
    }

    /// The subdivided mesh, with every attribute but the normals carried through.
    ///
    /// Floats on points and corners are smoothed. Whole numbers on points become values on
    /// corners; like those of faces, they are handed down unchanged.
    pub fn refine(&self, cage: &PolyMesh) -> Result<PolyMesh, MeshError> {
        if self.cage != topology(cage) {
            return Err(MeshError::OtherTopology);
        }
        if self.levels.levels.is_empty() {
            return Ok(cage.clone());
        }
        let Topology { offsets, corners, .. } = self.levels.fine.clone();
        let mut fine = PolyMesh::from_offsets(self.levels.refine(&cage.points), offsets, corners)?;
        for (name, attribute) in cage.attributes().filter(|(name, _)| *name != names::NORMAL) {
            fine.set_attribute(name, self.refine_attribute(cage, attribute))?;
        }
        Ok(fine)
    }

    fn refine_attribute(&self, cage: &PolyMesh, attribute: &Attribute) -> Attribute {
        let quads_per_corner = 1 << (2 * (self.options.levels - 1));
        let handed_down = |domain, elements: &mut dyn Iterator<Item = u32>, copies| {
            attribute.select(domain, elements.flat_map(|e| std::iter::repeat_n(e, copies)))
        };
        let count = cage.count(attribute.domain()) as u32;
        match attribute.domain() {
            Domain::Mesh => attribute.clone(),
            Domain::Face => handed_down(Domain::Face, &mut cage.corner_faces(), quads_per_corner),
            Domain::Point => {
                let values = attribute.values().gather((0..count).map(|p| attribute.index(p)));
                match self.levels.refine_array(&values) {
                    Some(values) => Attribute::new(Domain::Point, values),
                    None => handed_down(
                        Domain::Corner,
                        &mut cage.corners.iter().copied(),
                        4 * quads_per_corner,
                    ),
                }
            }
            Domain::Corner => self.refine_corners(cage, attribute).unwrap_or_else(|| {
                handed_down(Domain::Corner, &mut (0..count), 4 * quads_per_corner)
            }),
        }
    }

    /// Values on corners form a mesh of their own, which is open along the seams.
    fn refine_corners(&self, cage: &PolyMesh, attribute: &Attribute) -> Option<Attribute> {
        let (bytes, size) = (attribute.values().bytes(), attribute.values().element_type().size());
        let (mut numbers, mut sources) = (HashMap::new(), Vec::new());
        let corners: Buffer<u32> = (cage.corners.iter().zip(0..))
            .map(|(&point, corner)| {
                // Corners of one point are joined by their index, or without one by their value.
                let index = attribute.index(corner);
                let key = attribute
                    .indices()
                    .map(|_| index)
                    .ok_or(&bytes[index as usize * size..][..size]);
                *numbers.entry((point, key)).or_insert_with(|| {
                    sources.push(index);
                    sources.len() as u32 - 1
                })
            })
            .collect();
        let pinned = match (self.options.scheme, self.options.uv) {
            (Scheme::Linear, _) | (_, UvMode::Linear) => Pinned::Everything,
            (_, UvMode::PinBorders) => Pinned::Borders,
            (_, UvMode::PinCorners) => Pinned::Corners,
            (_, UvMode::Smooth) => Pinned::Junctions,
        };
        let islands = Topology { points: sources.len(), offsets: cage.offsets.clone(), corners };
        let levels = Levels::new(islands, self.options.levels, pinned);
        let values = levels.refine_array(&attribute.values().gather(sources))?;
        Some(Attribute::indexed(Domain::Corner, values, levels.fine.corners))
    }
}

fn topology(mesh: &PolyMesh) -> Topology {
    Topology {
        points: mesh.points.len(),
        offsets: mesh.offsets.clone(),
        corners: mesh.corners.clone(),
    }
}

impl Levels {
    fn new(cage: Topology, count: u32, pinned: Pinned) -> Self {
        let count = if cage.corners.is_empty() { 0 } else { count };
        (0..count).fold(Self { levels: Vec::new(), fine: cage }, |Self { mut levels, fine }, _| {
            let level = Level::new(fine, pinned);
            let fine = level.fine_topology();
            levels.push(level);
            Self { levels, fine }
        })
    }

    fn refine<T: Blend>(&self, cage: &[T]) -> Vec<T> {
        self.levels.iter().fold(cage.to_vec(), |values, level| level.refine(&values))
    }

    /// `None` for the element types that cannot be averaged.
    fn refine_array(&self, cage: &Array) -> Option<Array> {
        match cage {
            Array::F32(values) => Some(self.refine(values).into()),
            Array::Vec2(values) => Some(self.refine(values).into()),
            Array::Vec3(values) => Some(self.refine(values).into()),
            Array::Vec4(values) => Some(self.refine(values).into()),
            _ => None,
        }
    }
}
