//! What is inside a view.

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

/// The part of a line that is on the inner side of every plane, given how far inside each its ends are.
fn inner_part(margins: impl IntoIterator<Item = (f64, f64)>) -> Option<[f64; 2]> {
    let [start, end] = margins
        .into_iter()
        .try_fold([0f64, 1.0], |[start, end], (a, b)| {
            match (a >= 0.0, b >= 0.0) {
                (true, true) => Some([start, end]),
                (true, false) => Some([start, end.min(a / (a - b))]),
                (false, true) => Some([start.max(a / (a - b)), end]),
                (false, false) => None,
            }
        })?;
    (start <= end).then_some([start, end])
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
        let outside = bounds.corners().map(|corner| {
            let point = to_camera.transform_point3(corner);
            // Multiplied through by `w`, the sides are planes also behind the camera.
            let (flat, half) = (
                self.lens * point.truncate() - self.skew * point.z,
                self.options.size / 2.0 * self.w(-point.z),
            );
            let margins = [
                (half + flat).into(),
                (half - flat).into(),
                self.depth_margins(point),
            ];
            margins
                .as_flattened()
                .iter()
                .zip(0..)
                .fold(0u8, |bits, (&margin, plane)| {
                    bits | u8::from(margin < 0.0) << plane
                })
        });
        let (all, any) = outside
            .iter()
            .fold((!0, 0), |(all, any), planes| (all & planes, any | planes));
        (all == 0 && !bounds.is_empty()).then_some(Clipping {
            at_sides: any & 0b1111 != 0,
            in_depth: any >> 4 != 0,
        })
    }

    /// The part of a line of camera space that is between the near and the far plane.
    #[doc(alias = "ClipLineZ")]
    pub fn clip_line_to_depth(&self, [a, b]: [DVec3; 2]) -> Option<[DVec3; 2]> {
        Some(
            inner_part(std::iter::zip(self.depth_margins(a), self.depth_margins(b)))?
                .map(|t| a.lerp(b, t)),
        )
    }

    /// The part of a line of the screen that is in the frame, with the true depth at its new ends.
    /// Clip it [in depth](Self::clip_line_to_depth) first.
    #[doc(alias = "ClipLine2D")]
    pub fn clip_line_to_frame(&self, [a, b]: [DVec3; 2]) -> Option<[DVec3; 2]> {
        let margins = |p: DVec3| {
            [
                p.x,
                p.y,
                self.options.size.x - p.x,
                self.options.size.y - p.y,
            ]
        };
        Some(
            inner_part(std::iter::zip(margins(a), margins(b)))?.map(|t| {
                let point = a.lerp(b, t);
                if self.is_perspective() {
                    point.with_z(1.0 / ((1.0 - t) / a.z + t / b.z))
                } else {
                    point
                }
            }),
        )
    }

    fn depth_margins(&self, point: DVec3) -> [f64; 2] {
        [
            -point.z - self.options.near,
            self.options.far.map_or(1.0, |far| far + point.z),
        ]
    }
}
