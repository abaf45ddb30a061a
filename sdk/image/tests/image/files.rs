//! Reading and writing image files. `files/make.py` writes the files that are read here.

use maquette_image::{Channels, Color, Depth, FileFormat, Image, PixelFormat, Profile};

use crate::samples::{assert_card, assert_near, bytes, card, stored};

struct Pixel {
    x: u32,
    y: u32,
    rgb: [u8; 3],
}

/// The 8×4 pixels that the small files show.
fn ramp() -> Vec<Pixel> {
    let mut pixels = Vec::new();
    for y in 0..4 {
        for x in 0..8 {
            pixels.push(Pixel {
                x: x.into(),
                y: y.into(),
                rgb: [32 * x + 8, 60 * y + 20, 200],
            });
        }
    }
    pixels
}

#[test]
fn integer_files_are_srgb() {
    for (name, tolerance) in [
        ("tagged.png", 0.0),
        ("palette.png", 0.0),
        ("lzw.tif", 0.0),
        ("progressive.jpg", 3.0),
        ("plain.tga", 0.0),
        ("packed.tga", 0.0),
        ("palette.tga", 0.0),
        ("plain.bmp", 0.0),
        ("palette.bmp", 0.0),
        ("lossless.webp", 0.0),
    ] {
        let image = Image::decode(&bytes(name)).unwrap();
        assert_eq!(image.format().profile(), &Profile::Srgb, "{name}");
        assert_eq!(Image::size_of_file(&bytes(name)), Ok((8, 4)), "{name}");
        for Pixel {
            x,
            y,
            rgb: [r, g, b],
        } in ramp()
        {
            let found = image.pixel(x, y).to_srgb8();
            let expected = [r, g, b, 255];
            let is_same = PixelFormat::RGBA8.is_same_pixel(&found, &expected, tolerance);
            assert_eq!(is_same, Ok(true), "{name}: {found:?} for {expected:?}");
        }
    }
    let gray = Image::decode(&bytes("gray16.png")).unwrap();
    assert_eq!(gray.format().to_string(), "Y u16");
    assert_eq!(gray.pixel(3, 0).to_srgb8(), [104, 104, 104, 255]);
}

#[test]
fn float_files_are_linear_and_keep_their_windows() {
    for name in ["flat.hdr", "layer.exr", "cropped.exr"] {
        let image = Image::decode(&bytes(name)).unwrap();
        for Pixel { x, y, rgb } in ramp() {
            let is_cut = name == "cropped.exr" && (x < 2 || y < 1);
            let expected = if is_cut {
                Color::BLACK
            } else {
                rgb.map(|byte| f32::from(byte) / 64.0).into()
            };
            assert_eq!(image.pixel(x, y), expected, "{name}");
        }
    }
}

#[test]
fn written_files_read_back_in_their_format() {
    let colors = [
        Color::rgba(3.0, 0.25, 0.0, 0.5),
        Color::rgba(0.5, 0.0, 0.0, 0.0),
        Color::WHITE,
    ];
    let image = Image::from_colors(1, 3, &colors).unwrap();
    for &depth in Depth::ALL {
        let file = if matches!(depth, Depth::U8 | Depth::U16) {
            FileFormat::Png
        } else {
            FileFormat::Exr
        };
        for channels in [Channels::Rgb, Channels::Rgba] {
            let image = image.convert(PixelFormat::new(channels, depth)).unwrap();
            assert_eq!(Image::decode(&image.encode(file).unwrap()), Ok(image));
        }
    }
}

#[test]
fn damaged_files_are_errors_or_images_and_never_panic() {
    assert_eq!(
        Image::decode(b"GIF89a").unwrap_err().to_string(),
        "this is not a PNG, JPEG, TIFF, TGA, BMP, WebP, HDR or EXR image"
    );
    let huge = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 30000 +X 30000\n";
    let error = Image::decode(huge).unwrap_err().to_string();
    assert!(error.contains("cannot hold 30000×30000"), "{error}");
    for name in [
        "tagged.png",
        "lzw.tif",
        "progressive.jpg",
        "flat.hdr",
        "layer.exr",
        "packed.tga",
        "palette.bmp",
        "lossless.webp",
        "tiff/rgba-planes.tif",
        "tiff/rgb-big.tif",
        "exr/parts.exr",
    ] {
        let file = bytes(name);
        assert!(Image::decode(&file[..file.len() / 3]).is_err(), "{name}");
        for place in (0..file.len()).step_by(7) {
            let mut file = file.clone();
            file[place] ^= 0x81;
            if let Ok(image) = Image::decode(&file) {
                let size = (image.width(), image.height());
                assert_eq!(Image::size_of_file(&file), Ok(size), "{name}, byte {place}");
            }
        }
    }
}

#[test]
fn tga_and_webp_keep_their_alpha() {
    assert_card("card.tga", 0.0, card);
    assert_card("card.webp", 0.0, card);
    assert_card("lossy.webp", 0.06, card);
}

#[test]
fn the_profiles_of_webp_and_bmp_are_used() {
    let webp = Image::decode(&bytes("card.webp")).unwrap();
    assert_near(webp.pixel(0, 0), card(0, 0).into(), 0.002);
    let bmp = Image::decode(&bytes("profile.bmp")).unwrap();
    assert_near(bmp.pixel(0, 0), Color::gray(0.2), 0.002);
}

#[test]
fn a_file_cut_anywhere_is_an_error_unless_it_has_all_its_pixels() {
    for name in [
        "card.jpg",
        "restarts.jpg",
        "progressive.jpg",
        "tagged.png",
        "packed.tga",
        "plain.bmp",
        "lossless.webp",
        "lossy.webp",
        "flat.hdr",
        "cropped.exr",
        "tiff/gray-alpha.tif",
        "tiff/rgb-jpeg.tif",
    ] {
        let file = bytes(name);
        let whole = stored(&Image::decode(&file).unwrap());
        for length in 0..file.len() {
            if let Ok(image) = Image::decode(&file[..length]) {
                let is_whole = stored(&image) == whole;
                assert!(is_whole, "{name}: {length} of {} bytes", file.len());
            }
        }
    }
}

#[test]
fn a_jpeg_with_all_its_pixels_may_have_small_faults() {
    for name in ["card.jpg", "restarts.jpg", "progressive.jpg", "gray.jpg"] {
        let file = bytes(name);
        let whole = Ok(Image::decode(&file).unwrap());
        let without_end = &file[..file.len() - 2];
        assert_eq!(Image::decode(without_end), whole, "{name}");
        let with_trailer = [&file[..], b"a film from a telephone"].concat();
        assert_eq!(Image::decode(&with_trailer), whole, "{name}");
        // The first segment ends at byte 20.
        let with_gap = [&file[..20], &[1; 9], &without_end[20..]].concat();
        assert_eq!(Image::decode(&with_gap), whole, "{name}");
    }
}

#[test]
fn a_jpeg_that_was_cut_and_given_a_new_end_is_an_error() {
    let file = bytes("restarts.jpg");
    let scan = file.windows(2).position(|pair| pair == [0xFF, 0xDA]);
    let patched = [&file[..scan.unwrap() + 40], &[0xFF, 0xD9]].concat();
    let error = Image::decode(&patched).unwrap_err().to_string();
    assert!(error.contains("cut short"), "{error}");
}

#[test]
fn the_channels_of_an_exr_file_go_by_their_names() {
    let color = Color::rgb(0.25, 0.5, 2.0);
    for (name, expected) in [
        ("red-green", Color::rgb(0.25, 0.5, 0.0)),
        ("blue-alpha", Color::rgba(0.0, 0.0, 2.0, 0.5)),
        ("red", Color::gray(0.25)),
        ("layer-gray", Color::rgba(0.25, 0.25, 0.25, 0.5)),
        ("chroma", color),
        ("chroma-2020", color),
        ("words", color),
        ("vector", color),
        ("parts", color),
    ] {
        let image = Image::decode(&bytes(&format!("exr/{name}.exr"))).unwrap();
        assert_near(image.pixel(1, 1), expected, 0.001);
    }
}
