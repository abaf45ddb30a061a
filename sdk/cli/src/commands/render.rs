//! `maquette render`: renders one frame, a sequence, or one frame again whenever its files change.

use std::{
    collections::HashSet,
    ops::RangeInclusive,
    path::{Path, PathBuf},
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};
use maquette::math::BaseTime;
use maquette_host::{Diagnostic, Document, FileWriter, Watcher};
use maquette_render::{Shot, render};

use crate::{
    Environment, Failure, GlobalArgs,
    environment::is_scene,
    frames,
    grouping::Problems,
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

/// What `--watch` keeps from one picture to the next.
struct Watch {
    watcher: Watcher,
    environment: Environment,
    /// `None` if the file must be read again.
    doc: Option<Document>,
    /// The files of the last picture.
    written: Vec<PathBuf>,
}

impl Watch {
    /// Waits until files change, swaps in the plugins among them, and returns them. The files in `written` do not
    /// count, since with `--force` the picture may itself be a texture of the scene.
    fn wait_for_changes(&mut self) -> Vec<PathBuf> {
        let mut changed = Vec::new();
        while changed.is_empty() {
            for (file, result) in self
                .watcher
                .reload(&mut self.environment.registry, Duration::MAX)
            {
                match result {
                    Ok(()) if self.written.iter().any(|own| is_same_file(&file, own)) => {}
                    Ok(()) => changed.push(file),
                    Err(error) => report::warn(format_args!("{error}; nothing was swapped")),
                }
            }
        }
        changed
    }
}

impl Args {
    pub(crate) fn execute(self, global: &GlobalArgs) -> Result<(), Failure> {
        picture::check_name(&self.output)?;
        let missing = self
            .output
            .parent()
            .filter(|f| !f.as_os_str().is_empty() && !f.is_dir());
        if self.frames.is_none()
            && let Some(folder) = missing
        {
            return Err(format!(
                "{}: there is no folder {}",
                self.output.display(),
                folder.display()
            )
            .into());
        }
        if self.watch {
            return self.keep_rendering(global);
        }
        let environment = Environment::new(global)?;
        let writer = &environment.writer;
        let mut doc = environment.open(&self.file, self.frame)?;
        let Some(frames) = self.frames.clone() else {
            self.render_one(&mut doc, writer)?;
            return Ok(());
        };
        if let Some(folder) = missing {
            let mut pending = writer.begin();
            pending.add_folder(folder)?;
            pending.commit()?;
        }
        // A plugin may name a file that only a later frame reads.
        let assets = doc.assets().unwrap_or_default();
        let files = assets.iter().map(|(_, asset)| doc.resolve(asset));
        let writer = writer.clone().protect(files);
        self.render_sequence(&mut doc, frames, &writer)
    }

    fn is_skipped(&self, file: &Path) -> bool {
        self.skip_existing && file.metadata().is_ok_and(|found| found.len() > 0)
    }

    /// Renders the document's current frame, and returns the files that it wrote.
    fn render_one(&self, doc: &mut Document, writer: &FileWriter) -> Result<Vec<PathBuf>, Failure> {
        let file = frames::numbered(&self.output, doc.time().frame(doc.frame_rate()), false);
        if self.is_skipped(&file) {
            return Ok(Vec::new());
        }
        let bar = progress_bar(1)?;
        let mut problems = Problems::default();
        let written = self.render(doc, &file, writer, &bar, &mut problems);
        bar.finish_and_clear();
        report::print(problems.held_back());
        let written = written?;
        report::check(problems.all())?;
        Ok(written)
    }

    fn render_sequence(
        &self,
        doc: &mut Document,
        frames: RangeInclusive<i64>,
        writer: &FileWriter,
    ) -> Result<(), Failure> {
        let bar = progress_bar(frames.end().abs_diff(*frames.start()) + 1)?;
        let mut problems = Problems::default();
        let result = self.render_frames(doc, frames, writer, &bar, &mut problems);
        bar.finish_and_clear();
        report::print(problems.held_back());
        result?;
        report::check(problems.all())
    }

    fn render_frames(
        &self,
        doc: &mut Document,
        frames: RangeInclusive<i64>,
        writer: &FileWriter,
        bar: &ProgressBar,
        problems: &mut Problems,
    ) -> Result<(), Failure> {
        for frame in frames {
            let file = frames::numbered(&self.output, frame, true);
            // This is asked as late as can be, since another machine may be at work on the same sequence.
            if self.is_skipped(&file) {
                bar.dec_length(TICKS);
                continue;
            }
            bar.set_message(format!("frame {frame} "));
            let time = BaseTime::from_frame(frame, doc.frame_rate())?;
            doc.transact("Frame", |tx| {
                tx.set_time(time);
                Ok(())
            })?;
            self.render(doc, &file, writer, bar, problems)
                .map_err(|failure| failure.context(format_args!("frame {frame}")))?;
            bar.suspend(|| report::output(&format!("wrote {}", file.display())))?;
        }
        Ok(())
    }

    fn keep_rendering(&self, global: &GlobalArgs) -> Result<(), Failure> {
        // Files are watched before they are read, so that no change falls between the two.
        let mut watcher = Watcher::new();
        for path in global.plugin_paths() {
            watcher.watch(&path);
        }
        watcher.watch(&self.file);
        let mut watch = Watch {
            watcher,
            environment: Environment::new(global)?,
            doc: None,
            written: vec![self.output.clone()],
        };
        loop {
            if let Err(failure) = self.render_watched(&mut watch) {
                failure.print();
            }
            let changed = watch.wait_for_changes();
            // Another format is read again in any case, because its importer may be what changed.
            if !is_scene(&self.file) || changed.iter().any(|file| is_same_file(file, &self.file)) {
                watch.doc = None;
            }
            if let Some(doc) = &mut watch.doc {
                doc.set_registry(watch.environment.registry.clone());
            }
        }
    }

    /// Renders once for `--watch`, and has the scene's assets watched as well.
    fn render_watched(&self, watch: &mut Watch) -> Result<(), Failure> {
        let doc = match &mut watch.doc {
            Some(doc) => doc,
            None => watch
                .doc
                .insert(watch.environment.open(&self.file, self.frame)?),
        };
        doc.evaluate();
        for asset in doc.files_in_use() {
            watch.watcher.watch(&asset);
        }
        watch.written = self.render_one(doc, &watch.environment.writer)?;
        for file in &watch.written {
            report::output(&format!("wrote {}", file.display()))?;
        }
        Ok(())
    }

    /// Adds what is `found` to `problems`, and prints what is news. An error fails without `--keep-going`.
    fn report(
        &self,
        found: Vec<Diagnostic>,
        bar: &ProgressBar,
        problems: &mut Problems,
    ) -> Result<(), Failure> {
        let verdict = report::check(&found);
        let news = problems.add(found);
        bar.suspend(|| report::print(&news));
        match verdict {
            Err(Failure::Error(cause)) if !self.keep_going => {
                Err(format!("{cause}; pass --keep-going to render the rest").into())
            }
            _ => Ok(()),
        }
    }

    /// Renders the document's current time. Each problem is printed once, and added to `problems`.
    fn render(
        &self,
        doc: &mut Document,
        file: &Path,
        writer: &FileWriter,
        bar: &ProgressBar,
        problems: &mut Problems,
    ) -> Result<Vec<PathBuf>, Failure> {
        let scene = doc.evaluate();
        self.report(report::gather(doc, &scene), bar, problems)?;
        // A refusal is cheaper before the render than after it.
        let writer = writer.clone().protect(doc.inputs());
        writer.check(file).map_err(report::unwritten)?;

        let settings = self.picture.settings(doc);
        let start = bar.position();
        let progress = |done: f32| bar.set_position(start + (done * TICKS as f32) as u64);
        let options = self.picture.options(doc, &settings)?.progress(&progress);
        let picture = render(Shot::new(doc, &options)?, &options)?;
        let known: HashSet<_> = scene.diagnostics().into_iter().collect();
        let new = picture
            .diagnostics()
            .iter()
            .filter(|found| !known.contains(found))
            .cloned()
            .collect();
        self.report(new, bar, problems)?;
        // The moments of a motion blur may have read more files.
        let writer = writer.protect(doc.inputs());
        picture.save_with(file, &writer).map_err(report::unwritten)
    }
}
