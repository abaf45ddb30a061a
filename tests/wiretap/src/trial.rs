//! One trial: the tour of `tests/v1`, in which one thing that a plugin says is spoiled.

use std::{
    collections::BTreeSet,
    sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError},
};

use maquette::{Module, Value};
use maquette_host::{Document, Registry, Severity, Snapshot};
use maquette_render::{RenderOptions, render};
use v1_tour::Scene;

use crate::{
    Exchange, Listener,
    mutation::{Dice, mutate},
    tapped, v1_modules,
};

/// Everything that the plugins say in one place, such as all replies of one plugin to one method.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Speech {
    Description,
    Reply { plugin: String, method: String },
    Request { method: String },
}

/// What to spoil, and how.
#[derive(Clone, Debug)]
pub struct Trial {
    target: Speech,
    choices: Vec<u8>,
}

/// A listener that spoils the target of the current trial, and notes all else that could be one.
#[derive(Default)]
struct Spoiler {
    heard: Mutex<BTreeSet<Speech>>,
    trial: Mutex<Option<Trial>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Spoiler {
    fn hear(&self, speech: Speech, value: &mut Value) {
        if let Some(trial) = lock(&self.trial)
            .as_ref()
            .filter(|trial| trial.target == speech)
        {
            let mut dice = Dice(trial.choices.iter());
            for _ in 0..dice.roll(2) + 1 {
                mutate(value, &mut dice);
            }
        }
        if *value != Value::None {
            lock(&self.heard).insert(speech);
        }
    }
}

impl Listener for Spoiler {
    fn described(&self, description: &mut Value) {
        self.hear(Speech::Description, description);
    }

    fn replied(&self, call: Exchange, reply: &mut Option<Value>) {
        if let Some(reply) = reply {
            self.hear(
                Speech::Reply {
                    plugin: call.plugin.into(),
                    method: call.method.into(),
                },
                reply,
            );
        }
    }

    fn asking(&self, method: &str, argument: &mut Value) {
        self.hear(
            Speech::Request {
                method: method.into(),
            },
            argument,
        );
    }
}

/// What all trials share. One runs at a time.
struct Stage {
    spoiler: Arc<Spoiler>,
    modules: Vec<&'static Module>,
    standard: Registry,
    folder: tempfile::TempDir,
    /// What the plugins say in a tour that is not spoiled. Geometry and descriptions, which are the
    /// largest, are listed more than once.
    targets: Vec<Speech>,
}

static STAGE: LazyLock<Mutex<Stage>> = LazyLock::new(|| {
    let spoiler = Arc::new(Spoiler::default());
    let modules = tapped(&v1_modules(), spoiler.clone());
    let standard = Registry::new()
        .with(maquette_standard::MODULES)
        .expect("they are sound");
    let folder = tempfile::tempdir().expect("there is a temporary folder");
    v1_tour::run(
        &standard.clone().with(&modules).expect("they are sound"),
        folder.path(),
    );
    let mut targets = Vec::new();
    for speech in lock(&spoiler.heard).iter() {
        let weight = match speech {
            Speech::Description => 12,
            Speech::Reply { method, .. } if method == "generate" || method == "apply" => 8,
            _ => 1,
        };
        targets.extend(std::iter::repeat_n(speech.clone(), weight));
    }
    Mutex::new(Stage {
        spoiler,
        modules,
        standard,
        folder,
        targets,
    })
});

impl Trial {
    /// The trial that any bytes stand for.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let targets = &lock(&STAGE).targets;
        let mut dice = Dice(bytes.iter());
        let target = targets[dice.roll(targets.len())].clone();
        Self {
            target,
            choices: dice.0.copied().collect(),
        }
    }
}

/// Runs a trial, and says what the host did wrong. It may refuse what it is told or accept it, but
/// it must not panic, and a spoiled reply in evaluation may only put that plugin's nodes in error.
pub fn check_trial(trial: &Trial) -> Result<(), String> {
    let stage = lock(&STAGE);
    *lock(&stage.spoiler.trial) = Some(trial.clone());
    let registry = match stage.standard.clone().with(&stage.modules) {
        Ok(registry) => registry,
        Err(error) => return check_text(trial, &error.to_string()),
    };
    for line in v1_tour::run(&registry, stage.folder.path()) {
        check_text(trial, &line)?;
    }
    let Ok(Scene { doc, .. }) = Scene::new(&registry, stage.folder.path()) else {
        return Ok(());
    };
    let snapshot = doc.evaluate();
    check_blame(trial, &doc, &snapshot)?;
    check_readers(trial, &doc, &snapshot)
}

/// Checks that a spoiled reply in evaluation puts only the nodes of its own plugin in error.
fn check_blame(trial: &Trial, doc: &Document, snapshot: &Snapshot) -> Result<(), String> {
    let Speech::Reply { plugin, method } = &trial.target else {
        return Ok(());
    };
    if !["generate", "deform", "apply", "drive"].contains(&method.as_str()) {
        return Ok(());
    }
    for diagnostic in snapshot.diagnostics() {
        let node = diagnostic
            .node
            .as_ref()
            .and_then(|(id, _)| doc.node(*id).ok());
        // These two work on what the others made, and fail on numbers that are finite but huge.
        let may_fail = node.is_some_and(|node| {
            node.type_id() == plugin || ["Survey", "Lift"].contains(&node.name())
        });
        if diagnostic.severity == Severity::Error && !may_fail {
            return Err(format!("{trial:?} put another node in error: {diagnostic}"));
        }
    }
    Ok(())
}

/// Checks that the renderer and the exporters can take whatever the host has accepted.
fn check_readers(trial: &Trial, doc: &Document, snapshot: &Snapshot) -> Result<(), String> {
    if let Err(error) = render(snapshot, &RenderOptions::default().size(4, 4).samples(1)) {
        check_text(trial, &error.to_string())?;
    }
    for exporter in ["org.maquette.obj-export", "org.maquette.gltf-export"] {
        let exporter = maquette::NodeSpec::new(exporter).set("texture_size", 4);
        if let Err(error) = doc.export(exporter, "out") {
            check_text(trial, &error.to_string())?;
        }
    }
    Ok(())
}

/// A panic that was caught at the boundary shows as an error.
fn check_text(trial: &Trial, text: &str) -> Result<(), String> {
    // A plugin may well panic if it is given other parameters than it has, but it described them.
    let is_own_fault = trial.target == Speech::Description && text.contains("its lanes");
    if text.contains("panicked") && !is_own_fault {
        return Err(format!("{trial:?} gave: {text}"));
    }
    Ok(())
}
