//! The structure of a graph: groups and references opened, wires checked, and nodes in order.

use std::sync::{Arc, Mutex, PoisonError};

use maquette::{Error, Limits, Map, NodeId, Result, bail, graph::Side};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{
    Stamp,
    terminals::{Terminal, terminals},
    wires,
};
use crate::{NodeRef, PluginType, error::name_loop};

/// The last plan of each graph of a document.
pub(crate) type Plans = Mutex<FxHashMap<NodeId, Arc<Plan>>>;

pub(crate) struct Plan {
    /// All that it was made from.
    ingredients: Vec<Ingredient>,
    /// The nodes that wires come from but that may be outside the graph or gone, as they were.
    strays: Vec<(NodeId, Option<Ingredient>)>,
    stamp: Stamp,
    /// Each after those that feed it. The last is the graph's exit; none if the graph is in error.
    pub ops: Vec<Op>,
    pub errors: Vec<(NodeId, Error)>,
}

struct Ingredient {
    place: (NodeId, Option<NodeId>),
    name: SmolStr,
    params: Map,
    plugin: Option<Arc<PluginType>>,
}

impl Ingredient {
    fn of(node: NodeRef) -> Self {
        Self {
            place: (node.id, node.node.owner),
            name: node.node.name.clone(),
            params: node.params().clone(),
            plugin: node.shared_plugin().cloned(),
        }
    }
}

impl PartialEq for Ingredient {
    fn eq(&self, other: &Self) -> bool {
        (self.place, &self.name, &self.params) == (other.place, &other.name, &other.params)
            && self.plugin.as_ref().map(Arc::as_ptr) == other.plugin.as_ref().map(Arc::as_ptr)
    }
}

/// One use of a node. That of a graph that is referred to twice has two.
pub(crate) struct Op {
    pub node: NodeId,
    pub role: Role,
    /// For an entry or an exit, these are its outputs too.
    pub inputs: Vec<Terminal>,
    pub feeds: Vec<Feed>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Plugin,
    /// The inputs of a graph.
    Entry,
    /// The outputs of a graph.
    Exit,
}

pub(crate) struct Feed {
    pub op: usize,
    pub from: Terminal,
    pub to: Terminal,
}

/// Finds what a graph is made of, and how many ops that will be, without making them.
#[derive(Default)]
struct Survey<'a> {
    ingredients: Vec<Ingredient>,
    /// With the levels of graphs in each.
    sizes: FxHashMap<NodeId, (u64, u64)>,
    path: Vec<NodeRef<'a>>,
}

impl<'a> Survey<'a> {
    fn size(&mut self, node: NodeRef<'a>) -> Result<(u64, u64)> {
        if let Some(&known) = self.sizes.get(&node.id) {
            return Ok(known);
        }
        self.ingredients.push(Ingredient::of(node));
        if let Some(start) = self.path.iter().position(|&other| other == node) {
            bail!(
                "these graphs hold each other: {}",
                name_loop(self.path[start..].iter().map(NodeRef::name))
            );
        }
        let inner = match node.linked("base") {
            _ if !node.is_graph() => return Ok((1, 0)),
            Some(base) if base.is_graph() => vec![base],
            Some(material) => {
                self.ingredients.push(Ingredient::of(material));
                Vec::from_iter(material.network())
            }
            None => node.children().collect(),
        };
        let (nesting, mut total) = (node.doc.limits().nesting, (2u64, 1));
        self.path.push(node);
        Limits::check(self.path.len() as u64, nesting, "levels of graphs")?;
        for inner in inner {
            let (ops, levels) = self.size(inner)?;
            total = (total.0.saturating_add(ops), total.1.max(levels + 1));
        }
        self.path.pop();
        self.sizes.insert(node.id, total);
        Limits::check(total.1, nesting, "levels of graphs").map(|()| total)
    }
}

impl NodeRef<'_> {
    /// The plan of a graph, which is made anew only if something in the graph was edited.
    pub(crate) fn plan(&self) -> Arc<Plan> {
        /// An op takes several times the memory of a node.
        const NODES_PER_OP: u64 = 10;
        let (mut survey, plans) = (Survey::default(), || {
            self.doc
                .plans
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        });
        let size = survey.size(*self).and_then(|(ops, _)| {
            Limits::check(ops, self.doc.limits().nodes / NODES_PER_OP, "graph nodes")
        });
        let known = plans().get(&self.id).cloned();
        if let Some(plan) = known.filter(|plan| {
            size.is_ok()
                && !plan.ops.is_empty()
                && plan.ingredients == survey.ingredients
                && plan
                    .strays
                    .iter()
                    .all(|(id, old)| self.doc.get(*id).map(Ingredient::of) == *old)
        }) {
            return plan;
        }
        let mut plan = Plan {
            ingredients: survey.ingredients,
            strays: Vec::new(),
            stamp: self.doc.stamp(),
            ops: Vec::new(),
            errors: Vec::new(),
        };
        if let Err(cause) = size.and_then(|()| plan.add_graph(*self, Vec::new())) {
            plan.ops.clear();
            plan.errors.push((self.id, cause));
        }
        plans()
            .entry(self.id)
            .insert_entry(Arc::new(plan))
            .get()
            .clone()
    }

    /// When a graph was last compiled. Only an edit of it makes that happen again; time does not.
    pub fn compiled_at(&self) -> Option<Stamp> {
        Some(
            self.doc
                .plans
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .get(&self.id)?
                .stamp,
        )
    }
}

impl Plan {
    /// The nodes whose edits change it.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = NodeId> {
        let own = self.ingredients.iter().flat_map(|ingredient| {
            let links = ingredient
                .params
                .iter()
                .filter_map(|(_, value)| value.to::<Option<NodeId>>().ok()?);
            links.chain([ingredient.place.0])
        });
        own.chain(self.strays.iter().map(|stray| stray.0))
    }

    /// Returns the exit. It recurses no deeper than the survey allowed.
    fn add_graph(&mut self, graph: NodeRef, feeds: Vec<Feed>) -> Result<usize> {
        let (body, [inputs, outputs]) = (
            graph.body()?,
            [Side::Input, Side::Output].map(|side| terminals(graph, side)),
        );
        let mut ops =
            FxHashMap::from_iter([(body.id, self.push(graph, Role::Entry, inputs?, feeds))]);
        let (nodes, loops) = body.sorted_nodes();
        self.errors.extend(loops);
        // A missing plugin is reported with its node.
        for node in nodes.into_iter().filter(|node| node.plugin().is_some()) {
            let feeds = self.feeds(node, Side::Input, &ops);
            let op = match node.is_graph() {
                true => self.add_graph(node, feeds),
                false => terminals(node, Side::Input)
                    .map(|inputs| self.push(node, Role::Plugin, inputs, feeds)),
            };
            match op {
                Ok(op) => _ = ops.insert(node.id, op),
                Err(cause) => self.errors.push((node.id, cause)),
            }
        }
        let feeds = self.feeds(body, Side::Output, &ops);
        Ok(self.push(graph, Role::Exit, outputs?, feeds))
    }

    fn push(
        &mut self,
        node: NodeRef,
        role: Role,
        inputs: Vec<Terminal>,
        feeds: Vec<Feed>,
    ) -> usize {
        self.ops.push(Op {
            node: node.id,
            role,
            inputs,
            feeds,
        });
        self.ops.len() - 1
    }

    fn feeds(&mut self, node: NodeRef, side: Side, ops: &FxHashMap<NodeId, usize>) -> Vec<Feed> {
        let strays = node
            .links_in(|name| name == wires::key(side))
            .filter(|source| !ops.contains_key(source));
        self.strays
            .extend(strays.map(|id| (id, node.doc.get(id).map(Ingredient::of))));
        let mut feeds = Vec::new();
        for wire in node.wires_to(side) {
            match (node.doc.join(&wire), ops.get(&wire.from.node)) {
                _ if node
                    .doc
                    .get(wire.from.node)
                    .is_none_or(|source| source.plugin().is_none()) => {}
                (Ok(pairs), Some(&op)) => {
                    feeds.extend(pairs.into_iter().map(|[from, to]| Feed { op, from, to }))
                }
                // It closes a loop, or starts at a group that is in error.
                (Ok(_), None) => {}
                (Err(cause), _) => self.errors.push((node.id, cause)),
            }
        }
        feeds
    }
}
