//! Animation, read from glTF and written to it.

use std::f64::consts::TAU;

use maquette::{Interpolation, glam::DQuat};
use maquette_host::prelude::*;
use serde_json::json;

use super::{Folder, gltf_import::file};
use crate::{add, document, null, set, standard};

fn ms(milliseconds: i64) -> BaseTime {
    BaseTime::new(milliseconds, 1000).unwrap()
}

fn world(doc: &Document, time: BaseTime) -> DAffine3 {
    *doc.evaluate_at(time)
        .object(doc.find("A").unwrap().id())
        .unwrap()
        .world()
}

#[test]
fn each_interpolation_is_read_as_the_specification_has_it() -> Result<()> {
    let read = |mode: &str, path: &str, values: (&str, &[f32])| {
        let animation = json!({
            "samplers": [{"input": 0, "output": 1, "interpolation": mode}],
            "channels": [{"sampler": 0, "target": {"node": 0, "path": path}}],
        });
        file(
            json!({"nodes": [{"name": "A"}], "animations": [animation]}),
            &[("SCALAR", &[1.0, 3.0]), values],
        )
        .open("a.gltf")
    };
    let ends = ("VEC3", &[0.0, 0.0, 0.0, 4.0, 0.0, 0.0][..]);
    assert_eq!(
        world(&read("STEP", "translation", ends)?, ms(2999))
            .translation
            .x,
        0.0
    );
    assert_eq!(
        world(&read("LINEAR", "translation", ends)?, ms(1500))
            .translation
            .x,
        1.0
    );
    // Halfway, a cubic Hermite spline is the mean of its ends, plus an eighth of its duration times
    // the difference of its slopes.
    let cubic = [0.0, 0.0, 1.0, -3.0, 4.0, 0.0].map(|x| [x, 0.0, 0.0]);
    let doc = read("CUBICSPLINE", "translation", ("VEC3", cubic.as_flattened()))?;
    assert_near!(world(&doc, ms(2000)).translation.x, 3.0, 1e-12);
    assert_eq!(doc.range().end(), ms(3000));

    let turns = [
        [0.0; 4],
        [0.0, 0.0, 0.0, 1.0],
        [0.5, 0.0, 0.0, 0.0],
        [0.0, 0.0, 0.25, 0.0],
        [0.0, 1.0, 0.0, 0.0],
        [0.0; 4],
    ];
    let doc = read("CUBICSPLINE", "rotation", ("VEC4", turns.as_flattened()))?;
    for t in [0.13f64, 0.5, 0.77] {
        // These are the cubic Hermite basis functions.
        let from = 2.0 * t * t * t - 3.0 * t * t + 1.0;
        let to = 3.0 * t * t - 2.0 * t * t * t;
        let turn = DQuat::from_xyzw(
            t * t * t - 2.0 * t * t + t,
            to,
            0.5 * (t * t * t - t * t),
            from,
        )
        .normalize();
        assert_abs_diff_eq!(
            world(&doc, ms(1000 + (2000.0 * t).round() as i64)),
            DAffine3::from_quat(turn),
            1e-4
        );
    }
    Ok(())
}

/// The first animation sampler of an exported file.
struct Sampler {
    interpolation: String,
    key_count: u64,
}

/// Exports a document, and checks that its motion comes back.
#[track_caller]
fn written(doc: &Document) -> Sampler {
    let folder = Folder::new();
    let read = folder.round_trip(doc, "a.gltf").read;
    for time in (7..2500).step_by(37).map(ms) {
        assert_abs_diff_eq!(world(doc, time), world(&read, time), 1e-3, "at {time}");
    }
    let json = folder.json("a.gltf");
    let sampler = &json["animations"][0]["samplers"][0];
    let times = &json["accessors"][sampler["input"].as_u64().unwrap() as usize];
    Sampler {
        interpolation: sampler["interpolation"].as_str().unwrap().into(),
        key_count: times["count"].as_u64().unwrap(),
    }
}

fn key(milliseconds: i64, value: f64, interpolation: Interpolation) -> Key {
    Key::new(ms(milliseconds), value).interpolation(interpolation)
}

/// A document with a null called "A", and the track of its `path`.
fn keyed(path: &str, keys: impl IntoIterator<Item = Key>) -> (Document, NodeId) {
    let mut doc = document();
    let node = add(&mut doc, null("A"), Place::Last);
    let track = doc
        .transact("Key", |tx| tx.set_keys(node, path, keys))
        .unwrap();
    (doc, track)
}

#[test]
fn keys_stay_keys_where_gltf_has_their_interpolation() {
    use Interpolation::*;
    for (how, name) in [(Step, "STEP"), (Linear, "LINEAR"), (Bezier, "CUBICSPLINE")] {
        let uneven = [key(100, 1.0, how), key(300, 2.0, how), key(2000, 5.0, how)];
        let (doc, _) = keyed("position.y", uneven);
        let sampler = written(&doc);
        assert_eq!(sampler.interpolation, name);
        assert_eq!(sampler.key_count, 3);

        let early = [
            key(-1000, 1.0, how),
            key(-500, 3.0, how),
            key(1000, 2.0, how),
        ];
        let (doc, _) = keyed("scale.x", early);
        let sampler = written(&doc);
        assert_eq!(sampler.interpolation, name);
        assert_eq!(sampler.key_count, 2);
    }
}

#[test]
fn other_motion_is_sampled() {
    use Interpolation::*;
    let (doc, _) = keyed("rotation.y", [key(0, 0.0, Linear), key(2000, TAU, Linear)]);
    assert_gt!(written(&doc).key_count, 2);

    let mixed = [
        key(0, 0.0, Step),
        key(510, 2.0, Bezier),
        key(2000, 0.0, Linear),
    ];
    let (doc, _) = keyed("position.x", mixed);
    assert_gt!(written(&doc).key_count, 3);

    let (mut doc, track) = keyed("position.x", [key(0, 0.0, Bezier), key(700, 1.0, Bezier)]);
    set(&mut doc, track, "after", "repeat");
    written(&doc);

    let (mut doc, _) = keyed("scale.y", [key(0, 1.0, Linear), key(2000, 3.0, Linear)]);
    let node = doc.find("A").unwrap().id();
    set(&mut doc, node, "shear.x", 0.5);
    let child = add(&mut doc, null("A"), Place::Under(node));
    set(&mut doc, node, "name", "Sheared");
    written(&doc);

    let watcher = add(&mut doc, null("A").set("position", [2, 0, 1]), Place::Last);
    set(&mut doc, child, "name", "Target");
    set(&mut doc, child, "position.y", 1);
    add(
        &mut doc,
        standard("look-at").set("target", child),
        Place::Under(watcher),
    );
    written(&doc);
}

#[test]
fn tracks_that_gltf_cannot_hold_are_named() {
    let mut doc = document();
    let ball = add(&mut doc, standard("sphere").name("Ball"), Place::Last);
    doc.transact("Key", |tx| tx.set_key(ball, "radius", Key::new(ms(0), 1.0)))
        .unwrap();
    assert_contains!(
        Folder::new().round_trip(&doc, "a.glb").said,
        "\"Ball\": these tracks of anything but the position, rotation and scale of a rendered object are left out: `radius`"
    );
}
