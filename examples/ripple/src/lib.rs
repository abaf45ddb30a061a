//! Shows a deformer that follows time.
//!
//! A deformer only moves points. The host brings them into the deformer's space and blends the
//! result by its influence and its vertex map, so those need no code here.

use std::f32::consts::TAU;

use maquette::prelude::*;

/// Rings that spread from its origin, as on water.
#[derive(Plugin)]
#[plugin(id = "org.example.ripple")]
pub struct Ripple {
    /// How far a crest rises along Y.
    #[param(default = 0.04, unit = Length)]
    pub height: f32,
    /// From one crest to the next.
    #[param(default = 0.3, min = 0.001, unit = Length)]
    pub wavelength: f32,
    /// How far a crest travels in a second.
    #[param(default = 0.3, unit = Length)]
    pub speed: f32,
}

impl Deformer for Ripple {
    fn deform(&self, points: &mut [Vec3], cx: &DeformContext) -> Result<()> {
        // Reading the time is all that it takes to be run again at each frame.
        let travelled = self.speed * cx.time()?.seconds() as f32;
        for point in points {
            let distance_from_axis = point.x.hypot(point.z);
            // The phase counts whole waves, so there is a crest at each whole number.
            let phase = (distance_from_axis - travelled) / self.wavelength;
            point.y += self.height * (phase * TAU).cos();
        }
        Ok(())
    }
}

maquette::export!(deformers: [Ripple]);
