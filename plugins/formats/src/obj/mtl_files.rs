//! Finds the libraries and the pictures that OBJ and MTL files name.

use maquette::prelude::*;

use super::words::before_comment;

pub(super) struct FoundFile {
    pub path: String,
    pub bytes: Buffer<u8>,
}

/// The files that one `mtllib` names. It has one name with spaces, or several with any spaces in them escaped.
pub(super) fn find_libraries(text: &str, cx: &Context) -> Vec<Option<FoundFile>> {
    let whole = find(text, "", cx).or_else(|| find(&text.replace("\\ ", " "), "", cx));
    if whole.is_some() {
        return vec![whole];
    }
    // An escaped space hides as NUL while the names are split.
    before_comment(text)
        .replace("\\ ", "\0")
        .split_ascii_whitespace()
        .map(|name| find(&name.replace('\0', " "), "", cx))
        .collect()
}

/// The path of a file that a library in `folder` names, with forward slashes.
pub(super) fn path_in(name: &str, folder: &str) -> String {
    let name = name.trim_matches('"').replace('\\', "/");
    if name.starts_with('/') || name.get(1..2) == Some(":") {
        name
    } else {
        format!("{folder}{name}")
    }
}

/// Looks for a file where it is said to be, and then right in `folder`. A comment may follow its name.
pub(super) fn find(name: &str, folder: &str, cx: &Context) -> Option<FoundFile> {
    let mut paths = Vec::new();
    for name in [name, before_comment(name)] {
        let path = path_in(name, folder);
        let beside = format!("{folder}{}", path.rsplit('/').next()?);
        for path in [path, beside] {
            if !paths.contains(&path) {
                paths.push(path);
            }
        }
    }
    paths.into_iter().find_map(|path| {
        let bytes = cx.file(&path.as_str().into()).ok()?;
        Some(FoundFile { path, bytes })
    })
}
