//! Compares what the crates and the program offer with the lists in `released` and `unreleased`.
//!
//! A line may never leave `released`. `--add` records in `unreleased` what is new since then, which
//! may still change, and `--release` moves that to `released`.

mod items;
mod macros;
mod program;
mod versions;

use std::{
    collections::BTreeSet,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

use program::Program;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Lines = BTreeSet<String>;

/// All that is offered of one sort, such as the program's flags or the items of one library.
struct Listing {
    /// The name of its files in `released` and `unreleased`.
    name: String,
    lines: Lines,
}

impl Listing {
    fn new(name: &str, lines: Lines) -> Self {
        Self {
            name: name.into(),
            lines,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Check,
    Add,
    Release,
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn cargo(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(args).current_dir(root());
    command
}

/// What a command prints. If it fails, what it wrote to standard error is the error.
fn output(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// One file of lines. An empty list has no file.
struct Record(PathBuf);

impl Record {
    fn new(folder: &str, name: &str) -> Self {
        Self(root().join(format!("tests/api/{folder}/{name}.txt")))
    }

    fn read(&self) -> Lines {
        fs::read_to_string(&self.0)
            .unwrap_or_default()
            .lines()
            .map(String::from)
            .collect()
    }

    fn write(&self, lines: &Lines) -> Result<()> {
        if !lines.is_empty() {
            fs::create_dir_all(self.0.parent().ok_or("a record has no folder")?)?;
            let text: String = lines.iter().map(|line| format!("{line}\n")).collect();
            fs::write(&self.0, text)?;
        } else if self.0.exists() {
            fs::remove_file(&self.0)?;
        }
        Ok(())
    }
}

/// Returns whether `now` has every released line and, when only checking, whether the rest is recorded.
fn compare(name: &str, now: &Lines, mode: Mode) -> Result<bool> {
    let released = Record::new("released", name);
    let unreleased = Record::new("unreleased", name);
    let promised = released.read();
    for line in promised.difference(now) {
        eprintln!("{name}: released, and now gone or changed: {line}");
    }
    let added: Lines = now.difference(&promised).cloned().collect();
    match mode {
        Mode::Check => {
            let recorded = unreleased.read();
            for line in added.symmetric_difference(&recorded) {
                eprintln!("{name}: not released, and to be recorded with --add: {line}");
            }
            if added != recorded {
                return Ok(false);
            }
        }
        Mode::Add => unreleased.write(&added)?,
        Mode::Release => {
            released.write(&promised.union(&added).cloned().collect())?;
            unreleased.write(&Lines::new())?;
        }
    }
    Ok(promised.is_subset(now))
}

fn main() -> Result<ExitCode> {
    let mode = match std::env::args().nth(1).as_deref() {
        None => Mode::Check,
        Some("--add") => Mode::Add,
        Some("--release") => Mode::Release,
        Some(other) => return Err(format!("expected `--add` or `--release`, not `{other}`").into()),
    };
    let program = Program::build()?;
    let mut lists = vec![
        Listing::new("flags", program.flags()?),
        Listing::new("parameters", program.parameters()?),
        Listing::new("exit-statuses", program.exit_statuses()?),
        Listing::new("json-keys", program.json_keys()?),
        Listing::new("macro-keys", macros::keys()?),
    ];
    lists.extend(items::of_libraries()?);

    let mut holds = versions::are_exact()?;
    for list in &lists {
        holds &= compare(&list.name, &list.lines, mode)?;
    }
    Ok(if holds {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    })
}
