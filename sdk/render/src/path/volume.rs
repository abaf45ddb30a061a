//! Light in participating media, by ray marching. A ray is cut into steps, within each of which the
//! media are homogeneous, so that the Beer-Lambert law gives transmittance and free paths in closed
//! form.

use maquette::{
    glam::{Vec2, Vec3, Vec3A},
    graph::Surface,
};

use super::{
    Path, Wave,
    media::{Media, Medium},
};
use crate::{
    aov::Fact,
    bsdf::{Event, rgb},
    scene::{Hit, Ray, Scene},
    shading::{Batch, Parts},
};

/// The most steps of one ray between two surfaces. A longer one has longer steps.
const MAX_STEPS: f32 = 1024.0;
/// A ray that is this long meets no surface.
const ENDLESS: f32 = 1e37;

/// The coefficients of all media together within one step, for each metre.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    /// σt.
    extinction: Vec3A,
    /// σs.
    scattering: Vec3A,
    /// The mean of the anisotropies, times the sum of the scattering.
    anisotropy: f32,
}

/// How much of the light from within one step gets back to the origin of the ray.
struct Attenuation {
    /// The transmittance up to the start of the step.
    at_start: Vec3A,
    /// The integral of the transmittance over the step.
    integral: Vec3A,
}

/// What one medium emits within one step, for each metre.
struct Emission {
    step: usize,
    instance: u32,
    radiance: Vec3A,
}

/// The light's way along the steps of a ray.
struct Marched {
    step_length: f32,
    /// One for each step.
    attenuations: Vec<Attenuation>,
    /// The transmittance through all of them.
    transmittance: Vec3A,
}

#[derive(PartialEq)]
pub(super) enum Passage {
    /// The path got to the end of its ray.
    Through,
    /// It scattered or was absorbed on the way.
    Ended,
}

/// The integral of the transmittance over a length of a homogeneous medium.
fn transmittance_integral(extinction: Vec3A, length: f32) -> Vec3A {
    extinction.map(|rate| {
        if rate > 0.0 {
            -(-rate * length).exp_m1() / rate
        } else {
            length
        }
    })
}

/// A free path from the exponential distribution, given that it is no longer than `length`.
fn sample_free_path(rate: f32, length: f32, random: f32) -> f32 {
    (-(random * (-rate * length).exp_m1()).ln_1p() / rate).min(length)
}

/// One of three colour channels in proportion to its weight.
pub(super) fn pick_channel(weights: Vec3A, random: f32) -> usize {
    let mark = random * weights.element_sum();
    if mark < weights.x {
        0
    } else if mark < weights.x + weights.y || weights.z <= 0.0 {
        usize::from(weights.y > 0.0)
    } else {
        2
    }
}

/// The number of steps that the finest of the shaded media asks for; one if all are homogeneous.
fn step_count(scene: &Scene, media: &Media, length: f32) -> f32 {
    let mut count: f32 = 1.0;
    for medium in media.all() {
        let material = &scene.materials[medium.material];
        if material.shaded.contains(Parts::VOLUME) {
            count = count.max((length / material.settings.volume_step).ceil());
        }
    }
    count.min(MAX_STEPS)
}

impl Step {
    /// Adds a medium with the volume values of a surface.
    fn add(&mut self, values: &Surface) {
        let extinction = rgb(values.volume_extinction) * values.volume_density;
        let albedo = rgb(values.volume_color);
        self.extinction += extinction;
        self.scattering += extinction * albedo;
        self.anisotropy += extinction.dot(albedo) * values.volume_anisotropy;
    }
}

impl Marched {
    fn new(steps: &[Step], step_length: f32) -> Self {
        let mut transmittance = Vec3A::ONE;
        let mut attenuations = Vec::with_capacity(steps.len());
        for step in steps {
            attenuations.push(Attenuation {
                at_start: transmittance,
                integral: transmittance * transmittance_integral(step.extinction, step_length),
            });
            transmittance *= (step.extinction * -step_length).exp();
        }
        Self {
            step_length,
            attenuations,
            transmittance,
        }
    }

    /// The part of a throughput that scatters within each step.
    fn scattered(&self, steps: &[Step], throughput: Vec3A) -> impl Iterator<Item = Vec3A> + Clone {
        steps
            .iter()
            .zip(&self.attenuations)
            .map(move |(step, attenuation)| throughput * step.scattering * attenuation.integral)
    }
}

impl<'a> Wave<'a> {
    /// Fills the steps for the first `length` of a ray, and returns the length of one; NaN if a
    /// shader spoils them. Shaders are sampled `jitter` of the way into each step. `emit` is told
    /// what each medium emits there.
    fn march(
        &mut self,
        media: &mut Media,
        ray: &Ray,
        length: f32,
        jitter: f32,
        mut emit: impl FnMut(Emission),
    ) -> f32 {
        let scene = self.tracer.scene;
        // A ray that could never see itself leave a volume is not in it. Nor is one that leaves
        // through a hole.
        media.retain(|instance| {
            length < ENDLESS
                && scene.is_visible(instance, ray)
                && scene.model(instance).tag.sidedness.contains(ray.kind)
        });
        let count = step_count(scene, media, length);
        self.steps.clear();
        if !media.is_empty() {
            self.steps.resize(count as usize, Step::default());
        }
        let mut is_spoilt = false;
        for (at, medium) in media.all().iter().enumerate() {
            if media.all()[..at].contains(medium) {
                continue;
            }
            let material = &scene.materials[medium.material];
            let mut shaded = Vec::new();
            if material.shaded.contains(Parts::VOLUME) {
                let to_local = scene.to_local(medium.instance, ray.time);
                let len = self.steps.len();
                let points = (0..len).map(|step| {
                    let point =
                        ray.origin + ray.direction * (step as f32 + jitter) * length / count;
                    Vec3::from(to_local.transform_point3a(point))
                });
                let batch = Batch::of_points(
                    points.collect(),
                    vec![Vec3::Y; len],
                    vec![Vec2::ZERO; len],
                    0.0,
                );
                shaded.resize(len, material.values);
                scene.run_shaders(material, &batch, Parts::VOLUME, &mut shaded, |_| {
                    is_spoilt = true;
                });
            }
            for (index, step) in self.steps.iter_mut().enumerate() {
                let values = shaded.get(index).unwrap_or(&material.values);
                step.add(values);
                emit(Emission {
                    step: index,
                    instance: medium.instance,
                    radiance: rgb(values.volume_emission),
                });
            }
        }
        if is_spoilt { f32::NAN } else { length / count }
    }

    /// The share of light that gets through the media along the first `length` of a ray.
    pub(super) fn transmittance(
        &mut self,
        media: &mut Media,
        ray: &Ray,
        length: f32,
        jitter: f32,
    ) -> Vec3A {
        let step_length = self.march(media, ray, length, jitter, |_| ());
        let exponents = self.steps.iter().map(|step| step.extinction * -step_length);
        exponents.sum::<Vec3A>().exp()
    }

    /// Takes a path through its media, for `length` or until it scatters.
    pub(super) fn cross_media(&mut self, path: &mut Path<'a>, length: f32) -> Passage {
        let [step_choice, flight] = path.sampler.next_2d().to_array();
        let [jitter, channel_choice] = path.sampler.next_2d().to_array();
        let mut emissions = Vec::new();
        let step_length = self.march(&mut path.media, &path.ray, length, jitter, |emission| {
            if emission.radiance != Vec3A::ZERO {
                emissions.push(emission);
            }
        });
        if step_length.is_nan() {
            self.sheet.spoil(path.row);
            return Passage::Ended;
        }
        let marched = Marched::new(&self.steps, step_length);
        self.add_volume_emission(path, &emissions, &marched);
        if self.sheet.plan.has_aovs() {
            self.note_volume(path, &marched);
        }

        // The path scatters in one of the steps or gets through. Each outcome is chosen in
        // proportion to the light that it carries, over all three channels.
        let may_scatter = path.volume_depth < self.tracer.settings.volume_bounces;
        let steps = if may_scatter { &self.steps[..] } else { &[] };
        let outcomes = marched.scattered(steps, path.throughput);
        let through = path.throughput.dot(marched.transmittance);
        let total = through + outcomes.clone().map(Vec3A::element_sum).sum::<f32>();
        let Some((index, scattered)) = pick_outcome(outcomes, step_choice * total) else {
            path.throughput *= marched.transmittance * total / through;
            return if through > 0.0 {
                Passage::Through
            } else {
                Passage::Ended
            };
        };

        let step = steps[index];
        let rate = step.extinction[pick_channel(scattered, channel_choice)];
        let within = sample_free_path(rate, step_length, flight);
        let carried = path.throughput
            * marched.attenuations[index].at_start
            * (step.extinction * -within).exp()
            * step.scattering;
        path.throughput = carried * total / carried.element_sum().max(f32::MIN_POSITIVE);
        let anisotropy = step.anisotropy / step.scattering.element_sum();
        self.scatter_at_distance(path, index as f32 * step_length + within, anisotropy);
        Passage::Ended
    }

    fn scatter_at_distance(&mut self, path: &mut Path<'a>, distance: f32, anisotropy: f32) {
        let ray = path.ray;
        let Medium { instance, material } = path.media.all()[0];
        let position = ray.origin + ray.direction * distance;
        let at = Hit::in_volume(position, ray.direction, instance, material, ray.time);
        if path.depth == 0 {
            path.width = self.tracer.camera.sample_width(position, ray.time);
        }
        self.scatter_in_volume(path, &at, anisotropy);
    }

    /// Adds what each instance emits along the ray, to its own light group.
    fn add_volume_emission(&mut self, path: &Path, emissions: &[Emission], marched: &Marched) {
        for own in emissions.chunk_by(|a, b| a.instance == b.instance) {
            let radiance = own
                .iter()
                .map(|emission| emission.radiance * marched.attenuations[emission.step].integral)
                .sum();
            let terminal = self.tracer.lights.terminal_of(own[0].instance);
            self.add_light(path, terminal, radiance);
        }
    }

    /// Fills the AOVs of volumes: the albedo, and for a camera ray how much they hide and where
    /// they start.
    fn note_volume(&mut self, path: &Path, marched: &Marched) {
        let albedo = marched.scattered(&self.steps, path.throughput).sum();
        let state = self.sheet.plan.after(path.state, Event::Volume);
        self.sheet.add_to_paths(path.row, state, None, albedo);
        if path.depth > 0 {
            return;
        }
        let Some(first) = self
            .steps
            .iter()
            .position(|step| step.extinction != Vec3A::ZERO)
        else {
            return;
        };
        let opacity = path.throughput * (1.0 - marched.transmittance);
        self.sheet.add(path.row, Fact::VolumeOpacity, opacity);
        if self.sheet.get(path.row, Fact::VolumeDepth) == Vec3A::ZERO {
            let start = path.ray.origin + path.ray.direction * first as f32 * marched.step_length;
            let depth = self.tracer.camera.depth(start, path.ray.time);
            self.sheet
                .add(path.row, Fact::VolumeDepth, Vec3A::splat(depth));
        }
    }
}

/// The index and the light of the outcome at which their running sum passes `mark`.
fn pick_outcome(outcomes: impl Iterator<Item = Vec3A>, mut mark: f32) -> Option<(usize, Vec3A)> {
    for (index, light) in outcomes.enumerate() {
        mark -= light.element_sum();
        if mark < 0.0 {
            return Some((index, light));
        }
    }
    None
}
