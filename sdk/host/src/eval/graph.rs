//! The task of a graph: binding its plan, with a remembered step for each plugin in it.

use std::sync::Arc;

use maquette::{Buffer, Map, NodeId, Result};
use rustc_hash::FxHashMap;

use super::{
    output::{Output, Product},
    step::Step,
    view::{Trace, View},
    watchers::Topic,
};
use crate::{
    NodeRef, PreparedShader, Severity,
    graph::{
        bind::{Binder, Bound, Prepared},
        program::Program,
    },
};

/// The steps of a graph's nodes. A node that is used several times has several, in the order of the plan.
pub(super) type Steps = FxHashMap<NodeId, Vec<Step>>;

struct Binding<'a, 'b> {
    view: View<'a>,
    trace: &'b mut Trace,
    output: &'b mut Output,
    old: Steps,
    new: Steps,
}

/// The graph as a shader. It is the very same one as before if nothing that matters changed.
pub(super) fn evaluate(
    view: View,
    graph: NodeRef,
    steps: &mut Steps,
    output: &mut Output,
    trace: &mut Trace,
) -> Product {
    let plan = graph.plan();
    trace.topics.extend(
        plan.nodes()
            .flat_map(|node| [Topic::Node(node), Topic::Lists(Some(node))]),
    );
    let mut binding = Binding {
        view,
        trace,
        output,
        old: std::mem::take(steps),
        new: Steps::default(),
    };
    let mut bound = plan
        .ops
        .len()
        .checked_sub(1)
        .map(|exit| Bound::new(view.doc, &plan, exit, &mut binding));
    *steps = binding.new;
    if binding.trace.waits_for.is_some() {
        binding
            .old
            .into_iter()
            .for_each(|(node, unused)| steps.entry(node).or_default().extend(unused));
        return Product::Nothing;
    }
    let failures = bound
        .as_mut()
        .map(|bound| std::mem::take(&mut bound.errors))
        .unwrap_or_default();
    for (node, cause) in plan
        .errors
        .iter()
        .chain(&failures)
        .filter_map(|(id, cause)| Some((view.doc.get(*id)?, cause)))
    {
        output
            .notes
            .push((node.node.number, node.diagnostic(Severity::Error, cause)));
    }
    bound.map_or(Product::Nothing, |bound| {
        let program = Program::new(&plan, bound);
        let old = view
            .snapshot
            .shader(graph.id)
            .filter(|old| old.program() == Some(&program));
        Product::Shader(
            old.cloned()
                .unwrap_or_else(|| Arc::new(PreparedShader::of_graph(graph.id, program))),
        )
    })
}

impl Binding<'_, '_> {
    fn run(&mut self, node: NodeRef, params: Map, input: Product) -> Result<Product> {
        let step = Step::take(
            self.old.entry(node.id).or_default(),
            node.id,
            node.require_plugin()?,
        );
        // A step takes the whole trace for its own.
        let mut trace = Trace::default();
        let result = self
            .new
            .entry(node.id)
            .or_default()
            .push_mut(step)
            .run(self.view, params, input, &mut trace);
        self.output.notes.extend(
            trace
                .warnings
                .iter()
                .map(|text| (node.node.number, node.diagnostic(Severity::Warning, text))),
        );
        self.trace.topics.append(&mut trace.topics);
        (self.trace.depth, self.trace.waits_for) = (
            self.trace.depth.max(trace.depth),
            self.trace.waits_for.or(trace.waits_for),
        );
        result
    }
}

impl Binder for Binding<'_, '_> {
    fn params(&mut self, node: NodeRef) -> Map {
        self.trace.topics.extend(node.links().map(Topic::Node));
        self.view.motion.params(node).clone()
    }

    fn evaluate(&mut self, node: NodeRef, params: Map) -> Result<Buffer<f32>> {
        let result = self.run(node, params, Product::Numbers(Buffer::default()))?;
        Ok(if let Product::Numbers(numbers) = result {
            numbers
        } else {
            Buffer::default()
        })
    }

    fn prepare(&mut self, node: NodeRef, params: Option<Map>) -> Result<Prepared> {
        let shader = match params {
            None => self.view.shader(node.id, self.trace)?,
            Some(params) => {
                if let Product::Shader(shader) = self.run(node, params, Product::Nothing)? {
                    Some(shader)
                } else {
                    None
                }
            }
        };
        Ok(shader.map_or(Prepared::Failed, Prepared::Ready))
    }
}
