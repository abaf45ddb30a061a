//! Generators that work on other objects or on files.
#![forbid(unsafe_code)]

mod mesh_file;
mod subdivision;

pub use mesh_file::MeshFile;
pub use subdivision::{
    Adaptive, Boundary, CreaseDecay, Displacement, DisplacementSpace, Metric, Scheme, Subdivision,
    UvMode,
};

maquette::export!(id: "org.maquette.generators", generators: [MeshFile, Subdivision]);
