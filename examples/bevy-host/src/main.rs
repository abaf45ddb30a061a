//! Shows a Maquette document in Bevy: it plays the animation, picks, edits with undo, and reloads plugins.
//!
//! `cargo run -- SCENE [LIBRARY…]`. Space plays, a click selects, Tab chooses a parameter of the selected
//! object, Up and Down change it, Escape takes that back, and Z and Y undo and redo.

mod editing;
mod mirror;
mod view;

use std::process::ExitCode;

use bevy::prelude::*;
use maquette_host::{BackgroundEvaluator, Document, Registry, Watcher, prelude::BaseTime};

/// All that this host has of Maquette. Each part is `Send + Sync`, so it can be a resource.
#[derive(Resource)]
struct Session {
    doc: Document,
    /// Plugins run on its thread, so that a slow one holds up no frame.
    background: BackgroundEvaluator,
    watcher: Watcher,
    /// Bevy's clock when playback began, in seconds.
    playing_since: Option<f64>,
}

impl Session {
    fn open(scene: &str, libraries: &[String]) -> maquette_host::Result<Self> {
        let mut registry = Registry::new().with(maquette_standard::MODULES)?;
        let mut watcher = Watcher::new();
        for library in libraries {
            watcher.watch(library);
        }
        for error in registry.load(libraries) {
            eprintln!("warning: {error}");
        }
        let mut doc = Document::open(scene, registry)?;
        for warning in doc.take_warnings() {
            eprintln!("warning: {warning}");
        }
        // Bevy draws all the time, so nothing has to wake it.
        let background = BackgroundEvaluator::new(|| {});
        Ok(Self {
            doc,
            background,
            watcher,
            playing_since: None,
        })
    }

    /// The time to show. Playing is no edit, so the document's own time stays.
    fn time(&self, clock: &Time) -> BaseTime {
        match self.playing_since {
            Some(start) => self
                .doc
                .playback_time(self.doc.time(), clock.elapsed_secs_f64() - start),
            None => self.doc.time(),
        }
    }
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some((scene, libraries)) = arguments.split_first() else {
        eprintln!("usage: bevy-host SCENE [LIBRARY…]");
        return ExitCode::from(2);
    };
    let session = match Session::open(scene, libraries) {
        Ok(session) => session,
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    };
    let exit = App::new()
        .add_plugins(DefaultPlugins)
        .insert_resource(session)
        .init_resource::<mirror::Mirror>()
        .init_resource::<editing::Editing>()
        .add_systems(Startup, view::spawn_camera_and_sun)
        .add_systems(
            Update,
            (
                editing::pick,
                editing::read_keys,
                evaluate,
                mirror::update,
                view::aim_camera,
                editing::show_title,
            )
                .chain(),
        )
        .run();
    if exit.is_success() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    }
}

/// Takes in rebuilt plugins and changed files, and has the document evaluated. It never waits.
fn evaluate(mut session: ResMut<Session>, clock: Res<Time>) {
    let time = session.time(&clock);
    let Session {
        doc,
        background,
        watcher,
        ..
    } = &mut *session;
    for error in doc.reload_changed(watcher, background) {
        error!("{error}");
    }
    background.update(doc, time);
}
