//! `maquette pack`: gathers a scene and its assets in one folder, and lists what it wrote.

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
        let packed = doc.pack_with(&self.dir, &environment.writer)?;
        for asset in &packed.missing {
            report::warn(format_args!("missing asset: {}", asset.display()));
        }
        for (file, model) in &packed.unreached {
            report::warn(format_args!(
                "the pack does not use its copy of {}, because {} names that file by an absolute \
                 path or through a link; make the path relative, and pack again",
                file.display(),
                model.display()
            ));
        }
        let mut written = vec![packed.scene.display().to_string()];
        for (_, copy) in &packed.copied {
            written.push(copy.display().to_string());
        }
        report::output(&written.join("\n"))
    }
}
