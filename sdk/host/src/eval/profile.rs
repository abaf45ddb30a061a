//! [`NodeCost`]: the time and the memory that each node takes.

use std::time::Duration;

use maquette::{NodeId, ToValue, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Evaluator, recorder::Read};
use crate::model::Document;

/// What one node costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeCost {
    /// The node.
    pub node: NodeId,
    /// How long the latest calls of its plugin took. Shading is not among them.
    pub time: Duration,
    /// The bytes of the arrays that it stores, has read from files or has made. An array that several
    /// nodes share counts for the first to have it. A plugin's scratch data is not counted.
    pub bytes: usize,
}

#[derive(Default)]
struct Ledger {
    costs: FxHashMap<NodeId, NodeCost>,
    /// The addresses of the arrays that are counted.
    counted: FxHashSet<usize>,
    /// Keeps those alive, so that no other array gets one of the addresses.
    values: Vec<Value>,
}

impl Ledger {
    fn of(&mut self, node: NodeId) -> &mut NodeCost {
        self.costs.entry(node).or_insert(NodeCost {
            node,
            time: Duration::ZERO,
            bytes: 0,
        })
    }

    fn count_arrays(&mut self, node: NodeId, value: &Value) {
        for inner in value.walk() {
            if let Value::Array(array) = inner
                && self.counted.insert(array.bytes().as_ptr().addr())
            {
                self.of(node).bytes += array.bytes().len();
                self.values.push(inner.clone());
            }
        }
    }
}

impl Document {
    /// Evaluates the scene, and lists the nodes that cost any time or memory, the slowest first.
    pub fn profile(&self) -> Vec<NodeCost> {
        self.with_evaluator(|evaluator| {
            evaluator.evaluate(self);
            evaluator.profile(self)
        })
    }
}

impl Evaluator {
    fn profile(&self, doc: &Document) -> Vec<NodeCost> {
        let mut ledger = Ledger::default();
        for node in doc.nodes() {
            ledger.count_arrays(node.id, &node.params().to_value());
        }
        // Inputs come before what is made of them.
        let depth = |id| {
            self.snapshot
                .entry(id)
                .and_then(|entry| Some(entry.output.as_ref()?.depth))
        };
        let mut nodes: Vec<NodeId> = doc.nodes().map(|node| node.id).collect();
        nodes.sort_by_key(|&id| depth(id));
        for step in nodes
            .iter()
            .filter_map(|id| self.tasks.get(id))
            .flat_map(|task| task.steps())
        {
            let Some(outcome) = &step.last else { continue };
            ledger.of(step.node).time += outcome.duration;
            for read in &outcome.reads {
                if let Read::Asset(_, Ok(value)) = read {
                    ledger.count_arrays(step.node, value);
                }
            }
            if let Some(geometry) = outcome
                .result
                .as_ref()
                .ok()
                .and_then(|product| product.geometry())
            {
                ledger.count_arrays(step.node, &geometry.to_value());
            }
        }
        let mut costs: Vec<NodeCost> = ledger.costs.into_values().collect();
        costs.sort_by_key(|cost| (std::cmp::Reverse((cost.time, cost.bytes)), cost.node));
        costs
    }
}
