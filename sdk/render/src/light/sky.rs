//! [`Sky`]: an environment light. Its shader is baked into a latitude-longitude map, whose pixels
//! are importance sampled by their brightness.

use std::f32::consts::{PI, TAU};

use maquette::{
    basic,
    glam::{Affine3A, Mat3A, Vec2, Vec3, Vec3A},
    image::Color,
    math::Transform,
};
use maquette_host::PreparedShader;
use rayon::prelude::*;

use super::LightSample;
use crate::{
    bsdf::rgb,
    distribution::Distribution,
    scene::{Motion, Scene},
    shading::Batch,
};

/// A sky of one colour is never sampled as a light, for BSDF sampling finds it best.
pub(super) struct Sky {
    color: Vec3A,
    map: Option<Map>,
}

/// A latitude-longitude picture, from the bottom row up.
struct Map {
    width: usize,
    pixels: Vec<Vec3>,
    brightness: Distribution,
}

/// What a sky shows in one direction.
pub(super) struct SkyValue {
    pub radiance: Vec3A,
    /// The pdf with which [`Sky::sample`] picks that direction.
    pub pdf: f32,
}

/// How a sky is turned, which may change over the motion range.
pub(super) struct Orientation {
    still: Mat3A,
    motion: Option<Motion>,
}

impl Orientation {
    pub(super) const IDENTITY: Self = Self {
        still: Mat3A::IDENTITY,
        motion: None,
    };

    pub(super) fn new(world: &Affine3A, motion: Option<Motion>) -> Self {
        Self {
            still: rotation(world),
            motion,
        }
    }

    #[inline]
    pub(super) fn at(&self, time: f32) -> Mat3A {
        match &self.motion {
            Some(motion) => rotation(&motion.at(time)),
            None => self.still,
        }
    }
}

/// A direction in a sky's own space.
struct Bearing {
    direction: Vec3A,
    cos_latitude: f32,
}

impl Bearing {
    /// The direction at a place of the map.
    fn at(uv: Vec2) -> Self {
        let (sin_longitude, cos_longitude) = ((uv.x - 0.5) * TAU).sin_cos();
        let (sin_latitude, cos_latitude) = ((uv.y - 0.5) * PI).sin_cos();
        Self {
            direction: Vec3A::new(
                sin_longitude * cos_latitude,
                sin_latitude,
                -cos_longitude * cos_latitude,
            ),
            cos_latitude,
        }
    }
}

/// The part of a matrix that turns a sky.
fn rotation(world: &Affine3A) -> Mat3A {
    Mat3A::from_quat(
        Transform::from_matrix(&world.as_daffine3())
            .orientation()
            .as_quat(),
    )
}

impl Sky {
    pub(super) fn plain(color: Vec3A) -> Self {
        Self { color, map: None }
    }

    pub(super) fn new(light: &basic::Light, scene: &Scene) -> Self {
        let color = rgb(light.color).max(Vec3A::ZERO) * light.intensity;
        let Some(shader) = light.shader.0.and_then(|id| scene.snapshot.shader(id)) else {
            return Self::plain(color);
        };
        let width = light.resolution as usize & !1;
        let pixels: Vec<Vec3> = (0..width / 2)
            .into_par_iter()
            .flat_map_iter(|row| bake(scene, shader, width, row))
            .collect();
        let weights: Vec<f32> = (0..pixels.len())
            .into_par_iter()
            .map(|pixel| importance(&pixels, width, pixel))
            .collect();
        match Distribution::new(weights.into_iter()) {
            Some(brightness) => Self {
                color,
                map: Some(Map {
                    width,
                    pixels,
                    brightness,
                }),
            },
            None => Self::plain(Vec3A::ZERO),
        }
    }

    /// About the irradiance that sampling it can find.
    pub(super) fn strength(&self) -> f32 {
        self.map.as_ref().map_or(0.0, |map| {
            (map.brightness.total / map.pixels.len() as f64) as f32 * self.color.max_element()
        })
    }

    pub(super) fn sample(&self, rotation: &Mat3A, pick: f32, random: Vec2) -> Option<LightSample> {
        let map = self.map.as_ref()?;
        // The pair's first number is the best stratified, so it picks the pixel.
        let pixel = map.brightness.sample(random.x).index;
        let x = (pixel % map.width) as f32 + pick;
        let y = (pixel / map.width) as f32 + random.y;
        let uv = Vec2::new(x, y) / size(map.width);
        let local = Bearing::at(uv);
        let radiance = self.color * bilinear(&map.pixels, map.width, uv);
        let pdf = map.pdf(pixel, local.cos_latitude);
        (pdf > 0.0)
            .then(|| LightSample::new(rotation * local.direction, f32::MAX, radiance / pdf, pdf))
    }

    #[inline]
    pub(super) fn eval(&self, rotation: &Mat3A, direction: Vec3A) -> SkyValue {
        let Some(map) = &self.map else {
            return SkyValue {
                radiance: self.color,
                pdf: 0.0,
            };
        };
        let local = rotation.transpose() * direction;
        let cos_latitude = local.x.hypot(local.z);
        let longitude = local.x.atan2(-local.z);
        let latitude = local.y.atan2(cos_latitude);
        let uv = Vec2::new(longitude / TAU, latitude / PI) + 0.5;
        let pixel = (uv * size(map.width)).min(size(map.width) - 1.0);
        SkyValue {
            radiance: self.color * bilinear(&map.pixels, map.width, uv),
            pdf: map.pdf(
                pixel.y as usize * map.width + pixel.x as usize,
                cos_latitude,
            ),
        }
    }
}

impl Map {
    /// The pdf per solid angle of a direction within a pixel.
    fn pdf(&self, pixel: usize, cos_latitude: f32) -> f32 {
        let uv_pdf = self.brightness.pmf(pixel) * self.pixels.len() as f32;
        uv_pdf / (TAU * PI * cos_latitude.max(1e-6))
    }
}

/// The brightness of a pixel times its solid angle. It is interpolated with its neighbours, so it
/// is as bright as its corners are.
fn importance(pixels: &[Vec3], width: usize, pixel: usize) -> f32 {
    let size = size(width);
    let corner = Vec2::new((pixel % width) as f32, (pixel / width) as f32);
    let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE]
        .map(|offset| bilinear(pixels, width, (corner + offset) / size));
    let latitude = ((corner.y + 0.5) / size.y - 0.5) * PI;
    corners.iter().sum::<Vec3A>().element_sum() * latitude.cos()
}

fn size(width: usize) -> Vec2 {
    Vec2::new(width as f32, (width / 2) as f32)
}

/// Runs the shader for one row of the map.
fn bake(scene: &Scene, shader: &PreparedShader, width: usize, row: usize) -> Vec<Vec3> {
    let uvs: Vec<Vec2> = (0..width)
        .map(|column| (Vec2::new(column as f32, row as f32) + 0.5) / size(width))
        .collect();
    let directions: Vec<Vec3> = uvs
        .iter()
        .map(|&uv| Bearing::at(uv).direction.into())
        .collect();
    let batch = Batch::of_points(directions.clone(), directions, uvs, 1.0 / width as f32);
    let mut colors = vec![Color::WHITE; width];
    batch.run(scene, shader, |samples| shader.sample(samples, &mut colors));
    if !colors.iter().all(|color| color.to_vec3().is_finite()) {
        scene.failures.warn(
            shader.id(),
            "it gives colours that are infinite or not a number, which the sky shows as black",
        );
    }
    colors
        .iter()
        .map(|color| {
            if color.to_vec3().is_finite() {
                color.to_vec3().max(Vec3::ZERO)
            } else {
                Vec3::ZERO
            }
        })
        .collect()
}

/// The colour at a place of the map, which wraps around in longitude and is clamped at the poles.
fn bilinear(pixels: &[Vec3], width: usize, uv: Vec2) -> Vec3A {
    let at = uv * size(width) - 0.5;
    let corner = at.floor().as_ivec2();
    let fraction = at - at.floor();
    let pixel = |x: i32, y: i32| {
        let row = y.clamp(0, width as i32 / 2 - 1) as usize;
        let column = x.rem_euclid(width as i32) as usize;
        Vec3A::from(pixels[row * width + column])
    };
    let row = |y: i32| pixel(corner.x, y).lerp(pixel(corner.x + 1, y), fraction.x);
    row(corner.y).lerp(row(corner.y + 1), fraction.y)
}
