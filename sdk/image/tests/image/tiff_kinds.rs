//! The kinds of TIFF file, as tifffile and Pillow write them.

use glam::{Vec3, Vec4, vec4};
use maquette_image::{Color, Image, Profile};

use crate::samples::{assert_card, assert_near, bytes, card};

fn decode(name: &str) -> Image {
    Image::decode(&bytes(&format!("tiff/{name}.tif"))).unwrap()
}

#[track_caller]
fn assert_tiff(name: &str, tolerance: f32, from_card: impl Fn(Vec4) -> Vec4) {
    assert_card(&format!("tiff/{name}.tif"), tolerance, |x, y| {
        from_card(card(x, y))
    });
}

fn gray(level: f32) -> Vec4 {
    Vec3::splat(level).extend(1.0)
}

#[test]
fn grey_is_read_at_every_depth() {
    for name in [
        "gray-float",
        "gray-double",
        "gray-u32",
        "gray-inverted",
        "gray-lzw-tiles",
    ] {
        assert_tiff(name, 0.0, |card| gray(card.x));
    }
    assert_tiff("gray-half", 0.0005, |card| gray(card.x));
    assert_tiff("gray-signed", 0.0001, |card| gray(-card.x));
    assert_tiff("gray-4-bits", 0.0, |card| {
        gray((card.x * 255.0 / 16.0).floor() / 15.0)
    });
    assert_tiff("fax", 0.0, |card| gray((card.x * 255.0 > 100.0).into()));
    for name in ["gray-alpha", "gray-alpha-16"] {
        assert_tiff(name, 0.0, |card| gray(card.x).with_w(card.w));
    }
}

#[test]
fn colour_is_read_in_every_model() {
    for (name, tolerance) in [
        ("rgb-half", 0.0005),
        ("rgb-big", 0.0),
        ("rgb-mask", 0.0),
        ("cmyk", 0.0),
        ("ycbcr", 0.015),
        ("rgb-jpeg", 0.04),
    ] {
        assert_tiff(name, tolerance, |card| card.with_w(1.0));
    }
    assert_tiff("palette", 0.0, |card| vec4(card.x, 1.0 - card.x, 0.0, 1.0));
}

#[test]
fn alpha_is_associated_where_the_file_says_so() {
    assert_tiff("rgba-planes", 0.0, |card| card);
    assert_tiff("rgba-straight-float", 0.0, |card| card);
    assert_tiff("rgba-associated-float", 0.0, |card| card);
    assert_tiff("rgba-associated", 0.005, |card| card);
    let light = decode("rgba-associated").pixel(19, 17);
    assert_near(light, decode("rgba-planes").pixel(19, 17), 0.005);
}

#[test]
fn unsigned_integers_are_srgb_and_other_numbers_are_linear() {
    for name in ["gray-u32", "gray-alpha-16", "palette"] {
        assert_eq!(decode(name).format().profile(), &Profile::Srgb, "{name}");
    }
    for name in ["gray-float", "gray-half", "gray-signed"] {
        assert_eq!(decode(name).format().profile(), &Profile::Linear, "{name}");
    }
}

#[test]
fn a_small_file_keeps_its_profile() {
    let expected = Color::from(card(9, 9).truncate());
    assert_near(decode("rgb-profile").pixel(9, 9), expected, 0.002);
}

#[test]
fn a_linear_profile_does_not_clamp_floats() {
    let expected = Color::from(card(0, 17).truncate() * 50.0 - 5.0);
    assert_near(decode("bright-profile").pixel(0, 17), expected, 0.05);
}

#[test]
fn a_kind_that_cannot_be_read_is_named() {
    for (name, cause) in [("lab", "Lab"), ("gray-12-bits", "12 bits")] {
        let error = Image::decode(&bytes(&format!("tiff/{name}.tif"))).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
