//! The plugins that a document can use, and how a call reaches one.
//!
//! A [`Registry`] holds modules, linked or loaded, and each module its [`PluginType`]s. Whoever calls a
//! plugin gives it [`Capabilities`]. This layer knows nothing of documents or of evaluation.

mod capabilities;
mod catalog;
mod formats;
mod library;
mod loading;
mod module;
mod plugin_type;
mod restriction;
mod services;
mod skipping;
mod strings;
mod watcher;

use std::sync::{Arc, Mutex, MutexGuard};

pub(crate) use capabilities::{Answer, Capabilities, SampleShaders, not_here, supports};
pub(crate) use catalog::Catalog;
pub use library::is_library;
use maquette::{
    __private::unknown, Implementation, Interface, Message, Module, PluginKind, Reply,
    abi::ModuleHandle,
};
pub use module::RegisteredModule;
pub use plugin_type::PluginType;
pub(crate) use restriction::Restriction;
use services::Services;
pub use skipping::SkippedPlugin;
pub use watcher::Watcher;

use crate::base::{Error, ErrorKind, Result, lock};

/// The plugins that a document can use, linked or loaded.
///
/// A clone is cheap, and keeps the plugins as they are now: after a [`reload`](Self::reload), give
/// each document the new state with [`Document::set_registry`](crate::Document::set_registry).
/// Clones share the modules' services, which stop when the last clone is dropped.
#[derive(Clone)]
pub struct Registry {
    catalog: Arc<Catalog>,
    services: Arc<Mutex<Services>>,
}

impl Registry {
    /// A registry of the [basic](maquette::basic) node types alone.
    pub fn new() -> Self {
        Self {
            catalog: Arc::new(Catalog::basic()),
            services: Arc::default(),
        }
    }

    /// This registry with the modules of linked crates added and started, in dependency order.
    ///
    /// It fails if any module is refused, or any plugin of one is [skipped](RegisteredModule::skipped).
    pub fn with(mut self, modules: &[&'static Module]) -> Result<Self> {
        let mut read = Vec::new();
        for module in modules {
            read.push(RegisteredModule::read(ModuleHandle::linked(module), None)?);
        }
        match self.admit(read).into_iter().next() {
            Some(error) => Err(error),
            None => Ok(self),
        }
    }

    /// Every module, each after those that it requires.
    pub fn modules(&self) -> impl Iterator<Item = &RegisteredModule> {
        self.catalog.modules.iter().map(|module| &**module)
    }

    /// Every plugin, in order of id.
    pub fn plugins(&self) -> impl Iterator<Item = &PluginType> {
        self.catalog.plugins.values().map(|plugin| &**plugin)
    }

    /// The plugin called `id`. The error suggests the nearest id.
    pub fn plugin(&self, id: &str) -> Result<&PluginType> {
        Ok(self.require(id)?)
    }

    /// Every implementation of an [interface](macro@maquette::interface), in order of id.
    pub fn implementations<I: Interface + ?Sized>(&self) -> Vec<Implementation<'_, I>> {
        Implementation::all(&*self.catalog).unwrap_or_default()
    }

    /// The implementation of an [interface](macro@maquette::interface) that has the plugin id `id`.
    pub fn implementation<I: Interface + ?Sized>(&self, id: &str) -> Result<Implementation<'_, I>> {
        self.catalog
            .check_plugin_not_refused(id)
            .and_then(|()| Implementation::find(&*self.catalog, id))
            .map_err(ErrorKind::NotFound.because())
    }

    /// Sends a message to the services of every module, in dependency order.
    ///
    /// Returns each service's id and reply. What they post is delivered before this returns.
    pub fn broadcast(&self, message: &Message) -> Result<Vec<(String, Reply)>> {
        self.services().broadcast(&self.catalog, message)
    }

    /// What answers the calls of interfaces.
    pub(crate) fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    fn require(&self, id: &str) -> Result<&Arc<PluginType>> {
        self.get(id).ok_or_else(|| {
            if let Err(reason) = self.catalog.check_plugin_not_refused(id) {
                return Error::new(ErrorKind::NotFound, reason);
            }
            let known = self.plugins().map(|plugin| plugin.info().id.as_str());
            Error::new(ErrorKind::NotFound, unknown("plugin", id, known))
        })
    }

    /// The plugin called `id`, if it is of `kind`.
    pub(crate) fn of_kind(&self, id: &str, kind: PluginKind) -> Result<&Arc<PluginType>> {
        let plugin = self.require(id)?;
        let found = plugin.info().kind;
        if found != kind {
            return Err(Error::new(
                ErrorKind::NotFound,
                format!("the {found} `{id}` is no {kind}"),
            ));
        }
        Ok(plugin)
    }

    /// Whether any plugin handles messages. If none does, nobody needs to be told of anything.
    pub(crate) fn has_listeners(&self) -> bool {
        self.plugins().any(|plugin| plugin.has_hook("message"))
    }

    pub(crate) fn get(&self, id: &str) -> Option<&Arc<PluginType>> {
        self.catalog.plugins.get(id)
    }

    /// Whether this very build of a plugin is registered.
    pub(crate) fn has(&self, plugin: &Arc<PluginType>) -> bool {
        self.get(&plugin.info().id)
            .is_some_and(|own| Arc::ptr_eq(own, plugin))
    }

    /// Whether both have the very same plugins.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.catalog, &other.catalog)
    }

    fn services(&self) -> MutexGuard<'_, Services> {
        lock(&self.services)
    }
}

impl Default for Registry {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Registry {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_list()
            .entries(self.modules().map(|module| &module.info().id))
            .finish()
    }
}
