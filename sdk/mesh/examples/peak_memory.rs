//! Prints the most memory that subdividing a torus to a million faces takes, beside the result's size.
//! It reads `/proc`, so it needs Linux.

use std::{error::Error, f32::consts::TAU};

use glam::{Vec2, Vec3};
use maquette_mesh::{PolyMesh, SubdivisionOptions};

const SIDE: u32 = 128;

fn peak_bytes() -> Result<f64, Box<dyn Error>> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status
        .split_whitespace()
        .skip_while(|&word| word != "VmHWM:")
        .nth(1)
        .ok_or("no peak is reported")?;
    Ok(peak.parse::<f64>()? * 1024.0)
}

fn main() -> Result<(), Box<dyn Error>> {
    let point = |index: u32| {
        let [around, tube] = [index / SIDE, index % SIDE]
            .map(|step| Vec2::from_angle(TAU * step as f32 / SIDE as f32));
        Vec3::new(around.x * (2.0 + tube.x), tube.y, around.y * (2.0 + tube.x))
    };
    let quad = |index: u32| {
        [(0, 0), (0, 1), (1, 1), (1, 0)]
            .map(|(i, j)| (index / SIDE + i) % SIDE * SIDE + (index + j) % SIDE)
    };
    let cage = PolyMesh::new(
        Vec::from_iter((0..SIDE * SIDE).map(point)),
        (0..SIDE * SIDE).map(quad),
    )?;
    let has = |flag: &str| std::env::args().any(|argument| argument == flag);

    let before = peak_bytes()?;
    let fine = cage.subdivide(
        &SubdivisionOptions::default()
            .levels(3)
            .limit(has("--limit"))
            .normals(has("--normals")),
    )?;
    let attributes = fine.attributes().map(|(_, a)| {
        a.values().bytes().len() + 4 * a.indices().map_or(0, |indices| indices.len())
    });
    let size = (12 * fine.points().len()
        + 4 * (fine.offsets().len() + fine.corners().len())
        + attributes.sum::<usize>()) as f64;
    let peak = peak_bytes()? - before;
    println!(
        "result {:.1} MB, peak {:.1} MB, {:.2} times",
        size / 1e6,
        peak / 1e6,
        peak / size
    );
    Ok(())
}
