//! Loads the libraries that it is given, and prints the results of the tour.

use std::{path::PathBuf, process::ExitCode};

use maquette_host::Registry;

fn main() -> ExitCode {
    let mut arguments = std::env::args_os().skip(1).map(PathBuf::from);
    let Some(folder) = arguments.next() else {
        eprintln!("usage: v1-tour EMPTY_FOLDER LIBRARY...");
        return ExitCode::FAILURE;
    };
    let mut registry = Registry::new();
    let errors = registry.load(arguments);
    for error in &errors {
        eprintln!("{error}");
    }
    for line in v1_tour::run(&registry, &folder) {
        println!("{line}");
    }
    if errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
