//! The program, run as a user runs it.

mod commands;
mod corpus;

use std::path::PathBuf;

use assert_cmd::cargo::cargo_bin_cmd;

/// An empty folder to run the program in.
struct Desk(tempfile::TempDir);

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

    fn scene(&self, name: &str, nodes: &str) {
        self.write(name, &format!("Scene(version: 1, nodes: [\n{nodes}\n])"));
    }

    fn run_args(&self, args: &[&str]) -> Run {
        let output =
            cargo_bin_cmd!("maquette").current_dir(self.0.path()).args(args).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().unwrap(), stdout, stderr }
    }

    fn run(&self, line: &str) -> Run {
        self.run_args(&Vec::from_iter(line.split(' ')))
    }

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

    #[track_caller]
    fn fails(&self, line: &str, status: i32, message: &str) {
        let run = self.run(line);
        assert!(
            run.status == status && run.stderr.contains(message),
            "{}: {}",
            run.status,
            run.stderr
        );
    }
}
