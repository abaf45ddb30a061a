use egui::{Color32, Rect, Response, Sense, Ui, vec2};
use maquette::{Dragged, ToValue, ui::Landing};
use maquette_host::{Change, NodeRef, Revision, Severity, prelude::*};

use crate::{
    Editor, drops, icons, menus, theme,
    tree::{Action, Branches, Seat, Source, TreeView, icon_place},
};

/// The most tags that a row has room for.
const MOST_TAGS: usize = 8;
/// For more changed rows than this, it is quicker to list all anew.
const MOST_MENDED: usize = 32;

/// The tree of one branch: the object manager, the material list with its shaders, or the layers.
pub struct NodeList {
    branch: Branch,
    view: TreeView<NodeId>,
    /// The counts of documents and selections that it has seen.
    seen: (u64, u64),
    revision: Option<Revision>,
    /// It rises when the rows are to be listed anew.
    version: u64,
}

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
            seen: (0, 0),
            revision: None,
            version: 0,
        }
    }

    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        editor.catch_up();
        let (documents, selection) = std::mem::replace(
            &mut self.seen,
            (editor.counts.documents, editor.counts.selection),
        );
        if documents != self.seen.0 {
            self.view = TreeView::default();
        }
        if let Some(active) = editor
            .active()
            .filter(|node| selection != self.seen.1 && node.branch() == self.branch)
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
        nodes.later.into_iter().for_each(|job| job(editor));
        actions
            .into_iter()
            .for_each(|action| self.apply(action, editor));
    }

    /// Brings the rows up to date with the document's tree.
    fn follow(&mut self, nodes: &mut Nodes) {
        let (doc, lists) = (
            &nodes.editor.doc,
            Nodes {
                later: Vec::new(),
                ..*nodes
            },
        );
        let changes = self
            .revision
            .replace(doc.revision())
            .and_then(|seen| doc.changes_since(&seen));
        let of_tree = |change| match change {
            Change::Inserted(id) | Change::Removed(id) | Change::Moved(id) => Some(id),
            _ => None,
        };
        let changed =
            changes.map(|all| Vec::from_iter(all.filter_map(of_tree).take(MOST_MENDED + 1)));
        let Some(changed) = changed.filter(|changed| changed.len() <= MOST_MENDED) else {
            return self.version += 1;
        };
        self.view.mend(nodes, &changed, |row| {
            let node = doc.node(row).ok()?;
            let parent = node.head().owner();
            let before = std::iter::successors(node.pred(), NodeRef::pred).map(|node| node.id());
            (lists.head(parent) == Some(node.head())).then_some(Seat { parent, before })
        });
    }

    fn apply(&mut self, action: Action<NodeId>, editor: &mut Editor) {
        match action {
            Action::Select(nodes) => editor.select(nodes),
            Action::Activate(node) => {
                if editor.edit("Edit", |tx| tx.send(node, Message::Edit)) == Some(Reply::Unhandled)
                {
                    editor
                        .doc
                        .node(node)
                        .into_iter()
                        .for_each(|found| self.view.start_renaming(node, found.name().into()));
                }
            }
            Action::Rename(node, name) => _ = editor.edit("Rename", |tx| tx.rename(node, &name)),
            Action::Delete(_) => menus::delete(editor),
            Action::Drop(dragged, target) => {
                _ = editor.edit("Drop", |tx| drops::drop_on_node(tx, &dragged, target))
            }
            Action::Move(mut nodes, landing, target) => {
                let place = match landing {
                    Landing::Before => Place::Before(target),
                    Landing::Into => Place::UnderLast(target),
                    Landing::After => (nodes.reverse(), Place::After(target)).1,
                };
                let keeps_its_place = self.branch == Branch::Objects;
                editor.edit("Move", |tx| {
                    nodes.iter().try_for_each(|&node| {
                        if keeps_its_place {
                            tx.reparent(node, place)
                        } else {
                            tx.move_to(node, place)
                        }
                    })
                });
            }
        }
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
            _ = editor.edit(name, |tx| tx.set(node, path, value))
        }));
    }

    /// The dots for the editor and the renderer: grey inherits, green is on and red is off.
    fn dots(&mut self, ui: &Ui, node: NodeRef, whole: &Response, x: f32) {
        for (path, view, y) in [
            ("node.editor_visibility", "editor", -5.0),
            ("node.render_visibility", "render", 5.0),
        ] {
            let Ok(visibility) = node.get(path) else {
                continue;
            };
            let (color, next) = match visibility {
                Visibility::On => (theme::AXES[1], Visibility::Off),
                Visibility::Off => (theme::AXES[0], Visibility::Inherit),
                _ => (Color32::from_gray(105), Visibility::On),
            };
            let rect =
                Rect::from_center_size(egui::pos2(x, whole.rect.center().y + y), vec2(14.0, 10.0));
            ui.painter().circle_filled(rect.center(), 3.0, color);
            let response =
                theme::named(ui.interact(rect, whole.id.with(path), Sense::CLICK), || {
                    format!("{} in {view}", node.name())
                });
            if response
                .on_hover_text(format!("In the {view}: {visibility:?}"))
                .clicked()
            {
                self.set_later(node.id(), "Visibility", path, next);
            }
        }
    }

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
        egui::Popup::menu(
            &response.on_hover_text(node.layer().map_or("On no layer", |layer| layer.name())),
        )
        .show(|ui| {
            let layers = self
                .editor
                .doc
                .walk(ListHead::root(Branch::Layers))
                .map(|layer| (layer.name(), Link::from(layer.id())));
            for (name, layer) in [("No layer", Link(None))].into_iter().chain(layers) {
                if ui.button(name).clicked() {
                    self.set_later(node.id(), "Layer", "node.layer", layer);
                }
            }
            if ui.button("New layer").clicked() {
                let node = node.id();
                self.later.push(Box::new(move |editor| {
                    _ = editor.edit("Layer", |tx| {
                        menus::new_layer(tx).and_then(|layer| tx.set(node, "node.layer", layer))
                    })
                }));
            }
        });
    }

    /// An icon, with a mark if the node has a problem.
    fn icon(&self, ui: &Ui, node: NodeRef, rect: Rect) -> Option<&str> {
        icons::of_node(ui, rect, &self.editor.doc, self.editor.snapshot(), node);
        let problem = self.editor.problems.get(&node.id())?;
        let color = if problem.severity == Severity::Error {
            ui.visuals().error_fg_color
        } else {
            ui.visuals().warn_fg_color
        };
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
        let (response, tag) = (
            theme::named(ui.interact(rect, id, Sense::CLICK | Sense::DRAG), || {
                format!("Tag {}", tag.name())
            })
            .on_hover_text(tip),
            tag.id(),
        );
        response.dnd_set_drag_payload(Dragged::Nodes(vec![tag]));
        if response.double_clicked() {
            self.later.push(Box::new(move |editor| {
                _ = editor.edit("Edit", |tx| tx.send(tag, Message::Edit))
            }));
        } else if response.clicked() {
            self.later
                .push(Box::new(move |editor| editor.select([tag])));
        }
    }
}

impl Branches for Nodes<'_> {
    type Id = NodeId;
    const STARTS_OPEN: bool = true;

    fn children(&mut self, parent: Option<NodeId>, into: &mut Vec<NodeId>) {
        let head = self.head(parent);
        into.extend(
            head.into_iter()
                .flat_map(|head| self.editor.doc.list(head))
                .map(|node| node.id()),
        );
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
        self.icon(ui, node, icon_place(room, room.left()))
            .into_iter()
            .for_each(|problem| _ = whole.clone().on_hover_text(problem));
        whole.context_menu(|ui| self.later.extend(menus::context_items(ui, self.editor)));
        let mut right = room.right() - 20.0;
        if matches!(node.branch(), Branch::Objects | Branch::Layers) {
            self.dots(ui, node, whole, right);
        }
        if node.branch() == Branch::Objects {
            self.layer(ui, node, whole, right - 15.0);
            let check =
                Rect::from_center_size(egui::pos2(right - 31.0, room.center().y), vec2(14.0, 14.0));
            let (marks, color): (&[_], _) = match node.is_enabled() {
                true => (
                    &[[(-4.0, 0.0), (-1.0, 3.0)], [(-1.0, 3.0), (4.0, -3.0)]],
                    Color32::from_gray(130),
                ),
                false => (
                    &[[(-3.0, -3.0), (3.0, 3.0)], [(-3.0, 3.0), (3.0, -3.0)]],
                    theme::AXES[0],
                ),
            };
            marks.iter().for_each(|mark| {
                _ = ui
                    .painter()
                    .line_segment(mark.map(|at| check.center() + at.into()), (1.4, color))
            });
            if theme::named(
                ui.interact(check, whole.id.with("enabled"), Sense::CLICK),
                || format!("Enable {}", node.name()),
            )
            .on_hover_text("Enabled")
            .clicked()
            {
                self.set_later(row, "Enable", "node.enabled", !node.is_enabled());
            }
            let tags = Vec::from_iter(node.list(Branch::Tags).take(MOST_TAGS));
            right -= 44.0 + 19.0 * tags.len() as f32;
            for (place, tag) in tags.into_iter().enumerate() {
                self.tag(
                    ui,
                    tag,
                    icon_place(room, right + 19.0 * place as f32),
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
        let (doc, branch) = (&self.editor.doc, |id| {
            self.editor.doc.node(id).map(|node| node.branch()).ok()
        });
        branch(rows[0]) == branch(target)
            && doc
                .allows_drag(&Dragged::Nodes(rows.into()), target)
                .unwrap_or(false)
    }
}
