//! Catmull-Clark subdivision: the topology is refined once, and then applied to any values.
//!
//! The layers are those of OpenSubdiv. `masks` and `sharpness` hold the rules, `topology` holds one
//! level's faces and edges, `stencils` turns both into a `pass`, and a pass blends values without
//! knowing where its weights came from. [`Refiner`] is the way in.
//!
//! | Here | In OpenSubdiv and the papers |
//! | --- | --- |
//! | point | vertex |
//! | corner | face-vertex |
//! | cage | base mesh, control mesh |
//! | values on points | vertex primvar |
//! | values on corners | face-varying primvar |
//! | border | boundary |
//! | hard crease, soft crease | infinitely sharp crease, semi-sharp crease |
//! | the number of edges at a point | valence; a smooth point is extraordinary unless it is four |

mod adaptive;
mod attributes;
mod cage;
mod face_varying;
mod fans;
mod levels;
mod limit_tangents;
mod masks;
mod options;
mod pass;
mod plan;
mod refiner;
mod rules;
mod sharpness;
mod stencils;
mod topology;

pub use adaptive::{AdaptiveOptions, Metric};
use maquette_buffer::Buffer;
pub use options::SubdivisionOptions;
pub use refiner::Refiner;
pub use rules::{Boundary, CreaseDecay, Scheme, SubdivisionRules, TriangleRule, UvMode};

use crate::{MeshError, PolyMesh};

/// The least number of elements that is worth handing to another thread.
const CHUNK: usize = 4096;

/// A buffer of zeros. Where memory has run out, this fails as any other allocation does.
fn zeros<T: bytemuck::Pod>(len: usize) -> Buffer<T> {
    Buffer::zeroed(len).unwrap_or_else(|_| bytemuck::zeroed_vec(len).into())
}

impl PolyMesh {
    /// The subdivided mesh. To subdivide it again after its points have moved, keep a [`Refiner`].
    #[doc(alias = "Catmull-Clark", alias = "RefineUniform")]
    pub fn subdivide(&self, options: &SubdivisionOptions) -> Result<Self, MeshError> {
        Refiner::new(self, options)?.refine(self)
    }

    /// The rules that it asks for as a cage. [`SubdivisionOptions`] override them.
    pub fn subdivision_rules(&self) -> SubdivisionRules {
        self.rules
    }

    /// The same rules, for changing.
    pub fn subdivision_rules_mut(&mut self) -> &mut SubdivisionRules {
        &mut self.rules
    }
}
