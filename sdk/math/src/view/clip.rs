//! What is inside the frustum of a [`View`], and the parts of boxes and lines that are.

use glam::{DAffine3, DVec2, DVec3};

use super::View;
use crate::Aabb;

/// What has to be cut off a box that a view may show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Clipping {
    /// Some of it is beside the frame.
    pub at_sides: bool,
    /// Some of it is before the near plane or beyond the far one.
    pub in_depth: bool,
}

/// The bits of an outcode that stand for the four sides of the frustum. The two above them stand for
/// the near and the far plane.
const SIDE_PLANES: u8 = 0b1111;

/// Liang-Barsky clipping: where a line enters and leaves the space inside some planes, from 0 to 1.
/// The margins say how far inside each plane its two ends are.
fn inner_part<const PLANES: usize>(
    start_margins: [f64; PLANES],
    end_margins: [f64; PLANES],
) -> Option<[f64; 2]> {
    let mut enter = 0f64;
    let mut leave = 1f64;
    for (start, end) in start_margins.into_iter().zip(end_margins) {
        match (start >= 0.0, end >= 0.0) {
            (true, true) => {}
            (true, false) => leave = leave.min(start / (start - end)),
            (false, true) => enter = enter.max(start / (start - end)),
            (false, false) => return None,
        }
    }
    (enter <= leave).then_some([enter, leave])
}

impl View {
    /// Whether a place on the screen is in the frame.
    #[doc(alias = "TestPoint")]
    pub fn contains_pixel(&self, pixel: DVec2) -> bool {
        pixel.cmpge(DVec2::ZERO).all() && pixel.cmplt(self.options.size).all()
    }

    /// Whether a point of camera space is between the near and the far plane.
    #[doc(alias = "TestPointZ")]
    pub fn contains_depth(&self, point: DVec3) -> bool {
        self.depth_margins(point)
            .iter()
            .all(|&margin| margin >= 0.0)
    }

    /// Whether a box, placed in the world by `matrix`, may be seen; `None` if it surely is not.
    #[doc(alias = "TestClipping3D")]
    pub fn clip_box(&self, bounds: Aabb, matrix: &DAffine3) -> Option<Clipping> {
        let to_camera = self.to_camera * *matrix;
        let mut outside_for_all = u8::MAX;
        let mut outside_for_any = 0;
        for corner in bounds.corners() {
            let outcode = self.outcode(to_camera.transform_point3(corner));
            outside_for_all &= outcode;
            outside_for_any |= outcode;
        }
        if outside_for_all != 0 || bounds.is_empty() {
            return None;
        }
        Some(Clipping {
            at_sides: outside_for_any & SIDE_PLANES != 0,
            in_depth: outside_for_any & !SIDE_PLANES != 0,
        })
    }

    /// The part of a line of camera space that is between the near and the far plane.
    #[doc(alias = "ClipLineZ")]
    pub fn clip_line_to_depth(&self, [a, b]: [DVec3; 2]) -> Option<[DVec3; 2]> {
        let part = inner_part(self.depth_margins(a), self.depth_margins(b))?;
        Some(part.map(|t| a.lerp(b, t)))
    }

    /// The part of a line of the screen that is in the frame, with the true depth at its new ends.
    /// Clip it [in depth](Self::clip_line_to_depth) first.
    #[doc(alias = "ClipLine2D")]
    pub fn clip_line_to_frame(&self, [a, b]: [DVec3; 2]) -> Option<[DVec3; 2]> {
        let size = self.options.size;
        let margins = |end: DVec3| [end.x, end.y, size.x - end.x, size.y - end.y];
        let part = inner_part(margins(a), margins(b))?;
        Some(part.map(|t| {
            let point = a.lerp(b, t);
            if self.is_perspective() {
                // It is one over the depth that is linear on the screen.
                point.with_z(1.0 / ((1.0 - t) / a.z + t / b.z))
            } else {
                point
            }
        }))
    }

    /// The Cohen-Sutherland outcode of a point of camera space: a bit for each plane that it is outside of.
    fn outcode(&self, point: DVec3) -> u8 {
        // Multiplied through by `w`, the sides are planes also behind the camera.
        let from_center = self.lens * point.truncate() - self.skew * point.z;
        let half_size = self.options.size / 2.0 * self.w(-point.z);
        let low = half_size + from_center;
        let high = half_size - from_center;
        let [near, far] = self.depth_margins(point);
        let mut outcode = 0;
        for (plane, margin) in [low.x, low.y, high.x, high.y, near, far]
            .into_iter()
            .enumerate()
        {
            outcode |= u8::from(margin < 0.0) << plane;
        }
        outcode
    }

    /// How far a point of camera space is inside the near plane, and inside the far one.
    fn depth_margins(&self, point: DVec3) -> [f64; 2] {
        [
            -point.z - self.options.near,
            self.options.far.map_or(1.0, |far| far + point.z),
        ]
    }
}
