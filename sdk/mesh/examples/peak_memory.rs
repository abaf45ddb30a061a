//! Prints the most memory that subdividing a torus to a million faces takes, beside the result's size.
//! It reads `/proc`, so it needs Linux.

use std::{error::Error, f32::consts::TAU};

use glam::{Vec2, Vec3};
use maquette_mesh::{MeshError, PolyMesh, SubdivisionOptions};

/// The number of quads around the torus, and around its tube.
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

fn torus() -> Result<PolyMesh, MeshError> {
    let direction = |step: u32| Vec2::from_angle(TAU * step as f32 / SIDE as f32);
    let position = |index: u32| {
        let around = direction(index / SIDE);
        let tube = direction(index % SIDE);
        let radius = 2.0 + tube.x;
        Vec3::new(around.x * radius, tube.y, around.y * radius)
    };
    let point = |ring: u32, step: u32| ring % SIDE * SIDE + step % SIDE;
    let quad = |index: u32| {
        let ring = index / SIDE;
        let step = index % SIDE;
        [
            point(ring, step),
            point(ring, step + 1),
            point(ring + 1, step + 1),
            point(ring + 1, step),
        ]
    };
    let points: Vec<Vec3> = (0..SIDE * SIDE).map(position).collect();
    PolyMesh::new(points, (0..SIDE * SIDE).map(quad))
}

/// The size of all of a mesh's arrays.
fn mesh_bytes(mesh: &PolyMesh) -> usize {
    let mut bytes = size_of::<Vec3>() * mesh.points().len();
    bytes += size_of::<u32>() * (mesh.offsets().len() + mesh.corners().len());
    for (_, attribute) in mesh.attributes() {
        bytes += attribute.values().bytes().len();
        bytes += size_of::<u32>() * attribute.indices().map_or(0, |indices| indices.len());
    }
    bytes
}

fn main() -> Result<(), Box<dyn Error>> {
    let has_flag = |flag: &str| std::env::args().any(|argument| argument == flag);
    let options = SubdivisionOptions::default()
        .levels(3)
        .limit(has_flag("--limit"))
        .normals(has_flag("--normals"));
    let cage = torus()?;

    let before = peak_bytes()?;
    let fine = cage.subdivide(&options)?;
    let peak = peak_bytes()? - before;

    let size = mesh_bytes(&fine) as f64;
    println!(
        "result {:.1} MB, peak {:.1} MB, {:.2} times",
        size / 1e6,
        peak / 1e6,
        peak / size
    );
    Ok(())
}
