//! The host that a plugin sees during evaluation. It notes each question and its answer.

use std::sync::{Arc, Mutex, MutexGuard};

use maquette::{
    NodeId, Result, Samples, Value, bail,
    image::Color,
    protocol::{
        Method,
        request::{AssetRequest, InterfaceRequest, LogRequest, PrepareRequest, SceneRequest},
    },
};

use super::{
    later_keys::Census,
    view::{Trace, View},
};
use crate::{
    base::{into_inner, lock},
    graph::{Declared, PreparedShader},
    registry::{Answer, Capabilities, PluginType, SampleShaders},
};

/// Something that a call read, with what it was told.
pub(super) enum Read {
    Scene(SceneRequest, Result<Value>),
    Asset(AssetRequest, Result<Value>),
    Interface(InterfaceRequest, Result<Value>),
    Shader(NodeId, Result<Option<Arc<PreparedShader>>>),
    /// An interface was called. Its answers hold as long as the same code gives them.
    Implementation(Arc<PluginType>),
}

impl Read {
    /// Whether the node `this` would be told the same now.
    pub(super) fn holds(&self, view: View, this: NodeId, trace: &mut Trace) -> bool {
        let registry = view.doc.registry();
        match self {
            Self::Scene(request, answer) => view.read_scene(Some(this), request, trace) == *answer,
            Self::Asset(request, answer) => view.read_asset(request, trace) == *answer,
            Self::Interface(request, answer) => {
                registry.catalog().answer(request.clone()) == *answer
            }
            Self::Shader(id, shader) => view.shader(*id, trace) == *shader,
            Self::Implementation(plugin) => registry.has(plugin),
        }
    }
}

pub(super) struct Recorder<'a> {
    pub view: View<'a>,
    this: NodeId,
    record: Mutex<Record<'a>>,
}

/// All that one call asked and said.
pub(super) struct Record<'a> {
    pub trace: &'a mut Trace,
    pub reads: Vec<Read>,
    pub warnings: Vec<String>,
    /// How much of the call the plugin has said is done.
    pub progress: f64,
    pub declared: Declared,
    /// Whether it may still have the host add an object's geometry to its own, and which it has chosen.
    pub may_include: bool,
    pub included: Option<NodeId>,
    /// The later keys in the geometry that it read.
    pub census: Census,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(view: View<'a>, this: NodeId, trace: &'a mut Trace) -> Self {
        let record = Record {
            trace,
            reads: Vec::new(),
            warnings: Vec::new(),
            progress: 0.0,
            declared: Declared::default(),
            may_include: false,
            included: None,
            census: Census::default(),
        };
        Self {
            view,
            this,
            record: Mutex::new(record),
        }
    }

    pub(super) fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            scene: Some(self),
            assets: Some(self),
            log: Some(self),
            interfaces: Some(self),
            prepare: Some(self),
            shaders: Some(self),
            ..Capabilities::none()
        }
    }

    pub(super) fn record(&self) -> MutexGuard<'_, Record<'a>> {
        lock(&self.record)
    }

    pub(super) fn into_record(self) -> Record<'a> {
        into_inner(self.record)
    }

    pub(super) fn shader(&self, id: NodeId) -> Result<Option<Arc<PreparedShader>>> {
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

    fn check_cancelled(&self) -> Result<()> {
        if self.view.control.is_cancelled() {
            // Waiting for itself keeps the call from being remembered.
            self.record().trace.waits_for = Some(self.this);
            bail!("the evaluation was cancelled");
        }
        Ok(())
    }

    /// Answers are found unlocked and noted afterwards, because reading a file may wait for the thread pool.
    fn note(&self, read: Read, found: Trace) {
        let mut record = self.record();
        record.trace.absorb(found);
        record.reads.push(read);
    }
}

impl Answer<SceneRequest> for Recorder<'_> {
    fn answer(&self, request: SceneRequest) -> Result<Value> {
        self.check_cancelled()?;
        if let SceneRequest::Include(request) = &request {
            let mut record = self.record();
            let is_granted = std::mem::take(&mut record.may_include);
            if is_granted {
                record.included = Some(request.object);
            }
            return Ok(request.reply(is_granted));
        }
        let mut found = Trace::default();
        let answer = self.view.read_scene(Some(self.this), &request, &mut found);
        if let Ok(answer) = &answer {
            self.record().census.count_answer(&request, answer);
        }
        self.note(Read::Scene(request, answer.clone()), found);
        answer
    }
}

impl Answer<AssetRequest> for Recorder<'_> {
    fn answer(&self, request: AssetRequest) -> Result<Value> {
        self.check_cancelled()?;
        let mut found = Trace::default();
        let answer = self.view.read_asset(&request, &mut found);
        self.note(Read::Asset(request, answer.clone()), found);
        answer
    }
}

impl Answer<InterfaceRequest> for Recorder<'_> {
    fn answer(&self, request: InterfaceRequest) -> Result<Value> {
        self.check_cancelled()?;
        let registry = self.view.doc.registry();
        if let InterfaceRequest::InvokeOther(invoke) = &request
            && let Some(plugin) = registry.get(&invoke.invocation.plugin)
        {
            let is_known = |read: &Read| matches!(read, Read::Implementation(other) if Arc::ptr_eq(other, plugin));
            let mut record = self.record();
            if !record.reads.iter().rev().any(is_known) {
                record.reads.push(Read::Implementation(plugin.clone()));
            }
            drop(record);
            return registry.catalog().answer(request);
        }
        let answer = registry.catalog().answer(request.clone());
        self.record()
            .reads
            .push(Read::Interface(request, answer.clone()));
        answer
    }
}

impl Answer<LogRequest> for Recorder<'_> {
    fn answer(&self, request: LogRequest) -> Result<Value> {
        self.check_cancelled()?;
        let mut record = self.record();
        match request {
            LogRequest::Warn(warning) => record.warnings.push(warning.message),
            LogRequest::ReportProgress(report) => {
                let progress = record.progress.max(report.fraction.into()).min(1.0);
                self.view.control.advance(progress - record.progress);
                record.progress = progress;
            }
        }
        Ok(Value::None)
    }
}

impl Answer<PrepareRequest> for Recorder<'_> {
    fn answer(&self, request: PrepareRequest) -> Result<Value> {
        self.check_cancelled()?;
        let declared = &mut self.record().declared;
        match request {
            PrepareRequest::UseAttribute(attribute) => declared.attributes.push(attribute.name),
            PrepareRequest::DeclareAov(aov) => declared.aovs.push(aov.name),
        }
        Ok(Value::None)
    }
}

impl SampleShaders for Recorder<'_> {
    fn sample(&self, id: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        match self.shader(id)? {
            Some(shader) => Ok(shader.sample(samples, colors)?),
            None => Ok(()),
        }
    }
}
