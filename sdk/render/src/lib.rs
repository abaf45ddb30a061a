//! A path tracer for evaluated scenes. It calls shader plugins in batches, on all cores, and gives
//! the same picture whatever their number.
//!
//! It is a unidirectional wavefront path tracer, with next-event estimation and multiple importance
//! sampling (MIS). To read the code, start at [`render`]: it builds the `scene` and its `light`s,
//! and the `film` then asks `path` for samples, which scatter by the `bsdf` and add up in the
//! `aov`s.
//!
//! ```
//! use maquette_host::prelude::*;
//! use maquette_render::{RenderOptions, render};
//!
//! let doc = Document::new(Registry::new());
//! let mut settings = basic::RenderSettings::default();
//! settings.aovs = vec![basic::Aov::new("diffuse"), basic::Aov::new("Z")];
//! let picture = render(doc.evaluate(), &RenderOptions::default().settings(&settings).size(16, 9))?;
//! assert_eq!(picture.image().width(), 16);
//! assert!(picture.layer("Z").is_some());
//! # Ok::<(), Error>(())
//! ```
#![forbid(unsafe_code)]

mod aov;
mod bsdf;
mod camera;
mod distribution;
mod failures;
mod film;
mod light;
mod options;
mod path;
mod picture;
mod sampler;
mod scene;
mod shading;
mod shot;
mod warp;

use maquette::image::Image;
use maquette_host::{Result, Snapshot};
pub use options::RenderOptions;
pub use picture::Picture;
pub use shot::Shot;

use crate::{
    aov::{Layer, Plan},
    camera::Camera,
    failures::Failures,
    film::{Film, Kernel},
    light::Lights,
    path::Tracer,
    picture::Rendered,
    sampler::Sequences,
    scene::Scene,
};

/// Renders a [`Snapshot`], or a [`Shot`] for motion blur.
///
/// A scene with no camera is framed, and one with no light gets a neutral one.
#[doc(alias = "path_tracer")]
pub fn render(shot: impl Into<Shot>, options: &RenderOptions) -> Result<Picture> {
    render_shot(shot.into(), options)
}

/// Fails at once where [`render`] would for the options or the settings, such as for an unknown
/// AOV.
pub fn check(scene: &Snapshot, options: &RenderOptions) -> Result<()> {
    let settings = options.resolve(scene)?;
    let layers = Layer::all(&settings, &light::groups(scene), &scene.shader_aovs())?;
    Plan::new(&layers)?;
    Camera::new(&scene.into(), options, &settings, &Failures::default())?;
    Ok(())
}

/// The layers that are rendered from the same samples. Samples are spread as the pixel filter says,
/// so each distinct kernel has a pass of its own.
struct Pass<'a> {
    kernel: Kernel,
    plan: Plan<'a>,
}

fn plan_passes(layers: &[Layer]) -> Result<Vec<Pass<'_>>> {
    let mut passes: Vec<Pass> = Vec::new();
    for &Layer { kernel, .. } in layers {
        if passes.iter().all(|pass| pass.kernel != kernel) {
            let plan = Plan::new(layers.iter().filter(|layer| layer.kernel == kernel))?;
            passes.push(Pass { kernel, plan });
        }
    }
    Ok(passes)
}

fn render_shot(mut shot: Shot, options: &RenderOptions) -> Result<Picture> {
    let settings = options.resolve(&shot.frame)?;
    let groups = light::groups(&shot.frame);
    let layers = Layer::all(&settings, &groups, &shot.frame.shader_aovs())?;
    let passes = plan_passes(&layers)?;

    let needs_motion = shot::needs_motion(&shot.frame, options, &settings)?;
    if !needs_motion {
        shot.keys.clear();
    }
    let failures = Failures::default();
    let camera = Camera::new(&shot, options, &settings, &failures)?;
    let pieces = scene::pieces(&shot, needs_motion, &camera, &failures);
    let scene = Scene::new(&shot, &pieces, camera.origin, &failures);
    scene.check_attributes();
    let lights = Lights::new(&shot, &scene, &camera, &groups);
    let sequences = Sequences::new(settings.samples, options.seed);
    let tracer = Tracer::new(&scene, &camera, &lights, &settings, &sequences);

    let mut images: Vec<Option<Image>> = vec![None; layers.len()];
    let mut dropped = 0;
    for (number, pass) in passes.iter().enumerate() {
        let mut film = Film::new(&pass.plan, pass.kernel, &settings)?;
        let progress = |done: f32| options.report((number as f32 + done) / passes.len() as f32);
        // The beauty, which the preview shows, is in the first pass.
        let preview = if number == 0 { options.preview } else { None };
        film.expose(&tracer, options, preview, &progress)?;
        dropped += film.dropped();
        let own_layers = (0..layers.len()).filter(|&layer| layers[layer].kernel == pass.kernel);
        for (output, layer) in own_layers.enumerate() {
            images[layer] = Some(film.develop(output)?);
        }
    }
    let images = images.into_iter().flatten();
    let rendered = layers
        .into_iter()
        .zip(images)
        .map(|(layer, image)| Rendered { layer, image });
    let diagnostics = failures.diagnostics(&shot.frame, dropped);
    Ok(Picture::new(
        rendered.collect(),
        options.pixel_aspect,
        dropped,
        diagnostics,
    ))
}
