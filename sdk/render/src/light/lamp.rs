//! [`Lamp`]: point, spot, distant and area lights.
//!
//! Spheres and distant discs are sampled uniformly over the cone that they fill, and rectangles
//! uniformly by area. A cone is given by its `cap`: one minus the cosine of its half angle, which
//! is its solid angle over 2π and stays precise for a tiny one.

use std::f32::consts::{PI, TAU};

use maquette::{
    basic::{self, LightShape},
    glam::{Affine3A, Vec2, Vec3A},
};

use super::LightSample;
use crate::{bsdf::rgb, warp::on_circle};

#[derive(Clone, Copy)]
pub(super) enum Lamp {
    Bulb(Bulb),
    Distant {
        towards: Vec3A,
        cap: f32,
        irradiance: Vec3A,
    },
    Area {
        center: Vec3A,
        sides: [Vec3A; 2],
        normal: Vec3A,
        area: f32,
        radiance: Vec3A,
    },
}

/// A point or spot light, which is a sphere if it has a radius.
#[derive(Clone, Copy)]
pub(super) struct Bulb {
    position: Vec3A,
    radius: f32,
    intensity: Vec3A,
    beam: Option<Beam>,
}

/// The cone of a spot light, which starts to fade at the inner cap and has faded at the outer.
#[derive(Clone, Copy)]
struct Beam {
    axis: Vec3A,
    inner_cap: f32,
    outer_cap: f32,
}

/// A uniform direction within a cone, whose pdf is 1 / (2π cap).
fn sample_cone(axis: Vec3A, cap: f32, random: Vec2) -> Vec3A {
    let one_minus_cosine = cap * random.y;
    let sine = (one_minus_cosine * (2.0 - one_minus_cosine)).sqrt();
    let aside = on_circle(random.x) * sine;
    let (u, v) = axis.any_orthonormal_pair();
    axis * (1.0 - one_minus_cosine) + u * aside.x + v * aside.y
}

impl Beam {
    fn new(light: &basic::Light, world: &Affine3A) -> Self {
        let cap = |share: f64| 2.0 * (light.cone * share / 4.0).sin().powi(2) as f32;
        Self {
            axis: -world.z_axis.normalize_or(Vec3A::Z),
            inner_cap: cap(1.0 - light.softness),
            outer_cap: cap(1.0),
        }
    }

    /// The share of the intensity that reaches a point which sees the light in this direction.
    #[inline]
    fn falloff(&self, to_light: Vec3A) -> f32 {
        let cap = to_light.distance_squared(-self.axis) / 2.0;
        let penumbra = (self.outer_cap - self.inner_cap).max(1e-6 * self.outer_cap);
        ((self.outer_cap - cap) / penumbra).clamp(0.0, 1.0).powi(2)
    }
}

impl Bulb {
    /// The light from a direction that points at it.
    #[inline]
    fn towards(&self, from: Vec3A, direction: Vec3A) -> LightSample {
        let radius = self.radius;
        let (axis, distance) = (self.position - from).normalize_and_length();
        let falloff = self.beam.map_or(1.0, |beam| beam.falloff(axis));
        let cap = cap_of(radius / distance);
        // The ray passes the centre at `middle`, `miss` away from it.
        let middle = distance * axis.dot(direction);
        let miss = distance * axis.cross(direction).length();
        let half_chord = (radius * radius - miss.powi(2)).max(0.0).sqrt();
        // `scale` turns the intensity into radiance over the pdf. From outside, it is in a form
        // that holds for a radius of zero too.
        let (to_surface, scale) = if distance > radius {
            (
                middle - half_chord,
                2.0 / ((2.0 - cap) * distance * distance),
            )
        } else {
            (middle + half_chord, TAU * cap / (PI * radius * radius))
        };
        let weight = self.intensity * falloff * scale;
        LightSample::new(direction, to_surface, weight, 1.0 / (TAU * cap))
    }
}

impl Lamp {
    pub(super) fn new(light: &basic::Light, world: &Affine3A) -> Self {
        let power = rgb(light.color).max(Vec3A::ZERO) * light.intensity;
        match light.shape {
            LightShape::Distant => Self::distant(world.z_axis, light.angle as f32, power),
            LightShape::Area => {
                let across = world.x_axis.cross(world.y_axis);
                let normal = across.normalize_or_zero() * -across.dot(world.z_axis).signum();
                Self::Area {
                    center: world.translation,
                    sides: [world.x_axis, world.y_axis],
                    normal,
                    area: across.length(),
                    radiance: power,
                }
            }
            shape => Self::Bulb(Bulb {
                position: world.translation,
                radius: light.radius as f32,
                intensity: power,
                beam: (shape == LightShape::Spot).then(|| Beam::new(light, world)),
            }),
        }
    }

    /// `angle` is its angular diameter.
    pub(super) fn distant(towards: Vec3A, angle: f32, irradiance: Vec3A) -> Self {
        Self::Distant {
            towards: towards.normalize_or(Vec3A::Y),
            cap: 2.0 * (angle / 4.0).sin().powi(2),
            irradiance,
        }
    }

    /// About the irradiance that it gives a metre away.
    pub(super) fn strength(&self) -> f32 {
        match *self {
            Self::Bulb(bulb) => bulb.intensity.element_sum(),
            Self::Distant { irradiance, .. } => irradiance.element_sum(),
            Self::Area { area, radiance, .. } => area * radiance.element_sum(),
        }
    }

    /// Whether a ray can run into it.
    pub(super) fn has_size(&self) -> bool {
        match *self {
            Self::Bulb(bulb) => bulb.radius > 0.0,
            Self::Distant { cap, .. } => cap > 0.0,
            Self::Area { area, .. } => area > 0.0,
        }
    }

    #[inline]
    pub(super) fn sample(&self, from: Vec3A, random: Vec2) -> Option<LightSample> {
        let direction = match *self {
            Self::Bulb(bulb) => {
                let (axis, distance) = (bulb.position - from).normalize_and_length();
                sample_cone(axis, cap_of(bulb.radius / distance), random)
            }
            Self::Distant { towards, cap, .. } => sample_cone(towards, cap, random),
            Self::Area {
                center,
                sides: [u, v],
                ..
            } => {
                let point = center + u * (random.x - 0.5) + v * (random.y - 0.5);
                (point - from).normalize_or_zero()
            }
        };
        self.towards(from, direction)
    }

    /// The light that a ray would run into if nothing were in the way, as if its direction had been
    /// sampled.
    #[inline]
    pub(super) fn intersect(&self, from: Vec3A, direction: Vec3A) -> Option<LightSample> {
        // The squared distance between two unit vectors is twice the cap of the angle between them.
        let is_hit = match *self {
            Self::Bulb(bulb) => {
                let (axis, distance) = (bulb.position - from).normalize_and_length();
                axis.distance_squared(direction) < 2.0 * cap_of(bulb.radius / distance)
            }
            Self::Distant { towards, cap, .. } => towards.distance_squared(direction) < 2.0 * cap,
            Self::Area {
                center,
                sides,
                normal,
                area,
                ..
            } => {
                let on_plane =
                    from + direction * (center - from).dot(normal) / direction.dot(normal);
                let offset = on_plane - center;
                sides
                    .iter()
                    .all(|&side| offset.cross(side).dot(normal).abs() <= area / 2.0)
            }
        };
        if is_hit {
            self.towards(from, direction)
        } else {
            None
        }
    }

    /// The light from a direction that points at it; `None` if it faces away.
    #[inline]
    fn towards(&self, from: Vec3A, direction: Vec3A) -> Option<LightSample> {
        let sample = match *self {
            Self::Bulb(bulb) => bulb.towards(from, direction),
            Self::Distant {
                cap, irradiance, ..
            } => {
                let weight = irradiance * 2.0 / (2.0 - cap);
                LightSample::new(direction, f32::MAX, weight, 1.0 / (TAU * cap))
            }
            Self::Area {
                center,
                normal,
                area,
                radiance,
                ..
            } => {
                let cosine = -direction.dot(normal);
                let distance = (from - center).dot(normal) / cosine;
                // From a pdf per area to one per solid angle.
                let pdf = distance * distance / (area * cosine);
                LightSample::new(direction, distance, radiance / pdf, pdf)
            }
        };
        (sample.pdf > 0.0 && sample.distance > 0.0).then_some(sample)
    }
}

/// The cap of a sphere, from the sine of its angular radius. From inside, it is all around.
fn cap_of(sine: f32) -> f32 {
    if sine < 1.0 {
        sine * sine / (1.0 + (1.0 - sine * sine).sqrt())
    } else {
        2.0
    }
}
