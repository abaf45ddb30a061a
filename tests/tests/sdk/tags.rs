//! The standard tags: materials, selections, UV projections, smoothing and creases.

use maquette::glam::vec2;
use maquette_host::prelude::*;

use crate::{add, assert_sound, document, geometry_of, mesh_of, null, problems, set, standard};

/// The area that has `material`.
fn covered(doc: &Document, object: NodeId, material: NodeId) -> f64 {
    let part = &geometry_of(doc, object).parts()[0].clone();
    part.mesh
        .filter_faces(|face| part.material_of(face) == material.into())
        .area()
}

#[test]
fn a_material_covers_a_selection_whatever_the_segments() {
    let mut doc = document();
    let red = add(&mut doc, basic::Material::default(), Place::Last);
    let blue = add(&mut doc, basic::Material::default(), Place::Last);
    let green = add(&mut doc, basic::Material::default(), Place::Last);
    let cube = add(&mut doc, standard("cube"), Place::Last);
    let faces = add(
        &mut doc,
        standard("face-selection").set("faces", [0, 1]),
        Place::UnderLast(cube),
    );
    let points = add(
        &mut doc,
        standard("point-selection").set("points", [0, 1, 2, 3]),
        Place::UnderLast(cube),
    );
    add(
        &mut doc,
        standard("material-tag").set("material", red),
        Place::UnderLast(cube),
    );
    add(
        &mut doc,
        standard("material-tag")
            .set("material", blue)
            .set("selection.tag", faces),
        Place::UnderLast(cube),
    );
    let last = add(
        &mut doc,
        standard("material-tag")
            .set("material", green)
            .set("selection.tag", points),
        Place::UnderLast(cube),
    );
    assert_eq!(
        [red, blue, green].map(|material| covered(&doc, cube, material)),
        [4.0, 1.0, 1.0]
    );
    set(&mut doc, last, "enabled", false);
    set(&mut doc, cube, "segments", 4);
    assert_eq!(
        [red, blue].map(|material| covered(&doc, cube, material)),
        [4.0, 2.0]
    );
    set(&mut doc, faces, "faces", [96]);
    assert_eq!(
        problems(&doc)[0],
        "\"Face selection\": face 96 is selected, but the object has 96 faces"
    );
}

#[test]
fn a_material_covers_a_selection_that_the_generator_emits() {
    let mut doc = document();
    let lid = add(&mut doc, basic::Material::default(), Place::Last);
    let can = add(
        &mut doc,
        standard("cylinder").set("segments", 4),
        Place::Last,
    );
    add(
        &mut doc,
        standard("material-tag")
            .set("material", lid)
            .set("selection.name", "caps"),
        Place::Under(can),
    );
    assert_near!(covered(&doc, can, lid), 1.0, 1e-6);
}

#[test]
fn each_projection_gives_the_uvs_of_its_own_shape() {
    for (shape, projection) in [
        ("sphere", "spherical"),
        ("cube", "cubic"),
        ("cylinder", "cylindrical"),
    ] {
        let mut doc = document();
        let object = add(&mut doc, standard(shape).set("position.x", 5), Place::Last);
        let own = mesh_of(&doc, object);
        add(
            &mut doc,
            standard("uv-projection").set("projection", projection),
            Place::Under(object),
        );
        let new = mesh_of(&doc, object);
        for face in (0..own.face_count()).filter(|&face| !own.face_flags("caps")(face)) {
            for corner in own.face_corners(face) {
                let [own, new] = [&own, &new].map(|mesh| mesh.uvs().unwrap().at(face, corner));
                assert_abs_diff_eq!(new, own, 1e-5, "{projection}");
            }
        }
    }
    let mut doc = document();
    let plane = add(&mut doc, standard("plane"), Place::Last);
    let above = add(
        &mut doc,
        null("Projector")
            .set("rotation.x", -90f64.to_radians())
            .set("position.x", 1),
        Place::Last,
    );
    add(
        &mut doc,
        standard("uv-projection").set("space", above).set("size", 4),
        Place::Under(plane),
    );
    assert_abs_diff_eq!(
        assert_sound(mesh_of(&doc, plane)).point_uvs()[3],
        vec2(0.5, 0.75),
        1e-6
    );
}

#[test]
fn the_smoothing_angle_decides_which_edges_are_shaded_round() {
    let mut doc = document();
    let cube = add(&mut doc, standard("cube"), Place::Last);
    let tag = add(
        &mut doc,
        standard("smoothing").set("angle", 89f64.to_radians()),
        Place::Under(cube),
    );
    assert_eq!(mesh_of(&doc, cube).normals().unwrap().at(0, 0), Vec3::Z);
    set(&mut doc, tag, "angle", 91f64.to_radians());
    assert_abs_diff_eq!(
        mesh_of(&doc, cube).normals().unwrap().at(0, 0).abs(),
        Vec3::ONE.normalize(),
        1e-6
    );
}

#[test]
fn creases_hold_the_edges_that_they_are_limited_to() {
    let mut doc = document();
    let smooth = add(&mut doc, standard("subdivision"), Place::Last);
    let cube = add(&mut doc, standard("cube"), Place::Under(smooth));
    let front = add(
        &mut doc,
        standard("face-selection").set("faces", [0]),
        Place::Under(cube),
    );
    let crease = add(&mut doc, standard("crease"), Place::UnderLast(cube));
    assert_near!(mesh_of(&doc, smooth).volume(), 1.0, 1e-6);
    set(&mut doc, crease, "selection.tag", front);
    set(&mut doc, crease, "corners", true);
    let mesh = mesh_of(&doc, smooth);
    assert_near!(
        mesh.filter_faces(|face| mesh.face_normal(face).z > 0.9999)
            .area(),
        1.0,
        1e-6
    );
    assert_lt!(mesh.volume(), 0.7);
    set(&mut doc, crease, "angle", 2.0);
    assert_lt!(mesh_of(&doc, smooth).bounds().max.z, 0.45);
}

#[test]
fn an_annotation_tints_its_icon() {
    let mut doc = document();
    let object = add(&mut doc, null("Noted"), Place::Last);
    let note = add(
        &mut doc,
        standard("annotation").set("color", [1, 0, 0]),
        Place::Under(object),
    );
    assert_eq!(
        doc.node(note).unwrap().icon().tint,
        Some(Color::rgb(1.0, 0.0, 0.0))
    );
}

#[test]
fn a_selected_cap_with_a_hole_stays_selected() {
    let mut doc = document();
    let ring = add(
        &mut doc,
        standard("extrude").set("offset.z", 2),
        Place::Last,
    );
    for size in [3, 2] {
        add(
            &mut doc,
            standard("rectangle").set("width", size).set("height", size),
            Place::Under(ring),
        );
    }
    add(
        &mut doc,
        standard("face-selection").set("faces", [10]),
        Place::Under(ring),
    );
    set(&mut doc, ring, "segments", 3);
    let mesh = mesh_of(&doc, ring);
    assert_eq!(mesh.filter_faces(mesh.face_flags("faces")).area(), 5.0);
}

#[test]
fn a_tag_that_has_nothing_to_work_on_says_so() {
    let mut doc = document();
    let group = add(&mut doc, null("Group"), Place::Last);
    for tag in ["annotation", "look-at", "material-tag"] {
        add(&mut doc, standard(tag), Place::Under(group));
    }
    let circle = add(&mut doc, standard("circle"), Place::Last);
    add(&mut doc, standard("vertex-map"), Place::Under(circle));
    let found = problems(&doc);
    assert_eq!(found.len(), 2);
    assert_starts_with!(found[0], "\"Material tag\": it changes nothing");
    assert_contains!(found[1], "splines");
}
