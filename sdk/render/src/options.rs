use std::sync::atomic::AtomicBool;

use maquette::{NodeId, basic, glam::DAffine3};

/// How to render. The default is 1280×720 with 32 samples, through the first camera.
#[derive(Clone, Copy)]
pub struct RenderOptions<'a> {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) pixel_aspect: f64,
    pub(crate) samples: u32,
    pub(crate) seed: u32,
    pub(crate) camera: Option<NodeId>,
    pub(crate) viewpoint: Option<(&'a basic::Camera, DAffine3)>,
    pub(crate) cancel: Option<&'a AtomicBool>,
    pub(crate) progress: Option<&'a (dyn Fn(f32) + Sync)>,
}

impl Default for RenderOptions<'_> {
    fn default() -> Self {
        Self {
            width: 1280,
            height: 720,
            pixel_aspect: 1.0,
            samples: 32,
            seed: 0,
            camera: None,
            viewpoint: None,
            cancel: None,
            progress: None,
        }
    }
}

impl<'a> RenderOptions<'a> {
    /// The size in pixels.
    #[must_use]
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { width, height, ..self }
    }

    /// The width of a pixel divided by its height.
    #[must_use]
    pub fn pixel_aspect(self, pixel_aspect: f64) -> Self {
        Self { pixel_aspect, ..self }
    }

    /// The number of paths through each pixel. Powers of two work best.
    #[must_use]
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// Each seed gives another pattern of grain.
    #[must_use]
    pub fn seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// The camera to look through.
    #[must_use]
    pub fn camera(self, camera: NodeId) -> Self {
        Self { camera: Some(camera), ..self }
    }

    /// Looks through a camera that is not in the scene, such as a viewport's.
    #[must_use]
    pub fn viewpoint(self, camera: &'a basic::Camera, world: DAffine3) -> Self {
        Self { viewpoint: Some((camera, world)), ..self }
    }

    /// Once the flag is set, the render soon ends with an error.
    #[must_use]
    pub fn cancel(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.is_some_and(|flag| flag.load(std::sync::atomic::Ordering::Relaxed))
    }

    /// Is told the fraction that is done, from the render's threads.
    #[must_use]
    pub fn progress(self, report: &'a (dyn Fn(f32) + Sync)) -> Self {
        Self { progress: Some(report), ..self }
    }
}
