//! Reads OBJ files of a million faces, from the file on disk to a finished mesh.

use std::{f32::consts::TAU, fmt::Write};

use maquette_host::prelude::*;
use maquette_peers::{median, row};

const SIDE: usize = 1000;

/// A torus of quads, with six decimals as most programs write.
fn torus(has_attributes: bool) -> Result<String, std::fmt::Error> {
    let mut text = String::new();
    let places = || (0..SIDE * SIDE).map(|at| (at % SIDE, at / SIDE));
    let uvs = || places().map(|(x, y)| (x as f32 / SIDE as f32, y as f32 / SIDE as f32));
    let normal = |u: f32, v: f32| Vec3::X.rotate_z(TAU * v).rotate_y(TAU * u);
    for (u, v) in uvs() {
        let Vec3 { x, y, z } = normal(u, v) + Vec3::X.rotate_y(TAU * u) * 3.0;
        writeln!(text, "v {x:.6} {y:.6} {z:.6}")?;
    }
    if has_attributes {
        for (u, v) in uvs() {
            writeln!(text, "vt {u:.6} {v:.6}")?;
        }
        for (u, v) in uvs() {
            let Vec3 { x, y, z } = normal(u, v);
            writeln!(text, "vn {x:.4} {y:.4} {z:.4}")?;
        }
    }
    for (x, y) in places() {
        text.push('f');
        for (dx, dy) in [(0, 0), (1, 0), (1, 1), (0, 1)] {
            let index = (x + dx) % SIDE + (y + dy) % SIDE * SIDE + 1;
            if has_attributes {
                write!(text, " {index}/{index}/{index}")?;
            } else {
                write!(text, " {index}")?;
            }
        }
        text.push('\n');
    }
    Ok(text)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let registry = Registry::new().with(&[&maquette_formats::MODULE])?;
    let path = folder.path().join("torus.obj");
    for (what, text) in [
        ("Points only", torus(false)?),
        ("With UVs and normals", torus(true)?),
        (
            "The same with Windows line ends",
            torus(true)?.replace('\n', "\r\n"),
        ),
    ] {
        std::fs::write(&path, text)?;
        let ours = median(5, |_| {
            let scene = Document::open(&path, registry.clone()).unwrap().evaluate();
            assert_eq!(scene.geometry().face_count(), (SIDE * SIDE) as u64);
        });
        let theirs = median(5, |_| {
            let (models, _) = tobj::load_obj(&path, &tobj::LoadOptions::default()).unwrap();
            assert_eq!(models[0].mesh.face_arities.len(), SIDE * SIDE);
        });
        row(what, ours, "tobj", theirs);
    }
    Ok(())
}
