//! The CPU time of one frame of all panels with 100,000 objects, with the tessellation of their shapes.

#![allow(missing_docs)]

use criterion::{Criterion, criterion_group, criterion_main};
use maquette_egui::{Files, Reloader};
use maquette_host::prelude::*;
use studio::Studio;

/// What is done before each frame, given a number that rises.
type Change<'a> = &'a dyn Fn(&mut Studio, usize);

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

fn panels(c: &mut Criterion) {
    let (mut doc, context) = (
        Document::new(studio::registry().unwrap()),
        egui::Context::default(),
    );
    let cubes = doc.transact("Build", build).unwrap();
    let mut studio = Studio::new(doc, &context, Files::default(), Reloader::new(&[]));
    let frame = |studio: &mut Studio| {
        let screen_rect = Some(egui::Rect::from_min_size(
            egui::Pos2::ZERO,
            egui::vec2(1920.0, 1080.0),
        ));
        let mut output = context.run_ui(
            egui::RawInput {
                screen_rect,
                ..Default::default()
            },
            |ui| studio.show(ui),
        );
        output.textures_delta.clear();
        context.tessellate(output.shapes, 1.0)
    };
    let (leaf, mut count) = (cubes[99_999], 0);
    let cases: [(&str, &[NodeId], Change); 6] = [
        ("at rest", &[leaf], &|_, _| {}),
        ("dragging a value", &[leaf], &|studio, count| {
            _ = studio.editor.edit("Set", |tx| {
                tx.set(leaf, "size.x", 1.0 + count as f64 * 1e-6)
            })
        }),
        ("selecting another", &[leaf], &|studio, count| {
            studio.editor.select([cubes[count * 7919 % cubes.len()]])
        }),
        ("with all selected", &cubes, &|_, _| {}),
        ("reparenting", &[leaf], &|studio, count| {
            _ = studio.editor.edit("Move", |tx| {
                tx.move_to(leaf, Place::Under(cubes[count % 2]))
            })
        }),
        ("adding and undoing", &[leaf], &|studio, count| {
            if count % 2 == 0 || !studio.editor.document_mut().undo() {
                studio.editor.edit("Add", |tx| {
                    tx.insert("org.maquette.cube", Place::Under(leaf))
                });
            }
        }),
    ];
    for (name, selection, change) in cases {
        studio.editor.select(selection.iter().copied());
        while (frame(&mut studio), studio.editor.is_evaluating()).1 {}
        c.bench_function(name, |b| {
            b.iter(|| {
                count += 1;
                change(&mut studio, count);
                frame(&mut studio)
            })
        });
    }
}

criterion_group!(benches, panels);
criterion_main!(benches);
