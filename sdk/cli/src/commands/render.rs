use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};
use maquette::math::BaseTime;
use maquette_host::{Diagnostic, Document, Watcher};
use maquette_render::{Shot, render};

use crate::{
    Environment, Failure, GlobalArgs,
    environment::is_scene,
    frames, interrupt,
    picture::{self, PictureArgs},
    report,
};

/// The length of the progress bar for each frame.
const TICKS: u64 = 1000;

/// Renders a picture or a sequence. A file with no camera or light gets a framing camera and a neutral light.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A scene, or any other file that can be read.
    file: PathBuf,
    /// The picture to write: .png or .exr. The frame's number takes the place of #### in its name.
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The frame to render; the scene's current time by default.
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    frame: Option<i64>,
    /// Renders each frame from A to B into a numbered file, such as OUT.0001.png.
    #[arg(long, value_name = "A-B", value_parser = frames::range, allow_hyphen_values = true, conflicts_with_all = ["frame", "watch"])]
    frames: Option<RangeInclusive<i64>>,
    /// Leaves out each frame whose file exists, so that a sequence goes on where it stopped.
    #[arg(long, conflicts_with = "watch")]
    skip_existing: bool,
    /// Writes the picture even if nodes are in error. The exit status is still 1.
    #[arg(long)]
    keep_going: bool,
    /// Renders again whenever the scene, one of its assets or a plugin changes.
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    picture: PictureArgs,
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a.file_name() == b.file_name() && a.canonicalize().ok() == b.canonicalize().ok()
}

fn progress_bar(frames: u64) -> Result<ProgressBar, Failure> {
    let style = ProgressStyle::with_template("{msg}{wide_bar} {percent}%, {eta} left")?;
    Ok(ProgressBar::new(frames * TICKS).with_style(style))
}

impl Args {
    pub(crate) fn execute(self, global: &GlobalArgs) -> Result<(), Failure> {
        picture::check_name(&self.output)?;
        let missing = self
            .output
            .parent()
            .filter(|f| !f.as_os_str().is_empty() && !f.is_dir());
        if let Some(folder) = missing.filter(|_| self.frames.is_none()) {
            return Err(format!(
                "{}: there is no folder {}",
                self.output.display(),
                folder.display()
            )
            .into());
        }
        interrupt::handle();
        if self.watch {
            return self.keep_rendering(global);
        }
        let mut doc = Environment::new(global)?.open(&self.file, self.frame)?;
        let Some(frames) = self.frames.clone() else {
            return self.render_one(&mut doc).map(drop);
        };
        if let Some(folder) = missing {
            std::fs::create_dir_all(folder).map_err(|cause| {
                format!("{}: cannot make the folder: {cause}", folder.display())
            })?;
        }
        self.render_sequence(&mut doc, frames)
    }

    fn is_skipped(&self, file: &Path) -> bool {
        self.skip_existing && file.metadata().is_ok_and(|found| found.len() > 0)
    }

    fn render_one(&self, doc: &mut Document) -> Result<Vec<PathBuf>, Failure> {
        let file = frames::numbered(&self.output, doc.time().frame(doc.frame_rate()), false);
        if self.is_skipped(&file) {
            return Ok(Vec::new());
        }
        let (bar, mut problems) = (progress_bar(1)?, Vec::new());
        let written = self.render(doc, &file, &bar, &mut problems);
        bar.finish_and_clear();
        written.and_then(|files| report::check(&problems).map(|()| files))
    }

    fn render_sequence(
        &self,
        doc: &mut Document,
        frames: RangeInclusive<i64>,
    ) -> Result<(), Failure> {
        let (bar, mut problems) = (
            progress_bar(frames.end().abs_diff(*frames.start()) + 1)?,
            Vec::new(),
        );
        let result = frames.into_iter().try_for_each(|frame| {
            let file = frames::numbered(&self.output, frame, true);
            // Asked only now, since another machine may be at work on the same sequence.
            if self.is_skipped(&file) {
                bar.dec_length(TICKS);
                return Ok(());
            }
            bar.set_message(format!("frame {frame} "));
            let time = BaseTime::from_frame(frame, doc.frame_rate())?;
            doc.transact("Frame", |tx| {
                tx.set_time(time);
                Ok(())
            })?;
            self.render(doc, &file, &bar, &mut problems)
                .map_err(|failure| failure.context(format_args!("frame {frame}")))?;
            bar.suspend(|| report::output(&format!("wrote {}", file.display())))
        });
        bar.finish_and_clear();
        result.and_then(|()| report::check(&problems))
    }

    fn keep_rendering(&self, global: &GlobalArgs) -> Result<(), Failure> {
        // Files are watched before they are read, so that no change falls between the two.
        let mut watcher = Watcher::new();
        global
            .plugin_paths()
            .iter()
            .chain([&self.file])
            .for_each(|path| watcher.watch(path));
        let (mut environment, mut doc, mut written) =
            (Environment::new(global)?, None, vec![self.output.clone()]);
        loop {
            let opened = doc
                .take()
                .map_or_else(|| environment.open(&self.file, self.frame), Ok);
            let result = opened.and_then(|opened| {
                let doc = doc.insert(opened);
                doc.evaluate();
                doc.files_in_use()
                    .iter()
                    .for_each(|asset| watcher.watch(asset));
                written = self.render_one(doc)?;
                written
                    .iter()
                    .try_for_each(|file| report::output(&format!("wrote {}", file.display())))
            });
            result.unwrap_or_else(|failure| failure.print());

            let mut changed = Vec::new();
            while changed.is_empty() {
                for (file, result) in watcher.reload(&mut environment.registry, Duration::MAX) {
                    match result {
                        // The picture may itself be a texture of the scene.
                        Ok(()) if written.iter().any(|own| is_same_file(&file, own)) => {}
                        Ok(()) => changed.push(file),
                        Err(error) => eprintln!("warning: {error}; nothing was swapped"),
                    }
                }
            }
            // Another format is read again in any case, because its importer may be what changed.
            doc = doc.filter(|_| {
                is_scene(&self.file) && !changed.iter().any(|f| is_same_file(f, &self.file))
            });
            doc.iter_mut()
                .for_each(|doc| doc.set_registry(environment.registry.clone()));
        }
    }

    /// Renders the document's current time. Each problem is printed once, and added to `problems`.
    fn render(
        &self,
        doc: &mut Document,
        file: &Path,
        bar: &ProgressBar,
        problems: &mut Vec<Diagnostic>,
    ) -> Result<Vec<PathBuf>, Failure> {
        let mut report = |mut found: Vec<Diagnostic>| {
            let verdict = report::check(&found);
            found.retain(|one| !problems.contains(one));
            bar.suspend(|| report::print(&found));
            problems.append(&mut found);
            match verdict {
                Err(Failure::Error(cause)) if !self.keep_going => Err(Failure::from(format!(
                    "{cause}; pass --keep-going to render the rest"
                ))),
                _ => Ok(()),
            }
        };
        let scene = doc.evaluate();
        report(report::gather(doc, &scene))?;

        let (settings, start) = (self.picture.settings(doc), bar.position());
        let progress = |done: f32| bar.set_position(start + (done * TICKS as f32) as u64);
        let options = self.picture.options(doc, &settings)?.progress(&progress);
        let picture = render(Shot::new(doc, &options)?, &options)?;
        let known = scene.diagnostics();
        report(
            picture
                .diagnostics()
                .iter()
                .filter(|found| !known.contains(found))
                .cloned()
                .collect(),
        )?;
        Ok(interrupt::shielded(|| picture.save(file))?)
    }
}
