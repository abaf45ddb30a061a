//! A gradient shows where it was sampled.

use bitmap_flip::{BitmapFlip, MODULE};
use maquette::glam::vec2;
use maquette_host::{Harness, prelude::*};

#[test]
fn each_switch_mirrors_its_own_axis() -> Result<()> {
    let mut harness = Harness::new(&[&maquette_shaders::MODULE, &MODULE])?;
    for (shape, flip_x, flip_y, expected) in [
        ("u", true, false, 0.75),
        ("u", false, true, 0.25),
        ("v", false, true, 0.875),
    ] {
        let shader = harness
            .add(NodeSpec::new("org.maquette.gradient").set("shape", shape))?
            .into();
        let colors = harness.shade(
            BitmapFlip {
                shader,
                flip_x,
                flip_y,
            },
            &[vec2(0.25, 0.125)],
        )?;
        assert_eq!(colors, [Color::gray(expected)]);
    }
    Ok(())
}
