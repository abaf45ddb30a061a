//! The host as a plugin sees it during one call: a set of capabilities.
//!
//! Each request belongs to one capability. Whoever makes a call gives the plugin those that it may
//! use, and this module turns a request that crosses into a call of the right one.

use maquette::{
    NodeId, Result, Samples, Value, bail,
    image::Color,
    protocol::{
        Host, Method, features,
        request::{
            AovRequest, AssetRequest, DocumentRequest, EditRequest, ExportRequest, FeatureRequest,
            InterfaceRequest, LogRequest, PrepareRequest, Request, SceneRequest, ServiceRequest,
            UiRequest,
        },
    },
};

/// Answers the requests of one capability, on any of the plugin's threads.
pub(crate) trait Answer<R>: Sync {
    fn answer(&self, request: R) -> Result<Value>;
}

/// Runs shaders for a plugin.
pub(crate) trait SampleShaders: Sync {
    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()>;
}

/// What a plugin may ask for during one call. The default allows nothing.
#[derive(Clone, Copy, Default)]
pub(crate) struct Capabilities<'a> {
    pub scene: Option<&'a dyn Answer<SceneRequest>>,
    pub assets: Option<&'a dyn Answer<AssetRequest>>,
    pub log: Option<&'a dyn Answer<LogRequest>>,
    pub interfaces: Option<&'a dyn Answer<InterfaceRequest>>,
    pub prepare: Option<&'a dyn Answer<PrepareRequest>>,
    pub aovs: Option<&'a dyn Answer<AovRequest>>,
    pub document: Option<&'a dyn Answer<DocumentRequest>>,
    pub export: Option<&'a dyn Answer<ExportRequest>>,
    pub edit: Option<&'a dyn Answer<EditRequest>>,
    pub ui: Option<&'a dyn Answer<UiRequest>>,
    pub services: Option<&'a dyn Answer<ServiceRequest>>,
    pub shaders: Option<&'a dyn SampleShaders>,
}

impl Capabilities<'_> {
    /// Those of a call that is given all that it needs.
    pub(crate) fn none() -> Self {
        Self::default()
    }
}

/// The failure of a request that the host knows, but does not answer during this call.
pub(crate) fn not_here(method: &str) -> maquette::Error {
    maquette::Error::new(format_args!("a plugin cannot ask for `{method}` here"))
}

/// Whether this host has a feature.
pub(crate) fn supports(feature: &str) -> bool {
    features::since(feature).is_some()
}

fn ask<R>(capability: Option<&dyn Answer<R>>, method: &str, request: R) -> Result<Value> {
    capability.ok_or_else(|| not_here(method))?.answer(request)
}

impl Host for Capabilities<'_> {
    fn request(&self, method: &str, argument: &Value) -> Result<Option<Value>> {
        let decoded = Request::decode(method, argument)
            .map_err(|cause| cause.context(format_args!("the argument of `{method}`")))?;
        let Some(request) = decoded else {
            return Ok(None);
        };
        let reply = match request {
            Request::Features(FeatureRequest::Supports(question)) => {
                question.reply(supports(&question.feature))
            }
            Request::Scene(request) => ask(self.scene, method, request)?,
            Request::Assets(request) => ask(self.assets, method, request)?,
            Request::Log(request) => ask(self.log, method, request)?,
            Request::Interfaces(request) => ask(self.interfaces, method, request)?,
            Request::Prepare(request) => ask(self.prepare, method, request)?,
            Request::Aovs(request) => ask(self.aovs, method, request)?,
            Request::Document(request) => ask(self.document, method, request)?,
            Request::Export(request) => ask(self.export, method, request)?,
            Request::Edit(request) => ask(self.edit, method, request)?,
            Request::Ui(request) => ask(self.ui, method, request)?,
            Request::Services(request) => ask(self.services, method, request)?,
        };
        Ok(Some(reply))
    }

    fn sample(&self, shader: NodeId, samples: &Samples, colors: &mut [Color]) -> Result<()> {
        let Some(shaders) = self.shaders else {
            bail!("a plugin cannot sample a shader here")
        };
        shaders.sample(shader, samples, colors)
    }
}
