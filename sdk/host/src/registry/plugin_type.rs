use maquette::{
    Map, PluginInfo, Value,
    abi::{Host, ModuleHandle, PluginInstance},
    bail,
    protocol::Call,
};

use super::strings::{Translations, language_code};

/// A registered plugin.
pub struct PluginType {
    info: PluginInfo,
    translations: Translations,
    module: String,
    /// Shared by every node that has not changed them.
    pub(crate) defaults: Map,
    /// `None` for the basic types, which have no code.
    handle: Option<ModuleHandle>,
}

impl PluginType {
    pub(super) fn new(
        info: PluginInfo,
        translations: Translations,
        module: &str,
        handle: Option<ModuleHandle>,
    ) -> Self {
        Self { defaults: info.params.defaults(), info, translations, module: module.into(), handle }
    }

    /// Its id, kind and parameters.
    pub fn info(&self) -> &PluginInfo {
        &self.info
    }

    /// The same with its labels in `language`, such as `de` or `pt-BR`. What the region lacks is in
    /// the language, and what that lacks in English.
    pub fn info_in(&self, language: &str) -> &PluginInfo {
        let code = language_code(language);
        let mut codes =
            std::iter::successors(Some(code.as_str()), |code| Some(code.rsplit_once('-')?.0));
        codes.find_map(|code| self.translations.get(code)).unwrap_or(&self.info)
    }

    /// The id of the module that it came in.
    pub fn module(&self) -> &str {
        &self.module
    }

    pub(crate) fn is_basic(&self) -> bool {
        self.handle.is_none()
    }

    pub(crate) fn has_hook(&self, name: &str) -> bool {
        self.info.hooks.iter().any(|hook| hook == name)
    }

    pub(crate) fn create(&self) -> maquette::Result<PluginInstance> {
        let Some(handle) = self.handle else { bail!("`{}` has no code", self.info.id) };
        handle.create(&self.info.id)
    }

    /// Makes a call that every plugin of this kind must answer.
    pub(crate) fn call_on(
        &self,
        instance: &mut PluginInstance,
        call: &Call,
        host: &dyn Host,
    ) -> maquette::Result<Value> {
        let PluginInfo { id, kind, .. } = &self.info;
        let Some(result) = instance.call(call, host)? else {
            bail!("`{id}` lacks the method that every {kind} must have");
        };
        Ok(result)
    }

    /// The same, on an instance of its own.
    pub(crate) fn call(&self, call: &Call, host: &dyn Host) -> maquette::Result<Value> {
        self.call_on(&mut self.create()?, call, host)
    }
}

impl std::fmt::Debug for PluginType {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "PluginType({})", self.info.id)
    }
}
