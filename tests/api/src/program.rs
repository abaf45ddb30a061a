//! What the `maquette` program offers to scripts: flags, parameters, exit statuses and JSON.

use std::{
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{Command, Stdio},
};

use serde_json::Value as Json;

use crate::{Lines, Result, cargo, output, root};

/// A scene with a node of each branch, a warning and an error.
const FAULTY_SCENE: &str = r#"Scene(version: 1, nodes: [
    Object(id: 1, type: "org.maquette.cube"),
    Tag(parent: 1, type: "org.maquette.smoothing"),
    Object(type: "org.example.not-installed"),
])"#;

/// The built program, and a folder of scenes to run it in.
pub(crate) struct Program {
    path: PathBuf,
    folder: tempfile::TempDir,
}

impl Program {
    pub(crate) fn build() -> Result<Self> {
        // This is the build that the tests have already made.
        output(&mut cargo(&["test", "--workspace", "--no-run", "--locked"]))?;
        let path = std::env::current_exe()?.with_file_name("maquette");
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("faulty.ron"), FAULTY_SCENE)?;
        std::fs::copy(
            root().join("tests/v1/saved/plugins.ron"),
            folder.path().join("plugins.ron"),
        )?;
        std::fs::write(
            folder.path().join("empty.ron"),
            "Scene(version: 1, nodes: [])",
        )?;
        Ok(Self { path, folder })
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(&self.path);
        command
            .args(line.split(' '))
            .current_dir(self.folder.path());
        // The user's own plugins are no part of the record.
        command.env("HOME", self.folder.path());
        command
            .env_remove("XDG_DATA_HOME")
            .env_remove("MAQUETTE_PLUGIN_PATH");
        command
    }

    fn run(&self, line: &str) -> Result<String> {
        output(&mut self.command(line))
    }

    /// Each command with each of its flags.
    pub(crate) fn flags(&self) -> Result<Lines> {
        let help = self.run("--help")?;
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let commands = listed.map_while(|line| line.split_whitespace().next());
        let mut flags = Lines::new();
        for command in commands.filter(|&command| command != "help") {
            for line in self.run(&format!("{command} -h"))?.lines().map(str::trim) {
                if line.starts_with(['-', '<', '[']) {
                    // Two spaces part a flag from its help text.
                    let flag = line.split("  ").next().unwrap_or(line);
                    flags.insert(format!("{command} {flag}"));
                }
            }
        }
        Ok(flags)
    }

    /// Each plugin with the type of each of its parameters. A range may grow, but each choice must stay.
    pub(crate) fn parameters(&self) -> Result<Lines> {
        let reference = self.run("plugins --markdown")?;
        let mut lines = Lines::new();
        let mut plugin = "";
        for line in reference.lines() {
            if line.starts_with("`org.") {
                plugin = line.split('`').nth(1).unwrap_or(line);
                lines.insert(plugin.into());
            }
            // A row of a table of parameters has the name, the type with its range, and last the help.
            let cells: Vec<&str> = line.split(" | ").collect();
            if let [name, kind, .., help] = cells[..]
                && name.starts_with("| `")
            {
                let name = name.trim_matches(['|', ' ', '`']);
                let kind = kind.split(',').next().unwrap_or(kind);
                lines.insert(format!("{plugin} {name}: {kind}"));
                let choices = help
                    .split("<br>`")
                    .skip(1)
                    .filter_map(|rest| rest.split('`').next());
                lines.extend(choices.map(|choice| format!("{plugin} {name}: {choice}")));
            }
        }
        Ok(lines)
    }

    /// The exit status of each way in which a run can end.
    pub(crate) fn exit_statuses(&self) -> Result<Lines> {
        let runs = [
            "--help",
            "--version",
            "info empty.ron",
            "info faulty.ron",
            "info missing.ron",
            "info empty.ron --no-such-flag",
            "info empty.ron --max no_such_limit=1",
            "no-such-command",
            "plugins org.example.missing",
            "plugins --plugins empty.ron",
            "plugins --set Cube.size=1",
            "convert empty.ron out.ron",
            "convert empty.ron out.unknown",
            "render faulty.ron -o out.png --size 4x4",
            "check empty.ron",
        ];
        let mut lines = Lines::new();
        for line in runs {
            let status = self.command(line).output()?.status.code();
            lines.insert(format!("{line}: {}", status.ok_or("it was killed")?));
        }
        lines.insert(format!(
            "an interrupted render: {}",
            self.interrupted_status()?
        ));
        Ok(lines)
    }

    fn interrupted_status(&self) -> Result<i32> {
        let mut render = self.command("render empty.ron -o f.png --frames 1-1000000 --size 4x4");
        let mut child = render
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        // Once it has named a file that it wrote, it is ready for an interrupt.
        let mut written = BufReader::new(child.stdout.take().ok_or("it has no output")?);
        written.read_line(&mut String::new())?;
        output(Command::new("kill").args(["-INT", &child.id().to_string()]))?;
        Ok(child.wait()?.code().ok_or("it was killed")?)
    }

    /// Each key of the `--json` output, with the type of its value.
    pub(crate) fn json_keys(&self) -> Result<Lines> {
        let runs = [
            ("info", "info plugins.ron --json"),
            ("info", "info faulty.ron --json"),
            ("plugins", "plugins --json"),
            ("plugins ID", "plugins org.maquette.cube --json"),
        ];
        let mut lines = Lines::new();
        for (name, line) in runs {
            let json = serde_json::from_slice(&self.command(line).output()?.stdout)?;
            add_keys(&format!("{name} "), &json, &mut lines);
        }
        Ok(lines)
    }
}

/// Adds a line for `json`, which is at `path`, and for each value inside it.
fn add_keys(path: &str, json: &Json, lines: &mut Lines) {
    // What is inside these is a plugin's own, and the list of parameters has it.
    let is_data = path == "info .nodes[].params" || path.ends_with(".default");
    let kind = match json {
        _ if is_data => "any",
        Json::Null => "null",
        Json::Bool(_) => "bool",
        Json::Number(_) => "number",
        Json::String(_) => "string",
        Json::Array(items) => {
            for item in items {
                add_keys(&format!("{path}[]"), item, lines);
            }
            "array"
        }
        Json::Object(map) => {
            for (key, item) in map {
                add_keys(&format!("{path}.{key}"), item, lines);
            }
            "object"
        }
    };
    lines.insert(format!("{}: {kind}", path.trim_end()));
}
