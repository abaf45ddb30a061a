//! Whether wires are sound: what each one joins, and the order that they put a graph's nodes in.

use maquette::{
    NodeId, Result, bail,
    graph::{Port, Side, Wire},
};
use rustc_hash::FxHashMap;

use super::terminals::{Terminal, of_port};
use crate::{
    base::name_loop,
    model::{Document, Fault, NodeRef},
};

/// Two terminals that a wire joins.
pub(crate) struct Joint {
    pub(super) from: Terminal,
    pub(super) to: Terminal,
}

/// The error for a loop through `nodes`, which is closed by the wire that ends at `closing` of `target`.
pub(crate) fn loop_error<'a>(
    nodes: impl Iterator<Item = NodeRef<'a>>,
    target: NodeRef,
    closing: &str,
) -> maquette::Error {
    let names = name_loop(nodes.map(|node| node.name()));
    maquette::Error::new(format_args!(
        "wires cannot form a loop: {names}; the wire to `{closing}` of {:?} closes it",
        target.name()
    ))
}

/// A node on the path of a depth-first search, with the sources of it that are still to be visited.
struct Visit<'a> {
    node: NodeRef<'a>,
    sources: Vec<NodeRef<'a>>,
}

#[derive(Clone, Copy)]
enum Mark {
    OnPath,
    Done,
}

/// A topological sort by depth-first search, with a stack of its own in place of recursion.
#[derive(Default)]
struct Sort<'a> {
    order: Vec<NodeRef<'a>>,
    marks: FxHashMap<NodeId, Mark>,
    path: Vec<Visit<'a>>,
}

impl<'a> Sort<'a> {
    fn search_from(&mut self, start: NodeRef<'a>, loops: &mut Vec<Fault>) {
        self.enter(start, loops);
        while let Some(visit) = self.path.last_mut() {
            let node = visit.node;
            if let Some(source) = visit.sources.pop() {
                self.enter(source, loops);
            } else {
                self.path.pop();
                self.marks.insert(node.id, Mark::Done);
                self.order.push(node);
            }
        }
    }

    fn enter(&mut self, node: NodeRef<'a>, loops: &mut Vec<Fault>) {
        match self.marks.get(&node.id) {
            None => {
                self.marks.insert(node.id, Mark::OnPath);
                let sources = node.sources().into_iter().rev().collect();
                self.path.push(Visit { node, sources });
            }
            Some(Mark::OnPath) => {
                let back = self.path.iter().rev().map(|visit| visit.node);
                let around = std::iter::once(node).chain(back.take_while(|&other| other != node));
                let last = self.path[self.path.len() - 1].node;
                let wires = last.wires_to(Side::Input);
                let closing = wires
                    .iter()
                    .find(|wire| wire.from.node == node.id)
                    .map_or("", |wire| &wire.to.path);
                loops.push(Fault {
                    node: last.id,
                    cause: loop_error(around, last, closing),
                });
            }
            Some(Mark::Done) => {}
        }
    }
}

impl NodeRef<'_> {
    /// A graph's nodes, each after those that it is wired from. `loops` is told of each wire that closes one.
    pub(super) fn sorted_nodes(&self, loops: &mut Vec<Fault>) -> Vec<Self> {
        let mut sort = Sort::default();
        for start in self.children() {
            sort.search_from(start, loops);
        }
        sort.order
    }

    /// What is wrong with the wires to it, and if it is a graph with the order of its nodes.
    pub(crate) fn wiring_faults(&self) -> Vec<Fault> {
        // Nothing can be said of the ports of a missing plugin.
        let is_known = |port: &Port| {
            self.doc
                .get(port.node)
                .is_some_and(|node| node.plugin().is_some())
        };
        let mut faults = Vec::new();
        for wire in self.wires() {
            if is_known(&wire.from)
                && is_known(&wire.to)
                && let Err(cause) = self.doc.joints(&wire)
            {
                faults.push(Fault {
                    node: self.id,
                    cause,
                });
            }
        }
        if self.is_graph() {
            self.sorted_nodes(&mut faults);
        }
        faults
    }
}

impl Document {
    /// The terminals that a wire joins, or why it cannot be.
    pub(crate) fn joints(&self, Wire { from, to, .. }: &Wire) -> Result<Vec<Joint>> {
        let source = self.node(from.node)?;
        let target = self.node(to.node)?;
        join(source, from, target, to).map_err(|cause| {
            cause.context(format_args!(
                "from `{}` of {:?} to `{}` of {:?}",
                from.path,
                source.name(),
                to.path,
                target.name()
            ))
        })
    }
}

fn join(source: NodeRef, from: &Port, target: NodeRef, to: &Port) -> Result<Vec<Joint>> {
    let starts_in = match from.side {
        Side::Input => Some(source).filter(NodeRef::is_graph),
        Side::Output => source.graph(),
    };
    let ends_in = target.inside_of(to.side);
    if ends_in.is_none() || ends_in != starts_in {
        bail!("a wire runs from an output to an input within one graph");
    }
    let starts = of_port(source, from)?;
    let ends = of_port(target, to)?;
    let mut joints = Vec::new();
    for start in starts {
        let Some(end) = ends.iter().find(|end| end.path == start.path) else {
            match start.path.strip_prefix('.') {
                Some(part) => bail!("the port that it ends at has no part `{part}`"),
                None => bail!(
                    "that port has several parts; choose one, such as `{}{}`",
                    to.path,
                    ends[0].path
                ),
            }
        };
        start.kind.check_fits(end.kind)?;
        joints.push(Joint {
            from: start,
            to: end.clone(),
        });
    }
    Ok(joints)
}
