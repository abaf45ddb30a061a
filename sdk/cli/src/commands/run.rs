//! `maquette run`: runs a command plugin in one transaction, and saves the result.

use std::path::PathBuf;

use maquette_host::{Error, Result};

use crate::{
    Environment, Failure,
    environment::{Assignment, arguments, assignment},
    report,
};

/// Runs a command plugin on a file.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The command's id, as `maquette plugins` lists it.
    #[arg(value_name = "COMMAND_ID")]
    command: String,
    /// The file to read.
    file: PathBuf,
    /// The file to write.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Selects a node first. Repeat it to select several.
    #[arg(long, value_name = "NAME")]
    select: Vec<String>,
    /// Sets one of the command's parameters.
    #[arg(long, value_name = "KEY=VALUE", value_parser = assignment)]
    arg: Vec<Assignment>,
}

impl Args {
    pub(crate) fn execute(self, environment: &Environment) -> Result<(), Failure> {
        let params = &environment.registry.plugin(&self.command)?.info().params;
        let mut doc = environment.open(&self.file, None)?;
        let args = arguments(&doc, params, "--arg", &self.arg)?;
        let result = doc.transact("Run", |tx| {
            if !self.select.is_empty() {
                let nodes = self.select.iter().map(|name| Ok(tx.find(name)?.id()));
                tx.select(nodes.collect::<Result<Vec<_>, Error>>()?)?;
            }
            tx.run(maquette::NodeSpec::new(&self.command).set_all(args))
        });
        if let Err(error) = result {
            report::print(&doc.take_warnings());
            return Err(error.into());
        }
        if let Some(dialog) = doc.take_dialogs().first() {
            return Err(format!(
                "{} opens the dialog `{}`, which needs a graphical host",
                self.command, dialog.type_id
            )
            .into());
        }
        environment.save(&mut doc, &self.output)
    }
}
