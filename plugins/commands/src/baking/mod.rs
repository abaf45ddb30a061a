//! What the commands share that replace or regroup objects and must leave the picture as it was.
//!
//! Such a command reads all that it needs first, since a read after an edit evaluates the scene again.
//! It then copies what other nodes still need ([`Originals`]), stores the meshes ([`Pieces`]), and
//! removes what went into them ([`Spent`]).

mod changes;
mod links;
mod originals;
mod pieces;
mod placing;
mod spent;
mod surroundings;
mod survey;
mod textures;

pub(crate) use changes::{Aspect, Changes};
pub(crate) use links::rewrite_links;
pub(crate) use originals::Originals;
pub(crate) use pieces::Pieces;
pub(crate) use placing::{carry, is_flattening, pinned_among};
pub(crate) use spent::Spent;
pub(crate) use surroundings::{Surroundings, Watch};
pub(crate) use survey::{Nearest, Node, Survey, VISIBILITIES, children};
pub(crate) use textures::SolidTextures;

/// The standard plugins of other modules that baking knows by name.
pub(crate) const CLONER: &str = "org.maquette.cloner";
pub(crate) const INSTANCE: &str = "org.maquette.instance";
pub(crate) const SUBDIVISION: &str = "org.maquette.subdivision";
