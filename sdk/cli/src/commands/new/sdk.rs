//! Where a new crate gets the SDK from.

use std::path::Path;

use crate::Failure;

const VERSION: &str = env!("CARGO_PKG_VERSION");

fn at(folder: &Path) -> String {
    // A JSON string is also a TOML string.
    format!(
        "{{ path = {} }}",
        serde_json::json!(folder.to_string_lossy())
    )
}

/// The TOML for the plugin crate, for the host crate, and for any patches that those need.
pub(super) fn dependencies(given: Option<&Path>) -> Result<[String; 3], Failure> {
    if let Some(git) = given
        .is_none()
        .then(installed)
        .flatten()
        .as_deref()
        .and_then(git_source)
    {
        return Ok([git.clone(), git, String::new()]);
    }
    let source = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = given.map_or(source.join("../.."), Path::to_owned);
    match root
        .canonicalize()
        .ok()
        .filter(|root| root.join("sdk/plugin/Cargo.toml").is_file())
    {
        Some(root) => Ok([
            at(&root.join("sdk").join("plugin")),
            at(&root.join("sdk").join("host")),
            String::new(),
        ]),
        None if given.is_some() => Err(format!(
            "{} is not the root of the Maquette repository",
            root.display()
        )
        .into()),
        // This program was built from a package, whose folder ends in its version.
        None if env!("CARGO_MANIFEST_DIR").ends_with(VERSION) => Ok([
            format!("{VERSION:?}"),
            format!("{VERSION:?}"),
            patches(source),
        ]),
        None => Err("the source that this program was built from is gone; pass --sdk-path".into()),
    }
}

/// Packages that were unpacked by hand, beside this program's, stand in for those of the registry.
fn patches(source: &Path) -> String {
    const CRATES: [&str; 8] = [
        "", "-buffer", "-host", "-image", "-macros", "-math", "-mesh", "-noise",
    ];
    let folder = |name| source.with_file_name(format!("maquette{name}-{VERSION}"));
    // Cargo marks what it has unpacked itself.
    if source.join(".cargo-ok").exists() || !CRATES.iter().all(|name| folder(name).is_dir()) {
        return String::new();
    }
    format!(
        "\n[patch.crates-io]\n{}",
        String::from_iter(
            CRATES
                .iter()
                .map(|name| format!("maquette{name} = {}\n", at(&folder(name))))
        )
    )
}

/// Cargo's record of what it installed beside this program.
fn installed() -> Option<String> {
    std::fs::read_to_string(
        std::env::current_exe()
            .ok()?
            .parent()?
            .with_file_name(".crates.toml"),
    )
    .ok()
}

/// The repository that this program came from, named as it was then, so that a host which does the same shares the SDK.
fn git_source(record: &str) -> Option<String> {
    let source = record
        .split_once(&format!("\"maquette-cli {VERSION} (git+"))?
        .1
        .split_once('#')?
        .0;
    let (url, query) = source.split_once('?').unwrap_or((source, ""));
    let choice = query
        .split_once('=')
        .map(|(key, name)| format!(", {key} = {}", serde_json::json!(name.replace("%2F", "/"))));
    Some(format!(
        "{{ git = {}{} }}",
        serde_json::json!(url),
        choice.unwrap_or_default()
    ))
}

#[test]
fn a_git_install_is_known_by_cargos_record() {
    let found = |source: &str| {
        git_source(&format!(
            "[v1]\n\"maquette-cli {VERSION} ({source})\" = [\"maquette\"]"
        ))
    };
    assert_eq!(
        found("git+file:///a#1ae6").unwrap(),
        r#"{ git = "file:///a" }"#
    );
    assert_eq!(
        found("git+file:///a?branch=b%2Fc#1ae6").unwrap(),
        r#"{ git = "file:///a", branch = "b/c" }"#
    );
    assert_eq!(found("path+file:///a"), None);
}
