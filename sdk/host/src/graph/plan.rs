//! [`Plan`]: the structure of a graph, with groups and references opened, wires checked, and nodes in order.

use std::sync::Arc;

use maquette::{Limits, Map, NodeId, Result, graph::Side};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{
    terminals::{Terminal, terminals},
    wiring::Joint,
};
use crate::{
    base::name_loop,
    model::{Document, Fault, NodeRef, Stamp, wires},
    registry::PluginType,
};

/// An op takes several times the memory of a node, so the limit on nodes allows fewer of them.
const NODES_PER_OP: u64 = 10;

pub(crate) struct Plan {
    /// All that it was made from.
    ingredients: Vec<Ingredient>,
    strays: Vec<Stray>,
    stamp: Stamp,
    /// Each after those that feed it. The last is the graph's exit; none if the graph is in error.
    pub(super) ops: Vec<Op>,
    pub faults: Vec<Fault>,
}

/// A node as it was when a plan was made.
struct Ingredient {
    id: NodeId,
    owner: Option<NodeId>,
    name: SmolStr,
    params: Map,
    plugin: Option<Arc<PluginType>>,
}

/// A node that a wire comes from, but that may be outside the graph or gone.
struct Stray {
    id: NodeId,
    was: Option<Ingredient>,
}

impl Ingredient {
    fn of(node: NodeRef) -> Self {
        Self {
            id: node.id,
            owner: node.stored.owner,
            name: node.stored.name.clone(),
            params: node.params().clone(),
            plugin: node.shared_plugin().cloned(),
        }
    }
}

impl PartialEq for Ingredient {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
            && self.owner == other.owner
            && self.name == other.name
            && self.params == other.params
            && self.plugin.as_ref().map(Arc::as_ptr) == other.plugin.as_ref().map(Arc::as_ptr)
    }
}

/// One use of a node. That of a graph that is referred to twice has two.
pub(super) struct Op {
    pub node: NodeId,
    pub role: Role,
    /// For an entry or an exit, these are its outputs too.
    pub inputs: Vec<Terminal>,
    pub feeds: Vec<Feed>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Plugin,
    /// The inputs of a graph.
    Entry,
    /// The outputs of a graph.
    Exit,
}

/// What one terminal of an op gets from an earlier op.
pub(super) struct Feed {
    pub op: usize,
    pub from: Terminal,
    pub to: Terminal,
}

/// Finds what a graph is made of, and how many ops that will be, without making them.
#[derive(Default)]
struct Survey<'a> {
    ingredients: Vec<Ingredient>,
    sizes: FxHashMap<NodeId, Size>,
    path: Vec<NodeRef<'a>>,
}

#[derive(Clone, Copy)]
struct Size {
    ops: u64,
    /// The levels of graphs within graphs.
    levels: u64,
}

/// The error for graphs of which each holds the next, and the last the first.
fn holding_loop(graphs: &[NodeRef]) -> maquette::Error {
    let names = name_loop(graphs.iter().map(NodeRef::name));
    // Owning alone cannot form a loop, so one of them refers to another.
    let referrer = graphs
        .iter()
        .rev()
        .find(|graph| graph.base().is_some())
        .unwrap_or(&graphs[0]);
    maquette::Error::new(format_args!(
        "these graphs hold each other: {names}; the `base` of {:?} closes the loop",
        referrer.name()
    ))
}

impl<'a> Survey<'a> {
    fn size(&mut self, node: NodeRef<'a>) -> Result<Size> {
        if let Some(&known) = self.sizes.get(&node.id) {
            return Ok(known);
        }
        self.ingredients.push(Ingredient::of(node));
        if let Some(start) = self.path.iter().position(|&other| other == node) {
            return Err(holding_loop(&self.path[start..]));
        }
        if !node.is_graph() {
            return Ok(Size { ops: 1, levels: 0 });
        }
        let inner: Vec<NodeRef> = match node.base() {
            Some(base) if base.is_graph() => vec![base],
            Some(material) => {
                self.ingredients.push(Ingredient::of(material));
                material.network().into_iter().collect()
            }
            None => node.children().collect(),
        };
        let nesting = node.doc.limits().nesting;
        self.path.push(node);
        Limits::check(self.path.len() as u64, nesting, "levels of graphs")?;
        // It has an entry and an exit of its own.
        let mut total = Size { ops: 2, levels: 1 };
        for inner in inner {
            let size = self.size(inner)?;
            total.ops = total.ops.saturating_add(size.ops);
            total.levels = total.levels.max(size.levels + 1);
        }
        self.path.pop();
        self.sizes.insert(node.id, total);
        Limits::check(total.levels, nesting, "levels of graphs")?;
        Ok(total)
    }
}

impl NodeRef<'_> {
    /// The plan of a graph, which is made anew only if something in the graph was edited.
    pub(crate) fn plan(&self) -> Arc<Plan> {
        let mut survey = Survey::default();
        let most_ops = self.doc.limits().nodes / NODES_PER_OP;
        let fits = survey
            .size(*self)
            .and_then(|size| Limits::check(size.ops, most_ops, "graph nodes"));
        if fits.is_ok()
            && let Some(plan) = self.doc.caches().of_node::<Plan>(self.id)
            && plan.is_current(&survey.ingredients, self.doc)
        {
            return plan;
        }

        let mut plan = Plan {
            ingredients: survey.ingredients,
            strays: Vec::new(),
            stamp: self.doc.stamp(),
            ops: Vec::new(),
            faults: Vec::new(),
        };
        if let Err(cause) = fits.and_then(|()| plan.add_graph(*self, Vec::new())) {
            plan.ops.clear();
            plan.faults.push(Fault {
                node: self.id,
                cause,
            });
        }
        let plan = Arc::new(plan);
        self.doc.caches().keep(self.id, plan.clone());
        plan
    }

    /// When a graph was last compiled. Only an edit of it makes that happen again; time does not.
    pub fn compiled_at(&self) -> Option<Stamp> {
        Some(self.doc.caches().of_node::<Plan>(self.id)?.stamp)
    }
}

impl Plan {
    /// The op of the graph's outputs; `None` if the graph is in error as a whole.
    pub(crate) fn exit(&self) -> Option<usize> {
        self.ops.len().checked_sub(1)
    }

    /// The nodes whose edits change it.
    pub(crate) fn nodes(&self) -> Vec<NodeId> {
        let mut nodes = Vec::new();
        for ingredient in &self.ingredients {
            for (_, value) in ingredient.params.iter() {
                nodes.extend(value.to::<Option<NodeId>>().unwrap_or_default());
            }
            nodes.push(ingredient.id);
        }
        nodes.extend(self.strays.iter().map(|stray| stray.id));
        nodes
    }

    fn is_current(&self, ingredients: &[Ingredient], doc: &Document) -> bool {
        let is_same = |stray: &Stray| doc.get(stray.id).map(Ingredient::of) == stray.was;
        !self.ops.is_empty() && self.ingredients == ingredients && self.strays.iter().all(is_same)
    }

    /// Returns the exit. It recurses no deeper than the survey allowed.
    fn add_graph(&mut self, graph: NodeRef, feeds: Vec<Feed>) -> Result<usize> {
        let body = graph.body()?;
        let entry = self.add_op(graph, Role::Entry, Side::Input, feeds)?;
        let mut ops = FxHashMap::default();
        ops.insert(body.id, entry);
        for node in body.sorted_nodes(&mut self.faults) {
            // A missing plugin is reported with its node.
            if node.plugin().is_none() {
                continue;
            }
            let feeds = self.feeds(node, Side::Input, &ops);
            let added = if node.is_graph() {
                self.add_graph(node, feeds)
            } else {
                self.add_op(node, Role::Plugin, Side::Input, feeds)
            };
            match added {
                Ok(op) => {
                    ops.insert(node.id, op);
                }
                Err(cause) => self.faults.push(Fault {
                    node: node.id,
                    cause,
                }),
            }
        }
        let feeds = self.feeds(body, Side::Output, &ops);
        self.add_op(graph, Role::Exit, Side::Output, feeds)
    }

    /// Adds an op whose inputs are the ports on one `side` of `node`, and returns its number.
    fn add_op(&mut self, node: NodeRef, role: Role, side: Side, feeds: Vec<Feed>) -> Result<usize> {
        let inputs = terminals(node, side)?;
        self.ops.push(Op {
            node: node.id,
            role,
            inputs,
            feeds,
        });
        Ok(self.ops.len() - 1)
    }

    /// What the wires to one side of a node bring from `ops`, which are those of its graph so far.
    fn feeds(&mut self, node: NodeRef, side: Side, ops: &FxHashMap<NodeId, usize>) -> Vec<Feed> {
        for id in node.links_in(|name| name == wires::key(side)) {
            if !ops.contains_key(&id) {
                self.strays.push(Stray {
                    id,
                    was: node.doc.get(id).map(Ingredient::of),
                });
            }
        }
        let mut feeds = Vec::new();
        for wire in node.wires_to(side) {
            if node
                .doc
                .get(wire.from.node)
                .is_none_or(|source| source.plugin().is_none())
            {
                continue;
            }
            match (node.doc.joints(&wire), ops.get(&wire.from.node)) {
                (Ok(joints), Some(&op)) => {
                    feeds.extend(joints.into_iter().map(|Joint { from, to }| Feed {
                        op,
                        from,
                        to,
                    }));
                }
                // It closes a loop, or starts at a group that is in error.
                (Ok(_), None) => {}
                (Err(cause), _) => self.faults.push(Fault {
                    node: node.id,
                    cause,
                }),
            }
        }
        feeds
    }
}
