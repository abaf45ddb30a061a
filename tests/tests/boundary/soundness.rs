//! Safe code cannot make the boundary read out of bounds or let a panic cross it.

use std::sync::atomic::{AtomicUsize, Ordering};

use maquette::{
    Array,
    graph::Registers,
    prelude::*,
    protocol::{Host, ModuleCode, PluginCode},
};
use maquette_buffer::Storage;
use maquette_host::Harness;
use wiretap::v1_modules;

use crate::assert_contains;

/// Has all of its values when `times_asked` is zero, and only one at any other time.
struct Shrinking {
    values: Vec<f32>,
    times_asked: AtomicUsize,
}

impl Storage<f32> for Shrinking {
    fn as_slice(&self) -> &[f32] {
        if self.times_asked.fetch_add(1, Ordering::Relaxed) == 0 {
            &self.values
        } else {
            &self.values[..1]
        }
    }
}

struct NoHost;

impl Host for NoHost {
    fn request(&self, _: &str, _: &Value) -> Result<Option<Value>> {
        Ok(None)
    }

    fn sample(&self, _: NodeId, _: &Samples, _: &mut [Color]) -> Result<()> {
        bail!("there are no shaders")
    }
}

fn v1_plugin(name: &str) -> Box<dyn PluginCode> {
    v1_modules()[1]
        .create(&format!("org.example.v1.{name}"))
        .unwrap()
}

#[test]
fn a_batch_never_has_a_channel_that_is_too_short() {
    for asked_before in 0..3 {
        let storage = Shrinking {
            values: vec![1.0; 3],
            times_asked: AtomicUsize::new(0usize.wrapping_sub(asked_before)),
        };
        let channels = [
            ("facing", Array::from(Buffer::from_storage(storage))),
            ("normal", vec![Vec3::Z; 3].into()),
            ("position", vec![Vec3::ZERO; 3].into()),
            ("uv", vec![Vec2::ZERO; 3].into()),
        ];
        let map = Map::from_iter(channels.map(|(name, array)| (name, Value::Array(array))));
        match Samples::from_map(&map) {
            Ok(samples) => {
                assert_eq!(
                    samples.channel::<f32>("facing").unwrap().len(),
                    samples.len()
                );
            }
            Err(error) => assert_contains(error, "values for"),
        }
    }
}

#[test]
fn a_batch_is_not_lent_with_too_few_colours() {
    let samples = Samples::new(&[Vec3::ZERO; 2], &[Vec3::Z; 2], &[Vec2::ZERO; 2]).unwrap();
    let error = v1_plugin("ramp")
        .shade(&samples, &mut [Color::BLACK], &NoHost)
        .unwrap_err();
    assert_contains(error, "1 colours for 2 samples");
}

#[test]
fn lanes_that_break_the_contract_are_not_lent() {
    let node = v1_plugin("blend");
    let run = |inputs: &[u32], outputs: &[u32], len| {
        node.run(Registers {
            memory: &mut [0.0; 64],
            inputs,
            outputs,
            len,
        })
        .unwrap_err()
    };
    // The end of this lane wraps around to 16.
    assert_contains(run(&[32], &[], usize::MAX - 15), "reaches past the memory");
    assert_contains(run(&[49], &[], 16), "reaches past the memory");
    assert_contains(run(&[], &[u32::MAX], 16), "reaches past the memory");
    assert_contains(run(&[0], &[32], 15), "no multiple of 16");
    assert_contains(run(&[0], &[8], 16), "overlaps another lane");
    assert_contains(run(&[0], &[16, 31], 16), "overlaps another lane");
}

/// Panics when it is dropped.
struct Bomb([Vec3; 3]);

impl Storage<Vec3> for Bomb {
    fn as_slice(&self) -> &[Vec3] {
        &self.0
    }
}

static BOMBS_DROPPED: AtomicUsize = AtomicUsize::new(0);

impl Drop for Bomb {
    fn drop(&mut self) {
        BOMBS_DROPPED.fetch_add(1, Ordering::Relaxed);
        panic!("a destructor went wrong");
    }
}

/// Its points outlive the call, so the host is the last to release them.
#[derive(Plugin)]
#[plugin(id = "test.fragile")]
struct Fragile;

impl Generator for Fragile {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        let points = Buffer::from_storage(Bomb([Vec3::ZERO, Vec3::X, Vec3::Y]));
        Ok(PolyMesh::from_offsets(points, [0, 3], [0, 1, 2])?.into())
    }
}

/// A panic payload that panics when it is dropped.
struct Grudge;

impl Drop for Grudge {
    fn drop(&mut self) {
        panic!("and again");
    }
}

/// It panics with a payload that panics in turn.
#[derive(Plugin)]
#[plugin(id = "test.spiteful")]
struct Spiteful;

impl Generator for Spiteful {
    fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
        std::panic::panic_any(Grudge)
    }
}

maquette::export!(generators: [Fragile, Spiteful]);

#[test]
fn a_panic_while_a_buffer_is_released_does_not_end_the_host() {
    let mut harness = Harness::new(&[&MODULE]).unwrap();
    assert_eq!(harness.generate(Fragile).unwrap().face_count(), 1);
    drop(harness);
    assert_eq!(BOMBS_DROPPED.load(Ordering::Relaxed), 1);
}

#[test]
fn a_panic_whose_payload_panics_is_an_error_on_its_node() {
    let error = Harness::new(&[&MODULE])
        .unwrap()
        .generate(Spiteful)
        .unwrap_err();
    assert_contains(error, "panicked: no message");
}
