//! What is under the mouse: its [`Ray`], and where that meets the lines and planes of a gizmo.

use glam::{DVec2, DVec3};

use super::View;

/// The part of the world that one place on the screen shows.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ray {
    /// Where it meets the near plane.
    pub origin: DVec3,
    /// Its unit direction.
    pub direction: DVec3,
    /// How far it is to the far plane; infinite if there is none.
    pub length: f64,
}

/// A line or a plane is edge-on if the sine of its angle to the ray is below this.
const EDGE_ON: f64 = 1e-9;

impl View {
    /// The ray through a place on the screen. The middle of the first pixel is (0.5, 0.5).
    pub fn ray(&self, pixel: DVec2) -> Ray {
        let near = self.options.near;
        let at = pixel.extend(near);
        let (direction, per_depth) = self.vector_from_screen(DVec3::Z, at).normalize_and_length();
        let length = self
            .options
            .far
            .map_or(f64::INFINITY, |far| (far - near) * per_depth);
        Ray {
            origin: self.screen_to_world(at),
            direction,
            length,
        }
    }

    /// The point of a line that is nearest to the mouse's ray, and how many `direction`s it is from
    /// `start`. `None` if the line is seen end-on, or that point is behind the camera.
    #[doc(alias = "ProjectPointOnLine")]
    pub fn pointer_on_line(
        &self,
        pixel: DVec2,
        start: DVec3,
        direction: DVec3,
    ) -> Option<(DVec3, f64)> {
        let ray = self.ray(pixel);
        let across = direction.cross(ray.direction);
        let offset =
            (ray.origin - start).cross(ray.direction).dot(across) / across.length_squared();
        let point = start + direction * offset;
        (across.length() > EDGE_ON * direction.length() && self.is_ahead(point))
            .then_some((point, offset))
    }

    /// Where the mouse's ray meets a plane. `None` if the plane is seen edge-on, or that point is
    /// behind the camera.
    #[doc(alias = "ProjectPointOnPlane")]
    pub fn pointer_on_plane(&self, pixel: DVec2, origin: DVec3, normal: DVec3) -> Option<DVec3> {
        let ray = self.ray(pixel);
        let slope = ray.direction.dot(normal);
        let point = ray.origin + ray.direction * (origin - ray.origin).dot(normal) / slope;
        (slope.abs() > EDGE_ON * normal.length() && self.is_ahead(point)).then_some(point)
    }

    fn is_ahead(&self, point: DVec3) -> bool {
        point.is_finite() && self.w(self.depth(point)) > 0.0
    }
}
