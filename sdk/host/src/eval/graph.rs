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
    base::Severity,
    graph::{Binder, Bound, Prepared, PreparedShader, Program},
    model::NodeRef,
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
    for node in plan.nodes() {
        trace
            .topics
            .extend([Topic::Node(node), Topic::Lists(Some(node))]);
    }
    // A step is taken from the end, and the uses of a node come in order.
    for uses in steps.values_mut() {
        uses.reverse();
    }
    let mut binding = Binding {
        view,
        trace,
        output,
        old: std::mem::take(steps),
        new: Steps::default(),
    };
    let bound = plan
        .exit()
        .map(|exit| Bound::new(view.doc, &plan, exit, &mut binding));
    *steps = binding.new;
    if binding.trace.waits_for.is_some() {
        // It will be bound again, and may then need the steps that it did not get to.
        for (node, unused) in binding.old {
            steps
                .entry(node)
                .or_default()
                .extend(unused.into_iter().rev());
        }
        return Product::Nothing;
    }

    for fault in plan
        .faults
        .iter()
        .chain(bound.iter().flat_map(|bound| &bound.faults))
    {
        if let Some(node) = view.doc.get(fault.node) {
            output.note(node, Severity::Error, &fault.cause);
        }
    }
    let Some(bound) = bound else {
        return Product::Nothing;
    };
    let program = Program::new(&plan, bound);
    match view.snapshot.shader(graph.id) {
        Some(old) if old.program() == Some(&program) => Product::Shader(old.clone()),
        _ => Product::Shader(Arc::new(PreparedShader::of_graph(graph.id, program))),
    }
}

impl Binding<'_, '_> {
    fn run(&mut self, node: NodeRef, params: Map, input: Product) -> Result<Product> {
        let step = Step::take(
            self.old.entry(node.id).or_default(),
            node.id,
            node.require_plugin()?,
        );
        let step = self.new.entry(node.id).or_default().push_mut(step);
        // A step takes the whole trace for its own.
        let mut trace = Trace::default();
        let result = step.run(self.view, params, input, &mut trace);
        for warning in trace.warnings.drain(..) {
            self.output.note(node, Severity::Warning, warning);
        }
        self.trace.absorb(trace);
        result
    }
}

impl Binder for Binding<'_, '_> {
    fn params(&mut self, node: NodeRef) -> Map {
        self.trace.topics.extend(node.links().map(Topic::Node));
        self.view.motion.params(node).clone()
    }

    fn evaluate(&mut self, node: NodeRef, params: Map) -> Result<Buffer<f32>> {
        match self.run(node, params, Product::Numbers(Buffer::default()))? {
            Product::Numbers(numbers) => Ok(numbers),
            _ => Ok(Buffer::default()),
        }
    }

    fn prepare(&mut self, node: NodeRef, params: Option<Map>) -> Result<Prepared> {
        let Some(params) = params else {
            let shader = self.view.shader(node.id, self.trace)?;
            return Ok(shader.map_or(Prepared::Failed, Prepared::Ready));
        };
        match self.run(node, params, Product::Nothing)? {
            Product::Shader(shader) => Ok(Prepared::Ready(shader)),
            _ => Ok(Prepared::Failed),
        }
    }
}
