//! The Extrude generator: a loft along a straight line.

use maquette::prelude::*;

use crate::{
    loft::{Loft, checked_regions, even_steps},
    region::only_splines,
};

/// Gives depth to the splines below it. A spline inside another is a hole. It emits the face selection `caps`.
#[derive(Plugin)]
#[plugin(id = "org.maquette.extrude")]
#[non_exhaustive]
pub struct Extrude {
    /// From the splines to the far end.
    #[param(default = [0.0, 0.0, 0.2], unit = Length)]
    pub offset: DVec3,
    /// The number of faces along the way.
    #[param(default = 1, min = 1, max = 100_000)]
    pub segments: u32,
    /// Closes the ends of closed splines.
    #[param(default = true)]
    pub caps: bool,
    /// Edges flatter than this are shaded smooth.
    #[param(default = 40f32.to_radians(), min = 0.0, max = 180f32.to_radians(), unit = Angle)]
    pub smoothing: f32,
}

impl Generator for Extrude {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let splines = only_splines(cx.children()?, cx);
        let mut regions = checked_regions(&splines, self.segments as usize, self.caps, cx)?;
        for region in &mut regions {
            region.wind_around(self.offset);
        }
        let loft = Loft {
            steps: even_steps(self.segments, |share| {
                DAffine3::from_translation(self.offset * share)
            }),
            is_ring: false,
            caps: self.caps,
            revolves: false,
            smoothing: self.smoothing,
        };
        Ok(loft.mesh(&regions)?.into())
    }
}
