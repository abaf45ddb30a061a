//! Evaluating one node. An object's tags are part of its task.

use maquette::{Branch, Geometry, NodeId, Part, Plugin, PluginKind, Result, ToValue, basic};

use super::{
    output::{Output, Product},
    step::{Step, linked_shaders},
    view::{Trace, View},
    watchers::Topic,
};
use crate::{NodeRef, Severity, Surface};

/// What is remembered of a node between evaluations.
#[derive(Default)]
pub(super) struct Task {
    steps: Vec<Step>,
    pub topics: Vec<Topic>,
}

pub(super) enum Progress {
    Done(Output, Vec<Topic>),
    WaitsFor(NodeId),
}

/// Whether evaluating `node` could give anything. Most scenes are mostly plain groups.
pub(super) fn has_work(node: NodeRef) -> bool {
    node.type_id() != basic::Null::ID || node.list(Branch::Tags).next().is_some()
}

/// The unfinished nodes that `node` will probably read, to be evaluated before it.
pub(super) fn likely_inputs(view: View, node: NodeRef) -> Vec<NodeId> {
    let mut inputs = Vec::new();
    if node.takes_children() {
        inputs.extend(view.below(node).map(|input| input.id));
    }
    let links = std::iter::once(node).chain(node.list(Branch::Tags)).flat_map(|node| node.links());
    for target in links.filter_map(|id| view.doc.get(id)) {
        if matches!(target.branch(), Branch::Objects | Branch::Shaders) {
            inputs.push(target.id);
        }
        if target.branch() == Branch::Objects && !target.takes_children() {
            inputs.extend(view.below(target).map(|input| input.id));
        }
    }
    inputs.retain(|&id| id != node.id && view.unfinished.contains(&id));
    inputs
}

impl Task {
    pub(super) fn run(&mut self, view: View, node: NodeRef) -> Progress {
        let (mut output, mut trace) = (Output::default(), Trace::default());
        let mut old = std::mem::take(&mut self.steps);
        for stage in std::iter::once(node).chain(node.list(Branch::Tags)) {
            trace.topics.extend(stage.links().map(Topic::Node));
            if stage != node && output.untagged.is_none() {
                output.untagged = output.geometry().cloned();
            }
            let result = self.run_stage(view, stage, &output.product, &mut old, &mut trace);
            if let Some(other) = trace.waits_for {
                self.steps.append(&mut old);
                return Progress::WaitsFor(other);
            }
            let warnings =
                trace.warnings.drain(..).map(|text| stage.diagnostic(Severity::Warning, text));
            output.notes.extend(warnings.map(|warning| (stage.node.number, warning)));
            match result {
                Ok(product) => output.product = product,
                Err(cause) => {
                    output.notes.push((stage.node.number, stage.diagnostic(Severity::Error, cause)))
                }
            }
        }
        output.depth = trace.depth + u64::from(!self.steps.is_empty());
        trace.topics.sort_unstable();
        trace.topics.dedup();
        Progress::Done(output, trace.topics)
    }

    fn run_stage(
        &mut self,
        view: View,
        node: NodeRef,
        before: &Product,
        old: &mut Vec<Step>,
        trace: &mut Trace,
    ) -> Result<Product> {
        let (plugin, params) = (node.require_plugin()?, node.checked_params()?);
        let input = match (plugin.info().kind, before) {
            (PluginKind::Tag, Product::Geometry(geometry)) => geometry.clone(),
            (PluginKind::Tag, other) => return Ok(other.clone()),
            (PluginKind::Generator | PluginKind::Shader, _) => Geometry::default(),
            _ => return basic_product(view, node, &params.to_value(), trace),
        };
        self.steps.push_mut(Step::take(old, node.id, plugin)).run(view, params, input, trace)
    }
}

fn basic_product(
    view: View,
    node: NodeRef,
    params: &maquette::Value,
    trace: &mut Trace,
) -> Result<Product> {
    Ok(match node.type_id() {
        basic::Mesh::ID => {
            let basic::Mesh { mesh, materials, .. } = params.to()?;
            let mut part = Part::from(mesh);
            part.materials = materials;
            Product::Geometry(part.into())
        }
        basic::Camera::ID => Product::Camera(params.to()?),
        basic::Light::ID => Product::Light(params.to()?),
        basic::Material::ID => {
            let shaders = linked_shaders(node, |id| view.shader(id, trace))?;
            Product::Surface(Box::new(Surface { material: params.to()?, shaders }))
        }
        _ => Product::Nothing,
    })
}
