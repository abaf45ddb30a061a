//! What each command keeps, and what it says of the rest.

use maquette::glam::Vec4;
use maquette_host::prelude::*;

use super::{
    animate, connect, drive,
    look::{Look, run_unseen},
    select, subdivide_all, times, warnings,
};
use crate::{add, assert_fails, document, null, set, standard};

fn at(kind: &str, x: f64) -> NodeSpec {
    standard(kind).set("node.position.x", x)
}

/// The commands that bake a selected generator and its inputs.
fn bakers() -> [NodeSpec; 3] {
    [subdivide_all(), standard("make-editable"), connect()]
}

#[test]
fn cameras_lights_notes_and_aims_outlast_the_inputs_that_they_were_among() -> Result<()> {
    for command in bakers() {
        let mut doc = document();
        let target = add(&mut doc, at("null", 7.0), Place::Last);
        let smooth = add(&mut doc, standard("subdivision"), Place::Last);
        let aim = standard("look-at").set("target", target);
        let aim = add(&mut doc, aim, Place::Under(smooth));
        let cube = add(&mut doc, at("cube", 2.0), Place::Under(smooth));
        let note = add(&mut doc, standard("annotation"), Place::Under(cube));
        let light = add(&mut doc, at("light", 1.0), Place::Under(cube));
        let camera = add(&mut doc, at("camera", 3.0), Place::Under(smooth));
        animate(&mut doc, camera, "position.y", 0.0, 2.0);
        select(&mut doc, &[smooth]);
        run_unseen(&mut doc, command);
        assert_eq!(doc.node(smooth)?.type_id(), "org.maquette.mesh");
        assert!(doc.node(cube).is_err());
        for kept in [aim, note, light, camera] {
            assert_eq!(doc.node(kept)?.owner().unwrap().id(), smooth);
        }
        assert_eq!(warnings(&mut doc), [""; 0]);
    }
    Ok(())
}

#[test]
fn each_input_keeps_its_render_tag_and_the_shader_of_that() -> Result<()> {
    for command in bakers() {
        let mut doc = document();
        let row = add(&mut doc, standard("cloner"), Place::Last);
        add(&mut doc, standard("cube"), Place::Under(row));
        let ghost = add(&mut doc, standard("cube"), Place::Under(row));
        let tag = standard("render-tag").set("visibility", 2);
        let tag = add(&mut doc, tag, Place::Under(ghost));
        let shader = add(&mut doc, standard("checker"), Place::Under(tag));
        set(&mut doc, tag, "displacement.shader", shader);
        add(&mut doc, standard("twist"), Place::UnderLast(row));
        select(&mut doc, &[row]);
        run_unseen(&mut doc, command);
        doc.node(shader)?;
        assert_eq!(warnings(&mut doc), [""; 0]);
    }
    Ok(())
}

#[test]
fn instances_aims_and_graphs_still_find_an_input() {
    for command in bakers() {
        let mut doc = document();
        let smooth = add(&mut doc, standard("subdivision"), Place::Last);
        let cube = at("cube", 2.0).set("size.y", 3);
        let cube = add(&mut doc, cube, Place::Under(smooth));
        let copy = at("instance", -4.0).set("source", cube);
        let copy = add(&mut doc, copy, Place::Last);
        drive(&mut doc, copy, "position.y", cube, "size.y");
        let camera = add(&mut doc, at("camera", 9.0), Place::Last);
        let aim = standard("look-at").set("target", cube);
        add(&mut doc, aim, Place::Under(camera));
        select(&mut doc, &[smooth]);
        run_unseen(&mut doc, command);
        assert_eq!(warnings(&mut doc), [""; 0]);
    }
}

#[test]
fn subdividing_keeps_an_animated_shape_and_subdivides_each_instance_once() -> Result<()> {
    let mut doc = document();
    let cube = add(&mut doc, standard("cube"), Place::Last);
    animate(&mut doc, cube, "size.x", 1.0, 3.0);
    add(
        &mut doc,
        standard("instance").set("source", cube),
        Place::Last,
    );
    doc.run(
        standard("subdivide-all")
            .set("scheme", "linear")
            .set("uv", "pin-borders"),
    )?;
    let [.., end] = times(&doc);
    let scene = doc.evaluate_at(end);
    assert_eq!(scene.bounds().size(), DVec3::new(3.0, 1.0, 1.0));
    assert_eq!(scene.geometry().face_count(), 2 * 6 * 16);
    assert_eq!(warnings(&mut doc), [""; 0]);
    assert_fails(
        doc.run(standard("subdivide-all").set("boundary", "edges")),
        "`boundary` is `edges`, and not one of",
    );
    Ok(())
}

#[test]
fn a_deformer_that_acted_on_nothing_does_not_start_to() {
    let mut doc = document();
    let cube = add(&mut doc, standard("cube"), Place::Last);
    let twist = add(&mut doc, standard("twist"), Place::Under(cube));
    add(&mut doc, standard("bend"), Place::Under(twist));
    let before = Look::at(&doc, doc.time());
    doc.run(subdivide_all()).unwrap();
    assert_eq!(before.difference(&Look::at(&doc, doc.time())), None);
}

#[test]
fn make_editable_names_the_animation_that_it_stops() -> Result<()> {
    let mut doc = document();
    let growing = add(&mut doc, standard("cube").name("Growing"), Place::Last);
    animate(&mut doc, growing, "size.x", 1.0, 3.0);
    let timed = NodeSpec::new("test.probe")
        .name("Timed")
        .set("reads", "time");
    let timed = add(&mut doc, timed, Place::Last);
    let bent = add(&mut doc, standard("cube").name("Bent"), Place::Last);
    let twist = add(&mut doc, standard("twist"), Place::Under(bent));
    animate(&mut doc, twist, "angle", 0.0, 1.0);
    animate(&mut doc, bent, "position.x", 0.0, 1.0);
    select(&mut doc, &[growing, timed, bent]);
    doc.run(standard("make-editable"))?;
    let said = warnings(&mut doc).concat();
    assert_ends_with!(said, "at this frame: \"Growing\", \"Timed\"");
    Ok(())
}

#[test]
fn a_texture_that_would_slide_is_kept_by_subdividing_and_named_by_the_others() -> Result<()> {
    for command in bakers() {
        let mut doc = document();
        let marble = add(&mut doc, basic::Material::default(), Place::Last);
        add(&mut doc, standard("noise"), Place::Under(marble));
        let row = add(&mut doc, standard("cloner").name("Row"), Place::Last);
        let cube = add(&mut doc, standard("cube"), Place::Under(row));
        let tag = standard("material-tag").set("material", marble);
        add(&mut doc, tag, Place::Under(cube));
        select(&mut doc, &[row]);
        let subdivides = command == subdivide_all();
        doc.run(command)?;
        if subdivides {
            assert_eq!(doc.evaluate().parts().count(), 5);
        } else {
            assert_ends_with!(warnings(&mut doc).concat(), "on these now: \"Row\"");
        }
    }
    Ok(())
}

#[test]
fn connecting_keeps_the_motion_of_the_first_and_leaves_what_cannot_join() -> Result<()> {
    let mut doc = document();
    let body = add(&mut doc, standard("cube"), Place::Last);
    animate(&mut doc, body, "rotation.y", 0.0, 2.0);
    let roof = add(&mut doc, at("cube", 1.0), Place::Under(body));
    let wheel = add(&mut doc, at("cube", 2.0).name("Wheel"), Place::Under(roof));
    animate(&mut doc, wheel, "rotation.x", 0.0, 5.0);
    let spare = add(&mut doc, at("cube", 3.0).name("Spare"), Place::Under(body));
    set(&mut doc, spare, "render_visibility", Visibility::Off);
    select(&mut doc, &[body]);
    run_unseen(&mut doc, connect());
    assert_eq!(doc.node(body)?.get::<PolyMesh>("mesh")?.face_count(), 12);
    let said = warnings(&mut doc);
    assert_ends_with!(&said[0], "\"Wheel\"");
    assert_ends_with!(&said[1], "\"Spare\"");
    Ok(())
}

#[test]
fn a_connected_copy_lies_on_an_aimed_object_and_has_the_colours_of_its_lines() -> Result<()> {
    let mut doc = document();
    let target = add(&mut doc, at("null", 7.0), Place::Last);
    let mut line = basic::Mesh::default();
    let mut spline = maquette::Spline::default();
    spline.points = vec![Vec3::ZERO, Vec3::NEG_Z].into();
    line.splines = vec![spline];
    line.spline_colors = vec![Vec4::X, Vec4::Y].into();
    let line = add(&mut doc, line, Place::Last);
    let aim = standard("look-at").set("target", target);
    add(&mut doc, aim, Place::Under(line));
    select(&mut doc, &[line]);
    doc.run(standard("connect-objects"))?;
    assert_abs_diff_eq!(doc.evaluate().bounds().size(), DVec3::X, 1e-6);
    let copy = doc.node(line)?.next().unwrap();
    assert_eq!(
        copy.get::<Value>("spline_colors")?,
        doc.node(line)?.get::<Value>("spline_colors")?
    );
    Ok(())
}

#[test]
fn grouping_leaves_angles_mirrors_and_keys_as_they_are() -> Result<()> {
    let mut doc = document();
    let transform = Transform::at([1.0, 2.0, 0.0])
        .with_rotation([2.4, 0.0, 0.5])
        .with_scale([1.0, 1.0, -2.0]);
    let shelf = add(&mut doc, null("Shelf").transform(transform), Place::Last);
    let [loose, shelved] = [Place::Last, Place::Under(shelf)].map(|place| {
        let cone = add(&mut doc, standard("cone").transform(transform), place);
        animate(&mut doc, cone, "rotation.y", 0.0, 7.0);
        cone
    });
    select(&mut doc, &[loose, shelved]);
    run_unseen(&mut doc, standard("group"));
    for cone in [loose, shelved] {
        assert_eq!(doc.node(cone)?.transform(), transform);
        assert_starts_with!(doc.node(cone)?.path(), "Group/");
    }
    assert_eq!(warnings(&mut doc), [""; 0]);
    Ok(())
}

#[test]
fn grouping_keeps_the_first_camera_first() {
    for selected in [[0, 3], [3, 1]] {
        let mut doc = document();
        let objects = ["cube", "camera", "camera", "camera"]
            .map(|kind| add(&mut doc, standard(kind), Place::Last));
        select(&mut doc, &selected.map(|index| objects[index]));
        run_unseen(&mut doc, standard("group"));
        assert_eq!(warnings(&mut doc), [""; 0]);
    }
}

#[test]
fn centring_leaves_a_null_for_what_goes_by_the_old_origin() -> Result<()> {
    let mut doc = document();
    let door = add(&mut doc, standard("cube").name("Door"), Place::Last);
    animate(&mut doc, door, "rotation.y", 0.0, 2.0);
    let map = standard("vertex-map")
        .set("source", "falloff")
        .set("falloff.center", [0.4, 0.4, 0.4]);
    let map = add(&mut doc, map, Place::Under(door));
    let twist = standard("twist").set("vertex_map.tag", map);
    let twist = add(&mut doc, twist, Place::Under(door));
    animate(&mut doc, twist, "position.x", 0.0, 1.0);
    add(
        &mut doc,
        at("instance", 3.0).set("source", door),
        Place::Last,
    );
    select(&mut doc, &[door]);
    doc.run(standard("make-editable"))?;
    run_unseen(&mut doc, standard("center-axis").set("anchor.x", -1));
    assert_eq!(doc.node(door)?.path(), "Door origin/Door");
    assert_eq!(doc.node(door)?.transform().position.x, -0.5);
    assert_eq!(warnings(&mut doc), [""; 0]);
    Ok(())
}
