//! [`PluginType`]: one registered plugin, and the typed calls by which the host reaches its code.

use maquette::{
    Map, PluginInfo,
    abi::{ModuleHandle, PluginInstance},
    bail,
    protocol::{Method, PluginCode, features},
};

use super::{
    Capabilities,
    strings::{Translations, language_code},
};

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
        Self {
            defaults: info.params.defaults(),
            info,
            translations,
            module: module.into(),
            handle,
        }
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
        codes
            .find_map(|code| self.translations.get(code))
            .unwrap_or(&self.info)
    }

    /// The id of the module that it came in.
    pub fn module(&self) -> &str {
        &self.module
    }

    /// Whether it has a [feature](maquette::Context::host_supports), such as `call.migrate`.
    pub fn supports(&self, feature: &str) -> bool {
        self.info.supports(feature)
    }

    pub(crate) fn is_basic(&self) -> bool {
        self.handle.is_none()
    }

    pub(crate) fn has_hook(&self, name: &str) -> bool {
        self.info.hooks.iter().any(|hook| hook == name)
    }

    pub(crate) fn create(&self) -> maquette::Result<PluginInstance> {
        let Some(handle) = self.handle else {
            bail!("`{}` has no code", self.info.id)
        };
        handle.instance(&self.info.id)
    }

    /// Makes a call. `None` means that the plugin does not know the method.
    pub(crate) fn try_call_on<M: Method>(
        &self,
        instance: &mut PluginInstance,
        call: &M,
        host: &Capabilities,
    ) -> maquette::Result<Option<M::Reply>> {
        let name = M::SIGNATURE.name;
        let _span =
            tracing::debug_span!("plugin_call", plugin = self.info.id.as_str(), method = name)
                .entered();
        // A Rust library of ABI 1.0 reports a method that it does not know as a failure.
        if M::SIGNATURE.since > 0 && !self.supports(&features::of_call(name)) {
            return Ok(None);
        }
        let Some(reply) = instance.call(name, &call.to_value(), host)? else {
            return Ok(None);
        };
        reply
            .to()
            .map(Some)
            .map_err(|cause| cause.context(format_args!("the reply to `{name}`")))
    }

    /// Makes a call that the plugin must answer.
    pub(crate) fn call_on<M: Method>(
        &self,
        instance: &mut PluginInstance,
        call: &M,
        host: &Capabilities,
    ) -> maquette::Result<M::Reply> {
        let PluginInfo { id, kind, .. } = &self.info;
        let Some(reply) = self.try_call_on(instance, call, host)? else {
            bail!(
                "the {kind} `{id}` does not support the method `{}`",
                M::SIGNATURE.name
            );
        };
        Ok(reply)
    }

    /// [`try_call_on`](Self::try_call_on) an instance of its own.
    pub(crate) fn try_call<M: Method>(
        &self,
        call: &M,
        host: &Capabilities,
    ) -> maquette::Result<Option<M::Reply>> {
        self.try_call_on(&mut self.create()?, call, host)
    }

    /// [`call_on`](Self::call_on) an instance of its own.
    pub(crate) fn call<M: Method>(
        &self,
        call: &M,
        host: &Capabilities,
    ) -> maquette::Result<M::Reply> {
        self.call_on(&mut self.create()?, call, host)
    }
}

impl std::fmt::Debug for PluginType {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "PluginType({})", self.info.id)
    }
}
