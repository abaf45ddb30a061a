//! Noise and pixel conversion beside the `noise` and `image` crates, on one thread.

use std::hint::black_box;

use image::{ConvertColorOptions, DynamicImage, Rgba, RgbaImage, metadata::Cicp};
use maquette::{
    glam::Vec3,
    image::{Image, PixelFormat},
    noise::{Fractal, InstructionSet, Noise, Pattern},
};
use maquette_peers::{median, row};
use noise::{Fbm, MultiFractal, NoiseFn, Perlin, Worley, core::worley::ReturnType};

fn main() -> maquette::Result<()> {
    // A linear congruential generator, with Knuth's MMIX multiplier.
    let mut state = 1u64;
    let mut random = move || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 40) as f32 / (1 << 24) as f32
    };
    let points: Vec<_> = (0..200_000)
        .map(|_| Vec3::new(random(), random(), random()) * 200.0 - 100.0)
        .collect();
    compare("Perlin", Pattern::PERLIN, Perlin::new(1), &points)?;
    compare(
        "fBm, 6 octaves",
        Pattern::fractal(Fractal::fbm(6.0)?),
        Fbm::<Perlin>::new(1).set_octaves(6),
        &points,
    )?;
    compare(
        "Voronoi, order 1",
        Pattern::voronoi(1)?,
        Worley::new(1).set_return_type(ReturnType::Distance),
        &points,
    )?;
    compare_pixel_conversion(random)
}

fn compare_pixel_conversion(mut random: impl FnMut() -> f32) -> maquette::Result<()> {
    const SIDE: u32 = 2048;
    let theirs = RgbaImage::from_fn(SIDE, SIDE, |_, _| {
        Rgba(std::array::from_fn(|_| (random() * 256.0) as u8))
    });
    let ours = Image::from_bytes(
        SIDE,
        SIDE,
        PixelFormat::RGBA8,
        4 * SIDE as usize,
        theirs.to_vec().into(),
    )?;
    let source = DynamicImage::from(theirs);
    let options = ConvertColorOptions::default;
    let their_time = median(7, |_| {
        let mut image = DynamicImage::from(source.to_rgba32f());
        image
            .apply_color_space(Cicp::SRGB_LINEAR, options())
            .unwrap();
        image.apply_color_space(Cicp::SRGB, options()).unwrap();
        black_box(image.into_rgba8());
    });
    let without_curve = median(7, |_| {
        black_box(DynamicImage::from(source.to_rgba32f()).into_rgba8());
    });
    // The `image` crate keeps alpha straight.
    let straight = PixelFormat::COLOR.with_premultiplied(false);
    let time = median(7, |_| {
        drop(black_box(
            ours.convert(straight.clone())
                .unwrap()
                .convert(PixelFormat::RGBA8),
        ))
    });
    row(
        "2048² RGBA8 sRGB to linear float and back",
        time,
        "image",
        their_time,
    );
    row(
        "The same, `image` leaving out the curve",
        time,
        "image",
        without_curve,
    );
    Ok(())
}

/// Prints a row for each instruction set: the time for one sample of `pattern`, beside that of
/// `peer`.
fn compare(
    name: &str,
    pattern: Pattern,
    peer: impl NoiseFn<f64, 3>,
    points: &[Vec3],
) -> maquette::Result<()> {
    let mut values = vec![0.0; points.len()];
    let count = points.len() as f64;
    let theirs = median(7, |_| {
        for (value, point) in black_box(&mut values).iter_mut().zip(points) {
            *value = peer.get(point.as_dvec3().into()) as f32;
        }
    });
    for instructions in InstructionSet::available() {
        let noise = Noise::new(1, 10)?.with_instructions(instructions);
        let ours = median(7, |_| {
            noise
                .sample_all(&pattern, points, black_box(&mut values))
                .unwrap()
        });
        row(
            &format!("{name}, {instructions}"),
            ours / count,
            "noise",
            theirs / count,
        );
    }
    Ok(())
}
