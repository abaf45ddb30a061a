//! The map statements of MTL, and their options.

use maquette::image::{FileFormat, Image, PixelFormat};
use maquette_host::prelude::*;

use super::{Opened, with_material};
use crate::formats::{png, shade};

/// Opens a material beside `a.png`, which has a transparent pixel, and the opaque `dark.png`.
fn read(statements: &str) -> Opened {
    let dark = Image::from_bytes(1, 1, PixelFormat::RGBA8, 4, vec![51, 51, 51, 255].into());
    let dark = dark.unwrap().encode(FileFormat::Png).unwrap();
    Opened::of(
        with_material(statements)
            .with("a.png", png())
            .with("dark.png", dark),
    )
}

#[test]
fn a_mask_is_its_alpha_only_where_that_means_something() {
    for (statements, opacity) in [
        ("map_d dark.png", 0.2),
        ("map_d a.png", 0.0),
        ("map_d -imfchan m dark.png", 1.0),
        ("map_d dark.png\nmap_Kd dark.png", 1.0),
    ] {
        let found = shade(&read(statements).doc, "Paint", "opacity", [0.75, 0.25]);
        assert_abs_diff_eq!(found, Vec3::splat(opacity), 1e-3, "{statements}");
    }
}

#[test]
fn maps_multiply_the_specular_and_the_coat() {
    let read = read("Ks 0.25\nmap_Ks dark.png\nPc 0\nmap_Pc dark.png\nPcr 0.25\nmap_Pcr dark.png");
    assert_eq!(read.said, "");
    for (part, level) in [("specular", 0.1), ("coat", 0.2), ("coat_roughness", 0.05)] {
        let found = shade(&read.doc, "Paint", part, [0.5, 0.5]);
        assert_abs_diff_eq!(found, Vec3::splat(level), 1e-3, "{part}");
    }
}

#[test]
fn every_option_changes_the_map_or_is_named() {
    let options = "-blendu off, -blendv off, -bm 2, -bm -1, -boost 1, -cc on, -clamp on, -clamp maybe, \
        -colorspace ACES, -imfchan g, -imfchan z, -mm 0.5, -mm 0 2, -o 0.5, -o 0 0,5, -s 1 2, -t 0 0 1, \
        -texres 64, -type sphere, -fuzz 1 -s 1";
    for keyword in ["map_Kd", "map_d", "bump", "norm"] {
        let scene = read(&format!("{keyword} a.png")).doc.to_ron();
        for option in options.split(", ") {
            let read = read(&format!("{keyword} {option} a.png"));
            let name = option.split(' ').next().unwrap();
            let is_silent = read.doc.to_ron() == scene && !read.said.contains(&format!("`{name}`"));
            assert!(!is_silent, "`{keyword} {option}` is lost in silence");
        }
    }
}

#[test]
fn options_at_their_defaults_give_no_warning() {
    let map = "-blendu on -blendv on -bm 1 -boost 0 -cc off -clamp off -mm 0 1 -o 0 0 0 -s 1 1 1 -t 0 0 0 a.png";
    let read = read(&format!("map_Ka {map}\nmap_Kd {map}\nmap_aat on"));
    assert_eq!(read.said, "");
}
