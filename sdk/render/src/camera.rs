use maquette::{
    basic,
    glam::{DAffine3, DVec3, Vec3A},
    math::{Transform, View, ViewOptions},
};
use maquette_host::{Error, ErrorKind, Result, Snapshot};

use crate::RenderOptions;

pub(crate) struct Camera {
    /// The renderer works around this point, which keeps `f32` precise far from the world's origin.
    pub origin: DVec3,
    /// The view from `origin`.
    pub view: View,
    /// The share of a pixel's width that one of its samples stands for.
    share: f64,
}

impl Camera {
    pub(crate) fn choose(scene: &Snapshot, options: &RenderOptions) -> Result<Self> {
        let RenderOptions { width, height, pixel_aspect, samples, .. } = *options;
        let found = (scene
            .objects()
            .filter(|object| options.camera.is_none_or(|id| id == object.id())))
        .find_map(|object| Some(object.camera()?.view_options(*object.world(), width, height)));
        let given =
            options.viewpoint.map(|(camera, world)| camera.view_options(world, width, height));
        let mut view = match (given.or(found), options.camera) {
            (Some(found), _) => found,
            (None, None) => frame(scene, options),
            (None, Some(id)) => {
                let name = scene.name(id).map_or(id.to_string(), |name| format!("{name:?}"));
                return Err(Error::new(ErrorKind::NotFound, format!("{name} is not a camera")));
            }
        };
        let origin = std::mem::take(&mut view.camera.translation);
        view.pixel_aspect = pixel_aspect;
        let view = View::new(view).map_err(|cause| Error::new(ErrorKind::Value, cause))?;
        Ok(Self { origin, view, share: f64::from(samples).sqrt().recip() })
    }

    /// The width of the area that one sample stands for at `point`.
    pub(crate) fn sample_width(&self, point: Vec3A) -> f32 {
        (self.view.pixel_size(self.view.depth(point.as_dvec3())).y * self.share) as f32
    }
}

/// A view from the front right and a little above, just far enough away to show everything.
fn frame(scene: &Snapshot, options: &RenderOptions) -> ViewOptions {
    let (bounds, camera) = (scene.bounds(), basic::Camera::default());
    let aspect = f64::from(options.width) * options.pixel_aspect / f64::from(options.height);
    let turn = Transform::at([1.3, 0.6, 1.0]).looking_at(DVec3::ZERO).orientation();
    let slope = (camera.field_of_view / 2.0).tan() * 0.95;
    let needed = |corner: DVec3| {
        let seen = turn.inverse() * (corner - bounds.center());
        seen.z + (seen.x.abs() / aspect).max(seen.y.abs()) / slope
    };
    let distance = bounds.corners().map(needed).into_iter().fold(0.0, f64::max);
    let (center, distance) =
        if distance.is_normal() { (bounds.center(), distance) } else { (DVec3::ZERO, 1.0) };
    let world = DAffine3::from_rotation_translation(turn, center + turn * DVec3::Z * distance);
    let mut view = camera.view_options(world, options.width, options.height);
    view.near = distance * 1e-6;
    view
}
