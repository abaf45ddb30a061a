//! The examples' dialog and custom GUI, built outside the workspace and loaded as a library.

use std::{
    env::consts::{DLL_PREFIX, DLL_SUFFIX},
    path::Path,
    process::Command,
};

use maquette_egui::{Files, Reloader};
use maquette_host::prelude::*;

use crate::{TWO_CUBES, User, plugin_ui::click_swatch};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// Builds two examples, with `change` made to their source, as one library in `folder`'s `plugins`.
fn install(folder: &Path, change: impl Fn(&str) -> String) {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("workshop");
    let library = format!("{DLL_PREFIX}panels{DLL_SUFFIX}");
    let manifest = format!(
        "[package]\nname = \"panels\"\nversion = \"0.1.0\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\ncrate-type = [\"cdylib\"]\n\
         [dependencies]\nmaquette = {{ path = {:?} }}\n[workspace]",
        format!("{ROOT}/sdk/plugin")
    );
    for (name, text) in [
        ("Cargo.toml", manifest),
        ("Cargo.lock", include_str!("../../../../Cargo.lock").into()),
        ("lib.rs", "mod rename;\nmod swatches;\n".into()),
        (
            "rename.rs",
            change(include_str!("../../../rename/src/lib.rs")),
        ),
        (
            "swatches.rs",
            change(include_str!("../../../swatches/src/lib.rs")),
        ),
    ] {
        std::fs::write(folder.join(name), text).unwrap();
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .arg("build")
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", &target)
        .envs([("CARGO_PROFILE_DEV_DEBUG", "0"), ("CARGO_INCREMENTAL", "0")]);
    let output = cargo.output().unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    std::fs::write(
        folder.join("plugins").join(&library),
        std::fs::read(target.join("debug").join(&library)).unwrap(),
    )
    .unwrap();
}

#[test]
fn a_loaded_dialog_and_custom_gui_work_and_outlast_a_reload() {
    let folder = tempfile::tempdir().unwrap();
    let plugins = [folder.path().join("plugins")];
    std::fs::create_dir(&plugins[0]).unwrap();
    install(folder.path(), str::to_owned);
    let mut registry = Registry::new().with(maquette_standard::MODULES).unwrap();
    let problems = registry.load(&plugins);
    assert!(problems.is_empty(), "{problems:?}");
    let text = format!(
        r#"Scene(version: 1, nodes: [{TWO_CUBES}, Shader(type: "org.example.ink", name: "A")])"#
    );
    let mut user = User::with(
        Document::from_ron(&text, registry).unwrap(),
        Files::default(),
        Reloader::new(&plugins),
    );
    user.select(&["Bob", "A"]);
    click_swatch(&mut user, 1);
    assert_eq!(user.get::<Color>("A", "ink"), Color::WHITE);
    user.menu(&["Commands", "Rename…"]);
    user.fill("New name", "Rob");

    install(folder.path(), |source| {
        let source = source
            .replace("pub new_name", "#[param(was = \"new_name\")] pub title")
            .replace("self.new_name", "self.title");
        source
            .replace("[\"object\", \"new_name\"]", "[\"title\"]")
            .replace(
                "Color::BLACK, Color::WHITE",
                "Color::BLACK, Color::gray(0.5)",
            )
    });
    user.wait(|user| user.sees("Title"));
    user.settle();
    user.click("OK");
    assert!(user.doc().find("Rob").is_ok());
    click_swatch(&mut user, 1);
    assert_eq!(user.get::<Color>("A", "ink"), Color::gray(0.5));
    assert_eq!(user.editor().log(), []);
}
