//! The files that `files/make.py` writes, and what they show.

use glam::Vec4;
use maquette_image::{Color, Image, PixelFormat, Profile};

pub(crate) fn bytes(name: &str) -> Vec<u8> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/image/files");
    std::fs::read(format!("{folder}/{name}")).unwrap()
}

/// A pixel of the card of 20×18, with straight alpha and from zero to one.
pub(crate) fn card(x: u32, y: u32) -> Vec4 {
    let levels = [12 * x + 5, 14 * y + 3, 200, 255 - 4 * (x + y)];
    Vec4::from(levels.map(|level| level as f32 / 255.0))
}

/// The numbers of each pixel, with straight alpha and whatever their profile.
pub(crate) fn stored(image: &Image) -> Vec<Vec4> {
    let raw = image.clone().with_profile(Profile::Linear);
    let straight = raw.convert(PixelFormat::COLOR.with_premultiplied(false));
    bytemuck::pod_collect_to_vec(straight.unwrap().bytes())
}

/// Checks the stored numbers of a file that has the size of the card.
#[track_caller]
pub(crate) fn assert_card(name: &str, tolerance: f32, expected: impl Fn(u32, u32) -> Vec4) {
    let file = bytes(name);
    assert_eq!(Image::size_of_file(&file), Ok((20, 18)), "{name}");
    let image = Image::decode(&file).unwrap_or_else(|error| panic!("{name}: {error}"));
    for (found, index) in stored(&image).into_iter().zip(0..) {
        let expected = expected(index % 20, index / 20);
        let is_near = found.abs_diff_eq(expected, tolerance + 1e-6);
        assert!(is_near, "{name}, pixel {index}: {found} for {expected}");
    }
}

#[track_caller]
pub(crate) fn assert_near(found: Color, expected: Color, tolerance: f32) {
    let is_near = Vec4::from(found).abs_diff_eq(expected.into(), tolerance);
    assert!(is_near, "{found:?} for {expected:?}");
}
