//! An asset is found however another system spelt its name.

use super::{Folder, TRIANGLE, open, scene_of_model};

fn faces_shown(folder: &Folder, asset: &str) -> u64 {
    let doc = open(folder.write("scene.ron", &scene_of_model(asset)));
    doc.evaluate().geometry().face_count()
}

/// The pairs are canonically equivalent by the Unicode Character Database.
#[test]
fn composed_and_decomposed_accents_name_one_file() {
    for (one, other) in [
        ("caf\u{e9}", "cafe\u{301}"),
        ("\u{30ac}", "\u{30ab}\u{3099}"),
        ("\u{d55c}", "\u{1112}\u{1161}\u{11ab}"),
        ("\u{1ec7}", "e\u{302}\u{323}"),
    ] {
        for (on_disk, named) in [(one, other), (other, one)] {
            let folder = Folder::new();
            folder.write(&format!("{on_disk}/{on_disk}.obj"), TRIANGLE);
            assert_eq!(faces_shown(&folder, &format!("{named}/{named}.obj")), 1);
            let upper = named.to_uppercase();
            assert_eq!(faces_shown(&folder, &format!("{upper}\\{upper}.OBJ")), 1);
        }
    }
}

#[test]
fn a_letter_without_its_accent_is_another_name() {
    let folder = Folder::new();
    folder.write("caf\u{e9}.obj", TRIANGLE);
    assert_eq!(faces_shown(&folder, "cafe.obj"), 0);
}
