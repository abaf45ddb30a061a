//! One call of one plugin, remembered with all that it read.
//!
//! A step is out of date only if its inputs differ, or if asking its questions again gives another
//! answer. So a change that makes no difference stops spreading there.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use maquette::{
    Branch, Geometry, Map, NodeId, PluginKind, Result, Samples, ToValue, Value,
    abi::{Host, PluginInstance},
    bail,
    image::Color,
    protocol::{Call, Request},
};

use super::{
    deform::deform,
    output::Product,
    prepared::Shaders,
    view::{Trace, View},
};
use crate::{NodeRef, PluginType, PreparedShader};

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

enum Read {
    Request(Request, Result<Value>),
    Shader(NodeId, Result<Option<Arc<PreparedShader>>>),
    /// An interface was called. Its answers hold as long as the same code gives them.
    Implementation(Arc<PluginType>),
}

impl Step {
    /// The step for `node` from `old`, or a new one if it has none or its plugin was replaced.
    pub(super) fn take(old: &mut Vec<Self>, node: NodeId, plugin: &Arc<PluginType>) -> Self {
        match old.iter().position(|step| step.node == node && Arc::ptr_eq(&step.plugin, plugin)) {
            Some(index) => old.remove(index),
            None => Self { node, plugin: plugin.clone(), instance: None, last: None },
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
        let (topics, depth) = (trace.topics.len(), trace.depth);
        if let Some(last) = &self.last
            && (last.params == params && last.input == input)
            && (last.reads.iter().all(|read| read.holds(view, self.node, trace))
                || trace.waits_for.is_some())
        {
            trace.warnings.extend(last.warnings.iter().cloned());
            return last.result.clone();
        }
        trace.topics.truncate(topics);
        trace.warnings.clear();
        trace.depth = depth;

        self.last = None;
        let record =
            Mutex::new(Record { trace, reads: Vec::new(), warnings: Vec::new(), progress: 0.0 });
        let recorder = Recorder { view, this: self.node, record };
        let result = self.call(&recorder, params.clone(), input.clone());
        let Record { trace, reads, warnings, progress } =
            recorder.record.into_inner().unwrap_or_else(PoisonError::into_inner);
        view.control.advance(-progress);
        if result.is_err() {
            // A panic may have left the scratch data half made.
            self.instance = None;
        }
        if trace.waits_for.is_none() {
            trace.warnings.extend(warnings.iter().cloned());
            self.last = Some(Outcome { params, input, reads, warnings, result: result.clone() });
        }
        result
    }

    fn call(&mut self, host: &Recorder, params: Map, input: Product) -> Result<Product> {
        let mut instance = self.instance.take().map_or_else(|| self.plugin.create(), Ok)?;
        let mut call = |call: &Call| self.plugin.call_on(&mut instance, call, host);
        let geometry: Geometry = match (self.plugin.info().kind, input) {
            (_, Product::Matrix(world)) => {
                let world = call(&Call::Drive { params, world })?.to()?;
                self.instance = Some(instance);
                return Ok(Product::Matrix(world));
            }
            (_, Product::Numbers(_)) => {
                return call(&Call::Evaluate { params })?.to().map(Product::Numbers);
            }
            (PluginKind::Shader | PluginKind::Node, _) => {
                let subs = linked_shaders(host.view.doc.node(self.node)?, |id| host.shader(id))?;
                instance.call(&Call::Prepare { params }, host)?;
                let shader = PreparedShader::of_plugin(self.node, instance, subs, host.declared());
                return Ok(Product::Shader(Arc::new(shader)));
            }
            (_, Product::Undeformed(input)) => deform(input.0, &input.1, &params, host, call)?,
            (_, Product::Geometry(geometry)) => call(&Call::Apply { params, geometry })?.to()?,
            _ => call(&Call::Generate { params })?.to()?,
        };
        self.instance = Some(instance);
        geometry.check(host.view.doc.limits())?;
        Ok(Product::Geometry(geometry))
    }
}

pub(super) fn linked_shaders(
    node: NodeRef,
    mut get: impl FnMut(NodeId) -> Result<Option<Arc<PreparedShader>>>,
) -> Result<Shaders> {
    let is_shader =
        |&id: &NodeId| node.doc.get(id).is_some_and(|node| node.branch() == Branch::Shaders);
    node.links().filter(is_shader).map(|id| Ok((id, get(id)?))).collect::<Result<_>>().map(Shaders)
}

impl Read {
    fn holds(&self, view: View, this: NodeId, trace: &mut Trace) -> bool {
        match self {
            Self::Request(request, answer) => view.answer(Some(this), request, trace) == *answer,
            Self::Shader(id, shader) => view.shader(*id, trace) == *shader,
            Self::Implementation(plugin) => view.doc.registry().has(plugin),
        }
    }
}

/// The host that a plugin sees during evaluation.
struct Recorder<'a> {
    view: View<'a>,
    this: NodeId,
    record: Mutex<Record<'a>>,
}

struct Record<'a> {
    trace: &'a mut Trace,
    reads: Vec<Read>,
    warnings: Vec<String>,
    /// How much of the call the plugin has said is done.
    progress: f64,
}

impl<'a> Recorder<'a> {
    fn record(&self) -> MutexGuard<'_, Record<'a>> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The attributes that a shader said it would read, and the AOVs that it would write.
    fn declared(&self) -> [Vec<String>; 2] {
        let [mut attributes, mut aovs] = [Vec::new(), Vec::new()];
        for read in &self.record().reads {
            match read {
                Read::Request(Request::UseAttribute(name), _) => attributes.push(name.clone()),
                Read::Request(Request::DeclareAov(name), _) => aovs.push(name.clone()),
                _ => {}
            }
        }
        [attributes, aovs]
    }

    fn shader(&self, id: NodeId) -> Result<Option<Arc<PreparedShader>>> {
        let mut record = self.record();
        let known = record.reads.iter().find_map(|read| match read {
            Read::Shader(other, shader) if *other == id => Some(shader.clone()),
            _ => None,
        });
        known.unwrap_or_else(|| {
            let shader = self.view.shader(id, record.trace);
            record.reads.push(Read::Shader(id, shader.clone()));
            shader
        })
    }
}

impl Host for Recorder<'_> {
    fn request(&self, request: Request) -> Result<Value> {
        if self.view.control.is_cancelled() {
            // Waiting for itself keeps the call from being remembered.
            self.record().trace.waits_for = Some(self.this);
            bail!("the evaluation was cancelled");
        }
        if let Request::Progress(fraction) = request {
            let mut record = self.record();
            let progress = record.progress.max(fraction.into()).min(1.0);
            self.view.control.advance(progress - std::mem::replace(&mut record.progress, progress));
            return Ok(().to_value());
        }
        if let Request::Warn(message) = request {
            self.record().warnings.push(message);
            return Ok(().to_value());
        }
        // Answering happens unlocked, because reading a file may wait for the thread pool.
        let mut found = Trace::default();
        let answer = self.view.answer(Some(self.this), &request, &mut found);
        let mut record = self.record();
        record.trace.topics.append(&mut found.topics);
        record.trace.warnings.append(&mut found.warnings);
        record.trace.depth = record.trace.depth.max(found.depth);
        record.trace.waits_for = record.trace.waits_for.or(found.waits_for);
        if let Request::Invoke(call) = &request
            && let Some(plugin) = self.view.doc.registry().get(&call.plugin)
        {
            let is_known =
                |read: &Read| matches!(read, Read::Implementation(p) if Arc::ptr_eq(p, plugin));
            if !record.reads.iter().rev().any(is_known) {
                record.reads.push(Read::Implementation(plugin.clone()));
            }
        } else {
            record.reads.push(Read::Request(request, answer.clone()));
        }
        answer
    }

    fn sample(&self, id: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        self.shader(id)?.map_or(Ok(()), |shader| Ok(shader.sample(samples, colors)?))
    }
}
