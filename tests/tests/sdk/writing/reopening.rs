//! What was written opens again.

use maquette_host::prelude::*;
use proptest::prelude::*;

use super::{Folder, TRIANGLE, open};
use crate::{add, cases, document, null, registry};

#[test]
fn nodes_that_are_counted_past_the_highest_id_keep_their_relations() -> Result<()> {
    let highest = 1u64 << 53;
    let text = format!(
        r#"Scene(version: 1, nodes: [
            Object(id: {highest}, type: "org.maquette.null", name: "Highest"),
            Object(id: 1, type: "org.maquette.null", name: "Lowest"),
            Object(type: "org.maquette.cube", name: "Cube"),
            Material(type: "org.maquette.material", name: "Paint"),
        ])"#
    );
    let mut doc = Document::from_ron(&text, registry())?;
    let cube = doc.find("Cube")?.id();
    let paint = doc.find("Paint")?.id();
    let tag = crate::standard("material-tag").set("material", Value::Link(paint));
    add(&mut doc, tag.name("Tag"), Place::UnderLast(cube));
    doc.transact("Select", |tx| tx.select([cube]))?;

    let saved = doc.to_ron();
    let again = Document::from_ron(&saved, registry())?;
    let tag = again.find("Tag")?;
    assert_eq!(tag.owner(), Some(again.find("Cube")?));
    let paint = Value::Link(again.find("Paint")?.id());
    assert_eq!(tag.get::<Value>("material")?, paint);
    assert_eq!(again.selection().next(), Some(again.find("Cube")?));
    assert_eq!(again.to_ron(), saved);
    Ok(())
}

#[test]
fn a_file_past_the_limit_on_size_is_saved_with_a_warning() -> Result<()> {
    let folder = Folder::new();
    let mut doc = document();
    let mut limits = doc.limits();
    limits.file_bytes = 10;
    doc.set_limits(limits);
    let warnings = doc.save(folder.path("a.ron"))?;
    assert_contains!(warnings[0].message, "`file_bytes`");
    Ok(())
}

#[test]
fn a_model_finds_its_side_files_whatever_its_name() -> Result<()> {
    let folder = Folder::new();
    folder.write("in.mtl", "newmtl red\nKd 1 0 0\n");
    let doc = open(folder.write("in.obj", &format!("mtllib in.mtl\nusemtl red\n{TRIANGLE}")));
    for stem in [
        "two  words",
        "#1",
        "a #1",
        "50%20",
        " e\u{301} ",
        "-s",
        "模型",
    ] {
        for extension in ["obj", "gltf"] {
            let path = folder.path(&format!("{stem}.{extension}"));
            doc.save_copy(&path)?;
            assert_eq!(open(&path).take_warnings(), [], "{path:?}");
        }
    }
    Ok(())
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn any_name_and_any_finite_position_are_read_back(
        name in prop::collection::vec(any::<char>(), 1..12),
        position in prop::array::uniform3(prop::num::f64::NORMAL | prop::num::f64::SUBNORMAL),
    ) {
        let name = String::from_iter(name);
        let mut doc = document();
        let node = add(&mut doc, null(&name), Place::Last);
        crate::set(&mut doc, node, "position", DVec3::from(position));
        let again = Document::from_ron(&doc.to_ron(), registry()).unwrap();
        let node = again.nodes().next().unwrap();
        assert_eq!(node.name(), name);
        assert_eq!(node.transform().position, DVec3::from(position));
    }
}
