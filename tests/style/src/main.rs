//! Checks the habits of CONTRIBUTING.md that clippy has no lint for, in the folders that it is given.

use std::{path::PathBuf, process::ExitCode};

fn main() -> ExitCode {
    let mut faults = Vec::new();
    for folder in std::env::args_os().skip(1).map(PathBuf::from) {
        faults.extend(maquette_style::habits::check_folder(&folder));
    }
    for fault in &faults {
        println!("{fault}");
    }
    if faults.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}
