//! Adaptive subdivision. Each level refines only the faces that are still too coarse, with the
//! neighbours that shape them, so time and memory follow the size of the result.
//!
//! A [`Tessellator`] goes down the levels and collects the finished faces. `stitch` then joins them
//! without cracks.

mod channel;
mod finished;
mod measure;
mod options;
mod stitch;
mod submesh;
mod tessellator;
mod widen;

pub use options::{AdaptiveOptions, Metric};
use tessellator::Tessellator;

use super::{Scheme, SubdivisionOptions};
use crate::{MeshError, PolyMesh};

impl PolyMesh {
    /// The limit surface, with each face split only until it is within an error.
    ///
    /// The levels of `options`, and [`MAX_LEVELS`](crate::names::MAX_LEVELS) on a face, are the
    /// most that it is split. A face beside finer ones becomes a fan of triangles, so there are no
    /// cracks. Attributes are carried as by a [`Refiner`](crate::Refiner), but at the precision of
    /// `f32`, and creases are used up.
    #[doc(alias = "tessellate", alias = "dice")]
    pub fn subdivide_adaptively(
        &self,
        options: &SubdivisionOptions,
        adaptive: &AdaptiveOptions,
    ) -> Result<Self, MeshError> {
        adaptive.check().map_err(MeshError::Adaptive)?;
        if options.scheme == Scheme::None || self.corners.is_empty() {
            return Ok(self.clone());
        }
        let cage = self.without_inner_contours();
        let fine = Tessellator::new(&cage, options, adaptive).run()?;
        options.check_faces(fine.face_count() as u128)?;
        if options.tangents && fine.uvs().is_some() {
            fine.with_tangents()
        } else {
            Ok(fine)
        }
    }
}
