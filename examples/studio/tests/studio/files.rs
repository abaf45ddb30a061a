//! The File menu, the prompt about unsaved work, and recovery after a crash.

use std::{path::Path, time::Duration};

use egui::{Key, Modifiers};
use maquette_egui::{Files, Reloader};
use maquette_host::prelude::*;

use crate::{TWO_CUBES, User, scene};

fn widen(user: &mut User, width: &str) {
    user.click("Ann");
    user.fill("Size X", width);
}

/// Ann's width in a saved scene.
fn saved_width(path: &Path) -> f64 {
    let doc = Document::open(path, studio::registry().unwrap()).unwrap();
    doc.find("Ann").unwrap().get("size.x").unwrap()
}

#[test]
fn work_is_saved_exported_imported_and_never_dropped_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let mut user = User::new(TWO_CUBES);
    let path = |name: &str| folder.path().join(name);
    let saved = || saved_width(&path("two cubes.ron"));
    widen(&mut user, "2");
    user.menu(&["File", "Save as"]);
    user.fill("File name", path("two cubes").to_str().unwrap());
    assert_eq!(saved(), 2.0);
    widen(&mut user, "3");
    user.press(Modifiers::COMMAND, Key::S);
    assert_eq!(saved(), 3.0);

    user.menu(&["File", "Export"]);
    user.click("Export");
    assert!(path("two cubes.glb").exists());
    user.menu(&["File", "Export"]);
    user.click("Export");
    assert!(user.sees("Replace"));
    user.click("Cancel");
    user.menu(&["File", "Import"]);
    user.click("two cubes.glb");
    user.click("Weld");
    user.click("Import");
    assert_eq!(
        user.editor().snapshot().geometry().point_count(),
        2 * 8 + 2 * 24
    );

    user.press(Modifiers::COMMAND, Key::N);
    user.click("Cancel");
    assert_eq!(user.doc().objects().count(), 4);
    user.press(Modifiers::COMMAND, Key::N);
    user.click("Save first");
    assert_eq!(user.doc().node_count(), 0);
    user.press(Modifiers::COMMAND, Key::O);
    user.fill("File name", path("two cubes.ron").to_str().unwrap());
    assert_eq!(user.doc().objects().count(), 4);
    user.click("Ann in render");
    user.press(Modifiers::COMMAND, Key::N);
    user.click("Discard");
    assert_eq!(user.doc().node_count(), 0);
    assert_eq!(user.editor().log(), []);
}

#[test]
fn an_export_asks_before_its_side_file_replaces_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let library = "newmtl red\nKd 1 0 0\n";
    let model = "mtllib a.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
    std::fs::write(path("a.mtl"), library).unwrap();
    std::fs::write(path("original.obj"), model).unwrap();
    let doc = Document::open(path("original.obj"), studio::registry().unwrap()).unwrap();
    let mut user = User::with(doc, Files::default(), Reloader::new(&[]));
    for (answer, is_written) in [("Cancel", false), ("Overwrite", true)] {
        user.menu(&["File", "Export"]);
        user.fill("File name", path("a.obj").to_str().unwrap());
        assert!(user.sees_part("this file is an input"));
        user.click(answer);
        assert_eq!(path("a.obj").exists(), is_written);
        let now = std::fs::read_to_string(path("a.mtl")).unwrap();
        assert_eq!(now != library, is_written, "{now}");
    }
}

#[test]
fn what_a_crash_left_is_recovered_and_saved_where_it_belongs() {
    let folder = tempfile::tempdir().unwrap();
    let copies = folder.path().join("copies");
    let path = folder.path().join("a.ron");
    let mut doc = scene(TWO_CUBES);
    let start = |doc| {
        User::with(
            doc,
            Files::default().with_autosave(copies.clone(), Duration::from_secs(1)),
            Reloader::new(&[]),
        )
    };
    doc.save(&path).unwrap();
    let mut first = start(doc);
    widen(&mut first, "5");
    let is_copy = |file: std::fs::DirEntry| file.path().extension().is_some_and(|end| end == "ron");
    first.wait(|_| {
        copies
            .read_dir()
            .is_ok_and(|files| files.flatten().any(is_copy))
    });
    assert!(
        !start(scene("")).sees("Recover"),
        "that of a running program is not on offer"
    );
    drop(first);

    let mut second = start(scene(""));
    second.click("Recover");
    second.press(Modifiers::COMMAND, Key::S);
    assert_eq!(saved_width(&path), 5.0);
    second.wait(|_| copies.read_dir().unwrap().count() == 0);
}
