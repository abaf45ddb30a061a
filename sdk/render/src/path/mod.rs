//! Wavefront path tracing: all paths of a [`Wave`] go on by one ray at a time, so that shaders get
//! batches.
//!
//! Wherever a path scatters, light is found in two ways: by sampling a light (next-event
//! estimation, in `direct`), and by sampling the BSDF and running into one. Veach's multiple
//! importance sampling (MIS) weighs the two against each other; see [`mis_weight`]. Paths know
//! nothing of pixels or of filters beyond where they start.

mod direct;
mod extend;
mod facts;
mod media;
mod scatter;
mod shadow;
mod subsurface;
mod volume;

use std::{sync::OnceLock, time::Instant};

use maquette::{
    NodeId,
    basic::RenderSettings,
    glam::{UVec2, Vec2, Vec3A},
    graph::Surface,
};
use maquette_host::PreparedShader;
use media::Media;
use rustc_hash::FxHashMap;
use shadow::Shadows;
use volume::Step;

use crate::{
    aov::{Fact, Plan, Sheet, State, Terminal},
    bsdf::Bsdf,
    camera::Camera,
    film::Kernel,
    light::Lights,
    sampler::{Sampler, Sequences},
    scene::{Hit, Ray, Rule, Scene, Stack},
    shading::{Material, Parts},
};

/// Stands for the pdf of a camera ray. No light is sampled from the camera, so its MIS weight is
/// one.
const CAMERA_PDF: f32 = -1.0;
/// After passing through so many surfaces a ray ends, whatever their opacity.
const MAX_LAYERS: u32 = 4096;

/// All that the waves of a render share.
pub(crate) struct Tracer<'a> {
    scene: &'a Scene<'a>,
    camera: &'a Camera,
    lights: &'a Lights<'a>,
    settings: &'a RenderSettings,
    sequences: &'a Sequences,
    aov_shaders: Vec<&'a PreparedShader>,
    /// The media that camera rays start in; `None` if each must find out for itself.
    around_camera: Option<Media>,
    /// Whether a shadow ray may get past a surface, or be dimmed on its way.
    has_openings: bool,
    /// Whether every surface stops every ray, so that a path's own ray tells which lights it
    /// reaches.
    is_plain: bool,
    /// Whether the camera sees any light itself.
    shows_lights: bool,
    /// Whether any hit may differ from its material's plain values.
    needs_shading: bool,
    /// The values of the ID AOV, made when they are first needed.
    ids: OnceLock<FxHashMap<NodeId, f32>>,
}

#[derive(Clone, Copy)]
struct Path<'a> {
    ray: Ray,
    /// What radiance along its ray is multiplied by on the way to the camera, which PBRT calls
    /// `beta`.
    throughput: Vec3A,
    sampler: Sampler<'a>,
    media: Media,
    /// What the light path expressions know of it so far.
    state: State,
    /// Its index in the wave, and its row of the sheet.
    row: u32,
    /// The instance at which it last scattered.
    from: u32,
    /// The pdf with which the BSDF sampled its direction, or [`CAMERA_PDF`].
    pdf: f32,
    /// The distance from where it last scattered to the origin of its ray.
    travelled: f32,
    /// The number of surfaces that it has passed straight through since then.
    layers: u32,
    /// How often it has scattered.
    depth: u32,
    /// How often of those it has scattered in a volume.
    volume_depth: u32,
    /// The width of the area that the sample stands for, where the camera first sees it.
    width: f32,
    /// Path regularisation: the least roughness that later surfaces have, which blurs caustics.
    min_roughness: f32,
    /// What refraction has divided its throughput by, and will give back. Russian roulette ignores
    /// that.
    eta_scale: f32,
}

/// The paths that one thread follows together, and the memory that it keeps for them.
pub(crate) struct Wave<'a> {
    tracer: &'a Tracer<'a>,
    sheet: Sheet<'a>,
    paths: Vec<Path<'a>>,
    /// The rows of the paths that have a ray to follow.
    live: Vec<u32>,
    shadows: Shadows,
    bsdf: Bsdf,
    stack: Stack,
    steps: Vec<Step>,
    hits: Vec<Hit>,
    surfaces: Vec<Surface>,
}

/// The MIS weight of a direction that one technique sampled with `pdf`, and that the other would
/// sample with `other_pdf`. It is Veach's power heuristic, with an exponent of two.
#[inline]
fn mis_weight(pdf: f32, other_pdf: f32) -> f32 {
    let square = pdf * pdf;
    // Camera rays and delta lights can be found in one way only.
    if pdf < 0.0 || square == f32::INFINITY {
        1.0
    } else {
        square / (square + other_pdf * other_pdf).max(f32::MIN_POSITIVE)
    }
}

impl<'a> Tracer<'a> {
    pub(crate) fn new(
        scene: &'a Scene<'a>,
        camera: &'a Camera,
        lights: &'a Lights<'a>,
        settings: &'a RenderSettings,
        sequences: &'a Sequences,
    ) -> Self {
        let any_material = |test: fn(&Material<'a>) -> bool| scene.materials.iter().any(test);
        let has_volumes = any_material(Material::has_volume);
        let has_openings = has_volumes || any_material(|material| material.has_openings);
        let has_trace_sets = any_material(|material| material.rule != Rule::All);
        let has_shaders = any_material(|material| !material.shaded.is_empty());
        let has_vertex_colors = scene.models.iter().any(|model| model.colors.is_some());
        let around_camera = if has_volumes {
            camera
                .pinhole()
                .map(|point| Media::around(scene, point, camera.moment()))
        } else {
            Some(Media::default())
        };
        let aov_shaders = settings
            .aov_shaders
            .iter()
            .filter_map(|slot| Some(&**scene.snapshot.shader(slot.0?)?))
            .collect();
        Self {
            scene,
            camera,
            lights,
            settings,
            sequences,
            aov_shaders,
            around_camera,
            has_openings,
            is_plain: !has_openings && !scene.has_tags && !has_trace_sets,
            shows_lights: lights.any_seen(),
            needs_shading: has_shaders || has_vertex_colors,
            ids: OnceLock::new(),
        }
    }

    /// Firefly clamping: what light that has scattered `depth` times is multiplied by to stay
    /// within the limit. Direct light is never clamped.
    #[inline]
    fn clamp_factor(&self, light: Vec3A, depth: u32) -> f32 {
        let limit = self.settings.clamp;
        let brightest = light.max_element();
        if depth > 1 && limit > 0.0 && brightest > limit {
            limit / brightest
        } else {
            1.0
        }
    }
}

impl<'a> Wave<'a> {
    pub(crate) fn new(tracer: &'a Tracer<'a>, plan: &'a Plan<'a>) -> Self {
        Self {
            tracer,
            sheet: Sheet::new(plan),
            paths: Vec::new(),
            live: Vec::new(),
            shadows: Shadows::default(),
            bsdf: Bsdf::default(),
            stack: Stack::new(),
            steps: Vec::new(),
            hits: Vec::new(),
            surfaces: Vec::new(),
        }
    }

    /// Adds a sample of a pixel, and returns how far it is from the pixel's middle.
    #[inline]
    pub(crate) fn start(&mut self, pixel: UVec2, sample: u32, kernel: Kernel) -> Vec2 {
        let tracer = self.tracer;
        let pixel_id = u64::from(pixel.y) << 32 | u64::from(pixel.x);
        let mut sampler = tracer.sequences.sampler(pixel_id, sample);
        let offset = kernel.offset(sampler.next_2d());
        let ray = tracer
            .camera
            .ray(pixel.as_vec2() + 0.5 + offset, &mut sampler);
        let media = tracer
            .around_camera
            .unwrap_or_else(|| Media::around(tracer.scene, ray.origin, ray.time));
        self.paths.push(Path {
            ray,
            throughput: Vec3A::ONE,
            sampler,
            media,
            state: self.sheet.plan.at_camera(),
            row: self.paths.len() as u32,
            from: 0,
            pdf: CAMERA_PDF,
            travelled: 0.0,
            layers: 0,
            depth: 0,
            volume_depth: 0,
            width: 0.0,
            min_roughness: 0.0,
            eta_scale: 1.0,
        });
        offset
    }

    /// Follows the paths that were started to their ends. The sheet has a row for each.
    pub(crate) fn run(&mut self) -> &Sheet<'a> {
        let start = self.sheet.plan.wants(Fact::Seconds).then(Instant::now);
        let scene = self.tracer.scene;
        // These are taken out while it runs, so that its methods can borrow the rest.
        let mut paths = std::mem::take(&mut self.paths);
        let mut hits = std::mem::take(&mut self.hits);
        let mut surfaces = std::mem::take(&mut self.surfaces);
        let mut rows: Vec<u32> = (0..paths.len() as u32).collect();
        let mut intersections = Vec::with_capacity(paths.len());
        self.sheet.reset(paths.len());
        while !rows.is_empty() {
            // Traversal is full of branches that no processor predicts. In a loop of its own, it
            // stalls nothing else.
            let rays = rows.iter().map(|&row| &paths[row as usize].ray);
            intersections.extend(rays.map(|ray| scene.intersect(ray, &mut self.stack)));
            hits.clear();
            for (row, found) in rows.drain(..).zip(intersections.drain(..)) {
                self.advance(&mut paths[row as usize], found, &mut hits);
            }
            self.shade(&mut paths, &mut hits, &mut surfaces);
            if self.sheet.plan.has_aovs() {
                self.note_first_hits(
                    hits.iter()
                        .filter(|hit| paths[hit.owner as usize].depth == 0),
                );
            }
            for hit in &hits {
                self.arrive(
                    &mut paths[hit.owner as usize],
                    hit,
                    scene.surface(hit, &surfaces),
                );
            }
            self.resolve_shadows();
            std::mem::swap(&mut rows, &mut self.live);
        }
        if let Some(start) = start {
            self.share_time(paths.len() as u32, start);
        }
        paths.clear();
        self.paths = paths;
        self.hits = hits;
        self.surfaces = surfaces;
        &self.sheet
    }

    /// Drops the hits that paths go straight through, and runs the shaders of the others.
    fn shade(&mut self, paths: &mut [Path], hits: &mut Vec<Hit>, surfaces: &mut Vec<Surface>) {
        let Tracer { scene, camera, .. } = *self.tracer;
        if self.tracer.has_openings {
            self.pass_through(paths, hits, surfaces);
        }
        if scene.has_tags {
            scene.bump(hits, |hit| paths[hit.owner as usize].ray.kind);
        }
        if self.tracer.needs_shading {
            for hit in hits.iter_mut() {
                let path = &mut paths[hit.owner as usize];
                if path.depth == 0 {
                    path.width = camera.sample_width(hit.position, hit.time);
                }
                hit.width = path.width;
            }
            let wanted = Parts::SCATTERING | Parts::EMISSION | Parts::NORMAL;
            scene.shade(hits, wanted, surfaces);
        }
    }

    /// Adds radiance that a path has run into.
    #[inline]
    fn add_light(&mut self, path: &Path, terminal: Terminal, radiance: Vec3A) {
        let light = path.throughput * radiance;
        let light = light * self.tracer.clamp_factor(light, path.depth);
        self.sheet.add_to_beauty(path.row, light);
        self.sheet
            .add_to_paths(path.row, path.state, Some(terminal), light);
    }
}
