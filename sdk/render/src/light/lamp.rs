//! Point, spot, distant and area lights.

use std::f32::consts::{PI, TAU};

use maquette::{
    basic::{self, LightShape},
    glam::{Affine3A, Vec2, Vec3A},
};

use super::Arrival;
use crate::{bsdf::rgb, sampler::on_circle};

/// A `cap` is one minus the cosine of an angular radius.
#[derive(Clone, Copy)]
pub(super) enum Lamp {
    Bulb {
        position: Vec3A,
        radius: f32,
        intensity: Vec3A,
        /// For a spot, its axis and the caps at which it starts to fade and has faded.
        beam: Option<(Vec3A, [f32; 2])>,
    },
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

fn in_cap(axis: Vec3A, cap: f32, random: Vec2) -> Vec3A {
    let (drop, (u, v)) = (cap * random.y, axis.any_orthonormal_pair());
    let aside = on_circle(random.x) * (drop * (2.0 - drop)).sqrt();
    axis * (1.0 - drop) + u * aside.x + v * aside.y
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
            shape => {
                let edges = [1.0 - light.softness, 1.0]
                    .map(|share| 2.0 * (light.cone * share / 4.0).sin().powi(2) as f32);
                let beam = (shape == LightShape::Spot)
                    .then(|| (-world.z_axis.normalize_or(Vec3A::Z), edges));
                Self::Bulb {
                    position: world.translation,
                    radius: light.radius as f32,
                    intensity: power,
                    beam,
                }
            }
        }
    }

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
            Self::Bulb {
                intensity: light, ..
            }
            | Self::Distant {
                irradiance: light, ..
            } => light.element_sum(),
            Self::Area { area, radiance, .. } => area * radiance.element_sum(),
        }
    }

    /// Whether a ray can run into it.
    pub(super) fn has_size(&self) -> bool {
        matches!(*self, Self::Bulb { radius: size, .. } | Self::Distant { cap: size, .. } | Self::Area { area: size, .. } if size > 0.0)
    }

    #[inline]
    pub(super) fn sample(&self, from: Vec3A, random: Vec2) -> Option<Arrival> {
        let direction = match *self {
            Self::Bulb {
                position, radius, ..
            } => {
                let (axis, distance) = (position - from).normalize_and_length();
                in_cap(axis, cap_of(radius / distance), random)
            }
            Self::Distant { towards, cap, .. } => in_cap(towards, cap, random),
            Self::Area {
                center,
                sides: [u, v],
                ..
            } => (center + u * (random.x - 0.5) + v * (random.y - 0.5) - from).normalize_or_zero(),
        };
        self.arrival(from, direction)
    }

    /// The light that a ray would run into, if nothing were in the way.
    #[inline]
    pub(super) fn meet(&self, from: Vec3A, direction: Vec3A) -> Option<Arrival> {
        let is_met = match *self {
            Self::Bulb {
                position, radius, ..
            } => {
                let (axis, distance) = (position - from).normalize_and_length();
                axis.distance_squared(direction) < 2.0 * cap_of(radius / distance)
            }
            Self::Distant { towards, cap, .. } => towards.distance_squared(direction) < 2.0 * cap,
            Self::Area {
                center,
                sides,
                normal,
                area,
                ..
            } => {
                let offset =
                    from + direction * (center - from).dot(normal) / direction.dot(normal) - center;
                sides
                    .iter()
                    .all(|&side| offset.cross(side).dot(normal).abs() <= area / 2.0)
            }
        };
        if is_met {
            self.arrival(from, direction)
        } else {
            None
        }
    }

    #[inline]
    fn arrival(&self, from: Vec3A, direction: Vec3A) -> Option<Arrival> {
        let (distance, light, density) = match *self {
            Self::Bulb {
                position,
                radius,
                intensity,
                beam,
            } => {
                let (axis, distance) = (position - from).normalize_and_length();
                let share = beam.map_or(1.0, |(along, [inner, outer])| {
                    let cap = axis.distance_squared(-along) / 2.0;
                    ((outer - cap) / (outer - inner).max(1e-6 * outer))
                        .clamp(0.0, 1.0)
                        .powi(2)
                });
                let (cap, middle) = (cap_of(radius / distance), distance * axis.dot(direction));
                let half_chord = (radius * radius
                    - (distance * axis.cross(direction).length()).powi(2))
                .max(0.0)
                .sqrt();
                let (reach, light) = match distance > radius {
                    true => (
                        middle - half_chord,
                        2.0 / ((2.0 - cap) * distance * distance),
                    ),
                    false => (middle + half_chord, TAU * cap / (PI * radius * radius)),
                };
                (reach, intensity * share * light, 1.0 / (TAU * cap))
            }
            Self::Distant {
                cap, irradiance, ..
            } => (f32::MAX, irradiance * 2.0 / (2.0 - cap), 1.0 / (TAU * cap)),
            Self::Area {
                center,
                normal,
                area,
                radiance,
                ..
            } => {
                let facing = -direction.dot(normal);
                let distance = (from - center).dot(normal) / facing;
                let density = distance * distance / (area * facing);
                (distance, radiance / density, density)
            }
        };
        (density > 0.0 && distance > 0.0)
            .then_some(Arrival::new(direction, distance, light, density))
    }
}

/// That of a ball, from the sine of its angular radius. From inside, it is all around.
fn cap_of(sine: f32) -> f32 {
    if sine < 1.0 {
        sine * sine / (1.0 + (1.0 - sine * sine).sqrt())
    } else {
        2.0
    }
}
