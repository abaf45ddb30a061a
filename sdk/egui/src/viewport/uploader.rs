//! Preparing the GPU's arrays on another thread, so that a heavy mesh holds up no frame.

use std::sync::{
    Arc, Mutex, MutexGuard, PoisonError,
    mpsc::{Receiver, Sender, channel},
};

use maquette_host::{Diagnostic, Severity, prelude::*};

use super::{
    gpu::{Frame, GRID, Gpu},
    orbit::Orbit,
    shape::{Shape, Vertex},
    stage::{Stage, Upload, Wish},
};
use crate::Editor;

/// The most cameras and lights that are marked.
const MOST_MARKERS: usize = 500;

type Worker = (Sender<Wish>, Receiver<(Vec<Upload>, Vec<NodeId>)>);

#[derive(Default)]
pub(super) struct Uploader {
    gpu: Arc<Mutex<Gpu>>,
    worker: Option<Worker>,
    /// The counts of the snapshot and the selection that were last sent, and the vertex map.
    sent: Option<(u64, u64, Option<String>)>,
    is_busy: bool,
    /// The size of the grid's cells, and its middle.
    grid: (f64, DVec3),
    pub markers: Vec<NodeId>,
}

fn lock(gpu: &Mutex<Gpu>) -> MutexGuard<'_, Gpu> {
    gpu.lock().unwrap_or_else(PoisonError::into_inner)
}

fn start(context: egui::Context) -> Worker {
    let ((wishes, inbox), (outbox, results)) = (channel(), channel());
    std::thread::spawn(move || {
        let mut stage = Stage::default();
        for wish in inbox {
            let uploads = stage.update(wish);
            let _ = outbox.send((
                uploads,
                stage.markers.iter().copied().take(MOST_MARKERS).collect(),
            ));
            context.request_repaint();
        }
    });
    (wishes, results)
}

impl Uploader {
    pub(super) fn update(
        &mut self,
        context: &egui::Context,
        editor: &mut Editor,
        map: Option<String>,
        orbit: &Orbit,
    ) {
        let ((wishes, results), mut gpu) = (
            self.worker.get_or_insert_with(|| start(context.clone())),
            lock(&self.gpu),
        );
        if let Some(Err(cause)) = gpu.program.as_ref().filter(|_| self.is_busy) {
            editor.report(Diagnostic::new(
                Severity::Error,
                format_args!("the viewport needs OpenGL 3.3: {cause}"),
            ));
        }
        // Where nothing draws, nothing piles up.
        if gpu.program.is_none() && gpu.uploads.len() > 1000 {
            return;
        }
        if let Ok((uploads, markers)) = results.try_recv() {
            gpu.uploads.extend(uploads);
            (self.markers, self.is_busy) = (markers, false);
        }
        let wanted = Some((
            editor.counts.snapshots,
            editor.counts.selection,
            map.clone(),
        ));
        if !self.is_busy && self.sent != wanted {
            self.is_busy = wishes
                .send(Wish {
                    scene: editor.snapshot().clone(),
                    selected: editor.selected.clone(),
                    map,
                })
                .is_ok();
            self.sent = wanted;
        }
        let cell = 10f64.powf((orbit.distance / 3.0).log10().floor());
        let wanted = (
            cell,
            (orbit.target.with_y(0.0) / (10.0 * cell)).round() * 10.0 * cell,
        );
        if std::mem::replace(&mut self.grid, wanted) != wanted {
            let instances = vec![[
                1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0,
            ]];
            gpu.uploads.extend([
                Upload::Shape(GRID, grid(wanted)),
                Upload::Instances {
                    batch: GRID,
                    total: 1,
                    start: 0,
                    instances,
                },
            ]);
        }
    }

    pub(super) fn callback(&self, frame: Frame) -> egui_glow::CallbackFn {
        let gpu = self.gpu.clone();
        egui_glow::CallbackFn::new(move |_, painter| lock(&gpu).draw(painter.gl(), frame))
    }
}

fn grid((cell, middle): (f64, DVec3)) -> Shape {
    const LINES: i32 = 70;
    let mut shape = Shape::default();
    for (along, across, axis) in [
        (DVec3::X, DVec3::Z, Vec3::new(0.8, 0.1, 0.12)),
        (DVec3::Z, DVec3::X, Vec3::new(0.1, 0.3, 0.9)),
    ] {
        for line in -LINES..=LINES {
            // A little below the ground, which then hides it.
            let center = middle + (across * f64::from(line) - DVec3::Y * 0.01) * cell;
            let color = if center.dot(across).abs() < cell / 2.0 {
                axis
            } else {
                Vec3::splat(if line % 10 == 0 { 0.3 } else { 0.13 })
            };
            shape
                .edges
                .push([0, 1].map(|end| shape.vertices.len() as u32 + end));
            shape.vertices.extend([-LINES, LINES].map(|end| Vertex {
                position: (center + along * cell * f64::from(end)).as_vec3(),
                color,
                ..Vertex::default()
            }));
        }
    }
    shape
}
