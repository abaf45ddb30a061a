//! The [`RenderView`] panel: a progressive render, which runs on a thread pool of its own.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use egui::{TextureHandle, Ui};
use maquette::image::Image;
use maquette_host::{Diagnostic, Severity, prelude::*};
use maquette_render::{RenderOptions, render};

use crate::{Editor, draw_list::color_image, theme};

/// The first picture of a render is this many times smaller on each side, so that it comes at once.
const DRAFT_DIVISOR: u32 = 6;

/// A path-traced picture that starts coarse and clears up. It starts again whenever the scene changes.
pub struct RenderView {
    max_samples: u32,
    follows_viewport: bool,
    /// What the present render is of.
    job: Option<Job>,
    shared: Arc<Shared>,
    shown: Option<Picture<TextureHandle>>,
    /// Its own, so that evaluation never waits behind a render.
    pool: Option<Arc<rayon::ThreadPool>>,
}

struct Picture<Pixels> {
    pixels: Pixels,
    /// The samples of each pixel so far.
    samples: u32,
}

/// All that a render depends on. It starts again when this changes.
#[derive(Clone, PartialEq)]
struct Job {
    snapshot: u64,
    size: [u32; 2],
    samples: u32,
    viewpoint: Option<(basic::Camera, DAffine3)>,
}

/// What the panel and one render share.
#[derive(Default)]
struct Shared {
    cancel: AtomicBool,
    news: Mutex<News>,
}

/// What a render has to tell that the panel has not yet taken.
#[derive(Default)]
struct News {
    picture: Option<Picture<egui::ColorImage>>,
    problems: Vec<Diagnostic>,
}

impl Shared {
    fn news(&self) -> std::sync::MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for RenderView {
    fn default() -> Self {
        Self {
            max_samples: 256,
            follows_viewport: false,
            job: None,
            shared: Arc::default(),
            shown: None,
            pool: None,
        }
    }
}

impl Drop for RenderView {
    fn drop(&mut self) {
        self.stop();
    }
}

impl RenderView {
    /// Stops rendering until it is next shown. Call it in a frame in which it is not.
    pub fn stop(&mut self) {
        let is_done = |job: &Job| {
            self.shown
                .as_ref()
                .is_some_and(|shown| shown.samples >= job.samples)
        };
        self.job = self.job.take().filter(is_done);
        self.shared.cancel.store(true, Relaxed);
    }

    /// Shows it in all the room that `ui` has. `viewpoint` is a viewport's, which the user may choose over the scene's camera.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        editor: &mut Editor,
        viewpoint: Option<(basic::Camera, DAffine3)>,
    ) {
        self.take_news(ui.ctx(), editor);
        ui.horizontal(|ui| self.tool_bar(ui, viewpoint.is_some()));
        let rect = ui.available_rect_before_wrap();
        let size = [rect.width(), rect.height()].map(|side| (side as u32).clamp(1, 4096));
        let job = Job {
            snapshot: editor.counts.snapshots,
            size,
            samples: self.max_samples,
            viewpoint: viewpoint.filter(|_| self.follows_viewport),
        };
        if self.job.as_ref() != Some(&job) {
            self.start(ui.ctx(), editor, job);
        }
        ui.painter()
            .rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
        match &self.shown {
            Some(shown) => egui::Image::new(&shown.pixels).paint_at(ui, rect),
            None => theme::hint(ui, "Rendering…"),
        }
    }

    fn take_news(&mut self, context: &egui::Context, editor: &mut Editor) {
        let news = std::mem::take(&mut *self.shared.news());
        for problem in news.problems {
            editor.report(problem);
        }
        if let Some(Picture { pixels, samples }) = news.picture {
            let pixels = context.load_texture("render", pixels, egui::TextureOptions::LINEAR);
            self.shown = Some(Picture { pixels, samples });
        }
    }

    fn tool_bar(&mut self, ui: &mut Ui, has_viewpoint: bool) {
        if has_viewpoint {
            ui.selectable_value(&mut self.follows_viewport, false, "Scene camera");
            ui.selectable_value(&mut self.follows_viewport, true, "Viewport camera");
        }
        ui.add(
            egui::DragValue::new(&mut self.max_samples)
                .range(1..=65536)
                .prefix("Samples "),
        )
        .accessible_name("Samples");
        let done = self.shown.as_ref().map_or(0, |shown| shown.samples);
        ui.weak(format!("{done} done"));
    }

    /// Cancels any render and starts another. The old picture stays until there is a new one.
    fn start(&mut self, context: &egui::Context, editor: &mut Editor, job: Job) {
        self.stop();
        self.shared = Arc::default();
        self.job = Some(job.clone());
        if let Some(shown) = &mut self.shown {
            shown.samples = 0;
        }
        if self.pool.is_none() {
            self.pool = editor
                .or_report(rayon::ThreadPoolBuilder::new().build())
                .map(Arc::new);
        }
        let Some(pool) = &self.pool else {
            return;
        };
        let shared = self.shared.clone();
        let scene = editor.snapshot().clone();
        let context = context.clone();
        pool.spawn(move || job.run(&scene, &shared, &context));
    }
}

impl Job {
    fn run(&self, scene: &Snapshot, shared: &Shared, context: &egui::Context) {
        let show = |image: &Image, samples| {
            let pixels = color_image(image, usize::MAX);
            shared.news().picture = Some(Picture { pixels, samples });
            context.request_repaint();
        };
        let mut settings = scene.render_settings().cloned().unwrap_or_default();
        settings.aovs = Vec::new();
        settings.noise = 0.0;
        let mut options = RenderOptions::default()
            .settings(&settings)
            .cancel(&shared.cancel);
        if let Some((camera, world)) = &self.viewpoint {
            options = options.viewpoint(camera, *world);
        }
        let [width, height] = self.size;
        let draft_options = options
            .size(
                width.div_ceil(DRAFT_DIVISOR),
                height.div_ceil(DRAFT_DIVISOR),
            )
            .samples(1);
        let result = render(scene, &draft_options).and_then(|draft| {
            show(draft.image(), 0);
            // The console lists the scene's own problems already.
            let known = scene.diagnostics();
            let problems = draft
                .diagnostics()
                .iter()
                .filter(|found| !known.contains(found));
            shared.news().problems.extend(problems.cloned());
            context.request_repaint();
            let final_options = options.size(width, height).samples(self.samples);
            render(scene, &final_options.preview(&show))
        });
        if let Err(error) = result
            && !shared.cancel.load(Relaxed)
        {
            shared
                .news()
                .problems
                .push(Diagnostic::new(Severity::Error, &error));
            context.request_repaint();
        }
    }
}
