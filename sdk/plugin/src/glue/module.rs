//! [`Module`]: the plugins of one crate, and the description of them that a host reads first.

use std::sync::OnceLock;

use crate::{
    Data, Map, PluginInfo, Result, ToValue, Value,
    abi::{self, raw},
    bail,
    glue::registration::Registration,
    protocol::{ModuleCode, PluginCode},
};

/// The plugins of one crate. [`export!`](crate::export) declares it as `MODULE`.
#[repr(C)]
pub struct Module {
    /// First, so that a pointer to the module is also a pointer to this.
    raw: abi::RawModule,
    source: Source,
}

enum Source {
    /// An `export!`, which is read when a host first asks.
    Exported {
        define: fn() -> Definition,
        definition: OnceLock<Definition>,
    },
    /// Code that answers the protocol by itself.
    Custom(&'static dyn ModuleCode),
}

impl Module {
    #[doc(hidden)]
    pub const fn new(define: fn() -> Definition) -> Self {
        let source = Source::Exported {
            define,
            definition: OnceLock::new(),
        };
        Self {
            raw: abi::RUST_MODULE,
            source,
        }
    }

    /// A module that answers the protocol by itself, such as one that stands in for another.
    #[doc(hidden)]
    pub const fn custom(code: &'static dyn ModuleCode) -> Self {
        Self {
            raw: abi::RUST_MODULE,
            source: Source::Custom(code),
        }
    }

    pub(crate) fn code(&self) -> &dyn ModuleCode {
        match &self.source {
            Source::Exported { define, definition } => definition.get_or_init(define),
            Source::Custom(code) => *code,
        }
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

/// The arguments of an `export!`.
#[doc(hidden)]
pub struct Definition {
    pub id: &'static str,
    pub version: &'static str,
    pub abi: Option<&'static str>,
    /// The id of each module that it needs, with the versions that will do.
    pub requires: &'static [(&'static str, &'static str)],
    /// Each language code, with the text of its string table.
    pub strings: &'static [(&'static str, &'static str)],
    pub plugins: Vec<Registration>,
}

/// A host of ABI 1.0 refuses a whole module for one kind that it does not know, and would run a plugin
/// whose `needs` it lacks. So such plugins, and the strings that may name them, have keys that it ignores.
const LATER_PLUGINS: &str = "later_plugins";
const LATER_STRINGS: &str = "later_strings";

impl Definition {
    /// The description of this module, as if it had only these `plugins`.
    fn info_with(&self, plugins: Vec<PluginInfo>) -> ModuleInfo {
        let abi = match self.abi {
            Some(abi) => abi.into(),
            None => format!("{}.{}", raw::ABI_MAJOR, raw::ABI_MINOR),
        };
        let requires = self.requires.iter().map(|&(id, version)| Requirement {
            id: id.into(),
            version: version.into(),
        });
        let strings = self
            .strings
            .iter()
            .map(|(language, table)| (language, table.to_value()));
        ModuleInfo {
            id: self.id.into(),
            version: self.version.into(),
            abi,
            requires: requires.collect(),
            strings: strings.collect(),
            plugins,
        }
    }
}

impl ModuleCode for Definition {
    fn describe(&self) -> Result<Value> {
        let infos = self.plugins.iter().map(|plugin| plugin.info.clone());
        let (original, later): (Vec<_>, Vec<_>) = infos.partition(PluginInfo::suits_first_host);
        let info = self.info_with(original);
        let mut description: Map = info.to_value().to()?;
        if !later.is_empty() {
            description.insert(LATER_PLUGINS, later.to_value());
            description.remove("strings");
            description.insert(LATER_STRINGS, Value::Map(info.strings));
        }
        Ok(Value::Map(description))
    }

    fn create(&self, id: &str) -> Result<Box<dyn PluginCode>> {
        match self.plugins.iter().find(|plugin| plugin.info.id == id) {
            Some(plugin) => Ok((plugin.create)()),
            None => bail!("this module has no plugin `{id}`"),
        }
    }
}

impl ModuleInfo {
    /// What a module's description says of the module, and apart from that each plugin's own
    /// description. Those are not yet read, since a host may understand only some.
    #[doc(hidden)]
    pub fn split(description: &Value) -> Result<(Self, Vec<Value>)> {
        let mut plugins: Vec<Value> = description.field("plugins")?;
        plugins.extend(description.field_or_default::<Vec<Value>>(LATER_PLUGINS)?);
        let mut rest: Map = description.to()?;
        rest.insert("plugins", Value::List(Vec::new()));
        if let Some(strings) = rest.remove(LATER_STRINGS) {
            rest.insert("strings", strings);
        }
        Ok((Value::Map(rest).to()?, plugins))
    }
}
