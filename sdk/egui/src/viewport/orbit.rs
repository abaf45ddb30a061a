//! The viewport's own camera: an [`Orbit`] that turns about a target like a turntable.

use std::f64::consts::FRAC_PI_2;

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
    /// The yaw about Y and then the pitch about X, in radians.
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
        let mut camera = Camera::default();
        let back = self.distance * if self.is_parallel { 100.0 } else { 1.0 };
        camera.field_of_view = self.field_of_view;
        camera.height = self.height();
        camera.near = self.distance * 0.01;
        camera.far = self.distance * 1000.0;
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

    /// Orbits against a drag of `angles`, and stops at the poles.
    pub(super) fn rotate(&mut self, angles: DVec2) {
        self.angles -= angles;
        self.angles.y = self.angles.y.clamp(-FRAC_PI_2, FRAC_PI_2);
    }

    pub(super) fn pan(&mut self, share_of_height: DVec2) {
        self.target +=
            self.turn() * (share_of_height * DVec2::new(-1.0, 1.0) * self.height()).extend(0.0);
    }

    /// Moves nearer by `factor`, keeping the place where `fixed` is seen.
    pub(super) fn zoom(&mut self, factor: f64, fixed: DVec3) {
        let factor = (self.distance * factor).clamp(1e-6, 1e9) / self.distance;
        self.target = fixed.lerp(self.target, factor);
        self.distance *= factor;
    }

    /// Aims at the bounding sphere of `bounds`, from where that fills the view with a margin of a tenth.
    pub(super) fn frame(&mut self, bounds: Aabb) {
        if !bounds.is_empty() && bounds.size().is_finite() {
            let radius = bounds.size().length() / 2.0;
            self.target = bounds.center();
            if radius > 1e-6 {
                self.distance = 1.1 * radius / (self.field_of_view / 2.0).sin();
            }
        }
    }

    /// Takes the view of a camera, and turns about what is `distance` before it.
    pub(super) fn look_through(&mut self, camera: &Camera, world: &DAffine3, distance: f64) {
        let back = world.z_axis.normalize_or(DVec3::Z);
        self.angles = DVec2::new(back.x.atan2(back.z), -back.y.asin());
        self.field_of_view = camera.field_of_view;
        self.target = world.translation - back * distance;
        self.distance = distance;
        self.is_parallel = false;
    }
}

/// From the world to OpenGL's clip space, as `view` sees it.
pub(super) fn clip_matrix(view: &View) -> DMat4 {
    let options = view.options();
    let (_, lens, _) = view.center_lens_and_skew();
    let near = options.near;
    let far = options.far.unwrap_or(options.near * 1e5);
    let scale = DVec2::new(lens.x_axis.x, -lens.y_axis.y) * 2.0 / options.size;
    let x_axis = DVec4::X * scale.x;
    let y_axis = DVec4::Y * scale.y;
    let projection = if view.is_perspective() {
        DMat4::from_cols(
            x_axis,
            y_axis,
            DVec4::new(0.0, 0.0, (far + near) / (near - far), -1.0),
            DVec4::Z * 2.0 * far * near / (near - far),
        )
    } else {
        DMat4::from_cols(
            x_axis,
            y_axis,
            DVec4::Z * 2.0 / (near - far),
            DVec4::new(0.0, 0.0, (far + near) / (near - far), 1.0),
        )
    };
    projection * DMat4::from(*view.world_to_camera())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gpu_draws_a_point_where_picking_finds_it() {
        for is_parallel in [false, true] {
            let orbit = Orbit {
                is_parallel,
                ..Orbit::default()
            };
            let view = orbit.view(egui::vec2(640.0, 400.0)).unwrap();
            let point = DVec3::new(0.3, 0.8, -0.5);
            let clip = clip_matrix(&view).project_point3(point);
            let pixel = DVec2::new(320.0, 200.0) * (DVec2::new(clip.x, -clip.y) + 1.0);
            let picked = view.world_to_screen(point).truncate();
            assert!(pixel.distance(picked) < 1e-9, "{pixel} is not {picked}");
            assert!(clip.z.abs() < 1.0, "{clip} is clipped");
        }
    }
}
