//! The [`NodeEditor`] panel: which graph is shown, the view onto its canvas, and the edits that the
//! pointer makes. `layout` places the cards and `paint` draws them.

mod layout;
mod paint;

use egui::{PointerButton, Pos2, Rect, Sense, Ui, emath::TSTransform, vec2};
use layout::{Card, Layout, Socket};
use maquette::{Plugin, PluginKind};
use maquette_host::{NodeRef, Revision, prelude::*};
use paint::CardPainter;

use crate::{Editor, menus, theme};

/// How near a socket the loose end of a wire snaps to it, in points.
const SNAP_REACH: f32 = 14.0;
/// The natural logarithm of the zoom for each point of scrolling.
const ZOOM_SPEED: f32 = 0.003;

/// The graph of the selected material, or the one that is selected or holds the selected node.
#[derive(Default)]
pub struct NodeEditor {
    graph: Option<NodeId>,
    layout: Layout,
    seen: Option<Revision>,
    /// From the canvas to the panel; `None` until the graph is framed.
    view: Option<TSTransform>,
    held: Option<HeldWire>,
    /// Where the menu was opened, on the canvas.
    menu_at: Pos2,
}

/// A wire that is being dragged, by the end that stays.
#[derive(Clone)]
struct HeldWire {
    port: Port,
    /// Whether that end is its start.
    is_source: bool,
}

fn is_graph(node: &NodeRef) -> bool {
    node.type_id() == Graph::ID
}

impl NodeEditor {
    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let Some(graph) = self.wanted_graph(editor) else {
            return show_no_graph(ui, editor);
        };
        if self.graph != Some(graph.id()) {
            self.open(graph.id());
        }
        let revision = Some(editor.doc.revision());
        if self.seen != revision {
            self.seen = revision;
            self.layout = Layout::of(graph);
        }
        let path = graph.path();
        let up = graph.graph().map(|outer| outer.id());
        let graph = graph.id();

        let (rect, background) =
            ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        let background = theme::named(background, || "Graph".into());
        let painter = ui.painter_at(rect);
        let view =
            TSTransform::from_translation(rect.min.to_vec2()) * self.navigate(ui, &background);
        painter.rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
        paint::wires(&painter, &self.layout, view);
        let layout = std::mem::take(&mut self.layout);
        let mut inner = ui.new_child(egui::UiBuilder::new().max_rect(rect));
        inner.set_clip_rect(painter.clip_rect());
        for card in &layout.cards {
            if (view * card.rect).intersects(rect.expand(8.0)) {
                self.card(&inner, editor, &layout, card, view);
            }
        }
        self.held_wire(&inner, editor, &layout, view);
        self.layout = layout;
        inner.horizontal(|ui| {
            ui.add_space(6.0);
            ui.weak(path);
            if let Some(outer) = up
                && ui.small_button("Leave group").clicked()
            {
                self.open(outer);
                editor.select([graph]);
            }
        });

        if background.secondary_clicked()
            && let Some(at) = background.interact_pointer_pos()
        {
            self.menu_at = view.inverse() * at;
        }
        background.context_menu(|ui| self.menu(ui, editor, graph));
        if background.clicked() {
            editor.select([]);
        }
    }

    /// The graph of the selection, or else the one that was shown last. `None` for a material without one.
    fn wanted_graph<'a>(&self, editor: &'a Editor) -> Option<NodeRef<'a>> {
        if let Some(node) = editor.active()
            && matches!(node.branch(), Branch::Materials | Branch::Shaders)
        {
            // A group that is selected in the graph that is shown opens only on a double click.
            if let Some(around) = node.graph()
                && Some(around.id()) == self.graph
            {
                return Some(around);
            }
            let own = Some(node)
                .filter(is_graph)
                .or(node.graph())
                .or(node.network());
            if own.is_some() || node.branch() == Branch::Materials {
                return own;
            }
        }
        editor.doc.node(self.graph?).ok().filter(is_graph)
    }

    /// Turns to a graph, which is then laid out and framed anew.
    fn open(&mut self, graph: NodeId) {
        self.graph = Some(graph);
        self.view = None;
        self.seen = None;
    }

    fn menu(&mut self, ui: &mut Ui, editor: &mut Editor, graph: NodeId) {
        let kinds = [PluginKind::Node, PluginKind::Shader, PluginKind::Graph];
        if let Some(id) = menus::plugins(ui, editor.doc.registry(), &editor.language, &kinds) {
            editor.edit("Add node", |tx| {
                tx.add_node(graph, &*id, <[f32; 2]>::from(self.menu_at).into())
                    .and_then(|node| tx.select([node]))
            });
        }
        if ui.button("Frame all").clicked() {
            self.view = None;
        }
    }

    /// Pans with a drag and zooms about the pointer. Returns the transform from the canvas to the panel.
    fn navigate(&mut self, ui: &Ui, background: &egui::Response) -> TSTransform {
        let rect = background.rect;
        let bounds = self.layout.bounds().expand(24.0);
        let view = self.view.get_or_insert_with(|| {
            let zoom = (rect.size() / bounds.size()).min_elem().clamp(0.25, 1.0);
            TSTransform::new(rect.size() / 2.0 - bounds.center().to_vec2() * zoom, zoom)
        });
        view.translation += background.drag_delta();
        if background.contains_pointer()
            && let Some(pointer) = ui.ctx().pointer_latest_pos()
        {
            let at = pointer - rect.min;
            let factor = ui.input(|input| {
                input.zoom_delta() * (input.smooth_scroll_delta().y * ZOOM_SPEED).exp()
            });
            let zoom = (view.scaling * factor).clamp(0.1, 2.0);
            *view = TSTransform::new(at - (at - view.translation) * zoom / view.scaling, zoom);
        }
        *view
    }

    fn card(
        &mut self,
        ui: &Ui,
        editor: &mut Editor,
        layout: &Layout,
        card: &Card,
        view: TSTransform,
    ) {
        let rect = view * card.rect;
        let zoom = view.scaling;
        let id = ui.scope_id().with((card.node, &card.title));
        let is_selected = !card.is_terminal && editor.selected.contains(&card.node);
        let problem = editor
            .problems
            .get(&card.node)
            .filter(|_| !card.is_terminal)
            .map(|problem| problem.message.clone());
        let outline = if is_selected {
            theme::ACCENT
        } else if problem.is_some() {
            ui.visuals().error_fg_color
        } else {
            ui.visuals().window_stroke.color
        };
        let painter = CardPainter { ui, rect, zoom };
        painter.body(card, outline);

        let response = theme::named(ui.interact(rect, id, Sense::CLICK | Sense::DRAG), || {
            format!("Node {}", card.title)
        });
        if let Some(problem) = problem {
            response.clone().on_hover_text(problem);
        }
        if response.double_clicked() && editor.doc.node(card.node).is_ok_and(|node| is_graph(&node))
        {
            self.open(card.node);
        } else if response.clicked() {
            let mut nodes = Vec::new();
            if ui.input(|input| input.modifiers.shift) {
                nodes.extend(&editor.selected);
            }
            nodes.push(card.node);
            editor.select(nodes);
        } else if response.dragged_by(PointerButton::Primary) && !card.is_terminal {
            move_cards(editor, layout, card.node, response.drag_delta(), zoom);
        }
        for (index, socket) in card.sockets.iter().enumerate() {
            let at = view * card.place(index);
            let area = Rect::from_center_size(at, vec2(16.0, 16.0) * zoom);
            let side = if socket.is_source { "out" } else { "in" };
            let response = theme::named(ui.interact(area, id.with(index), Sense::DRAG), || {
                format!("{} {side} {}", card.title, socket.port.path)
            });
            painter.socket(socket, at, response.contains_pointer());
            if response.drag_started() {
                self.held = Some(grab(editor, socket));
            }
        }
    }

    /// Paints the wire that is being dragged, and connects it if it is let go near a socket.
    fn held_wire(&mut self, ui: &Ui, editor: &mut Editor, layout: &Layout, view: TSTransform) {
        let Some(HeldWire { port, is_source }) = self.held.clone() else {
            return;
        };
        let Some(pointer) = ui.ctx().pointer_latest_pos() else {
            return;
        };
        let sockets = || layout.sockets().map(|(socket, at)| (socket, view * at));
        let target = sockets()
            .filter(|(socket, at)| {
                socket.is_source != is_source && at.distance(pointer) < SNAP_REACH
            })
            .min_by(|(_, a), (_, b)| a.distance(pointer).total_cmp(&b.distance(pointer)));
        if let Some((socket, at)) =
            sockets().find(|(socket, _)| socket.port == port && socket.is_source == is_source)
        {
            let loose = target.map_or(pointer, |(_, at)| at);
            let (from, to) = if is_source { (at, loose) } else { (loose, at) };
            paint::wire(ui.painter(), from, to, socket.color, view.scaling);
        }
        if ui.input(|input| input.pointer.any_down()) {
            return;
        }
        self.held = None;
        if let Some((other, _)) = target {
            editor.edit("Wire", |tx| {
                if is_source {
                    tx.connect(&port, &other.port)
                } else {
                    tx.connect(&other.port, &port)
                }
            });
        }
    }
}

/// Starts a wire at a socket. Taking hold of a wired input lifts its wire off.
fn grab(editor: &mut Editor, socket: &Socket) -> HeldWire {
    let Some(from) = &socket.feed else {
        return HeldWire {
            port: socket.port.clone(),
            is_source: socket.is_source,
        };
    };
    editor.edit("Wire", |tx| tx.disconnect(&socket.port));
    HeldWire {
        port: from.clone(),
        is_source: true,
    }
}

/// Moves a node by a drag of `delta` points, and with it the rest of the selection if it is selected.
fn move_cards(editor: &mut Editor, layout: &Layout, dragged: NodeId, delta: egui::Vec2, zoom: f32) {
    let moves_selection = editor.selected.contains(&dragged);
    let mut places = Vec::new();
    for card in layout.cards.iter().filter(|card| !card.is_terminal) {
        let is_moved =
            card.node == dragged || (moves_selection && editor.selected.contains(&card.node));
        // Cards that have no stored place get one, so that they stay where they are seen.
        if is_moved || card.is_spread {
            places.push((
                card.node,
                card.rect.min + delta * f32::from(is_moved) / zoom,
            ));
        }
    }
    editor.edit("Move node", |tx| {
        for (node, at) in places {
            tx.set(node, "node.canvas.x", at.x)?;
            tx.set(node, "node.canvas.y", at.y)?;
        }
        Ok(())
    });
}

fn show_no_graph(ui: &mut Ui, editor: &mut Editor) {
    match editor.active() {
        Some(node) if node.branch() == Branch::Materials => {
            let material = node.id();
            ui.vertical_centered(|ui| offer_network(ui, editor, material));
        }
        _ => theme::hint(ui, "Select a material or a graph to see its nodes."),
    }
}

fn offer_network(ui: &mut Ui, editor: &mut Editor, material: NodeId) {
    const CONVERT: &str = "org.maquette.convert-to-network";
    ui.add_space(ui.available_height() * 0.35);
    ui.weak("This material has no network.");
    if ui.button("Make a network").clicked() {
        editor.edit("Make a network", |tx| {
            if tx.registry().plugin(CONVERT).is_ok() {
                tx.run(CONVERT)
            } else {
                tx.network(material).map(drop)
            }
        });
    }
}
