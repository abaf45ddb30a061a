use maquette_host::prelude::*;

use crate::{add, assert_fails, document, mesh_of, registry};

const CLEAN: &str =
    "o Zoë\nv 0 0 0\nv 9 9 9\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 1\nf 1/1 3/2 4/1 5/2\n";

fn open(bytes: impl AsRef<[u8]>) -> Result<Document> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.OBJ");
    std::fs::write(&path, bytes).unwrap();
    Document::open(path, registry())
}

#[test]
fn reading_keeps_point_order_and_face_shapes() -> Result<()> {
    let doc = open(CLEAN)?;
    let mesh = mesh_of(&doc, doc.find("Zoë")?.id());
    assert_eq!((mesh.points()[1], mesh.face(0)), (Vec3::splat(9.0), &[0, 2, 3, 4][..]));
    assert_eq!(mesh.uvs().unwrap().at(0, 3).to_array(), [1.0, 1.0]);
    Ok(())
}

#[test]
fn files_read_the_same_however_they_were_saved() -> Result<()> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let variants = [
        format!("\u{FEFF}{CLEAN}").into_bytes(),
        utf16(&format!("\u{FEFF}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace('\n', "  \r\n\r\n").replace(' ', "\t").into(),
        CLEAN.replace("3/2 ", "3/2 \\\n").into(),
        CLEAN.replace("4/1 5/2", "-2/-2 -1/-1 # the last two").into(),
        CLEAN.replace("v 1 0 0", "v 1 0 0 0.5 0.5 0.5").into(),
        format!("{}\0", CLEAN.trim()).into(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(open(bytes)?.to_ron(), open(CLEAN)?.to_ron(), "variant {index}");
    }
    Ok(())
}

#[test]
fn bad_files_give_the_line_and_the_cause() {
    assert_fails(
        open("v 0 0 0\nf 1 2 3"),
        "model.OBJ: line 2: a face uses point 2, but the file has 1",
    );
    assert_fails(open("v 0 0 0\nf 1 1 -2"), "line 2: the index -2 is out of range");
    assert_fails(open("v 0,5 0 0"), "line 1: `0,5` has a comma");
    assert_fails(open("v 1 2"), "expected 3 numbers, found 2");
    assert_fails(open("{\"asset\": {\"version\": \"2.0\"}}"), "this is not an OBJ file");
    assert_fails(open(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), "this is not a text file");
}

#[test]
fn writing_loses_no_precision_and_names_stay_text() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut doc) = (folder.path().join("out.obj"), document());
    let ball =
        add(&mut doc, NodeSpec::new("org.maquette.sphere").name("a\nv 1 2 3\\"), Place::Last);
    add(&mut doc, NodeSpec::new("org.maquette.cube").set("scale.x", -2), Place::Last);
    doc.save(&path)?;

    let read = Document::open(&path, registry())?;
    let (before, after) = (mesh_of(&doc, ball), mesh_of(&read, read.find("a v 1 2 3")?.id()));
    assert_eq!((before.points(), before.corners()), (after.points(), after.corners()));
    assert_eq!(before.uvs().unwrap().at(9, 29), after.uvs().unwrap().at(9, 29));
    assert_eq!(mesh_of(&read, read.find("Cube")?.id()).volume(), 2.0);
    Ok(())
}
