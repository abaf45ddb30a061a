//! The [`Camera`] object, and the view that it gives.

use crate::{
    Param, Plugin,
    glam::DAffine3,
    math::{Projection, ViewOptions},
};

/// A viewpoint. It looks along its −Z, with Y up.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "org.maquette.camera")]
#[non_exhaustive]
pub struct Camera {
    /// The angle from the bottom of the picture to its top.
    #[param(default = 35f64.to_radians(), min = 0.01f64.to_radians(), max = 179f64.to_radians(), unit = Angle)]
    pub field_of_view: f64,
    /// How it flattens the scene.
    pub projection: CameraProjection,
    /// The length from the bottom of the picture to its top, in any projection but perspective.
    #[param(default = 2.0, min = 1e-9, unit = Length)]
    pub height: f64,
    /// The least depth that it shows.
    #[param(default = 0.001, min = 1e-9, unit = Length)]
    pub near: f64,
    /// The greatest depth that it shows; zero for no limit.
    #[param(min = 0.0, unit = Length)]
    pub far: f64,
    /// The width of the lens. Above zero, what is not at the focus distance blurs.
    #[param(min = 0.0, unit = Length)]
    pub aperture: f64,
    /// The depth that is sharp.
    #[param(default = 5.0, min = 1e-6, unit = Length)]
    pub focus_distance: f64,
    /// When the shutter opens, in frames from the one that is rendered. A film camera's does at −0.25.
    pub shutter_open: f64,
    /// When it closes. What moves until then blurs.
    pub shutter_close: f64,
}

/// How a [`Camera`] flattens the scene.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Param)]
#[non_exhaustive]
pub enum CameraProjection {
    /// Things shrink with distance.
    #[default]
    Perspective,
    /// Straight along its −Z.
    Parallel,
    /// Its X and Z fall at 30°, and all three axes keep their length.
    Isometric,
    /// Its X falls at 7°, and its Z at 42° with half the length.
    Dimetric,
    /// The front keeps its shape, and depth runs at 45°.
    Cabinet,
    /// The ground plan keeps its shape.
    Military,
}

impl Camera {
    /// What [`View::new`](crate::math::View::new) needs to look through it, from `world`.
    pub fn view_options(&self, world: DAffine3, width: u32, height: u32) -> ViewOptions {
        let projection = match self.projection {
            CameraProjection::Perspective => Projection::Perspective {
                field_of_view: self.field_of_view,
            },
            CameraProjection::Parallel => Projection::Parallel {
                height: self.height,
            },
            CameraProjection::Isometric => Projection::isometric(self.height),
            CameraProjection::Dimetric => Projection::dimetric(self.height),
            CameraProjection::Cabinet => Projection::cabinet(self.height),
            CameraProjection::Military => Projection::military(self.height),
        };
        let mut options = ViewOptions::new(world, projection, width, height);
        options.near = self.near;
        options.far = (self.far > 0.0).then_some(self.far);
        options
    }
}
