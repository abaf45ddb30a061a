//! Finding libraries, and adding or replacing their modules.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{Catalog, RegisteredModule, Registry, is_library, library};
use crate::base::{Error, ErrorKind, Result, full_path};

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
        let mut errors = Vec::new();
        let mut modules = Vec::new();
        let mut seen: Vec<PathBuf> = self
            .modules()
            .filter_map(|module| module.library()?.canonicalize().ok())
            .collect();
        for path in paths {
            let libraries = match libraries_in(path.as_ref()) {
                Ok(libraries) => libraries,
                Err(error) => {
                    errors.push(error);
                    continue;
                }
            };
            for library in libraries {
                let real = library.canonicalize().unwrap_or_else(|_| library.clone());
                if seen.contains(&real) {
                    continue;
                }
                seen.push(real);
                for module in read(&library) {
                    match module {
                        Ok(module) => modules.push(module),
                        Err(error) => errors.push(error),
                    }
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
        let libraries: Vec<PathBuf> = libraries
            .into_iter()
            .map(|library| full_path(library.as_ref()))
            .collect();
        let mut incoming = libraries
            .iter()
            .flat_map(|library| read(library))
            .collect::<Result<Vec<_>>>()?;
        let mut outgoing: Vec<Arc<RegisteredModule>> = Vec::new();
        for module in &self.catalog.modules {
            if libraries
                .iter()
                .any(|library| module.library() == Some(library))
            {
                outgoing.push(module.clone());
            } else if outgoing.iter().any(|other| module.depends_on(other)) {
                outgoing.push(module.clone());
                incoming.push(module.clone());
            }
        }

        let mut catalog = Catalog::clone(&self.catalog);
        for module in &outgoing {
            catalog.remove(module);
        }
        let staying = catalog.modules.len();
        if let Some(error) = catalog.add_all(incoming, |_, _| Ok(())).into_iter().next() {
            return Err(error);
        }

        let incoming = &catalog.modules[staying..];
        let mut services = self.services();
        services.stop_all(&outgoing);
        if let Err(error) = services.start_all(&catalog, incoming) {
            services.stop_all(incoming);
            services.start_all(&self.catalog, &outgoing)?;
            return Err(error);
        }
        drop(services);
        self.catalog = Arc::new(catalog);
        Ok(())
    }

    /// Adds and starts whichever of `modules` can be, and returns why the others were refused.
    pub(super) fn admit(&mut self, modules: Vec<Arc<RegisteredModule>>) -> Vec<Error> {
        let mut catalog = Catalog::clone(&self.catalog);
        let mut services = self.services();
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
    let files = entries.flatten().map(|entry| full_path(&entry.path()));
    let mut libraries: Vec<PathBuf> = files.filter(|file| is_library(file)).collect();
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
