//! The flags that every command takes, and opening and saving as they ask.

use std::{
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use maquette::{Description, Limits, PluginKind, Value, math::BaseTime};
use maquette_host::{Document, Error, OpenOptions, Registry, Transaction, parse_value};

use crate::report::{self, Failure};

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct GlobalArgs {
    /// Loads a plugin library, or those in a folder. Repeat it for several.
    #[arg(long, global = true, value_name = "FILE_OR_DIR")]
    plugins: Vec<PathBuf>,
    /// Changes a parameter after opening, such as 'Cube.size.y=2'. Angles are degrees.
    #[arg(long, global = true, value_name = "NODE.PARAM=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Sets an option of the input's format, such as weld=false. `maquette plugins ID` lists them.
    #[arg(long, global = true, value_name = "KEY=VALUE", value_parser = assignment)]
    import: Vec<(String, String)>,
    /// Sets an option of the output's format, such as texture_size=2048.
    #[arg(long, global = true, value_name = "KEY=VALUE", value_parser = assignment)]
    export: Vec<(String, String)>,
    /// The number of threads; all cores by default.
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// The language of plugins' labels, such as `de`. What is not translated stays English.
    #[arg(long, global = true, value_name = "CODE")]
    pub lang: Option<String>,
    /// Changes a limit: faces, instances, nodes, image_side, file_bytes or nesting.
    #[arg(long, global = true, value_name = "NAME=N", value_parser = assignment)]
    max: Vec<(String, String)>,
}

pub(crate) fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text
        .split_once('=')
        .ok_or("expected a name, `=` and a value")?;
    Ok((name.trim().into(), value.into()))
}

impl GlobalArgs {
    /// Checks the flags, and applies those that concern the whole process.
    pub(crate) fn apply(&self, opens_a_file: bool, exports: bool) -> Result<(), Failure> {
        let needs = [
            ("set", &self.set, opens_a_file, "opens a file"),
            ("import", &self.import, opens_a_file, "opens a file"),
            ("export", &self.export, exports, "writes a model"),
        ];
        if let Some((flag, .., what)) = needs
            .iter()
            .find(|(_, given, can, _)| !can && !given.is_empty())
        {
            return Err(Failure::Usage(format!(
                "--{flag} needs a command that {what}"
            )));
        }
        if let Some(path) = self.plugins.iter().find(|path| !path.exists()) {
            return Err(format!(
                "--plugins {}: there is no such file or folder",
                path.display()
            )
            .into());
        }
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads.get())
                .build_global()?;
        }
        Ok(())
    }

    /// The flags that change what a file opens as, each with its value.
    pub(crate) fn given(&self) -> impl Iterator<Item = (&'static str, String)> {
        let flags = [
            ("set", &self.set),
            ("import", &self.import),
            ("max", &self.max),
        ]
        .into_iter();
        flags.flat_map(|(flag, all)| {
            all.iter()
                .map(move |(name, value)| (flag, format!("{name}={value}")))
        })
    }

    pub(crate) fn given_plugins(&self) -> &[PathBuf] {
        &self.plugins
    }

    /// Where to look for libraries. Of two with one id, the first found is used.
    pub(crate) fn plugin_paths(&self) -> Vec<PathBuf> {
        [self.plugins.clone(), Registry::search_path()].concat()
    }

    /// `defaults` as `--max` changes them.
    pub(crate) fn limits(&self, defaults: Limits) -> Result<Limits, Failure> {
        changed(defaults, &self.max).map_err(|cause| Failure::Usage(format!("--max: {cause}")))
    }
}

pub(crate) struct Environment {
    pub registry: Registry,
    limits: Limits,
    settings: Vec<(String, String)>,
    import: Vec<(String, String)>,
    export: Vec<(String, String)>,
}

impl Environment {
    /// Starts the standard plugins and loads the others.
    pub(crate) fn new(args: &GlobalArgs) -> Result<Self, Failure> {
        let limits = args.limits(Limits::default())?;
        let mut registry = Registry::new().with(maquette_standard::MODULES)?;
        registry
            .load(args.plugin_paths())
            .iter()
            .for_each(|error| eprintln!("warning: {error}"));
        let [settings, import, export] = [&args.set, &args.import, &args.export].map(Vec::clone);
        Ok(Self {
            registry,
            limits,
            settings,
            import,
            export,
        })
    }

    /// Opens a file, goes to `frame`, and applies `--set`.
    pub(crate) fn open(&self, path: &Path, frame: Option<i64>) -> Result<Document, Failure> {
        let args = self.format_args(path, PluginKind::Importer, "--import", &self.import)?;
        let options = OpenOptions::default().limits(self.limits);
        let options = args
            .into_iter()
            .fold(options, |options, (path, value)| options.arg(path, value));
        let mut doc = Document::open_with(path, self.registry.clone(), &options)?;
        doc.transact("Command line", |tx| {
            if let Some(frame) = frame {
                tx.set_time(BaseTime::from_frame(frame, tx.frame_rate())?);
            }
            self.settings.iter().try_for_each(|(target, text)| {
                set(tx, target, text)
                    .map_err(|e| Error::new(e.kind(), format!("--set {target}: {e}")))
            })
        })?;
        Ok(doc)
    }

    /// Saves, and prints what went wrong on the way. Only a scene file can hold a node in error.
    pub(crate) fn save(&self, doc: &mut Document, path: &Path) -> Result<(), Failure> {
        let args = self.format_args(path, PluginKind::Exporter, "--export", &self.export)?;
        if is_scene(path) {
            report::print(&doc.take_warnings());
            report::print(&doc.save(path)?);
        } else {
            report::evaluate(doc)?;
            report::print(&doc.save_copy_with(path, &args)?);
        }
        Ok(())
    }

    fn format_args<'a>(
        &self,
        path: &Path,
        kind: PluginKind,
        flag: &str,
        given: &'a [(String, String)],
    ) -> Result<Vec<(&'a str, Value)>, Failure> {
        if given.is_empty() {
            return Ok(Vec::new());
        } else if is_scene(path) {
            return Err(Failure::Usage(format!(
                "{flag}: a scene file has no options"
            )));
        }
        let params = &self.registry.format_for(path, kind)?.info().params;
        Ok(arguments(
            &Document::new(self.registry.clone()),
            params,
            flag,
            given,
        )?)
    }
}

/// The values that `KEY=VALUE` flags give to a plugin's parameters.
pub(crate) fn arguments<'a>(
    doc: &Document,
    params: &Description,
    flag: &str,
    given: &'a [(String, String)],
) -> maquette::Result<Vec<(&'a str, Value)>> {
    let parse = |(path, text): &'a (String, String)| {
        let value = params
            .at(path)
            .and_then(|param| Ok(parse_value(doc, &param, text)?));
        Ok((
            path.as_str(),
            value.map_err(|cause| cause.context(format_args!("{flag} {path}")))?,
        ))
    };
    given.iter().map(parse).collect()
}

fn changed(limits: Limits, changes: &[(String, String)]) -> maquette::Result<Limits> {
    use maquette::{__private::unknown, ToValue};
    let mut limits: maquette::Map = limits.to_value().to()?;
    for (name, number) in changes {
        if limits.get(name).is_none() {
            return Err(unknown("limit", name, limits.iter().map(|(name, _)| name)));
        }
        limits.insert(name, number.trim().parse::<u64>()?.to_value());
    }
    limits.to_value().to()
}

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
    let usage = || {
        Error::new(
            maquette_host::ErrorKind::Value,
            "expected NODE.PARAM before `=`",
        )
    };
    let (name, path) = found.ok_or_else(usage)?;
    let node = tx.find(name)?;
    let (id, value) = (node.id(), parse_value(tx, &node.describe(path)?, text)?);
    tx.set(id, path, &value)?;
    let (node, time) = (tx.node(id)?, tx.time());
    if node.get_at::<maquette::Value>(path, time)? != node.get(path)? {
        eprintln!("warning: --set {target}: a track animates this, and overrides the value");
    }
    Ok(())
}

pub(crate) fn is_scene(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}
