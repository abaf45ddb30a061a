//! The flags that every command takes, and opening and saving as they ask.

use std::{num::NonZeroUsize, path::Path, sync::Arc};

use maquette::{Limits, math::BaseTime};
use maquette_host::{Document, Error, Registry, Transaction, parse_value};

use crate::report::{self, Failure};

#[derive(clap::Args)]
#[command(next_help_heading = "Global options")]
pub(crate) struct GlobalArgs {
    /// Changes a parameter after opening, such as 'Cube.size.y=2'. Angles are degrees.
    #[arg(long, global = true, value_name = "NODE.PARAM=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// The number of threads; all cores by default.
    #[arg(long, global = true, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Changes a limit: faces, instances, nodes, image_side, file_bytes or nesting.
    #[arg(long, global = true, value_name = "NAME=N", value_parser = assignment)]
    max: Vec<(String, String)>,
}

pub(crate) fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected a name, `=` and a value")?;
    Ok((name.trim().into(), value.into()))
}

pub(crate) struct Environment {
    pub registry: Arc<Registry>,
    limits: Limits,
    settings: Vec<(String, String)>,
}

impl Environment {
    pub(crate) fn new(args: GlobalArgs) -> Result<Self, Failure> {
        if let Some(threads) = args.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global()?;
        }
        let limits =
            limits(&args.max).map_err(|cause| Failure::Usage(format!("--max: {cause}")))?;
        let registry = Arc::new(Registry::new().with(maquette_standard::MODULES)?);
        Ok(Self { registry, limits, settings: args.set })
    }

    /// Opens a file, goes to `frame`, and applies `--set`.
    pub(crate) fn open(&self, path: &Path, frame: Option<i64>) -> Result<Document, Failure> {
        let mut doc = Document::open_with_limits(path, self.registry.clone(), self.limits)?;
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

    /// For the commands that open no file.
    pub(crate) fn refuse_set(&self) -> Result<(), Failure> {
        match self.settings.is_empty() {
            true => Ok(()),
            false => Err(Failure::Usage("--set needs a command that opens a file".into())),
        }
    }
}

fn limits(changes: &[(String, String)]) -> maquette::Result<Limits> {
    use maquette::{__private::unknown, ToValue};
    let mut limits: maquette::Map = Limits::default().to_value().to()?;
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
    let splits = || target.rmatch_indices('.').map(|(at, _)| (&target[..at], &target[at + 1..]));
    let found = splits().find(|(name, _)| tx.find(name).is_ok()).or(splits().next_back());
    let usage = || Error::new(maquette_host::ErrorKind::Value, "expected NODE.PARAM before `=`");
    let (name, path) = found.ok_or_else(usage)?;
    let node = tx.find(name)?;
    let (id, value) = (node.id(), parse_value(tx, &node.describe(path)?, text)?);
    tx.set(id, path, value)
}

/// Saves, and prints what went wrong on the way. Only a scene file can hold a node in error.
pub(crate) fn save(doc: &mut Document, path: &Path) -> Result<(), Failure> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) {
        report::print(&doc.take_warnings());
    } else {
        report::evaluate(doc)?;
    }
    report::print(&doc.save(path)?);
    Ok(())
}
