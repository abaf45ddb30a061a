use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use egui::{TextureHandle, Ui};
use maquette::image::Image;
use maquette_host::{Diagnostic, Severity, prelude::*};
use maquette_render::{RenderOptions, render};

use crate::{Editor, draw_list::color_image, theme};

/// A path-traced picture that starts coarse and clears up. It starts again whenever the scene changes.
pub struct RenderView {
    most_samples: u32,
    follows_viewport: bool,
    /// What the present render is of.
    job: Option<Job>,
    shared: Arc<Shared>,
    shown: Option<(TextureHandle, u32)>,
    /// Its own, so that evaluation never waits behind a render.
    pool: Option<Arc<rayon::ThreadPool>>,
}

#[derive(Clone, PartialEq)]
struct Job {
    snapshot: u64,
    size: [u32; 2],
    samples: u32,
    viewpoint: Option<(basic::Camera, DAffine3)>,
}

#[derive(Default)]
struct Shared {
    cancel: AtomicBool,
    news: Mutex<News>,
}

/// The newest picture with its samples, and what went wrong.
type News = (Option<(egui::ColorImage, u32)>, Vec<Diagnostic>);

impl Default for RenderView {
    fn default() -> Self {
        Self {
            most_samples: 256,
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
                .is_some_and(|shown| shown.1 >= job.samples)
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
        let (picture, problems) = std::mem::take(
            &mut *self
                .shared
                .news
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        );
        problems
            .into_iter()
            .for_each(|problem| editor.report(problem));
        if let Some((picture, samples)) = picture {
            self.shown = Some((
                ui.ctx()
                    .load_texture("render", picture, egui::TextureOptions::LINEAR),
                samples,
            ));
        }
        ui.horizontal(|ui| {
            if viewpoint.is_some() {
                ui.selectable_value(&mut self.follows_viewport, false, "Scene camera");
                ui.selectable_value(&mut self.follows_viewport, true, "Viewport camera");
            }
            ui.add(
                egui::DragValue::new(&mut self.most_samples)
                    .range(1..=65536)
                    .prefix("Samples "),
            )
            .accessible_name("Samples");
            ui.weak(format!(
                "{} done",
                self.shown.as_ref().map_or(0, |shown| shown.1)
            ));
        });
        let rect = ui.available_rect_before_wrap();
        let size = [rect.width(), rect.height()].map(|side| (side as u32).clamp(1, 4096));
        let job = Job {
            snapshot: editor.counts.snapshots,
            size,
            samples: self.most_samples,
            viewpoint: viewpoint.filter(|_| self.follows_viewport),
        };
        if self.job.as_ref() != Some(&job) {
            self.stop();
            (self.shared, self.job) = (Arc::default(), Some(job.clone()));
            self.shown.iter_mut().for_each(|shown| shown.1 = 0);
            self.pool = self.pool.take().or_else(|| {
                editor
                    .or_report(rayon::ThreadPoolBuilder::new().build())
                    .map(Arc::new)
            });
            let (shared, scene, context) = (
                self.shared.clone(),
                editor.snapshot().clone(),
                ui.ctx().clone(),
            );
            self.pool
                .iter()
                .zip([(shared, scene, context, job)])
                .for_each(|(pool, (shared, scene, context, job))| {
                    pool.spawn(move || job.run(&scene, &shared, &context))
                });
        }
        ui.painter()
            .rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
        match &self.shown {
            Some((texture, _)) => egui::Image::new(texture).paint_at(ui, rect),
            None => theme::hint(ui, "Rendering…"),
        }
    }
}

impl Job {
    fn run(&self, scene: &Snapshot, shared: &Shared, context: &egui::Context) {
        let tell = |change: &dyn Fn(&mut News)| {
            change(&mut shared.news.lock().unwrap_or_else(PoisonError::into_inner));
            context.request_repaint();
        };
        let show = |image: &Image, samples| {
            tell(&|news| news.0 = Some((color_image(image, usize::MAX), samples)))
        };
        let mut settings = scene.render_settings().cloned().unwrap_or_default();
        (settings.aovs, settings.noise) = (Vec::new(), 0.0);
        let options = RenderOptions::default()
            .settings(&settings)
            .cancel(&shared.cancel);
        let options = self
            .viewpoint
            .iter()
            .fold(options, |options, (camera, world)| {
                options.viewpoint(camera, *world)
            });
        let [width, height] = self.size;
        // A small picture comes first, to answer at once.
        let result = render(
            scene,
            &options
                .size(width.div_ceil(6), height.div_ceil(6))
                .samples(1),
        )
        .and_then(|small| {
            show(small.image(), 0);
            let known = scene.diagnostics();
            tell(&|news| {
                news.1.extend(
                    small
                        .diagnostics()
                        .iter()
                        .filter(|found| !known.contains(found))
                        .cloned(),
                )
            });
            render(
                scene,
                &options
                    .size(width, height)
                    .samples(self.samples)
                    .preview(&show),
            )
        });
        if let Some(error) = result.err().filter(|_| !shared.cancel.load(Relaxed)) {
            tell(&|news| news.1.push(Diagnostic::new(Severity::Error, &error)));
        }
    }
}
