//! Noise is not flat on a regular grid.

use maquette_host::prelude::*;

use super::Model;
use crate::{add, standard};

/// From the lowest to the highest point of a grid of whole metres that `noise` displaces.
fn relief(noise: NodeSpec) -> f64 {
    let grid = standard("plane")
        .set("width", 12)
        .set("depth", 12)
        .set("segments", 12);
    let mut model = Model::new(grid, []);
    let noise = add(&mut model.doc, noise, Place::Last);
    let displace = standard("displace").set("shader", noise).set("height", 1);
    add(&mut model.doc, displace, Place::Under(model.node));
    model.mesh().bounds().size().y
}

#[test]
fn every_noise_raises_a_grid_that_is_in_step_with_it() {
    for basis in ["perlin", "voronoi", "open_simplex", "value"] {
        for fractal in ["fbm", "turbulence", "ridged"] {
            for size in [0.25, 0.5, 1.0] {
                let noise = standard("noise")
                    .set("basis", basis)
                    .set("fractal", fractal);
                assert_gt!(
                    relief(noise.set("size", size)),
                    0.2,
                    "{basis} {fractal} {size}"
                );
            }
        }
    }
}

#[test]
fn without_stagger_perlin_noise_is_zero_at_whole_coordinates() {
    assert_lt!(relief(standard("noise").set("stagger", false)), 1e-4);
}
