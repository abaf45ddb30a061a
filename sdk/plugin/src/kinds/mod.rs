//! The kinds of plugin: one file for each, and the table of all.
//!
//! A kind's file has its trait, with one required method; its calls; and the handlers that join the two.
//!
//! To add a kind, write its file, and below name that file and give it a row. The file adds a function
//! to `Registration` whose name is the row's `key`, and that is how `export!` finds it.

mod command;
mod deformer;
mod dialog;
mod exporter;
mod generator;
mod gui;
pub(crate) mod implementation;
mod importer;
mod node;
mod service;
mod shader;
mod table;
mod tag;

pub use command::CommandState;
use table::kinds;

kinds! {
    /// A [`Generator`](crate::Generator).
    Generator {
        since: 0, branch: Objects, key: "generators",
        file: generator, trait: Generator, calls: [Generate],
    }
    /// A [`Deformer`](crate::Deformer).
    Deformer {
        since: 0, branch: Objects, key: "deformers",
        file: deformer, trait: Deformer, calls: [Deform],
    }
    /// A [`Tag`](crate::Tag).
    Tag {
        since: 0, branch: Tags, key: "tags",
        file: tag, trait: Tag, calls: [Apply, GetAttributesRead],
    }
    /// A [`Shader`](crate::Shader).
    Shader {
        since: 0, branch: Shaders, key: "shaders",
        file: shader, trait: Shader, calls: [Prepare],
    }
    /// A [node](macro@crate::node) for graphs.
    Node {
        since: 0, branch: Shaders, key: "nodes",
        file: node, calls: [Evaluate], shares: [Prepare],
    }
    /// A [`Command`](crate::Command).
    Command {
        since: 0, key: "commands",
        file: command, trait: Command, calls: [Execute, GetState],
    }
    /// A [`Dialog`](crate::ui::Dialog).
    Dialog {
        since: 0, key: "dialogs",
        file: dialog, calls: [GetLayout, HandleDialogEvent, GetRows, GetRow],
    }
    /// A [`Gui`](crate::ui::Gui).
    Gui {
        since: 0, key: "guis",
        file: gui, calls: [Draw, HandleEvent],
    }
    /// An [`Importer`](crate::Importer).
    Importer {
        since: 0, key: "importers",
        file: importer, trait: Importer, calls: [Import],
    }
    /// An [`Exporter`](crate::Exporter).
    Exporter {
        since: 0, key: "exporters",
        file: exporter, trait: Exporter, calls: [Export],
    }
    /// A [`Service`](crate::Service).
    Service {
        since: 0, key: "services",
        file: service, trait: Service, calls: [Start, Stop, Receive],
    }
    /// An implementation of an [interface](macro@crate::interface).
    Implementation {
        since: 0, key: "implementations",
        file: implementation, calls: [Invoke],
    }
    /// One of the [basic](crate::basic) objects.
    Object { since: 0, branch: Objects, }
    /// The [basic](crate::basic) material.
    Material { since: 0, branch: Materials, }
    /// The [basic](crate::basic) layer.
    Layer { since: 0, branch: Layers, }
    /// The [`Track`](crate::Track).
    Track { since: 0, branch: Tracks, }
    /// The [`Graph`](crate::graph::Graph).
    Graph { since: 0, branch: Shaders, }
}
