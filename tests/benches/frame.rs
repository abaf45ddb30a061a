//! What an interactive host does in each frame, in documents of three sizes, as a tree and flat.
//!
//! One node in ten is a cube with a material tag, so a million nodes have 100,000 of each. The rest
//! are nulls. Each edit is timed with its transaction, the new snapshot, and dropping the old one.

use std::{
    hint::black_box,
    sync::mpsc::{Receiver, channel},
    time::Duration,
};

use criterion::{
    BenchmarkGroup, Criterion, criterion_group, criterion_main, measurement::WallTime,
};
use maquette_host::{BackgroundEvaluator, prelude::*};

const FILES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    /// Ten children to each node.
    Tree,
    /// All nodes under one.
    Flat,
}

struct Scene {
    doc: Document,
    /// The host holds the last snapshot while it makes the next.
    snapshot: Snapshot,
    /// The first is above all others.
    objects: Vec<NodeId>,
    material: NodeId,
    layer: NodeId,
    /// How many edits there have been.
    count: usize,
}

fn position(index: usize) -> DVec3 {
    DVec3::new(
        (index % 1000) as f64,
        (index % 7) as f64,
        (index / 1000) as f64,
    )
}

impl Scene {
    fn new(nodes: usize, shape: Shape) -> Result<Self> {
        let mut doc = Document::new(Registry::new().with(maquette_standard::MODULES)?);
        let mut objects: Vec<NodeId> = Vec::new();
        let (material, layer) = doc.transact("Build", |tx| {
            let material = tx.insert(basic::Material::default(), Place::Last)?;
            let layer = tx.insert(basic::Layer::default(), Place::Last)?;
            for index in 0..nodes / 10 * 9 {
                let parent = index
                    .checked_sub(1)
                    .map(|before| if shape == Shape::Tree { before / 10 } else { 0 });
                let is_cube = index % 9 == 8;
                let spec = NodeSpec::new(if is_cube {
                    "org.maquette.cube"
                } else {
                    "org.maquette.null"
                })
                .name(format!("n{index}"))
                .transform(Transform::at(
                    position(index) - parent.map_or(DVec3::ZERO, position),
                ));
                let object = tx.insert(
                    spec,
                    parent.map_or(Place::Last, |up| Place::UnderLast(objects[up])),
                )?;
                if is_cube {
                    let tag = NodeSpec::new("org.maquette.material-tag").set("material", material);
                    tx.insert(tag, Place::Under(object))?;
                }
                objects.push(object);
            }
            let last = objects[objects.len() - 1];
            tx.set(last, "layer", layer)?;
            for seconds in [0, 100_000] {
                tx.set_key(
                    last,
                    "position.y",
                    Key::new(BaseTime::from_seconds(seconds), seconds as f64),
                )?;
            }
            Ok((material, layer))
        })?;
        doc.clear_history();
        doc.set_history_budget(1 << 20);
        let snapshot = doc.evaluate();
        Ok(Self {
            doc,
            snapshot,
            objects,
            material,
            layer,
            count: 0,
        })
    }

    /// The index of a cube without children, far from the one before, so that it is not in the processor's cache.
    fn next_cube(&mut self) -> usize {
        self.count += 1;
        let cubes = self.objects.len() / 9;
        9 * (cubes - 2 - self.count * 7919 % (cubes / 2)) + 8
    }

    fn move_cube(&mut self) {
        let index = self.next_cube();
        let cube = self.objects[index];
        let height = self.count as f64 * 1e-6;
        self.doc
            .transact("Move", |tx| tx.set(cube, "position.y", height))
            .unwrap();
    }

    fn set(&mut self, node: NodeId, path: &str, values: [Value; 2]) {
        self.count += 1;
        let value = &values[self.count % 2];
        self.doc
            .transact("Set", |tx| tx.set(node, path, value))
            .unwrap();
    }

    /// Takes a new snapshot, and asks what differs in it.
    fn refresh(&mut self) {
        let new = self.doc.evaluate();
        black_box(new.changes_since(&self.snapshot));
        self.snapshot = new;
    }
}

type Group<'a> = BenchmarkGroup<'a, WallTime>;

fn time(group: &mut Group, name: &str, mut work: impl FnMut()) {
    // The first two runs build the indexes.
    work();
    work();
    group.bench_function(name, |bencher| bencher.iter(&mut work));
}

fn edits(group: &mut Group, scene: &mut Scene) {
    time(group, "set the time", || {
        scene.count += 1;
        let time = BaseTime::from_frame(scene.count as i64, scene.doc.frame_rate()).unwrap();
        scene
            .doc
            .transact("Time", |tx| {
                tx.set_time(time);
                Ok(())
            })
            .unwrap();
        scene.refresh();
    });
    time(group, "hide a layer", || {
        scene.set(
            scene.layer,
            "editor_visibility",
            ["on", "off"].map(|word| Value::Text(word.into())),
        );
        scene.refresh();
    });
    time(group, "change a material", || {
        scene.set(scene.material, "roughness", [0.2, 0.4].map(Value::Float));
        scene.refresh();
    });
    time(group, "fork", || drop(black_box(scene.doc.fork())));
}

/// Each question is asked of a new snapshot, so its time includes that of moving a cube.
fn questions(group: &mut Group, scene: &mut Scene) {
    let mut ask = |name: &str, question: &dyn Fn(&Scene, usize)| {
        time(group, name, || {
            scene.move_cube();
            scene.snapshot = scene.doc.evaluate();
            let index = scene.next_cube();
            question(scene, index);
        });
    };
    ask("move a leaf", &|_, _| {});
    ask("pick", &|scene, index| {
        let slant = DVec3::new(0.1, 1.0, 0.2);
        let center = scene
            .snapshot
            .object(scene.objects[index])
            .unwrap()
            .world()
            .translation;
        scene.snapshot.pick(center + 50.0 * slant, -slant).unwrap();
    });
    ask("diagnostics", &|scene, _| {
        black_box(scene.snapshot.diagnostics());
        black_box(scene.snapshot.has_errors());
    });
    ask("bounds", &|scene, _| {
        black_box(scene.snapshot.bounds());
    });
    ask("find by name", &|scene, index| {
        scene.doc.find(&format!("n{index}")).unwrap();
    });
}

fn wait(background: &mut BackgroundEvaluator, woken: &Receiver<()>, doc: &Document) {
    while !background.update(doc, doc.time()) {
        woken.recv().unwrap();
    }
}

fn in_the_background(group: &mut Group, scene: &mut Scene) {
    let (wake, woken) = channel();
    let mut background = BackgroundEvaluator::new(move || {
        // The receiver is gone once the bench has ended.
        let _ = wake.send(());
    });
    time(group, "move a leaf in the background", || {
        scene.move_cube();
        wait(&mut background, &woken, &scene.doc);
    });
    time(group, "add and delete in the background", || {
        let place = Place::Under(scene.objects[0]);
        let node = scene
            .doc
            .transact("Add", |tx| tx.insert(basic::Null, place))
            .unwrap();
        scene.doc.transact("Delete", |tx| tx.remove(node)).unwrap();
        wait(&mut background, &woken, &scene.doc);
    });
}

/// The group is the whole scene.
fn within_an_instanced_group(group: &mut Group, scene: &mut Scene) {
    let spec = NodeSpec::new("org.maquette.instance").set("source", scene.objects[0]);
    let instance = scene
        .doc
        .transact("Add", |tx| tx.insert(spec, Place::Last))
        .unwrap();
    time(group, "edit within an instanced group", || {
        scene.move_cube();
        scene.refresh();
    });
    time(group, "the same, and list the instance's parts", || {
        scene.move_cube();
        scene.refresh();
        black_box(scene.snapshot.object(instance).unwrap().geometry());
    });
    scene
        .doc
        .transact("Delete", |tx| tx.remove(instance))
        .unwrap();
}

fn with_many_files(group: &mut Group, scene: &mut Scene) {
    let folder = tempfile::tempdir().unwrap();
    for index in 0..FILES {
        let path = folder.path().join(format!("{index}.obj"));
        std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
        let spec = NodeSpec::new("org.maquette.mesh-file").set("file", path.to_str().unwrap());
        scene
            .doc
            .transact("Add", |tx| tx.insert(spec, Place::Last))
            .unwrap();
    }
    time(group, "edit with 1,000 files", || {
        scene.move_cube();
        scene.refresh();
    });
}

fn frame(criterion: &mut Criterion) {
    for nodes in [10_000, 100_000, 1_000_000] {
        for shape in [Shape::Tree, Shape::Flat] {
            let mut group = criterion.benchmark_group(format!("{nodes} {shape:?}"));
            group
                .sample_size(10)
                .warm_up_time(Duration::from_millis(100))
                .measurement_time(Duration::from_millis(400));
            let mut scene = Scene::new(nodes, shape).unwrap();
            edits(&mut group, &mut scene);
            questions(&mut group, &mut scene);
            in_the_background(&mut group, &mut scene);
            within_an_instanced_group(&mut group, &mut scene);
            with_many_files(&mut group, &mut scene);
            group.finish();
        }
    }
}

criterion_group!(benches, frame);
criterion_main!(benches);
