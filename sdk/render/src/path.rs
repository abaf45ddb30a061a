//! Path tracing, a batch of pixels at a time and bounce by bounce, so that shaders get batches.

use std::f32::consts::TAU;

use maquette::glam::{Mat3A, Vec2, Vec3A, Vec4};

use crate::{
    RenderOptions,
    bsdf::{Bsdf, Look},
    camera::Camera,
    geometry::{Hit, Shapes},
    light::Lights,
    opacity::Probe,
    sampler::Sampler,
    shading::{self, Failures},
};

/// The number of pixels in a batch.
pub(crate) const BATCH: usize = 1024;
const MAX_BOUNCES: u32 = 5;
/// The most that light which has bounced more than once may add to a sample. It trades a little
/// energy for the absence of fireflies.
const INDIRECT_CLAMP: f32 = 1.5;

pub(crate) struct Tracer<'a> {
    pub camera: Camera,
    pub shapes: Shapes<'a>,
    pub lights: Lights,
    pub options: &'a RenderOptions<'a>,
    pub failures: Failures,
    /// Whether any material may be less than opaque.
    pub has_openings: bool,
}

struct Path {
    pixel: usize,
    sampler: Sampler,
    origin: Vec3A,
    direction: Vec3A,
    /// How far the ray goes.
    length: f32,
    /// The width of the area that the sample stands for, where the camera first sees it.
    width: Option<f32>,
    throughput: Vec3A,
    /// With which the direction was chosen.
    density: f32,
    /// The roughest surface so far. Later ones are made no smoother, which blurs caustics.
    roughness: f32,
}

/// Light that reaches a pixel if nothing is in the way of a ray.
struct Shadow {
    probe: Probe,
    pixel: usize,
    light: Vec3A,
}

/// The weight of the technique with density `chosen`, by the power heuristic.
fn share(chosen: f32, other: f32) -> f32 {
    1.0 / (1.0 + (other / chosen).powi(2))
}

fn add(pixel: &mut Vec4, light: Vec3A, bounces: u32) {
    let scale =
        if bounces > 1 { (INDIRECT_CLAMP / light.max_element().max(1e-9)).min(1.0) } else { 1.0 };
    if light.is_finite() {
        *pixel += (light * scale).extend(0.0);
    }
}

impl Tracer<'_> {
    /// Fills `pixels`, the first of which has the number `first`.
    pub(crate) fn trace(&self, first: usize, pixels: &mut [Vec4]) {
        let (mut paths, mut hits, mut shadows) = (Vec::new(), Vec::new(), Vec::new());
        for sample in (0..self.options.samples).take_while(|_| !self.options.is_cancelled()) {
            paths.clear();
            paths.extend((0..pixels.len()).map(|pixel| self.start(first, pixel, sample)));
            for bounce in 0..=MAX_BOUNCES {
                hits.clear();
                let probes = paths.iter_mut().map(|path: &mut Path| {
                    self.probe(path, path.origin, path.direction, path.length)
                });
                let mut nearest = self.nearest(probes.collect()).into_iter();
                paths.retain_mut(|path| {
                    let mut hit = nearest.next().flatten();
                    if let Some(hit) = &mut hit {
                        hit.footprint *=
                            *path.width.get_or_insert_with(|| self.camera.sample_width(hit.origin));
                    }
                    self.meet_lights(path, hit.as_ref(), bounce, &mut pixels[path.pixel]);
                    hit.map(|hit| hits.push(hit)).is_some()
                });
                if bounce < MAX_BOUNCES {
                    let looks = shading::looks(&mut hits, &self.failures, |part| part != "opacity");
                    let mut shaded = hits.iter().zip(looks);
                    paths.retain_mut(|path| {
                        let (hit, look) = shaded.next().expect("each path has a hit");
                        add(&mut pixels[path.pixel], path.throughput * look.emission, bounce);
                        self.scatter(path, hit, look, bounce, &mut shadows)
                    });
                    let blocked = self.blocked(shadows.iter().map(|shadow| shadow.probe));
                    for (shadow, _) in
                        shadows.drain(..).zip(blocked).filter(|(_, blocked)| !blocked)
                    {
                        add(&mut pixels[shadow.pixel], shadow.light, bounce + 1);
                    }
                }
            }
        }
        pixels.iter_mut().for_each(|pixel| *pixel /= self.options.samples as f32);
    }

    fn start(&self, first: usize, pixel: usize, sample: u32) -> Path {
        let (number, width) = (first + pixel, self.options.width as usize);
        let mut sampler = Sampler::new(number as u32, sample, self.options.seed);
        // Samples spread as a Gaussian around the middle of the pixel, which filters the picture.
        let random = sampler.pair();
        let offset =
            Vec2::from_angle(TAU * random.x) * 0.4 * (-2.0 * (1.0 - 0.99 * random.y).ln()).sqrt();
        let at = Vec2::new((number % width) as f32, (number / width) as f32) + 0.5 + offset;
        let ray = self.camera.view.ray(at.as_dvec2());
        Path {
            pixel,
            sampler,
            origin: ray.origin.as_vec3a(),
            direction: ray.direction.as_vec3a(),
            length: (ray.length as f32).min(f32::MAX),
            width: None,
            throughput: Vec3A::ONE,
            density: 0.0,
            roughness: 0.0,
        }
    }

    fn probe(&self, path: &mut Path, origin: Vec3A, direction: Vec3A, length: f32) -> Probe {
        let random = if self.has_openings { path.sampler.pair().x } else { 0.0 };
        Probe { origin, direction, length, random }
    }

    /// Adds the light that a ray runs into. The camera sees only the sky, and no other light.
    fn meet_lights(&self, path: &Path, hit: Option<&Hit>, bounce: u32, pixel: &mut Vec4) {
        if let (None, Some(sky)) = (hit, self.lights.environment) {
            add(pixel, path.throughput * sky, bounce);
        }
        if bounce == 0 {
            pixel.w += f32::from(hit.is_some() || self.lights.environment.is_some());
            return;
        }
        let met =
            self.lights.sources.iter().filter_map(|light| light.meet(path.origin, path.direction));
        for arrival in met.filter(|arrival| hit.is_none_or(|hit| arrival.distance < hit.distance)) {
            let radiance = arrival.light * arrival.density;
            add(pixel, path.throughput * radiance * share(path.density, arrival.density), bounce);
        }
    }

    /// Aims at a light from a hit, and sends the path on. Returns whether it goes on.
    fn scatter(
        &self,
        path: &mut Path,
        hit: &Hit,
        mut look: Look,
        bounce: u32,
        shadows: &mut Vec<Shadow>,
    ) -> bool {
        let normal =
            if hit.normal.dot(path.direction) < -1e-3 { hit.normal } else { hit.face_normal };
        let (u, v) = normal.any_orthonormal_pair();
        let to_world = Mat3A::from_cols(u, v, normal);
        let to_local = to_world.transpose();
        look.roughness = look.roughness.max(path.roughness);
        let bsdf = Bsdf::new(look, to_local * -path.direction);
        let [on_light, choices, on_surface] = [(); 3].map(|()| path.sampler.pair());

        // Every light is sampled, and one shadow ray goes to one of them, chosen by what it gives.
        let (mut chosen, mut total, mut choice) = (None, 0.0, choices.x);
        for arrival in
            self.lights.sources.iter().filter_map(|light| light.sample(hit.origin, on_light))
        {
            let (value, density) = bsdf.eval(to_local * arrival.direction);
            let light = value * arrival.light * share(arrival.density, density);
            if light.element_sum() > 0.0 {
                total += light.element_sum();
                let chance = light.element_sum() / total;
                if choice < chance {
                    (chosen, choice) = (Some((arrival, light)), choice / chance);
                } else {
                    choice = (choice - chance) / (1.0 - chance);
                }
            }
        }
        if let Some((arrival, light)) = chosen {
            let probe = self.probe(path, hit.origin, arrival.direction, arrival.distance * 0.9999);
            let light = path.throughput * light * (total / light.element_sum());
            shadows.push(Shadow { probe, pixel: path.pixel, light });
        }

        let into = bsdf.sample(choices.y, on_surface);
        let (value, density) = bsdf.eval(into);
        (path.origin, path.direction, path.density) =
            (hit.origin, (to_world * into).normalize(), density);
        path.length = f32::MAX;
        path.throughput *= value / density;
        path.roughness = path.roughness.max((1.0 / density).sqrt().min(1.0) * 0.5);
        let survival = if bounce == 0 { 1.0 } else { path.throughput.max_element().min(1.0) };
        path.throughput /= survival;
        density > 0.0
            && path.direction.dot(hit.face_normal) > 0.0
            && path.sampler.pair().x < survival
    }
}
