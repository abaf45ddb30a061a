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
    stage::{Instance, Request, Stage, Upload},
};
use crate::Editor;

/// The most cameras and lights that are marked.
const MAX_MARKERS: usize = 500;
/// Without a GPU nothing takes the uploads, so no more are made once this many wait.
const MAX_WAITING: usize = 1000;
/// The identity matrix, not selected.
const AT_ORIGIN: Instance = [
    1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0,
];

/// The channels to and from the thread that owns the [`Stage`].
struct Worker {
    requests: Sender<Request>,
    results: Receiver<Prepared>,
}

struct Prepared {
    uploads: Vec<Upload>,
    markers: Vec<NodeId>,
}

/// Tells whether what is to be shown has changed.
#[derive(PartialEq)]
struct Version {
    snapshots: u64,
    selection: u64,
    map: Option<String>,
}

/// The ground grid, which follows the camera in steps.
#[derive(Clone, Copy, Default, PartialEq)]
struct Grid {
    /// The side of a cell, which is a power of ten.
    cell: f64,
    middle: DVec3,
}

impl Grid {
    fn below(orbit: &Orbit) -> Self {
        let cell = 10f64.powf((orbit.distance / 3.0).log10().floor());
        let middle = (orbit.target.with_y(0.0) / (10.0 * cell)).round() * 10.0 * cell;
        Self { cell, middle }
    }
}

#[derive(Default)]
pub(super) struct Uploader {
    gpu: Arc<Mutex<Gpu>>,
    worker: Option<Worker>,
    /// What was last sent to the worker.
    sent: Option<Version>,
    is_busy: bool,
    grid: Grid,
    /// The cameras and lights that get an icon.
    pub markers: Vec<NodeId>,
}

fn lock(gpu: &Mutex<Gpu>) -> MutexGuard<'_, Gpu> {
    gpu.lock().unwrap_or_else(PoisonError::into_inner)
}

fn start(context: egui::Context) -> Worker {
    let (requests, inbox) = channel();
    let (outbox, results) = channel();
    std::thread::spawn(move || {
        let mut stage = Stage::default();
        for request in inbox {
            let uploads = stage.update(request);
            let markers = stage.markers.iter().copied().take(MAX_MARKERS).collect();
            // Sending fails only when the viewport is gone, and then the loop ends too.
            let _ = outbox.send(Prepared { uploads, markers });
            context.request_repaint();
        }
    });
    Worker { requests, results }
}

impl Uploader {
    pub(super) fn update(
        &mut self,
        context: &egui::Context,
        editor: &mut Editor,
        map: Option<String>,
        orbit: &Orbit,
    ) {
        let Worker { requests, results } =
            self.worker.get_or_insert_with(|| start(context.clone()));
        let mut gpu = lock(&self.gpu);
        if self.is_busy
            && let Some(Err(cause)) = &gpu.program
        {
            editor.report(Diagnostic::new(
                Severity::Error,
                format_args!("the viewport needs OpenGL 3.3: {cause}"),
            ));
        }
        if gpu.program.is_none() && gpu.uploads.len() > MAX_WAITING {
            return;
        }
        if let Ok(Prepared { uploads, markers }) = results.try_recv() {
            gpu.uploads.extend(uploads);
            self.markers = markers;
            self.is_busy = false;
        }
        let wanted = Some(Version {
            snapshots: editor.counts.snapshots,
            selection: editor.counts.selection,
            map: map.clone(),
        });
        if !self.is_busy && self.sent != wanted {
            self.is_busy = requests
                .send(Request {
                    scene: editor.snapshot().clone(),
                    selected: editor.selected.clone(),
                    map,
                })
                .is_ok();
            self.sent = wanted;
        }
        let wanted = Grid::below(orbit);
        if self.grid != wanted {
            self.grid = wanted;
            gpu.uploads.extend([
                Upload::Shape(GRID, grid_lines(wanted)),
                Upload::Instances {
                    batch: GRID,
                    total: 1,
                    start: 0,
                    instances: vec![AT_ORIGIN],
                },
            ]);
        }
    }

    pub(super) fn callback(&self, frame: Frame) -> egui_glow::CallbackFn {
        let gpu = self.gpu.clone();
        egui_glow::CallbackFn::new(move |_, painter| lock(&gpu).draw(painter.gl(), frame))
    }
}

/// Every tenth line is brighter, and those on the X and Z axes have their colours.
fn grid_lines(Grid { cell, middle }: Grid) -> Shape {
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
