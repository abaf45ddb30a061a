//! A path tracer for evaluated scenes. It calls shader plugins in batches, on all cores, and gives
//! the same picture whatever their number.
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
    sampler::Sequences,
    scene::Scene,
};

/// Renders a [`Snapshot`], or a [`Shot`] for motion blur.
///
/// A scene with no camera is framed, and one with no light gets a neutral one.
pub fn render(shot: impl Into<Shot>, options: &RenderOptions) -> Result<Picture> {
    render_shot(shot.into(), options)
}

/// Fails at once where [`render`] would for the options or the settings, such as for an unknown AOV.
pub fn check(scene: &Snapshot, options: &RenderOptions) -> Result<()> {
    let settings = options.resolve(scene)?;
    Plan::new(&Vec::from_iter(&Layer::all(
        &settings,
        &light::groups(scene),
        &scene.shader_aovs(),
    )?))?;
    Camera::new(&scene.into(), options, &settings, &Failures::default()).map(drop)
}

fn render_shot(mut shot: Shot, options: &RenderOptions) -> Result<Picture> {
    let settings = options.resolve(&shot.frame)?;
    let groups = light::groups(&shot.frame);
    let layers = Layer::all(&settings, &groups, &shot.frame.shader_aovs())?;
    // Samples are spread as the filter says, so each distinct filter has a pass of its own.
    let mut kernels: Vec<Kernel> = Vec::new();
    for layer in &layers {
        if !kernels.contains(&layer.kernel) {
            kernels.push(layer.kernel);
        }
    }
    let of_kernel = |kernel| Vec::from_iter(layers.iter().filter(|layer| layer.kernel == kernel));
    let plans = kernels.iter().map(|&kernel| Plan::new(&of_kernel(kernel)));
    let plans = plans.collect::<Result<Vec<_>>>()?;

    let (failures, moves) = (
        Failures::default(),
        shot::needs_motion(&shot.frame, options, &settings)?,
    );
    shot.keys.retain(|_| moves);
    let camera = Camera::new(&shot, options, &settings, &failures)?;
    let pieces = scene::pieces(&shot, moves, &camera, &failures);
    let scene = Scene::new(&shot, &pieces, camera.origin, &failures);
    scene.check_attributes();
    let lights = Lights::new(&shot, &scene, &camera, &groups);
    let sequences = Sequences::new(settings.samples, options.seed);
    let tracer = Tracer::new(&scene, &camera, &lights, &settings, &sequences);

    let (mut images, mut dropped) = (vec![None; layers.len()], 0);
    for (pass, (plan, &kernel)) in plans.iter().zip(&kernels).enumerate() {
        let mut film = Film::new(plan, kernel, &settings)?;
        let progress = |done: f32| options.report((pass as f32 + done) / plans.len() as f32);
        film.expose(
            &tracer,
            options,
            options.preview.filter(|_| pass == 0),
            &progress,
        )?;
        dropped += film.dropped();
        let own = images
            .iter_mut()
            .zip(&layers)
            .filter(|(_, layer)| layer.kernel == kernel);
        for (index, (image, _)) in own.enumerate() {
            *image = Some(film.develop(index)?);
        }
    }
    let layers = layers
        .into_iter()
        .zip(images.into_iter().flatten())
        .collect();
    Ok(Picture::new(
        layers,
        options.pixel_aspect,
        dropped,
        failures.diagnostics(&shot.frame, dropped),
    ))
}
