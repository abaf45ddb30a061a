//! Documents, snapshots and plugins on many threads.
#![allow(unreachable_pub)]

use std::{sync::mpsc, time::Duration};

use maquette::{noise::Random, prelude::*};
use maquette_host::{
    BackgroundEvaluator, Document, DrawCache, Evaluator, MeshBuffers, Preview, Registry, Snapshot,
    Watcher,
};
use rayon::prelude::*;

use crate::{add, registry, set, standard};

#[test]
fn what_a_host_keeps_can_be_shared_between_threads() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<Registry>();
    is_shareable::<Document>();
    is_shareable::<Snapshot>();
    is_shareable::<Evaluator>();
    is_shareable::<BackgroundEvaluator>();
    is_shareable::<Watcher>();
    is_shareable::<DrawCache>();
    is_shareable::<MeshBuffers>();
    is_shareable::<Preview>();

    let mut doc = crate::document();
    add(&mut doc, standard("cube"), Place::Last);
    let face_counts: Vec<u64> = (0..8)
        .into_par_iter()
        .map(|_| doc.evaluate().geometry().face_count())
        .collect();
    assert_eq!(face_counts, [6; 8]);
}

/// From which threads [`CountFaces`] reads.
#[derive(Clone, Copy, Default, PartialEq, Param)]
pub enum Reader {
    #[default]
    Caller,
    PlainThread,
    Pool,
    PlainThreadAndPool,
}

const READERS: [&str; 4] = ["caller", "plain_thread", "pool", "plain_thread_and_pool"];

/// Names each object at the top after its number of faces.
#[derive(Plugin)]
#[plugin(id = "test.count-faces")]
pub struct CountFaces {
    pub reader: Reader,
}

impl Command for CountFaces {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let objects = cx.list(ListHead::root(Branch::Objects))?;
        let reads: &Context = cx;
        let count = |object: &NodeId| Ok(reads.geometry(*object)?.face_count());
        let in_turn = || objects.iter().map(count).collect::<Result<Vec<u64>>>();
        let in_pool = || objects.par_iter().map(count).collect::<Result<Vec<u64>>>();
        let counts = std::thread::scope(|scope| match self.reader {
            Reader::Caller => in_turn(),
            Reader::PlainThread => scope.spawn(in_turn).join().unwrap(),
            Reader::Pool => in_pool(),
            Reader::PlainThreadAndPool => {
                let plain = scope.spawn(in_turn);
                in_pool().and(plain.join().unwrap())
            }
        })?;
        for (object, count) in objects.into_iter().zip(counts) {
            cx.set(object, "name", count.to_string())?;
        }
        Ok(())
    }
}

maquette::export!(commands: [CountFaces]);

/// Runs the command on a document of cubes, and checks what it counted.
fn count_cubes(registry: &Registry, seed: u32) {
    let mut random = Random::new(seed, 0);
    let mut below = |count: usize| (random.fraction() * count as f64) as usize;
    let mut doc = Document::new(registry.clone());
    let sides: Vec<usize> = (0..[2, 8, 64][below(3)]).map(|_| 1 + below(3)).collect();
    for &side in &sides {
        add(
            &mut doc,
            standard("cube").set("segments", side as u32),
            Place::Last,
        );
    }
    if below(2) == 0 {
        let first = doc.evaluate().objects().next().unwrap().id();
        set(&mut doc, first, "size.x", 2);
    }
    doc.run(NodeSpec::new("test.count-faces").set("reader", READERS[below(READERS.len())]))
        .unwrap();
    for (object, side) in doc.objects().zip(sides) {
        assert_eq!(object.name(), (6 * side * side).to_string());
    }
}

/// For each seed, a plain thread runs a command while a pool of two runs it on other documents.
fn stress(seeds: u32) {
    /// No round takes nearly this long unless it hangs.
    const WATCHDOG: Duration = Duration::from_secs(120);
    let (done, rounds) = mpsc::channel();
    std::thread::spawn(move || {
        let registry = registry().with(&[&MODULE]).unwrap();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(2)
            .build()
            .unwrap();
        for seed in 0..seeds {
            let others = || {
                (1..4)
                    .into_par_iter()
                    .for_each(|index| count_cubes(&registry, 4 * seed + index));
            };
            std::thread::scope(|scope| {
                scope.spawn(|| count_cubes(&registry, 4 * seed));
                // The global pool is the one that a plain thread's work would wait for.
                if seed % 2 == 0 {
                    others();
                } else {
                    pool.install(others);
                }
            });
            done.send(seed).unwrap();
        }
    });
    for seed in 0..seeds {
        assert_eq!(
            rounds.recv_timeout(WATCHDOG),
            Ok(seed),
            "seed {seed} hung or failed"
        );
    }
}

#[test]
fn commands_that_read_geometry_never_hang() {
    stress(24);
}

#[test]
#[ignore = "takes a minute"]
fn stress_commands_with_a_thousand_seeds() {
    stress(1000);
}
