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
    PluginType, SkippedPlugin,
    skipping::{self, Sorted},
    strings,
};
use crate::{Error, ErrorKind, Result};

/// A module of a [`Registry`](crate::Registry).
pub struct RegisteredModule {
    info: ModuleInfo,
    library: Option<PathBuf>,
    handle: ModuleHandle,
    skipped: Vec<SkippedPlugin>,
    pub(super) version: Version,
    pub(super) requires: Vec<(String, VersionReq)>,
    pub(super) plugins: Vec<Arc<PluginType>>,
}

impl RegisteredModule {
    /// Asks a module what it is, and checks whatever does not depend on other modules.
    pub(super) fn read(
        handle: maquette::Result<ModuleHandle>,
        library: Option<&Path>,
    ) -> Result<Arc<Self>> {
        let read = || {
            let handle = handle?;
            let (mut info, descriptions) = ModuleInfo::split(&handle.describe()?)?;
            let Sorted { usable, skipped } = skipping::sort(&descriptions)
                .map_err(|e| e.context(format_args!("module `{}`", info.id)))?;
            info.plugins = usable;
            let mut deformers = info
                .plugins
                .iter_mut()
                .filter(|plugin| plugin.kind == PluginKind::Deformer);
            deformers.try_for_each(crate::eval::add_restriction)?;
            let (version, requires) =
                check(&info).map_err(|e| e.context(format_args!("module `{}`", info.id)))?;
            let translations = strings::translate(&info, &skipped)
                .map_err(|e| e.context(format_args!("module `{}`", info.id)))?;
            let plugin = |(plugin, translations)| {
                Arc::new(PluginType::new(
                    plugin,
                    translations,
                    &info.id,
                    Some(handle),
                ))
            };
            let plugins = info
                .plugins
                .iter()
                .cloned()
                .zip(translations)
                .map(plugin)
                .collect();
            Ok(Arc::new(Self {
                info,
                library: library.map(Into::into),
                handle,
                skipped,
                version,
                requires,
                plugins,
            }))
        };
        read().map_err(|cause: maquette::Error| match library {
            Some(library) => Error::in_file(ErrorKind::Module, library, cause),
            None => Error::new(ErrorKind::Module, cause),
        })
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

/// Fails unless this host has the ABI `major.minor`, or a later one of the same major version.
fn check_abi(major: u32, minor: u32) -> maquette::Result<()> {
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

fn check(info: &ModuleInfo) -> maquette::Result<(Version, Vec<(String, VersionReq)>)> {
    match info
        .abi
        .split_once('.')
        .map(|(major, minor)| (major.parse(), minor.parse()))
    {
        Some((Ok(major), Ok(minor))) => check_abi(major, minor)?,
        _ => bail!("`{}` is not an ABI version such as 1.0", info.abi),
    }
    let mut ids = std::iter::once(&info.id).chain(info.plugins.iter().map(|plugin| &plugin.id));
    if let Some(id) = ids.find(|id| !is_valid_id(id)) {
        bail!("the id `{id}` is not a reverse domain in lower case, such as `org.example.diamond`");
    }
    let mut seen = BTreeSet::new();
    for plugin in &info.plugins {
        if !seen.insert(&plugin.id) {
            bail!("two of its plugins have the id `{}`", plugin.id);
        } else if plugin.kind.export_key().is_none() {
            bail!(
                "`{}` is of the kind {}, which only the host has",
                plugin.id,
                plugin.kind
            );
        } else if let Some(name) = ["node", "user"]
            .into_iter()
            .find(|name| plugin.params.get(name).is_ok())
        {
            bail!(
                "`{}` has a parameter `{name}`, but paths reserve that name",
                plugin.id
            );
        }
    }
    let bad =
        |text: &str, cause| maquette::Error::new(format_args!("the version `{text}`: {cause}"));
    let requires = info.requires.iter().map(|other| {
        Ok((
            other.id.clone(),
            other
                .version
                .parse()
                .map_err(|cause| bad(&other.version, cause))?,
        ))
    });
    Ok((
        info.version
            .parse()
            .map_err(|cause| bad(&info.version, cause))?,
        requires.collect::<maquette::Result<_>>()?,
    ))
}
