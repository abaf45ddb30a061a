use std::path::PathBuf;

use crate::{Environment, Failure, report};

/// Copies a scene and its assets to a folder that can go to another machine.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A scene, or any other file that can be read.
    file: PathBuf,
    /// A new or empty folder.
    dir: PathBuf,
}

impl Args {
    pub(crate) fn execute(self, environment: &Environment) -> Result<(), Failure> {
        let mut doc = environment.open(&self.file, None)?;
        report::print(&doc.take_warnings());
        let packed = doc.pack(&self.dir)?;
        packed
            .missing
            .iter()
            .for_each(|asset| eprintln!("warning: missing asset: {}", asset.display()));
        let written =
            std::iter::once(&packed.scene).chain(packed.copied.iter().map(|(_, copy)| copy));
        report::output(&Vec::from_iter(written.map(|file| file.display().to_string())).join("\n"))
    }
}
