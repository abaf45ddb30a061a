//! `maquette convert`: opens a file and saves it in another format.

use std::path::PathBuf;

use crate::{Environment, Failure};

/// Converts a file to the format that the output's extension names.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file to read.
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The file to write.
    #[arg(value_name = "OUT")]
    output: PathBuf,
    /// The frame to convert; the scene's current time by default.
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    frame: Option<i64>,
}

impl Args {
    pub(crate) fn execute(self, environment: &Environment) -> Result<(), Failure> {
        let mut doc = environment.open(&self.input, self.frame)?;
        environment.save(&mut doc, &self.output)
    }
}
