//! Commands: actions on the selected nodes.
#![forbid(unsafe_code)]

mod make_editable;

pub use make_editable::MakeEditable;

maquette::export!(id: "org.maquette.commands", commands: [MakeEditable]);
