//! Draws a contact sheet of the noise kernels, and shows batch sampling and writing an image.
//!
//! `cargo run --release -p maquette-shaders --example noise_sheet -- docs/images/noises.png`

use maquette::{
    image::{Channels, Depth, FileFormat, PixelFormat},
    noise::{Fractal, Noise, Pattern},
    prelude::*,
};
use maquette_shaders::NoiseBasis;

/// The width and the height of a tile, in pixels.
const SIDE: usize = 200;
/// The number of tiles in a row.
const COLUMNS: usize = 4;
/// The pixels between two tiles.
const GAP: usize = 6;

/// A level from zero to one for each pixel, row by row.
type Tile = Vec<f32>;

fn main() -> Result<()> {
    let Some(path) = std::env::args().nth(1) else {
        bail!("give the path of a PNG file to write")
    };
    let sheet = contact_sheet(&tiles()?)?;
    std::fs::write(path, sheet.encode(FileFormat::Png)?)?;
    Ok(())
}

/// One tile for each kernel, all of the same slice through the noise.
fn tiles() -> Result<Vec<Tile>> {
    let noise = Noise::new(1, 10)?;
    let place =
        |i: usize| Vec3::new((i % SIDE) as f32, (i / SIDE) as f32, 13.0) * (6.0 / SIDE as f32);
    let points: Vec<Vec3> = (0..SIDE * SIDE).map(place).collect();

    // `sample_all` fills a whole batch in one call. `low` becomes black, and `high` white.
    let tile = |pattern: Pattern, low: f32, high: f32| -> Result<Tile> {
        let mut values = vec![0.0; points.len()];
        noise.sample_all(&pattern, &points, &mut values)?;
        let level = |value: f32| (value - low) / (high - low);
        Ok(values.into_iter().map(level).collect())
    };
    let basis = |basis: NoiseBasis| -> Result<Tile> {
        let mut values = vec![0.0; points.len()];
        basis.sample(&noise, &points, &mut values)?;
        Ok(values.iter().map(|value| 0.5 + 0.5 * value).collect())
    };

    // These two sample one point at a time.
    let perlin_4d = |point: &Vec3| 0.5 + 0.5 * noise.sample(&Pattern::PERLIN, point.extend(0.4));
    let cell_index = |&point: &Vec3| noise.voronoi::<1, 3>(point).indices[0] as f32 / 1024.0;

    Ok(vec![
        tile(Pattern::PERLIN, -1.0, 1.0)?,
        tile(Pattern::periodic([2; 4])?, -1.0, 1.0)?,
        basis(NoiseBasis::OpenSimplex)?,
        basis(NoiseBasis::Value)?,
        points.iter().map(perlin_4d).collect(),
        tile(Pattern::fractal(Fractal::fbm(6.0)?), -1.0, 1.0)?,
        tile(Pattern::fractal(Fractal::turbulence(6.0)?), 0.0, 1.1)?,
        tile(Pattern::fractal(Fractal::ridged(6.0, 1.0, 2.0)?), 0.2, 1.9)?,
        tile(Pattern::voronoi(1)?, 0.0, 1.0)?,
        tile(Pattern::voronoi(2)?, 0.2, 1.2)?,
        tile(Pattern::voronoi(3)?, 0.3, 1.3)?,
        points.iter().map(cell_index).collect(),
    ])
}

/// The tiles in rows, on white.
fn contact_sheet(tiles: &[Tile]) -> Result<Image> {
    const PITCH: usize = SIDE + GAP;
    let width = COLUMNS * PITCH - GAP;
    let height = tiles.len() / COLUMNS * PITCH - GAP;
    // In this format a pixel is one byte, so the bytes can be written directly.
    let format = PixelFormat::new(Channels::Gray, Depth::U8);
    let mut sheet = Image::new(width as u32, height as u32, format)?;
    let pixels = sheet.bytes_mut();
    pixels.fill(255);
    for (number, tile) in tiles.iter().enumerate() {
        let left = number % COLUMNS * PITCH;
        let top = number / COLUMNS * PITCH;
        for (i, level) in tile.iter().enumerate() {
            let x = left + i % SIDE;
            let y = top + i / SIDE;
            pixels[y * width + x] = (level * 255.0) as u8;
        }
    }
    Ok(sheet)
}
