//! Studio: the panels of `maquette-egui` in a dock, below a menu bar.
//!
//! [`Studio::show`] is one frame, and shows the order in which a host calls the editor and its panels.
//! It needs no window, so the tests and the bench run it without a display.

use egui::Ui;
use egui_dock::{DockArea, DockState, NodeIndex};
use maquette_egui::*;
use maquette_host::prelude::*;

/// The standard plugins, and the examples that have a user interface.
pub fn registry() -> Result<Registry> {
    let examples = [
        &relief::MODULE,
        &rename::MODULE,
        &shot_list::MODULE,
        &sketch_pad::MODULE,
        &swatches::MODULE,
    ];
    Registry::new()
        .with(maquette_standard::MODULES)?
        .with(&examples)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Tab {
    Viewport,
    Render,
    Nodes,
    Objects,
    Layers,
    Attributes,
    Materials,
    Timeline,
    Console,
}

/// The whole program but its window.
pub struct Studio {
    /// The document and all that the panels share.
    pub editor: Editor,
    files: Files,
    reloader: Reloader,
    dock: DockState<Tab>,
    panels: Panels,
    title: String,
}

struct Panels {
    viewport: Viewport,
    render: RenderView,
    /// Whether the render view has been shown in this frame. It stops rendering when it is hidden.
    is_rendering: bool,
    nodes: NodeEditor,
    objects: NodeList,
    layers: NodeList,
    materials: NodeList,
    attributes: Attributes,
    timeline: Timeline,
    console: Console,
}

fn usual_layout() -> DockState<Tab> {
    let mut dock = DockState::new(vec![Tab::Viewport, Tab::Render, Tab::Nodes]);
    let tree = dock.main_surface_mut();
    let [middle, right] =
        tree.split_right(NodeIndex::root(), 0.74, vec![Tab::Objects, Tab::Layers]);
    tree.split_below(right, 0.42, vec![Tab::Attributes]);
    let [_, bottom] = tree.split_below(middle, 0.76, vec![Tab::Timeline, Tab::Console]);
    tree.split_left(bottom, 0.24, vec![Tab::Materials]);
    dock
}

impl Studio {
    /// Studio with `doc` open.
    pub fn new(doc: Document, context: &egui::Context, files: Files, reloader: Reloader) -> Self {
        apply_theme(context);
        let panels = Panels {
            viewport: Viewport::default(),
            render: RenderView::default(),
            is_rendering: false,
            nodes: NodeEditor::default(),
            objects: NodeList::new(Branch::Objects),
            layers: NodeList::new(Branch::Layers),
            materials: NodeList::new(Branch::Materials),
            attributes: Attributes::default(),
            timeline: Timeline::default(),
            console: Console::default(),
        };
        Self {
            editor: Editor::new(doc, context),
            files,
            reloader,
            dock: usual_layout(),
            panels,
            title: String::new(),
        }
    }

    /// One frame.
    pub fn show(&mut self, ui: &mut Ui) {
        let context = ui.ctx().clone();
        self.reloader.poll(&context, &mut self.editor);
        self.editor.begin_frame(&context);
        egui::Panel::top("menus").show(ui, |ui| egui::MenuBar::new().ui(ui, |ui| self.menus(ui)));
        egui::Panel::bottom("status").show(ui, |ui| status_bar(ui, &self.editor));
        self.show_dock(ui);
        self.files.show(&context, &mut self.editor);
        self.editor.end_frame(&context);
        // The shortcuts come last, so that a panel with the focus has the first say on a key.
        edit_shortcuts(&context, &mut self.editor);
        self.update_title(&context);
    }

    fn show_dock(&mut self, ui: &mut Ui) {
        let mut style = egui_dock::Style::from_egui(ui.style());
        style.tab.tab_body.inner_margin = 4.0.into();
        style.tab.tab_body.stroke = egui::Stroke::NONE;
        let mut tabs = Tabs {
            panels: &mut self.panels,
            editor: &mut self.editor,
        };
        DockArea::new(&mut self.dock)
            .style(style)
            .show_close_buttons(false)
            .show_leaf_close_all_buttons(false)
            .show_leaf_collapse_buttons(false)
            .show_inside(ui, &mut tabs);
        if !std::mem::take(&mut self.panels.is_rendering) {
            self.panels.render.stop();
        }
    }

    fn update_title(&mut self, context: &egui::Context) {
        let title = format!("{} – Maquette Studio", self.files.title(&self.editor));
        if self.title != title {
            self.title = title;
            context.send_viewport_cmd(egui::ViewportCommand::Title(self.title.clone()));
        }
    }

    fn menus(&mut self, ui: &mut Ui) {
        let editor = &mut self.editor;
        ui.menu_button("File", |ui| self.files.menu(ui, editor));
        ui.menu_button("Edit", |ui| edit_menu(ui, editor));
        ui.menu_button("Create", |ui| create_menu(ui, editor));
        ui.menu_button("Tags", |ui| tags_menu(ui, editor));
        ui.menu_button("Commands", |ui| commands_menu(ui, editor));
        ui.menu_button("Window", |ui| {
            if ui.button("Reset the layout").clicked() {
                self.dock = usual_layout();
            }
        });
    }
}

/// Shows the panel of each tab for the dock.
struct Tabs<'a> {
    panels: &'a mut Panels,
    editor: &'a mut Editor,
}

impl egui_dock::TabViewer for Tabs<'_> {
    type Tab = Tab;

    fn id(&mut self, tab: &mut Tab) -> egui::Id {
        egui::Id::unique(*tab)
    }

    fn title(&mut self, tab: &mut Tab) -> egui::WidgetText {
        format!("{tab:?}").into()
    }

    fn ui(&mut self, ui: &mut Ui, tab: &mut Tab) {
        let Self { panels, editor } = self;
        panels.is_rendering |= *tab == Tab::Render;
        match tab {
            Tab::Viewport => panels.viewport.show(ui, editor),
            Tab::Render => panels
                .render
                .show(ui, editor, Some(panels.viewport.viewpoint())),
            Tab::Nodes => panels.nodes.show(ui, editor),
            Tab::Objects => panels.objects.show(ui, editor),
            Tab::Layers => panels.layers.show(ui, editor),
            Tab::Materials => panels.materials.show(ui, editor),
            Tab::Attributes => panels.attributes.show(ui, editor),
            Tab::Timeline => panels.timeline.show(ui, editor),
            Tab::Console => panels.console.show(ui, editor),
        }
    }

    fn is_closeable(&self, _: &Tab) -> bool {
        false
    }

    fn scroll_bars(&self, _: &Tab) -> [bool; 2] {
        [false; 2]
    }
}
