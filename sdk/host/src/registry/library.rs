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

use super::module::check_abi;

/// More than any real library has; it ends the list of one that never does.
const MAX_MODULES: usize = 4096;

/// Whether a file has the extension of a shared library on this system.
pub fn is_library(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(&DLL_SUFFIX[1..]))
}

pub(super) fn open(path: &Path) -> Result<Vec<Result<ModuleHandle>>> {
    if !path.metadata()?.is_file() {
        bail!("this is not a file");
    }
    let bytes = std::fs::read(path)?;
    inspect(&bytes)?;
    let mut copy = tempfile::Builder::new().prefix("maquette-").suffix(DLL_SUFFIX).tempfile()?;
    copy.write_all(&bytes)?;
    // Dropping this deletes the copy where the system allows that while it is loaded.
    let copy = copy.into_temp_path();

    // SAFETY: the caller chose to trust this library, and its entry symbol promises the contract of
    // `maquette.h`. Every version of that starts with the two version numbers.
    unsafe {
        let library = libloading::Library::new(copy.as_os_str()).map_err(with_cause)?;
        let library = std::mem::ManuallyDrop::new(library);
        let entry =
            library.get::<unsafe extern "C" fn() -> *const raw::RawLibrary>(raw::ENTRY_SYMBOL);
        let entry = entry.map_err(with_cause)?();
        if entry.is_null() {
            bail!("`{}` returned null", raw::ENTRY_SYMBOL);
        }
        check_abi((*entry).abi_major, (*entry).abi_minor)?;
        let modules =
            (0..MAX_MODULES).map(|index| ((*entry).module)(index)).take_while(|raw| !raw.is_null());
        Ok(modules.map(|raw| ModuleHandle::new(raw)).collect())
    }
}

fn with_cause(error: libloading::Error) -> maquette::Error {
    maquette::Error::new(std::error::Error::source(&error).unwrap_or(&error))
}

/// The system's loader crashes on half a file, and runs the start-up code of any library. So it is
/// only given whole files that are plugins.
fn inspect(bytes: &[u8]) -> Result<()> {
    let ends_within = |(start, size): (u64, u64)| start.saturating_add(size) <= bytes.len() as u64;
    let file = match object::File::parse(bytes) {
        Ok(file) if file.segments().all(|segment| ends_within(segment.file_range())) => file,
        // A macOS library for several processors is left to the system.
        _ if bytes.starts_with(&[0xCA, 0xFE, 0xBA, 0xBE]) && cfg!(target_os = "macos") => {
            return Ok(());
        }
        _ => bail!("this is not a shared library, or not a whole one"),
    };
    let is_entry =
        |name: &[u8]| name.strip_prefix(b"_").unwrap_or(name) == raw::ENTRY_SYMBOL.as_bytes();
    if !file.exports()?.iter().any(|export| is_entry(export.name())) {
        bail!("this library is not a Maquette plugin: it has no `{}`", raw::ENTRY_SYMBOL);
    }
    Ok(())
}
