//! Volumes inside closed meshes. A ray is cut into steps, within each of which the medium is even.

use maquette::{
    RayTypes,
    glam::{Vec2, Vec3, Vec3A},
};

use super::{Path, Wave};
use crate::{
    aov::Fact,
    bsdf::{Event, rgb},
    scene::{Hit, Ray, Rule, Scene, Stack},
    shading::{Batch, Parts},
};

/// The most steps of one ray between two surfaces. A longer one has longer steps.
const MAX_STEPS: f32 = 1024.0;

/// The volumes that a point is in, as instances and materials. One is there for each of its shells that
/// the point is in. Of more than four, the last are ignored.
#[derive(Clone, Copy, Default)]
pub(super) struct Media {
    all: [[u32; 2]; 4],
    len: u8,
}

/// The coefficients of all media together, for each metre.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    extinction: Vec3A,
    scattering: Vec3A,
    /// The mean of the anisotropies, times the sum of the scattering.
    anisotropy: f32,
}

#[derive(PartialEq)]
pub(super) enum Passage {
    Through,
    Ended,
}

impl Media {
    /// Those around a point: each volume that a ray from there leaves before it has entered it.
    pub(super) fn around(scene: &Scene, point: Vec3A, time: f32) -> Self {
        let (mut around, mut met, mut stack) = (Self::default(), Vec::new(), Stack::new());
        let direction = Vec3A::new(0.31, 0.87, 0.38).normalize();
        let mut ray = Ray {
            origin: point,
            direction,
            length: f32::MAX,
            time,
            kind: RayTypes::CAMERA,
            rule: Rule::All,
        };
        for _ in 0..super::MAX_LAYERS {
            let Some(hit) = scene.nearest(&ray, &mut stack) else {
                break;
            };
            if !met.contains(&hit.spot.instance) && !hit.is_front {
                around.cross(scene, &hit.reversed());
            }
            met.push(hit.spot.instance);
            ray = ray.beyond(&hit);
        }
        around
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    fn all(&self) -> &[[u32; 2]] {
        &self.all[..self.len.into()]
    }

    fn retain(&mut self, keep: impl Fn(u32) -> bool) {
        let old = std::mem::take(self);
        old.all()
            .iter()
            .filter(|[instance, _]| keep(*instance))
            .for_each(|&medium| self.push(medium));
    }

    fn push(&mut self, medium: [u32; 2]) {
        if let Some(place) = self.all.get_mut(usize::from(self.len)) {
            (*place, self.len) = (medium, self.len + 1);
        }
    }

    /// Goes through a surface, from the side that `hit` is on.
    pub(super) fn cross(&mut self, scene: &Scene, hit: &Hit) {
        if hit.is_front && scene.materials[hit.material].has_volume() {
            self.push([hit.spot.instance, hit.material]);
        } else if let Some(at) = self.find(hit).filter(|_| !hit.is_front) {
            self.all[at..].rotate_left(1);
            self.len -= 1;
        }
    }

    fn find(&self, hit: &Hit) -> Option<usize> {
        self.all()
            .iter()
            .position(|&[instance, _]| instance == hit.spot.instance)
    }

    /// A ray that meets the back of a volume was in it, even if its path came in by a kind of ray that does not see it.
    pub(super) fn infer(&mut self, scene: &Scene, hit: &Hit) {
        if !hit.is_front
            && !scene.model(hit.spot.instance).tag.visibility.is_all()
            && self.find(hit).is_none()
        {
            self.cross(scene, &hit.reversed());
        }
    }
}

/// The mean transmittance over a length, times that length.
fn reach(extinction: Vec3A, length: f32) -> Vec3A {
    extinction.map(|rate| {
        if rate > 0.0 {
            -(-rate * length).exp_m1() / rate
        } else {
            length
        }
    })
}

/// One of three channels in proportion to its weight.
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

impl<'a> Wave<'a> {
    /// Fills the steps for the start of a ray, and returns their length. `glow` is told what each medium emits in each.
    fn march(
        &mut self,
        media: &mut Media,
        ray: &Ray,
        length: f32,
        jitter: f32,
        mut glow: impl FnMut(usize, u32, Vec3A),
    ) -> f32 {
        let scene = self.tracer.scene;
        // A ray that could never see itself leave a volume is not in it. Nor is one that leaves through a hole.
        media.retain(|instance| {
            length < 1e37
                && scene.is_visible(instance, ray)
                && scene.model(instance).tag.sidedness.contains(ray.kind)
        });
        let uneven = media
            .all()
            .iter()
            .map(|&[_, material]| &scene.materials[material])
            .filter(|material| material.shaded.contains(Parts::VOLUME));
        let count = uneven
            .map(|material| (length / material.settings.volume_step).ceil())
            .fold(1.0, f32::max)
            .min(MAX_STEPS);
        self.steps.clear();
        self.steps.resize(
            if media.is_empty() { 0 } else { count as usize },
            Step::default(),
        );
        let mut is_spoilt = false;
        let distinct = media
            .all()
            .iter()
            .enumerate()
            .filter(|&(at, medium)| !media.all()[..at].contains(medium));
        for (_, &[instance, material]) in distinct {
            let (material, mut looks) = (&scene.materials[material], Vec::new());
            if material.shaded.contains(Parts::VOLUME) {
                let ([_, to_local], len) = (scene.matrices(instance, ray.time), self.steps.len());
                let point = |step: usize| {
                    Vec3::from(to_local.transform_point3a(
                        ray.origin + ray.direction * (step as f32 + jitter) * length / count,
                    ))
                };
                looks.resize(len, material.values);
                let batch = Batch::of_points(
                    (0..len).map(point).collect(),
                    vec![Vec3::Y; len],
                    vec![Vec2::ZERO; len],
                    0.0,
                );
                scene.apply(material, &batch, Parts::VOLUME, &mut looks, |_| {
                    is_spoilt = true
                });
            }
            for (index, step) in self.steps.iter_mut().enumerate() {
                let look = looks.get(index).unwrap_or(&material.values);
                let extinction = rgb(look.volume_extinction) * look.volume_density;
                step.extinction += extinction;
                step.scattering += extinction * rgb(look.volume_color);
                step.anisotropy += extinction.dot(rgb(look.volume_color)) * look.volume_anisotropy;
                glow(index, instance, rgb(look.volume_emission));
            }
        }
        if is_spoilt { f32::NAN } else { length / count }
    }

    pub(super) fn transmittance(
        &mut self,
        media: &mut Media,
        ray: &Ray,
        length: f32,
        jitter: f32,
    ) -> Vec3A {
        let stride = self.march(media, ray, length, jitter, |_, _, _| ());
        self.steps
            .iter()
            .map(|step| step.extinction * -stride)
            .sum::<Vec3A>()
            .exp()
    }

    /// Takes a path through its media, for `length` or until it scatters.
    pub(super) fn cross(&mut self, path: &mut Path<'a>, length: f32) -> Passage {
        let (random, more, mut glows) = (path.sampler.pair(), path.sampler.pair(), Vec::new());
        let stride = self.march(
            &mut path.media,
            &path.ray,
            length,
            more.x,
            |step, instance, emission| {
                glows.extend((emission != Vec3A::ZERO).then_some((step, instance, emission)));
            },
        );
        if stride.is_nan() {
            self.sheet.spoil(path.row);
            return Passage::Ended;
        }
        // The transmittance up to each step, and what of a unit coefficient within it reaches the ray's origin.
        let mut left = Vec3A::ONE;
        let reaches = Vec::from_iter(self.steps.iter().map(|step| {
            let before = left;
            left *= (step.extinction * -stride).exp();
            (before, before * reach(step.extinction, stride))
        }));
        for own in glows.chunk_by(|a, b| a.1 == b.1) {
            let radiance = own
                .iter()
                .map(|&(step, _, emission)| emission * reaches[step].1)
                .sum();
            self.add_light(path, self.tracer.lights.terminal_of(own[0].1), radiance);
        }
        let scattered = |steps: &[Step], step: usize| {
            path.throughput * steps[step].scattering * reaches[step].1
        };
        if self.sheet.plan.columns > 1 {
            let albedo = (0..reaches.len())
                .map(|step| scattered(&self.steps, step))
                .sum();
            self.sheet.add_to_paths(
                path.row,
                self.sheet.plan.after(path.state, Event::Volume),
                None,
                albedo,
            );
            self.note_volume(path, stride, left);
        }

        // Each outcome is chosen in proportion to the light that it carries, over all three channels.
        let choices = if path.volume_depth < self.tracer.settings.volume_bounces {
            reaches.len()
        } else {
            0
        };
        let (steps, through) = (&self.steps, path.throughput.dot(left));
        let total = through
            + (0..choices)
                .map(|step| scattered(steps, step).element_sum())
                .sum::<f32>();
        let mut mark = random.x * total;
        let chosen = (0..choices).find(|&step| {
            mark -= scattered(steps, step).element_sum();
            mark < 0.0
        });
        let Some(index) = chosen else {
            path.throughput *= left * total / through;
            return if through > 0.0 {
                Passage::Through
            } else {
                Passage::Ended
            };
        };
        let step = steps[index];
        let rate = step.extinction[pick_channel(scattered(steps, index), more.y)];
        let within = (-(random.y * (-rate * stride).exp_m1()).ln_1p() / rate).min(stride);
        let carried = path.throughput
            * reaches[index].0
            * (step.extinction * -within).exp()
            * step.scattering;
        path.throughput = carried * total / carried.element_sum().max(f32::MIN_POSITIVE);

        let (ray, [instance, material]) = (path.ray, path.media.all()[0]);
        let at = Hit::in_volume(
            ray.origin + ray.direction * (index as f32 * stride + within),
            ray.direction,
            instance,
            material,
            ray.time,
        );
        if path.depth == 0 {
            path.width = self.tracer.camera.sample_width(at.position, at.time);
        }
        self.scatter_in_volume(path, &at, step.anisotropy / step.scattering.element_sum());
        Passage::Ended
    }

    /// Notes how much a camera ray's steps hide, and where they start to.
    fn note_volume(&mut self, path: &Path, stride: f32, left: Vec3A) {
        let Some(first) = self
            .steps
            .iter()
            .position(|step| step.extinction != Vec3A::ZERO)
            .filter(|_| path.depth == 0)
        else {
            return;
        };
        self.sheet.add(
            path.row,
            Fact::VolumeOpacity,
            path.throughput * (1.0 - left),
        );
        if self.sheet.get(path.row, Fact::VolumeDepth) == Vec3A::ZERO {
            let start = path.ray.origin + path.ray.direction * first as f32 * stride;
            self.sheet.add(
                path.row,
                Fact::VolumeDepth,
                Vec3A::splat(self.tracer.camera.depth(start, path.ray.time)),
            );
        }
    }
}
