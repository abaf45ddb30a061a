//! The subdivision generator: displacement, dicing and hidden faces.

use maquette::{
    basic,
    glam::DVec3,
    mesh::{Attribute, Domain, PolyMesh, names},
};
use maquette_host::prelude::*;
use maquette_render::{RenderOptions, render};

use crate::{add, document, set};

fn surface_of(cage: impl Into<NodeSpec>) -> (Document, NodeId) {
    let mut doc = document();
    let surface = add(
        &mut doc,
        NodeSpec::new("org.maquette.subdivision").set("levels", 4),
        Place::Last,
    );
    add(&mut doc, cage, Place::Under(surface));
    (doc, surface)
}

fn mesh(doc: &Document) -> PolyMesh {
    doc.evaluate().geometry().parts()[0].mesh.clone()
}

fn messages(doc: &Document) -> String {
    doc.evaluate()
        .diagnostics()
        .iter()
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join("\n")
}

#[test]
fn a_closed_mesh_with_seams_stays_closed_under_any_displacement() {
    let (mut doc, surface) = surface_of("org.maquette.cube");
    let smooth = mesh(&doc);
    let checker = add(&mut doc, "org.maquette.checker", Place::Under(surface));
    set(&mut doc, surface, "displacement.shader", checker);
    for (space, error) in [
        ("normal", 0.0),
        ("object", 0.0),
        ("tangent", 0.0),
        ("normal", 0.1),
    ] {
        set(&mut doc, surface, "displacement.space", space);
        set(&mut doc, surface, "adaptive.error", error);
        let displaced = mesh(&doc);
        assert!(displaced.is_closed(), "{space}: {}", messages(&doc));
        assert_ne!(
            displaced.points(),
            smooth.points(),
            "{space}: {}",
            messages(&doc)
        );
    }
}

#[test]
fn displacement_is_the_value_less_zero_times_the_height() {
    let (mut doc, surface) = surface_of("org.maquette.plane");
    let even = add(
        &mut doc,
        NodeSpec::new("org.maquette.noise").set("contrast", 0),
        Place::Under(surface),
    );
    set(&mut doc, surface, "displacement.shader", even);
    set(&mut doc, surface, "displacement.zero", 0.25);
    set(&mut doc, surface, "displacement.height", 2);
    for point in mesh(&doc).points().iter() {
        assert_eq!(point.y, 0.5);
    }

    let camera = add(
        &mut doc,
        NodeSpec::new("org.maquette.camera").set("position.z", 5),
        Place::Last,
    );
    set(&mut doc, surface, "adaptive.camera", camera);
    set(&mut doc, surface, "adaptive.error", 0.5);
    assert_contains!(messages(&doc), "up to 0.500, past the padding of 0");
    set(&mut doc, surface, "displacement.padding", 0.5);
    assert_eq!(messages(&doc), "");
}

#[test]
fn moving_the_dicing_camera_dices_again() {
    let (mut doc, surface) = surface_of("org.maquette.cube");
    let camera = add(&mut doc, "org.maquette.camera", Place::Last);
    set(&mut doc, surface, "adaptive.error", 0.5);
    set(&mut doc, surface, "adaptive.raster", true);
    assert_contains!(messages(&doc), "needs a camera");
    set(&mut doc, surface, "adaptive.camera", camera);
    let [near, far, behind] = [4.0, 60.0, -4.0].map(|z| {
        set(&mut doc, camera, "position.z", z);
        mesh(&doc).face_count()
    });
    assert_gt!(near, far);
    assert_gt!(far, behind);
    assert_eq!(behind, 6);
    set(&mut doc, surface, "adaptive.ignore_culling", true);
    assert_gt!(mesh(&doc).face_count(), far);
}

#[test]
fn instances_share_their_result_and_raster_space_warns_of_them() {
    let (cube, _) = surface_of("org.maquette.cube");
    let cage = basic::Mesh::new(mesh(&cube).filter_faces(|face| face < 4), Vec::new());
    let (mut doc, surface) = surface_of(cage.clone());
    add(&mut doc, "org.maquette.plane", Place::Under(surface));
    add(
        &mut doc,
        NodeSpec::from(cage).set("position.x", 2),
        Place::Under(surface),
    );
    let geometry = doc.evaluate().geometry();
    let [first, copy] = [0, 2].map(|part| geometry.parts()[part].mesh.shape_key());
    assert!(first == copy, "the two instances do not share their mesh");
    let camera = add(&mut doc, "org.maquette.camera", Place::Last);
    set(&mut doc, surface, "adaptive.camera", camera);
    set(&mut doc, surface, "adaptive.error", 1);
    set(&mut doc, surface, "adaptive.raster", true);
    assert_contains!(messages(&doc), "each instance");
}

#[test]
fn a_deforming_cage_keeps_its_refined_topology() {
    let (mut doc, surface) = surface_of("org.maquette.plane");
    let mut evaluator = maquette_host::Evaluator::new();
    let plane = doc.node(surface).unwrap().down().unwrap().id();
    let [before, after] = [1, 3].map(|depth| {
        set(&mut doc, plane, "depth", depth);
        evaluator.evaluate(&doc).geometry().parts()[0].mesh.clone()
    });
    assert!(before.corners().shares_memory_with(after.corners()));
    assert_near!(after.bounds().size().z, 3.0, 1e-5);
}

#[test]
fn hidden_faces_are_neither_rendered_nor_picked() {
    let (cube, _) = surface_of("org.maquette.cube");
    let whole = mesh(&cube);
    for flag in [0u8, 1] {
        let mut doc = document();
        let flags = Attribute::new(Domain::Face, vec![flag; whole.face_count()]);
        add(
            &mut doc,
            basic::Mesh::new(
                whole.clone().with_attribute(names::HIDDEN, flags).unwrap(),
                Vec::new(),
            ),
            Place::Last,
        );
        add(&mut doc, "org.maquette.light", Place::Last);
        let image = render(
            doc.evaluate(),
            &RenderOptions::default().size(9, 9).samples(1),
        )
        .unwrap()
        .image()
        .clone();
        let is_hidden = flag == 1;
        assert_eq!(image.pixel(4, 4).a == 0.0, is_hidden);
        let pick = doc.evaluate().pick(DVec3::X * 5.0, -DVec3::X);
        assert_eq!(pick.is_none(), is_hidden);
    }
}

#[test]
fn creases_holes_and_rules_survive_obj_and_scene_files() {
    let folder = tempfile::tempdir().unwrap();
    let tags = "t hole 1/0/0 1\nt crease 2/1/0 3 5 2.5\nt corner 1/1/0 4 10\n\
        t interpolateboundary 1/0/0 2\n";
    let text = format!(
        "o A\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\no B\nv 0 0 1\nv 1 0 1\nv 0 1 1\nf 4 5 6\n\
         {tags}t crease 2/1/0 0 5 1\n"
    );
    let path = |name: &str| folder.path().join(name);
    std::fs::write(path("in.obj"), text).unwrap();
    let mut doc = Document::open(path("in.obj"), crate::registry()).unwrap();
    assert_contains!(doc.take_warnings()[0].to_string(), "line 15: tags on edges");
    doc.save(path("scene.ron")).unwrap();
    Document::open(path("scene.ron"), crate::registry())
        .unwrap()
        .save(path("out.obj"))
        .unwrap();
    assert_ends_with!(std::fs::read_to_string(path("out.obj")).unwrap(), tags);
}
