//! [`RenderOptions`]: what the caller of a render chooses, over and above the scene's own settings.

use std::sync::atomic::{AtomicBool, Ordering};

use maquette::{
    Limits, Map, NodeId, Params, ToValue,
    basic::{self, RenderSettings},
    glam::DAffine3,
    image::Image,
};
use maquette_host::{Error, ErrorKind, Result, Snapshot};

/// Is shown the beauty so far, and its number of samples.
pub(crate) type Preview<'a> = &'a (dyn Fn(&Image, u32) + Sync);

/// How to render. The default is as the scene's [`RenderSettings`] say, through its first camera.
#[derive(Clone, Copy)]
pub struct RenderOptions<'a> {
    settings: Option<&'a RenderSettings>,
    size: Option<(u32, u32)>,
    samples: Option<u32>,
    pub(crate) pixel_aspect: f64,
    pub(crate) seed: u32,
    pub(crate) camera: Option<NodeId>,
    pub(crate) viewpoint: Option<Viewpoint<'a>>,
    cancel: Option<&'a AtomicBool>,
    progress: Option<&'a (dyn Fn(f32) + Sync)>,
    pub(crate) preview: Option<Preview<'a>>,
}

/// A camera that is not in the scene.
#[derive(Clone, Copy)]
pub(crate) struct Viewpoint<'a> {
    pub camera: &'a basic::Camera,
    pub world: DAffine3,
}

impl Default for RenderOptions<'_> {
    fn default() -> Self {
        Self {
            settings: None,
            size: None,
            samples: None,
            pixel_aspect: 1.0,
            seed: 0,
            camera: None,
            viewpoint: None,
            cancel: None,
            progress: None,
            preview: None,
        }
    }
}

impl<'a> RenderOptions<'a> {
    /// Takes the place of the scene's settings.
    #[must_use]
    pub fn settings(self, settings: &'a RenderSettings) -> Self {
        Self {
            settings: Some(settings),
            ..self
        }
    }

    /// The size in pixels, whatever the settings say.
    #[must_use]
    pub fn size(self, width: u32, height: u32) -> Self {
        Self {
            size: Some((width, height)),
            ..self
        }
    }

    /// The most paths through each pixel, whatever the settings say.
    #[must_use]
    #[doc(alias = "spp")]
    pub fn samples(self, samples: u32) -> Self {
        Self {
            samples: Some(samples),
            ..self
        }
    }

    /// The width of a pixel divided by its height.
    #[must_use]
    pub fn pixel_aspect(self, pixel_aspect: f64) -> Self {
        Self {
            pixel_aspect,
            ..self
        }
    }

    /// Each seed gives another pattern of grain.
    #[must_use]
    pub fn seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// The camera to look through.
    #[must_use]
    pub fn camera(self, camera: NodeId) -> Self {
        Self {
            camera: Some(camera),
            ..self
        }
    }

    /// Looks through a camera that is not in the scene, such as a viewport's.
    #[must_use]
    pub fn viewpoint(self, camera: &'a basic::Camera, world: DAffine3) -> Self {
        Self {
            viewpoint: Some(Viewpoint { camera, world }),
            ..self
        }
    }

    /// Once the flag is set, the render soon ends with an error.
    #[must_use]
    pub fn cancel(self, flag: &'a AtomicBool) -> Self {
        Self {
            cancel: Some(flag),
            ..self
        }
    }

    /// Is told the fraction that is done, from the render's threads.
    #[must_use]
    pub fn progress(self, report: &'a (dyn Fn(f32) + Sync)) -> Self {
        Self {
            progress: Some(report),
            ..self
        }
    }

    /// Is shown the beauty as it clears up, with its samples so far: 1, 2, 4, 8, and then every 16.
    #[must_use]
    pub fn preview(self, show: &'a (dyn Fn(&Image, u32) + Sync)) -> Self {
        Self {
            preview: Some(show),
            ..self
        }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub(crate) fn report(&self, done: f32) {
        if let Some(report) = self.progress {
            report(done);
        }
    }

    /// The settings of the render: these options over the scene's own, with every value checked.
    pub(crate) fn resolve(&self, scene: &Snapshot) -> Result<RenderSettings> {
        let mut settings = self
            .settings
            .or_else(|| scene.render_settings())
            .cloned()
            .unwrap_or_default();
        if let Some((width, height)) = self.size {
            settings.width = width;
            settings.height = height;
        }
        if let Some(samples) = self.samples {
            settings.samples = samples;
        }
        let invalid = |cause: maquette::Error| {
            Error::new(ErrorKind::Value, format_args!("render settings: {cause}"))
        };
        settings
            .to_value()
            .to::<Map>()
            .and_then(|values| RenderSettings::description().check(&values))
            .map_err(invalid)?;
        if settings.motion_end <= settings.motion_start {
            return Err(invalid(maquette::Error::new(
                "the motion must end after it starts",
            )));
        }
        Limits::check(
            settings.width.max(settings.height).into(),
            scene.limits().image_side,
            "pixels on a side",
        )
        .map_err(|cause| Error::new(ErrorKind::Limit, cause))?;
        Ok(settings)
    }
}

impl std::fmt::Debug for RenderOptions<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("RenderOptions")
            .field("size", &self.size)
            .field("samples", &self.samples)
            .field("camera", &self.camera)
            .finish_non_exhaustive()
    }
}
