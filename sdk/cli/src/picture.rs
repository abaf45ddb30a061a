//! The flags that say what picture to make, which `render` and `farm` share.

use std::{num::NonZeroU32, path::Path};

use maquette::{
    basic::{Aov, RenderSettings},
    image::FileFormat,
};
use maquette_host::Document;
use maquette_render::RenderOptions;

use crate::{
    Failure,
    environment::{Assignment, Flag, assignment},
};

#[derive(clap::Args)]
#[command(next_help_heading = "The picture (by default as the scene's render settings say)")]
pub(crate) struct PictureArgs {
    /// The size in pixels; 1280x720 without render settings.
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<Size>,
    /// The most paths through each pixel; 32 without render settings.
    #[arg(long, value_name = "N")]
    samples: Option<NonZeroU32>,
    /// Stops sampling a pixel once its noise is below this, such as 0.01.
    #[arg(long, value_name = "SHARE", value_parser = share)]
    noise: Option<f32>,
    /// The AOVs to write, such as 'diffuse_*,Z'.
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    aov: Vec<String>,
    /// Adds an AOV from a light path expression, such as 'caustics=CDS+L'.
    #[arg(long, value_name = "NAME=EXPRESSION", value_parser = assignment)]
    lpe: Vec<Assignment>,
    /// The camera to look through; the first one by default.
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// Each seed gives another pattern of grain.
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
}

#[derive(Clone, Copy)]
struct Size {
    width: u32,
    height: u32,
}

fn size(text: &str) -> Result<Size, &'static str> {
    let side = |side: &str| side.trim().parse().ok().filter(|&side| side > 0);
    if let Some((width, height)) = text.split_once(['x', 'X', '×'])
        && let Some(width) = side(width)
        && let Some(height) = side(height)
    {
        return Ok(Size { width, height });
    }
    Err("expected a width and a height, such as 1920x1080")
}

fn share(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("expected a number from 0 to 1")
}

pub(crate) fn check_name(output: &Path) -> Result<(), Failure> {
    if FileFormat::of(output).is_none() {
        return Err(Failure::Usage(format!(
            "{}: a picture's name must end in .png or .exr",
            output.display()
        )));
    }
    Ok(())
}

/// The AOV that `--aov` means by `name`. One of those that the scene has keeps its options.
fn aov_named(name: &str, known: &[Aov]) -> Aov {
    let by_layer = known.iter().find(|aov| aov.layer == name);
    let by_name = known.iter().find(|aov| aov.name == name);
    by_layer
        .or(by_name)
        .cloned()
        .unwrap_or_else(|| Aov::new(name))
}

impl PictureArgs {
    /// The scene's settings as the flags change them.
    pub(crate) fn settings(&self, doc: &Document) -> RenderSettings {
        let mut settings = doc
            .evaluate()
            .render_settings()
            .cloned()
            .unwrap_or_default();
        if let Some(size) = self.size {
            settings.width = size.width;
            settings.height = size.height;
        }
        settings.samples = self.samples.map_or(settings.samples, NonZeroU32::get);
        settings.noise = self.noise.unwrap_or(settings.noise);
        if !self.aov.is_empty() {
            let names = self
                .aov
                .iter()
                .map(|name| name.trim())
                .filter(|name| !name.is_empty());
            settings.aovs = names.map(|name| aov_named(name, &settings.aovs)).collect();
        }
        for Assignment { name, value } in &self.lpe {
            settings.aovs.push(Aov::of_paths(name, value));
        }
        settings
    }

    pub(crate) fn options<'a>(
        &self,
        doc: &Document,
        settings: &'a RenderSettings,
    ) -> Result<RenderOptions<'a>, Failure> {
        let options = RenderOptions::default()
            .settings(settings)
            .seed(self.seed.unwrap_or(0));
        Ok(match &self.camera {
            Some(name) => options.camera(doc.find(name)?.id()),
            None => options,
        })
    }

    /// The flags that were given, each with its value.
    pub(crate) fn given(&self) -> Vec<Flag> {
        let mut flags = Vec::new();
        if let Some(Size { width, height }) = self.size {
            flags.push(Flag::new("size", format!("{width}x{height}")));
        }
        if let Some(samples) = self.samples {
            flags.push(Flag::new("samples", samples));
        }
        if let Some(noise) = self.noise {
            flags.push(Flag::new("noise", noise));
        }
        if !self.aov.is_empty() {
            flags.push(Flag::new("aov", self.aov.join(",")));
        }
        if let Some(camera) = &self.camera {
            flags.push(Flag::new("camera", camera));
        }
        if let Some(seed) = self.seed {
            flags.push(Flag::new("seed", seed));
        }
        flags.extend(self.lpe.iter().map(|lpe| Flag::new("lpe", lpe)));
        flags
    }
}
