//! Where the nodes, ports and wires of a graph are on its canvas.
//!
//! A [`Layout`] is made anew when the document changes. It knows nothing of the view or the pointer.

use egui::{Color32, Pos2, Rect, pos2, vec2};
use maquette::{ParamType, graph::Side};
use maquette_host::{NodeRef, PortRef, prelude::*};
use rustc_hash::FxHashMap;

const WIDTH: f32 = 140.0;
pub(super) const HEADER: f32 = 22.0;
const ROW: f32 = 18.0;
/// The room between columns of cards, and between the cards of a column.
const COLUMN_GAP: f32 = 60.0;
const ROW_GAP: f32 = 20.0;
/// How often columns are pushed apart. It bounds the work for long chains and for loops.
const SPREAD_PASSES: usize = 32;

#[derive(Default)]
pub(super) struct Layout {
    pub cards: Vec<Card>,
    pub wires: Vec<Connection>,
}

/// A wire, by the sockets at its ends.
pub(super) struct Connection {
    pub from: SocketIndex,
    pub to: SocketIndex,
}

#[derive(Clone, Copy)]
pub(super) struct SocketIndex {
    pub card: usize,
    pub socket: usize,
}

/// A node, or the inputs or the outputs of the graph itself.
pub(super) struct Card {
    pub node: NodeId,
    /// Whether it stands for the graph's own inputs or outputs.
    pub is_terminal: bool,
    /// Whether it was laid out here, since its node has no stored place.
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
    /// The start of the wire that ends at it.
    pub feed: Option<Port>,
}

impl Card {
    /// Where one of its sockets is on the canvas.
    pub(super) fn place(&self, socket: usize) -> Pos2 {
        let x = if self.sockets[socket].is_source {
            self.rect.right()
        } else {
            self.rect.left()
        };
        pos2(x, self.rect.top() + HEADER + ROW * (socket as f32 + 0.6))
    }

    fn new(node: NodeRef, title: &str, sockets: Vec<Socket>, at: Pos2) -> Self {
        let rect = Rect::from_min_size(
            at,
            vec2(WIDTH, HEADER + ROW * (sockets.len() as f32 + 0.25)),
        );
        Self {
            node: node.id(),
            is_terminal: false,
            is_spread: false,
            title: title.into(),
            rect,
            sockets,
        }
    }

    /// A node's card: its outputs, and then its inputs.
    fn of_node(node: NodeRef) -> Self {
        let mut all = sockets(node, Side::Output, true);
        all.extend(sockets(node, Side::Input, false));
        let at = pos2(
            node.get("node.canvas.x").unwrap_or(0.0),
            node.get("node.canvas.y").unwrap_or(0.0),
        );
        Self::new(node, node.name(), all, at)
    }

    /// The card of one side of the graph itself. Seen from within, its inputs are where wires start.
    fn terminal(graph: NodeRef, title: &str, side: Side, at: Pos2) -> Self {
        let sockets = sockets(graph, side, side == Side::Input);
        Self {
            is_terminal: true,
            ..Self::new(graph, title, sockets, at)
        }
    }
}

fn socket_color(kind: &ParamType) -> Color32 {
    match kind {
        ParamType::Color | ParamType::Shader => Color32::from_rgb(230, 205, 90),
        ParamType::Vector => Color32::from_rgb(130, 140, 245),
        ParamType::Bool => Color32::from_rgb(220, 150, 210),
        ParamType::Group(_) => Color32::from_rgb(110, 205, 130),
        _ => Color32::from_gray(170),
    }
}

/// Adds a port and those in it: all of an input's group or list, and any component that has a wire.
fn add_sockets(port: &PortRef, is_source: bool, is_nested: bool, sockets: &mut Vec<Socket>) {
    let info = port.info();
    if port.takes_wires() {
        let last =
            port.port().path.rsplit('.').next().filter(|last| {
                is_nested && !last.eq_ignore_ascii_case(&info.label.replace(' ', "_"))
            });
        let label = last.map_or(info.label.clone(), |last| format!("{} {last}", info.label));
        sockets.push(Socket {
            port: port.port().clone(),
            label,
            color: socket_color(&info.kind),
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
    let is_compound = matches!(info.kind, ParamType::Group(_) | ParamType::List(_));
    let shows_all = is_compound && !is_source && port.port().side != Side::Output;
    for inner in &port.children() {
        if shows_all || is_wired(inner) {
            add_sockets(inner, is_source, true, sockets);
        }
    }
}

fn sockets(node: NodeRef, side: Side, is_source: bool) -> Vec<Socket> {
    let mut sockets = Vec::new();
    for port in &node.ports(side).unwrap_or_default() {
        add_sockets(port, is_source, false, &mut sockets);
    }
    sockets
}

/// Every socket of some cards.
fn all_sockets(cards: &[Card]) -> impl Iterator<Item = (&Socket, SocketIndex)> {
    cards
        .iter()
        .enumerate()
        .flat_map(|(card, Card { sockets, .. })| {
            sockets.iter().enumerate().map(move |(index, socket)| {
                (
                    socket,
                    SocketIndex {
                        card,
                        socket: index,
                    },
                )
            })
        })
}

fn connections(cards: &[Card]) -> Vec<Connection> {
    let sources: FxHashMap<_, _> = all_sockets(cards)
        .filter(|(socket, _)| socket.is_source)
        .map(|(socket, index)| (&socket.port, index))
        .collect();
    all_sockets(cards)
        .filter_map(|(socket, to)| {
            let from = *sources.get(socket.feed.as_ref()?)?;
            Some(Connection { from, to })
        })
        .collect()
}

impl Layout {
    pub(super) fn of(graph: NodeRef) -> Self {
        let mut cards: Vec<_> = graph.children().map(Card::of_node).collect();
        spread_unplaced(&mut cards);
        let bounds = cards
            .iter()
            .map(|card| card.rect)
            .reduce(Rect::union)
            .unwrap_or(Rect::from_min_size(Pos2::ZERO, vec2(WIDTH, 0.0)));
        let left = bounds.left_top() - vec2(WIDTH + COLUMN_GAP, 0.0);
        let inputs = Card::terminal(graph, "Inputs", Side::Input, left);
        if !inputs.sockets.is_empty() {
            cards.push(inputs);
        }
        let right = bounds.right_top() + vec2(COLUMN_GAP, 0.0);
        cards.push(Card::terminal(graph, "Outputs", Side::Output, right));
        let wires = connections(&cards);
        Self { cards, wires }
    }

    /// Every socket, with its place on the canvas.
    pub(super) fn sockets(&self) -> impl Iterator<Item = (&Socket, Pos2)> {
        all_sockets(&self.cards).map(|(socket, index)| (socket, self.place(index)))
    }

    pub(super) fn place(&self, index: SocketIndex) -> Pos2 {
        self.cards[index.card].place(index.socket)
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
    let mut columns: FxHashMap<_, _> = cards
        .iter()
        .filter(|card| card.rect.min == Pos2::ZERO)
        .map(|card| (card.node, 0))
        .collect();
    for _ in 0..SPREAD_PASSES {
        for card in cards.iter().rev() {
            let Some(&own) = columns.get(&card.node) else {
                continue;
            };
            for feed in card
                .sockets
                .iter()
                .filter_map(|socket| socket.feed.as_ref())
            {
                if let Some(column) = columns.get_mut(&feed.node) {
                    *column = (own + 1).max(*column);
                }
            }
        }
    }
    let mut heights = FxHashMap::<i32, f32>::default();
    for card in cards {
        let Some(&column) = columns.get(&card.node) else {
            continue;
        };
        let top = heights.entry(column).or_default();
        card.is_spread = true;
        card.rect = card
            .rect
            .translate(vec2(-(WIDTH + COLUMN_GAP) * column as f32, *top));
        *top += card.rect.height() + ROW_GAP;
    }
}
