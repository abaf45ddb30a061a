//! Evaluating one node. An object's tags and deformers are part of its task; a tag that drives it is a
//! task as well.

use maquette::{Branch, NodeId, Plugin, PluginKind, Result, ToValue, bail, basic, glam::DAffine3};

use super::{
    Surface, graph,
    output::{Output, Product, Undeformed},
    step::{Step, linked_shaders},
    view::{Trace, View},
    watchers::Topic,
};
use crate::{base::Severity, model::NodeRef};

/// What is remembered of a node between evaluations.
#[derive(Default)]
pub(super) struct Task {
    steps: Vec<Step>,
    /// Those of the nodes in it, if it is a graph.
    inner: Option<Box<graph::Steps>>,
    pub topics: Vec<Topic>,
}

#[expect(clippy::large_enum_variant, reason = "nearly all are the large one")]
pub(super) enum Progress {
    Done(Output, Vec<Topic>),
    WaitsFor(NodeId),
}

/// Whether evaluating `node` could give anything. Most scenes are mostly plain groups.
pub(super) fn has_work(node: NodeRef) -> bool {
    node.branch() != Branch::Tracks
        && (node.type_id() != basic::Null::ID || node.list(Branch::Tags).next().is_some())
}

pub(super) fn deforms(node: NodeRef) -> bool {
    node.plugin()
        .is_some_and(|plugin| plugin.info().kind == PluginKind::Deformer)
}

const NEEDS_POINTS: &str = "put it under a mesh or a generator, such as a Connect for a group";

fn has_points(object: NodeRef) -> bool {
    object.type_id() == basic::Mesh::ID
        || object
            .plugin()
            .is_none_or(|plugin| plugin.info().kind == PluginKind::Generator)
}

/// A node, and then what changes its geometry, in order.
fn stages<'a>(view: View<'a>, node: NodeRef<'a>) -> impl Iterator<Item = NodeRef<'a>> {
    let children = view
        .deformed
        .contains(&node.id)
        .then(|| node.children())
        .into_iter()
        .flatten();
    std::iter::once(node)
        .chain(node.list(Branch::Tags))
        .chain(children.filter(|&child| deforms(child)))
}

/// The unfinished tasks that `node` will probably read, to be run before it.
pub(super) fn likely_inputs<'a>(view: View<'a>, node: NodeRef<'a>) -> Vec<NodeId> {
    let mut inputs = Vec::new();
    let below = |root| {
        view.below(root).flat_map(|input| {
            view.motion
                .drivers_of(input.id)
                .iter()
                .copied()
                .chain([input.id])
        })
    };
    if node.takes_children() {
        inputs.extend(below(node));
    }
    if node.is_graph() {
        inputs.extend(node.descendants().map(|inner| inner.id));
    }
    let driven = node.tagged_object();
    if let Some(object) = driven {
        inputs.extend(object.up().and_then(|parent| view.awaited_driver(parent)));
        inputs.extend(
            view.motion
                .drivers_of(object.id)
                .iter()
                .take_while(|&&tag| tag != node.id),
        );
    }
    inputs.extend(
        stages(view, node)
            .skip(1)
            .flat_map(|stage| view.motion.drivers_of(stage.id)),
    );
    let links = stages(view, node).flat_map(|node| node.links());
    for target in links.filter_map(|id| view.doc.get(id)) {
        match target.branch() {
            Branch::Shaders => inputs.push(target.id),
            Branch::Objects if driven.is_some() => inputs.extend(view.awaited_driver(target)),
            Branch::Objects => {
                inputs.extend(view.awaited_driver(target).into_iter().chain([target.id]));
                if !target.takes_children() {
                    inputs.extend(below(target));
                }
            }
            _ => {}
        }
    }
    inputs.retain(|&id| id != node.id && view.unfinished.contains(&id));
    inputs
}

impl Task {
    /// Has the plugin of `node` called again.
    pub(super) fn forget(&mut self, node: NodeId) {
        self.steps.retain(|step| step.node != node);
        if let Some(inner) = &mut self.inner {
            inner.remove(&node);
        }
    }

    /// Runs each stage on what the one before it gave. A stage that fails changes nothing.
    pub(super) fn run(&mut self, view: View, node: NodeRef) -> Progress {
        let mut output = Output::default();
        let mut trace = Trace::default();
        let mut old = std::mem::take(&mut self.steps);
        // Steps are taken in order, and that is cheapest from the end.
        old.reverse();
        for stage in stages(view, node).filter(NodeRef::is_enabled) {
            trace.topics.extend(stage.links().map(Topic::Node));
            if stage != node && output.untagged.is_none() {
                output.untagged = output.geometry().cloned();
            }
            let result = if let Some(object) = node.tagged_object() {
                self.drive(view, stage, object, &mut old, &mut trace)
            } else if stage != node && deforms(stage) {
                self.deform(view, stage, &output.product, &mut old, &mut trace)
            } else if stage.is_graph() && stage.graph().is_none() {
                // A group is part of the graph that it is in, so only the outermost is bound.
                self.bind(view, stage, &mut output, &mut trace)
            } else {
                self.run_stage(view, stage, &output.product, &mut old, &mut trace)
            };
            if let Some(other) = trace.waits_for {
                self.steps.extend(old.into_iter().rev());
                return Progress::WaitsFor(other);
            }
            for warning in trace.warnings.drain(..) {
                output.note(stage, Severity::Warning, warning);
            }
            match result {
                Ok(product) => output.product = product,
                Err(cause) => output.note(stage, Severity::Error, cause),
            }
        }
        output.depth = trace.depth + u64::from(!self.steps.is_empty() || self.inner.is_some());
        trace.topics.sort_unstable();
        trace.topics.dedup();
        Progress::Done(output, trace.topics)
    }

    fn bind(
        &mut self,
        view: View,
        node: NodeRef,
        output: &mut Output,
        trace: &mut Trace,
    ) -> Result<Product> {
        node.checked_params(view.motion.params(node))?;
        Ok(graph::evaluate(
            view,
            node,
            self.inner.get_or_insert_default(),
            output,
            trace,
        ))
    }

    /// What `node` makes of the product of the stages `before` it. `old` has the steps of the last run.
    fn run_stage(
        &mut self,
        view: View,
        node: NodeRef,
        before: &Product,
        old: &mut Vec<Step>,
        trace: &mut Trace,
    ) -> Result<Product> {
        let plugin = node.require_plugin()?;
        let params = node.checked_params(view.motion.params(node))?;
        let input = match (plugin.info().kind, before) {
            (PluginKind::Tag, Product::Geometry(_))
            | (PluginKind::Generator | PluginKind::Shader, _) => before.clone(),
            (PluginKind::Tag, other) => {
                if plugin.info().needs_geometry && !node.owner().is_some_and(has_points) {
                    trace
                        .warnings
                        .push(format!("it changes nothing: {NEEDS_POINTS}"));
                }
                return Ok(other.clone());
            }
            (PluginKind::Node, _) => {
                trace
                    .topics
                    .extend(node.up().map(|parent| Topic::Node(parent.id)));
                if node.graph().is_none() {
                    trace
                        .warnings
                        .push("it does nothing: put it under a graph".into());
                }
                return Ok(Product::Nothing);
            }
            (PluginKind::Deformer, _) => {
                trace
                    .topics
                    .extend(node.up().map(|parent| Topic::Node(parent.id)));

                if !node.up().is_some_and(has_points) {
                    trace
                        .warnings
                        .push(format!("it deforms nothing: {NEEDS_POINTS}"));
                }
                return Ok(Product::Nothing);
            }
            _ => return basic_product(view, node, &params.to_value(), trace),
        };
        self.steps
            .push_mut(Step::take(old, node.id, plugin))
            .run(view, params, input, trace)
    }

    /// What `deformer` makes of its parent's product.
    fn deform(
        &mut self,
        view: View,
        deformer: NodeRef,
        before: &Product,
        old: &mut Vec<Step>,
        trace: &mut Trace,
    ) -> Result<Product> {
        trace.topics.push(Topic::Node(deformer.id));
        // Bad parameters are reported by the deformer's own task.
        let Ok(params) = deformer.checked_params(view.motion.params(deformer)) else {
            return Ok(before.clone());
        };
        let Product::Geometry(geometry) = before else {
            return Ok(before.clone());
        };
        let drivers = view.motion.drivers_of(deformer.id);
        for &tag in drivers {
            view.output(tag, trace)?;
        }
        let place = view.motion.local(deformer, drivers, view.snapshot);
        let input = Box::new(Undeformed {
            geometry: geometry.clone(),
            place,
        });
        let step = self
            .steps
            .push_mut(Step::take(old, deformer.id, deformer.require_plugin()?));
        step.run(view, params, Product::Undeformed(input), trace)
    }

    /// The local matrix that `tag` gives `object`.
    fn drive(
        &mut self,
        view: View,
        tag: NodeRef,
        object: NodeRef,
        old: &mut Vec<Step>,
        trace: &mut Trace,
    ) -> Result<Product> {
        trace.topics.push(Topic::Node(object.id));
        let parent = match object.up() {
            Some(parent) => view.world(parent, trace)?,
            None => DAffine3::IDENTITY,
        };
        let drivers = view.motion.drivers_of(object.id);
        let earlier = &drivers[..drivers.iter().take_while(|&&other| other != tag.id).count()];
        for &other in earlier {
            view.output(other, trace)?;
        }
        // Bad parameters are reported with the object's geometry.
        let Ok(params) = tag.checked_params(view.motion.params(tag)) else {
            return Ok(Product::Nothing);
        };
        let world = parent * view.motion.local(object, earlier, view.snapshot);
        let step = self
            .steps
            .push_mut(Step::take(old, tag.id, tag.require_plugin()?));
        match step.run(view, params, Product::Matrix(world), trace)? {
            Product::Matrix(driven) if driven != world => {
                let local = parent.inverse() * driven;
                if !local.is_finite() {
                    bail!("the matrix is not a number, or the object's parent has no size");
                }
                Ok(Product::Matrix(local))
            }
            _ => Ok(Product::Nothing),
        }
    }
}

/// The product of a node that has no plugin code.
fn basic_product(
    view: View,
    node: NodeRef,
    params: &maquette::Value,
    trace: &mut Trace,
) -> Result<Product> {
    Ok(match node.type_id() {
        basic::Mesh::ID => {
            let geometry = maquette::Geometry::from(params.to::<basic::Mesh>()?);
            geometry.check(view.doc.limits(), &[])?;
            Product::Geometry(geometry)
        }
        basic::Camera::ID => Product::Camera(Box::new(params.to()?)),
        basic::Light::ID => Product::Light(Box::new(params.to()?)),
        basic::RenderSettings::ID => Product::RenderSettings(Box::new(params.to()?)),
        basic::Material::ID => {
            let shaders = linked_shaders(node, |id| view.shader(id, trace))?;
            Product::Surface(Box::new(Surface::new(params.to()?, shaders)))
        }
        _ => Product::Nothing,
    })
}
