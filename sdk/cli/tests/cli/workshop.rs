//! Building plugin libraries outside the workspace, as their authors do.

use std::{
    env::consts::{DLL_PREFIX, DLL_SUFFIX},
    path::{Path, PathBuf},
    process::Command,
};

use crate::Desk;

pub(crate) const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

/// One folder for all of these builds, so that the SDK is compiled once.
fn target() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("workshop")
}

pub(crate) fn library_name(name: &str) -> String {
    format!("{DLL_PREFIX}{name}{DLL_SUFFIX}")
}

impl Desk {
    /// Writes a crate with `maquette new`, pinned to the versions that the workspace uses.
    pub(crate) fn new_crate(&self, kind: &str, name: &str) {
        let run = self.run_args(&["new", kind, name, "--sdk-path", ROOT]);
        assert_eq!(run.status, 0, "{}", run.stderr);
        std::fs::copy(
            format!("{ROOT}/Cargo.lock"),
            self.path(name).join("Cargo.lock"),
        )
        .unwrap();
    }

    /// Runs Cargo in a crate, and returns what it printed.
    pub(crate) fn cargo(&self, name: &str, args: &[&str]) -> String {
        let output = Command::new(env!("CARGO"))
            .args(args)
            .current_dir(self.path(name))
            .envs([("CARGO_PROFILE_DEV_DEBUG", "0"), ("CARGO_INCREMENTAL", "0")])
            .env("CARGO_TARGET_DIR", target())
            .output()
            .unwrap();
        let text = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
        assert!(output.status.success(), "{text}");
        assert!(!text.contains("warning"), "{text}");
        text
    }

    /// Builds a crate and puts its library in the folder `plugins`.
    pub(crate) fn install(&self, name: &str) -> PathBuf {
        self.cargo(name, &["build"]);
        let installed = self.path("plugins").join(library_name(name));
        std::fs::create_dir_all(self.path("plugins")).unwrap();
        let built = target().join("debug").join(library_name(name));
        std::fs::write(&installed, std::fs::read(built).unwrap()).unwrap();
        installed
    }

    /// Builds `source` as the crate `name`, and installs it.
    pub(crate) fn install_source(&self, name: &str, source: &str) -> PathBuf {
        if !self.path(name).exists() {
            self.new_crate("generator", name);
        }
        self.write(&format!("{name}/src/lib.rs"), source);
        self.install(name)
    }

    /// Builds the C example, with `from` in its source replaced by `to`, and installs it.
    #[cfg(unix)]
    pub(crate) fn install_star(&self, name: &str, from: &str, to: &str) -> PathBuf {
        let source =
            std::fs::read_to_string(format!("{ROOT}/examples/c-generator/star.c")).unwrap();
        assert!(source.contains(from), "star.c lacks `{from}`");
        self.write("star.c", &source.replace(from, to));
        self.install_c(
            name,
            &self.path("star.c"),
            &format!("{ROOT}/sdk/plugin/include"),
        )
    }

    /// Builds a C file with the header in the folder `include`, and installs it.
    #[cfg(unix)]
    pub(crate) fn install_c(&self, name: &str, source: &Path, include: &str) -> PathBuf {
        let library = self.path("plugins").join(library_name(name));
        let mut cc = Command::new("cc");
        std::fs::create_dir_all(self.path("plugins")).unwrap();
        cc.args([
            "-std=c99", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-I", include,
        ]);
        cc.arg(source).arg("-o").arg(&library).arg("-lm");
        let status = cc.status().unwrap();
        assert!(status.success(), "cc: {status}");
        library
    }
}
