//! Studio: the panels of `maquette-egui` in a dock, below a menu bar.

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
    is_rendering: bool,
    nodes: NodeEditor,
    /// Of objects, layers and materials.
    lists: [NodeList; 3],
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
        let (viewport, render, nodes, attributes, timeline, console) = Default::default();
        let lists = [Branch::Objects, Branch::Layers, Branch::Materials].map(NodeList::new);
        let panels = Panels {
            viewport,
            render,
            is_rendering: false,
            nodes,
            lists,
            attributes,
            timeline,
            console,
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

        let mut style = egui_dock::Style::from_egui(ui.style());
        (style.tab.tab_body.inner_margin, style.tab.tab_body.stroke) =
            (4.0.into(), egui::Stroke::NONE);
        let dock = DockArea::new(&mut self.dock)
            .style(style)
            .show_close_buttons(false);
        dock.show_leaf_close_all_buttons(false)
            .show_leaf_collapse_buttons(false)
            .show_inside(ui, &mut Tabs(&mut self.panels, &mut self.editor));
        if !std::mem::take(&mut self.panels.is_rendering) {
            self.panels.render.stop();
        }

        self.files.show(&context, &mut self.editor);
        self.editor.end_frame(&context);
        edit_shortcuts(&context, &mut self.editor);
        let title = format!("{} – Maquette Studio", self.files.title(&self.editor));
        if std::mem::replace(&mut self.title, title) != self.title {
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
            ui.button("Reset the layout")
                .clicked()
                .then(|| self.dock = usual_layout())
        });
    }
}

struct Tabs<'a>(&'a mut Panels, &'a mut Editor);

impl egui_dock::TabViewer for Tabs<'_> {
    type Tab = Tab;

    fn id(&mut self, tab: &mut Tab) -> egui::Id {
        egui::Id::unique(*tab)
    }

    fn title(&mut self, tab: &mut Tab) -> egui::WidgetText {
        format!("{tab:?}").into()
    }

    fn ui(&mut self, ui: &mut Ui, tab: &mut Tab) {
        let Self(panels, editor) = self;
        panels.is_rendering |= *tab == Tab::Render;
        match tab {
            Tab::Viewport => panels.viewport.show(ui, editor),
            Tab::Render => panels
                .render
                .show(ui, editor, Some(panels.viewport.viewpoint())),
            Tab::Nodes => panels.nodes.show(ui, editor),
            Tab::Objects => panels.lists[0].show(ui, editor),
            Tab::Layers => panels.lists[1].show(ui, editor),
            Tab::Materials => panels.lists[2].show(ui, editor),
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
