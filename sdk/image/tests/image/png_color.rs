//! The chunks that name the colour space of a PNG file.

use maquette_image::{Color, Image, Profile};
use png::chunk::{ChunkType, cHRM, cICP, gAMA, sRGB};

use crate::samples::assert_near;

type Chunk = (ChunkType, Vec<u8>);

/// A file of one pixel, decoded.
fn decode(rgb: [u8; 3], chunks: &[Chunk]) -> Image {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 1, 1);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().unwrap();
    for (kind, data) in chunks {
        writer.write_chunk(*kind, data).unwrap();
    }
    writer.write_image_data(&rgb).unwrap();
    writer.finish().unwrap();
    Image::decode(&file).unwrap()
}

/// A chunk of numbers in units of 1/100,000.
fn scaled(kind: ChunkType, numbers: &[u32]) -> Chunk {
    let bytes = numbers.iter().flat_map(|number| number.to_be_bytes());
    (kind, bytes.collect())
}

fn code_points(primaries: u8, transfer: u8, is_full_range: bool) -> Chunk {
    (cICP, vec![primaries, transfer, 0, is_full_range.into()])
}

#[track_caller]
fn assert_gray(byte: u8, chunks: &[Chunk], expected: f32) {
    let found = decode([byte; 3], chunks).pixel(0, 0);
    assert_near(found, Color::gray(expected), 0.002 * expected.max(1.0));
}

#[test]
fn gamma_gives_the_curve() {
    assert_gray(102, &[scaled(gAMA, &[100_000])], 0.4);
    assert_gray(102, &[scaled(gAMA, &[55_556])], 0.4_f32.powf(1.8));
    assert_gray(102, &[scaled(gAMA, &[200_000])], 0.4_f32.sqrt());
    assert_gray(0, &[scaled(gAMA, &[200_000])], 0.0);
}

#[test]
fn the_usual_gamma_and_primaries_are_srgb() {
    let primaries = [31269, 32899, 63999, 33001, 30000, 60000, 15000, 5999];
    for chunks in [
        vec![scaled(gAMA, &[45_455])],
        vec![scaled(gAMA, &[45_000]), scaled(cHRM, &primaries)],
        vec![scaled(cHRM, &[0; 8])],
        vec![scaled(gAMA, &[0])],
        vec![(sRGB, vec![0]), scaled(gAMA, &[100_000])],
        vec![code_points(1, 13, true), scaled(gAMA, &[100_000])],
    ] {
        let image = decode([9; 3], &chunks);
        assert_eq!(image.format().profile(), &Profile::Srgb, "{chunks:?}");
    }
}

#[test]
fn primaries_give_colours_outside_srgb() {
    // The first column of the matrix from BT.2020 to BT.709 in ITU-R BT.2407.
    let red = Color::rgb(1.6605, -0.1246, -0.0182);
    let primaries = [31270, 32900, 70800, 29200, 17000, 79700, 13100, 4600];
    for chunk in [scaled(cHRM, &primaries), code_points(9, 8, true)] {
        assert_near(decode([255, 0, 0], &[chunk]).pixel(0, 0), red, 0.003);
    }
}

#[test]
fn code_points_come_first_if_they_are_specified() {
    let root = scaled(gAMA, &[200_000]);
    assert_gray(102, &[code_points(1, 8, true), root.clone()], 0.4);
    assert_gray(102, &[code_points(2, 2, true), root], 0.4_f32.sqrt());
}

#[test]
fn the_narrow_range_goes_from_16_to_235() {
    for (byte, expected) in [(16, 0.0), (89, 1.0 / 3.0), (235, 1.0)] {
        assert_gray(byte, &[code_points(1, 8, false)], expected);
    }
}

#[test]
fn high_dynamic_range_goes_beyond_white() {
    assert_gray(255, &[code_points(9, 16, true)], 10_000.0 / 203.0);
    // HLG on a display of 1,000 cd/m² shows three quarters of the signal at 203.15.
    assert_gray(255, &[code_points(9, 18, true)], 1000.0 / 203.15);
}
