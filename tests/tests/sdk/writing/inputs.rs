//! Saving overwrites no file that the document has read.

use maquette_host::{ErrorKind, FileWriter, prelude::*};

use super::{Folder, TRIANGLE, open, scene_of_model};
use crate::{add, document, standard};

/// Writes a red triangle whose material is in `library`, and opens it.
fn painted(folder: &Folder, name: &str, library: &str) -> Document {
    folder.write(library, "newmtl red\nKd 1 0 0\n");
    open(folder.write(name, &format!("mtllib {library}\nusemtl red\n{TRIANGLE}")))
}

#[track_caller]
fn assert_refused(folder: &Folder, doc: &mut Document, output: &str, input: &str) {
    let before = folder.contents();
    let error = doc.save(folder.path(output)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Overwrite, "{error}");
    assert_contains!(error.to_string(), input);
    assert_eq!(folder.contents(), before);
}

#[test]
fn a_side_file_replaces_an_input_only_by_force() -> Result<()> {
    let folder = Folder::new();
    let mut doc = painted(&folder, "original.obj", "a.mtl");
    assert_refused(&folder, &mut doc, "a.obj", "a.mtl");
    let old = folder.read("a.mtl");
    let forced = FileWriter::default().force(true);
    doc.save_with(folder.path("a.obj"), &[], &forced)?;
    assert_ne!(folder.read("a.mtl"), old);
    Ok(())
}

#[test]
fn what_a_mesh_file_reads_in_turn_is_protected() {
    let folder = Folder::new();
    painted(&folder, "deep.obj", "paint.mtl");
    folder.write("inner.ron", &scene_of_model("deep.obj"));
    let mut doc = open(folder.write("outer.ron", &scene_of_model("inner.ron")));
    assert_refused(&folder, &mut doc, "inner.ron", "inner.ron");
    assert_refused(&folder, &mut doc, "deep.obj", "deep.obj");
}

#[test]
fn a_merged_file_is_protected_with_its_parts() -> Result<()> {
    let folder = Folder::new();
    let other = painted(&folder, "other.obj", "paint.mtl");
    let mut doc = document();
    doc.transact("Import", |tx| tx.merge(&other))?;
    assert_refused(&folder, &mut doc, "other.obj", "other.obj");
    assert_refused(&folder, &mut doc, "paint.obj", "paint.mtl");
    Ok(())
}

#[test]
fn a_model_is_saved_in_place_with_its_parts() -> Result<()> {
    for name in ["a.obj", "a.gltf"] {
        let folder = Folder::new();
        let path = folder.path(name);
        painted(&folder, "source.obj", "source.mtl").save(&path)?;
        let mut doc = open(&path);
        add(&mut doc, standard("cube"), Place::Last);
        doc.clone().save(&path)?;
        // Each of the cube's eight corners is a point, as is each of the triangle's three.
        assert_eq!(open(&path).evaluate().geometry().point_count(), 8 + 3);
    }
    Ok(())
}

#[test]
fn saving_in_place_spares_what_another_input_needs() -> Result<()> {
    let folder = Folder::new();
    let mut doc = open(folder.write("a.obj", TRIANGLE));
    let other = painted(&folder, "other.obj", "a.mtl");
    doc.transact("Import", |tx| tx.merge(&other))?;
    assert_refused(&folder, &mut doc, "a.obj", "a.mtl");
    Ok(())
}

#[cfg(unix)]
#[test]
fn no_other_name_gets_past_the_protection() {
    let folder = Folder::new();
    folder.write("maps/model.obj", TRIANGLE);
    let mut doc = open(folder.write("a.ron", &scene_of_model("MAPS/Model.obj")));
    std::os::unix::fs::symlink("maps", folder.path("linked")).unwrap();
    std::os::unix::fs::symlink("a.ron", folder.path("link.glb")).unwrap();
    for output in ["maps/../maps/model.obj", "linked/model.obj", "link.glb"] {
        assert_refused(&folder, &mut doc, output, output);
    }
    let detour = doc.save(folder.path("missing/../maps/model.obj"));
    crate::assert_fails(detour, "there is no folder");
    assert_eq!(folder.read("maps/model.obj"), TRIANGLE);
}

#[test]
fn a_pack_names_each_copy_that_it_does_not_use() -> Result<()> {
    let folder = Folder::new();
    let library = folder.write("shared/paint.mtl", "newmtl red\nKd 1 0 0\n");
    let scene = folder.write("a.ron", &scene_of_model("a.obj"));
    for (named, unreached) in [(library.to_str().unwrap(), 1), ("shared/paint.mtl", 0)] {
        folder.write("a.obj", &format!("mtllib {named}\nusemtl red\n{TRIANGLE}"));
        let packed = open(&scene).pack(folder.path(&format!("pack{unreached}")))?;
        assert_eq!(packed.unreached.len(), unreached, "{packed:?}");
    }
    Ok(())
}
