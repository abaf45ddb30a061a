//! The [`Refiner`], which keeps a cage's refined topology and checks that a mesh still fits it.

use glam::Vec3;
use maquette_buffer::Buffer;

use super::{AdaptiveOptions, Metric, Scheme, SubdivisionOptions, plan::Plan};
use crate::{MeshError, PolyMesh, names};

/// The subdivided topology of a cage, to be used again while its points move or its values change.
#[doc(alias = "TopologyRefiner", alias = "StencilTable")]
pub struct Refiner {
    options: SubdivisionOptions,
    /// The cage as it was given, with only the attributes that shape the result.
    source: PolyMesh,
    /// `None` if there is nothing to do.
    plan: Option<Plan>,
}

/// The attributes that change the refined topology or its weights.
const SHAPING: [&str; 4] = [
    names::CREASE,
    names::SHARPNESS,
    names::HOLE,
    names::INNER_CONTOUR,
];

impl Refiner {
    /// Refines the topology of `cage`. A result past the face limit is refused before any work.
    pub fn new(cage: &PolyMesh, options: &SubdivisionOptions) -> Result<Self, MeshError> {
        let mut source = cage.clone();
        source.attributes.retain(|name, _| SHAPING.contains(&name));
        let mesh = source.without_inner_contours();
        options.check_faces(options.predicted_faces(&mesh))?;
        let wants_surface = options.scheme == Scheme::CatmullClark && options.limit;
        let is_idle = options.scheme == Scheme::None
            || mesh.corners.is_empty()
            || (options.levels == 0 && !wants_surface);
        Ok(Self {
            options: options.clone(),
            source,
            plan: (!is_idle).then(|| Plan::new(&mesh, options)),
        })
    }

    /// Whether this refiner is the one that [`new`](Self::new) would make.
    pub fn fits(&self, cage: &PolyMesh, options: &SubdivisionOptions) -> bool {
        let own = &self.source;
        let has_same_topology = self.options == *options
            && own.rules == cage.rules
            && own.offsets == cage.offsets
            && own.corners == cage.corners
            && SHAPING
                .iter()
                .all(|name| own.attribute(name) == cage.attribute(name));
        if !has_same_topology {
            return false;
        }
        // How a face is cut around its inner contours depends on where its points are.
        if own.attribute(names::INNER_CONTOUR).is_some() {
            own.points == cage.points
        } else {
            own.points.len() == cage.points.len()
        }
    }

    /// The fine points for the given positions of the cage's points, with those of faces that are left out.
    pub fn refine_points(&self, points: &[Vec3]) -> Result<Buffer<Vec3>, MeshError> {
        if points.len() != self.source.points.len() {
            return Err(MeshError::PointCount {
                expected: self.source.points.len(),
                found: points.len(),
            });
        }
        let Some(plan) = &self.plan else {
            return Ok(points.into());
        };
        let fine = plan.refine_points(points);
        // The limit of level zero is found at level one, whose first points are those of the cage.
        Ok(if self.options.levels == 0 {
            fine[..points.len()].into()
        } else {
            fine
        })
    }

    /// The subdivided mesh. Attributes that are as they were the last time cost nothing.
    ///
    /// Floats on points and corners are smoothed. Whole numbers on points become values on corners;
    /// like those of faces, they are handed down unchanged. Creases keep the sharpness that is left.
    /// The cage's normals and tangents are dropped.
    pub fn refine(&self, cage: &PolyMesh) -> Result<PolyMesh, MeshError> {
        if !self.fits(cage, &self.options) {
            return Err(MeshError::OtherTopology);
        }
        let Some(plan) = &self.plan else {
            return Ok(cage.clone());
        };
        if self.options.levels == 0 {
            // With no error to meet, adaptive subdivision only moves the cage to its limit.
            let unsplit = AdaptiveOptions::new(Metric::Flatness, f32::MAX);
            return cage.subdivide_adaptively(&self.options, &unsplit);
        }
        plan.refine(&cage.without_inner_contours(), &self.options)
    }
}
