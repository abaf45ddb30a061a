//! The plugins that a document can use.

mod capabilities;
mod catalog;
mod library;
mod loading;
mod module;
mod plugin_type;
mod services;
mod skipping;
mod strings;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use capabilities::{Answer, Capabilities, SampleShaders, not_here, supports};
pub(crate) use catalog::Catalog;
pub use library::is_library;
use maquette::{
    __private::unknown, Implementation, Interface, Message, Module, Reply, abi::ModuleHandle,
};
pub use module::RegisteredModule;
pub use plugin_type::PluginType;
use services::Services;
pub use skipping::SkippedPlugin;

use crate::{Error, ErrorKind, Result};

/// The plugins that a document can use, linked or loaded.
///
/// A clone is cheap, and keeps the plugins as they are now: after a [`reload`](Self::reload), give
/// each document the new state with [`Document::set_registry`](crate::Document::set_registry).
/// Clones share the modules' services, which stop when the last clone is dropped.
#[derive(Clone)]
pub struct Registry {
    pub(crate) catalog: Arc<Catalog>,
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
        let read =
            |module: &&'static Module| RegisteredModule::read(ModuleHandle::linked(module), None);
        let modules = modules.iter().map(read).collect::<Result<_>>()?;
        self.admit(modules).into_iter().next().map_or(Ok(self), Err)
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
        self.get(id).map(|plugin| &**plugin).ok_or_else(|| {
            Error::new(
                ErrorKind::NotFound,
                unknown("plugin", id, self.plugins().map(|p| &*p.info().id)),
            )
        })
    }

    /// Every implementation of an [interface](macro@maquette::interface), in order of id.
    pub fn implementations<I: Interface + ?Sized>(&self) -> Vec<Implementation<'_, I>> {
        Implementation::all(&*self.catalog).unwrap_or_default()
    }

    /// The implementation of an [interface](macro@maquette::interface) that has the plugin id `id`.
    pub fn implementation<I: Interface + ?Sized>(&self, id: &str) -> Result<Implementation<'_, I>> {
        Implementation::find(&*self.catalog, id).map_err(ErrorKind::NotFound.because())
    }

    /// Sends a message to the services of every module, in dependency order.
    ///
    /// Returns each service's id and reply. What they post is delivered before this returns.
    pub fn broadcast(&self, message: &Message) -> Result<Vec<(String, Reply)>> {
        self.services().broadcast(&self.catalog, message)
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
        self.services.lock().unwrap_or_else(PoisonError::into_inner)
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
