//! [`Camera`]: makes the primary rays, through a thin lens for depth of field, and at a time while
//! the shutter is open for motion blur.

use maquette::{
    NodeId, RayTypes,
    basic::{self, RenderSettings},
    glam::{Affine3A, DAffine3, DMat3, DVec2, DVec3, Mat3A, Vec2, Vec3A},
    math::{Transform, View},
};
use maquette_host::{Error, ErrorKind, Result, Snapshot};

use crate::{
    RenderOptions, Shot,
    failures::Failures,
    sampler::Sampler,
    scene::{Motion, Ray, Rule},
    warp::uniform_disc,
};

pub(crate) struct Camera {
    /// The renderer works around this point, which keeps `f32` precise far from the world's origin.
    pub origin: DVec3,
    /// The view at the frame itself, in the world's own space.
    pub view: View,
    /// The camera-to-world matrix at the frame itself, around `origin`.
    pub still: Affine3A,
    motion: Option<Motion>,
    /// From a place on the screen, as (x, y, 1), to its point in camera space at a depth of zero.
    start: Mat3A,
    /// From a place on the screen to how far its point moves for each unit of depth.
    slope: Mat3A,
    lens_radius: f32,
    focus_distance: f32,
    shutter: Shutter,
    /// The share of a pixel's width that one of its samples stands for.
    sample_share: f64,
}

/// When the shutter is open, where the motion range is from 0 to 1.
struct Shutter {
    open: f32,
    duration: f32,
}

/// The camera that a render looks through.
pub(crate) struct Chosen {
    /// `None` if it is not in the scene.
    id: Option<NodeId>,
    pub params: basic::Camera,
    world: DAffine3,
}

/// Whether it shows the frame itself and nothing else.
pub(crate) fn is_instant(camera: &basic::Camera) -> bool {
    camera.shutter_open == 0.0 && camera.shutter_close == 0.0
}

/// The camera that the options name, or else the scene's first, or else one that frames the scene.
pub(crate) fn choose(
    scene: &Snapshot,
    options: &RenderOptions,
    settings: &RenderSettings,
) -> Result<Chosen> {
    if let Some(viewpoint) = options.viewpoint {
        return Ok(Chosen {
            id: None,
            params: viewpoint.camera.clone(),
            world: viewpoint.world,
        });
    }
    for object in scene.objects() {
        if options.camera.is_none_or(|id| id == object.id())
            && let Some(params) = object.camera()
        {
            return Ok(Chosen {
                id: Some(object.id()),
                params: params.clone(),
                world: *object.world(),
            });
        }
    }
    if let Some(id) = options.camera {
        let name = scene
            .name(id)
            .map_or(id.to_string(), |name| format!("{name:?}"));
        return Err(Error::new(
            ErrorKind::NotFound,
            format!("{name} is not a camera"),
        ));
    }
    let aspect = f64::from(settings.width) * options.pixel_aspect / f64::from(settings.height);
    Ok(framing(scene, aspect))
}

impl Shutter {
    /// It is cut to the motion range, with a warning.
    fn new(
        camera: &Chosen,
        shot: &Shot,
        settings: &RenderSettings,
        failures: &Failures,
    ) -> Result<Self> {
        let basic::Camera {
            shutter_open,
            shutter_close,
            ..
        } = camera.params;
        let RenderSettings {
            motion_start,
            motion_end,
            ..
        } = *settings;
        if shutter_close < shutter_open {
            return Err(Error::new(
                ErrorKind::Value,
                "the camera's shutter closes before it opens",
            ));
        }
        let has_keys = !shot.keys.is_empty();
        if has_keys && is_instant(&camera.params) {
            // The keys are for motion vectors only, and the middle one is the frame itself.
            return Ok(Self {
                open: 0.5,
                duration: 0.0,
            });
        }
        let is_cut = shutter_open < motion_start || shutter_close > motion_end;
        if has_keys
            && is_cut
            && let Some(id) = camera.id
        {
            failures.warn(
                id,
                format_args!(
                    "its shutter is cut to the motion range of the render settings, \
                     {motion_start} to {motion_end}"
                ),
            );
        }
        let time = |frames: f64| {
            ((frames - motion_start) / (motion_end - motion_start)).clamp(0.0, 1.0) as f32
        };
        Ok(Self {
            open: time(shutter_open),
            duration: time(shutter_close) - time(shutter_open),
        })
    }
}

/// The matrix from a place on the screen, as (x, y, 1), to its point in camera space at one depth.
fn screen_to_camera(view: &View, depth: f64) -> DMat3 {
    let at = |pixel: DVec2| view.screen_to_camera(pixel.extend(depth));
    let corner = at(DVec2::ZERO);
    DMat3::from_cols(at(DVec2::X) - corner, at(DVec2::Y) - corner, corner)
}

impl Camera {
    pub(crate) fn new(
        shot: &Shot,
        options: &RenderOptions,
        settings: &RenderSettings,
        failures: &Failures,
    ) -> Result<Self> {
        let chosen = choose(&shot.frame, options, settings)?;
        let view_from = |world| {
            let mut view = chosen
                .params
                .view_options(world, settings.width, settings.height);
            view.pixel_aspect = options.pixel_aspect;
            View::new(view).map_err(|cause| Error::new(ErrorKind::Value, cause))
        };
        let view = view_from(chosen.world)?;
        let shutter = Shutter::new(&chosen, shot, settings, failures)?;
        let origin = chosen.world.translation;
        let around_origin =
            |view: &View| DAffine3::from_translation(-origin) * *view.camera_to_world();
        let mut keys = Vec::new();
        for world in shot.worlds(chosen.id, chosen.world) {
            keys.push(around_origin(&view_from(world)?));
        }
        let start = screen_to_camera(&view, 0.0);
        Ok(Self {
            origin,
            still: around_origin(&view).as_affine3a(),
            motion: Motion::new(&keys, Some(DVec3::ZERO)),
            start: start.as_mat3().into(),
            slope: (screen_to_camera(&view, 1.0) - start).as_mat3().into(),
            lens_radius: chosen.params.aperture as f32 / 2.0,
            focus_distance: chosen.params.focus_distance as f32,
            shutter,
            sample_share: f64::from(settings.samples).sqrt().recip(),
            view,
        })
    }

    /// The camera-to-world matrix at a time.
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
        self.shutter.open + self.shutter.duration / 2.0
    }

    #[inline]
    pub(crate) fn ray(&self, pixel: Vec2, sampler: &mut Sampler) -> Ray {
        let pixel = Vec3A::from(pixel.extend(1.0));
        let mut start = self.start * pixel;
        let mut slope = self.slope * pixel;
        if self.lens_radius > 0.0 {
            // The thin lens model: all rays of a pixel meet again at the focus distance.
            let on_lens =
                Vec3A::from(uniform_disc(sampler.next_2d()).extend(0.0)) * self.lens_radius;
            start += on_lens;
            slope -= on_lens / self.focus_distance;
        }
        let mut time = self.shutter.open;
        if self.shutter.duration > 0.0 {
            time += self.shutter.duration * sampler.next_2d().x;
        }
        let world = self.placement(time);
        let near = self.view.options().near as f32;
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

    /// How far a point is in front of the camera, along its axis.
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
        (self.view.pixel_size(self.depth(point, time).into()).y * self.sample_share) as f32
    }
}

/// A view from the front right and a little above, just far enough away to show everything.
fn framing(scene: &Snapshot, aspect: f64) -> Chosen {
    /// The share of the view that the scene may fill.
    const FILL: f64 = 0.95;
    let bounds = scene.bounds();
    let mut params = basic::Camera::default();
    let rotation = Transform::at([1.3, 0.6, 1.0])
        .looking_at(DVec3::ZERO)
        .orientation();
    let slope = (params.field_of_view / 2.0).tan() * FILL;
    let needed = |corner: DVec3| {
        let seen = rotation.inverse() * (corner - bounds.center());
        seen.z + (seen.x.abs() / aspect).max(seen.y.abs()) / slope
    };
    let distance = bounds.corners().map(needed).into_iter().fold(0.0, f64::max);
    let (center, distance) = if distance.is_normal() {
        (bounds.center(), distance)
    } else {
        (DVec3::ZERO, 1.0)
    };
    params.near = distance * 1e-6;
    let position = center + rotation * DVec3::Z * distance;
    Chosen {
        id: None,
        params,
        world: DAffine3::from_rotation_translation(rotation, position),
    }
}
