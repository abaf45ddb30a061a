//! A model that a scene refers to with a Mesh File object.

use maquette_host::prelude::*;

use super::{Folder, SQUARE, warnings, with_material};
use crate::{add, document, standard};

fn placed(folder: &Folder) -> Document {
    let mut doc = document();
    let file = folder.0.path().join("a.obj");
    add(
        &mut doc,
        standard("mesh-file").set("file", file.to_str()),
        Place::Last,
    );
    doc
}

#[test]
fn a_mesh_file_says_that_it_leaves_materials_out() {
    let said = warnings(&mut placed(&with_material("Kd 0 0 1\nmap_Kd gone.png")));
    assert_contains!(said, "materials are left out");
    assert_eq!(said.lines().count(), 1, "{said}");
}

#[test]
fn a_mesh_file_without_materials_has_no_warning() {
    let folder = Folder::new().with("a.obj", format!("{SQUARE}f 1 2 3"));
    assert_eq!(warnings(&mut placed(&folder)), "");
}

#[test]
fn a_mesh_file_keeps_the_precision_of_far_faces() {
    let model = "v 7000000.01 0 0\nv 7000000.04 0 0\nv 7000000.01 1 0\nf 1 2 3\n";
    let folder = Folder::new().with("a.obj", model);
    let bounds = placed(&folder).evaluate().geometry().bounds();
    assert_near!(bounds.min.x, 7_000_000.01, 1e-6);
    assert_near!(bounds.max.x, 7_000_000.04, 1e-6);
}
