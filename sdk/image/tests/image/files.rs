//! Reading and writing image files. `files/make.py` writes the files that are read here.

use maquette_image::{Channels, Color, Depth, FileFormat, Image, PixelFormat, Profile};

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(format!(
        "{}/tests/image/files/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

struct Pixel {
    x: u32,
    y: u32,
    rgb: [u8; 3],
}

/// The 8×4 pixels that every file shows.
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
        "this is not a PNG, JPEG, TIFF, HDR or EXR image"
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
