//! An output of several files is replaced whole or not at all.

use maquette_host::FileWriter;
use proptest::prelude::*;

use super::{Folder, TRIANGLE, open};
use crate::{assert_fails, cases};

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn a_file_that_cannot_take_its_place_brings_the_old_ones_back(
        existing in prop::collection::vec(any::<bool>(), 1..6),
        blocked in any::<prop::sample::Index>(),
    ) {
        let folder = Folder::new();
        let blocked = blocked.index(existing.len());
        for (number, &exists) in existing.iter().enumerate() {
            if exists && number != blocked {
                folder.write(&number.to_string(), "old");
            }
        }
        let mut expected = folder.contents();
        let writer = FileWriter::default();
        let mut files = writer.begin();
        for number in 0..existing.len() {
            files.add(folder.path(&number.to_string()), b"new").unwrap();
        }
        let obstacle = folder.path(&blocked.to_string());
        std::fs::create_dir(&obstacle).unwrap();
        expected.insert(obstacle, String::new());
        assert_fails(files.commit(), &format!("{blocked}: cannot write"));
        assert_eq!(folder.contents(), expected);
    }
}

#[test]
fn stopping_removes_what_was_begun_and_refuses_more() {
    let folder = Folder::new();
    folder.write("kept", "old");
    let before = folder.contents();
    let writer = FileWriter::default();
    let clone = writer.clone();
    let mut files = clone.begin();
    files.add(folder.path("kept"), b"new").unwrap();
    files.add_folder(folder.path("a/b")).unwrap();
    files.add(folder.path("a/b/c"), b"new").unwrap();
    writer.stop();
    assert_eq!(folder.contents(), before);
    assert_fails(files.commit(), "stopped");
    assert_fails(clone.write(folder.path("more"), b"new"), "stopped");
    assert_eq!(folder.contents(), before);
}

#[test]
fn an_export_whose_main_file_fails_keeps_the_old_side_files() {
    let folder = Folder::new();
    folder.write("in.mtl", "newmtl red\nKd 1 0 0\n");
    let model = folder.write("in.obj", &format!("mtllib in.mtl\nusemtl red\n{TRIANGLE}"));
    folder.write("out.mtl", "old");
    folder.write("out.obj/obstacle", "");
    let before = folder.contents();
    assert_fails(open(model).save(folder.path("out.obj")), "cannot write");
    assert_eq!(folder.contents(), before);
}

#[test]
fn a_pack_that_fails_leaves_no_folder() {
    let folder = Folder::new();
    folder.write("inner.ron", "Scene(");
    let scene = folder.write("scene.ron", &super::scene_of_model("inner.ron"));
    let before = folder.contents();
    assert_fails(open(scene).pack(folder.path("new/pack")), "inner.ron");
    assert_eq!(folder.contents(), before);
}

#[cfg(unix)]
#[test]
fn links_are_written_through_whether_or_not_their_target_exists() {
    use std::os::unix::fs::symlink;
    let folder = Folder::new();
    folder.write("far/keep", "");
    symlink("far/second", folder.path("first")).unwrap();
    symlink("target", folder.path("far/second")).unwrap();
    let writer = FileWriter::default();
    for text in ["made", "replaced"] {
        writer.write(folder.path("first"), text.as_bytes()).unwrap();
        assert_eq!(folder.read("far/target"), text);
        assert!(folder.path("first").is_symlink());
        assert!(folder.path("far/second").is_symlink());
    }

    symlink("far/packed", folder.path("pack")).unwrap();
    crate::document().pack(folder.path("pack/")).unwrap();
    assert!(folder.path("far/packed/scene.ron").is_file());

    symlink("loop", folder.path("loop")).unwrap();
    assert_fails(writer.write(folder.path("loop"), b""), "form a loop");

    let mut files = writer.begin();
    files.add(folder.path("first"), b"one").unwrap();
    assert_fails(files.add(folder.path("far/target"), b"two"), "same place");
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::{fs::Permissions, os::unix::fs::PermissionsExt};
    let folder = Folder::new();
    let file = folder.write("private", "old");
    std::fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    FileWriter::default().write(&file, b"new").unwrap();
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
