//! Reading and writing OBJ files and their MTL libraries.

use maquette_host::prelude::*;

use super::{Folder, RoundTrip, material, warnings};
use crate::{add, assert_fails, cases, document, geometry_of, mesh_of, registry};

const CLEAN: &str =
    "o Zoë\nv 0 0 0\nv 9 9 9\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 1\nf 1/1 3/2 4/1 5/2\n";

fn open(bytes: impl AsRef<[u8]>) -> Result<Document> {
    Folder::new().with("model.OBJ", bytes).open("model.OBJ")
}

#[test]
fn reading_keeps_point_order_and_face_shapes() -> Result<()> {
    let doc = open(CLEAN)?;
    let mesh = mesh_of(&doc, doc.find("Zoë")?.id());
    assert_eq!(mesh.points()[1], Vec3::splat(9.0));
    assert_eq!(mesh.face(0), &[0, 2, 3, 4][..]);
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
        CLEAN
            .replace("4/1 5/2", "-2/-2 -1/-1 # the last two")
            .into(),
        CLEAN.replace("v 1 0 0", "v +1. 0e0 .0 1.0").into(),
        format!("{}\0", CLEAN.trim()).into(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(
            open(bytes)?.to_ron(),
            open(CLEAN)?.to_ron(),
            "variant {index}"
        );
    }
    Ok(())
}

#[test]
fn bad_files_give_the_line_and_the_cause() {
    assert_fails(
        open("v 0 0 0\nf 1 2 3"),
        "model.OBJ: line 2: a face uses point 2, but the file has 1",
    );
    assert_fails(
        open("v 0 0 0\nf 1 1 -2"),
        "line 2: the index -2 is out of range",
    );
    assert_fails(open("v 0,5 0 0"), "line 1: `0,5` has a comma");
    assert_fails(open("v 1 2"), "expected 3 numbers, found 2");
    assert_fails(
        open("{\"asset\": {\"version\": \"2.0\"}}"),
        "this is not an OBJ file",
    );
    assert_fails(
        open(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
        "this is not a text file",
    );
}

#[test]
fn writing_loses_no_precision_and_names_stay_text() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.obj");
    let mut doc = document();
    let ball = add(
        &mut doc,
        NodeSpec::new("org.maquette.sphere").name("a\nv 1 2 3\\"),
        Place::Last,
    );
    add(
        &mut doc,
        NodeSpec::new("org.maquette.cube").set("scale.x", -2),
        Place::Last,
    );
    doc.save(&path)?;

    let read = Document::open(&path, registry())?;
    let before = mesh_of(&doc, ball);
    let after = mesh_of(&read, read.find("a v 1 2 3")?.id());
    assert_eq!(before.points(), after.points());
    assert_eq!(before.corners(), after.corners());
    assert_eq!(
        before.uvs().unwrap().at(9, 29),
        after.uvs().unwrap().at(9, 29)
    );
    assert_eq!(mesh_of(&read, read.find("Cube")?.id()).volume(), 2.0);
    Ok(())
}

/// Two quads at a right angle.
const CORNER: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 1 0 -1\nv 1 1 -1\n";

fn only_mesh(doc: &Document) -> PolyMesh {
    mesh_of(doc, doc.find("Mesh").unwrap().id())
}

#[test]
fn groups_smoothing_groups_and_lines_go_both_ways() -> Result<()> {
    let text = |second| {
        format!(
            "{CORNER}g front all\ns 1\nf 1 2 3 4\ng all\ns {second}\nf 2 5 6 3\nl 1 2\nl 2 6\n\
             l 6 1\n"
        )
    };
    let smooth = open(text("1"))?;
    let split = open(text("2"))?;
    assert_abs_diff_eq!(
        only_mesh(&smooth).normals().unwrap().at(0, 1),
        Vec3::new(1.0, 0.0, 1.0).normalize(),
        1e-6
    );
    assert_eq!(only_mesh(&split).normals().unwrap().at(0, 1), Vec3::Z);
    assert_eq!(
        only_mesh(&split)
            .sampler::<u8>("group.front")
            .unwrap()
            .values(),
        [1, 0]
    );
    let geometry = geometry_of(&split, split.find("Mesh")?.id());
    assert_eq!(geometry.splines().len(), 1);
    assert_eq!(geometry.splines()[0].points.len(), 3);
    assert!(geometry.splines()[0].closed);
    let RoundTrip {
        read: again,
        said: warnings,
    } = Folder::new().round_trip(&split, "a.obj");
    assert_eq!(again.to_ron(), split.to_ron());
    assert_eq!(warnings, "");

    let folder = Folder::new().with("a.obj", text("1"));
    let options = maquette_host::OpenOptions::default().arg("groups", "objects");
    let apart = Document::open_with(folder.0.path().join("a.obj"), registry(), &options)?;
    for name in ["front all", "all"] {
        assert_eq!(
            mesh_of(&apart, apart.find(name)?.id()).face_count(),
            1,
            "{name}"
        );
    }
    Ok(())
}

#[test]
fn vertex_colours_are_srgb_in_each_of_their_spellings() -> Result<()> {
    for colored in [
        "v 0 0 0 1 0.2 0\nv 1 0 0\nv 0 1 0\n",
        "v 0 0 0 255 51 0\nv 1 0 0\nv 0 1 0\n",
        "v 0 0 0\nv 1 0 0\nv 0 1 0\n#MRGB ffff3300ffffffff\n#MRGB ffffffff\n",
    ] {
        let colors = only_mesh(&open(format!("{colored}f 1 2 3"))?)
            .values("color")
            .unwrap()
            .at_points();
        assert_abs_diff_eq!(
            colors[0].truncate(),
            Vec3::new(1.0, 0.033_104_8, 0.0),
            1e-6,
            "{colored}"
        );
        assert_eq!(colors[2].x, 1.0, "{colored}");
    }
    Ok(())
}

#[test]
fn materials_are_found_and_go_both_ways() -> Result<()> {
    let library = "newmtl Old Wood\nKd 0.5 1 1\nNs 250\nPm 0.25\nKe 3 0 0\naniso 0.5\n\
        map_Kd -s 2 1 -clamp on  ..\\Tex\\my wood.PNG\nmap_d ../tex/my wood.png -o 0.5 0\n";
    let model = format!(
        "mtllib lib\\My Lib.MTL\nmtllib gone.mtl\n{CORNER}vt 0 0\nf 1/1 2/1 3/1\n\
         usemtl Old Wood\nf 2/1 5/1 6/1\nusemtl Other\nf 1 3 4\n"
    );
    let folder = Folder::new()
        .with("lib/my lib.mtl", library)
        .with("tex/my wood.png", super::png())
        .with("a.obj", model);
    let mut doc = folder.open("a.obj")?;
    let said = warnings(&mut doc);
    for expected in [
        "line 2: the material library \"gone.mtl\" is missing",
        "line 6: `aniso` statements are left out",
        "line 13: materials that no library has",
    ] {
        assert!(said.contains(expected), "{said}");
    }
    let again = folder.round_trip(&doc, "my copy.obj").read;
    assert_eq!(folder.read("my copy-1-color.png"), super::png());
    for doc in [doc, again] {
        let wood = material(&doc, "Old Wood");
        let part = doc.evaluate().geometry().parts()[0].clone();
        assert_eq!(wood.roughness, 0.5);
        assert_eq!(wood.metallic, 0.25);
        assert_eq!(wood.emission.r, 3.0);
        let material_name = |face| {
            let Link(material) = part.material_of(face);
            material.map(|id| doc.node(id).unwrap().name())
        };
        assert_eq!(material_name(0), None);
        assert_eq!(material_name(1), Some("Old Wood"));
        assert_eq!(material_name(2), Some("Other"));
        assert_eq!(
            super::shade(&doc, "Old Wood", "color", [0.125, 0.75]),
            Vec3::X * 0.5
        );
        assert_eq!(
            super::shade(&doc, "Old Wood", "color", [0.9, 0.25]),
            Vec3::new(0.5, 1.0, 1.0)
        );
        assert_eq!(
            super::shade(&doc, "Old Wood", "opacity", [0.25, 0.25]),
            Vec3::ZERO
        );
    }
    Ok(())
}

proptest::proptest! {
    #![proptest_config(cases(64))]

    /// The reader's fast path takes no line with tabs, so this also compares its two paths.
    #[test]
    fn any_finite_floats_read_back_exactly(
        bits: [[u32; 3]; 3],
        colors in [0f32..=1.0, 0f32..=1.0, 0f32..=1e-2],
        has_colors: bool,
    ) {
        let points = bits
            .map(|point| Vec3::from(point.map(f32::from_bits)))
            .map(|point| if point.is_finite() { point } else { Vec3::ZERO });
        let mut mesh = PolyMesh::new(points, [[0, 1, 2]]).unwrap();
        if has_colors {
            mesh.set_attribute(
                "color",
                maquette::mesh::Attribute::new(
                    maquette::mesh::Domain::Point,
                    vec![Vec3::from(colors); 3],
                ),
            )
            .unwrap();
        }
        let mut doc = document();
        add(
            &mut doc,
            basic::Mesh::new(mesh.clone(), Vec::new()),
            Place::Last,
        );
        let text = String::from_utf8(
            doc.export("org.maquette.obj-export", "a")
                .unwrap()
                .bytes
                .to_vec(),
        )
        .unwrap();
        for text in [text.replace(' ', "\t"), text] {
            assert_eq!(only_mesh(&open(text).unwrap()), mesh);
        }
    }
}
