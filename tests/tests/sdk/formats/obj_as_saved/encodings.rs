//! Encodings, padding, letter case, comments and continued lines.

use maquette::decode_text;
use maquette_host::prelude::*;

use super::{Folder, Opened, SQUARE, open, with_library, with_material};
use crate::formats::png;

fn face_material(read: &Opened) -> basic::Material {
    let scene = read.doc.evaluate();
    let link = scene.geometry().parts()[0].material_of(0);
    scene.surface(link).unwrap().material().clone()
}

#[test]
fn shift_jis_is_told_from_windows_1252() {
    let names: [(&[u8], &str); 12] = [
        (b"\x94\x5C", "能"),
        (b"\x83\x4B\x83\x89\x83\x58", "ガラス"),
        (b"Box_\x8A\xF7", "Box_机"),
        (b"tex\x96\xD8\x96\xDA.png", "tex木目.png"),
        (b"b\xE9ton", "béton"),
        (b"Gr\xF6\xDFe", "Größe"),
        (b"c\x9Cur", "cœur"),
        (b"rock\x92n\x92roll", "rock’n’roll"),
        (b"l\x92\xE9tat", "l’état"),
        (b"\x8Ai\x9Aka", "Šiška"),
        (b"A\x96B", "A–B"),
        (b"90\xB0", "90°"),
    ];
    for (bytes, name) in names {
        assert_eq!(decode_text(bytes).unwrap(), name);
    }
}

#[test]
fn japanese_names_lead_to_their_library_and_picture() {
    let model = [
        &b"mtllib \x94\x5C.mtl\r\no \x94\x5C\r\n"[..],
        SQUARE.as_bytes(),
        b"usemtl \x83\x5C\r\nf 1 2 3 4\r\n",
    ];
    let folder = Folder::new()
        .with("a.obj", model.concat())
        .with(
            "能.mtl",
            b"newmtl \x83\x5C\r\nPm 1\r\nmap_Kd \x96\xD8\x96\xDA.png\r\n",
        )
        .with("木目.png", png());
    let read = Opened::of(folder);
    assert_eq!(read.said, "");
    assert_eq!(read.mesh("能").points().len(), 4);
    assert_eq!(face_material(&read).metallic, 1.0);
}

#[test]
fn a_material_is_found_when_only_its_library_shows_the_encoding() {
    let model = [
        b"mtllib a.mtl\n",
        SQUARE.as_bytes(),
        b"usemtl Old\x96\xD8\nf 1 2 3\n",
    ];
    let folder = with_library(b"# \x83\x4B\x83\x89\x83\x58\r\nnewmtl Old\x96\xD8\r\nPm 1\r\n");
    let read = Opened::of(folder.with("a.obj", model.concat()));
    assert_eq!(read.said, "");
    assert_eq!(face_material(&read).metallic, 1.0);
}

#[test]
fn a_backslash_swallows_no_statement() {
    let plain = open(format!("{SQUARE}f 1 2 3")).mesh("Mesh");
    // The first name is in Big5.
    for head in [&b"g \xB3\x5C\n"[..], b"g C:\\parts\\\n\n", b"g a \\\n# b\n"] {
        let read = open([head, SQUARE.as_bytes(), b"g\nf 1 2 3"].concat());
        assert_eq!(read.mesh("Mesh"), plain);
    }
    let read = Opened::of(with_material("map_Ka C:\\maps\\\nPm 1"));
    assert_eq!(read.material().metallic, 1.0);
}

#[test]
fn other_spellings_of_a_model_read_the_same() {
    let clean = format!("{SQUARE}vn 0 1 0\ns off\nf 1//1 2//1 3//1\nt corner 1/1/0 0 2\n");
    let utf16: Vec<u8> = clean.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let spellings: [Vec<u8>; 8] = [
        clean.to_uppercase().into(),
        format!("{clean}\0").into(),
        format!("{clean}\0\r\n").into(),
        format!("{clean}# End of File\0\n\0\0\n\x1A").into(),
        [&utf16[..], b"\0"].concat(),
        clean.replace("v 1 1", "\u{FEFF}v 1 1").into(),
        clean
            .replace("2//1 ", "2//1\\\n")
            .replace('\n', "\r\r\n")
            .into(),
        clean
            .replace('\n', "# 1.#2\n")
            .replace("v ", "  v\t")
            .into(),
    ];
    for (index, bytes) in spellings.iter().enumerate() {
        let read = open(bytes);
        assert_eq!(
            read.doc.to_ron(),
            open(&clean).doc.to_ron(),
            "spelling {index}"
        );
        assert_eq!(read.said, "", "spelling {index}");
    }
}

#[test]
fn other_spellings_of_a_library_read_the_same() {
    let clean =
        "# Blender\nnewmtl Paint\nKd 1 0 0\nmap_Ns -clamp on -imfchan g 1.png\nmap_d 1.png\n";
    let read = |library: &str| {
        let read = Opened::of(with_library(library).with("1.png", png()));
        assert_eq!(read.said, "", "{library}");
        let roughness = crate::formats::shade(&read.doc, &name(&read), "roughness", [1.25, 0.75]);
        (face_material(&read).color, roughness)
    };
    for spelling in [
        clean.into(),
        clean.to_uppercase(),
        format!("\n\n  {}\0\r\n", clean.replace('\n', "\r\n\r\n")),
        clean.replace('\n', " # note\n"),
        clean.replace(' ', "\t"),
    ] {
        assert_eq!(read(&spelling), (Color::rgb(1.0, 0.0, 0.0), Vec3::ONE));
    }
}

/// The name of the first face's material.
fn name(read: &Opened) -> String {
    let Link(id) = read.doc.evaluate().geometry().parts()[0].material_of(0);
    read.doc.node(id.unwrap()).unwrap().name().into()
}

#[test]
fn a_number_after_a_hash_is_part_of_a_name() {
    let model = format!("mtllib a.mtl\n{SQUARE}usemtl material #2\nf 1 2 3\n");
    let folder = with_library("newmtl Material #1\nnewmtl Material #2\n").with("a.obj", model);
    assert_eq!(name(&Opened::of(folder)), "Material #2");
}

#[test]
fn groups_that_differ_after_a_hash_stay_apart() {
    let model = format!("{SQUARE}g Box#1 # the lid\nf 1 2 3\ng Box#2\nf 1 3 4\n");
    let mesh = open(model).mesh("Mesh");
    assert_eq!(mesh.sampler::<u8>("group.Box#1").unwrap().values(), [1, 0]);
    assert_eq!(mesh.attributes().count(), 2);
}
