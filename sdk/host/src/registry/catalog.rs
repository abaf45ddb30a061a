//! One state of a registry: which modules and plugins there are.

use std::{collections::BTreeMap, sync::Arc};

use maquette::{
    PluginInfo, PluginKind, ToValue, Value,
    abi::Host,
    bail, basic,
    protocol::{Call, Request},
};

use super::{PluginType, RegisteredModule};
use crate::{Error, Result};

#[derive(Clone)]
pub(crate) struct Catalog {
    /// Each after those that it requires.
    pub(super) modules: Vec<Arc<RegisteredModule>>,
    pub(super) plugins: BTreeMap<String, Arc<PluginType>>,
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
        let entry = |info: PluginInfo| {
            (
                info.id.clone(),
                Arc::new(PluginType::new(info, Default::default(), "org.maquette.basic", None)),
            )
        };
        Self { modules: Vec::new(), plugins: basics.into_iter().map(entry).collect() }
    }

    pub(super) fn module(&self, id: &str) -> Option<&Arc<RegisteredModule>> {
        self.modules.iter().find(|module| module.info().id == id)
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
                !module.requires.iter().any(|(id, _)| is_coming(id))
            };
            let Some(next) = waiting.iter().position(is_ready) else {
                let ids = Vec::from_iter(waiting.iter().map(|module| module.info().id.as_str()))
                    .join("`, `");
                let cause = format!("the requirements of `{ids}` form a loop");
                errors.extend(waiting.iter().map(|module| module.error(&cause)));
                break;
            };
            let module = waiting.remove(next);
            if let Err(error) = self.add(&module) {
                errors.push(error);
            } else if let Err(error) = accept(self, &module) {
                self.remove(&module);
                errors.push(error);
            }
        }
        errors
    }

    fn add(&mut self, module: &Arc<RegisteredModule>) -> Result<()> {
        if let Some(other) = self.module(&module.info().id) {
            return Err(module.error(format_args!("its id is taken by {other}")));
        }
        if let Some(taken) =
            module.plugins.iter().find_map(|plugin| self.plugins.get(&plugin.info().id))
        {
            let owner = self.module(taken.module()).map_or("the host".into(), ToString::to_string);
            return Err(module
                .error(format_args!("the plugin id `{}` is taken by {owner}", taken.info().id)));
        }
        for (id, versions) in &module.requires {
            let problem = match self.module(id) {
                Some(other) if versions.matches(&other.version) => continue,
                Some(other) => format!("which has version {}", other.version),
                None => "which is not registered".into(),
            };
            return Err(module.error(format_args!("it requires `{id}` {versions}, {problem}")));
        }
        self.plugins
            .extend(module.plugins.iter().map(|plugin| (plugin.info().id.clone(), plugin.clone())));
        self.modules.push(module.clone());
        Ok(())
    }

    pub(super) fn remove(&mut self, module: &Arc<RegisteredModule>) {
        self.modules.retain(|other| !Arc::ptr_eq(other, module));
        self.plugins.retain(|_, plugin| !module.plugins.iter().any(|own| Arc::ptr_eq(own, plugin)));
    }
}

/// The requests that need no document.
impl Host for Catalog {
    fn request(&self, request: Request) -> maquette::Result<Value> {
        match request {
            Request::Implementations(interface) => {
                let infos = self.plugins.values().map(|plugin| plugin.info());
                let entry = |info: &PluginInfo| {
                    Value::map([("id", info.id.to_value()), ("label", info.label.to_value())])
                };
                Ok(Value::List(
                    infos.filter(|info| info.interfaces.contains(&interface)).map(entry).collect(),
                ))
            }
            Request::Invoke(call) => match self.plugins.get(&call.plugin) {
                Some(plugin) if plugin.info().interfaces.contains(&call.interface) => plugin
                    .call(&Call::Invoke(call), &Nothing)
                    .map_err(|e| e.context(&plugin.info().id)),
                _ => bail!("`{}` does not implement {}", call.plugin, call.interface),
            },
            other => Nothing.request(other),
        }
    }
}

/// The host of a call that is given all it needs.
pub(crate) struct Nothing;

impl Host for Nothing {
    fn request(&self, request: Request) -> maquette::Result<Value> {
        bail!("a plugin cannot ask for `{}` here", request.to_value().as_variant()?.0)
    }
}
