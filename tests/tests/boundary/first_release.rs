//! Real binaries of the first release, built from the history of this repository, with those of
//! today.

use std::{
    env::consts::{DLL_PREFIX, DLL_SUFFIX},
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

use maquette_host::{Document, Registry};
use maquette_render::{RenderOptions, render};

use crate::{in_repository, read};

const COMMIT: &str = "1fe7ddf670963b80164efd7d4e4f95229001a010";

/// The folder with the libraries and the host of that release; `None` without its history.
static BUILD: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("first-release");
    if !folder.join("source/Cargo.toml").exists() && !check_out(&folder) {
        // The test harness hides what `eprintln!` writes in a test that passes.
        let note = format!(
            "skipped: the binaries of the first release need git and the commit {COMMIT}\n"
        );
        std::io::Write::write_all(&mut std::io::stderr(), note.as_bytes()).unwrap();
        return None;
    }
    Some(build(&folder))
});

/// Writes the files of that release to `source` in `folder`, and returns whether git could.
fn check_out(folder: &Path) -> bool {
    fs::create_dir_all(folder).unwrap();
    let git = |args: &[&str]| {
        let mut git = Command::new("git");
        // An index of its own leaves that of the repository alone.
        git.args(args)
            .current_dir(in_repository(""))
            .env("GIT_INDEX_FILE", folder.join("index"));
        git.output().is_ok_and(|output| output.status.success())
    };
    let prefix = format!("--prefix={}/", folder.join("partial").display());
    if !git(&["read-tree", COMMIT]) || !git(&["checkout-index", "--all", "--force", &prefix]) {
        return false;
    }
    let manifest = folder.join("partial/Cargo.toml");
    let members = r#"members = ["tests/v1/plugins", "tests/v1/tour", "#;
    let text = fs::read_to_string(&manifest).unwrap();
    fs::write(&manifest, text.replacen("members = [", members, 1)).unwrap();
    fs::rename(folder.join("partial"), folder.join("source")).unwrap();
    true
}

/// Copies only what differs, so that Cargo builds nothing twice.
fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let copy = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &copy);
        } else if fs::read(&copy).ok() != fs::read(entry.path()).ok() {
            fs::copy(entry.path(), copy).unwrap();
        }
    }
}

fn build(folder: &Path) -> PathBuf {
    let source = folder.join("source");
    for name in ["tests/v1/plugins", "tests/v1/tour"] {
        copy_folder(&in_repository(name), &source.join(name));
    }
    let output = Command::new(env!("CARGO"))
        .args([
            "build",
            "-p",
            "v1-plugins",
            "-p",
            "v1-tour",
            "-p",
            "maquette-standard",
        ])
        .current_dir(source)
        .env("CARGO_TARGET_DIR", folder.join("target"))
        .env("CARGO_PROFILE_DEV_DEBUG", "0")
        .env("CARGO_INCREMENTAL", "0")
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    folder.join("target/debug")
}

fn library(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}"))
}

/// A library as Cargo has built it today, for these tests.
fn todays_library(name: &str) -> PathBuf {
    library(std::env::current_exe().unwrap().parent().unwrap(), name)
}

fn loaded(library: PathBuf) -> Registry {
    let mut registry = Registry::new();
    assert_eq!(registry.load([library]), []);
    registry
}

#[track_caller]
fn assert_recorded(results: &[String]) {
    let recorded = read("tests/v1/results.txt");
    for (index, (result, recorded)) in results.iter().zip(recorded.lines()).enumerate() {
        assert_eq!(result, recorded, "line {} of results.txt", index + 1);
    }
    assert_eq!(results.len(), recorded.lines().count());
}

#[test]
fn the_tour_gives_the_recorded_results_when_it_is_built_today() {
    let registry = Registry::new()
        .with(&[&v1_plugins::MODULE, &v1_plugins::base::MODULE])
        .unwrap();
    assert_recorded(&v1_tour::run(
        &registry,
        tempfile::tempdir().unwrap().path(),
    ));
}

#[test]
fn libraries_of_the_first_release_give_the_recorded_results_in_todays_host() {
    let Some(build) = &*BUILD else { return };
    let registry = loaded(library(build, "v1_plugins"));
    assert_recorded(&v1_tour::run(
        &registry,
        tempfile::tempdir().unwrap().path(),
    ));
}

#[test]
fn the_standard_plugins_of_the_first_release_render_the_same_showcase() {
    let Some(build) = &*BUILD else { return };
    let picture = |registry| {
        let scene = Document::open(in_repository("res/scenes/showcase.ron"), registry)
            .unwrap()
            .evaluate();
        assert_eq!(scene.diagnostics(), []);
        let picture = render(&scene, &RenderOptions::default().size(64, 36).samples(2)).unwrap();
        picture.image().bytes().clone()
    };
    let linked = Registry::new().with(maquette_standard::MODULES).unwrap();
    assert_eq!(
        picture(loaded(library(build, "maquette_standard"))),
        picture(linked)
    );
}

/// What the host of the first release prints, and whether it loaded all of the library.
fn run_first_host(build: &Path, library: &Path) -> std::process::Output {
    let folder = tempfile::tempdir().unwrap();
    Command::new(build.join("v1-tour"))
        .arg(folder.path())
        .arg(library)
        .output()
        .unwrap()
}

#[test]
fn todays_libraries_give_the_recorded_results_in_the_host_of_the_first_release() {
    let Some(build) = &*BUILD else { return };
    let output = run_first_host(build, &todays_library("v1_plugins"));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    let results: Vec<String> = String::from_utf8_lossy(&output.stdout)
        .lines()
        .map(String::from)
        .collect();
    assert_recorded(&results);
}

#[test]
fn todays_standard_plugins_load_in_the_host_of_the_first_release() {
    let Some(build) = &*BUILD else { return };
    let output = run_first_host(build, &todays_library("maquette_standard"));
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    crate::assert_contains(
        String::from_utf8_lossy(&output.stdout),
        "generator org.maquette.cube",
    );
}
