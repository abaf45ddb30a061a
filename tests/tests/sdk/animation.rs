//! Tracks, keys and their interpolation, and tags that drive a transform.

use std::f64::consts::PI;

use maquette::{Extrapolation, Interpolation, glam::DQuat};
use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{add, assert_fails, document, null, probes::calls, problems, registry, set};

fn at(seconds: f64) -> BaseTime {
    BaseTime::new((seconds * 1200.0).round() as i64, 1200).unwrap()
}

/// A document with one null, which has one track.
struct Animated {
    doc: Document,
    node: NodeId,
    track: NodeId,
}

fn animated(path: &str, keys: impl IntoIterator<Item = Key>) -> Animated {
    let mut doc = document();
    let node = add(&mut doc, null("node"), Place::Last);
    let track = doc
        .transact("Key", |tx| {
            let mut tracks = Vec::new();
            for key in keys {
                tracks.push(tx.set_key(node, path, key)?);
            }
            Ok(tracks[0])
        })
        .unwrap();
    Animated { doc, node, track }
}

fn x_at(doc: &Document, node: NodeId, seconds: f64) -> f64 {
    doc.evaluate_at(at(seconds))
        .object(node)
        .unwrap()
        .world()
        .translation
        .x
}

#[track_caller]
fn assert_close<const N: usize>(found: [f64; N], expected: [f64; N]) {
    for index in 0..N {
        assert_near!(found[index], expected[index], 1e-9, "in {found:?}");
    }
}

#[test]
fn each_interpolation_follows_its_formula() {
    let curve = |first: Key, second: Key| {
        let Animated { doc, node, .. } = animated("position.x", [second, first]);
        [1.0, 1.5, 2.0, 3.0].map(|seconds| x_at(&doc, node, seconds))
    };
    let from = || Key::new(at(1.0), 0);
    let to = || Key::new(at(3.0), 32);
    assert_close(
        curve(from().interpolation(Interpolation::Step), to()),
        [0.0, 0.0, 0.0, 32.0],
    );
    assert_close(
        curve(from().interpolation(Interpolation::Linear), to()),
        [0.0, 8.0, 16.0, 32.0],
    );
    // With flat tangents the curve is the smoothstep 3t² − 2t³. With slopes of 0 and 48 it is 32t³.
    assert_close(curve(from(), to()), [0.0, 5.0, 16.0, 32.0]);
    assert_close(
        curve(from().slopes(0, 0), to().slopes(48, 0)),
        [0.0, 0.5, 4.0, 32.0],
    );
    // With no handle on one side and a whole one on the other, time is u³ in the Bézier parameter
    // u. An eighth of the time is therefore u = ½.
    let Animated { doc, node, .. } = animated(
        "position.x",
        [from().weights(0.0, 0.0), to().weights(1.0, 0.0)],
    );
    assert_close([x_at(&doc, node, 1.25)], [16.0]);
}

#[test]
fn outside_its_keys_a_track_holds_repeats_or_continues() {
    let keys = [(1.0, 10), (3.0, 20)]
        .map(|(time, x)| Key::new(at(time), x).interpolation(Interpolation::Linear));
    let Animated {
        mut doc,
        node,
        track,
    } = animated("position.x", keys);
    let cases = [
        (Extrapolation::Hold, [10.0, 20.0]),
        (Extrapolation::Repeat, [17.5, 15.0]),
        (Extrapolation::Continue, [-2.5, 35.0]),
    ];
    for (mode, expected) in cases {
        doc.transact("Set", |tx| {
            tx.set(track, "before", mode)?;
            tx.set(track, "after", mode)
        })
        .unwrap();
        assert_close(
            [-1.5, 6.0].map(|seconds| x_at(&doc, node, seconds)),
            expected,
        );
    }
}

#[test]
fn a_quaternion_track_takes_the_short_way() {
    let keys = [(0.0, 170f64), (1.0, -170.0)]
        .map(|(time, y)| Key::new(at(time), [0.0, y.to_radians(), 0.0]));
    let Animated {
        mut doc,
        node,
        track,
    } = animated(
        "rotation",
        keys.map(|key| key.interpolation(Interpolation::Linear)),
    );
    let assert_turned = |doc: &Document, seconds, degrees: f64| {
        let expected = DAffine3::from_quat(DQuat::from_rotation_y(degrees.to_radians()));
        let scene = doc.evaluate_at(at(seconds));
        assert_abs_diff_eq!(
            scene.object(node).unwrap().world(),
            expected,
            1e-9,
            "at {seconds} s"
        );
    };
    assert_turned(&doc, 0.25, 85.0);
    set(&mut doc, track, "quaternion", true);
    set(&mut doc, track, "after", Extrapolation::Continue);
    assert_turned(&doc, 0.25, 175.0);
    assert_turned(&doc, 2.0, 210.0);
    set(&mut doc, track, "after", Extrapolation::Hold);
    set(
        &mut doc,
        track,
        "keys.0.interpolation",
        Interpolation::Bezier,
    );
    assert_turned(&doc, 0.25, 170.0 + 20.0 * 5.0 / 32.0);
}

#[test]
fn any_numeric_parameter_of_any_node_can_be_animated_and_stays_in_range() -> Result<()> {
    let mut doc = document();
    let plane = add(&mut doc, "org.maquette.plane", Place::Last);
    let material = add(&mut doc, basic::Material::default(), Place::Last);
    doc.transact("Key", |tx| {
        let line = |time, value: &dyn maquette::ToValue| {
            Key::new(at(time), value).interpolation(Interpolation::Linear)
        };
        tx.set_key(plane, "segments", line(0.0, &1))?;
        let track = tx.set_key(plane, "segments", line(1.0, &9))?;
        tx.set(track, "before", Extrapolation::Continue)?;
        tx.set_key(material, "color", line(0.0, &Color::BLACK))?;
        tx.set_key(material, "color", line(1.0, &Color::WHITE))?;
        tx.set_key(material, "color.g", line(0.0, &1))
    })?;
    let text = doc.to_ron();
    let scene = doc.evaluate_at(at(0.45));
    assert_eq!(scene.geometry().face_count(), 25);
    assert_eq!(doc.evaluate_at(at(-9.0)).geometry().face_count(), 1);
    assert_eq!(
        scene.surface(material.into()).unwrap().material().color,
        Color::rgb(0.45, 1.0, 0.45)
    );
    assert_eq!(doc.to_ron(), text);
    assert_eq!(doc.time(), BaseTime::ZERO);
    assert_fails(
        doc.transact("Key", |tx| {
            tx.set_key(plane, "name", Key::new(at(0.0), "x"))
        }),
        "`name` cannot be animated",
    );
    assert_fails(
        doc.transact("Key", |tx| {
            tx.set_key(plane, "segments", Key::new(at(0.0), 0))
        }),
        "below the minimum",
    );
    Ok(())
}

#[test]
fn a_generator_runs_only_while_its_track_changes_it() -> Result<()> {
    let mut doc = document();
    let probe = add(
        &mut doc,
        NodeSpec::new("test.probe").set("key", "play.call"),
        Place::Last,
    );
    let key = |tx: &mut Transaction, path, time| tx.set_key(probe, path, Key::new(at(time), time));
    doc.transact("Key", |tx| {
        key(tx, "size", 1.0)?;
        key(tx, "size", 2.0)?;
        key(tx, "scale.x", 0.0)?;
        key(tx, "scale.x", 9.0)
    })?;
    let mut runs = Vec::new();
    for time in [0.0, 0.5, 1.5, 2.0, 3.0] {
        doc.evaluate_at(at(time));
        runs.push(calls("play").len());
    }
    assert_eq!(runs, [1, 0, 1, 1, 0]);
    Ok(())
}

#[test]
fn changing_the_frame_rate_moves_no_key_and_undo_restores_tracks() -> Result<()> {
    let frame = BaseTime::from_frame(29, FrameRate::NTSC)?;
    let Animated {
        mut doc,
        node,
        track,
    } = animated(
        "position.x",
        [
            Key::new(at(0.0), 0).interpolation(Interpolation::Step),
            Key::new(frame, 1),
        ],
    );
    let before = doc.to_ron();
    doc.transact("Rate", |tx| {
        tx.set_frame_rate(FrameRate::FPS_24);
        tx.set_range(TimeRange::new(at(1.0), at(9.0))?);
        tx.set_preview_range(Some(TimeRange::new(at(0.0), at(2.0))?));
        Ok(())
    })?;
    assert_eq!(doc.node(track)?.get("keys.1.time"), Ok(frame));
    assert_eq!(doc.node(node)?.get_at("position.x", frame), Ok(1.0));
    assert_eq!(
        Document::from_ron(&doc.to_ron(), registry())?
            .preview_range()
            .frames(FrameRate::FPS_24),
        24..=48
    );
    doc.transact("Unkey", |tx| {
        tx.remove_key(node, "node.position.x", frame)?;
        tx.remove_key(node, "position.x", at(0.0))
    })?;
    assert_eq!(doc.node_count(), 1);
    doc.transact("Remove", |tx| tx.remove(node))?;
    assert!(doc.undo());
    assert!(doc.undo());
    assert!(doc.undo());
    assert_eq!(doc.to_ron(), before);
    assert!(doc.node(track).is_ok());
    Ok(())
}

#[test]
fn tracks_in_files_use_degrees_outlive_missing_plugins_and_follow_renames() -> Result<()> {
    let track = |target: &str| {
        format!(
            r#"Track(parent: 1, type: "org.maquette.track", name: "t", params: {{
                "target": Text("{target}"), "keys": List([Map({{"value": Int(180)}})]),
            }})"#
        )
    };
    let wheel =
        r#"Object(id: 1, type: "test.wheel", name: "w", params: {"bars": List([Map({})])})"#;
    let text = format!(
        "Scene(version: 1, nodes: [{wheel}, {}, {}, {}])",
        track("rotation.y"),
        track("bars.0.len"),
        track("diametre")
    );
    let without = Document::from_ron(&text, Registry::new())?;
    assert_eq!(problems(&without).len(), 1);
    let doc = Document::from_ron(
        &without.to_ron(),
        Registry::new().with(&[&crate::modules::wheel::MODULE])?,
    )?;
    let wheel = doc.find("w")?;
    assert_eq!(wheel.get_at("rotation.y", at(0.0)), Ok(PI));
    assert_eq!(wheel.get_at("spokes.0.length", at(0.0)), Ok(180.0));
    let problems = problems(&doc);
    assert_eq!(problems.len(), 1, "{problems:?}");
    assert_ends_with!(problems[0], "did you mean `diameter`?");
    Ok(())
}

#[test]
fn a_tag_drives_its_object_and_all_that_depends_on_it() {
    let mut doc = document();
    // Each of these comes before what it depends on.
    let watcher = add(&mut doc, null("watcher"), Place::Last);
    let group = add(&mut doc, "test.group", Place::Last);
    let arm = add(&mut doc, null("arm"), Place::Under(group));
    let tip = add(
        &mut doc,
        NodeSpec::new("test.probe").set("position.z", -2),
        Place::Under(arm),
    );
    let target = add(&mut doc, null("target").set("position.x", 5), Place::Last);
    let look = |at| NodeSpec::new("org.maquette.look-at").set("target", at);
    add(&mut doc, look(tip), Place::Under(watcher));
    let tag = add(&mut doc, look(target), Place::Under(arm));
    let assert_all_point = |doc: &Document, direction: DVec3| {
        let scene = doc.evaluate();
        let of_tip = scene.object(tip).unwrap().world().translation;
        assert_abs_diff_eq!(of_tip / 2.0, direction, 1e-12);
        let part = &scene.object(group).unwrap().geometry().unwrap().parts()[0];
        let in_group = part.placements.single().unwrap().translation;
        assert_abs_diff_eq!(in_group / 2.0, direction, 1e-12);
        let line_of_sight = -scene.object(watcher).unwrap().world().z_axis;
        assert_abs_diff_eq!(line_of_sight, direction, 1e-12);
    };
    assert_all_point(&doc, DVec3::X);
    assert_eq!(doc.node(arm).unwrap().transform(), Transform::IDENTITY);
    set(&mut doc, target, "position", [0, 3, 4]);
    assert_all_point(&doc, DVec3::new(0.0, 0.6, 0.8));
    set(&mut doc, tag, "enabled", false);
    assert_all_point(&doc, DVec3::NEG_Z);
    doc.undo();
    set(&mut doc, tag, "target", watcher);
    assert_ends_with!(
        problems(&doc)[0],
        r#"depends on itself: "watcher" → "arm" → "watcher"; the link `target` of "Look at" closes the loop"#
    );
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn automatic_tangents_are_smooth_and_never_overshoot(
        steps in prop::collection::vec((1..9u8, -5.0..5.0f64), 3..7),
    ) {
        let mut keys = Vec::new();
        let mut time = 0.0;
        for (gap, x) in steps {
            time += f64::from(gap);
            keys.push((time, x));
        }
        let Animated { doc, node, .. } = animated(
            "position.x",
            keys.iter().map(|&(time, x)| Key::new(at(time), x)),
        );
        for pair in keys.windows(2) {
            let (t0, x0) = pair[0];
            let (t1, x1) = pair[1];
            for step in 0..=12 {
                let x = x_at(&doc, node, t0 + (t1 - t0) * f64::from(step) / 12.0);
                assert_ge!(x, x0.min(x1) - 1e-12);
                assert_le!(x, x0.max(x1) + 1e-12);
            }
            // The second difference across a key is large only where the curve has a kink.
            let bend = x_at(&doc, node, t1 - 1.0 / 1200.0) - 2.0 * x1
                + x_at(&doc, node, t1 + 1.0 / 1200.0);
            assert_lt!(bend.abs(), 1e-4);
        }
    }
}

#[test]
fn a_number_for_an_angle_is_radians_in_code_and_degrees_by_hand() -> Result<()> {
    let Animated {
        mut doc,
        node,
        track,
    } = animated("rotation.y", [Key::new(at(0.0), 1)]);
    set(&mut doc, track, "keys.0.value", 2);
    assert_eq!(doc.node(node)?.get_at("rotation.y", at(0.0)), Ok(2.0));
    let text = r#"Scene(version: 1, nodes: [
        Object(type: "test.everything", name: "e", params: {"turn_angle": Int(180)}),
    ])"#;
    let mut late = Document::from_ron(text, Registry::new())?;
    late.set_registry(registry());
    assert_eq!(late.find("e")?.get("turn_angle"), Ok(PI));
    Ok(())
}

#[test]
fn keys_set_one_by_one_cost_the_history_no_more_than_the_track() -> Result<()> {
    let Animated {
        mut doc,
        node,
        track,
    } = animated("position.x", [Key::new(at(0.0), 0)]);
    doc.transact("Bake", |tx| {
        for second in 1..300 {
            tx.set_key(node, "position.x", Key::new(at(second.into()), second))?;
        }
        Ok(())
    })?;
    assert_lt!(doc.history_size(), 5000);
    assert_eq!(x_at(&doc, node, 299.0), 299.0);
    assert!(doc.undo());
    assert_eq!(doc.node(track)?.get::<Vec<Key>>("keys")?.len(), 1);
    Ok(())
}
