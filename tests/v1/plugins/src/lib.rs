//! Plugins of every kind that the first release had.
//!
//! Together they use each attribute of its macros, answer each of its calls and make each of its
//! requests. Most say what they were told in a warning, so that a host's answers can be compared.
#![allow(clippy::all)]

pub mod base;
mod editing;
mod files;
mod objects;
mod shaders;
mod ui;

maquette::export!(
    id: "org.example.v1",
    version: "1.2.3",
    abi: "1.0",
    requires: ["org.example.v1.base" = "1"],
    strings: ["de" = "[\"org.example.v1.sheet\"]\nlabel = \"Blatt\""],
    generators: [objects::Sheet, objects::Survey],
    deformers: [objects::Lift],
    tags: [objects::Dress, objects::Follow],
    shaders: [shaders::Tint, shaders::Ramp],
    nodes: [shaders::blend, shaders::clock],
    commands: [editing::Rearrange],
    importers: [files::Reader],
    exporters: [files::Writer],
    dialogs: [ui::Form],
    guis: [ui::Pad],
    services: [base::Greeter],
);
