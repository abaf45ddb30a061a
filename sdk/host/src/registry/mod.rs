//! The plugins that a document can use.

mod plugin_type;

use std::{collections::BTreeMap, sync::Arc};

use maquette::{
    __private::{is_valid_id, unknown},
    Module, PluginInfo, PluginKind,
    abi::ModuleHandle,
    basic,
};
pub use plugin_type::PluginType;

use crate::{Error, ErrorKind, Result};

const BASIC_MODULE: &str = "org.maquette.basic";

/// The plugins that a document can use. Clones share the plugins.
#[derive(Clone, Debug)]
pub struct Registry {
    plugins: BTreeMap<String, Arc<PluginType>>,
}

impl Registry {
    /// A registry of the [basic](maquette::basic) node types alone.
    pub fn new() -> Self {
        let basics = [
            PluginInfo::of::<basic::Null>(PluginKind::Object),
            PluginInfo::of::<basic::Mesh>(PluginKind::Object),
            PluginInfo::of::<basic::Camera>(PluginKind::Object),
            PluginInfo::of::<basic::Light>(PluginKind::Object),
            PluginInfo::of::<basic::Material>(PluginKind::Material),
            PluginInfo::of::<basic::Layer>(PluginKind::Layer),
        ];
        let entry = |info: PluginInfo| {
            (info.id.clone(), Arc::new(PluginType::new(info, BASIC_MODULE, None)))
        };
        Self { plugins: basics.into_iter().map(entry).collect() }
    }

    /// This registry with the plugins of linked crates added.
    ///
    /// Fails if an id is taken or malformed.
    pub fn with(mut self, modules: &[&'static Module]) -> Result<Self> {
        for module in modules {
            self.register(ModuleHandle::linked(module).map_err(ErrorKind::Module.because())?)?;
        }
        Ok(self)
    }

    fn register(&mut self, handle: ModuleHandle) -> Result<()> {
        let module = handle.describe().map_err(ErrorKind::Module.because())?;
        for info in module.plugins {
            let (id, owner) = (info.id.clone(), &module.id);
            let refuse =
                |cause: String| Error::new(ErrorKind::Module, format!("module `{owner}`: {cause}"));
            if !is_valid_id(&id) {
                return Err(refuse(format!("`{id}` is not a reverse domain in lower case")));
            }
            if let Some(other) = self.plugins.get(&id) {
                return Err(refuse(format!(
                    "the id `{id}` belongs to module `{}`",
                    other.module()
                )));
            }
            self.plugins.insert(id, Arc::new(PluginType::new(info, owner, Some(handle))));
        }
        Ok(())
    }

    /// Every plugin, in order of id.
    pub fn plugins(&self) -> impl Iterator<Item = &PluginType> {
        self.plugins.values().map(|plugin| &**plugin)
    }

    /// The plugin called `id`. The error suggests the nearest id.
    pub fn plugin(&self, id: &str) -> Result<&PluginType> {
        self.get(id).map(|plugin| &**plugin).ok_or_else(|| {
            Error::new(
                ErrorKind::NotFound,
                unknown("plugin", id, self.plugins.keys().map(String::as_str)),
            )
        })
    }

    pub(crate) fn get(&self, id: &str) -> Option<&Arc<PluginType>> {
        self.plugins.get(id)
    }
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}
