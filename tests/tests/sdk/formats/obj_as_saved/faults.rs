//! One bad value costs a warning, and not the file.

use maquette_host::prelude::*;

use super::{Folder, Opened, SQUARE, open, with_library, with_material};
use crate::{assert_fails, cases, geometry_of};

/// How programs spell what is not a finite number, and other slips.
const BAD_NUMBERS: [&str; 8] = [
    "nan",
    "-nan(ind)",
    "-1.#IND00",
    "1.#QNAN",
    "1.#INF",
    "inf",
    "1e39",
    "x",
];

#[test]
fn a_bad_normal_is_made_from_its_face() {
    let unreadable = BAD_NUMBERS.map(|bad| format!("{bad} {bad} {bad}"));
    for bad in unreadable
        .iter()
        .map(String::as_str)
        .chain(["0 0 0", "1 0", ""])
    {
        let read = open(format!("{SQUARE}vn {bad}\nvn 1 0 0\nf 1//1 2//2 3//2\n"));
        let mesh = read.mesh("Mesh");
        assert_eq!(mesh.normals().unwrap().at(0, 0), Vec3::Z, "{bad}");
        assert_eq!(mesh.normals().unwrap().at(0, 1), Vec3::X, "{bad}");
        assert_contains!(read.said, "line 5: ");
        assert_contains!(read.said, "normals that cannot be used");
    }
}

#[test]
fn normals_get_unit_length() {
    for normal in ["0 30 40", "0\t3e30\t4e30", "0 3e-30 4e-30", "0 0.03 0.04"] {
        let read = open(format!("{SQUARE}vn {normal}\nf 1//1 2//1 3//1\n"));
        let found = read.mesh("Mesh").normals().unwrap().at(0, 0);
        assert_abs_diff_eq!(found, Vec3::new(0.0, 0.6, 0.8), 1e-6, "{normal}");
        assert_eq!(read.said, "");
    }
}

#[test]
fn a_bad_uv_is_zero_and_a_bad_colour_white() {
    for bad in BAD_NUMBERS {
        let read = open(format!(
            "v 0 0 0 0 {bad} 0\nv 1 0 0 1 0 0\nv 0 1 0 1 0 0\nvt 1 {bad}\nvt 0.5 1\nf 1/1 2/2 3/2\n"
        ));
        let mesh = read.mesh("Mesh");
        let colors = mesh.values("color").unwrap().at_points();
        assert_eq!(colors[0].truncate(), Vec3::ONE);
        assert_eq!(colors[1].truncate(), Vec3::X);
        assert_eq!(mesh.uvs().unwrap().at(0, 0).to_array(), [0.0, 0.0]);
        assert_eq!(mesh.uvs().unwrap().at(0, 1).to_array(), [0.5, 1.0]);
        assert_contains!(read.said, &format!("line 1: `{bad}` is not a finite"));
        assert_contains!(read.said, &format!("line 4: `{bad}` is not a finite"));
    }
}

#[test]
fn a_bad_point_takes_only_its_own_faces_with_it() {
    for bad in BAD_NUMBERS {
        let read = open(format!("v 0 {bad} 0\n{SQUARE}f 1 2 3\nf 2 3 4 5\nl 1 2\n"));
        assert_eq!(
            read.mesh("Mesh"),
            open(format!("{SQUARE}f 1 2 3 4")).mesh("Mesh")
        );
        assert_contains!(read.said, "line 1: ");
    }
}

#[test]
fn a_bad_index_of_a_uv_or_a_normal_keeps_the_face() {
    for bad in ["0", "9", "-9", "x", "99999999999"] {
        let read = open(format!(
            "{SQUARE}vt 1 1\nvn 1 0 0\nf 1/{bad}/{bad} 2/1/1 3/1/1\n"
        ));
        assert_eq!(read.mesh("Mesh").normals().unwrap().at(0, 0), Vec3::Z);
        assert_contains!(read.said, "UVs that the file does not have");
        assert_contains!(read.said, "normals that the file does not have");
    }
}

#[test]
fn bad_lines_and_tags_are_left_out() -> Result<()> {
    let read = open(format!(
        "{SQUARE}l 1 9\nl 1 2\nl 0 1\nt crease 2/1/0 -1 2 3\n"
    ));
    let geometry = geometry_of(&read.doc, read.doc.find("Mesh")?.id());
    assert_eq!(geometry.splines().len(), 1);
    assert_contains!(read.said, "lines that lack a point are left out");
    assert_contains!(read.said, "line 8: `-1` is not an index");
    Ok(())
}

#[test]
fn tags_count_the_faces_that_are_left_out() {
    let faces = "f 1 2 9\nf 1 2\nf 1 2 3\nf 1 2 x\nf 1 2 8\nf 1 3 4\nf 2 3 4\n";
    let mesh = open(format!("{SQUARE}{faces}t hole 1/0/0 5\n")).mesh("Mesh");
    assert_eq!(mesh.sampler::<u8>("hole").unwrap().values(), [0, 1, 0]);
}

#[test]
fn a_file_that_counts_from_zero_is_refused() {
    let model = format!("{SQUARE}v 2 2 0\nf 0 1 2\nf 0 2 3\nf 2 4 3\n");
    let opened = Folder::new().with("a.obj", model).open("a.obj");
    assert_fails(opened, "count their points from 0");
}

#[test]
fn a_bad_value_or_library_leaves_the_model() {
    let read = Opened::of(with_material("Kd 0,5 1 1\nPm 0.25\nNs nan\nKe 1 1"));
    assert_eq!(read.material().metallic, 0.25);
    assert_contains!(read.said, "a.mtl: line 2: `0,5` has a comma");

    let read = Opened::of(with_library(b"\x01\x02\0\0\x03"));
    assert_eq!(read.mesh("Mesh").face_count(), 1);
    assert_contains!(read.said, "a.mtl: this is not a text file");
}

#[test]
fn many_faults_make_few_warnings() {
    let mut model = format!("mtllib a.mtl\n{SQUARE}f 1 2 3\n");
    let mut library = String::new();
    for n in 5..300 {
        model += &format!("vn x{n} 0 0\nf 1 2 {n}\nt tag{n}\nmtllib {n}.mtl\nusemtl Lost{n}\n");
        library += &format!("newmtl {n}\nword{n} 1\nKd x{n}\n");
    }
    let read = Opened::of(Folder::new().with("a.obj", model).with("a.mtl", library));
    assert_eq!(read.said.lines().count(), 7, "{}", read.said);
    assert!(read.said.len() < 3000, "{}", read.said);
}

const SOUND: [&str; 10] = [
    "f 1/1 2/2 3/1",
    "f 1//1 3//1 4//1",
    "f -1 -2 -3",
    "o A",
    "o B",
    "g left",
    "g right",
    "usemtl Red",
    "usemtl Blue",
    "s 1",
];
const BROKEN: [&str; 4] = ["f 1 2 5", "f 9/1/1 2/1/1 3/1/1", "f 1 2 -5", "f 1 2 three"];

proptest::proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_file_with_bad_faces_reads_as_it_would_without_them(
        picks in proptest::collection::vec(0..SOUND.len() + BROKEN.len(), 0..24),
    ) {
        let head = format!("{SQUARE}vt 0 0\nvt 1 1\nvn 0 0 1\nf 1 2 3 4\n");
        let mut with = head.clone();
        let mut without = head;
        for pick in picks {
            if let Some(line) = SOUND.get(pick) {
                with += &format!("{line}\n");
                without += &format!("{line}\n");
            } else {
                with += &format!("{}\n", BROKEN[pick - SOUND.len()]);
            }
        }
        assert_eq!(open(with).doc.to_ron(), open(without).doc.to_ron());
    }
}
