//! The flags that every command takes, and opening and saving as they ask.

use std::{
    fmt,
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use maquette::{Description, Limits, PluginKind, Value, math::BaseTime};
use maquette_host::{Document, Error, FileWriter, OpenOptions, Registry, Transaction, parse_value};

use crate::{
    interrupt,
    report::{self, Failure},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct GlobalArgs {
    /// Loads a plugin library, or those in a folder. Repeat it for several.
    #[arg(long, global = true, value_name = "FILE_OR_DIR")]
    plugins: Vec<PathBuf>,
    /// Changes a parameter after opening, such as 'Cube.size.y=2'. Angles are degrees.
    #[arg(long, global = true, value_name = "NODE.PARAM=VALUE", value_parser = assignment)]
    set: Vec<Assignment>,
    /// Sets an option of the input's format, such as weld=false. `maquette plugins ID` lists them.
    #[arg(long, global = true, value_name = "KEY=VALUE", value_parser = assignment)]
    import: Vec<Assignment>,
    /// Sets an option of the output's format, such as texture_size=2048.
    #[arg(long, global = true, value_name = "KEY=VALUE", value_parser = assignment)]
    export: Vec<Assignment>,
    /// Overwrites even a file that the run has read, such as a texture of the scene.
    #[arg(long, global = true)]
    pub force: bool,
    /// Prints every warning and error. Otherwise only the first few of each kind are printed.
    #[arg(long, global = true)]
    all_warnings: bool,
    /// The number of threads; all cores by default.
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The language of plugins' labels, such as `de`. What is not translated stays English.
    #[arg(long, global = true, value_name = "CODE")]
    pub lang: Option<String>,
    /// Changes a limit: faces, instances, nodes, image_side, file_bytes or nesting.
    #[arg(long, global = true, value_name = "NAME=N", value_parser = assignment)]
    max: Vec<Assignment>,
}

/// The value of a flag that has the form `NAME=VALUE`.
#[derive(Clone)]
pub(crate) struct Assignment {
    pub name: String,
    pub value: String,
}

impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}={}", self.name, self.value)
    }
}

pub(crate) fn assignment(text: &str) -> Result<Assignment, &'static str> {
    let (name, value) = text
        .split_once('=')
        .ok_or("expected a name, `=` and a value")?;
    Ok(Assignment {
        name: name.trim().into(),
        value: value.into(),
    })
}

/// A flag that was given, to be passed on to another run of the program.
pub(crate) struct Flag {
    pub name: &'static str,
    pub value: String,
}

impl Flag {
    pub(crate) fn new(name: &'static str, value: impl ToString) -> Self {
        Self {
            name,
            value: value.to_string(),
        }
    }
}

impl GlobalArgs {
    /// Checks the flags, and applies those that concern the whole process.
    pub(crate) fn apply(
        &self,
        opens_a_file: bool,
        exports: bool,
        overwrites: bool,
    ) -> Result<(), Failure> {
        let misplaced = |flag, what| {
            Err(Failure::Usage(format!(
                "--{flag} needs a command that {what}"
            )))
        };
        if !opens_a_file && !self.set.is_empty() {
            return misplaced("set", "opens a file");
        }
        if !opens_a_file && !self.import.is_empty() {
            return misplaced("import", "opens a file");
        }
        if !exports && !self.export.is_empty() {
            return misplaced("export", "writes a model");
        }
        if !overwrites && self.force {
            return misplaced("force", "can overwrite a file");
        }
        if let Some(path) = self.plugins.iter().find(|path| !path.exists()) {
            return Err(format!(
                "--plugins {}: there is no such file or folder",
                path.display()
            )
            .into());
        }
        if self.all_warnings {
            report::stop_grouping();
        }
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.get())
                .build_global()?;
        }
        Ok(())
    }

    /// The flags that change what a file opens as, each with its value.
    pub(crate) fn given(&self) -> Vec<Flag> {
        let mut flags = Vec::new();
        flags.extend(self.set.iter().map(|value| Flag::new("set", value)));
        flags.extend(self.import.iter().map(|value| Flag::new("import", value)));
        flags.extend(self.max.iter().map(|value| Flag::new("max", value)));
        flags
    }

    pub(crate) fn given_plugins(&self) -> &[PathBuf] {
        &self.plugins
    }

    /// Where to look for libraries. Of two with one id, the first found is used.
    pub(crate) fn plugin_paths(&self) -> Vec<PathBuf> {
        [self.plugins.clone(), Registry::search_path()].concat()
    }

    /// The writer of every output, as `--force` asks.
    pub(crate) fn writer(&self) -> FileWriter {
        interrupt::writer().force(self.force)
    }

    /// `defaults` as `--max` changes them.
    pub(crate) fn limits(&self, defaults: Limits) -> Result<Limits, Failure> {
        changed(defaults, &self.max).map_err(|cause| Failure::Usage(format!("--max: {cause}")))
    }
}

/// The plugins, and the flags that apply whenever a file is opened or saved.
pub(crate) struct Environment {
    pub registry: Registry,
    pub writer: FileWriter,
    limits: Limits,
    settings: Vec<Assignment>,
    import: Vec<Assignment>,
    export: Vec<Assignment>,
}

impl Environment {
    /// Starts the standard plugins and loads the others.
    pub(crate) fn new(args: &GlobalArgs) -> Result<Self, Failure> {
        let limits = args.limits(Limits::default())?;
        let mut registry = Registry::new().with(maquette_standard::MODULES)?;
        for error in registry.load(args.plugin_paths()) {
            report::warn(error);
        }
        Ok(Self {
            registry,
            writer: args.writer(),
            limits,
            settings: args.set.clone(),
            import: args.import.clone(),
            export: args.export.clone(),
        })
    }

    /// Opens a file, goes to `frame`, and applies `--set`.
    pub(crate) fn open(&self, path: &Path, frame: Option<i64>) -> Result<Document, Failure> {
        let args = self.format_args(path, PluginKind::Importer, "--import", &self.import)?;
        let mut options = OpenOptions::default().limits(self.limits);
        for (name, value) in args {
            options = options.arg(name, value);
        }
        let mut doc = Document::open_with(path, self.registry.clone(), &options)?;
        doc.transact("Command line", |tx| {
            if let Some(frame) = frame {
                tx.set_time(BaseTime::from_frame(frame, tx.frame_rate())?);
            }
            for Assignment { name, value } in &self.settings {
                set(tx, name, value)
                    .map_err(|cause| Error::new(cause.kind(), format!("--set {name}: {cause}")))?;
            }
            Ok(())
        })?;
        Ok(doc)
    }

    /// Saves, and prints what went wrong on the way. Only a scene file can hold a node in error.
    pub(crate) fn save(&self, doc: &mut Document, path: &Path) -> Result<(), Failure> {
        let args = self.format_args(path, PluginKind::Exporter, "--export", &self.export)?;
        if is_scene(path) {
            report::print(&doc.take_warnings());
        } else {
            report::evaluate(doc)?;
        }
        let saved = doc.save_with(path, &args, &self.writer);
        report::print(&saved.map_err(report::unwritten)?);
        Ok(())
    }

    /// The options that `flag` gives to the importer or the exporter of a file.
    fn format_args<'a>(
        &self,
        path: &Path,
        kind: PluginKind,
        flag: &str,
        given: &'a [Assignment],
    ) -> Result<Vec<(&'a str, Value)>, Failure> {
        if given.is_empty() {
            return Ok(Vec::new());
        }
        if is_scene(path) {
            return Err(Failure::Usage(format!(
                "{flag}: a scene file has no options"
            )));
        }
        let params = &self.registry.format_for(path, kind)?.info().params;
        let empty = Document::new(self.registry.clone());
        Ok(arguments(&empty, params, flag, given)?)
    }
}

/// The values that `KEY=VALUE` flags give to a plugin's parameters.
pub(crate) fn arguments<'a>(
    doc: &Document,
    params: &Description,
    flag: &str,
    given: &'a [Assignment],
) -> maquette::Result<Vec<(&'a str, Value)>> {
    let mut values = Vec::new();
    for Assignment { name, value } in given {
        let parsed = params
            .at(name)
            .and_then(|param| Ok(parse_value(doc, &param, value)?));
        let parsed = parsed.map_err(|cause| cause.context(format_args!("{flag} {name}")))?;
        values.push((name.as_str(), parsed));
    }
    Ok(values)
}

fn changed(limits: Limits, changes: &[Assignment]) -> maquette::Result<Limits> {
    use maquette::{__private::unknown, ToValue};
    let mut limits: maquette::Map = limits.to_value().to()?;
    for Assignment { name, value } in changes {
        if limits.get(name).is_none() {
            return Err(unknown("limit", name, limits.iter().map(|(name, _)| name)));
        }
        limits.insert(name, value.trim().parse::<u64>()?.to_value());
    }
    limits.to_value().to()
}

/// Applies one `--set`, whose `target` is `NODE.PARAM`.
fn set(tx: &mut Transaction, target: &str, text: &str) -> maquette_host::Result<()> {
    // Names and paths may both hold dots. The longest name that a node has wins.
    let splits = || {
        target
            .rmatch_indices('.')
            .map(|(at, _)| (&target[..at], &target[at + 1..]))
    };
    let found = splits()
        .find(|(name, _)| tx.find(name).is_ok())
        .or(splits().next_back());
    let Some((name, path)) = found else {
        return Err(Error::new(
            maquette_host::ErrorKind::Value,
            "expected NODE.PARAM before `=`",
        ));
    };
    let node = tx.find(name)?;
    let id = node.id();
    let value = parse_value(tx, &node.describe(path)?, text)?;
    tx.set(id, path, &value)?;
    let node = tx.node(id)?;
    let time = tx.time();
    if node.get_at::<maquette::Value>(path, time)? != node.get(path)? {
        report::warn(format_args!(
            "--set {target}: a track animates this, and overrides the value"
        ));
    }
    Ok(())
}

pub(crate) fn is_scene(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}
