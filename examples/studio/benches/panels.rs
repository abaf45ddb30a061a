//! The CPU time of one frame of all panels with 100,000 objects, with the tessellation of their shapes.

#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use maquette_egui::{Files, Reloader};
use maquette_host::prelude::*;
use studio::Studio;

/// A tree of cubes in which each has ten children.
fn build(tx: &mut Transaction) -> Result<Vec<NodeId>> {
    let mut cubes: Vec<NodeId> = Vec::new();
    for index in 0..100_000 {
        let place = if index < 10 {
            Place::Last
        } else {
            Place::UnderLast(cubes[index / 10 - 1])
        };
        cubes.push(tx.insert(
            NodeSpec::new("org.maquette.cube").set("position.x", (index % 10) as f64),
            place,
        )?);
    }
    Ok(cubes)
}

/// Studio without a window.
struct Host {
    studio: Studio,
    context: egui::Context,
}

impl Host {
    fn frame(&mut self) -> Vec<egui::ClippedPrimitive> {
        let screen_rect = Some(egui::Rect::from_min_size(
            egui::Pos2::ZERO,
            egui::vec2(1920.0, 1080.0),
        ));
        let input = egui::RawInput {
            screen_rect,
            ..Default::default()
        };
        let mut output = self.context.run_ui(input, |ui| self.studio.show(ui));
        output.textures_delta.clear();
        self.context.tessellate(output.shapes, 1.0)
    }

    /// Selects some nodes, and runs frames until the scene is evaluated.
    fn select(&mut self, nodes: &[NodeId]) {
        self.studio.editor.select(nodes.iter().copied());
        self.frame();
        while self.studio.editor.is_evaluating() {
            self.frame();
        }
    }
}

fn panels(c: &mut Criterion) {
    let mut doc = Document::new(studio::registry().unwrap());
    let context = egui::Context::default();
    let cubes = doc.transact("Build", build).unwrap();
    let studio = Studio::new(doc, &context, Files::default(), Reloader::new(&[]));
    let mut host = Host { studio, context };
    let leaf = cubes[99_999];
    let mut count = 0;
    // `change` is done before each frame, and is given a number that rises.
    let mut bench = |name: &str, selection: &[NodeId], change: &dyn Fn(&mut Studio, usize)| {
        host.select(selection);
        c.bench_function(name, |b| {
            b.iter(|| {
                count += 1;
                change(&mut host.studio, count);
                host.frame()
            });
        });
    };

    bench("at rest", &[leaf], &|_, _| {});
    bench("dragging a value", &[leaf], &|studio, count| {
        let size = 1.0 + count as f64 * 1e-6;
        studio.editor.edit("Set", |tx| tx.set(leaf, "size.x", size));
    });
    bench("selecting another", &[leaf], &|studio, count| {
        studio.editor.select([cubes[count * 7919 % cubes.len()]]);
    });
    bench("with all selected", &cubes, &|_, _| {});
    bench("reparenting", &[leaf], &|studio, count| {
        let place = Place::Under(cubes[count % 2]);
        studio.editor.edit("Move", |tx| tx.move_to(leaf, place));
    });
    bench("adding and undoing", &[leaf], &|studio, count| {
        if count % 2 == 0 || !studio.editor.document_mut().undo() {
            studio.editor.edit("Add", |tx| {
                tx.insert("org.maquette.cube", Place::Under(leaf))
            });
        }
    });
}

criterion_group!(benches, panels);
criterion_main!(benches);
