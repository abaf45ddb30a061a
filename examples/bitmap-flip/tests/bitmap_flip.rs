//! A gradient shows where it was sampled.

use bitmap_flip::{BitmapFlip, MODULE};
use maquette::glam::vec2;
use maquette_host::{Harness, prelude::*};

/// The colour at U = 0.25 and V = 0.125 of a mirrored gradient that runs along `axis`.
fn mirrored_gradient(axis: &str, flip: BitmapFlip) -> Result<Vec<Color>> {
    let mut harness = Harness::new(&[&maquette_shaders::MODULE, &MODULE])?;
    let gradient = harness.add(NodeSpec::new("org.maquette.gradient").set("shape", axis))?;
    let shader = BitmapFlip {
        shader: gradient.into(),
        ..flip
    };
    harness.shade(shader, &[vec2(0.25, 0.125)])
}

#[test]
fn each_switch_mirrors_its_own_axis() -> Result<()> {
    let only_x = || BitmapFlip {
        flip_x: true,
        flip_y: false,
        ..Default::default()
    };
    let only_y = || BitmapFlip {
        flip_x: false,
        flip_y: true,
        ..Default::default()
    };
    assert_eq!(mirrored_gradient("u", only_x())?, [Color::gray(0.75)]);
    assert_eq!(mirrored_gradient("u", only_y())?, [Color::gray(0.25)]);
    assert_eq!(mirrored_gradient("v", only_y())?, [Color::gray(0.875)]);
    Ok(())
}
