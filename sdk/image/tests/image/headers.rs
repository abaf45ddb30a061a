//! What the headers of Radiance and TGA files say about their pixels.

use maquette_image::{Color, Image};

use crate::samples::assert_near;

/// A Radiance file of greys, each of which is the number that it is given.
fn radiance(header: &str, grays: &[u8]) -> Vec<u8> {
    let pixels = grays.iter().flat_map(|&gray| [gray, gray, gray, 136]);
    header.bytes().chain(pixels).collect()
}

fn grays(file: &[u8]) -> Vec<u8> {
    let image = Image::decode(file).unwrap();
    image.colors().map(|color| color.r as u8).collect()
}

#[test]
fn any_program_may_sign_a_radiance_file() {
    for header in [
        "#?RGBE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n",
        "#?AUTOPANO\npfilt -x 1\nEXPOSURE=\n\n-Y 1 +X 1\n",
        "#?RADIANCE\r\nFORMAT=32-bit_rle_rgbe\r\n\r\n-Y 1 +X 1\r\n",
    ] {
        assert_eq!(grays(&radiance(header, &[200])), [200], "{header}");
    }
}

#[test]
fn radiance_pixels_come_in_eight_orders() {
    for (resolution, stored) in [
        ("-Y 2 +X 3", [11, 12, 13, 21, 22, 23]),
        ("-Y 2 -X 3", [13, 12, 11, 23, 22, 21]),
        ("+Y 2 +X 3", [21, 22, 23, 11, 12, 13]),
        ("+Y 2 -X 3", [23, 22, 21, 13, 12, 11]),
        ("+X 3 -Y 2", [11, 21, 12, 22, 13, 23]),
        ("+X 3 +Y 2", [21, 11, 22, 12, 23, 13]),
        ("-X 3 -Y 2", [13, 23, 12, 22, 11, 21]),
        ("-X 3 +Y 2", [23, 13, 22, 12, 21, 11]),
    ] {
        let file = radiance(&format!("#?RADIANCE\n\n{resolution}\n"), &stored);
        assert_eq!(Image::size_of_file(&file), Ok((3, 2)), "{resolution}");
        assert_eq!(grays(&file), [11, 12, 13, 21, 22, 23], "{resolution}");
    }
}

#[test]
fn a_radiance_header_that_cannot_be_used_says_why() {
    for (header, cause) in [
        ("#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\n", "xyze"),
        ("#?RADIANCE\n\n-Y 1 +Y 1\n", "such as `-Y 480 +X 640`"),
        ("#?RADIANCE\n\n-Y 2 +X 1\n", "cut short"),
    ] {
        let error = Image::decode(&radiance(header, &[200])).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// The one pixel of a TGA file, which has an extension area if there is an `attributes_type`.
fn tga(pixel: &[u8], alpha_bits: u8, attributes_type: Option<u8>) -> Color {
    let mut file = vec![0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0];
    file.extend([8 * pixel.len() as u8, alpha_bits]);
    file.extend(pixel);
    if let Some(attributes_type) = attributes_type {
        let start = file.len() as u32;
        file.extend(495u16.to_le_bytes());
        file.extend([0; 492]);
        file.push(attributes_type);
        file.extend(start.to_le_bytes());
        file.extend(b"\0\0\0\0TRUEVISION-XFILE.\0");
    }
    Image::decode(&file).unwrap().pixel(0, 0)
}

#[test]
fn a_tga_file_says_what_its_fourth_channel_is() {
    let faint = Color::WHITE * 0.2;
    assert_near(tga(&[255, 255, 255, 51], 8, None), faint, 1e-6);
    assert_near(tga(&[255, 255, 255, 51], 8, Some(3)), faint, 1e-6);
    assert_near(tga(&[51, 51, 51, 51], 8, Some(4)), faint, 1e-6);
    assert_eq!(tga(&[255, 255, 255, 51], 8, Some(1)), Color::WHITE);
    assert_eq!(tga(&[255, 255, 255, 0], 8, None), Color::TRANSPARENT);
    assert_eq!(tga(&[255, 255, 255, 0], 0, None), Color::WHITE);
}

#[test]
fn a_tga_file_may_miscount_its_bits_of_alpha() {
    assert_near(tga(&[255, 255, 255, 51], 0, None), Color::WHITE * 0.2, 1e-6);
    assert_eq!(tga(&[255, 255, 255], 8, None), Color::WHITE);
}
