//! Where a new crate gets the SDK from.

use std::path::Path;

use crate::Failure;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The TOML for a dependency on the crate in `folder`.
fn at(folder: &Path) -> String {
    // A JSON string is also a TOML string.
    format!(
        "{{ path = {} }}",
        serde_json::json!(folder.to_string_lossy())
    )
}

/// The parts of a new crate's manifest that say where the SDK is, as TOML.
pub(super) struct Dependencies {
    pub maquette: String,
    pub host: String,
    /// A `[patch]` section, if the other two need one.
    pub patches: String,
}

/// `given` is the repository that `--sdk-path` names. Without it, the SDK is from where this program is.
pub(super) fn dependencies(given: Option<&Path>) -> Result<Dependencies, Failure> {
    if let Some(root) = given {
        return in_repository(root).ok_or_else(|| {
            format!(
                "{} is not the root of the Maquette repository",
                root.display()
            )
            .into()
        });
    }
    if let Some(git) = installed().as_deref().and_then(git_source) {
        return Ok(Dependencies {
            maquette: git.clone(),
            host: git,
            patches: String::new(),
        });
    }
    let source = Path::new(env!("CARGO_MANIFEST_DIR"));
    if let Some(dependencies) = in_repository(&source.join("../..")) {
        return Ok(dependencies);
    }
    // This program was built from a package if its folder ends in its version.
    if env!("CARGO_MANIFEST_DIR").ends_with(VERSION) {
        return Ok(Dependencies {
            maquette: format!("{VERSION:?}"),
            host: format!("{VERSION:?}"),
            patches: patches(source),
        });
    }
    Err("the source that this program was built from is gone; pass --sdk-path".into())
}

/// `None` if `root` is not the root of the repository.
fn in_repository(root: &Path) -> Option<Dependencies> {
    let sdk = root.canonicalize().ok()?.join("sdk");
    if !sdk.join("plugin/Cargo.toml").is_file() {
        return None;
    }
    Some(Dependencies {
        maquette: at(&sdk.join("plugin")),
        host: at(&sdk.join("host")),
        patches: String::new(),
    })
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
    let mut section = String::from("\n[patch.crates-io]\n");
    for name in &CRATES {
        section += &format!("maquette{name} = {}\n", at(&folder(name)));
    }
    section
}

/// Cargo's record of what it installed beside this program.
fn installed() -> Option<String> {
    let program = std::env::current_exe().ok()?;
    std::fs::read_to_string(program.parent()?.with_file_name(".crates.toml")).ok()
}

/// The repository that this program came from, named as it was then, so that a host which does the same shares the SDK.
fn git_source(record: &str) -> Option<String> {
    let (_, entry) = record.split_once(&format!("\"maquette-cli {VERSION} (git+"))?;
    let (source, _commit) = entry.split_once('#')?;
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
