//! Pixel formats, and converting between them.

use glam::Vec4;
use maquette_image::{Channels, Color, Converter, Depth, Image, ImageError, PixelFormat, Profile};
use proptest::prelude::*;

fn convert(from: &PixelFormat, to: &PixelFormat, bytes: &[u8]) -> Vec<u8> {
    let count = bytes.len() / from.packed_bytes() * from.packed_pixels();
    let mut target = vec![0; to.bytes_per_row(count as u32, 1).unwrap()];
    Converter::new(from.clone(), to.clone())
        .convert(bytes, &mut target, count)
        .unwrap();
    target
}

fn pack(colors: &[Color], to: &PixelFormat) -> Vec<u8> {
    convert(&PixelFormat::COLOR, to, bytemuck::cast_slice(colors))
}

fn unpack(from: &PixelFormat, bytes: &[u8]) -> Vec<Color> {
    bytemuck::pod_collect_to_vec(&convert(from, &PixelFormat::COLOR, bytes))
}

fn encoded(linear: f64) -> f64 {
    if linear <= 0.0031308 {
        12.92 * linear
    } else {
        1.055 * linear.powf(1.0 / 2.4) - 0.055
    }
}

#[test]
fn every_srgb_byte_survives_a_trip_through_float_at_every_alpha() {
    let pixels: Vec<_> = (1..=255)
        .flat_map(|a| (0..=255).map(move |byte| [byte, 255 - byte, byte / 2, a]))
        .collect();
    let bytes = pixels.as_flattened();
    for depth in [Depth::F32, Depth::U16] {
        let wide = PixelFormat::new(Channels::Rgba, depth);
        let widened = convert(&PixelFormat::RGBA8, &wide, bytes);
        let back = convert(&wide, &PixelFormat::RGBA8, &widened);
        assert_eq!(back.len(), bytes.len());
        for (back, pixel) in back.chunks(4).zip(&pixels) {
            assert_eq!(back, pixel, "{depth:?}");
        }
    }
    for pixel in pixels {
        assert_eq!(Color::from_srgb8(pixel).to_srgb8(), pixel);
    }
}

#[test]
fn floats_round_to_the_nearest_srgb_byte() {
    for linear in (0..=1f32.to_bits()).step_by(4099).map(f32::from_bits) {
        assert_eq!(
            f64::from(Color::gray(linear).to_srgb8()[0]),
            (encoded(linear.into()) * 255.0).round(),
            "{linear}"
        );
    }
    assert_eq!(
        Color::rgb(f32::NAN, f32::INFINITY, -1.0).to_srgb8(),
        [0, 255, 0, 255]
    );
}

#[test]
fn alpha_is_straight_in_bytes_and_a_glow_stays_visible() {
    let colors = [
        Color::WHITE * 0.5,
        Color::rgba(0.2, 0.0, 0.0, 0.0),
        Color::TRANSPARENT,
    ];
    assert_eq!(
        pack(&colors, &PixelFormat::RGBA8),
        [255, 255, 255, 128, 255, 0, 0, 51, 0, 0, 0, 0]
    );
    assert_eq!(
        pack(&colors[..1], &PixelFormat::RGBA8.with_premultiplied(true)),
        [128; 4]
    );
    assert_eq!(
        pack(&colors[..1], &PixelFormat::new(Channels::Rgb, Depth::U8)),
        [188; 3]
    );
}

#[test]
fn half_floats_are_clamped() {
    let half = PixelFormat::new(Channels::Rgb, Depth::F16);
    assert_eq!(
        unpack(
            &half,
            &pack(&[Color::rgb(70_000.0, -70_000.0, 0.25)], &half)
        ),
        [Color::rgb(65504.0, -65504.0, 0.25)]
    );
}

#[test]
fn gray_is_luminance() {
    let gray = pack(
        &[Color::rgb(0.0, 1.0, 0.0)],
        &PixelFormat::new(Channels::Gray, Depth::U8),
    );
    assert_eq!(f64::from(gray[0]), (encoded(0.7152) * 255.0).round());
}

#[test]
fn yuyv_has_the_colour_bars_of_bt_709() {
    let yuyv = PixelFormat::new(Channels::Yuyv, Depth::U8);
    let red = Color::rgb(1.0, 0.0, 0.0);
    let blue = Color::rgb(0.0, 0.0, 1.0);
    let colors = [Color::BLACK, Color::WHITE, red, red, blue];
    let bytes = pack(&colors, &yuyv);
    assert_eq!(
        bytes,
        [16, 128, 235, 128, 63, 102, 63, 240, 32, 240, 32, 118]
    );
    for (back, color) in unpack(&yuyv, &bytes).iter().zip(colors) {
        assert!(
            back.to_vec3().abs_diff_eq(color.to_vec3(), 0.01),
            "{back:?} for {color:?}"
        );
    }
    assert_eq!(yuyv.bits_per_pixel(), 16);
    assert_eq!(yuyv.bytes_per_row(5, 1), Ok(12));
    let image = Image::from_colors(5, 1, &colors).unwrap();
    let white = image.convert(yuyv).unwrap().pixel(1, 0);
    assert!(white.r > 0.99, "{white:?}");
}

#[test]
fn a_palette_gives_its_colours_and_takes_the_nearest() {
    let indexed =
        PixelFormat::indexed(&[[0, 0, 0, 255], [255, 0, 0, 128], [9, 200, 9, 255]]).unwrap();
    assert_eq!(
        convert(&indexed, &PixelFormat::RGBA8, &[1, 3]),
        [255, 0, 0, 128, 0, 0, 0, 0]
    );
    assert_eq!(
        convert(
            &PixelFormat::RGBA8,
            &indexed,
            &[0, 255, 0, 255, 20, 20, 20, 255]
        ),
        [2, 0]
    );
    assert!(indexed.has_alpha());
    assert!(PixelFormat::indexed(&[]).is_err());
}

#[test]
fn offsets_reach_single_channels_and_leave_the_rest() {
    let mut pixels = [1, 2, 3, 4, 5, 6, 7, 8];
    let alpha = PixelFormat::RGBA8.alpha().unwrap();
    Converter::new(PixelFormat::new(Channels::Alpha, Depth::U8), alpha)
        .convert(&[40, 80], &mut pixels, 2)
        .unwrap();
    assert_eq!(pixels, [1, 2, 3, 40, 5, 6, 7, 80]);
    assert_eq!(PixelFormat::new(Channels::Rgb, Depth::U8).alpha(), None);
}

#[test]
fn pixels_are_compared_and_printed() {
    let format = PixelFormat::RGBA8.with_offsets(&[2, 1, 0, 3], 5).unwrap();
    let same = |tolerance| {
        format
            .is_same_pixel(&[1, 2, 3, 4, 0], &[1, 3, 3, 4, 99], tolerance)
            .unwrap()
    };
    assert!(!same(0.0));
    assert!(same(1.0));
    assert_eq!(
        format.describe_pixel(&[1, 2, 3, 4, 0]).unwrap(),
        "R 3, G 2, B 1, A 4"
    );
}

#[test]
fn bad_layouts_are_errors() {
    let message = |error: Option<ImageError>| error.unwrap().to_string();
    assert_eq!(
        message(PixelFormat::COLOR.with_offsets(&[0, 4, 6, 12], 16).err()),
        "two channels overlap at byte 6"
    );
    assert_eq!(
        message(Image::new(0, 3, PixelFormat::COLOR).err()),
        "an image needs at least one pixel, not 0×3"
    );
    let huge = message(Image::new(u32::MAX, u32::MAX, PixelFormat::COLOR).err());
    assert!(huge.contains("not enough memory"), "{huge}");
    let short =
        Converter::new(PixelFormat::RGBA8, PixelFormat::COLOR).convert(&[0; 8], &mut [0; 31], 2);
    assert_eq!(
        message(short.err()),
        "31 bytes do not hold 2 pixels of RGBA f32"
    );
    assert!(PixelFormat::RGBA8.describe_pixel(&[0]).is_err());
    assert!(PixelFormat::RGBA8.bytes_per_row(1, 3).is_err());
    assert!(matches!(
        Profile::from_icc(b"no profile"),
        Err(ImageError::Profile(_))
    ));
}

#[test]
fn rows_are_aligned() {
    let image =
        Image::with_row_alignment(23, 3, PixelFormat::new(Channels::Rgb, Depth::U8), 64).unwrap();
    assert_eq!(image.stride(), 128);
    assert_eq!(image.row(2).as_ptr().addr() % 64, 0);
    assert_eq!(image.colors().count(), 69);
}

#[test]
fn icc_profiles_keep_colours_outside_srgb() {
    let profile =
        |profile: moxcms::ColorProfile| Profile::from_icc(&profile.encode().unwrap()).unwrap();
    assert_eq!(profile(moxcms::ColorProfile::new_srgb()), Profile::Srgb);
    // The first column of the matrix from Display P3 to sRGB.
    let p3 = PixelFormat::RGBA8.with_profile(profile(moxcms::ColorProfile::new_display_p3()));
    let red = unpack(&p3, &[255, 0, 0, 255])[0];
    assert!(
        Vec4::from(red).abs_diff_eq(Vec4::new(1.2249, -0.0421, -0.0196, 1.0), 1e-3),
        "{red:?}"
    );
    let bytes: Vec<u8> = (0..=255)
        .flat_map(|byte| [byte, 255 - byte, 90, 200])
        .collect();
    assert_eq!(pack(&unpack(&p3, &bytes), &p3), bytes);
    let gray = PixelFormat::new(Channels::Gray, Depth::U8)
        .with_profile(profile(moxcms::ColorProfile::new_gray_with_gamma(2.0)));
    let level = unpack(&gray, &[51])[0].g;
    assert!((level - 0.04).abs() < 1e-4, "{level}");
}

/// How far a channel may move on its way through a depth and back.
fn tolerance(depth: Depth) -> f32 {
    match depth {
        Depth::U8 => 1e-2,
        Depth::U16 => 1e-4,
        Depth::F16 => 2e-3,
        _ => 1e-5,
    }
}

proptest! {
    #[test]
    fn colours_survive_every_format_that_has_alpha(
        depth in proptest::sample::select(Depth::ALL),
        is_srgb: bool,
        is_premultiplied: bool,
        is_gray: bool,
        rgb in [0f32..1.0, 0f32..1.0, 0f32..1.0],
        alpha in 0.5f32..1.0,
        count in 1..600usize,
    ) {
        let channels = if is_gray { Channels::GrayAlpha } else { Channels::Rgba };
        let profile = if is_srgb { Profile::Srgb } else { Profile::Linear };
        let format = PixelFormat::new(channels, depth)
            .with_premultiplied(is_premultiplied)
            .with_profile(profile);
        let opaque = if is_gray { Color::gray(rgb[0]) } else { rgb.into() };
        let color = opaque * alpha;
        for back in unpack(&format, &pack(&vec![color; count], &format)) {
            prop_assert!(Vec4::from(back).abs_diff_eq(color.into(), tolerance(depth)), "{back:?}");
        }
    }
}
