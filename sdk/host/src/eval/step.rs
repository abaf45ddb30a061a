//! One call of one plugin, remembered with all that it read.
//!
//! A step is out of date only if its inputs differ, or if asking its questions again gives another
//! answer. So a change that makes no difference stops spreading there.

use std::{
    mem::discriminant,
    sync::Arc,
    time::{Duration, Instant},
};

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
    pub last: Option<Arc<Outcome>>,
}

/// One call of a plugin: all that went into it, and what came of it.
pub(super) struct Outcome {
    plugin: Arc<PluginType>,
    params: Map,
    input: Product,
    pub reads: Vec<Read>,
    warnings: Vec<String>,
    pub result: Result<Product>,
    /// The object whose geometry the host is to add to that.
    included: Option<NodeId>,
    pub duration: Duration,
}

impl Outcome {
    /// The result, with the geometry that the plugin has the host add.
    fn product(&self, view: View, trace: &mut Trace) -> Result<Product> {
        trace.warnings.extend(self.warnings.iter().cloned());
        let (Ok(Product::Geometry(own)), Some(object)) = (&self.result, self.included) else {
            return self.result.clone();
        };
        let included = view.pass_through(object, trace)?;
        if own.is_empty() {
            return Ok(included);
        }
        let both: Geometry = [Some(own), included.geometry()]
            .into_iter()
            .flatten()
            .cloned()
            .collect();
        both.check(view.doc.limits(), &[own])?;
        Ok(Product::Geometry(both))
    }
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
        let key = (self.node, discriminant(&input));
        let own = self.last.clone().into_iter();
        let shelved = std::iter::once_with(|| view.shelf?.outcomes.get(&key)).flatten();
        let own_address = self.last.as_ref().map(Arc::as_ptr);
        for known in own.chain(shelved.filter(|shelved| Some(Arc::as_ptr(shelved)) != own_address))
        {
            if !Arc::ptr_eq(&known.plugin, &self.plugin)
                || known.params != params
                || known.input != input
            {
                continue;
            }
            // If it is out of date, what asking again involved says nothing of what the plugin will read now.
            let mut asked = Trace::default();
            let is_current = known
                .reads
                .iter()
                .all(|read| read.holds(view, self.node, &mut asked));
            if asked.waits_for.is_some() {
                trace.absorb(asked);
                return known.result.clone();
            }
            if is_current {
                trace.absorb(asked);
                return self.last.insert(known).product(view, trace);
            }
        }

        let previous = self.last.take().and_then(|last| last.result.clone().ok());
        let recorder = Recorder::new(view, self.node, trace);
        let start = Instant::now();
        let result = self.call(&recorder, params.clone(), &input, previous.as_ref());
        let duration = start.elapsed();
        let Record {
            trace,
            reads,
            warnings,
            progress,
            included,
            ..
        } = recorder.into_record();
        view.control.advance(-progress);
        if result.is_err() {
            // A panic may have left the scratch data half made.
            self.instance = None;
        }
        if trace.waits_for.is_some() {
            return result;
        }
        let outcome = Arc::new(Outcome {
            plugin: self.plugin.clone(),
            params,
            input,
            reads,
            warnings,
            result,
            included,
            duration,
        });
        if let Some(shelf) = view.shelf {
            shelf.outcomes.insert(key, &outcome);
        }
        self.last.insert(outcome).product(view, trace)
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
                recorder.record().may_include = true;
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
