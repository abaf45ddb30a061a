//! Panels and widgets for hosts that are built on egui. An [`Editor`] holds the document, and each panel is a
//! struct with a `show` method that takes it.
//!
//! ```
//! use maquette_egui::{Attributes, Editor, NodeList};
//! use maquette_host::prelude::*;
//!
//! let context = egui::Context::default();
//! let mut editor = Editor::new(Document::new(Registry::new()), &context);
//! let mut objects = NodeList::new(Branch::Objects);
//! let mut attributes = Attributes::default();
//! let mut frame = |ui: &mut egui::Ui| {
//!     editor.begin_frame(ui.ctx());
//!     egui::Panel::left("objects").show(ui, |ui| objects.show(ui, &mut editor));
//!     egui::CentralPanel::default().show(ui, |ui| attributes.show(ui, &mut editor));
//!     editor.end_frame(ui.ctx());
//! };
//! ```

mod area;
mod attributes;
mod console;
mod dialog_tree;
mod dialogs;
mod draw_list;
mod drops;
mod editor;
mod files;
mod form;
mod glyphs;
mod icons;
mod menus;
mod modal;
mod node_editor;
mod node_list;
mod reloader;
mod render_view;
mod theme;
mod timeline;
mod tree;
mod viewport;

pub use attributes::Attributes;
pub use console::{Console, status_bar};
pub use editor::Editor;
pub use egui;
pub use files::Files;
pub use menus::{commands_menu, create_menu, edit_menu, edit_shortcuts, tags_menu};
pub use node_editor::NodeEditor;
pub use node_list::NodeList;
pub use reloader::Reloader;
pub use render_view::RenderView;
pub use theme::apply_theme;
pub use timeline::Timeline;
pub use viewport::Viewport;
