//! The [`NodeList`] panel: one branch of the document in a tree view, with the switches and the tags
//! of each row.

use egui::{Color32, Rect, Response, Sense, Ui, vec2};
use maquette::{Dragged, ToValue, ui::Landing};
use maquette_host::{Change, NodeRef, Revision, prelude::*};

use crate::{
    Editor, drops,
    editor::Counts,
    icons, menus, theme,
    tree::{Action, Hierarchy, Location, Source, TreeView, icon_place},
};

/// The most tags that a row has room for.
const MAX_TAGS: usize = 8;
/// From one tag's icon to the next, in points.
const TAG_PITCH: f32 = 19.0;
/// For more changed rows than this, it is quicker to list all anew.
const MAX_PATCHED: usize = 32;

/// One of the two visibilities of a node.
struct VisibilitySwitch {
    path: &'static str,
    /// The word for it in labels.
    view: &'static str,
}

const IN_EDITOR: VisibilitySwitch = VisibilitySwitch {
    path: "node.editor_visibility",
    view: "editor",
};
const IN_RENDER: VisibilitySwitch = VisibilitySwitch {
    path: "node.render_visibility",
    view: "render",
};

/// The tree of one branch: the object manager, the material list with its shaders, or the layers.
pub struct NodeList {
    branch: Branch,
    view: TreeView<NodeId>,
    seen: Counts,
    revision: Option<Revision>,
    /// It rises when the rows are to be listed anew.
    version: u64,
}

/// A branch of the document as the data of a tree view, for one frame.
struct Nodes<'a> {
    editor: &'a Editor,
    branch: Branch,
    /// What the widgets in its rows ask for.
    later: Vec<menus::Job>,
}

impl NodeList {
    /// A list of the document's nodes of `branch`.
    pub fn new(branch: Branch) -> Self {
        Self {
            branch,
            view: TreeView::default(),
            seen: Counts::default(),
            revision: None,
            version: 0,
        }
    }

    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        editor.catch_up();
        let seen = std::mem::replace(&mut self.seen, editor.counts);
        if seen.documents != editor.counts.documents {
            self.view = TreeView::default();
        }
        if seen.selection != editor.counts.selection
            && let Some(active) = editor.active()
            && active.branch() == self.branch
        {
            self.view
                .reveal(active.id(), active.owners().map(|owner| owner.id()));
        }
        let mut nodes = Nodes {
            editor,
            branch: self.branch,
            later: Vec::new(),
        };
        self.follow(&mut nodes);
        let actions = ui
            .push_id(self.branch, |ui| {
                self.view.show(ui, &mut nodes, self.version)
            })
            .inner;
        for job in nodes.later {
            job(editor);
        }
        for action in actions {
            self.apply(action, editor);
        }
    }

    /// Brings the rows up to date with the document's tree.
    fn follow(&mut self, nodes: &mut Nodes) {
        let doc = &nodes.editor.doc;
        // A second view of the same lists, since the tree view borrows `nodes` while it asks for places.
        let lists = Nodes {
            later: Vec::new(),
            ..*nodes
        };
        let changes = self
            .revision
            .replace(doc.revision())
            .and_then(|seen| doc.changes_since(&seen));
        let of_tree = |change| match change {
            Change::Inserted(id) | Change::Removed(id) | Change::Moved(id) => Some(id),
            _ => None,
        };
        let changed = changes.map(|all| {
            all.filter_map(of_tree)
                .take(MAX_PATCHED + 1)
                .collect::<Vec<_>>()
        });
        let Some(changed) = changed.filter(|changed| changed.len() <= MAX_PATCHED) else {
            self.version += 1;
            return;
        };
        self.view.patch(nodes, &changed, |row| {
            let node = doc.node(row).ok()?;
            let parent = node.head().owner();
            let before = std::iter::successors(node.pred(), NodeRef::pred).map(|node| node.id());
            (lists.head(parent) == Some(node.head())).then_some(Location { parent, before })
        });
    }

    fn apply(&mut self, action: Action<NodeId>, editor: &mut Editor) {
        match action {
            Action::Select(nodes) => editor.select(nodes),
            Action::Activate(node) => {
                let reply = editor.edit("Edit", |tx| tx.send(node, Message::Edit));
                if reply == Some(Reply::Unhandled)
                    && let Ok(found) = editor.doc.node(node)
                {
                    self.view.start_renaming(node, found.name().into());
                }
            }
            Action::Rename(node, name) => {
                editor.edit("Rename", |tx| tx.rename(node, &name));
            }
            Action::Delete(_) => menus::delete(editor),
            Action::Drop(dragged, target) => {
                editor.edit("Drop", |tx| drops::drop_on_node(tx, &dragged, target));
            }
            Action::Move {
                rows,
                landing,
                target,
            } => {
                editor.edit("Move", |tx| self.move_nodes(tx, rows, landing, target));
            }
        }
    }

    fn move_nodes(
        &self,
        tx: &mut Transaction,
        mut nodes: Vec<NodeId>,
        landing: Landing,
        target: NodeId,
    ) -> Result<()> {
        let place = match landing {
            Landing::Before => Place::Before(target),
            Landing::Into => Place::UnderLast(target),
            Landing::After => {
                // Each lands right after the target, so the last must go first.
                nodes.reverse();
                Place::After(target)
            }
        };
        for node in nodes {
            // An object keeps its place in the world under its new parent.
            if self.branch == Branch::Objects {
                tx.reparent(node, place)?;
            } else {
                tx.move_to(node, place)?;
            }
        }
        Ok(())
    }
}

impl Nodes<'_> {
    /// The list of the rows below one. A material's are its shaders; the nodes of a graph are for its editor.
    fn head(&self, parent: Option<NodeId>) -> Option<ListHead> {
        let Some(row) = parent else {
            return Some(ListHead::root(self.branch));
        };
        let is_graph = || {
            self.editor
                .doc
                .node(row)
                .is_ok_and(|node| node.type_id() == <Graph as maquette::Plugin>::ID)
        };
        match self.branch {
            Branch::Materials => (!is_graph()).then(|| ListHead::of(row, Branch::Shaders)),
            branch => Some(ListHead::of(row, branch)),
        }
    }

    fn set_later(
        &mut self,
        node: NodeId,
        name: &'static str,
        path: &'static str,
        value: impl ToValue,
    ) {
        let value = value.to_value();
        self.later.push(Box::new(move |editor| {
            editor.edit(name, |tx| tx.set(node, path, value));
        }));
    }

    /// The dots for the editor and the renderer: grey inherits, green is on and red is off.
    fn dots(&mut self, ui: &Ui, node: NodeRef, whole: &Response, x: f32) {
        self.dot(
            ui,
            node,
            whole,
            egui::pos2(x, whole.rect.center().y - 5.0),
            &IN_EDITOR,
        );
        self.dot(
            ui,
            node,
            whole,
            egui::pos2(x, whole.rect.center().y + 5.0),
            &IN_RENDER,
        );
    }

    fn dot(
        &mut self,
        ui: &Ui,
        node: NodeRef,
        whole: &Response,
        at: egui::Pos2,
        switch: &VisibilitySwitch,
    ) {
        let VisibilitySwitch { path, view } = *switch;
        let Ok(visibility) = node.get(path) else {
            return;
        };
        let (color, next) = match visibility {
            Visibility::On => (theme::AXES[1], Visibility::Off),
            Visibility::Off => (theme::AXES[0], Visibility::Inherit),
            _ => (Color32::from_gray(105), Visibility::On),
        };
        let rect = Rect::from_center_size(at, vec2(14.0, 10.0));
        ui.painter().circle_filled(rect.center(), 3.0, color);
        let response = theme::named(ui.interact(rect, whole.id.with(path), Sense::CLICK), || {
            format!("{} in {view}", node.name())
        });
        let response = response.on_hover_text(format!("In the {view}: {visibility:?}"));
        if response.clicked() {
            self.set_later(node.id(), "Visibility", path, next);
        }
    }

    /// A square in the colour of the node's layer, which opens a menu of all layers.
    fn layer(&mut self, ui: &Ui, node: NodeRef, whole: &Response, x: f32) {
        let rect = Rect::from_center_size(egui::pos2(x, whole.rect.center().y), vec2(10.0, 10.0));
        let color = node
            .layer()
            .and_then(|layer| layer.get("color").ok())
            .map_or(Color32::TRANSPARENT, theme::to_egui);
        ui.painter().rect(
            rect,
            2.0,
            color,
            (1.0, Color32::from_gray(85)),
            egui::StrokeKind::Inside,
        );
        let response = theme::named(
            ui.interact(rect.expand(2.0), whole.id.with("layer"), Sense::CLICK),
            || format!("Layer of {}", node.name()),
        );
        let response =
            response.on_hover_text(node.layer().map_or("On no layer", |layer| layer.name()));
        egui::Popup::menu(&response).show(|ui| self.layer_menu(ui, node.id()));
    }

    fn layer_menu(&mut self, ui: &mut Ui, node: NodeId) {
        if ui.button("No layer").clicked() {
            self.set_later(node, "Layer", "node.layer", Link(None));
        }
        for layer in self.editor.doc.walk(ListHead::root(Branch::Layers)) {
            if ui.button(layer.name()).clicked() {
                self.set_later(node, "Layer", "node.layer", Link::from(layer.id()));
            }
        }
        if ui.button("New layer").clicked() {
            self.later.push(Box::new(move |editor| {
                editor.edit("Layer", |tx| {
                    let layer = menus::new_layer(tx)?;
                    tx.set(node, "node.layer", layer)
                });
            }));
        }
    }

    /// A tick or a cross that switches a node on and off.
    fn enabled_switch(&mut self, ui: &Ui, node: NodeRef, whole: &Response, center: egui::Pos2) {
        const TICK: [[egui::Vec2; 2]; 2] = [
            [vec2(-4.0, 0.0), vec2(-1.0, 3.0)],
            [vec2(-1.0, 3.0), vec2(4.0, -3.0)],
        ];
        const CROSS: [[egui::Vec2; 2]; 2] = [
            [vec2(-3.0, -3.0), vec2(3.0, 3.0)],
            [vec2(-3.0, 3.0), vec2(3.0, -3.0)],
        ];
        let rect = Rect::from_center_size(center, vec2(14.0, 14.0));
        let (lines, color) = if node.is_enabled() {
            (TICK, Color32::from_gray(130))
        } else {
            (CROSS, theme::AXES[0])
        };
        for line in lines {
            ui.painter()
                .line_segment(line.map(|offset| rect.center() + offset), (1.4, color));
        }
        let response = ui.interact(rect, whole.id.with("enabled"), Sense::CLICK);
        let response = theme::named(response, || format!("Enable {}", node.name()));
        if response.on_hover_text("Enabled").clicked() {
            self.set_later(node.id(), "Enable", "node.enabled", !node.is_enabled());
        }
    }

    /// An icon, with a mark if the node has a problem. Returns that problem's message.
    fn icon(&self, ui: &Ui, node: NodeRef, rect: Rect) -> Option<&str> {
        icons::of_node(ui, rect, &self.editor.doc, self.editor.snapshot(), node);
        let problem = self.editor.problems.get(&node.id())?;
        let color = theme::severity_color(ui, problem.severity);
        ui.painter().circle(
            rect.right_bottom() - vec2(2.0, 2.0),
            3.5,
            color,
            (1.0, ui.visuals().panel_fill),
        );
        Some(&problem.message)
    }

    fn tag(&mut self, ui: &Ui, tag: NodeRef, rect: Rect, id: egui::Id) {
        if self.editor.selected.contains(&tag.id()) {
            ui.painter().rect_stroke(
                rect.expand(1.5),
                3.0,
                (1.5, theme::ACCENT),
                egui::StrokeKind::Middle,
            );
        }
        let tip = self
            .icon(ui, tag, rect)
            .map_or(tag.name().into(), |problem| {
                format!("{}: {problem}", tag.name())
            });
        let response = theme::named(ui.interact(rect, id, Sense::CLICK | Sense::DRAG), || {
            format!("Tag {}", tag.name())
        })
        .on_hover_text(tip);
        let tag = tag.id();
        response.dnd_set_drag_payload(Dragged::Nodes(vec![tag]));
        if response.double_clicked() {
            self.later.push(Box::new(move |editor| {
                editor.edit("Edit", |tx| tx.send(tag, Message::Edit));
            }));
        } else if response.clicked() {
            self.later
                .push(Box::new(move |editor| editor.select([tag])));
        }
    }
}

impl Hierarchy for Nodes<'_> {
    type Id = NodeId;
    const STARTS_OPEN: bool = true;

    fn children(&mut self, parent: Option<NodeId>, into: &mut Vec<NodeId>) {
        if let Some(head) = self.head(parent) {
            into.extend(self.editor.doc.list(head).map(|node| node.id()));
        }
    }
}

impl Source for Nodes<'_> {
    fn has_children(&mut self, row: NodeId) -> bool {
        self.head(Some(row))
            .is_some_and(|head| self.editor.doc.first(head).is_some())
    }

    fn name(&mut self, row: NodeId) -> String {
        self.editor
            .doc
            .node(row)
            .map_or("", |node| node.name())
            .into()
    }

    fn is_selected(&self, row: NodeId) -> bool {
        self.editor.selected.contains(&row)
    }

    fn decorate(&mut self, ui: &mut Ui, row: NodeId, whole: &Response, room: Rect) -> Rect {
        let Ok(node) = self.editor.doc.node(row) else {
            return room;
        };
        if let Some(problem) = self.icon(ui, node, icon_place(room, room.left())) {
            whole.clone().on_hover_text(problem);
        }
        whole.context_menu(|ui| self.later.extend(menus::context_items(ui, self.editor)));
        let mut right = room.right() - 20.0;
        if matches!(node.branch(), Branch::Objects | Branch::Layers) {
            self.dots(ui, node, whole, right);
        }
        if node.branch() == Branch::Objects {
            self.layer(ui, node, whole, right - 15.0);
            self.enabled_switch(ui, node, whole, egui::pos2(right - 31.0, room.center().y));
            let tags: Vec<_> = node.list(Branch::Tags).take(MAX_TAGS).collect();
            right -= 44.0 + TAG_PITCH * tags.len() as f32;
            for (place, tag) in tags.into_iter().enumerate() {
                self.tag(
                    ui,
                    tag,
                    icon_place(room, right + TAG_PITCH * place as f32),
                    whole.id.with(tag.id()),
                );
            }
        }
        room.with_min_x(room.left() + 22.0).with_max_x(right - 4.0)
    }

    fn as_dragged(&self, rows: &[NodeId]) -> Option<Dragged> {
        Some(Dragged::Nodes(rows.into()))
    }

    fn accepts(&self, dragged: &Dragged, row: NodeId) -> bool {
        drops::node_accepts(&self.editor.doc, dragged, row)
    }

    fn may_move(&self, rows: &[NodeId], target: NodeId) -> bool {
        let doc = &self.editor.doc;
        let branch = |id| doc.node(id).map(|node| node.branch()).ok();
        branch(rows[0]) == branch(target)
            && doc
                .allows_drag(&Dragged::Nodes(rows.into()), target)
                .unwrap_or(false)
    }
}
