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
        let animation = json!({"samplers": [{"input": 0, "output": 1, "interpolation": mode}], "channels": [{"sampler": 0, "target": {"node": 0, "path": path}}]});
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
    // Halfway, a cubic is the mean of its ends and an eighth of its length times the difference of its slopes.
    let cubic = [0.0, 0.0, 1.0, -3.0, 4.0, 0.0].map(|x| [x, 0.0, 0.0]);
    let doc = read("CUBICSPLINE", "translation", ("VEC3", cubic.as_flattened()))?;
    assert!(
        (world(&doc, ms(2000)).translation.x - 3.0).abs() < 1e-12 && doc.range().end() == ms(3000)
    );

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
        let (from, to) = (
            2.0 * t * t * t - 3.0 * t * t + 1.0,
            3.0 * t * t - 2.0 * t * t * t,
        );
        let turn = DQuat::from_xyzw(
            t * t * t - 2.0 * t * t + t,
            to,
            0.5 * (t * t * t - t * t),
            from,
        )
        .normalize();
        assert!(
            world(&doc, ms(1000 + (2000.0 * t).round() as i64))
                .abs_diff_eq(DAffine3::from_quat(turn), 1e-4)
        );
    }
    Ok(())
}

/// Checks that the motion comes back, and returns the interpolation and the number of keys of the first sampler.
#[track_caller]
fn written(doc: &Document) -> (String, u64) {
    let folder = Folder::new();
    let read = folder.round_trip(doc, "a.gltf").0;
    for time in (7..2500).step_by(37).map(ms) {
        assert!(
            world(doc, time).abs_diff_eq(world(&read, time), 1e-3),
            "at {time}"
        );
    }
    let json = folder.json("a.gltf");
    let sampler = &json["animations"][0]["samplers"][0];
    (
        sampler["interpolation"].as_str().unwrap().into(),
        json["accessors"][sampler["input"].as_u64().unwrap() as usize]["count"]
            .as_u64()
            .unwrap(),
    )
}

fn keyed(path: &str, keys: &[(i64, f64, Interpolation)]) -> (Document, NodeId) {
    let mut doc = document();
    let node = add(&mut doc, null("A"), Place::Last);
    let keys = keys
        .iter()
        .map(|&(time, value, how)| Key::new(ms(time), value).interpolation(how));
    let track = doc
        .transact("Key", |tx| tx.set_keys(node, path, keys))
        .unwrap();
    (doc, track)
}

#[test]
fn keys_stay_keys_where_gltf_has_their_interpolation() {
    use Interpolation::*;
    for (how, name) in [(Step, "STEP"), (Linear, "LINEAR"), (Bezier, "CUBICSPLINE")] {
        let uneven = [(100, 1.0, how), (300, 2.0, how), (2000, 5.0, how)];
        assert_eq!(written(&keyed("position.y", &uneven).0), (name.into(), 3));
        let early = [(-1000, 1.0, how), (-500, 3.0, how), (1000, 2.0, how)];
        assert_eq!(written(&keyed("scale.x", &early).0), (name.into(), 2));
    }
}

#[test]
fn other_motion_is_sampled() {
    use Interpolation::*;
    assert!(written(&keyed("rotation.y", &[(0, 0.0, Linear), (2000, TAU, Linear)]).0).1 > 2);
    assert!(
        written(
            &keyed(
                "position.x",
                &[(0, 0.0, Step), (510, 2.0, Bezier), (2000, 0.0, Linear)]
            )
            .0
        )
        .1 > 3
    );
    let (mut doc, track) = keyed("position.x", &[(0, 0.0, Bezier), (700, 1.0, Bezier)]);
    set(&mut doc, track, "after", "repeat");
    written(&doc);

    let (mut doc, _) = keyed("scale.y", &[(0, 1.0, Linear), (2000, 3.0, Linear)]);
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
    assert!(
        Folder::new()
            .round_trip(&doc, "a.glb")
            .1
            .contains("`radius` of \"Ball\": tracks of anything but")
    );
}
