//! Finding libraries, and adding or replacing their modules.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{Catalog, RegisteredModule, Registry, is_library, library};
use crate::{Error, ErrorKind, Result, file::full_path};

impl Registry {
    /// Where a host looks for plugins unasked: each entry of `MAQUETTE_PLUGIN_PATH`, then
    /// [`user_folder`](Self::user_folder) if it exists.
    pub fn search_path() -> Vec<PathBuf> {
        let listed = std::env::var_os("MAQUETTE_PLUGIN_PATH").unwrap_or_default();
        let listed = std::env::split_paths(&listed).filter(|path| !path.as_os_str().is_empty());
        listed
            .chain(Self::user_folder().filter(|folder| folder.is_dir()))
            .collect()
    }

    /// The user's own plugin folder: `maquette/plugins` in the system's folder for application data.
    pub fn user_folder() -> Option<PathBuf> {
        Some(dirs::data_dir()?.join("maquette").join("plugins"))
    }

    /// Loads libraries, and the libraries directly in folders, and starts their modules in
    /// dependency order. One that is already loaded is passed over.
    ///
    /// One bad library never stops the others: this returns an error for each that was refused, and
    /// one for each module that works but has plugins that are [skipped](RegisteredModule::skipped).
    /// Loading a library runs its code, so load only what the user trusts.
    #[must_use = "it says which libraries were refused"]
    pub fn load(&mut self, paths: impl IntoIterator<Item: AsRef<Path>>) -> Vec<Error> {
        let (mut errors, mut modules) = (Vec::new(), Vec::new());
        let mut seen: Vec<PathBuf> = self
            .modules()
            .filter_map(|m| m.library()?.canonicalize().ok())
            .collect();
        for path in paths {
            let found = libraries_in(path.as_ref()).map_err(|error| errors.push(error));
            for library in found.unwrap_or_default() {
                let real = library.canonicalize().unwrap_or_else(|_| library.clone());
                if !seen.contains(&real) {
                    seen.push(real);
                    read(&library).into_iter().for_each(|module| match module {
                        Ok(module) => modules.push(module),
                        Err(error) => errors.push(error),
                    });
                }
            }
        }
        errors.extend(self.admit(modules));
        errors
    }

    /// Swaps in the present builds of libraries, all or none, or loads them for the first time.
    ///
    /// The new build is loaded and checked first. If anything is wrong with it, or with the modules
    /// that require it, the old one keeps running. Modules that require it are stopped and restarted.
    pub fn reload(&mut self, libraries: impl IntoIterator<Item: AsRef<Path>>) -> Result<()> {
        let libraries = Vec::from_iter(
            libraries
                .into_iter()
                .map(|library| full_path(library.as_ref())),
        );
        let mut incoming = libraries
            .iter()
            .flat_map(|library| read(library))
            .collect::<Result<Vec<_>>>()?;
        let mut outgoing: Vec<Arc<RegisteredModule>> = Vec::new();
        for module in &self.catalog.modules {
            let requires = |other: &Arc<RegisteredModule>| {
                module.requires.iter().any(|(id, _)| *id == other.info().id)
            };
            if libraries
                .iter()
                .any(|library| module.library() == Some(library))
            {
                outgoing.push(module.clone());
            } else if outgoing.iter().any(requires) {
                outgoing.push(module.clone());
                incoming.push(module.clone());
            }
        }
        let mut catalog = Catalog::clone(&self.catalog);
        outgoing.iter().for_each(|module| catalog.remove(module));
        let staying = catalog.modules.len();
        catalog
            .add_all(incoming, |_, _| Ok(()))
            .into_iter()
            .next()
            .map_or(Ok(()), Err)?;

        let (mut services, incoming) = (self.services(), &catalog.modules[staying..]);
        outgoing
            .iter()
            .rev()
            .for_each(|module| services.stop(&module.info().id));
        let started = incoming
            .iter()
            .try_for_each(|module| services.start(&catalog, module));
        if let Err(error) = started.and_then(|()| services.deliver_posted(&catalog)) {
            incoming
                .iter()
                .rev()
                .for_each(|module| services.stop(&module.info().id));
            outgoing
                .iter()
                .try_for_each(|module| services.start(&self.catalog, module))?;
            services.deliver_posted(&self.catalog)?;
            return Err(error);
        }
        drop(services);
        self.catalog = Arc::new(catalog);
        Ok(())
    }

    /// Adds and starts whichever of `modules` can be, and returns why the others were refused.
    pub(super) fn admit(&mut self, modules: Vec<Arc<RegisteredModule>>) -> Vec<Error> {
        let (mut catalog, mut services) = (Catalog::clone(&self.catalog), self.services());
        let known = catalog.modules.len();
        let mut errors =
            catalog.add_all(modules, |catalog, module| services.start(catalog, module));
        errors.extend(
            catalog.modules[known..]
                .iter()
                .filter_map(|module| module.warning()),
        );
        errors.extend(services.deliver_posted(&catalog).err());
        drop(services);
        self.catalog = Arc::new(catalog);
        errors
    }
}

fn libraries_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![full_path(path)]);
    }
    let entries = path
        .read_dir()
        .map_err(|cause| Error::in_file(ErrorKind::Io, path, cause))?;
    let mut libraries = Vec::from_iter(
        entries
            .flatten()
            .map(|e| full_path(&e.path()))
            .filter(|p| is_library(p)),
    );
    libraries.sort();
    Ok(libraries)
}

fn read(library: &Path) -> Vec<Result<Arc<RegisteredModule>>> {
    let refuse = |cause: &dyn std::fmt::Display| {
        vec![Err(Error::in_file(ErrorKind::Module, library, cause))]
    };
    match library::open(library) {
        Ok(handles) if handles.is_empty() => refuse(&"this library has no `export!`"),
        Ok(handles) => handles
            .into_iter()
            .map(|handle| RegisteredModule::read(handle, Some(library)))
            .collect(),
        Err(cause) => refuse(&cause),
    }
}
