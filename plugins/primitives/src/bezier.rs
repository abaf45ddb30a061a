//! The Bézier primitive, which flattens cubic curves into a spline of straight lines.

use maquette::{Knot, Limits, prelude::*};

/// A spline of cubic curves through knots.
#[derive(Plugin)]
#[plugin(id = "org.maquette.bezier", label = "Bézier")]
#[non_exhaustive]
pub struct Bezier {
    /// The points that it goes through, with their handles.
    #[param(default = [-0.5, 0.5].map(|at| Knot::new(vec3(at, at, 0.0), Vec3::X * 0.5)).into())]
    pub knots: Vec<Knot>,
    /// Joins the last knot to the first.
    pub closed: bool,
    /// The number of lines from one knot to the next, unless the way is straight.
    #[param(default = 12, min = 1, max = 10_000)]
    pub segments: u32,
}

impl Generator for Bezier {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let point_count = self.knots.len() as u64 * u64::from(self.segments);
        Limits::check(point_count, cx.limits()?.faces, "points of splines")?;
        Ok(Spline::bezier(&self.knots, self.closed, self.segments).into())
    }
}
