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
        let is_done = |job: &Job| self.shown.as_ref().is_some_and(|shown| shown.1 >= job.samples);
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
        let (picture, problems) =
            std::mem::take(&mut *self.shared.news.lock().unwrap_or_else(PoisonError::into_inner));
        problems.into_iter().for_each(|problem| editor.report(problem));
        if let Some((picture, samples)) = picture {
            self.shown = Some((
                ui.ctx().load_texture("render", picture, egui::TextureOptions::LINEAR),
                samples,
            ));
        }
        ui.horizontal(|ui| {
            if viewpoint.is_some() {
                ui.selectable_value(&mut self.follows_viewport, false, "Scene camera");
                ui.selectable_value(&mut self.follows_viewport, true, "Viewport camera");
            }
            ui.add(
                egui::DragValue::new(&mut self.most_samples).range(1..=65536).prefix("Samples "),
            )
            .accessible_name("Samples");
            ui.weak(format!("{} done", self.shown.as_ref().map_or(0, |shown| shown.1)));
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
                editor.or_report(rayon::ThreadPoolBuilder::new().build()).map(Arc::new)
            });
            let (shared, scene, context) =
                (self.shared.clone(), editor.snapshot().clone(), ui.ctx().clone());
            self.pool.iter().zip([(shared, scene, context, job)]).for_each(
                |(pool, (shared, scene, context, job))| {
                    pool.spawn(move || job.run(&scene, &shared, &context))
                },
            );
        }
        ui.painter().rect_filled(rect, 0.0, ui.visuals().extreme_bg_color);
        match &self.shown {
            Some((texture, _)) => egui::Image::new(texture).paint_at(ui, rect),
            None => theme::hint(ui, "Rendering…"),
        }
    }
}

impl Job {
    fn run(&self, scene: &Snapshot, shared: &Shared, context: &egui::Context) {
        let (mut sum, mut done) =
            (vec![Color::TRANSPARENT; (self.size[0] * self.size[1]) as usize], 0);
        for pass in (0..).take_while(|_| !shared.cancel.load(Relaxed)) {
            // The first pass is small, to answer at once. Later ones grow, since each builds the scene anew.
            let ([width, height], samples) = (
                self.size.map(|side| side.div_ceil(if pass == 0 { 6 } else { 1 })),
                done.clamp(1, 8).min(self.samples - done),
            );
            let options = RenderOptions::default()
                .size(width, height)
                .samples(samples)
                .seed(pass)
                .cancel(&shared.cancel);
            let result = render(
                scene,
                &self
                    .viewpoint
                    .iter()
                    .fold(options, |options, (camera, world)| options.viewpoint(camera, *world)),
            );
            let (image, problems) = match result {
                Ok(picture) if pass == 0 => (Some(picture.image), picture.diagnostics),
                Ok(picture) => {
                    sum.iter_mut()
                        .zip(picture.image.colors())
                        .for_each(|(sum, color)| *sum += color * samples as f32);
                    done += samples;
                    (
                        Image::from_colors(
                            width,
                            height,
                            &Vec::from_iter(sum.iter().map(|&sum| sum * (1.0 / done as f32))),
                        )
                        .ok(),
                        Vec::new(),
                    )
                }
                Err(error) => (None, vec![Diagnostic::new(Severity::Error, error)]),
            };
            let picture = image.map(|image| (color_image(&image, usize::MAX), done));
            let (is_over, mut news) = (
                picture.is_none() || done >= self.samples,
                shared.news.lock().unwrap_or_else(PoisonError::into_inner),
            );
            news.0 = picture;
            news.1.extend(problems.into_iter().filter(|_| !shared.cancel.load(Relaxed)));
            context.request_repaint();
            if is_over {
                break;
            }
        }
    }
}
