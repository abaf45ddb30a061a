//! One call of one plugin, remembered with all that it read.
//!
//! A step is out of date only if its inputs differ, or if asking its questions again gives another
//! answer. So a change that makes no difference stops spreading there.

use std::sync::Arc;

use maquette::{
    Branch, Geometry, Map, NodeId, PluginKind, Result, abi::PluginInstance, protocol::call,
};

use super::{
    apply::apply_tag,
    deform::deform,
    later_keys,
    output::Product,
    recorder::{Read, Record, Recorder},
    view::{Trace, View},
};
use crate::{
    graph::{PreparedShader, Shaders},
    model::NodeRef,
    registry::PluginType,
};

pub(super) struct Step {
    pub node: NodeId,
    plugin: Arc<PluginType>,
    /// Kept for the sake of its scratch data.
    instance: Option<PluginInstance>,
    last: Option<Outcome>,
}

struct Outcome {
    params: Map,
    input: Product,
    reads: Vec<Read>,
    warnings: Vec<String>,
    result: Result<Product>,
}

impl Step {
    /// The last step for `node` in `old`, or a new one if it has none or its plugin was replaced.
    pub(super) fn take(old: &mut Vec<Self>, node: NodeId, plugin: &Arc<PluginType>) -> Self {
        match old
            .iter()
            .rposition(|step| step.node == node && Arc::ptr_eq(&step.plugin, plugin))
        {
            Some(index) => old.remove(index),
            None => Self {
                node,
                plugin: plugin.clone(),
                instance: None,
                last: None,
            },
        }
    }

    /// The result, from memory if possible. It is worthless if `trace` says to wait.
    pub(super) fn run(
        &mut self,
        view: View,
        params: Map,
        input: Product,
        trace: &mut Trace,
    ) -> Result<Product> {
        let topics = trace.topics.len();
        let depth = trace.depth;
        if let Some(last) = &self.last
            && last.params == params
            && last.input == input
        {
            let is_current = last
                .reads
                .iter()
                .all(|read| read.holds(view, self.node, trace));
            if is_current || trace.waits_for.is_some() {
                trace.warnings.extend(last.warnings.iter().cloned());
                return last.result.clone();
            }
        }
        // What asking again involved says nothing of what the plugin will read now.
        trace.topics.truncate(topics);
        trace.warnings.clear();
        trace.depth = depth;

        let previous = self.last.take().and_then(|last| last.result.ok());
        let recorder = Recorder::new(view, self.node, trace);
        let result = self.call(&recorder, params.clone(), &input, previous.as_ref());
        let Record {
            trace,
            reads,
            warnings,
            progress,
            ..
        } = recorder.into_record();
        view.control.advance(-progress);
        if result.is_err() {
            // A panic may have left the scratch data half made.
            self.instance = None;
        }
        if trace.waits_for.is_none() {
            trace.warnings.extend(warnings.iter().cloned());
            self.last = Some(Outcome {
                params,
                input,
                reads,
                warnings,
                result: result.clone(),
            });
        }
        result
    }

    /// `previous` is the result of the call before, whose parts need not be checked again.
    fn call(
        &mut self,
        recorder: &Recorder,
        params: Map,
        input: &Product,
        previous: Option<&Product>,
    ) -> Result<Product> {
        let plugin = &*self.plugin;
        let host = recorder.capabilities();
        let mut instance = self.instance.take().map_or_else(|| plugin.create(), Ok)?;
        let geometry = match (plugin.info().kind, input) {
            (_, &Product::Matrix(world)) => {
                let world = plugin.call_on(&mut instance, &call::Drive { params, world }, &host)?;
                self.instance = Some(instance);
                return Ok(Product::Matrix(world));
            }
            (_, Product::Numbers(_)) => {
                let numbers = plugin.call_on(&mut instance, &call::Evaluate { params }, &host)?;
                return Ok(Product::Numbers(numbers));
            }
            (PluginKind::Shader | PluginKind::Node, _) => {
                let node = recorder.view.doc.node(self.node)?;
                let subs = linked_shaders(node, |id| recorder.shader(id))?;
                plugin.try_call_on(&mut instance, &call::Prepare { params }, &host)?;
                let declared = std::mem::take(&mut recorder.record().declared);
                let shader = PreparedShader::of_plugin(self.node, instance, subs, declared);
                return Ok(Product::Shader(Arc::new(shader)));
            }
            (_, Product::Undeformed(input)) => {
                let move_points = |call| plugin.call_on(&mut instance, &call, &host);
                deform(input, &params, &host, move_points)?
            }
            (_, Product::Geometry(geometry)) => {
                let result = apply_tag(plugin, &mut instance, params, geometry, &host)?;
                later_keys::restore(result, geometry, plugin.info())?
            }
            (PluginKind::Generator, _) => {
                plugin.call_on(&mut instance, &call::Generate { params }, &host)?
            }
            (kind, _) => maquette::bail!("a {kind} is not evaluated"),
        };
        self.instance = Some(instance);

        let input = input.geometry();
        let passed: Vec<&Geometry> = input
            .into_iter()
            .chain(previous.and_then(Product::geometry))
            .collect();
        geometry.check(recorder.view.doc.limits(), &passed)?;
        let mut record = recorder.record();
        if let Some(input) = input {
            record.census.count(input.later_keys());
        }
        let warnings = record.census.warnings(plugin.info(), &geometry);
        record.warnings.extend(warnings);
        Ok(Product::Geometry(geometry))
    }
}

/// The shaders that the parameters of `node` link to, as `get` finds them.
pub(super) fn linked_shaders(
    node: NodeRef,
    mut get: impl FnMut(NodeId) -> Result<Option<Arc<PreparedShader>>>,
) -> Result<Shaders> {
    let mut shaders = Shaders::default();
    for id in node.links() {
        if node
            .doc
            .get(id)
            .is_some_and(|target| target.branch() == Branch::Shaders)
        {
            shaders.push(id, get(id)?);
        }
    }
    Ok(shaders)
}
