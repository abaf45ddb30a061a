//! The crates of the SDK use each other's hidden items, which may change in any release. So each
//! must depend on exactly its own version of the others.

use std::path::Path;

use serde_json::Value as Json;

use crate::{Result, cargo, output, root};

/// Returns whether they all do.
pub(crate) fn are_exact() -> Result<bool> {
    let metadata = output(&mut cargo(&[
        "metadata",
        "--no-deps",
        "--format-version",
        "1",
    ]))?;
    let metadata: Json = serde_json::from_str(&metadata)?;
    let sdk = root().join("sdk").canonicalize()?;
    let packages = metadata["packages"]
        .as_array()
        .ok_or("there are no packages")?;
    let mut are_exact = true;
    for package in packages {
        if !is_inside(&package["manifest_path"], &sdk) {
            continue;
        }
        let Some(dependencies) = package["dependencies"].as_array() else {
            continue;
        };
        for dependency in dependencies {
            let is_shipped = dependency["kind"] != "dev";
            if is_shipped && is_inside(&dependency["path"], &sdk) && !is_exact(dependency) {
                eprintln!(
                    "{} must depend on an exact version of {}",
                    package["name"], dependency["name"]
                );
                are_exact = false;
            }
        }
    }
    Ok(are_exact)
}

fn is_inside(path: &Json, folder: &Path) -> bool {
    path.as_str()
        .is_some_and(|path| Path::new(path).starts_with(folder))
}

fn is_exact(dependency: &Json) -> bool {
    dependency["req"]
        .as_str()
        .is_some_and(|versions| versions.starts_with('='))
}
