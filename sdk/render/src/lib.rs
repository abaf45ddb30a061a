//! A ray tracer for evaluated scenes. It calls shader plugins in batches, on all cores, and gives
//! the same picture whatever their number.
//!
//! ```
//! use maquette_host::prelude::*;
//! use maquette_render::{RenderOptions, render};
//!
//! let doc = Document::new(Registry::new());
//! let picture = render(&doc.evaluate(), &RenderOptions::default().size(16, 9))?;
//! assert_eq!(picture.image.width(), 16);
//! # Ok::<(), Error>(())
//! ```
#![forbid(unsafe_code)]

mod bsdf;
mod camera;
mod geometry;
mod light;
mod opacity;
mod options;
mod path;
mod sampler;
mod shading;

use std::sync::atomic::{AtomicU32, Ordering};

use maquette::{
    Limits,
    image::{Image, PixelFormat},
};
use maquette_host::{Diagnostic, Error, ErrorKind, Result, Snapshot};
pub use options::RenderOptions;
use rayon::prelude::*;

use crate::{camera::Camera, geometry::Shapes, light::Lights, path::Tracer, shading::Failures};

/// A finished render.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// The pixels. Without an environment light, the background is transparent.
    pub image: Image,
    /// The shaders that failed. Their surfaces show the material's plain values.
    pub diagnostics: Vec<Diagnostic>,
}

/// Renders `scene`. If it has no camera it is framed, and if it has no light it gets a neutral one.
pub fn render(scene: &Snapshot, options: &RenderOptions) -> Result<Picture> {
    let RenderOptions { width, height, samples, .. } = *options;
    if width == 0 || height == 0 || samples == 0 {
        return Err(Error::new(
            ErrorKind::Value,
            "a render needs at least one pixel and one sample",
        ));
    }
    Limits::check(width.max(height).into(), scene.limits().image_side, "pixels on a side")
        .map_err(|cause| Error::new(ErrorKind::Limit, cause))?;
    let camera = Camera::choose(scene, options)?;
    let failures = Failures::default();
    let displaced = geometry::displace(scene, &failures);
    let (shapes, lights) =
        (Shapes::new(scene, &displaced, camera.origin), Lights::new(scene, &camera));
    let has_openings = shapes.surfaces().any(opacity::may_let_light_through);
    let tracer = Tracer { camera, shapes, lights, options, failures, has_openings };

    let mut image = Image::new(width, height, PixelFormat::COLOR)
        .map_err(|cause| Error::new(ErrorKind::Limit, cause))?;
    let pixels = bytemuck::cast_slice_mut(image.bytes_mut());
    let (done, batches) = (AtomicU32::new(0), pixels.len().div_ceil(path::BATCH));
    pixels.par_chunks_mut(path::BATCH).enumerate().for_each(|(batch, pixels)| {
        tracer.trace(batch * path::BATCH, pixels);
        if let Some(report) = options.progress {
            report((done.fetch_add(1, Ordering::Relaxed) + 1) as f32 / batches as f32);
        }
    });

    if options.is_cancelled() {
        return Err(Error::new(ErrorKind::Limit, "the render was cancelled"));
    }
    Ok(Picture { image, diagnostics: tracer.failures.into_diagnostics(scene) })
}
