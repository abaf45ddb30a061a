//! The cubic Hermite spline of glTF's `CUBICSPLINE` interpolation.

use maquette::glam::DVec4;

/// The curve between two keys. Slopes are changes per second.
pub(super) struct HermiteSpan {
    pub from: DVec4,
    /// The out-tangent of the first key.
    pub leaving: DVec4,
    /// The in-tangent of the second key.
    pub arriving: DVec4,
    pub to: DVec4,
    pub seconds: f64,
}

pub(super) struct CurvePoint {
    pub value: DVec4,
    pub slope: DVec4,
}

impl HermiteSpan {
    /// `t` runs from 0 to 1.
    pub(super) fn at(&self, t: f64) -> CurvePoint {
        let leaving = self.leaving * self.seconds;
        let arriving = self.arriving * self.seconds;
        // The coefficients of t² and t³.
        let square = 3.0 * (self.to - self.from) - 2.0 * leaving - arriving;
        let cube = 2.0 * (self.from - self.to) + leaving + arriving;
        CurvePoint {
            value: self.from + t * (leaving + t * (square + t * cube)),
            slope: (leaving + t * (2.0 * square + 3.0 * t * cube)) / self.seconds,
        }
    }
}
