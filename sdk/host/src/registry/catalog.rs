//! One state of a registry: which modules and plugins there are.

use std::{collections::BTreeMap, sync::Arc};

use maquette::{
    NodeId, PluginInfo, PluginKind, Samples, Value, bail, basic,
    image::Color,
    protocol::{Host, Implementer, Method, call, request::InterfaceRequest},
};

use super::{Answer, Capabilities, PluginType, RegisteredModule, module::Required};
use crate::base::{Error, Result};

#[derive(Clone)]
pub(crate) struct Catalog {
    /// Each after those that it requires.
    pub(super) modules: Vec<Arc<RegisteredModule>>,
    pub(super) plugins: BTreeMap<String, Arc<PluginType>>,
    /// Why modules were refused, by their ids.
    refused_modules: BTreeMap<String, String>,
    /// Why the plugins of those, and any that were skipped, are not here.
    refused_plugins: BTreeMap<String, String>,
}

impl Catalog {
    pub(super) fn basic() -> Self {
        let basics = [
            PluginInfo::of::<basic::Null>(PluginKind::Object),
            PluginInfo::of::<basic::Mesh>(PluginKind::Object),
            PluginInfo::of::<basic::Camera>(PluginKind::Object),
            PluginInfo::of::<basic::Light>(PluginKind::Object),
            PluginInfo::of::<basic::RenderSettings>(PluginKind::Object),
            PluginInfo::of::<basic::Material>(PluginKind::Material),
            PluginInfo::of::<basic::Layer>(PluginKind::Layer),
            PluginInfo::of::<maquette::Track>(PluginKind::Track),
            PluginInfo::of::<maquette::graph::Graph>(PluginKind::Graph),
        ];
        let mut plugins = BTreeMap::new();
        for info in basics {
            let plugin = PluginType::new(info, Default::default(), "org.maquette.basic", None);
            plugins.insert(plugin.info().id.clone(), Arc::new(plugin));
        }
        Self {
            modules: Vec::new(),
            plugins,
            refused_modules: BTreeMap::new(),
            refused_plugins: BTreeMap::new(),
        }
    }

    pub(super) fn module(&self, id: &str) -> Option<&Arc<RegisteredModule>> {
        self.modules.iter().find(|module| module.info().id == id)
    }

    /// Fails with the reason if the module `id` is missing because it was refused.
    pub(super) fn check_module_not_refused(&self, id: &str) -> maquette::Result<()> {
        if let Some(reason) = self
            .refused_modules
            .get(id)
            .filter(|_| self.module(id).is_none())
        {
            bail!("the module `{id}` was refused: {reason}");
        }
        Ok(())
    }

    /// Fails with the reason if the plugin `id` is missing because it was refused or skipped.
    pub(super) fn check_plugin_not_refused(&self, id: &str) -> maquette::Result<()> {
        if let Some(reason) = self
            .refused_plugins
            .get(id)
            .filter(|_| !self.plugins.contains_key(id))
        {
            bail!("the plugin `{id}` is not available: {reason}");
        }
        Ok(())
    }

    /// Adds whichever of `waiting` can be, each after those that it requires, if `accept` agrees.
    /// Returns why each of the others was refused.
    pub(super) fn add_all(
        &mut self,
        mut waiting: Vec<Arc<RegisteredModule>>,
        mut accept: impl FnMut(&Self, &RegisteredModule) -> Result<()>,
    ) -> Vec<Error> {
        let mut errors = Vec::new();
        while !waiting.is_empty() {
            let is_coming = |id: &String| {
                self.module(id).is_none() && waiting.iter().any(|m| m.info().id == *id)
            };
            let is_ready = |module: &Arc<RegisteredModule>| {
                !module
                    .requires
                    .iter()
                    .any(|required| is_coming(&required.id))
            };
            let Some(next) = waiting.iter().position(is_ready) else {
                let cause = requirement_loop(&waiting);
                for module in &waiting {
                    errors.push(self.refuse(module, module.error(&cause)));
                }
                break;
            };
            let module = waiting.remove(next);
            if let Err(error) = self.add(&module) {
                errors.push(self.refuse(&module, error));
            } else if let Err(error) = accept(self, &module) {
                self.remove(&module);
                errors.push(self.refuse(&module, error));
            }
        }
        errors
    }

    /// Remembers why a module is not here, for whoever misses it or one of its plugins.
    fn refuse(&mut self, module: &RegisteredModule, error: Error) -> Error {
        self.refused_modules
            .insert(module.info().id.clone(), error.to_string());
        for plugin in &module.plugins {
            self.refused_plugins.insert(
                plugin.info().id.clone(),
                format!("its module was refused: {error}"),
            );
        }
        error
    }

    fn add(&mut self, module: &Arc<RegisteredModule>) -> Result<()> {
        if let Some(other) = self.module(&module.info().id) {
            return Err(module.error(format_args!("its id is taken by {other}")));
        }
        if let Some(taken) = module
            .plugins
            .iter()
            .find_map(|plugin| self.plugins.get(&plugin.info().id))
        {
            let owner = self
                .module(taken.module())
                .map_or("the host".into(), ToString::to_string);
            return Err(module.error(format_args!(
                "the plugin id `{}` is taken by {owner}",
                taken.info().id
            )));
        }
        for Required { id, versions } in &module.requires {
            let problem = match self.module(id) {
                Some(other) if versions.matches(&other.version) => continue,
                Some(other) => format!("which has version {}", other.version),
                None => match self.refused_modules.get(id) {
                    Some(reason) => format!("which was refused: {reason}"),
                    None => "which is not registered".into(),
                },
            };
            return Err(module.error(format_args!("it requires `{id}` {versions}, {problem}")));
        }
        self.refused_modules.remove(&module.info().id);
        for skipped in module.skipped() {
            self.refused_plugins
                .insert(skipped.id().into(), skipped.to_string());
        }
        for plugin in &module.plugins {
            self.refused_plugins.remove(&plugin.info().id);
            self.plugins
                .insert(plugin.info().id.clone(), plugin.clone());
        }
        self.modules.push(module.clone());
        Ok(())
    }

    pub(super) fn remove(&mut self, module: &Arc<RegisteredModule>) {
        self.modules.retain(|other| !Arc::ptr_eq(other, module));
        self.plugins
            .retain(|_, plugin| !module.plugins.iter().any(|own| Arc::ptr_eq(own, plugin)));
    }
}

/// Names a loop among `waiting`, each of which requires another of them.
fn requirement_loop(waiting: &[Arc<RegisteredModule>]) -> String {
    let find = |id: &str| waiting.iter().find(|module| module.info().id == id);
    let mut path: Vec<&str> = Vec::new();
    let mut next = waiting.first();
    while let Some(module) = next {
        let id = module.info().id.as_str();
        if let Some(start) = path.iter().position(|&other| other == id) {
            let last = path[path.len() - 1];
            let ids = path[start..].join("`, `");
            return format!(
                "the requirements of `{ids}` form a loop; `{last}` closes it by requiring `{id}`"
            );
        }
        path.push(id);
        next = module
            .requires
            .iter()
            .find_map(|required| find(&required.id));
    }
    format!("the requirements of `{}` form a loop", path.join("`, `"))
}

impl Answer<InterfaceRequest> for Catalog {
    fn answer(&self, request: InterfaceRequest) -> maquette::Result<Value> {
        match request {
            InterfaceRequest::FindImplementations(request) => {
                let infos = self.plugins.values().map(|plugin| plugin.info());
                let found = infos
                    .filter(|info| info.interfaces.contains(&request.interface))
                    .map(|info| Implementer {
                        id: info.id.clone(),
                        label: info.label.clone(),
                    });
                Ok(request.reply(found.collect()))
            }
            InterfaceRequest::InvokeOther(request) => {
                let invocation = request.invocation;
                self.check_plugin_not_refused(&invocation.plugin)?;
                let implements = |plugin: &&Arc<PluginType>| {
                    plugin.info().interfaces.contains(&invocation.interface)
                };
                let Some(plugin) = self.plugins.get(&invocation.plugin).filter(implements) else {
                    bail!(
                        "`{}` does not implement {}",
                        invocation.plugin,
                        invocation.interface
                    );
                };
                plugin
                    .call(&call::Invoke { invocation }, &Capabilities::none())
                    .map_err(|cause| cause.context(&plugin.info().id))
            }
        }
    }
}

impl Catalog {
    /// What a caller without a document can ask for.
    pub(crate) fn capabilities(&self) -> Capabilities<'_> {
        Capabilities {
            interfaces: Some(self),
            ..Capabilities::none()
        }
    }
}

/// An application calls interfaces as a plugin does.
impl Host for Catalog {
    fn request(&self, method: &str, argument: &Value) -> maquette::Result<Option<Value>> {
        self.capabilities().request(method, argument)
    }

    fn sample(
        &self,
        shader: NodeId,
        samples: &Samples,
        colors: &mut [Color],
    ) -> maquette::Result<()> {
        self.capabilities().sample(shader, samples, colors)
    }
}
