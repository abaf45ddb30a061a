//! A host, written against the first release, that takes the plugins beside it through every call.
//!
//! It goes on after an error, and writes down what each step gave. `results.txt` has what it wrote
//! in that release.
#![allow(clippy::all)]

mod scene;
mod ui;

use std::{fmt::Display, path::Path};

use maquette_host::{
    maquette::{Dragged, Samples, ToValue, glam::Vec2},
    prelude::*,
};
pub use scene::Scene;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// What the tour has found so far.
#[derive(Default)]
struct Notes(Vec<String>);

impl Notes {
    fn add(&mut self, text: impl Display) {
        self.0.extend(text.to_string().lines().map(String::from));
    }

    fn step(&mut self, name: &str, work: impl FnOnce(&mut Self) -> Result) {
        self.add(format_args!("# {name}"));
        if let Err(error) = work(self) {
            self.add(format_args!("failed: {error}"));
        }
    }
}

/// The results, line by line. `folder` is an empty one, for the files that the plugins read.
pub fn run(registry: &Registry, folder: &Path) -> Vec<String> {
    let mut notes = Notes::default();
    notes.step("Modules", |notes| modules(registry, notes));
    notes.step("An old file", |notes| old_file(registry, notes));
    notes.step("The scene", |notes| {
        let scene = &mut Scene::new(registry, folder)?;
        evaluate(&scene.doc, notes);
        notes.step("Shading", |notes| shading(scene, notes));
        notes.step("Exporting", |notes| exporting(scene, notes));
        notes.step("Messages", |notes| messages(scene, notes));
        notes.step("A command", |notes| command(scene, notes));
        notes.step("A dialog", |notes| ui::dialog(&mut scene.doc, notes));
        notes.step("A GUI", |notes| ui::area(scene, notes));
        Ok(())
    });
    notes.0
}

fn modules(registry: &Registry, notes: &mut Notes) -> Result {
    for module in registry.modules().map(|module| module.info()) {
        notes.add(format_args!("{} {}", module.id, module.version));
        for plugin in &module.plugins {
            notes.add(format_args!("  {} {} {:?} {:?}", plugin.kind, plugin.id, plugin.label, plugin.hooks));
        }
    }
    notes.add(&registry.plugin("org.example.v1.sheet")?.info_in("de").label);
    let count = Message::Custom { id: "org.example.v1.count".into(), data: Value::map([]) };
    for (service, reply) in registry.broadcast(&count)? {
        notes.add(format_args!("{service}: {}", reply.to_value()));
    }
    Ok(())
}

fn old_file(registry: &Registry, notes: &mut Notes) -> Result {
    let text = r#"Scene(version: 1, nodes: [
        Object(id: 1, type: "org.example.v1.sheet", version: 1, params: {"half_width": Float(2.5), "tallness": Float(3.0)}),
    ])"#;
    evaluate(&Document::from_ron(text, registry.clone())?, notes);
    Ok(())
}

fn evaluate(doc: &Document, notes: &mut Notes) {
    let snapshot = doc.evaluate();
    for object in snapshot.objects() {
        notes.add(format_args!("{} at {}", object.name(), object.world().translation));
        if let Some(geometry) = object.geometry().filter(|geometry| !geometry.is_empty()) {
            notes.add(format_args!("  {} faces up to {}", geometry.face_count(), geometry.bounds().max));
            for part in geometry.parts() {
                notes.add(format_args!("  render id {:?}", part.render.as_ref().map(|render| render.id)));
            }
        }
    }
    for diagnostic in snapshot.diagnostics() {
        notes.add(&diagnostic.message);
    }
}

fn shading(scene: &Scene, notes: &mut Notes) -> Result {
    let snapshot = scene.doc.evaluate();
    let positions = [Vec3::new(1.0, 2.0, 3.0)];
    let uvs = [Vec2::new(0.25, 0.75)];
    let samples = Samples::new(&positions, &[Vec3::Z], &uvs)?;
    for id in [scene.tint, scene.graph] {
        let shader = snapshot.shader(id).ok_or("the shader is in error")?;
        let mut colors = [Color::BLACK];
        shader.sample(&samples, &mut colors)?;
        notes.add(format_args!("{colors:?}"));
        notes.add(format_args!("{:?}: {:?}", shader.aovs(), shader.sample_aovs(&samples)?));
    }
    Ok(())
}

fn exporting(scene: &Scene, notes: &mut Notes) -> Result {
    let exported = scene.doc.export("org.example.v1.writer", "out")?;
    notes.add(String::from_utf8_lossy(&exported.bytes));
    for (name, bytes) in &exported.side_files {
        notes.add(format_args!("{name} has {} bytes", bytes.len()));
    }
    Ok(())
}

fn messages(scene: &mut Scene, notes: &mut Notes) -> Result {
    let Scene { ref mut doc, sheet, paint, .. } = *scene;
    let dropped = |dragged: Dragged| {
        let fields = [
            ("dragged", dragged.to_value()),
            ("target", sheet.to_value()),
            ("is_source", Value::Bool(false)),
            ("drop", Value::Bool(true)),
        ];
        Value::map(fields).to().map(Message::DragAndDrop)
    };
    let all = [
        Message::Update,
        Message::Change,
        Message::Filter(Box::new(Message::Update)),
        Message::PrivateData,
        Message::CollectAssets,
        Message::StripFolders,
        Message::RenameAsset { from: "a.png".into(), to: "b.png".into() },
        Message::MarkMaterials,
        Message::ReplaceMaterial { from: paint, to: paint },
        Message::Icon,
        dropped(Dragged::Nodes(vec![paint]))?,
        dropped(Dragged::Files(vec!["a.png".into()]))?,
        dropped(Dragged::Color(Color::WHITE))?,
        Message::Edit,
        Message::Button("widen".into()),
        Message::PopupMenu("presets".into()),
        Message::PopupChoice { path: "presets".into(), item: "a4".into() },
        Message::Validate { path: "width".into(), value: Value::Float(1.0) },
        Message::CustomGui { path: "ink".into(), gui: "org.example.v1.pad".into(), data: Value::Int(1) },
        Message::MenuPrepare,
        Message::Inserted,
        Message::Loaded,
        Message::Saving,
        Message::Saved("a.ron".into()),
        Message::Merged,
        Message::Animated,
        Message::Custom { id: "org.example.v1.hello".into(), data: Value::Bool(true) },
    ];
    for message in all {
        let name = message.to_value().as_variant()?.0.to_owned();
        let reply = doc.send(sheet, message)?.to_value();
        notes.add(format_args!("{name}: {}", reply.as_variant()?.0));
    }
    let sheet = doc.node(sheet)?;
    notes.add(format_args!("width {}", sheet.get::<f32>("width")?));
    notes.add(format_args!("height up to {:?}", sheet.description("en")?.get("height")?.max));
    Ok(())
}

fn command(scene: &mut Scene, notes: &mut Notes) -> Result {
    let Scene { ref mut doc, sheet, .. } = *scene;
    let command = "org.example.v1.rearrange";
    notes.add(format_args!("{:?}", doc.command_state(command)?.obstacle));
    doc.transact("Select", |tx| tx.select([sheet]))?;
    notes.add(format_args!("{:?}", doc.command_state(command)?.checked));
    doc.take_warnings();
    doc.run(command)?;
    for warning in doc.take_warnings() {
        notes.add(&warning.message);
    }
    for node in doc.selection() {
        notes.add(format_args!("selected: {} `{}`", node.name(), node.type_id()));
    }
    evaluate(doc, notes);
    Ok(())
}
