//! The names of files: making them absolute or relative, and finding the one that a scene means.

use std::{
    ffi::OsStr,
    path::{Component, Path, PathBuf},
};

use unicode_normalization::UnicodeNormalization;

/// That of scene files. Every other format belongs to a plugin.
pub(crate) const SCENE_EXTENSION: &str = "ron";

/// In lower case, and without the dot.
pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// The folder that a file is in, as an absolute path without links.
pub(crate) fn folder_of(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or_else(|_| file.into());
    let folder = file.parent().unwrap_or(&file);
    folder
        .canonicalize()
        .unwrap_or_else(|_| without_dots(folder))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(component);
        }
    }
    plain
}

/// One name for a file however its folder was spelt. The file itself may be a link, or missing.
pub(crate) fn full_path(file: &Path) -> PathBuf {
    match file.file_name() {
        Some(name) => folder_of(file).join(name),
        None => file.canonicalize().unwrap_or_else(|_| file.into()),
    }
}

/// The way from `folder` to `file`, with forward slashes.
pub(crate) fn relative_to(folder: &Path, file: &Path) -> String {
    let file = full_path(file);
    let path = pathdiff::diff_paths(&file, folder).unwrap_or(file);
    path.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

/// Where the asset of a scene in `folder` is on disk.
pub(crate) fn resolve(folder: &Path, asset: &str) -> PathBuf {
    let path = folder.join(asset);
    if path.exists() {
        return path;
    }
    // The name may be from a system with other separators, and that tells no cases or forms of accents apart.
    let asset = asset.replace('\\', "/");
    find_in_any_spelling(folder, Path::new(&asset)).unwrap_or_else(|| folder.join(asset))
}

/// A name with each accent as a character of its own: Unicode's normalization form D.
fn decomposed(name: &OsStr) -> String {
    name.to_string_lossy().nfd().collect()
}

/// What all spellings of a name have in common, on a file system that tells no cases or forms of accents apart.
pub(crate) fn folded(name: impl AsRef<OsStr>) -> String {
    let name = name.as_ref();
    if name.is_ascii() {
        return name.to_string_lossy().to_ascii_lowercase();
    }
    decomposed(name).to_lowercase()
}

/// The file at `path` from `folder`, where each name may have any case, and composed or decomposed
/// accents. Of several, one in the same case is taken, or else the first in order.
fn find_in_any_spelling(folder: &Path, path: &Path) -> Option<PathBuf> {
    let mut found = folder.to_owned();
    for name in path.components() {
        if found.join(name).exists() {
            found.push(name);
            continue;
        }
        // The dot makes an empty path stand for the working directory.
        let entries = found.join(".").read_dir().ok()?.flatten();
        let names = entries.map(|entry| entry.file_name());
        let wanted = decomposed(name.as_os_str());
        let any_spelling = folded(name);
        let alike = names.filter(|other| folded(other) == any_spelling);
        found.push(alike.min_by_key(|other| (decomposed(other) != wanted, other.clone()))?);
    }
    Some(found)
}
