//! Environment lights.

use std::f32::consts::{PI, TAU};

use maquette::{
    basic,
    glam::{Affine3A, Mat3A, Vec2, Vec3, Vec3A},
    image::Color,
    math::Transform,
};
use maquette_host::PreparedShader;
use rayon::prelude::*;

use super::Arrival;
use crate::{bsdf::rgb, sampler::Distribution, scene::Scene, shading::Batch};

/// A sky of one colour is never aimed at: scattering finds it best.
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

/// The direction at a place of the picture, and the cosine of its latitude.
fn direction(uv: Vec2) -> (Vec3A, f32) {
    let ((across, ahead), (up, level)) = (
        ((uv.x - 0.5) * TAU).sin_cos(),
        ((uv.y - 0.5) * PI).sin_cos(),
    );
    (Vec3A::new(across * level, up, -ahead * level), level)
}

/// The part of a matrix that turns a sky.
pub(super) fn turn(world: &Affine3A) -> Mat3A {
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
        // A pixel is blended with its neighbours, so it is as bright as its corners are.
        let weight = |at: usize| {
            let (corner, size) = (
                Vec2::new((at % width) as f32, (at / width) as f32),
                size(width),
            );
            let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE]
                .map(|offset| blend(&pixels, width, (corner + offset) / size));
            corners.iter().sum::<Vec3A>().element_sum()
                * (((corner.y + 0.5) / size.y - 0.5) * PI).cos()
        };
        let weights: Vec<f32> = (0..pixels.len()).into_par_iter().map(weight).collect();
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

    /// About the irradiance that aiming at it can find.
    pub(super) fn strength(&self) -> f32 {
        self.map.as_ref().map_or(0.0, |map| {
            (map.brightness.total / map.pixels.len() as f64) as f32 * self.color.max_element()
        })
    }

    pub(super) fn sample(&self, turn: &Mat3A, pick: f32, random: Vec2) -> Option<Arrival> {
        let map = self.map.as_ref()?;
        // The pair's first number is the best spread, so it picks the pixel.
        let (at, _) = map.brightness.pick(random.x);
        let uv = Vec2::new(
            (at % map.width) as f32 + pick,
            (at / map.width) as f32 + random.y,
        ) / size(map.width);
        let ((local, level), radiance) = (
            direction(uv),
            self.color * blend(&map.pixels, map.width, uv),
        );
        let density = map.density(at, level);
        (density > 0.0).then(|| Arrival::new(turn * local, f32::MAX, radiance / density, density))
    }

    /// The radiance from a direction, and the density with which [`sample`](Self::sample) picks that.
    #[inline]
    pub(super) fn meet(&self, turn: &Mat3A, direction: Vec3A) -> (Vec3A, f32) {
        let Some(map) = &self.map else {
            return (self.color, 0.0);
        };
        let local = turn.transpose() * direction;
        let level = local.x.hypot(local.z);
        let uv = Vec2::new(local.x.atan2(-local.z) / TAU, local.y.atan2(level) / PI) + 0.5;
        let pixel = (uv * size(map.width)).min(size(map.width) - 1.0);
        (
            self.color * blend(&map.pixels, map.width, uv),
            map.density(pixel.y as usize * map.width + pixel.x as usize, level),
        )
    }
}

impl Map {
    fn density(&self, pixel: usize, level: f32) -> f32 {
        self.brightness.chance(pixel) * self.pixels.len() as f32 / (TAU * PI * level.max(1e-6))
    }
}

fn size(width: usize) -> Vec2 {
    Vec2::new(width as f32, (width / 2) as f32)
}

fn bake(scene: &Scene, shader: &PreparedShader, width: usize, row: usize) -> Vec<Vec3> {
    let uvs = Vec::from_iter(
        (0..width).map(|column| (Vec2::new(column as f32, row as f32) + 0.5) / size(width)),
    );
    let directions = Vec::from_iter(uvs.iter().map(|&uv| Vec3::from(direction(uv).0)));
    let (batch, mut colors) = (
        Batch::of_points(directions.clone(), directions, uvs, 1.0 / width as f32),
        vec![Color::WHITE; width],
    );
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

fn blend(pixels: &[Vec3], width: usize, uv: Vec2) -> Vec3A {
    let at = uv * size(width) - 0.5;
    let (corner, share) = (at.floor().as_ivec2(), at - at.floor());
    let pixel = |x: i32, y: i32| {
        Vec3A::from(
            pixels[y.clamp(0, width as i32 / 2 - 1) as usize * width
                + x.rem_euclid(width as i32) as usize],
        )
    };
    let row = |y: i32| pixel(corner.x, y).lerp(pixel(corner.x + 1, y), share.x);
    row(corner.y).lerp(row(corner.y + 1), share.y)
}
