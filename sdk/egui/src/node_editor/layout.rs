//! Where the nodes, ports and wires of a graph are on its canvas.

use egui::{Color32, Pos2, Rect, pos2, vec2};
use maquette::{ParamType, graph::Side};
use maquette_host::{NodeRef, PortRef, prelude::*};
use rustc_hash::FxHashMap;

const WIDTH: f32 = 140.0;
pub(super) const HEADER: f32 = 22.0;
const ROW: f32 = 18.0;

#[derive(Default)]
pub(super) struct Layout {
    pub cards: Vec<Card>,
    /// The card and the socket at each end.
    pub wires: Vec<[(usize, usize); 2]>,
}

/// A node, or the inputs or the outputs of the graph itself.
pub(super) struct Card {
    pub node: NodeId,
    pub is_terminal: bool,
    /// Whether its place is not one that is stored.
    pub is_spread: bool,
    pub title: String,
    pub rect: Rect,
    pub sockets: Vec<Socket>,
}

pub(super) struct Socket {
    pub port: Port,
    pub label: String,
    pub color: Color32,
    /// Whether wires start at it, and so it is on the right.
    pub is_source: bool,
    /// The wire that ends at it: where that starts.
    pub feed: Option<Port>,
}

impl Card {
    pub(super) fn place(&self, socket: usize) -> Pos2 {
        pos2(
            if self.sockets[socket].is_source {
                self.rect.right()
            } else {
                self.rect.left()
            },
            self.rect.top() + HEADER + ROW * (socket as f32 + 0.6),
        )
    }
}

/// A port, and those in it: all of a group or a list, and any component that has a wire.
fn add_sockets(port: &PortRef, is_source: bool, is_nested: bool, sockets: &mut Vec<Socket>) {
    let (info, opens) = (
        port.info(),
        matches!(port.info().kind, ParamType::Group(_) | ParamType::List(_)) && !is_source,
    );
    if port.takes_wires() {
        let color = match info.kind {
            ParamType::Color | ParamType::Shader => Color32::from_rgb(230, 205, 90),
            ParamType::Vector => Color32::from_rgb(130, 140, 245),
            ParamType::Bool => Color32::from_rgb(220, 150, 210),
            ParamType::Group(_) => Color32::from_rgb(110, 205, 130),
            _ => Color32::from_gray(170),
        };
        let last =
            port.port().path.rsplit('.').next().filter(|last| {
                is_nested && !last.eq_ignore_ascii_case(&info.label.replace(' ', "_"))
            });
        let label = last.map_or(info.label.clone(), |last| format!("{} {last}", info.label));
        sockets.push(Socket {
            port: port.port().clone(),
            label,
            color,
            is_source,
            feed: port.wire().filter(|_| !is_source).map(|wire| wire.from),
        });
    }
    let is_wired = |inner: &PortRef| {
        if is_source {
            !inner.wires_out().is_empty()
        } else {
            inner.wire().is_some()
        }
    };
    let is_own_output = port.port().side == Side::Output && !is_source;
    port.children()
        .iter()
        .filter(|inner| (opens && !is_own_output) || is_wired(inner))
        .for_each(|inner| add_sockets(inner, is_source, true, sockets));
}

fn card(node: NodeRef, title: &str, sides: &[(Side, bool)], at: Pos2) -> Card {
    let mut sockets = Vec::new();
    for &(side, is_source) in sides {
        node.ports(side)
            .unwrap_or_default()
            .iter()
            .for_each(|port| add_sockets(port, is_source, false, &mut sockets));
    }
    let rect = Rect::from_min_size(
        at,
        vec2(WIDTH, HEADER + ROW * (sockets.len() as f32 + 0.25)),
    );
    Card {
        node: node.id(),
        is_terminal: sides.len() == 1,
        is_spread: false,
        title: title.into(),
        rect,
        sockets,
    }
}

impl Layout {
    pub(super) fn of(graph: NodeRef) -> Self {
        let place = |node: NodeRef| {
            pos2(
                node.get("node.canvas.x").unwrap_or(0.0),
                node.get("node.canvas.y").unwrap_or(0.0),
            )
        };
        let mut cards = Vec::from_iter(graph.children().map(|node| {
            card(
                node,
                node.name(),
                &[(Side::Output, true), (Side::Input, false)],
                place(node),
            )
        }));
        spread_unplaced(&mut cards);
        let bounds = cards
            .iter()
            .map(|card| card.rect)
            .reduce(Rect::union)
            .unwrap_or(Rect::from_min_size(Pos2::ZERO, vec2(WIDTH, 0.0)));
        let inputs = card(
            graph,
            "Inputs",
            &[(Side::Input, true)],
            bounds.left_top() - vec2(WIDTH + 60.0, 0.0),
        );
        cards.extend(Some(inputs).filter(|card| !card.sockets.is_empty()));
        cards.push(card(
            graph,
            "Outputs",
            &[(Side::Output, false)],
            bounds.right_top() + vec2(60.0, 0.0),
        ));

        let sockets = || {
            cards.iter().enumerate().flat_map(|(card, all)| {
                all.sockets
                    .iter()
                    .enumerate()
                    .map(move |(index, socket)| (socket, (card, index)))
            })
        };
        let sources = FxHashMap::from_iter(
            sockets()
                .filter(|(socket, _)| socket.is_source)
                .map(|(socket, place)| (&socket.port, place)),
        );
        let wires = sockets()
            .filter_map(|(socket, to)| Some([*sources.get(socket.feed.as_ref()?)?, to]))
            .collect();
        Self { cards, wires }
    }

    pub(super) fn bounds(&self) -> Rect {
        self.cards
            .iter()
            .map(|card| card.rect)
            .reduce(Rect::union)
            .unwrap_or(Rect::ZERO)
    }
}

/// Nodes that all lie at the origin, as in a file that was written by hand, go in columns: each left of what it feeds.
fn spread_unplaced(cards: &mut [Card]) {
    let mut columns = FxHashMap::from_iter(
        cards
            .iter()
            .filter(|card| card.rect.min == Pos2::ZERO)
            .map(|card| (card.node, 0)),
    );
    for _ in 0..32 {
        for card in cards.iter().rev() {
            let Some(&own) = columns.get(&card.node) else {
                continue;
            };
            card.sockets
                .iter()
                .filter_map(|socket| socket.feed.as_ref())
                .for_each(|feed| {
                    _ = columns
                        .entry(feed.node)
                        .and_modify(|column| *column = (own + 1).max(*column))
                });
        }
    }
    let mut heights = FxHashMap::<i32, f32>::default();
    for (card, column) in cards
        .iter_mut()
        .filter_map(|card| columns.get(&card.node).map(|&column| (card, column)))
    {
        let top = heights.entry(column).or_default();
        card.is_spread = true;
        card.rect = card
            .rect
            .translate(vec2(-(WIDTH + 60.0) * column as f32, *top));
        *top += card.rect.height() + 20.0;
    }
}
