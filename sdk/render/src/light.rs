use std::f32::consts::{PI, TAU};

use maquette::{
    basic::LightShape,
    glam::{Affine3A, DAffine3, Vec2, Vec3A},
};
use maquette_host::Snapshot;

use crate::camera::Camera;

pub(crate) struct Lights {
    pub sources: Vec<Light>,
    /// The radiance of the sky, if there is one.
    pub environment: Option<Vec3A>,
}

pub(crate) enum Light {
    Point {
        position: Vec3A,
        intensity: Vec3A,
        /// For a spot, its axis and the cosines at which it starts to fade and has faded.
        beam: Option<(Vec3A, [f32; 2])>,
    },
    /// `cap` is one minus the cosine of its angular radius.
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

/// Light that arrives at a point, if nothing is in the way.
pub(crate) struct Arrival {
    pub direction: Vec3A,
    pub distance: f32,
    /// The radiance, divided by the density.
    pub light: Vec3A,
    /// Per solid angle; infinite for a light that has no size.
    pub density: f32,
}

impl Lights {
    pub(crate) fn new(scene: &Snapshot, camera: &Camera) -> Self {
        let mut lights = Self { sources: Vec::new(), environment: None };
        for object in scene.objects().filter(|object| object.is_rendered()) {
            let Some(light) = object.light() else { continue };
            let power = Vec3A::from(light.color.to_vec3()) * light.intensity;
            let world =
                (DAffine3::from_translation(-camera.origin) * *object.world()).as_affine3a();
            match light.shape {
                LightShape::Environment => *lights.environment.get_or_insert_default() += power,
                LightShape::Distant => {
                    lights.sources.push(Light::distant(world.z_axis, light.angle as f32, power))
                }
                LightShape::Area => lights.sources.extend(Light::area(&world, power)),
                shape => {
                    let edges = [1.0 - light.softness, 1.0]
                        .map(|share| (light.cone * share / 2.0).cos() as f32);
                    let beam = (shape == LightShape::Spot)
                        .then(|| (-world.z_axis.normalize_or(Vec3A::Z), edges));
                    lights.sources.push(Light::Point {
                        position: world.translation,
                        intensity: power,
                        beam,
                    });
                }
            }
        }
        if !scene.objects().any(|object| object.light().is_some()) {
            let over_the_shoulder =
                camera.view.camera_to_world().matrix3.as_mat3() * Vec3A::new(-0.6, 0.7, 0.6);
            lights.sources.push(Light::distant(over_the_shoulder, 0.3, Vec3A::splat(2.6)));
            lights.environment = Some(Vec3A::splat(0.22));
        }
        lights
    }
}

impl Light {
    fn distant(towards: Vec3A, angle: f32, irradiance: Vec3A) -> Self {
        let cap = 2.0 * (angle / 4.0).sin().powi(2);
        Self::Distant { towards: towards.normalize_or(Vec3A::Y), cap, irradiance }
    }

    fn area(world: &Affine3A, radiance: Vec3A) -> Option<Self> {
        let across = world.x_axis.cross(world.y_axis);
        let normal = across.try_normalize()? * -across.dot(world.z_axis).signum();
        let sides = [world.x_axis, world.y_axis];
        Some(Self::Area {
            center: world.translation,
            sides,
            normal,
            area: across.length(),
            radiance,
        })
    }

    pub(crate) fn sample(&self, from: Vec3A, random: Vec2) -> Option<Arrival> {
        match *self {
            Self::Point { position, intensity, beam } => {
                let (direction, distance) = (position - from).normalize_and_length();
                let share = beam.map_or(1.0, |(axis, [inner, outer])| {
                    ((-direction.dot(axis) - outer) / (inner - outer).max(1e-6))
                        .clamp(0.0, 1.0)
                        .powi(2)
                });
                let light = intensity * share / (distance * distance);
                Some(Arrival { direction, distance, light, density: f32::INFINITY })
            }
            Self::Distant { towards, cap, .. } => {
                let (drop, (u, v)) = (cap * random.y, towards.any_orthonormal_pair());
                let aside = Vec2::from_angle(TAU * random.x) * (drop * (2.0 - drop)).sqrt();
                self.arrival(towards * (1.0 - drop) + u * aside.x + v * aside.y, f32::MAX)
            }
            Self::Area { center, sides: [u, v], .. } => {
                let point = center + u * (random.x - 0.5) + v * (random.y - 0.5);
                let (direction, distance) = (point - from).normalize_and_length();
                self.arrival(direction, distance)
            }
        }
    }

    /// The light that a ray would meet, if nothing were in the way.
    pub(crate) fn meet(&self, from: Vec3A, direction: Vec3A) -> Option<Arrival> {
        match *self {
            Self::Distant { towards, cap, .. }
                if towards.distance_squared(direction) < 2.0 * cap =>
            {
                self.arrival(direction, f32::MAX)
            }
            Self::Area { center, sides: [u, v], normal, area, .. } => {
                let distance = (center - from).dot(normal) / direction.dot(normal);
                let offset = from + direction * distance - center;
                let inside = |side: Vec3A| offset.cross(side).dot(normal).abs() <= area / 2.0;
                self.arrival(direction, distance)
                    .filter(|_| distance > 0.0 && inside(u) && inside(v))
            }
            _ => None,
        }
    }

    fn arrival(&self, direction: Vec3A, distance: f32) -> Option<Arrival> {
        let (light, density) = match *self {
            Self::Distant { cap, irradiance, .. } => {
                (irradiance * 2.0 / (2.0 - cap), 1.0 / (2.0 * PI * cap))
            }
            Self::Area { normal, area, radiance, .. } => {
                let density = distance * distance / (area * -direction.dot(normal));
                (radiance / density, density)
            }
            Self::Point { .. } => return None,
        };
        (density > 0.0).then_some(Arrival { direction, distance, light, density })
    }
}
