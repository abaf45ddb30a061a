use std::{
    num::NonZeroU32,
    path::{Path, PathBuf},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};
use maquette::image::FileFormat;
use maquette_host::{Document, Watcher, write_atomically};
use maquette_render::{RenderOptions, render};

use crate::{Environment, Failure, GlobalArgs, environment::is_scene, report};

/// Renders a picture. A file with no camera or light gets a framing camera and a neutral light.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A scene, or any other file that can be read.
    file: PathBuf,
    /// The picture to write: .png or .exr.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The frame to render; the scene's current time by default.
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    frame: Option<i64>,
    /// The size in pixels.
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    size: (u32, u32),
    /// The number of paths through each pixel.
    #[arg(long, value_name = "N", default_value = "32")]
    samples: NonZeroU32,
    /// The camera to look through; the first one by default.
    #[arg(long, value_name = "NAME")]
    camera: Option<String>,
    /// Each seed gives another pattern of grain.
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u32,
    /// Writes the picture even if nodes are in error. The exit status is still 1.
    #[arg(long)]
    keep_going: bool,
    /// Renders again whenever the scene, one of its assets or a plugin changes.
    #[arg(long)]
    watch: bool,
}

fn size(text: &str) -> Result<(u32, u32), &'static str> {
    let side = |side: &str| side.trim().parse().ok().filter(|&side| side > 0);
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    sides.ok_or("expected a width and a height, such as 1920x1080")
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a.file_name() == b.file_name() && a.canonicalize().ok() == b.canonicalize().ok()
}

impl Args {
    pub(crate) fn execute(self, global: &GlobalArgs) -> Result<(), Failure> {
        let output = self.output.display();
        let format = FileFormat::of(&self.output).ok_or_else(|| {
            Failure::Usage(format!("{output}: a picture's name must end in .png or .exr"))
        })?;
        if let Some(folder) =
            self.output.parent().filter(|f| !f.as_os_str().is_empty() && !f.is_dir())
        {
            return Err(format!("{output}: there is no folder {}", folder.display()).into());
        }
        if self.watch {
            return self.keep_rendering(global, format);
        }
        self.render(&mut Environment::new(global)?.open(&self.file, self.frame)?, format)
    }

    fn keep_rendering(&self, global: &GlobalArgs, format: FileFormat) -> Result<(), Failure> {
        // Files are watched before they are read, so that no change falls between the two.
        let mut watcher = Watcher::new();
        global.plugin_paths().iter().chain([&self.file]).for_each(|path| watcher.watch(path));
        let (mut environment, mut doc) = (Environment::new(global)?, None);
        loop {
            let opened = doc.take().map_or_else(|| environment.open(&self.file, self.frame), Ok);
            let result = opened.and_then(|opened| {
                let doc = doc.insert(opened);
                doc.evaluate();
                doc.files_in_use().iter().for_each(|asset| watcher.watch(asset));
                self.render(doc, format)?;
                report::output(&format!("wrote {}", self.output.display()))
            });
            result.unwrap_or_else(|failure| failure.print());

            let mut changed = Vec::new();
            while changed.is_empty() {
                for (file, result) in watcher.reload(&mut environment.registry, Duration::MAX) {
                    match result {
                        // The picture may itself be a texture of the scene.
                        Ok(()) if is_same_file(&file, &self.output) => {}
                        Ok(()) => changed.push(file),
                        Err(error) => eprintln!("warning: {error}; nothing was swapped"),
                    }
                }
            }
            // Another format is read again in any case, because its importer may be what changed.
            doc = doc.filter(|_| {
                is_scene(&self.file) && !changed.iter().any(|f| is_same_file(f, &self.file))
            });
            doc.iter_mut().for_each(|doc| doc.set_registry(environment.registry.clone()));
        }
    }

    fn render(&self, doc: &mut Document, format: FileFormat) -> Result<(), Failure> {
        let scene = doc.evaluate();
        let mut diagnostics = report::gather(doc, &scene);
        report::print(&diagnostics);
        self.stop_on_errors(&diagnostics)?;

        let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left")?;
        let bar = ProgressBar::new(1000).with_style(style);
        let progress = |done: f32| bar.set_position((done * 1000.0) as u64);
        let mut options = RenderOptions::default()
            .size(self.size.0, self.size.1)
            .samples(self.samples.get())
            .seed(self.seed)
            .progress(&progress);
        if let Some(name) = &self.camera {
            options = options.camera(doc.find(name)?.id());
        }
        let picture = render(&scene, &options);
        bar.finish_and_clear();
        let picture = picture?;
        report::print(&picture.diagnostics);
        diagnostics.extend(picture.diagnostics);
        self.stop_on_errors(&diagnostics)?;

        write_atomically(&self.output, &picture.image.encode(format)?)?;
        report::check(&diagnostics)
    }

    fn stop_on_errors(&self, diagnostics: &[maquette_host::Diagnostic]) -> Result<(), Failure> {
        match report::check(diagnostics) {
            Err(Failure::Error(cause)) if !self.keep_going => {
                Err(format!("{cause}; pass --keep-going to render the rest").into())
            }
            _ => Ok(()),
        }
    }
}
