//! Generators that work on other objects or on files.

#![forbid(unsafe_code)]

mod cloner;
mod connect;
mod extrude;
mod instance;
mod lathe;
mod loft;
mod look_ahead;
mod mesh_file;
mod region;
mod subdivision;
mod sweep;
mod symmetry;

pub use cloner::{Cloner, ClonerMode, Grid, Linear, List, Radial, Scatter, Variation};
pub use connect::Connect;
pub use extrude::Extrude;
pub use instance::Instance;
pub use lathe::Lathe;
pub use mesh_file::MeshFile;
pub use subdivision::{Adaptive, Boundary, CreaseDecay, Subdivision, UvMode};
pub use sweep::Sweep;
pub use symmetry::{Axis, Symmetry};

maquette::export!(
    id: "org.maquette.generators",
    generators: [Cloner, Connect, Extrude, Instance, Lathe, MeshFile, Subdivision, Sweep, Symmetry],
);
