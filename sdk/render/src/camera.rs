//! Rays from the camera, through its lens and while its shutter is open.

use maquette::{
    NodeId, RayTypes,
    basic::{self, RenderSettings},
    glam::{Affine3A, DAffine3, DVec2, DVec3, Mat3A, Vec2, Vec3A},
    math::{Transform, View},
};
use maquette_host::{Error, ErrorKind, Result, Snapshot};

use crate::{
    RenderOptions, Shot,
    failures::Failures,
    sampler::{Sampler, on_disc},
    scene::{Motion, Ray, Rule},
};

pub(crate) struct Camera {
    /// The renderer works around this point, which keeps `f32` precise far from the world's origin.
    pub origin: DVec3,
    /// The view at the frame itself, in the world's own space.
    pub view: View,
    pub still: Affine3A,
    motion: Option<Motion>,
    /// From a place on the screen to its point at no depth, and to how that moves with depth.
    start: Mat3A,
    slope: Mat3A,
    lens_radius: f32,
    focus: f32,
    /// When it opens and for how long, where the motion range is from 0 to 1.
    shutter: [f32; 2],
    /// The share of a pixel's width that one of its samples stands for.
    share: f64,
}

/// Whether it shows the frame itself and nothing else.
pub(crate) fn is_instant(camera: &basic::Camera) -> bool {
    camera.shutter_open == 0.0 && camera.shutter_close == 0.0
}

/// The camera's node if it has one, its parameters and its place.
pub(crate) fn choose(
    scene: &Snapshot,
    options: &RenderOptions,
    settings: &RenderSettings,
) -> Result<(Option<NodeId>, basic::Camera, DAffine3)> {
    if let Some((camera, world)) = options.viewpoint {
        return Ok((None, camera.clone(), world));
    }
    let mut named = scene
        .objects()
        .filter(|object| options.camera.is_none_or(|id| id == object.id()));
    let found = named
        .find_map(|object| Some((Some(object.id()), object.camera()?.clone(), *object.world())));
    match (found, options.camera) {
        (Some(found), _) => Ok(found),
        (None, None) => {
            let (camera, world) = frame(
                scene,
                f64::from(settings.width) * options.pixel_aspect / f64::from(settings.height),
            );
            Ok((None, camera, world))
        }
        (None, Some(id)) => {
            let name = scene
                .name(id)
                .map_or(id.to_string(), |name| format!("{name:?}"));
            Err(Error::new(
                ErrorKind::NotFound,
                format!("{name} is not a camera"),
            ))
        }
    }
}

impl Camera {
    pub(crate) fn new(
        shot: &Shot,
        options: &RenderOptions,
        settings: &RenderSettings,
        failures: &Failures,
    ) -> Result<Self> {
        let (id, camera, world) = choose(&shot.frame, options, settings)?;
        let view_from = |world| {
            let mut view = camera.view_options(world, settings.width, settings.height);
            view.pixel_aspect = options.pixel_aspect;
            View::new(view).map_err(|cause| Error::new(ErrorKind::Value, cause))
        };
        let (view, origin) = (view_from(world)?, world.translation);
        let around_origin =
            |view: &View| DAffine3::from_translation(-origin) * *view.camera_to_world();
        let keys = shot
            .worlds(id, world)
            .into_iter()
            .map(|world| Ok(around_origin(&view_from(world)?)));

        let at_depth = |depth| {
            let [corner, right, down] = [DVec2::ZERO, DVec2::X, DVec2::Y]
                .map(|pixel| view.screen_to_camera(pixel.extend(depth)));
            maquette::glam::DMat3::from_cols(right - corner, down - corner, corner)
        };
        let basic::Camera {
            shutter_open,
            shutter_close,
            ..
        } = camera;
        if shutter_close < shutter_open {
            return Err(Error::new(
                ErrorKind::Value,
                "the camera's shutter closes before it opens",
            ));
        }
        let RenderSettings {
            motion_start,
            motion_end,
            ..
        } = *settings;
        if let Some(id) = id.filter(|_| {
            !shot.keys.is_empty()
                && !is_instant(&camera)
                && (shutter_open < motion_start || shutter_close > motion_end)
        }) {
            failures.warn(id, format_args!("its shutter is cut to the motion range of the render settings, {motion_start} to {motion_end}"));
        }
        let [open, close] = [shutter_open, shutter_close].map(|frames| {
            ((frames - motion_start) / (motion_end - motion_start)).clamp(0.0, 1.0) as f32
        });
        Ok(Self {
            origin,
            still: around_origin(&view).as_affine3a(),
            motion: Motion::new(&keys.collect::<Result<Vec<_>>>()?, Some(DVec3::ZERO)),
            start: at_depth(0.0).as_mat3().into(),
            slope: (at_depth(1.0) - at_depth(0.0)).as_mat3().into(),
            lens_radius: camera.aperture as f32 / 2.0,
            focus: camera.focus_distance as f32,
            shutter: if is_instant(&camera) && !shot.keys.is_empty() {
                [0.5, 0.0]
            } else {
                [open, close - open]
            },
            share: f64::from(settings.samples).sqrt().recip(),
            view,
        })
    }

    pub(crate) fn placement(&self, time: f32) -> Affine3A {
        self.motion
            .as_ref()
            .map_or(self.still, |motion| motion.at(time))
    }

    /// The point that all its rays start within a millimetre or two of, if there is one.
    pub(crate) fn pinhole(&self) -> Option<Vec3A> {
        let is_point = self.view.is_perspective()
            && self.lens_radius == 0.0
            && self.view.options().near <= 1e-3;
        (is_point && self.motion.is_none()).then_some(self.still.translation)
    }

    /// The middle of the time that the shutter is open.
    pub(crate) fn moment(&self) -> f32 {
        self.shutter[0] + self.shutter[1] / 2.0
    }

    #[inline]
    pub(crate) fn ray(&self, pixel: Vec2, sampler: &mut Sampler) -> Ray {
        let pixel = Vec3A::from(pixel.extend(1.0));
        let (mut start, mut slope, mut time) =
            (self.start * pixel, self.slope * pixel, self.shutter[0]);
        if self.lens_radius > 0.0 {
            let on_lens = Vec3A::from(on_disc(sampler.pair()).extend(0.0)) * self.lens_radius;
            (start, slope) = (start + on_lens, slope - on_lens / self.focus);
        }
        if self.shutter[1] > 0.0 {
            time += self.shutter[1] * sampler.pair().x;
        }
        let (world, near) = (self.placement(time), self.view.options().near as f32);
        let (direction, per_depth) = (world.matrix3 * slope).normalize_and_length();
        let length = self.view.options().far.map_or(f32::MAX, |far| {
            ((far as f32 - near) * per_depth).min(f32::MAX)
        });
        let origin = world.transform_point3a(start + slope * near);
        Ray {
            origin,
            direction,
            length,
            time,
            kind: RayTypes::CAMERA,
            rule: Rule::All,
        }
    }

    pub(crate) fn depth(&self, point: Vec3A, time: f32) -> f32 {
        let world = self.placement(time);
        (world.translation - point).dot(world.z_axis)
    }

    /// Where a point is on the screen; nowhere if it is behind a perspective camera.
    pub(crate) fn project(&self, point: Vec3A, time: f32) -> Option<Vec2> {
        let seen = self
            .placement(time)
            .inverse()
            .transform_point3a(point)
            .as_dvec3();
        (seen.z < 0.0 || !self.view.is_perspective())
            .then(|| self.view.camera_to_screen(seen).truncate().as_vec2())
    }

    /// The width of the area that one sample stands for at `point`.
    pub(crate) fn sample_width(&self, point: Vec3A, time: f32) -> f32 {
        (self.view.pixel_size(self.depth(point, time).into()).y * self.share) as f32
    }
}

/// A view from the front right and a little above, just far enough away to show everything.
fn frame(scene: &Snapshot, aspect: f64) -> (basic::Camera, DAffine3) {
    let (bounds, mut camera) = (scene.bounds(), basic::Camera::default());
    let turn = Transform::at([1.3, 0.6, 1.0])
        .looking_at(DVec3::ZERO)
        .orientation();
    let slope = (camera.field_of_view / 2.0).tan() * 0.95;
    let needed = |corner: DVec3| {
        let seen = turn.inverse() * (corner - bounds.center());
        seen.z + (seen.x.abs() / aspect).max(seen.y.abs()) / slope
    };
    let distance = bounds.corners().map(needed).into_iter().fold(0.0, f64::max);
    let (center, distance) = if distance.is_normal() {
        (bounds.center(), distance)
    } else {
        (DVec3::ZERO, 1.0)
    };
    camera.near = distance * 1e-6;
    (
        camera,
        DAffine3::from_rotation_translation(turn, center + turn * DVec3::Z * distance),
    )
}
