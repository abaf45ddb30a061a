//! The standard plugins, in one crate: `Registry::new().with(maquette_standard::MODULES)`.
#![forbid(unsafe_code)]

pub use maquette_commands as commands;
pub use maquette_deformers as deformers;
pub use maquette_formats as formats;
pub use maquette_generators as generators;
pub use maquette_nodes as nodes;
pub use maquette_primitives as primitives;
pub use maquette_shaders as shaders;
pub use maquette_tags as tags;

/// Every standard module.
pub static MODULES: &[&maquette::Module] = &[
    &primitives::MODULE,
    &generators::MODULE,
    &deformers::MODULE,
    &tags::MODULE,
    &shaders::MODULE,
    &nodes::MODULE,
    &commands::MODULE,
    &formats::MODULE,
];
