//! A tree with ten children to a node: edits beside Bevy, opening beside OpenUSD, and memory.

use std::{
    alloc::{GlobalAlloc, Layout, System},
    fmt::Write,
    hint::black_box,
    process::Command,
    sync::atomic::{AtomicIsize, Ordering::Relaxed},
};

use bevy_app::{App, TaskPoolPlugin};
use bevy_ecs::{entity::Entity, hierarchy::ChildOf};
use bevy_transform::{TransformPlugin, components as bevy, systems::StaticTransformOptimizations};
use maquette_host::prelude::*;
use maquette_peers::{median, row};

const NODES: usize = 100_000;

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
    let (mut doc, mut ids) = (Document::new(Registry::new()), Vec::new());
    doc.transact("Build", |tx| {
        (0..count).try_for_each(|node| {
            let transform =
                Transform::at(position(node)).with_rotation([0.0, heading(node).to_radians(), 0.0]);
            let spec = NodeSpec::from(basic::Null)
                .name(format!("n{node}"))
                .transform(transform);
            tx.insert(
                spec,
                parent(node).map_or(Place::Last, |up| Place::UnderLast(ids[up])),
            )
            .map(|id| ids.push(id))
        })
    })?;
    doc.clear_history();
    Ok((doc, ids))
}

/// Moving the root, moving a leaf and reparenting one. Each gets the new snapshot while the old one
/// is still held, as a host that draws would, and then drops the old.
fn our_edits(count: usize) -> Result<[f64; 3]> {
    let (mut doc, ids) = build(count)?;
    let mut scene = doc.evaluate();
    let mut time = |runs, edit: &dyn Fn(&mut Transaction, usize) -> Result<()>| {
        median(runs, |run| {
            doc.transact("Edit", |tx| edit(tx, run)).unwrap();
            scene = doc.evaluate();
        })
    };
    let times = [
        time(21, &|tx, run| {
            tx.set_transform(ids[0], Transform::at([run as f64 + 1.0, 0.0, 0.0]))
        }),
        time(1001, &|tx, run| {
            tx.set_transform(ids[leaf(run, count)], Transform::at([run as f64, 2.0, 0.0]))
        }),
        time(1001, &|tx, run| {
            tx.move_to(
                ids[leaf(run, count)],
                Place::UnderLast(ids[run * 31 % (count / 10)]),
            )
        }),
    ];
    for id in [ids[leaf(5, count)], ids[count / 3]] {
        assert!(
            scene
                .object(id)
                .unwrap()
                .world()
                .abs_diff_eq(doc.node(id)?.world(), 1e-9)
        );
    }
    Ok(times)
}

fn bevy_edits(skipping: StaticTransformOptimizations) -> [f64; 3] {
    let (mut app, mut ids) = (App::new(), Vec::<Entity>::new());
    app.add_plugins((TaskPoolPlugin::default(), TransformPlugin))
        .insert_resource(skipping);
    for node in 0..NODES {
        let [x, y, z] = position(node).map(|x| x as f32);
        let mut transform = bevy::Transform::from_xyz(x, y, z);
        transform.rotate_y(heading(node).to_radians() as f32);
        let mut entity = app.world_mut().spawn(transform);
        parent(node).map(|up| entity.insert(ChildOf(ids[up])));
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
    let times = [
        time(&|world, _| shift(world, ids[0])),
        time(&|world, run| shift(world, ids[leaf(run, NODES)])),
        time(&|world, run| {
            _ = world
                .entity_mut(ids[leaf(run, NODES)])
                .insert(ChildOf(ids[run * 31 % (NODES / 10)]))
        }),
    ];
    assert!(
        app.world()
            .get::<bevy::GlobalTransform>(ids[NODES / 3])
            .unwrap()
            .translation()
            .y
            > 100.0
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
    (10 * node + 1..(10 * node + 11).min(NODES)).try_for_each(|child| write_usda(text, child))?;
    writeln!(text, "}}")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (ours, large) = (our_edits(NODES)?, our_edits(10 * NODES)?);
    let [bevy, plain] = [
        StaticTransformOptimizations::Enabled,
        StaticTransformOptimizations::Disabled,
    ]
    .map(bevy_edits);
    for (index, edit) in ["move the root", "move a leaf", "reparent a leaf"]
        .into_iter()
        .enumerate()
    {
        row(
            &format!("100,000 nodes: {edit}"),
            ours[index],
            "bevy",
            bevy[index],
        );
        row(
            "  without Bevy's skipping of static trees",
            ours[index],
            "bevy",
            plain[index],
        );
    }
    println!(
        "1,000,000 nodes: move a leaf {:.1} µs, reparent a leaf {:.1} µs",
        large[1] * 1e6,
        large[2] * 1e6
    );

    let folder = tempfile::tempdir()?;
    let (ron, usda, mut text) = (
        folder.path().join("tree.ron"),
        folder.path().join("tree.usda"),
        "#usda 1.0\n".to_owned(),
    );
    build(NODES)?.0.save(&ron)?;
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
            Document::open(&ron, Registry::new()).unwrap().evaluate(),
        ))
    });
    row(
        "100,000 nodes: open and evaluate the file",
        open,
        "usd ",
        seconds.parse()?,
    );

    let start = ALLOCATED.load(Relaxed);
    let per_node = || (ALLOCATED.load(Relaxed) - start) as usize / NODES;
    let mut doc = Document::open(&ron, Registry::new())?;
    let (alone, scene, evaluated) = (per_node(), doc.evaluate(), per_node());
    let root = doc.find("n0")?.id();
    doc.transact("Move", |tx| tx.set(root, "position.x", 5))?;
    let _both = (scene, doc.evaluate());
    println!(
        "bytes a node: {alone} opened, {evaluated} evaluated, {} with an older snapshot in which all differ",
        per_node()
    );
    Ok(())
}
