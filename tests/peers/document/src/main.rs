//! A tree with ten children to a node: edits beside Bevy, opening beside OpenUSD, and memory.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    fmt::Write,
    hint::black_box,
    path::Path,
    process::Command,
    sync::atomic::{AtomicIsize, Ordering::Relaxed},
};

use bevy_app::{App, TaskPoolPlugin};
use bevy_ecs::{entity::Entity, hierarchy::ChildOf};
use bevy_transform::{TransformPlugin, components as bevy, systems::StaticTransformOptimizations};
use maquette_host::prelude::*;
use maquette_peers::{median, row};

const NODES: usize = 100_000;

/// An allocator that keeps count of the bytes in use.
struct Counting;

static ALLOCATED: AtomicIsize = AtomicIsize::new(0);

// SAFETY: it passes everything on to the system's allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.fetch_add(layout.size() as isize, Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        ALLOCATED.fetch_sub(layout.size() as isize, Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        ALLOCATED.fetch_add(size as isize - layout.size() as isize, Relaxed);
        unsafe { System.realloc(pointer, layout, size) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn parent(node: usize) -> Option<usize> {
    node.checked_sub(1).map(|before| before / 10)
}

fn position(node: usize) -> [f64; 3] {
    [(node % 10) as f64, 1.0, (node % 7) as f64 / 4.0]
}

fn heading(node: usize) -> f64 {
    (node % 36 * 10) as f64
}

/// A leaf that is far from the last one, so that nothing of it is in the processor's cache.
fn leaf(run: usize, count: usize) -> usize {
    count - 1 - run * 7919 % (count / 2)
}

fn build(count: usize) -> Result<(Document, Vec<NodeId>)> {
    let mut doc = Document::new(Registry::new());
    let mut ids = Vec::new();
    doc.transact("Build", |tx| {
        for node in 0..count {
            let transform =
                Transform::at(position(node)).with_rotation([0.0, heading(node).to_radians(), 0.0]);
            let spec = NodeSpec::from(basic::Null)
                .name(format!("n{node}"))
                .transform(transform);
            let place = parent(node).map_or(Place::Last, |up| Place::UnderLast(ids[up]));
            ids.push(tx.insert(spec, place)?);
        }
        Ok(())
    })?;
    doc.clear_history();
    Ok((doc, ids))
}

/// The median time of each edit, in seconds.
struct EditTimes {
    move_root: f64,
    move_leaf: f64,
    reparent_leaf: f64,
}

/// Each edit gets the new snapshot while the old one is still held, as a host that draws would,
/// and then drops the old.
fn our_edits(count: usize) -> Result<EditTimes> {
    let (mut doc, ids) = build(count)?;
    let mut scene = doc.evaluate();
    let mut time = |runs, edit: &dyn Fn(&mut Transaction, usize) -> Result<()>| {
        median(runs, |run| {
            doc.transact("Edit", |tx| edit(tx, run)).unwrap();
            scene = doc.evaluate();
        })
    };
    let times = EditTimes {
        move_root: time(21, &|tx, run| {
            tx.set_transform(ids[0], Transform::at([run as f64 + 1.0, 0.0, 0.0]))
        }),
        move_leaf: time(1001, &|tx, run| {
            tx.set_transform(ids[leaf(run, count)], Transform::at([run as f64, 2.0, 0.0]))
        }),
        reparent_leaf: time(1001, &|tx, run| {
            tx.move_to(
                ids[leaf(run, count)],
                Place::UnderLast(ids[run * 31 % (count / 10)]),
            )
        }),
    };
    for id in [ids[leaf(5, count)], ids[count / 3]] {
        let found = *scene.object(id).unwrap().world();
        let expected = doc.node(id)?.world();
        assert!(
            found.abs_diff_eq(expected, 1e-9),
            "{found:?} is not {expected:?}"
        );
    }
    Ok(times)
}

fn bevy_edits(skipping: StaticTransformOptimizations) -> EditTimes {
    let mut app = App::new();
    let mut ids = Vec::<Entity>::new();
    app.add_plugins((TaskPoolPlugin::default(), TransformPlugin))
        .insert_resource(skipping);
    for node in 0..NODES {
        let [x, y, z] = position(node).map(|x| x as f32);
        let mut transform = bevy::Transform::from_xyz(x, y, z);
        transform.rotate_y(heading(node).to_radians() as f32);
        let mut entity = app.world_mut().spawn(transform);
        if let Some(up) = parent(node) {
            entity.insert(ChildOf(ids[up]));
        }
        ids.push(entity.id());
    }
    app.update();
    let mut time = |edit: &dyn Fn(&mut bevy_ecs::world::World, usize)| {
        median(101, |run| {
            edit(app.world_mut(), run);
            app.update();
        })
    };
    let shift = |world: &mut bevy_ecs::world::World, id| {
        world.get_mut::<bevy::Transform>(id).unwrap().translation.y += 1.0
    };
    let times = EditTimes {
        move_root: time(&|world, _| shift(world, ids[0])),
        move_leaf: time(&|world, run| shift(world, ids[leaf(run, NODES)])),
        reparent_leaf: time(&|world, run| {
            let new_parent = ids[run * 31 % (NODES / 10)];
            world
                .entity_mut(ids[leaf(run, NODES)])
                .insert(ChildOf(new_parent));
        }),
    };
    let global = app.world().get::<bevy::GlobalTransform>(ids[NODES / 3]);
    let height = global.unwrap().translation().y;
    assert!(
        height > 100.0,
        "the root's moves did not propagate: {height}"
    );
    times
}

fn write_usda(text: &mut String, node: usize) -> std::fmt::Result {
    let [x, y, z] = position(node);
    writeln!(
        text,
        "def Xform \"n{node}\" {{\ndouble3 xformOp:translate = ({x}, {y}, {z})"
    )?;
    writeln!(text, "float3 xformOp:rotateZXY = (0, {}, 0)", heading(node))?;
    writeln!(
        text,
        "uniform token[] xformOpOrder = [\"xformOp:translate\", \"xformOp:rotateZXY\"]"
    )?;
    for child in 10 * node + 1..(10 * node + 11).min(NODES) {
        write_usda(text, child)?;
    }
    writeln!(text, "}}")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    compare_edits()?;
    let folder = tempfile::tempdir()?;
    let ron = folder.path().join("tree.ron");
    build(NODES)?.0.save(&ron)?;
    compare_opening(&ron)?;
    measure_memory(&ron)?;
    Ok(())
}

fn compare_edits() -> Result<()> {
    let ours = our_edits(NODES)?;
    let large = our_edits(10 * NODES)?;
    let bevy = bevy_edits(StaticTransformOptimizations::Enabled);
    let plain = bevy_edits(StaticTransformOptimizations::Disabled);
    let rows = |edit: &str, time: fn(&EditTimes) -> f64| {
        row(
            &format!("100,000 nodes: {edit}"),
            time(&ours),
            "bevy",
            time(&bevy),
        );
        row(
            "  without Bevy's skipping of static trees",
            time(&ours),
            "bevy",
            time(&plain),
        );
    };
    rows("move the root", |times| times.move_root);
    rows("move a leaf", |times| times.move_leaf);
    rows("reparent a leaf", |times| times.reparent_leaf);
    println!(
        "1,000,000 nodes: move a leaf {:.1} µs, reparent a leaf {:.1} µs",
        large.move_leaf * 1e6,
        large.reparent_leaf * 1e6
    );
    Ok(())
}

/// Opens the tree from the file `ron`, and has OpenUSD open the same tree from a file beside it.
fn compare_opening(ron: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let usda = ron.with_extension("usda");
    let mut text = "#usda 1.0\n".to_owned();
    write_usda(&mut text, 0)?;
    std::fs::write(&usda, text)?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/open_usda.py");
    let output = String::from_utf8(
        Command::new("python3")
            .arg(script)
            .arg(&usda)
            .output()?
            .stdout,
    )?;
    let (seconds, prims) = output
        .trim()
        .split_once(' ')
        .ok_or("this needs `pip install usd-core`")?;
    assert_eq!(prims.parse(), Ok(NODES));
    let open = median(5, |_| {
        drop(black_box(
            Document::open(ron, Registry::new()).unwrap().evaluate(),
        ));
    });
    row(
        "100,000 nodes: open and evaluate the file",
        open,
        "usd ",
        seconds.parse()?,
    );
    Ok(())
}

fn measure_memory(ron: &Path) -> Result<()> {
    let start = ALLOCATED.load(Relaxed);
    let per_node = || (ALLOCATED.load(Relaxed) - start) as usize / NODES;
    let mut doc = Document::open(ron, Registry::new())?;
    let alone = per_node();
    let scene = doc.evaluate();
    let evaluated = per_node();
    let root = doc.find("n0")?.id();
    doc.transact("Move", |tx| tx.set(root, "position.x", 5))?;
    let _both = (scene, doc.evaluate());
    println!(
        "bytes a node: {alone} opened, {evaluated} evaluated, {} with an older snapshot in \
         which all differ",
        per_node()
    );
    Ok(())
}
