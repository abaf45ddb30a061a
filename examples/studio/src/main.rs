//! Opens Studio in a window.

use std::{error::Error, io::Write, path::PathBuf, process::ExitCode, time::Duration};

use clap::Parser;
use maquette_egui::{Files, Reloader};
use maquette_host::{Diagnostic, FileWriter, Severity, prelude::*};
use studio::Studio;

const AUTOSAVE_PERIOD: Duration = Duration::from_secs(30);

/// What shells report for a program that an interrupt ended: 128 + SIGINT.
const INTERRUPTED: i32 = 130;

/// An interactive host for Maquette scenes and plugins.
#[derive(Parser)]
#[command(version)]
struct Args {
    /// A scene, or a model in any format that can be read.
    file: Option<PathBuf>,
    /// Loads a plugin library, or those in a folder, and again whenever one is rebuilt.
    #[arg(long, value_name = "FILE_OR_DIR")]
    plugins: Vec<PathBuf>,
    /// The language of plugins' labels, such as `de`.
    #[arg(long, value_name = "CODE", default_value = "en")]
    lang: String,
}

struct Window(Studio);

impl eframe::App for Window {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.0.show(ui);
    }
}

/// A writer whose unfinished files are removed when Ctrl-C ends the program.
fn interruptible_writer() -> FileWriter {
    let writer = FileWriter::default();
    let stopped = writer.clone();
    // This declines if the caller ignores one of the signals, as `nohup` does, and that must stay so.
    let _ = ctrlc::try_set_handler(move || {
        stopped.stop();
        std::process::exit(INTERRUPTED);
    });
    writer
}

fn run(args: Args) -> Result<(), Box<dyn Error>> {
    let mut registry = studio::registry()?;
    let libraries = [args.plugins, Registry::search_path()].concat();
    let problems = registry.load(&libraries);
    let doc = match args.file {
        Some(file) => Document::open(file, registry)?,
        None => Document::new(registry),
    };
    let autosaves = dirs::data_local_dir()
        .unwrap_or_else(std::env::temp_dir)
        .join("maquette")
        .join("autosave");
    let viewport = egui::ViewportBuilder::default()
        .with_inner_size([1440.0, 900.0])
        .with_drag_and_drop(true);
    let options = eframe::NativeOptions {
        viewport,
        // The viewport needs a depth buffer, which egui alone does not.
        depth_buffer: 24,
        multisampling: 4,
        ..Default::default()
    };
    let create = |window: &eframe::CreationContext| {
        let files = Files::default()
            .with_writer(interruptible_writer())
            .with_autosave(autosaves, AUTOSAVE_PERIOD);
        let mut studio = Studio::new(doc, &window.egui_ctx, files, Reloader::new(&libraries));
        studio.editor.set_language(&args.lang);
        for problem in problems {
            studio
                .editor
                .report(Diagnostic::new(Severity::Error, problem));
        }
        Ok(Box::new(Window(studio)) as _)
    };
    Ok(eframe::run_native(
        "Maquette Studio",
        options,
        Box::new(create),
    )?)
}

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            // Unlike `eprintln!`, this does not panic if stderr is closed.
            let _ = writeln!(std::io::stderr(), "error: {error}");
            ExitCode::FAILURE
        }
    }
}
