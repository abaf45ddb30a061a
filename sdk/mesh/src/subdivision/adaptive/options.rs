//! [`AdaptiveOptions`]: the error that tessellation must meet, and the dicing camera that measures it.

use glam::{DAffine3, Vec3};
use maquette_math::{Aabb, View};

/// What adaptive subdivision keeps within the error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The length of each edge if the result is to be [displaced](AdaptiveOptions::displaced), and
    /// otherwise its flatness.
    #[default]
    Auto,
    /// The length of each edge.
    EdgeLength,
    /// The distance from the limit surface.
    Flatness,
}

/// Where adaptive subdivision stops.
#[derive(Clone, Debug, PartialEq)]
pub struct AdaptiveOptions {
    metric: Metric,
    pub(super) error: f32,
    camera: Option<DicingCamera>,
    is_raster: bool,
    culls: bool,
    padding: Option<f32>,
}

#[derive(Clone, Debug, PartialEq)]
struct DicingCamera {
    view: View,
    /// From the mesh's space to the world's.
    to_world: DAffine3,
}

impl AdaptiveOptions {
    /// An error above zero, as a length in the mesh's space.
    pub fn new(metric: Metric, error: f32) -> Self {
        Self {
            metric,
            error,
            camera: None,
            is_raster: false,
            culls: true,
            padding: None,
        }
    }

    /// The dicing camera, and the matrix from the mesh's space to the world's. What the camera
    /// cannot see is not subdivided.
    #[must_use]
    pub fn camera(self, view: View, to_world: DAffine3) -> Self {
        Self {
            camera: Some(DicingCamera { view, to_world }),
            ..self
        }
    }

    /// Whether the error is in pixels of the camera, which there must then be.
    #[must_use]
    pub fn raster(self, is_raster: bool) -> Self {
        Self { is_raster, ..self }
    }

    /// With `false`, what the camera cannot see is subdivided too, as for shadows and reflections.
    #[must_use]
    pub fn culling(self, culls: bool) -> Self {
        Self { culls, ..self }
    }

    /// Says that the result will be displaced by up to `padding`, so faces that near the view count as seen.
    #[must_use]
    pub fn displaced(self, padding: f32) -> Self {
        Self {
            padding: Some(padding),
            ..self
        }
    }

    pub(super) fn check(&self) -> Result<(), &'static str> {
        if self.error.is_nan() || self.error <= 0.0 {
            return Err("its error must be above zero");
        }
        if self.is_raster && self.camera.is_none() {
            return Err("an error in pixels needs a camera");
        }
        if let Some(padding) = self.padding
            && !(0.0..f32::MAX).contains(&padding)
        {
            return Err("its padding must be zero or more");
        }
        Ok(())
    }

    pub(super) fn measures_edges(&self) -> bool {
        self.metric == Metric::EdgeLength || (self.metric == Metric::Auto && self.padding.is_some())
    }

    /// Whether all parts of a face need about the same detail, wherever they are.
    pub(super) fn is_even(&self) -> bool {
        self.camera.is_none() || !(self.culls || self.is_raster)
    }

    /// The distance between two points, in the units of the error.
    pub(super) fn distance(&self, a: Vec3, b: Vec3) -> f32 {
        match &self.camera {
            Some(camera) if self.is_raster => camera.raster_distance(a, b),
            _ => a.distance(b),
        }
    }

    /// Whether nothing within these points can come into view.
    pub(super) fn culls(&self, points: impl Iterator<Item = Vec3>) -> bool {
        let Some(camera) = self.camera.as_ref().filter(|_| self.culls) else {
            return false;
        };
        let bounds = Aabb::around(points.map(|point| point.as_dvec3()));
        let padding = f64::from(self.padding.unwrap_or(0.0));
        let padded = Aabb {
            min: bounds.min - padding,
            max: bounds.max + padding,
        };
        camera.view.clip_box(padded, &camera.to_world).is_none()
    }
}

impl DicingCamera {
    /// The distance between two points of the mesh, in pixels.
    fn raster_distance(&self, a: Vec3, b: Vec3) -> f32 {
        let Self { view, to_world } = self;
        let [a, b] = [a, b].map(|point| {
            view.world_to_camera()
                .transform_point3(to_world.transform_point3(point.as_dvec3()))
        });
        // A step along the line of sight moves nothing on the screen, but shows in the shading. So a
        // line counts at least as long as it would be if it were seen head on.
        let nearest = a.length().min(b.length()).max(view.options().near);
        let head_on = a.distance(b) / view.pixel_size(nearest).min_element();
        let on_screen = view.clip_line_to_depth([a, b]).and_then(|line| {
            view.clip_line_to_frame(line.map(|point| view.camera_to_screen(point)))
        });
        match on_screen {
            Some([a, b]) => (a - b).truncate().length().max(head_on) as f32,
            None => head_on as f32,
        }
    }
}
