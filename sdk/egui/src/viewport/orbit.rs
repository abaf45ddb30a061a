//! The viewport's own camera.

use maquette::{
    basic::{Camera, CameraProjection},
    glam::{DMat4, DQuat, DVec2, DVec4},
    math::{Aabb, View},
};
use maquette_host::prelude::*;

#[derive(Clone, Copy)]
pub(super) struct Orbit {
    pub target: DVec3,
    pub distance: f64,
    /// About Y, and then about X.
    pub angles: DVec2,
    pub field_of_view: f64,
    pub is_parallel: bool,
}

impl Default for Orbit {
    fn default() -> Self {
        Self {
            target: DVec3::ZERO,
            distance: 7.0,
            angles: DVec2::new(0.7, -0.4),
            field_of_view: Camera::default().field_of_view,
            is_parallel: false,
        }
    }
}

impl Orbit {
    fn turn(&self) -> DQuat {
        DQuat::from_rotation_y(self.angles.x) * DQuat::from_rotation_x(self.angles.y)
    }

    /// The length from the bottom of the view to its top, at the target.
    fn height(&self) -> f64 {
        2.0 * self.distance * (self.field_of_view / 2.0).tan()
    }

    pub(super) fn viewpoint(&self) -> (Camera, DAffine3) {
        let (mut camera, back) = (
            Camera::default(),
            self.distance * if self.is_parallel { 100.0 } else { 1.0 },
        );
        (camera.field_of_view, camera.height, camera.near, camera.far) = (
            self.field_of_view,
            self.height(),
            self.distance * 0.01,
            self.distance * 1000.0,
        );
        camera.projection = if self.is_parallel {
            CameraProjection::Parallel
        } else {
            CameraProjection::Perspective
        };
        (
            camera,
            DAffine3::from_rotation_translation(
                self.turn(),
                self.target + self.turn() * DVec3::Z * back,
            ),
        )
    }

    pub(super) fn view(&self, size: egui::Vec2) -> Option<View> {
        let (camera, world) = self.viewpoint();
        View::new(camera.view_options(world, size.x.round() as u32, size.y.round() as u32)).ok()
    }

    pub(super) fn pan(&mut self, share_of_height: DVec2) {
        self.target +=
            self.turn() * (share_of_height * DVec2::new(-1.0, 1.0) * self.height()).extend(0.0);
    }

    /// Moves nearer by `factor`, keeping the place where `fixed` is seen.
    pub(super) fn zoom(&mut self, factor: f64, fixed: DVec3) {
        let factor = (self.distance * factor).clamp(1e-6, 1e9) / self.distance;
        (self.target, self.distance) = (fixed.lerp(self.target, factor), self.distance * factor);
    }

    pub(super) fn frame(&mut self, bounds: Aabb) {
        if !bounds.is_empty() && bounds.size().is_finite() {
            let radius = bounds.size().length() / 2.0;
            (self.target, self.distance) = (
                bounds.center(),
                if radius > 1e-6 {
                    1.1 * radius / (self.field_of_view / 2.0).sin()
                } else {
                    self.distance
                },
            );
        }
    }

    /// Takes the view of a camera, and turns about what is `distance` before it.
    pub(super) fn look_through(&mut self, camera: &Camera, world: &DAffine3, distance: f64) {
        let back = world.z_axis.normalize_or(DVec3::Z);
        (self.angles, self.field_of_view) = (
            DVec2::new(back.x.atan2(back.z), -back.y.asin()),
            camera.field_of_view,
        );
        (self.target, self.distance, self.is_parallel) =
            (world.translation - back * distance, distance, false);
    }
}

/// From the world to OpenGL's clip space, as `view` sees it.
pub(super) fn clip_matrix(view: &View) -> DMat4 {
    let (options, (_, lens, _)) = (view.options(), view.center_lens_and_skew());
    let (near, far, scale) = (
        options.near,
        options.far.unwrap_or(options.near * 1e5),
        DVec2::new(lens.x_axis.x, -lens.y_axis.y) * 2.0 / options.size,
    );
    let [depth, offset] = match view.is_perspective() {
        true => [
            DVec4::new(0.0, 0.0, (far + near) / (near - far), -1.0),
            DVec4::Z * 2.0 * far * near / (near - far),
        ],
        false => [
            DVec4::Z * 2.0 / (near - far),
            DVec4::new(0.0, 0.0, (far + near) / (near - far), 1.0),
        ],
    };
    DMat4::from_cols(DVec4::X * scale.x, DVec4::Y * scale.y, depth, offset)
        * DMat4::from(*view.world_to_camera())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gpu_draws_a_point_where_picking_finds_it() {
        for is_parallel in [false, true] {
            let (view, point) = (
                Orbit {
                    is_parallel,
                    ..Orbit::default()
                }
                .view(egui::vec2(640.0, 400.0))
                .unwrap(),
                DVec3::new(0.3, 0.8, -0.5),
            );
            let clip = clip_matrix(&view).project_point3(point);
            let pixel = DVec2::new(320.0, 200.0) * (DVec2::new(clip.x, -clip.y) + 1.0);
            assert!(
                pixel.distance(view.world_to_screen(point).truncate()) < 1e-9 && clip.z.abs() < 1.0
            );
        }
    }
}
