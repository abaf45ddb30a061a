//! Path tracing. A wave of paths goes on one ray at a time, so that shaders get batches.

mod direct;
mod facts;
mod media;
mod scatter;
mod shadow;
mod subsurface;

use std::time::Instant;

use maquette::{
    RayTypes,
    basic::RenderSettings,
    glam::{UVec2, Vec2, Vec3A},
    graph::Surface,
};
use maquette_host::PreparedShader;
use media::{Media, Passage, Step};
use shadow::Shadows;

use crate::{
    aov::{Fact, Plan, Sheet, Source, State, Terminal},
    bsdf::{Bsdf, rgb},
    camera::Camera,
    film::Kernel,
    light::{Lights, Meeting},
    sampler::{Sampler, Sequences},
    scene::{Hit, Ray, Rule, Scene, Spot, Stack},
    shading::Parts,
};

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
    /// `None` if each camera ray must find out for itself.
    around_camera: Option<Media>,
    /// Whether a shadow ray may get past a surface, or be dimmed on its way.
    has_openings: bool,
    /// Whether every surface stops every ray, so that a path's own ray tells which lights it reaches.
    is_plain: bool,
    shows_lights: bool,
    needs_shading: bool,
    ids: std::sync::OnceLock<rustc_hash::FxHashMap<maquette::NodeId, f32>>,
}

#[derive(Clone, Copy)]
struct Path<'a> {
    ray: Ray,
    throughput: Vec3A,
    sampler: Sampler<'a>,
    media: Media,
    state: State,
    row: u32,
    /// The instance at which it last scattered.
    from: u32,
    /// With which its direction was chosen; negative for the camera's, from where no light is aimed at.
    density: f32,
    /// From where it last scattered to the origin of its ray, and through how many surfaces.
    travelled: f32,
    layers: u32,
    /// How often it has scattered, and how often of those in volumes.
    depth: u32,
    volume_depth: u32,
    /// The width of the area that the sample stands for, where the camera first sees it.
    width: f32,
    /// The least that later surfaces have, which blurs caustics.
    roughness: f32,
    /// What glass has divided its throughput by, and will give back.
    concentration: f32,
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
    looks: Vec<Surface>,
}

/// The weight of the technique with density `chosen`, by the power heuristic.
#[inline]
fn share(chosen: f32, other: f32) -> f32 {
    let square = chosen * chosen;
    if chosen < 0.0 || square == f32::INFINITY {
        1.0
    } else {
        square / (square + other * other).max(f32::MIN_POSITIVE)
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
        let has_openings = scene
            .materials
            .iter()
            .any(|material| material.has_openings || material.has_volume());
        Self {
            scene,
            camera,
            lights,
            settings,
            sequences,
            aov_shaders: settings
                .aov_shaders
                .iter()
                .filter_map(|slot| Some(&**scene.snapshot.shader(slot.0?)?))
                .collect(),
            around_camera: match scene.materials.iter().any(|material| material.has_volume()) {
                true => camera
                    .pinhole()
                    .map(|point| Media::around(scene, point, camera.moment())),
                false => Some(Media::default()),
            },
            has_openings,
            is_plain: !has_openings
                && !scene.has_tags
                && scene
                    .materials
                    .iter()
                    .all(|material| material.rule == Rule::All),
            shows_lights: lights.any_seen(),
            ids: Default::default(),
            needs_shading: scene
                .materials
                .iter()
                .any(|material| !material.shaded.is_empty())
                || scene.models.iter().any(|model| model.colors.is_some()),
        }
    }

    /// What light that has scattered `depth` times is multiplied by to stay within the clamp.
    #[inline]
    fn clamping(&self, light: Vec3A, depth: u32) -> f32 {
        let (limit, most) = (self.settings.clamp, light.max_element());
        if depth > 1 && limit > 0.0 && most > limit {
            limit / most
        } else {
            1.0
        }
    }
}

impl<'a> Wave<'a> {
    pub(crate) fn new(tracer: &'a Tracer<'a>, plan: &'a Plan<'a>) -> Self {
        let (paths, live, shadows, bsdf, stack, steps, hits, looks) = Default::default();
        Self {
            tracer,
            sheet: Sheet::new(plan),
            paths,
            live,
            shadows,
            bsdf,
            stack,
            steps,
            hits,
            looks,
        }
    }

    /// Adds a sample of a pixel, and returns how far it is from the pixel's middle.
    #[inline]
    pub(crate) fn start(&mut self, pixel: UVec2, sample: u32, kernel: Kernel) -> Vec2 {
        let mut sampler = self
            .tracer
            .sequences
            .sampler(u64::from(pixel.y) << 32 | u64::from(pixel.x), sample);
        let offset = kernel.offset(sampler.pair());
        let ray = self
            .tracer
            .camera
            .ray(pixel.as_vec2() + 0.5 + offset, &mut sampler);
        self.paths.push(Path {
            ray,
            throughput: Vec3A::ONE,
            sampler,
            media: self
                .tracer
                .around_camera
                .unwrap_or_else(|| Media::around(self.tracer.scene, ray.origin, ray.time)),
            state: self.sheet.plan.at_camera(),
            row: self.paths.len() as u32,
            from: 0,
            density: -1.0,
            travelled: 0.0,
            layers: 0,
            depth: 0,
            volume_depth: 0,
            width: 0.0,
            roughness: 0.0,
            concentration: 1.0,
        });
        offset
    }

    /// Follows the paths that were started to their ends. The sheet has a row for each.
    pub(crate) fn run(&mut self) -> &Sheet<'a> {
        let (start, scene) = (
            self.sheet.plan.wants(Fact::Seconds).then(Instant::now),
            self.tracer.scene,
        );
        let (mut paths, mut hits, mut looks) = (
            std::mem::take(&mut self.paths),
            std::mem::take(&mut self.hits),
            std::mem::take(&mut self.looks),
        );
        let (mut rows, mut found) = (
            Vec::from_iter(0..paths.len() as u32),
            Vec::with_capacity(paths.len()),
        );
        self.sheet.reset(paths.len());
        while !rows.is_empty() {
            hits.clear();
            // Traversal is full of branches that no processor foresees. In a loop of its own, it stalls nothing else.
            found.extend(
                rows.iter()
                    .map(|&row| scene.find(&paths[row as usize].ray, &mut self.stack)),
            );
            rows.drain(..)
                .zip(found.drain(..))
                .for_each(|(row, found)| self.advance(&mut paths[row as usize], found, &mut hits));
            if self.tracer.has_openings {
                self.pass_through(&mut paths, &mut hits, &mut looks);
            }
            if scene.has_tags {
                scene.bump(&mut hits, |hit| paths[hit.owner as usize].ray.kind);
            }
            if self.tracer.needs_shading {
                for hit in &mut hits {
                    let path = &mut paths[hit.owner as usize];
                    if path.depth == 0 {
                        path.width = self.tracer.camera.sample_width(hit.position, hit.time);
                    }
                    hit.width = path.width;
                }
                scene.shade(
                    &mut hits,
                    Parts::SCATTERING | Parts::EMISSION | Parts::NORMAL,
                    &mut looks,
                );
            }
            if self.sheet.plan.columns > 1 {
                self.note_first_hits(
                    hits.iter()
                        .filter(|hit| paths[hit.owner as usize].depth == 0),
                );
            }
            hits.iter().for_each(|hit| {
                self.arrive(&mut paths[hit.owner as usize], hit, scene.look(hit, &looks))
            });
            self.resolve_shadows();
            std::mem::swap(&mut rows, &mut self.live);
        }
        start
            .into_iter()
            .for_each(|start| self.share_time(paths.len() as u32, start));
        paths.clear();
        (self.paths, self.hits, self.looks) = (paths, hits, looks);
        &self.sheet
    }

    /// Follows a path's ray to the next surface, unless it scatters in a volume or ends before that.
    #[inline]
    fn advance(&mut self, path: &mut Path<'a>, found: Option<(Spot, f32)>, hits: &mut Vec<Hit>) {
        let Tracer {
            scene,
            lights,
            is_plain,
            shows_lights,
            ..
        } = *self.tracer;
        self.sheet.add(path.row, Fact::Rays, Vec3A::ONE);
        let (
            reach,
            Ray {
                origin,
                direction,
                time,
                ..
            },
        ) = (
            found.map_or(path.ray.length, |(_, distance)| distance),
            path.ray,
        );
        let seen = || {
            lights
                .meet(origin, direction, time)
                .filter(|meeting| lights.is_seen(meeting.light))
        };
        // A lamp that the camera sees hides what is behind it.
        let lamp = (path.depth == 0 && shows_lights)
            .then(|| {
                seen()
                    .filter(|meeting| meeting.distance < reach)
                    .min_by(|a, b| a.distance.total_cmp(&b.distance))
            })
            .flatten();
        if !path.media.is_empty()
            && self.cross(path, lamp.map_or(reach, |lamp| lamp.distance)) != Passage::Through
        {
            return;
        }
        if path.depth > 0 && is_plain {
            for meeting in lights
                .meet(origin, direction, time)
                .filter(|meeting| found.is_none() || meeting.distance < reach)
            {
                self.add_light(
                    path,
                    lights.terminal(meeting.light),
                    meeting.radiance * share(path.density, meeting.density),
                );
            }
        }
        match (lamp, found) {
            (Some(lamp), _) => self.add_light(path, lights.terminal(lamp.light), lamp.radiance),
            (None, Some((spot, distance))) => hits.push(Hit {
                owner: path.row,
                ..scene.hit(spot, time, direction, distance)
            }),
            (None, None) if path.depth == 0 => {
                self.leave(path, seen().filter(|meeting| meeting.distance == f32::MAX))
            }
            (None, None) => {}
        }
    }

    /// Ends a camera ray that has met no surface, in front of the lights that are infinitely far away.
    fn leave(&mut self, path: &Path, lights: impl Iterator<Item = Meeting>) {
        let mut is_covered = false;
        for Meeting {
            light, radiance, ..
        } in lights
        {
            let terminal = self.tracer.lights.terminal(light);
            let kind = if self.tracer.lights.is_sky(light) {
                Source::Background
            } else {
                terminal.kind
            };
            self.add_light(path, Terminal { kind, ..terminal }, radiance);
            is_covered = true;
        }
        self.sheet.add(path.row, Fact::Opacity, -path.throughput);
        if !is_covered {
            self.sheet
                .open(path.row, path.throughput.element_sum() / 3.0);
        }
    }

    /// Lets paths go straight on where a surface is not opaque, at random, and drops their hits.
    fn pass_through(&mut self, paths: &mut [Path], hits: &mut Vec<Hit>, looks: &mut Vec<Surface>) {
        let scene = self.tracer.scene;
        // The hits have no width yet, and a sharp edge is what a cutout is for.
        scene.shade(hits, Parts::OPACITY, looks);
        hits.retain_mut(|hit| {
            let (path, opacity) = (&mut paths[hit.owner as usize], scene.opacity(hit, looks));
            hit.look = u32::MAX;
            let is_held_out = path.depth == 0
                && scene.materials[hit.material].has_volume()
                && scene.model(hit.spot.instance).tag.matte;
            if opacity >= 1.0
                || hit.is_spoilt
                || is_held_out
                || (opacity > 0.0 && path.sampler.pair().x < opacity)
            {
                return true;
            }
            (path.ray, path.travelled, path.layers) = (
                path.ray.beyond(hit),
                path.travelled + hit.distance,
                path.layers + 1,
            );
            path.media.cross(scene, hit);
            self.live
                .extend((path.layers < MAX_LAYERS).then_some(path.row));
            false
        });
    }

    /// Takes what a surface emits, and scatters the path there.
    #[inline]
    fn arrive(&mut self, path: &mut Path<'a>, hit: &Hit, look: &Surface) {
        let Tracer {
            scene,
            lights,
            settings,
            ..
        } = *self.tracer;
        if hit.is_spoilt {
            return self.sheet.spoil(path.row);
        } else if path.depth == 0 && scene.model(hit.spot.instance).tag.matte {
            self.sheet.add(path.row, Fact::Opacity, -path.throughput);
            return self
                .sheet
                .open(path.row, path.throughput.element_sum() / 3.0);
        }
        let emission = rgb(look.emission);
        if emission != Vec3A::ZERO
            && (hit.is_front || scene.materials[hit.material].settings.two_sided_emission)
        {
            let weight = match lights
                .glow_at(hit, path.travelled + hit.distance)
                .filter(|_| path.ray.kind != RayTypes::CAMERA)
            {
                Some((light, density)) => {
                    f32::from(lights.shines_on(light, path.from)) * share(path.density, density)
                }
                None => 1.0,
            };
            self.add_light(
                path,
                lights.terminal_of(hit.spot.instance),
                emission * weight,
            );
        }
        if path.depth - path.volume_depth < settings.bounces || path.depth == 0 {
            self.scatter_at_surface(path, hit, look);
        }
    }

    /// Adds radiance that a path has run into.
    #[inline]
    fn add_light(&mut self, path: &Path, terminal: Terminal, radiance: Vec3A) {
        let light = path.throughput * radiance;
        let light = light * self.tracer.clamping(light, path.depth);
        self.sheet.add_to_beauty(path.row, light);
        self.sheet
            .add_to_paths(path.row, path.state, Some(terminal), light);
    }
}
