//! [`RegisteredModule`]: what a module says of itself, read and checked.

use std::{
    collections::BTreeSet,
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use maquette::{
    __private::is_valid_id,
    ModuleInfo, PluginKind,
    abi::{ModuleHandle, raw},
    bail,
    protocol::{ModuleCode, REVISION},
};
use semver::{Version, VersionReq};

use super::{
    PluginType, Restriction, SkippedPlugin,
    skipping::{self, Sorted},
    strings,
};
use crate::base::{Error, ErrorKind, Result};

/// A module of a [`Registry`](crate::Registry).
pub struct RegisteredModule {
    info: ModuleInfo,
    library: Option<PathBuf>,
    handle: ModuleHandle,
    skipped: Vec<SkippedPlugin>,
    pub(super) version: Version,
    pub(super) requires: Vec<Required>,
    pub(super) plugins: Vec<Arc<PluginType>>,
}

/// A module that another needs, and the versions of it that will do.
pub(super) struct Required {
    pub id: String,
    pub versions: VersionReq,
}

impl RegisteredModule {
    /// Asks a module what it is, and checks whatever does not depend on other modules.
    pub(super) fn read(
        handle: maquette::Result<ModuleHandle>,
        library: Option<&Path>,
    ) -> Result<Arc<Self>> {
        match (
            handle.and_then(|handle| Self::new(handle, library)),
            library,
        ) {
            (Ok(module), _) => Ok(Arc::new(module)),
            (Err(cause), Some(library)) => Err(Error::in_file(ErrorKind::Module, library, cause)),
            (Err(cause), None) => Err(Error::new(ErrorKind::Module, cause)),
        }
    }

    fn new(handle: ModuleHandle, library: Option<&Path>) -> maquette::Result<Self> {
        let (mut info, descriptions) = ModuleInfo::split(&handle.describe()?)?;
        let place = format!("module `{}`", info.id);
        let in_module = |cause: maquette::Error| cause.context(&place);

        let Sorted { usable, skipped } = skipping::sort(&descriptions).map_err(in_module)?;
        info.plugins = usable;
        for plugin in &mut info.plugins {
            if plugin.kind == PluginKind::Deformer {
                Restriction::add_to(plugin)?;
            }
        }
        check_abi(&info.abi).map_err(in_module)?;
        check_plugins(&info).map_err(in_module)?;
        let version = parse_version(&info.version).map_err(in_module)?;
        let mut requires = Vec::new();
        for other in &info.requires {
            let versions = parse_version(&other.version).map_err(in_module)?;
            requires.push(Required {
                id: other.id.clone(),
                versions,
            });
        }

        let translations = strings::translate(&info, &skipped).map_err(in_module)?;
        let mut plugins = Vec::new();
        for (plugin, translations) in info.plugins.iter().zip(translations) {
            plugins.push(Arc::new(PluginType::new(
                plugin.clone(),
                translations,
                &info.id,
                Some(handle),
            )));
        }
        Ok(Self {
            info,
            library: library.map(Into::into),
            handle,
            skipped,
            version,
            requires,
            plugins,
        })
    }

    pub(super) fn depends_on(&self, other: &Self) -> bool {
        self.requires
            .iter()
            .any(|required| required.id == other.info.id)
    }

    /// Its id, version, requirements and plugins.
    pub fn info(&self) -> &ModuleInfo {
        &self.info
    }

    /// The library that it was loaded from; `None` if it is linked.
    pub fn library(&self) -> Option<&Path> {
        self.library.as_deref()
    }

    /// Its plugins that this host cannot run. They are not in [`info`](Self::info).
    pub fn skipped(&self) -> &[SkippedPlugin] {
        &self.skipped
    }

    /// Its code, for a module that stands in for it.
    #[doc(hidden)]
    pub fn handle(&self) -> ModuleHandle {
        self.handle
    }

    /// One warning for all that is skipped, if anything is.
    pub(super) fn warning(&self) -> Option<Error> {
        if self.skipped.is_empty() {
            return None;
        }
        let reasons: Vec<String> = self.skipped.iter().map(ToString::to_string).collect();
        Some(self.error(format_args!(
            "some plugins are skipped: {}",
            reasons.join("; ")
        )))
    }

    pub(super) fn error(&self, cause: impl fmt::Display) -> Error {
        Error::new(ErrorKind::Module, format_args!("{self}: {cause}"))
    }
}

/// Writes its id and where it came from.
impl fmt::Display for RegisteredModule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.library {
            Some(library) => write!(f, "module `{}` of {}", self.info.id, library.display()),
            None => write!(f, "the linked module `{}`", self.info.id),
        }
    }
}

/// Fails unless this host has an ABI version such as `1.0`, or a later one of the same major version.
fn check_abi(version: &str) -> maquette::Result<()> {
    let numbers = version
        .split_once('.')
        .map(|(major, minor)| (major.parse(), minor.parse()));
    let Some((Ok(major), Ok(minor))) = numbers else {
        bail!("`{version}` is not an ABI version such as 1.0");
    };
    if major != raw::ABI_MAJOR || minor > REVISION {
        return Err(other_abi(major, minor));
    }
    Ok(())
}

pub(super) fn other_abi(major: u32, minor: u32) -> maquette::Error {
    maquette::Error::new(format_args!(
        "it needs plugin ABI {major}.{minor}, and this host has {}.{REVISION}",
        raw::ABI_MAJOR
    ))
}

/// The first steps of the paths to a node's properties and to the parameters that a user added.
const RESERVED_NAMES: [&str; 2] = ["node", "user"];

fn check_plugins(info: &ModuleInfo) -> maquette::Result<()> {
    let mut ids = std::iter::once(&info.id).chain(info.plugins.iter().map(|plugin| &plugin.id));
    if let Some(id) = ids.find(|id| !is_valid_id(id)) {
        bail!("the id `{id}` is not a reverse domain in lower case, such as `org.example.diamond`");
    }
    let mut seen = BTreeSet::new();
    for plugin in &info.plugins {
        if !seen.insert(&plugin.id) {
            bail!("two of its plugins have the id `{}`", plugin.id);
        }
        if plugin.kind.export_key().is_none() {
            bail!(
                "`{}` is of the kind {}, which only the host has",
                plugin.id,
                plugin.kind
            );
        }
        if let Some(name) = RESERVED_NAMES
            .iter()
            .find(|name| plugin.params.get(name).is_ok())
        {
            bail!(
                "`{}` has a parameter `{name}`, but paths reserve that name",
                plugin.id
            );
        }
    }
    Ok(())
}

fn parse_version<T: std::str::FromStr<Err = semver::Error>>(text: &str) -> maquette::Result<T> {
    text.parse()
        .map_err(|cause| maquette::Error::new(format_args!("the version `{text}`: {cause}")))
}
