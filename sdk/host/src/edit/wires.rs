//! Edits of wires.

use std::collections::hash_map::Entry;

use maquette::{
    NodeId, ToValue, Value,
    graph::{Port, Side, Wire},
};
use rustc_hash::FxHashMap;

use super::{Transaction, ports::moved_value};
use crate::{
    base::{Error, ErrorKind, Result},
    graph::loop_error,
    model::{Document, MAX_DEPTH, NodeRef},
};

impl Transaction<'_> {
    /// Adds a wire, in place of any that ends at `to`. One that would close a loop, or whose value does
    /// not convert, is refused. A list of ports as `from` stands for its first.
    pub fn connect(&mut self, from: &Port, to: &Port) -> Result<()> {
        let mut from = from.clone();
        if from.path.is_empty()
            && let Ok(list) = self.port(&from)
            && let Some(first) = list.children().first()
        {
            from = first.port().clone();
        }
        self.add_wire(Wire::new(from, to.clone()))
    }

    fn add_wire(&mut self, wire: Wire) -> Result<()> {
        self.joints(&wire).map_err(ErrorKind::Value.because())?;
        let source = self.node(wire.from.node)?;
        let target = self.node(wire.to.node)?;
        let is_between_nodes = wire.from.side == Side::Output && wire.to.side == Side::Input;
        if is_between_nodes && (source == target || !self.unwired.contains(&target.id)) {
            check_no_loop(source, target, &wire.to.path)?;
        }
        self.unwired.remove(&wire.from.node);
        self.change_wires(wire.to.node, wire.to.side, |wires| {
            wires.retain(|old| old.to != wire.to);
            wires.push(wire);
        })
    }

    /// Removes the wire that ends at `to`. Returns whether there was one.
    pub fn disconnect(&mut self, to: &Port) -> Result<bool> {
        self.change_wires(to.node, to.side, |wires| {
            let before = wires.len();
            wires.retain(|wire| wire.to != *to);
            wires.len() < before
        })
    }

    /// Keeps a value on the wire that ends at `to`. [`Value::None`] takes it off.
    #[doc(alias = "SetConnectionValue")]
    pub fn set_wire_value(&mut self, to: &Port, name: &str, value: impl ToValue) -> Result<()> {
        let node = self.node(to.node)?;
        let value = value.to_value();
        if value.depth() > MAX_DEPTH / 2 {
            return Err(Error::new(
                ErrorKind::Value,
                format_args!("`{name}` nests too deeply for a wire"),
            ));
        }
        let missing = Error::new(
            ErrorKind::NotFound,
            format_args!("no wire ends at `{}` of {:?}", to.path, node.name()),
        );
        let set = |wires: &mut Vec<Wire>| {
            let values = &mut wires.iter_mut().find(|wire| wire.to == *to)?.values;
            if value == Value::None {
                values.remove(name);
            } else {
                values.insert(name, value);
            }
            Some(())
        };
        self.change_wires(to.node, to.side, set)?.ok_or(missing)
    }

    /// Gives `to` the wires that end at `from`, which may be in another document, and with `inner` does
    /// the same for the nodes in them. Nodes go by their names; wires whose ends have no match are left out.
    #[doc(alias = "CopyConnectionsFrom")]
    pub fn copy_wires(
        &mut self,
        source: Option<&Document>,
        from: NodeId,
        to: NodeId,
        inner: bool,
    ) -> Result<()> {
        let from = source.unwrap_or(self).node(from)?;
        let to = self.node(to)?;
        let pairs = matching(from, to, inner);
        // A wire can also start at the graph around a node, or at another node of that.
        let mut matches = FxHashMap::default();
        if let Some((old_graph, new_graph)) = from.graph().zip(to.graph()) {
            matches.insert(old_graph.id, new_graph.id);
            matches.extend(namesakes(old_graph, new_graph).map(|(old, new)| (old.id, new.id)));
        }
        matches.extend(pairs.iter().map(|(old, new)| (old.id, new.id)));

        let mut wires = Vec::new();
        for wire in pairs.iter().flat_map(|(old, _)| old.wires()) {
            if (inner || wire.to.side == Side::Input)
                && let Some(copy) = moved_wire(wire, &matches, source)
                && self.port(&copy.from).is_ok()
                && self.port(&copy.to).is_ok()
            {
                wires.push(copy);
            }
        }
        self.transact(|tx| {
            for wire in wires {
                tx.add_wire(wire)?;
            }
            Ok(())
        })
    }

    pub(super) fn change_wires<T>(
        &mut self,
        node: NodeId,
        side: Side,
        change: impl FnOnce(&mut Vec<Wire>) -> T,
    ) -> Result<T> {
        let old = self.node(node)?;
        let mut wires = old.wires_to(side);
        let result = change(&mut wires);
        let params = old.with_wires(side, &wires);
        self.set_params(node, params);
        Ok(result)
    }
}

/// `wire` between the nodes that match its ends; `None` if either has no match.
fn moved_wire(
    mut wire: Wire,
    matches: &FxHashMap<NodeId, NodeId>,
    source: Option<&Document>,
) -> Option<Wire> {
    wire.from.node = *matches.get(&wire.from.node)?;
    wire.to.node = *matches.get(&wire.to.node)?;
    let values = Value::Map(wire.values).rewrite(&mut |value| moved_value(value, source));
    wire.values = values.to().ok()?;
    Some(wire)
}

/// The children of two nodes that have the same name. Several of one name are paired in order.
fn namesakes<'a, 'b>(
    from: NodeRef<'a>,
    to: NodeRef<'b>,
) -> impl Iterator<Item = (NodeRef<'a>, NodeRef<'b>)> {
    let mut by_name: FxHashMap<String, Vec<NodeRef>> = FxHashMap::default();
    let children: Vec<NodeRef> = to.children().collect();
    for child in children.into_iter().rev() {
        by_name.entry(child.name().into()).or_default().push(child);
    }
    from.children()
        .filter_map(move |child| Some((child, by_name.get_mut(child.name())?.pop()?)))
}

/// Two nodes, and with `inner` the pairs of namesakes within them.
pub(super) fn matching<'a, 'b>(
    from: NodeRef<'a>,
    to: NodeRef<'b>,
    inner: bool,
) -> Vec<(NodeRef<'a>, NodeRef<'b>)> {
    let mut pairs = vec![(from, to)];
    let mut next = 0;
    while inner && let Some(&(from, to)) = pairs.get(next) {
        pairs.extend(namesakes(from, to));
        next += 1;
    }
    pairs
}

/// Fails if `source` is wired from `target`, at any remove, so that a wire from it to `input` of that would close a loop.
fn check_no_loop(source: NodeRef, target: NodeRef, input: &str) -> Result<()> {
    // For each node that was reached, the one that it feeds on the way to `source`.
    let mut feeds = FxHashMap::default();
    feeds.insert(source.id, None);
    let mut open = vec![source];
    while let Some(node) = open.pop() {
        if node == target {
            let around = std::iter::successors(Some(target), |node| feeds[&node.id]);
            return Err(Error::new(
                ErrorKind::Hierarchy,
                loop_error(around, target, input),
            ));
        }
        for earlier in node.sources() {
            if let Entry::Vacant(entry) = feeds.entry(earlier.id) {
                entry.insert(Some(node));
                open.push(earlier);
            }
        }
    }
    Ok(())
}
