//! Reads the project's own source, to hold it to its habits and its layers.

pub mod habits;
pub mod layers;

use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

/// The Rust files in a folder, in order. Those of the first release are frozen, and so are left out.
fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let is_wanted = |entry: &DirEntry| entry.file_name() != "target" && entry.file_name() != "v1";
    WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_wanted)
        .map(|entry| entry.expect("the folder can be read").into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "rs"))
        .collect()
}
