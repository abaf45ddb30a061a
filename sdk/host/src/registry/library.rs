//! Opening a shared library.
//!
//! Each build is loaded from a copy with a name of its own, and is never unloaded. So the original
//! can be overwritten, the system cannot hand back the old code, and nothing that an old build
//! made, down to its thread-locals, is left pointing at nothing.
#![allow(unsafe_code)]

use std::{env::consts::DLL_SUFFIX, io::Write, path::Path};

use maquette::{
    Result,
    abi::{ModuleHandle, raw},
    bail,
};
use object::{Object, ObjectSegment};

use super::module::other_abi;

/// More than any real library has; it ends the list of one that never does.
const MAX_MODULES: usize = 4096;

/// Whether a file has the extension of a shared library on this system.
pub fn is_library(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(&DLL_SUFFIX[1..]))
}

pub(super) fn open(path: &Path) -> Result<Vec<Result<ModuleHandle>>> {
    if !path.metadata()?.is_file() {
        bail!("this is not a file");
    }
    let bytes = std::fs::read(path)?;
    inspect(&bytes)?;
    let mut copy = tempfile::Builder::new()
        .prefix("maquette-")
        .suffix(DLL_SUFFIX)
        .tempfile()?;
    copy.write_all(&bytes)?;
    // Dropping this deletes the copy where the system allows that while it is loaded.
    let copy = copy.into_temp_path();

    // SAFETY: the caller chose to trust this library, and its entry symbol promises the contract of
    // `maquette.h`. Every version of that starts with the two version numbers.
    unsafe {
        let library = bind(&copy).map_err(|error| with_cause(error, &copy))?;
        let library = std::mem::ManuallyDrop::new(library);
        let entry =
            library.get::<unsafe extern "C" fn() -> *const raw::RawLibrary>(raw::ENTRY_SYMBOL);
        let entry = entry.map_err(|error| with_cause(error, &copy))?();
        if entry.is_null() || !entry.is_aligned() {
            bail!("`{}` returned null", raw::ENTRY_SYMBOL);
        }
        // A later minor version is no obstacle: a module says itself which host it needs.
        if (*entry).abi_major != raw::ABI_MAJOR {
            return Err(other_abi((*entry).abi_major, (*entry).abi_minor));
        }
        if raw::is_missing(&raw const (*entry).module) {
            bail!("the library has no function `module`");
        }
        let modules = (0..MAX_MODULES)
            .map(|index| ((*entry).module)(index))
            .take_while(|raw| !raw.is_null());
        Ok(modules.map(|raw| ModuleHandle::new(raw)).collect())
    }
}

/// Loads a library and resolves all of its symbols at once. One that is only resolved when it is
/// first called, and is then missing, ends the process.
///
/// # Safety
/// The library's start-up code runs.
#[cfg(unix)]
unsafe fn bind(path: &Path) -> Result<libloading::Library, libloading::Error> {
    use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
    // SAFETY: as the caller promises.
    unsafe { Library::open(Some(path.as_os_str()), RTLD_NOW | RTLD_LOCAL) }.map(Into::into)
}

/// Loads a library. This system resolves all of its symbols at once.
///
/// # Safety
/// The library's start-up code runs.
#[cfg(not(unix))]
unsafe fn bind(path: &Path) -> Result<libloading::Library, libloading::Error> {
    // SAFETY: as the caller promises.
    unsafe { libloading::Library::new(path.as_os_str()) }
}

/// The system's message, without the name of the copy, which means nothing to a user.
fn with_cause(error: libloading::Error, copy: &Path) -> maquette::Error {
    let message = std::error::Error::source(&error)
        .unwrap_or(&error)
        .to_string();
    maquette::Error::new(message.replace(&format!("{}: ", copy.display()), ""))
}

/// The system's loader crashes on half a file, and runs the start-up code of any library. So it is
/// only given whole files that are plugins.
fn inspect(bytes: &[u8]) -> Result<()> {
    let ends_within = |(start, size): (u64, u64)| start.saturating_add(size) <= bytes.len() as u64;
    let file = match object::File::parse(bytes) {
        Ok(file)
            if file
                .segments()
                .all(|segment| ends_within(segment.file_range())) =>
        {
            file
        }
        // A macOS library for several processors is left to the system.
        _ if bytes.starts_with(&[0xCA, 0xFE, 0xBA, 0xBE]) && cfg!(target_os = "macos") => {
            return Ok(());
        }
        _ => bail!("this is not a shared library, or not a whole one"),
    };
    let is_entry =
        |name: &[u8]| name.strip_prefix(b"_").unwrap_or(name) == raw::ENTRY_SYMBOL.as_bytes();
    if !file.exports()?.iter().any(|export| is_entry(export.name())) {
        bail!(
            "this library is not a Maquette plugin: it has no `{}`",
            raw::ENTRY_SYMBOL
        );
    }
    Ok(())
}
