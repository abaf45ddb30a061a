//! The flags that say what picture to make, which `render` and `farm` share.

use std::{num::NonZeroU32, path::Path};

use maquette::{
    basic::{Aov, RenderSettings},
    image::FileFormat,
};
use maquette_host::Document;
use maquette_render::RenderOptions;

use crate::{Failure, environment::assignment};

#[derive(clap::Args)]
#[command(next_help_heading = "The picture (by default as the scene's render settings say)")]
pub(crate) struct PictureArgs {
    /// The size in pixels; 1280x720 without render settings.
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<(u32, u32)>,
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
    lpe: Vec<(String, String)>,
    /// The camera to look through; the first one by default.
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// Each seed gives another pattern of grain.
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
}

fn size(text: &str) -> Result<(u32, u32), &'static str> {
    let side = |side: &str| side.trim().parse().ok().filter(|&side| side > 0);
    let sides = text
        .split_once(['x', 'X', '×'])
        .and_then(|(width, height)| side(width).zip(side(height)));
    sides.ok_or("expected a width and a height, such as 1920x1080")
}

fn share(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|share| (0.0..=1.0).contains(share))
        .ok_or("expected a number from 0 to 1")
}

pub(crate) fn check_name(output: &Path) -> Result<(), Failure> {
    let usage = || {
        Failure::Usage(format!(
            "{}: a picture's name must end in .png or .exr",
            output.display()
        ))
    };
    FileFormat::of(output).map(drop).ok_or_else(usage)
}

impl PictureArgs {
    /// The scene's settings as the flags change them.
    pub(crate) fn settings(&self, doc: &Document) -> RenderSettings {
        let mut settings = doc
            .evaluate()
            .render_settings()
            .cloned()
            .unwrap_or_default();
        (settings.width, settings.height) = self.size.unwrap_or((settings.width, settings.height));
        settings.samples = self.samples.map_or(settings.samples, NonZeroU32::get);
        settings.noise = self.noise.unwrap_or(settings.noise);
        if !self.aov.is_empty() {
            // One that the scene has keeps its options.
            let known = |name: &str| {
                settings
                    .aovs
                    .iter()
                    .find(|aov| aov.layer == name)
                    .or(settings.aovs.iter().find(|aov| aov.name == name))
            };
            let names = self
                .aov
                .iter()
                .map(|name| name.trim())
                .filter(|name| !name.is_empty());
            settings.aovs = names
                .map(|name| known(name).cloned().unwrap_or_else(|| Aov::new(name)))
                .collect();
        }
        settings.aovs.extend(
            self.lpe
                .iter()
                .map(|(name, expression)| Aov::of_paths(name, expression)),
        );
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
    pub(crate) fn given(&self) -> Vec<(&'static str, String)> {
        let single = [
            (
                "size",
                self.size.map(|(width, height)| format!("{width}x{height}")),
            ),
            ("samples", self.samples.map(|samples| samples.to_string())),
            ("noise", self.noise.map(|noise| noise.to_string())),
            ("aov", (!self.aov.is_empty()).then(|| self.aov.join(","))),
            ("camera", self.camera.clone()),
            ("seed", self.seed.map(|seed| seed.to_string())),
        ];
        let expressions = self
            .lpe
            .iter()
            .map(|(name, expression)| ("lpe", format!("{name}={expression}")));
        single
            .into_iter()
            .filter_map(|(flag, value)| Some((flag, value?)))
            .chain(expressions)
            .collect()
    }
}
