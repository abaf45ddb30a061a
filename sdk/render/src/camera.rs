use maquette::{
    basic,
    glam::{DAffine3, DVec3, Mat3A, Vec2, Vec3A},
    math::Transform,
};
use maquette_host::{Error, ErrorKind, Result, Snapshot};

use crate::RenderOptions;

pub(crate) struct Camera {
    /// The renderer works around this point, which keeps `f32` precise far from the world's origin.
    pub origin: DVec3,
    pub axes: Mat3A,
    size: Vec2,
    /// The side of a pixel at a distance of one.
    pixel: f32,
}

impl Camera {
    pub(crate) fn choose(scene: &Snapshot, options: &RenderOptions) -> Result<Self> {
        let size = Vec2::new(options.width as f32, options.height as f32);
        let found =
            (scene.objects().filter(|object| options.camera.is_none_or(|id| id == object.id())))
                .find_map(|object| Some((*object.world(), object.camera()?.field_of_view)));
        let (world, field_of_view) = match (found, options.camera) {
            (Some(found), _) => found,
            (None, None) => frame(scene, f64::from(size.x / size.y)),
            (None, Some(id)) => {
                let name = scene.name(id).map_or(id.to_string(), |name| format!("{name:?}"));
                return Err(Error::new(ErrorKind::NotFound, format!("{name} is not a camera")));
            }
        };
        let axes = Mat3A::from_quat(Transform::from_matrix(&world).orientation().as_quat());
        let pixel = 2.0 * (field_of_view as f32 / 2.0).tan() / size.y;
        Ok(Self { origin: world.translation, axes, size, pixel })
    }

    /// The direction through a point of the picture, given in pixels from the top left.
    pub(crate) fn direction(&self, at: Vec2) -> Vec3A {
        let offset = (at - self.size / 2.0) * self.pixel;
        (self.axes * Vec3A::new(offset.x, -offset.y, -1.0)).normalize()
    }
}

/// A view from the front right and a little above, just far enough away to show everything.
fn frame(scene: &Snapshot, aspect: f64) -> (DAffine3, f64) {
    let (bounds, field_of_view) = (scene.bounds(), basic::Camera::default().field_of_view);
    let turn = Transform::at([1.3, 0.6, 1.0]).looking_at(DVec3::ZERO).orientation();
    let slope = (field_of_view / 2.0).tan() * 0.95;
    let needed = |corner: DVec3| {
        let seen = turn.inverse() * (corner - bounds.center());
        seen.z + (seen.x.abs() / aspect).max(seen.y.abs()) / slope
    };
    let distance = bounds.corners().map(needed).into_iter().fold(0.0, f64::max);
    let distance = if distance.is_normal() { distance } else { 1.0 };
    (
        DAffine3::from_rotation_translation(turn, bounds.center() + turn * DVec3::Z * distance),
        field_of_view,
    )
}
