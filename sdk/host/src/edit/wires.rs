//! Edits of wires.

use maquette::{
    NodeId, ToValue, Value,
    graph::{Port, Side, Wire},
};
use rustc_hash::FxHashMap;

use crate::{Document, Error, ErrorKind, NodeRef, Result, Transaction, graph::wires::loop_error};

impl Transaction<'_> {
    /// Adds a wire, in place of any that ends at `to`. One that would close a loop, or whose value does
    /// not convert, is refused. A list of ports as `from` stands for its first.
    pub fn connect(&mut self, from: &Port, to: &Port) -> Result<()> {
        let first = from
            .path
            .is_empty()
            .then(|| self.port(from).ok()?.children().into_iter().next())
            .flatten();
        self.add_wire(Wire::new(
            first.as_ref().map_or(from, |first| first.port()).clone(),
            to.clone(),
        ))
    }

    fn add_wire(&mut self, wire: Wire) -> Result<()> {
        self.join(&wire).map_err(ErrorKind::Value.because())?;
        let (source, target) = (self.node(wire.from.node)?, self.node(wire.to.node)?);
        if (wire.from.side, wire.to.side) == (Side::Output, Side::Input)
            && (source == target || !self.unwired.contains(&target.id))
        {
            check_no_loop(source, target)?;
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
            wires.extract_if(.., |wire| wire.to == *to).count() > 0
        })
    }

    /// Keeps a value on the wire that ends at `to`. [`Value::None`] takes it off.
    #[doc(alias = "SetConnectionValue")]
    pub fn set_wire_value(&mut self, to: &Port, name: &str, value: impl ToValue) -> Result<()> {
        let (node, value) = (self.node(to.node)?, value.to_value());
        if value.depth() > crate::file::MAX_DEPTH / 2 {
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
                _ = values.remove(name)
            } else {
                values.insert(name, value)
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
        let (from, to) = (source.unwrap_or(self).node(from)?, self.node(to)?);
        let pairs = matching(from, to, inner);
        let mut matches = FxHashMap::from_iter(from.graph().zip(to.graph()).into_iter().flat_map(
            |(from, to)| {
                [(from.id, to.id)]
                    .into_iter()
                    .chain(namesakes(from, to).map(|(from, to)| (from.id, to.id)))
            },
        ));
        matches.extend(pairs.iter().map(|(from, to)| (from.id, to.id)));
        let copy = |mut wire: Wire| {
            (wire.from.node, wire.to.node) =
                (*matches.get(&wire.from.node)?, *matches.get(&wire.to.node)?);
            wire.values = Value::Map(wire.values)
                .rewrite(&mut |value| super::ports::moved_value(value, source))
                .to()
                .ok()?;
            Some(wire).filter(|wire| {
                (inner || wire.to.side == Side::Input)
                    && self.port(&wire.from).and(self.port(&wire.to)).is_ok()
            })
        };
        let wires = Vec::from_iter(
            pairs
                .iter()
                .flat_map(|(from, _)| from.wires())
                .filter_map(copy),
        );
        self.transact(|tx| wires.into_iter().try_for_each(|wire| tx.add_wire(wire)))
    }

    pub(super) fn change_wires<T>(
        &mut self,
        node: NodeId,
        side: Side,
        change: impl FnOnce(&mut Vec<Wire>) -> T,
    ) -> Result<T> {
        let old = self.node(node)?;
        let mut wires = old.wires_to(side);
        let (result, params) = (change(&mut wires), old.with_wires(side, &wires));
        self.set_params(node, params);
        Ok(result)
    }
}

/// The children of two nodes that have the same name. Several of one name are paired in order.
fn namesakes<'a, 'b>(
    from: NodeRef<'a>,
    to: NodeRef<'b>,
) -> impl Iterator<Item = (NodeRef<'a>, NodeRef<'b>)> {
    let mut by_name: FxHashMap<String, Vec<NodeRef>> = FxHashMap::default();
    Vec::from_iter(to.children())
        .into_iter()
        .rev()
        .for_each(|child| by_name.entry(child.name().into()).or_default().push(child));
    from.children()
        .filter_map(move |child| Some((child, by_name.get_mut(child.name())?.pop()?)))
}

/// Two nodes, and with `inner` the pairs of namesakes within them.
pub(super) fn matching<'a, 'b>(
    from: NodeRef<'a>,
    to: NodeRef<'b>,
    inner: bool,
) -> Vec<(NodeRef<'a>, NodeRef<'b>)> {
    let (mut pairs, mut next) = (vec![(from, to)], 0);
    while let Some(&(from, to)) = pairs.get(next).filter(|_| inner) {
        pairs.extend(namesakes(from, to));
        next += 1;
    }
    pairs
}

/// Fails if `source` is wired from `target`, at any remove.
fn check_no_loop(source: NodeRef, target: NodeRef) -> Result<()> {
    let (mut feeds, mut open) = (FxHashMap::from_iter([(source.id, None)]), vec![source]);
    while let Some(node) = open.pop() {
        if node == target {
            let around = std::iter::successors(Some(target), |node| feeds[&node.id]);
            return Err(Error::new(ErrorKind::Hierarchy, loop_error(around)));
        }
        for earlier in node.sources() {
            feeds.entry(earlier.id).or_insert_with(|| {
                open.push(earlier);
                Some(node)
            });
        }
    }
    Ok(())
}
