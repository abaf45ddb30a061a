//! Draws a contact sheet of the noise kernels, and shows batch sampling and writing an image.
//!
//! `cargo run --release -p maquette-shaders --example noise_sheet -- docs/images/noises.png`

use maquette::{
    image::{Channels, Depth, FileFormat, PixelFormat},
    noise::{Fractal, Noise, Pattern},
    prelude::*,
};
use maquette_shaders::NoiseBasis;

const SIDE: usize = 200;
const COLUMNS: usize = 4;
const GAP: usize = 6;

fn main() -> Result<()> {
    let Some(path) = std::env::args().nth(1) else {
        bail!("give the path of a PNG file to write")
    };
    let noise = Noise::new(1, 10)?;
    let place =
        |i: usize| Vec3::new((i % SIDE) as f32, (i / SIDE) as f32, 13.0) * (6.0 / SIDE as f32);
    let points = Vec::from_iter((0..SIDE * SIDE).map(place));

    // Each tile is levels from zero to one.
    let tile = |pattern: Pattern, low: f32, high: f32| -> Result<Vec<f32>> {
        let mut values = vec![0.0; points.len()];
        noise.sample_all(&pattern, &points, &mut values)?;
        Ok(values
            .iter()
            .map(|value| (value - low) / (high - low))
            .collect())
    };
    let basis = |basis: NoiseBasis| -> Result<Vec<f32>> {
        let mut values = vec![0.0; points.len()];
        basis.sample(&noise, &points, &mut values)?;
        Ok(values.iter().map(|value| 0.5 + 0.5 * value).collect())
    };
    let tiles = [
        tile(Pattern::PERLIN, -1.0, 1.0)?,
        tile(Pattern::periodic([2; 4])?, -1.0, 1.0)?,
        basis(NoiseBasis::OpenSimplex)?,
        basis(NoiseBasis::Value)?,
        points
            .iter()
            .map(|point| 0.5 + 0.5 * noise.sample(&Pattern::PERLIN, point.extend(0.4)))
            .collect(),
        tile(Pattern::fractal(Fractal::fbm(6.0)?), -1.0, 1.0)?,
        tile(Pattern::fractal(Fractal::turbulence(6.0)?), 0.0, 1.1)?,
        tile(Pattern::fractal(Fractal::ridged(6.0, 1.0, 2.0)?), 0.2, 1.9)?,
        tile(Pattern::voronoi(1)?, 0.0, 1.0)?,
        tile(Pattern::voronoi(2)?, 0.2, 1.2)?,
        tile(Pattern::voronoi(3)?, 0.3, 1.3)?,
        points
            .iter()
            .map(|&point| noise.voronoi::<1, 3>(point).indices[0] as f32 / 1024.0)
            .collect(),
    ];

    let [width, height] = [COLUMNS, tiles.len() / COLUMNS].map(|count| count * (SIDE + GAP) - GAP);
    let mut sheet = Image::new(
        width as u32,
        height as u32,
        PixelFormat::new(Channels::Gray, Depth::U8),
    )?;
    let pixels = sheet.bytes_mut();
    pixels.fill(255);
    for (number, tile) in tiles.iter().enumerate() {
        let corner = (number / COLUMNS * width + number % COLUMNS) * (SIDE + GAP);
        for (i, level) in tile.iter().enumerate() {
            pixels[corner + i / SIDE * width + i % SIDE] = (level * 255.0) as u8;
        }
    }
    Ok(std::fs::write(path, sheet.encode(FileFormat::Png)?)?)
}
