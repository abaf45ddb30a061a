//! The crates of the SDK use each other's hidden items, which may change in any release. So each
//! must depend on exactly its own version of the others.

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
    let is_in_sdk = |path: &Json| {
        path.as_str()
            .is_some_and(|path| std::path::Path::new(path).starts_with(&sdk))
    };
    let mut are_exact = true;
    for package in metadata["packages"]
        .as_array()
        .ok_or("there are no packages")?
    {
        for dependency in package["dependencies"].as_array().into_iter().flatten() {
            let is_shipped = dependency["kind"] != "dev";
            let is_exact = dependency["req"]
                .as_str()
                .is_some_and(|versions| versions.starts_with('='));
            if is_in_sdk(&package["manifest_path"])
                && is_in_sdk(&dependency["path"])
                && is_shipped
                && !is_exact
            {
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
