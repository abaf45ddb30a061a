//! The program, run as a user runs it.

#[macro_use]
mod assertions;

mod baking;
mod check;
mod commands;
mod corpus;
mod farm;
mod faults;
mod hosting;
mod libraries;
mod manual;
mod new;
mod port;
mod promises;
mod reload;
mod sequences;
mod warnings;
mod workshop;
mod writing;

use std::{path::PathBuf, process::Command};

/// An empty folder to run the program in.
struct Desk(tempfile::TempDir);

/// What one run of the program gave.
struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Writes a scene file whose first node is on line 2.
    fn scene(&self, name: &str, nodes: &str) {
        self.write(name, &format!("Scene(version: 1, nodes: [\n{nodes}\n])"));
    }

    /// The program, with this folder as its home, so that it finds none of the user's plugins.
    fn command<'a>(&self, args: impl IntoIterator<Item = &'a str>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_maquette"));
        command
            .args(args)
            .current_dir(self.0.path())
            .env("HOME", self.0.path());
        command
            .env_remove("XDG_DATA_HOME")
            .env_remove("MAQUETTE_PLUGIN_PATH");
        command
    }

    fn run_args(&self, args: &[&str]) -> Run {
        let output = self.command(args.iter().copied()).output().unwrap();
        Run {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// Runs a command line whose arguments are separated by single spaces.
    fn run(&self, line: &str) -> Run {
        self.run_args(&line.split(' ').collect::<Vec<_>>())
    }

    /// Checks that a command line succeeds, and returns its stdout.
    #[track_caller]
    fn ok(&self, line: &str) -> String {
        let run = self.run(line);
        assert_eq!(run.status, 0, "{}", run.stderr);
        run.stdout
    }

    #[track_caller]
    fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.ok(line)).unwrap()
    }

    /// Checks that a command line exits with `status`, and that its stderr contains `message`.
    #[track_caller]
    fn fails(&self, line: &str, status: i32, message: &str) {
        let run = self.run(line);
        assert_eq!(run.status, status, "{}", run.stderr);
        assert_contains!(run.stderr, message);
    }
}
