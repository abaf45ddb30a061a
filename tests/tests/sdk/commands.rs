//! The standard commands: what they make, what they keep, and their undo steps.

use maquette_host::prelude::*;

use crate::{add, assert_fails, document, mesh_of, null, probes::Lift, standard};

const MAKE_EDITABLE: &str = "org.maquette.make-editable";

#[test]
fn make_editable_keeps_the_look_the_id_and_the_tags_in_one_undo_step() -> Result<()> {
    let mut doc = document();
    let red = add(&mut doc, basic::Material::default(), Place::Last);
    let smooth = add(&mut doc, "org.maquette.subdivision", Place::Last);
    add(
        &mut doc,
        Lift {
            key: String::new(),
            height: 2.0,
        },
        Place::Under(smooth),
    );
    let cube = add(
        &mut doc,
        NodeSpec::new("org.maquette.cube").set("position.x", 4),
        Place::Under(smooth),
    );
    add(
        &mut doc,
        NodeSpec::new("org.maquette.material-tag").set("material", red),
        Place::Under(cube),
    );
    add(&mut doc, "org.maquette.plane", Place::UnderLast(smooth));
    doc.transact("Select", |tx| tx.select([smooth, cube]))?;
    let text = doc.to_ron();
    let before = mesh_of(&doc, smooth);

    doc.run(MAKE_EDITABLE)?;
    assert_eq!(doc.node(smooth)?.type_id(), "org.maquette.mesh");
    assert_eq!(doc.objects().count(), 1);
    assert_eq!(mesh_of(&doc, smooth).points(), before.points());
    let scene = doc.evaluate();
    let (.., part) = scene.parts().next().unwrap();
    assert_eq!(part.material_of(95), Link::from(red));
    assert_eq!(part.material_of(96), Link(None));

    assert_eq!(doc.undo_name(), Some("Make editable"));
    doc.undo();
    assert_eq!(doc.to_ron(), text);
    doc.run(NodeSpec::new(MAKE_EDITABLE).set("keep_inputs", Value::Bool(true)))?;
    assert_eq!(doc.objects().count(), 3);
    Ok(())
}

#[test]
fn a_command_says_why_it_cannot_run() {
    let mut doc = document();
    let empty = add(&mut doc, null("Empty"), Place::Last);
    doc.transact("Select", |tx| tx.select([empty])).unwrap();
    assert_fails(doc.run(MAKE_EDITABLE), "Make editable: select a generator");
    assert_fails(
        doc.run(NodeSpec::new(MAKE_EDITABLE).set("keep_input", Value::Bool(true))),
        "did you mean `keep_inputs`?",
    );
    assert_fails(doc.run("org.maquette.cube"), "is no command");
}

#[test]
fn an_id_cannot_be_registered_twice() {
    assert_fails(
        crate::registry().with(&[&crate::probes::MODULE]),
        "test.probes",
    );
}

#[test]
fn make_editable_never_bakes_away_an_input_that_failed() {
    let mut doc = document();
    let smooth = add(&mut doc, "org.maquette.subdivision", Place::Last);
    add(&mut doc, "org.maquette.cube", Place::Under(smooth));
    add(
        &mut doc,
        NodeSpec::new("test.probe").set("reads", "error"),
        Place::Under(smooth),
    );
    doc.transact("Select", |tx| tx.select([smooth])).unwrap();
    assert_fails(doc.run(MAKE_EDITABLE), "\"Probe\": told to fail");
}

/// A document with one selected editable cube, with its corner at the origin of its own space.
fn editable() -> (Document, NodeId) {
    let mut doc = document();
    let all = add(
        &mut doc,
        standard("connect").set("rotation.y", 1).set("scale.x", 2),
        Place::Last,
    );
    add(
        &mut doc,
        standard("cube").set("position", [0.5; 3]),
        Place::Under(all),
    );
    doc.transact("Select", |tx| tx.select([all])).unwrap();
    doc.run(MAKE_EDITABLE).unwrap();
    (doc, all)
}

#[test]
fn each_mesh_command_is_one_undo_step_and_needs_an_editable_mesh() -> Result<()> {
    let cases = [
        ("triangulate", None, 12, 1.0),
        ("reverse-normals", None, 6, -1.0),
        ("subdivide", Some(("smooth", Value::Bool(false))), 24, 1.0),
        ("weld", Some(("tolerance", Value::Float(2.0))), 0, 0.0),
        ("center-axis", None, 6, 1.0),
    ];
    for (name, arg, faces, volume) in cases {
        let (mut doc, cube) = editable();
        let id = format!("org.maquette.{name}");
        let before = doc.to_ron();
        doc.run(NodeSpec::new(&id).set_all(arg))?;
        let mesh = mesh_of(&doc, cube);
        assert_eq!(mesh.face_count(), faces, "{name}");
        assert_near!(mesh.volume(), volume, 1e-9, "{name}");
        assert!(mesh.normals().is_some(), "{name}");
        assert_ne!(doc.to_ron(), before);
        assert!(doc.undo());
        assert_eq!(doc.to_ron(), before);
        doc.undo();
        assert_eq!(
            doc.command_state(&*id)?.obstacle.as_deref(),
            Some("select an editable mesh")
        );
        assert_fails(doc.run(&*id), "select an editable mesh");
    }
    Ok(())
}

fn world_points(doc: &Document) -> Vec<Vec3> {
    let all = doc.evaluate().geometry().merged(doc.limits()).unwrap();
    all.mesh.points().to_vec()
}

#[track_caller]
fn assert_looks_like(doc: &Document, points: &[Vec3]) {
    let now = world_points(doc);
    assert_eq!(now.len(), points.len());
    for point in points {
        let is_kept = now.iter().any(|other| point.abs_diff_eq(*other, 1e-5));
        assert!(is_kept, "no point is left at {point}");
    }
}

#[test]
fn centring_grouping_and_connecting_move_nothing_in_the_world() -> Result<()> {
    let (mut doc, cube) = editable();
    let child = add(
        &mut doc,
        standard("cone").set("position.z", 3),
        Place::Under(cube),
    );
    add(&mut doc, standard("twist"), Place::Under(cube));
    let other = add(
        &mut doc,
        standard("plane").set("position.y", -4),
        Place::Last,
    );
    let points = world_points(&doc);

    doc.run(NodeSpec::new("org.maquette.center-axis").set("anchor.y", Value::Int(-1)))?;
    let stored = doc.node(cube)?.get::<PolyMesh>("mesh")?.bounds();
    assert_eq!(stored.min.y, 0.0);
    assert_eq!(stored.max.x, 0.5);
    assert_looks_like(&doc, &points);

    doc.transact("Select", |tx| tx.select([child, other, cube]))?;
    doc.run(NodeSpec::new("org.maquette.group").set("name", Value::Text("Both".into())))?;
    assert_eq!(doc.node(child)?.path(), "Both/Connect/Cone");
    assert_eq!(doc.find("Both")?.transform().position.y, -2.0);
    assert_looks_like(&doc, &points);

    doc.run(NodeSpec::new("org.maquette.connect-objects").set("remove", Value::Bool(true)))?;
    assert_eq!(
        doc.objects()
            .map(|object| (object.name(), object.type_id()))
            .collect::<Vec<_>>(),
        [("Both", "org.maquette.mesh")]
    );
    assert_looks_like(&doc, &points);
    Ok(())
}

#[test]
fn make_editable_keeps_splines_and_deformers() -> Result<()> {
    let mut doc = document();
    let plate = add(&mut doc, standard("extrude"), Place::Last);
    let circle = add(&mut doc, standard("circle"), Place::Under(plate));
    add(&mut doc, standard("bend"), Place::Under(plate));
    let points = world_points(&doc);
    for object in [circle, plate] {
        doc.transact("Select", |tx| tx.select([object]))?;
        doc.run(MAKE_EDITABLE)?;
        assert_looks_like(
            &Document::from_ron(&doc.to_ron(), crate::registry())?,
            &points,
        );
    }
    assert_eq!(
        doc.objects()
            .map(|object| object.name())
            .collect::<Vec<_>>(),
        ["Extrude", "Bend"]
    );
    Ok(())
}

#[test]
fn baking_keeps_lights_and_the_links_to_vertex_maps() -> Result<()> {
    for (command, args) in [
        (MAKE_EDITABLE, &[][..]),
        (
            "org.maquette.connect-objects",
            &[("remove", Value::Bool(true))],
        ),
    ] {
        let mut doc = document();
        let all = add(&mut doc, standard("connect"), Place::Last);
        let plane = add(
            &mut doc,
            standard("plane").set("position.y", 2),
            Place::Under(all),
        );
        let map = add(
            &mut doc,
            standard("vertex-map").set("weights", [0, 0, 0, 1]),
            Place::Under(plane),
        );
        let light = add(&mut doc, standard("light"), Place::Under(plane));
        let copy = add(
            &mut doc,
            standard("instance").set("source", all),
            Place::Last,
        );
        add(
            &mut doc,
            standard("twist").set("vertex_map.tag", map),
            Place::Under(copy),
        );
        let points = world_points(&doc);
        doc.transact("Select", |tx| tx.select([all]))?;
        doc.run(NodeSpec::new(command).set_all(args.iter().cloned()))?;
        assert_looks_like(&doc, &points);
        assert_eq!(doc.node(light)?.world().translation.y, 2.0);
        assert!(doc.node(plane).is_err());
        assert_eq!(doc.take_warnings(), []);
    }
    Ok(())
}

#[test]
fn mesh_commands_keep_weights_on_moved_points_and_heed_crease_tags() -> Result<()> {
    let (mut doc, cube) = editable();
    add(
        &mut doc,
        standard("vertex-map").set("weights", [1, 0, 0, 0, 0, 0, 0, 0]),
        Place::Under(cube),
    );
    let mirror = DAffine3::from_rotation_y(std::f64::consts::PI);
    let turned = doc
        .node(cube)?
        .get::<PolyMesh>("mesh")?
        .transformed(&mirror)?;
    crate::set(&mut doc, cube, "mesh", turned);
    doc.run("org.maquette.triangulate")?;
    assert_eq!(
        mesh_of(&doc, cube).weights("weight").unwrap()[..2],
        [1.0, 0.0]
    );
    add(&mut doc, standard("crease"), Place::Under(cube));
    doc.run("org.maquette.subdivide")?;
    assert_near!(mesh_of(&doc, cube).volume(), 1.0, 1e-6);
    Ok(())
}
