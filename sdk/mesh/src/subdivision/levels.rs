//! Uniform refinement: taking a whole topology through a number of levels.

use maquette_buffer::Buffer;

use super::{pass::Pass, topology::Topology};

/// Where uniform refinement ends. The finest level's edges are not made, since few callers need them.
pub(super) struct LastLevel {
    /// The level before the finest.
    pub parent: Topology,
    /// The corners of the finest level.
    pub corners: Buffer<u32>,
}

/// Refines `topology` one or more times, and gives `take` the pass of each level in turn.
pub(super) fn refine_levels(
    mut topology: Topology,
    levels: u32,
    mut take: impl FnMut(Pass),
) -> LastLevel {
    for _ in 1..levels {
        let (pass, child) = rayon::join(|| topology.pass(), || topology.child());
        take(pass);
        topology = child;
    }
    let (pass, corners) = rayon::join(|| topology.pass(), || topology.child_corners());
    take(pass);
    LastLevel {
        parent: topology,
        corners,
    }
}
