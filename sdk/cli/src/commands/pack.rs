//! `maquette pack`: gathers a scene and its assets in one folder, and lists what it wrote.

use std::path::PathBuf;

use maquette_host::{Diagnostic, Severity};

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
        let mut warnings = Vec::new();
        for asset in &packed.missing {
            let message = format!("missing asset: {}", asset.display());
            warnings.push(Diagnostic::new(Severity::Warning, message));
        }
        for (file, model) in &packed.unreached {
            let message = format!(
                "{}: the pack does not use its copy of this file, because {} names it by an \
                 absolute path or through a link; make the path relative, and pack again",
                file.display(),
                model.display()
            );
            warnings.push(Diagnostic::new(Severity::Warning, message));
        }
        report::print(&warnings);
        let mut written = vec![packed.scene.display().to_string()];
        for (_, copy) in &packed.copied {
            written.push(copy.display().to_string());
        }
        report::output(&written.join("\n"))
    }
}
