//! What is evaluated again after an edit, and how failures, cycles and files are handled.

use maquette_host::prelude::*;

use crate::{
    add, document, mesh_of, null,
    probes::{Group, Lift, Probe, Reads, calls},
    problems, set,
};

/// A probe that logs its calls under `key`, and is named after the last word of that.
fn probe(key: &str, reads: Reads) -> NodeSpec {
    let name = key.rsplit('.').next().unwrap();
    NodeSpec::from(Probe {
        key: key.into(),
        reads,
        ..Probe::default()
    })
    .name(name)
}

#[test]
fn only_the_affected_generators_run() {
    let mut doc = document();
    let group = add(
        &mut doc,
        Group {
            key: "count.group".into(),
        },
        Place::Last,
    );
    let holder = add(&mut doc, null("holder"), Place::Under(group));
    let inner = add(
        &mut doc,
        probe("count.inner", Reads::Nothing),
        Place::Under(holder),
    );
    let apart = add(&mut doc, probe("count.apart", Reads::Nothing), Place::Last);
    let tag = add(
        &mut doc,
        Lift {
            key: "count.tag".into(),
            height: 1.0,
        },
        Place::Under(apart),
    );
    add(
        &mut doc,
        probe("count.copy", Reads::Geometry).set("link", group),
        Place::First,
    );
    add(
        &mut doc,
        probe("count.follower", Reads::World).set("link", inner),
        Place::Last,
    );
    add(&mut doc, probe("count.clock", Reads::Time), Place::Last);

    // Makes an edit, evaluates, and returns the names of the plugins that ran.
    let mut after = |edit: &dyn Fn(&mut Transaction) -> Result<()>| {
        doc.transact("Edit", edit).unwrap();
        assert_eq!(problems(&doc), [""; 0]);
        calls("count").join(" ")
    };
    assert_eq!(
        after(&|_| Ok(())),
        "apart clock copy follower group inner tag"
    );
    assert_eq!(after(&|_| Ok(())), "");
    assert_eq!(after(&|tx| tx.set(inner, "size", 2.0)), "copy group inner");
    assert_eq!(
        after(&|tx| tx.set(holder, "position.x", 1.0)),
        "copy follower group"
    );
    assert_eq!(after(&|tx| tx.set(group, "position.x", 1.0)), "follower");
    assert_eq!(after(&|tx| tx.set(tag, "height", 2.0)), "tag");
    assert_eq!(after(&|tx| tx.set(apart, "size", 2.0)), "apart tag");
    assert_eq!(after(&|tx| tx.rename(inner, "renamed")), "");
    assert_eq!(after(&|tx| tx.move_to(apart, Place::First)), "");
    assert_eq!(
        after(&|tx| tx.move_to(apart, Place::Under(holder))),
        "copy group"
    );
    let tick = |tx: &mut Transaction| {
        tx.set_time(BaseTime::from_seconds(1));
        Ok(())
    };
    assert_eq!(after(&tick), "clock");
    // A result that comes out the same goes no further.
    assert_eq!(after(&|tx| tx.set(inner, "ignored", 1.0)), "inner");
}

#[test]
fn children_are_input_and_are_not_shown() {
    let mut doc = document();
    let smooth = add(
        &mut doc,
        NodeSpec::new("org.maquette.subdivision").set("position.x", 9),
        Place::Last,
    );
    let cube = add(
        &mut doc,
        NodeSpec::new("org.maquette.cube").set("position.y", 3),
        Place::Under(smooth),
    );
    let before = doc.evaluate();
    assert_eq!(
        before
            .parts()
            .map(|(object, _, part)| (object.id(), part.mesh.face_count()))
            .collect::<Vec<_>>(),
        [(smooth, 96)]
    );
    assert_abs_diff_eq!(before.bounds().center(), DVec3::new(9.0, 3.0, 0.0), 1e-6);

    doc.transact("Free", |tx| tx.move_to(cube, Place::Last))
        .unwrap();
    assert_eq!(
        doc.evaluate()
            .parts()
            .map(|(object, ..)| object.id())
            .collect::<Vec<_>>(),
        [cube]
    );
    assert!(
        before.object(cube).unwrap().is_input(),
        "a snapshot never changes"
    );
}

#[test]
fn a_failing_plugin_fails_alone() {
    let mut doc = document();
    let group = add(&mut doc, "test.group", Place::Last);
    for (key, reads) in [
        ("a", Reads::Error),
        ("b", Reads::Panic),
        ("c", Reads::Children),
        ("d", Reads::Nothing),
    ] {
        add(
            &mut doc,
            probe("", reads).name(key),
            Place::UnderLast(group),
        );
    }
    let expected = [
        "\"a\": told to fail",
        "\"b\": panicked: told to panic",
        "\"c\": to read its children, a generator must set `TAKES_CHILDREN`",
    ];
    assert_eq!(problems(&doc), expected);
    assert_eq!(doc.evaluate().parts().count(), 1);
}

#[test]
fn a_cycle_is_named_and_recovers() {
    let mut doc = document();
    let a = add(&mut doc, probe("", Reads::Geometry).name("a"), Place::Last);
    let b = add(
        &mut doc,
        probe("", Reads::Geometry).name("b").set("link", a),
        Place::Last,
    );
    set(&mut doc, a, "link", b);
    let cycle = r#"depends on itself: "a" → "b" → "a"; the link `link` of "b" closes the loop"#;
    assert_eq!(
        problems(&doc),
        [format!("\"a\": {cycle}"), format!("\"b\": {cycle}")]
    );
    // The links still form a loop, but the reads do not.
    set(&mut doc, a, "reads", Reads::World);
    assert_eq!(mesh_of(&doc, b).face_count(), 2);
}

#[test]
fn a_link_to_a_removed_node_reads_as_empty_until_undo() {
    let mut doc = document();
    let source = add(&mut doc, "test.probe", Place::Last);
    let copy = add(
        &mut doc,
        probe("", Reads::Geometry).set("link", source),
        Place::First,
    );
    assert_eq!(mesh_of(&doc, copy).face_count(), 2);
    doc.transact("Remove", |tx| tx.remove(source)).unwrap();
    assert_eq!(mesh_of(&doc, copy).face_count(), 1);
    doc.undo();
    assert_eq!(mesh_of(&doc, copy).face_count(), 2);
}

#[test]
fn a_file_is_read_again_when_it_changes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("shape.obj");
    let mut doc = document();
    let node = add(
        &mut doc,
        NodeSpec::new("org.maquette.mesh-file").set("file", path.to_str()),
        Place::Last,
    );
    assert_contains!(problems(&doc)[0], "shape.obj: ");
    std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    let first = mesh_of(&doc, node);
    assert!(
        first
            .points()
            .shares_memory_with(mesh_of(&doc, node).points())
    );
    std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 3 2 1\n").unwrap();
    assert_eq!(first.face_count(), 1);
    assert_eq!(mesh_of(&doc, node).face_count(), 2);
}

#[test]
fn a_scene_that_imports_itself_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("self.ron");
    let mut doc = document();
    add(
        &mut doc,
        NodeSpec::new("org.maquette.mesh-file").set("file", path.to_str()),
        Place::Last,
    );
    doc.save(&path).unwrap();
    assert_ends_with!(problems(&doc)[0], "self.ron imports itself");
}

#[test]
fn a_vertex_map_is_painted_or_shaded_and_passes_through_subdivision() {
    let mut doc = document();
    let smooth = add(
        &mut doc,
        NodeSpec::new("org.maquette.subdivision").set("levels", 1),
        Place::Last,
    );
    let plane = add(&mut doc, "org.maquette.plane", Place::Under(smooth));
    let map = add(
        &mut doc,
        NodeSpec::new("org.maquette.vertex-map").set("weights", [1, 0, 0, 0]),
        Place::Under(plane),
    );
    let weights = |doc: &Document| {
        let mut all = mesh_of(doc, smooth)
            .sampler::<f32>("weight")
            .unwrap()
            .values()
            .to_vec();
        all.sort_by(f32::total_cmp);
        all
    };
    assert_eq!(
        weights(&doc),
        [0.0, 0.0, 0.0, 0.0, 0.0, 0.25, 0.5, 0.5, 1.0]
    );

    let checker = add(
        &mut doc,
        NodeSpec::new("org.maquette.checker").set("even", [1, 1, 1]),
        Place::Under(map),
    );
    set(&mut doc, map, "shader", checker);
    set(&mut doc, map, "source", "shader");
    for weight in weights(&doc).iter() {
        assert_near!(weight, 1.0, 1e-6);
    }
    set(&mut doc, checker, "even", Color::BLACK);
    assert_eq!(weights(&doc), [0.0; 9]);
}

#[test]
fn shaders_nest_as_deep_as_the_limit_and_no_deeper() {
    let mut doc = document();
    let mut chain = vec![add(
        &mut doc,
        NodeSpec::new("org.maquette.checker").set("even", [0, 1, 0]),
        Place::Last,
    )];
    for below in 0..256 {
        chain.push(add(
            &mut doc,
            NodeSpec::new("org.maquette.checker").set("even_shader", chain[below]),
            Place::Last,
        ));
    }
    let message =
        "\"Checker\": this needs 257 levels of generators or shaders, and the limit is 256";
    assert_eq!(problems(&doc), [message]);
    let samples =
        maquette::Samples::new(&[Vec3::ZERO], &[Vec3::Y], &[maquette::glam::Vec2::ZERO]).unwrap();
    let mut color = [Color::BLACK];
    doc.evaluate()
        .shader(chain[255])
        .unwrap()
        .sample(&samples, &mut color)
        .unwrap();
    assert_eq!(color, [Color::rgb(0.0, 1.0, 0.0)]);
}
