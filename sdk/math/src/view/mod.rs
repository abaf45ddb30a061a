//! The one camera model, for rendering, picking and drawing.
//!
//! A [`View`] converts between the world, camera space and the screen. It is made from checked
//! [`ViewOptions`], and knows nothing of scenes or windows.

mod clip;
mod pointer;
mod projection;

pub use clip::Clipping;
use glam::{DAffine3, DMat2, DQuat, DVec2, DVec3};
pub use pointer::Ray;
pub use projection::{Projection, Stereo};

use crate::{MathError, Transform, error::require};

/// A rectangle of the screen, in pixels. It includes `min` but not `max`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    /// The top left corner.
    pub min: DVec2,
    /// The bottom right corner.
    pub max: DVec2,
}

/// How the colours that are drawn in a view are encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ViewColorSpace {
    /// For a display.
    #[default]
    Srgb,
    /// As light.
    Linear,
}

/// What a [`View`] is made from. Change the fields that matter, then call [`View::new`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ViewOptions {
    /// From the camera's space to the world's. Its scale and shear are ignored.
    pub camera: DAffine3,
    /// Applies after `camera`, to stand the whole view in another frame, such as a work plane.
    pub base: DAffine3,
    /// Turns the view counter-clockwise about its own axis, as for a rotated top view.
    pub planar_rotation: f64,
    /// How it flattens the scene.
    pub projection: Projection,
    /// The width and height of the frame, in pixels.
    pub size: DVec2,
    /// The width of a pixel divided by its height.
    pub pixel_aspect: f64,
    /// The width of what a render shows divided by its height; `None` for the whole frame.
    pub film_aspect: Option<f64>,
    /// The least depth that is shown. It must be above zero in a perspective view.
    pub near: f64,
    /// The greatest depth that is shown, if there is one.
    pub far: Option<f64>,
    /// How its two [eyes](View::eyes) are placed.
    pub stereo: Option<Stereo>,
    /// What whoever draws in it should encode colours as.
    pub color_space: ViewColorSpace,
}

impl ViewOptions {
    /// A camera, a projection and a size, with square pixels, from 1 cm to any depth.
    pub fn new(camera: DAffine3, projection: Projection, width: u32, height: u32) -> Self {
        Self {
            camera,
            base: DAffine3::IDENTITY,
            planar_rotation: 0.0,
            projection,
            size: DVec2::new(width.into(), height.into()),
            pixel_aspect: 1.0,
            film_aspect: None,
            near: 0.01,
            far: None,
            stereo: None,
            color_space: ViewColorSpace::default(),
        }
    }

    /// Checks all but the projection's own numbers.
    fn check(&self) -> Result<(), MathError> {
        let is_positive = |number: f64| number > 0.0 && number.is_finite();
        require(
            is_positive(self.size.x) && is_positive(self.size.y),
            "a view needs at least one pixel",
        )?;
        require(
            is_positive(self.pixel_aspect) && self.film_aspect.is_none_or(is_positive),
            "an aspect must be above zero",
        )?;
        require(
            self.near.is_finite() && self.far.is_none_or(|far| far > self.near),
            "the far plane must be beyond the near one",
        )?;
        let is_perspective = matches!(self.projection, Projection::Perspective { .. });
        require(
            self.near > 0.0 || !is_perspective,
            "the near plane of a perspective view must be in front of it",
        )?;
        require(
            (self.base * self.camera).is_finite() && self.planar_rotation.is_finite(),
            "a camera's matrix must be finite",
        )?;
        if let Some(stereo) = self.stereo {
            let is_length = |length: f64| length.is_finite() && length >= 0.0;
            require(
                is_length(stereo.separation()) && is_length(stereo.inverse_convergence()),
                "stereo needs lengths above zero",
            )?;
        }
        Ok(())
    }

    /// From camera space to the world's, without the camera's scale and shear.
    fn camera_to_world(&self) -> DAffine3 {
        let placed = self.base * self.camera;
        let turn = Transform::from_matrix(&placed).orientation()
            * DQuat::from_rotation_z(self.planar_rotation);
        DAffine3::from_rotation_translation(turn, placed.translation)
    }

    /// The size in pixels of the largest part of the frame that has the film's aspect.
    fn safe_size(&self) -> DVec2 {
        let Some(film) = self.film_aspect else {
            return self.size;
        };
        let width = self.size.y * film / self.pixel_aspect;
        let height = self.size.x * self.pixel_aspect / film;
        self.size.min(DVec2::new(width, height))
    }
}

/// A camera and the frame that it draws into.
///
/// Camera space looks along −Z with Y up. A point on the screen is pixels from the top left, with Y
/// down, and as its Z the *depth*: the distance in front of the camera's plane.
///
/// ```
/// use maquette_math::{Projection, View, ViewOptions, glam::{DAffine3, DVec3}};
///
/// let lens = Projection::Perspective { field_of_view: 90f64.to_radians() };
/// let view = View::new(ViewOptions::new(DAffine3::IDENTITY, lens, 200, 100))?;
/// let on_screen = view.world_to_screen(DVec3::new(2.0, 4.0, -4.0));
/// assert!(on_screen.abs_diff_eq(DVec3::new(125.0, 0.0, 4.0), 1e-9));
/// # Ok::<(), maquette_math::MathError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "BaseView")]
pub struct View {
    options: ViewOptions,
    to_world: DAffine3,
    to_camera: DAffine3,
    safe_frame: Rect,
    /// Pixels for each unit of X and Y.
    lens: DMat2,
    inverse_lens: DMat2,
    /// Pixels for each unit of depth.
    skew: DVec2,
}

impl View {
    /// The view, if the options make sense.
    pub fn new(options: ViewOptions) -> Result<Self, MathError> {
        options.check()?;
        let projection = options.projection.lens()?;
        let to_world = options.camera_to_world();
        let safe_size = options.safe_size();
        // The screen's Y runs down.
        let scale = DVec2::new(1.0 / options.pixel_aspect, -1.0) * safe_size.y / projection.height;
        let lens = DMat2::from_diagonal(scale) * projection.axes;
        let safe_frame = Rect {
            min: (options.size - safe_size) / 2.0,
            max: (options.size + safe_size) / 2.0,
        };
        Ok(Self {
            options,
            to_world,
            to_camera: to_world.inverse(),
            safe_frame,
            lens,
            inverse_lens: lens.inverse(),
            skew: scale * projection.depth_axis,
        })
    }

    /// What it was made from.
    pub fn options(&self) -> &ViewOptions {
        &self.options
    }

    /// Whether things shrink with distance.
    pub fn is_perspective(&self) -> bool {
        matches!(self.options.projection, Projection::Perspective { .. })
    }

    /// All of its pixels.
    pub fn frame(&self) -> Rect {
        Rect {
            min: DVec2::ZERO,
            max: self.options.size,
        }
    }

    /// The part of the frame that a render shows.
    pub fn safe_frame(&self) -> Rect {
        self.safe_frame
    }

    /// The matrix from camera space to the world's. Use it for points and for vectors.
    #[doc(alias = "GetMg", alias = "CW", alias = "CW_V")]
    pub fn camera_to_world(&self) -> &DAffine3 {
        &self.to_world
    }

    /// The matrix from the world's space to camera space. Use it for points and for vectors.
    #[doc(alias = "GetMi", alias = "WC", alias = "WC_V")]
    pub fn world_to_camera(&self) -> &DAffine3 {
        &self.to_camera
    }

    /// The numbers that project: a point is at `center + (lens * xy + skew * depth) / w`, where `w`
    /// is the depth in a perspective view and otherwise one.
    #[doc(alias = "GetViewParameter")]
    pub fn center_lens_and_skew(&self) -> (DVec2, DMat2, DVec2) {
        (self.options.size / 2.0, self.lens, self.skew)
    }

    /// The homogeneous coordinate at a depth, which is what the projection divides by.
    fn w(&self, depth: f64) -> f64 {
        if self.is_perspective() { depth } else { 1.0 }
    }

    /// Where a point of camera space is on the screen. In perspective it must be in front of the camera.
    #[doc(alias = "CS")]
    pub fn camera_to_screen(&self, point: DVec3) -> DVec3 {
        let depth = -point.z;
        let from_center = (self.lens * point.truncate() + self.skew * depth) / self.w(depth);
        (self.options.size / 2.0 + from_center).extend(depth)
    }

    /// The same with one over the depth as Z, which is linear across a face in perspective.
    pub fn camera_to_depth_buffer(&self, point: DVec3) -> DVec3 {
        self.camera_to_screen(point).with_z(-1.0 / point.z)
    }

    /// The point of camera space at a place and depth of the screen.
    #[doc(alias = "SC")]
    pub fn screen_to_camera(&self, point: DVec3) -> DVec3 {
        let flat =
            (point.truncate() - self.options.size / 2.0) * self.w(point.z) - self.skew * point.z;
        (self.inverse_lens * flat).extend(-point.z)
    }

    /// Where a point of the world is on the screen.
    #[doc(alias = "WS")]
    pub fn world_to_screen(&self, point: DVec3) -> DVec3 {
        self.camera_to_screen(self.to_camera.transform_point3(point))
    }

    /// The point of the world at a place and depth of the screen.
    #[doc(alias = "SW")]
    pub fn screen_to_world(&self, point: DVec3) -> DVec3 {
        self.to_world.transform_point3(self.screen_to_camera(point))
    }

    /// The point of the world at `pixel` that is as deep as `reference`, as for dragging it.
    #[doc(alias = "SW_Reference")]
    pub fn screen_to_world_near(&self, pixel: DVec2, reference: DVec3) -> DVec3 {
        self.screen_to_world(pixel.extend(self.depth(reference)))
    }

    /// How fast a point of the world at `at` moves on the screen, if it moves by `vector`.
    #[doc(alias = "WS_V")]
    pub fn vector_to_screen(&self, vector: DVec3, at: DVec3) -> DVec3 {
        let vector = self.to_camera.transform_vector3(vector);
        let at = self.world_to_screen(at);
        ((self.lens * vector.truncate() - self.drift(at) * vector.z) / self.w(at.z))
            .extend(-vector.z)
    }

    /// The vector of the world that moves the point `at` of the screen by `vector`.
    #[doc(alias = "SW_V")]
    pub fn vector_from_screen(&self, vector: DVec3, at: DVec3) -> DVec3 {
        let flat = vector.truncate() * self.w(at.z) - self.drift(at) * vector.z;
        self.to_world
            .transform_vector3((self.inverse_lens * flat).extend(-vector.z))
    }

    /// How depth alone moves a point of the screen, before the division.
    fn drift(&self, at: DVec3) -> DVec2 {
        if self.is_perspective() {
            self.skew - (at.truncate() - self.options.size / 2.0)
        } else {
            self.skew
        }
    }

    /// How far a point of the world is in front of the camera's plane.
    pub fn depth(&self, point: DVec3) -> f64 {
        -self.to_camera.transform_point3(point).z
    }

    /// The width and the height of a pixel at a depth, in the world's units. Its `recip` is the
    /// pixels that a unit covers.
    #[doc(alias = "PW_S", alias = "WP_S", alias = "PW_W", alias = "WP_W")]
    pub fn pixel_size(&self, depth: f64) -> DVec2 {
        DVec2::new(
            self.inverse_lens.x_axis.length(),
            self.inverse_lens.y_axis.length(),
        ) * self.w(depth).abs()
    }

    /// Whether a face at `point` with this `normal`, both in the world's space, is seen from behind.
    #[doc(alias = "BackfaceCulling")]
    pub fn is_back_face(&self, normal: DVec3, point: DVec3) -> bool {
        let away = if self.is_perspective() {
            point - self.to_world.translation
        } else {
            self.ray(DVec2::ZERO).direction
        };
        normal.dot(away) > 0.0
    }

    /// The views of the left and the right eye; `None` without [`stereo`](ViewOptions::stereo).
    #[doc(alias = "GetStereoInfo")]
    pub fn eyes(&self) -> Option<[Self; 2]> {
        let stereo = self.options.stereo?;
        let inverse_depth = stereo.inverse_convergence();
        Some([-0.5, 0.5].map(|side| {
            let offset = side * stereo.separation();
            let mut eye = *self;
            eye.options.stereo = None;
            eye.to_world *= DAffine3::from_translation(DVec3::X * offset);
            if let Stereo::ToeIn { .. } = stereo {
                eye.to_world *= DAffine3::from_rotation_y((offset * inverse_depth).atan());
            } else {
                eye.skew += self.lens.x_axis * offset * inverse_depth;
            }
            eye.to_camera = eye.to_world.inverse();
            eye
        }))
    }
}
