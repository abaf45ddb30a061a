//! A crate's plugins, with its version and what it needs.

use std::sync::OnceLock;

use crate::{
    Data, Map, PluginInfo, ToValue,
    abi::{self, raw},
    registration::Registration,
};

/// The plugins of one crate. [`export!`](crate::export) declares it as `MODULE`.
#[repr(C)]
pub struct Module {
    /// First, so that a pointer to the module is also a pointer to this.
    raw: abi::RawModule,
    define: fn() -> Definition,
    definition: OnceLock<Definition>,
}

impl Module {
    #[doc(hidden)]
    pub const fn new(define: fn() -> Definition) -> Self {
        Self { raw: abi::RUST_MODULE, define, definition: OnceLock::new() }
    }

    pub(crate) fn definition(&self) -> &Definition {
        self.definition.get_or_init(self.define)
    }
}

/// What a module tells a host about itself.
#[derive(Clone, Debug, PartialEq, Data)]
#[non_exhaustive]
pub struct ModuleInfo {
    /// The reverse-domain id.
    pub id: String,
    /// The semantic version.
    pub version: String,
    /// The oldest ABI that the host may have, such as `1.0`.
    pub abi: String,
    /// The modules that must start before it.
    #[data(default)]
    pub requires: Vec<Requirement>,
    /// For each language code, the text of a string table.
    #[data(default)]
    pub strings: Map,
    /// Its plugins.
    pub plugins: Vec<PluginInfo>,
}

/// A module that another needs.
#[derive(Clone, Debug, PartialEq, Eq, Data)]
#[non_exhaustive]
pub struct Requirement {
    /// The module's id.
    pub id: String,
    /// The versions that will do, as Cargo writes them: `1.2`, `>=0.3, <2`.
    pub version: String,
}

#[doc(hidden)]
pub struct Definition {
    pub id: &'static str,
    pub version: &'static str,
    pub abi: Option<&'static str>,
    pub requires: &'static [(&'static str, &'static str)],
    pub strings: &'static [(&'static str, &'static str)],
    pub plugins: Vec<Registration>,
}

impl Definition {
    pub(crate) fn info(&self) -> ModuleInfo {
        let requirement =
            |&(id, version): &(&str, &str)| Requirement { id: id.into(), version: version.into() };
        ModuleInfo {
            id: self.id.into(),
            version: self.version.into(),
            abi: self
                .abi
                .map_or_else(|| format!("{}.{}", raw::ABI_MAJOR, raw::ABI_MINOR), Into::into),
            requires: self.requires.iter().map(requirement).collect(),
            strings: self
                .strings
                .iter()
                .map(|(language, table)| (language, table.to_value()))
                .collect(),
            plugins: self.plugins.iter().map(|plugin| plugin.info.clone()).collect(),
        }
    }
}
