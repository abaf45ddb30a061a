mod layout;

use egui::{
    Align2, Color32, FontId, Painter, PointerButton, Pos2, Rect, Sense, Ui, emath::TSTransform,
    vec2,
};
use layout::{Card, HEADER, Layout};
use maquette::{Plugin, PluginKind};
use maquette_host::{NodeRef, Revision, prelude::*};

use crate::{Editor, menus, theme};

/// The graph of the selected material, or the one that is selected or holds the selected node.
#[derive(Default)]
pub struct NodeEditor {
    graph: Option<NodeId>,
    layout: Layout,
    seen: Option<Revision>,
    /// From the canvas to the panel; `None` until the graph is framed.
    view: Option<TSTransform>,
    /// The end that stays of the wire that is being dragged, and whether that is its start.
    held: Option<(Port, bool)>,
    /// Where the menu was opened, on the canvas.
    menu_at: Pos2,
}

fn is_graph(node: &NodeRef) -> bool {
    node.type_id() == Graph::ID
}

fn wire(painter: &Painter, [from, to]: [Pos2; 2], color: Color32, zoom: f32) {
    let reach = vec2((0.5 * (to.x - from.x).abs()).max(30.0 * zoom), 0.0);
    if Rect::from_two_pos(from, to)
        .expand(reach.x)
        .intersects(painter.clip_rect())
    {
        let stroke = (1.8 * zoom.max(0.5), color);
        painter.add(egui::epaint::CubicBezierShape::from_points_stroke(
            [from, from + reach, to - reach, to],
            false,
            Color32::TRANSPARENT,
            stroke,
        ));
    }
}

impl NodeEditor {
    /// Shows it in all the room that `ui` has.
    pub fn show(&mut self, ui: &mut Ui, editor: &mut Editor) {
        let active = editor
            .active()
            .filter(|node| matches!(node.branch(), Branch::Materials | Branch::Shaders));
        // A group that is selected in the graph that is shown opens only on a double click.
        let around = active
            .and_then(|node| node.graph())
            .filter(|graph| Some(graph.id()) == self.graph);
        let wanted = around.or_else(|| {
            active.and_then(|node| {
                Some(node)
                    .filter(is_graph)
                    .or(node.graph())
                    .or(node.network())
            })
        });
        let material = active
            .filter(|node| node.branch() == Branch::Materials && wanted.is_none())
            .map(|node| node.id());
        let Some(graph) = wanted
            .or_else(|| editor.doc.node(self.graph?).ok().filter(is_graph))
            .filter(|_| material.is_none())
        else {
            let Some(material) = material else {
                return theme::hint(ui, "Select a material or a graph to see its nodes.");
            };
            return ui
                .vertical_centered(|ui| offer_network(ui, editor, material))
                .inner;
        };
        if self.graph.replace(graph.id()) != Some(graph.id()) {
            (self.view, self.seen) = (None, None);
        }
        if self.seen.replace(editor.doc.revision()) != self.seen {
            self.layout = Layout::of(graph);
        }
        let (path, up, graph) = (
            graph.path(),
            graph.graph().map(|outer| outer.id()),
            graph.id(),
        );

        let (rect, background) =
            ui.allocate_exact_size(ui.available_size(), Sense::click_and_drag());
        let (background, painter) = (
            theme::named(background, || "Graph".into()),
            ui.painter_at(rect),
        );
        let view =
            TSTransform::from_translation(rect.min.to_vec2()) * self.navigate(ui, &background);
        painter.rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
        for &[from, to] in &self.layout.wires {
            let place =
                |(card, socket): (usize, usize)| view * self.layout.cards[card].place(socket);
            wire(
                &painter,
                [from, to].map(place),
                self.layout.cards[from.0].sockets[from.1]
                    .color
                    .gamma_multiply(0.8),
                view.scaling,
            );
        }
        let layout = std::mem::take(&mut self.layout);
        let mut inner = ui.new_child(egui::UiBuilder::new().max_rect(rect));
        inner.set_clip_rect(painter.clip_rect());
        layout
            .cards
            .iter()
            .filter(|card| (view * card.rect).intersects(rect.expand(8.0)))
            .for_each(|card| self.card(&inner, editor, &layout, card, view));
        self.held_wire(&inner, editor, &layout, view);
        self.layout = layout;
        inner.horizontal(|ui| {
            ui.add_space(6.0);
            ui.weak(path);
            if let Some(outer) = up.filter(|_| ui.small_button("Leave group").clicked()) {
                (self.graph, self.view, self.seen) = (Some(outer), None, None);
                editor.select([graph]);
            }
        });

        self.menu_at = background
            .interact_pointer_pos()
            .filter(|_| background.secondary_clicked())
            .map_or(self.menu_at, |at| view.inverse() * at);
        background.context_menu(|ui| {
            if let Some(id) = menus::plugins(
                ui,
                editor.doc.registry(),
                &editor.language,
                &[PluginKind::Node, PluginKind::Shader, PluginKind::Graph],
            ) {
                editor.edit("Add node", |tx| {
                    tx.add_node(graph, &*id, <[f32; 2]>::from(self.menu_at).into())
                        .and_then(|node| tx.select([node]))
                });
            }
            ui.button("Frame all").clicked().then(|| self.view = None);
        });
        background.clicked().then(|| editor.select([]));
    }

    fn navigate(&mut self, ui: &Ui, background: &egui::Response) -> TSTransform {
        let (rect, bounds) = (background.rect, self.layout.bounds().expand(24.0));
        let view = self.view.get_or_insert_with(|| {
            let zoom = (rect.size() / bounds.size()).min_elem().clamp(0.25, 1.0);
            TSTransform::new(rect.size() / 2.0 - bounds.center().to_vec2() * zoom, zoom)
        });
        view.translation += background.drag_delta();
        if let Some(at) = ui
            .ctx()
            .pointer_latest_pos()
            .filter(|_| background.contains_pointer())
            .map(|at| at - rect.min)
        {
            let factor = ui
                .input(|input| input.zoom_delta() * (input.smooth_scroll_delta().y * 0.003).exp());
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
        let (rect, zoom, painter, id) = (
            view * card.rect,
            view.scaling,
            ui.painter(),
            ui.scope_id().with((card.node, &card.title)),
        );
        let is_selected = !card.is_terminal && editor.selected.contains(&card.node);
        let problem = editor
            .problems
            .get(&card.node)
            .filter(|_| !card.is_terminal)
            .map(|problem| problem.message.clone());
        let line = if is_selected {
            theme::ACCENT
        } else if problem.is_some() {
            ui.visuals().error_fg_color
        } else {
            ui.visuals().window_stroke.color
        };
        let (header, font) = (
            rect.with_max_y(rect.top() + HEADER * zoom),
            FontId::proportional((12.0 * zoom).round().max(1.0)),
        );
        painter.rect_filled(rect, 5.0 * zoom, ui.visuals().faint_bg_color);
        painter.rect_filled(
            header,
            5.0 * zoom,
            if card.is_terminal {
                Color32::from_rgb(52, 92, 72)
            } else {
                ui.visuals().selection.bg_fill
            },
        );
        painter.rect_stroke(rect, 5.0 * zoom, (1.2, line), egui::StrokeKind::Outside);
        let text = |at, anchor, text: &str, color| {
            (zoom > 0.35).then(|| {
                painter
                    .with_clip_rect(rect)
                    .text(at, anchor, text, font.clone(), color)
            })
        };
        text(
            header.left_center() + vec2(8.0 * zoom, 0.0),
            Align2::LEFT_CENTER,
            &card.title,
            Color32::WHITE,
        );

        let response = theme::named(ui.interact(rect, id, Sense::CLICK | Sense::DRAG), || {
            format!("Node {}", card.title)
        });
        problem
            .into_iter()
            .for_each(|problem| _ = response.clone().on_hover_text(problem));
        if response.double_clicked() && editor.doc.node(card.node).is_ok_and(|node| is_graph(&node))
        {
            (self.graph, self.view, self.seen) = (Some(card.node), None, None);
        } else if response.clicked() {
            let others = Vec::from_iter(
                editor
                    .selected
                    .iter()
                    .copied()
                    .filter(|_| ui.input(|input| input.modifiers.shift)),
            );
            editor.select(others.into_iter().chain([card.node]));
        } else if response.dragged_by(PointerButton::Primary) && !card.is_terminal {
            let is_moved = |other: &Card| {
                other.node == card.node || (is_selected && editor.selected.contains(&other.node))
            };
            // Those that were only spread out for show now stay where they are seen.
            let cards = layout
                .cards
                .iter()
                .filter(|other| !other.is_terminal && (other.is_spread || is_moved(other)));
            let places = Vec::from_iter(cards.map(|other| {
                (
                    other.node,
                    other.rect.min + response.drag_delta() * f32::from(is_moved(other)) / zoom,
                )
            }));
            editor.edit("Move node", |tx| {
                places.into_iter().try_for_each(|(node, at)| {
                    tx.set(node, "node.canvas.x", at.x)
                        .and_then(|()| tx.set(node, "node.canvas.y", at.y))
                })
            });
        }
        for (index, socket) in card.sockets.iter().enumerate() {
            let (at, (anchor, inward)) = (
                view * card.place(index),
                if socket.is_source {
                    (Align2::RIGHT_CENTER, -10.0)
                } else {
                    (Align2::LEFT_CENTER, 10.0)
                },
            );
            text(
                at + vec2(inward * zoom, 0.0),
                anchor,
                &socket.label,
                ui.visuals().text_color(),
            );
            let name = || {
                format!(
                    "{} {} {}",
                    card.title,
                    if socket.is_source { "out" } else { "in" },
                    socket.port.path
                )
            };
            let response = theme::named(
                ui.interact(
                    Rect::from_center_size(at, vec2(16.0, 16.0) * zoom),
                    id.with(index),
                    Sense::DRAG,
                ),
                name,
            );
            painter.circle(
                at,
                zoom * if response.contains_pointer() {
                    6.0
                } else {
                    4.5
                },
                socket.color,
                (1.0, Color32::BLACK),
            );
            if response.drag_started() {
                // Taking hold of a wired input lifts its wire off.
                socket
                    .feed
                    .iter()
                    .for_each(|_| _ = editor.edit("Wire", |tx| tx.disconnect(&socket.port)));
                self.held = Some(
                    socket
                        .feed
                        .clone()
                        .map_or((socket.port.clone(), socket.is_source), |from| (from, true)),
                );
            }
        }
    }

    fn held_wire(&mut self, ui: &Ui, editor: &mut Editor, layout: &Layout, view: TSTransform) {
        let Some(((port, is_source), pointer)) =
            self.held.clone().zip(ui.ctx().pointer_latest_pos())
        else {
            return;
        };
        let sockets = || {
            layout.cards.iter().flat_map(|card| {
                card.sockets
                    .iter()
                    .enumerate()
                    .map(move |(index, socket)| (socket, view * card.place(index)))
            })
        };
        let near = sockets()
            .filter(|(socket, at)| socket.is_source != is_source && at.distance(pointer) < 14.0);
        let target = near.min_by(|a, b| a.1.distance(pointer).total_cmp(&b.1.distance(pointer)));
        if let Some((socket, at)) =
            sockets().find(|(socket, _)| socket.port == port && socket.is_source == is_source)
        {
            let loose = target.map_or(pointer, |target| target.1);
            wire(
                ui.painter(),
                if is_source { [at, loose] } else { [loose, at] },
                socket.color,
                view.scaling,
            );
        }
        if let (Some(_), Some((other, _))) = (
            self.held
                .take_if(|_| !ui.input(|input| input.pointer.any_down())),
            target,
        ) {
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
