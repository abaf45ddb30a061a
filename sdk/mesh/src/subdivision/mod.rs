//! Subdivision: the topology is refined once, and then applied to any values.

mod adaptive;
mod attributes;
mod cage;
mod fans;
mod options;
mod pass;
mod refiner;
mod rules;
mod topology;
mod weights;

pub use adaptive::{AdaptiveOptions, Metric};
use maquette_buffer::Buffer;
pub use options::SubdivisionOptions;
pub use refiner::Refiner;
pub use rules::{Boundary, CreaseDecay, Scheme, SubdivisionRules, TriangleRule, UvMode};

use crate::{MeshError, PolyMesh};

/// The least number of elements that is worth handing to another thread.
const CHUNK: usize = 4096;

/// Where memory has run out, this fails as any other allocation does.
fn zeros<T: bytemuck::Pod>(len: usize) -> Buffer<T> {
    Buffer::zeroed(len).unwrap_or_else(|_| bytemuck::zeroed_vec(len).into())
}

impl PolyMesh {
    /// The subdivided mesh. To subdivide it again after its points have moved, keep a [`Refiner`].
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
