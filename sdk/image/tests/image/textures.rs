//! Wrap modes, mipmaps and filtered sampling.

use glam::{Vec2, Vec4};
use maquette_image::{Color, Image, PixelFormat, Texture, Wrap};
use proptest::prelude::*;

fn grays(width: u32, levels: &[f32]) -> Image {
    let colors: Vec<_> = levels.iter().map(|&level| Color::gray(level)).collect();
    Image::from_colors(width, levels.len() as u32 / width, &colors).unwrap()
}

#[test]
fn each_wrap_mode_continues_the_image_its_own_way() {
    let texture = Texture::new(&grays(2, &[1.0, 2.0])).unwrap();
    let along = |wrap| {
        [-0.75, -0.25, 0.5, 1.25, 1.75].map(|u| {
            texture
                .clone()
                .with_wrap(wrap, Wrap::Clamp)
                .sample(Vec2::new(u, 7.0), 0.0)
                .r
        })
    };
    assert_eq!(along(Wrap::Repeat), [1.0, 2.0, 1.5, 1.0, 2.0]);
    assert_eq!(along(Wrap::Mirror), [2.0, 1.0, 1.5, 2.0, 1.0]);
    assert_eq!(along(Wrap::Clamp), [1.0, 1.0, 1.5, 2.0, 2.0]);
    assert_eq!(along(Wrap::Border), [0.0, 0.0, 1.5, 0.0, 0.0]);
}

#[test]
fn a_wide_footprint_averages_as_light() {
    let checker = grays(2, &[1.0, 0.0, 0.0, 1.0]);
    let texture = Texture::new(&checker.convert(PixelFormat::RGBA8).unwrap()).unwrap();
    let top_left = |footprint| texture.sample(Vec2::new(0.25, 0.75), footprint).r;
    for (footprint, expected) in [
        (0.5, 1.0),
        (0.5f32.sqrt(), 0.75),
        (1.0, 0.5),
        (f32::INFINITY, 0.5),
    ] {
        let found = top_left(footprint);
        assert!(
            (found - expected).abs() < 0.004,
            "footprint {footprint}: {found}"
        );
    }
    assert_eq!(texture.levels()[1].row(0), [188, 188, 188, 255]);
}

fn mean_red(image: &Image) -> f32 {
    let sum: f32 = image.colors().map(|color| color.r).sum();
    sum / (image.width() * image.height()) as f32
}

proptest! {
    #[test]
    fn every_mipmap_keeps_the_mean(
        width in 1..12u32,
        height in 1..12u32,
        levels in proptest::collection::vec(0f32..1.0, 121),
    ) {
        let image = grays(width, &levels[..(width * height) as usize]);
        let expected = mean_red(&image);
        for level in Texture::new(&image).unwrap().levels() {
            let mean = mean_red(level);
            prop_assert!((mean - expected).abs() < 1e-5, "{mean} for {expected}");
        }
    }

    #[test]
    fn any_numbers_give_a_colour(bits: [u32; 3]) {
        let [u, v, footprint] = bits.map(f32::from_bits);
        let texture = Texture::new(&grays(3, &[0.5; 9])).unwrap();
        let color = texture.sample(Vec2::new(u, v), footprint);
        prop_assert!(Vec4::from(color).abs_diff_eq(Color::gray(0.5).into(), 1e-5), "{color:?}");
    }
}
