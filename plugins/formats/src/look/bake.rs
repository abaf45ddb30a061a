//! Sampling a material's shaders for the pixels of a picture.

use std::collections::BTreeMap;

use maquette::{
    glam::Mat3,
    mesh::{Triangle, names},
    noise::Random,
    prelude::*,
};

use super::{Slot, layout::Spot};

/// How many points are shaded at once.
const BATCH: usize = 1 << 14;

/// The values of each slot, from the top left on. Normals are in tangent space.
pub(super) type Texels = BTreeMap<Slot, Vec<Vec3>>;

/// Samples the shaders in some slots of one material.
pub(super) struct Baker<'a> {
    pub cx: &'a ExportContext<'a>,
    pub id: NodeId,
    /// The mesh attributes that the shaders read.
    pub attributes: &'a [String],
    pub slots: &'a [Slot],
    /// The slot whose shader gives the base colour.
    pub base_color: Slot,
}

/// A shading point.
#[derive(Clone, Copy, Default)]
struct Point {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
    dpdu: Vec3,
    dpdv: Vec3,
    /// The angle between the normal and the way to the viewer.
    tilt: f32,
}

impl Point {
    /// `normal` along U, along V and outwards, as the normal map shader reads it.
    fn in_tangent_space(&self, normal: Vec3) -> Vec3 {
        let u = self
            .dpdu
            .reject_from_normalized(self.normal)
            .normalize_or_zero();
        let v = self.normal.cross(u) * self.normal.cross(u).dot(self.dpdv).signum();
        (Mat3::from_cols(u, v, self.normal).transpose() * normal).normalize_or(Vec3::Z)
    }
}

impl Baker<'_> {
    /// `attribute` gives the value that an attribute has at the point with a number.
    fn sample(
        &self,
        count: usize,
        point: impl Fn(usize) -> Point,
        attribute: impl Fn(&str, usize) -> Vec4,
    ) -> Result<Texels> {
        let mut texels = Texels::new();
        for batch in (0..count)
            .step_by(BATCH)
            .map(|start| start..count.min(start + BATCH))
        {
            let points: Vec<_> = batch.clone().map(&point).collect();
            let positions: Vec<_> = points.iter().map(|at| at.position).collect();
            let normals: Vec<_> = points.iter().map(|at| at.normal).collect();
            let uvs: Vec<_> = points.iter().map(|at| at.uv).collect();
            let dpdu: Vec<_> = points.iter().map(|at| at.dpdu).collect();
            let dpdv: Vec<_> = points.iter().map(|at| at.dpdv).collect();
            let facings: Vec<_> = points.iter().map(|at| at.tilt.cos()).collect();
            let values = |name: &String| {
                batch
                    .clone()
                    .map(|index| attribute(name, index))
                    .collect::<Vec<_>>()
            };
            let attributes: Vec<_> = self.attributes.iter().map(values).collect();
            let mut samples = Samples::new(&positions, &normals, &uvs)?
                .with("dpdu", &dpdu)?
                .with("dpdv", &dpdv)?
                .with("facing", &facings)?;
            for (name, values) in self.attributes.iter().zip(&attributes) {
                samples = samples.with(name, values)?;
            }
            let parts = self.cx.sample_material(self.id, &samples)?;
            for &slot in self.slots {
                let source = if slot == Slot::Color {
                    self.base_color
                } else {
                    slot
                };
                let Some(colors) = parts.get(source.name()) else {
                    continue;
                };
                let texel = |(color, at): (&Color, &Point)| match color.to_vec3() {
                    value if !value.is_finite() => Vec3::ZERO,
                    normal if slot == Slot::Normal => at.in_tangent_space(normal),
                    color if slot.is_color() && slot != Slot::Emission => color.saturate(),
                    value => value.max(Vec3::ZERO),
                };
                texels
                    .entry(slot)
                    .or_default()
                    .extend(colors.iter().zip(&points).map(texel));
            }
        }
        Ok(texels)
    }

    /// Whether one picture over the unit square serves any mesh: the shaders go by nothing but the UVs,
    /// and either repeat with the square or are not seen outside it. This is found by trying.
    pub(super) fn fits_a_tile(&self, stays_inside: bool) -> Result<bool> {
        let first = self.trial(1, 0.0, 0.0)?;
        let second = self.trial(2, if stays_inside { 0.0 } else { 3.0 }, 0.0)?;
        Ok(!self.slots.contains(&Slot::Normal) && are_alike(&first, &second))
    }

    /// Whether the shaders give other values when the surface is seen at a slant.
    pub(super) fn depends_on_view(&self) -> Result<bool> {
        Ok(!are_alike(
            &self.trial(1, 0.0, 0.0)?,
            &self.trial(1, 0.0, 1.3)?,
        ))
    }

    /// Samples random points, seen at the angle `tilt`. Their UVs are the same for every seed, but moved by up
    /// to `shift` whole tiles.
    fn trial(&self, seed: u32, shift: f32, tilt: f32) -> Result<Texels> {
        const COUNT: usize = 1024;
        let signed = |stream: u32, index| random_vector(8 * seed + stream, index) * 2.0 - 1.0;
        let point = |index: usize| Point {
            position: signed(0, index) * 10f32.powi(index as i32 % 5 - 2),
            normal: signed(1, index).normalize_or(Vec3::Y),
            uv: random_vector(0, index).truncate() + (signed(2, index).truncate() * shift).round(),
            dpdu: signed(3, index),
            dpdv: signed(4, index),
            tilt,
        };
        self.sample(COUNT, point, |_, index| {
            random_vector(8 * seed + 5, index).extend(1.0)
        })
    }

    /// Bakes the unit square of UVs, with `size` pixels on a side.
    pub(super) fn tile(&self, size: u32) -> Result<Texels> {
        let point = |index: usize| {
            let at = (vec2((index as u32 % size) as f32, (index as u32 / size) as f32) + 0.5)
                / size as f32;
            Point {
                uv: vec2(at.x, 1.0 - at.y),
                normal: Vec3::Z,
                ..Point::default()
            }
        };
        self.sample((size * size) as usize, point, |_, _| Vec4::ZERO)
    }

    /// Bakes one texel for each of `spots` on a mesh.
    pub(super) fn surface(
        &self,
        mesh: &PolyMesh,
        triangles: &[Triangle],
        spots: &[Spot],
    ) -> Result<Texels> {
        let mesh = if mesh.attribute(names::DPDU).is_some() {
            mesh.clone()
        } else {
            mesh.clone().with_tangents().unwrap_or(mesh.clone())
        };
        let blend = |values: Option<maquette::mesh::Values>, index: usize| {
            let Spot { triangle, weights } = spots[index];
            let [a, b, c] = values?.at_triangle(&triangles[triangle as usize]);
            Some(a * weights.x + b * weights.y + c * weights.z)
        };
        let normals = mesh.values(names::NORMAL);
        let uvs = mesh.values(names::UV);
        let dpdu = mesh.values(names::DPDU);
        let dpdv = mesh.values(names::DPDV);
        let point = |index: usize| {
            let spot = spots[index];
            let [a, b, c] = mesh.triangle_points(&triangles[spot.triangle as usize]);
            let vector = |values| blend(values, index).unwrap_or_default().truncate();
            let face_normal = || (b - a).cross(c - a).normalize_or(Vec3::Y);
            Point {
                position: Mat3::from_cols(a, b, c) * spot.weights,
                normal: vector(normals).try_normalize().unwrap_or_else(face_normal),
                uv: vector(uvs).truncate(),
                dpdu: vector(dpdu),
                dpdv: vector(dpdv),
                tilt: 0.0,
            }
        };
        self.sample(spots.len(), point, |name, index| {
            blend(mesh.values(name), index).unwrap_or_default()
        })
    }

    /// The mean of each slot, over points that are spread evenly among the triangles.
    pub(super) fn means(
        &self,
        mesh: &PolyMesh,
        triangles: &[Triangle],
    ) -> Result<BTreeMap<Slot, Vec3>> {
        const COUNT: usize = 1024;
        let mut spots = Vec::new();
        if !triangles.is_empty() {
            for index in 0..COUNT {
                // The square root makes the points uniform within the triangle.
                let mut random = Random::new(0, index as u64);
                let across = (random.fraction() as f32).sqrt();
                let along = random.fraction() as f32;
                spots.push(Spot {
                    triangle: (index * triangles.len() / COUNT) as u32,
                    weights: vec3(1.0, 0.0, 0.0).lerp(vec3(0.0, along, 1.0 - along), across),
                });
            }
        }
        let mut means = BTreeMap::new();
        for (slot, texels) in self.surface(mesh, triangles, &spots)? {
            let sum: DVec3 = texels.iter().map(|texel| texel.as_dvec3()).sum();
            means.insert(slot, (sum / COUNT as f64).as_vec3());
        }
        Ok(means)
    }
}

fn are_alike(a: &Texels, b: &Texels) -> bool {
    let mut pairs = a.values().flatten().zip(b.values().flatten());
    pairs.all(|(a, b)| a.abs_diff_eq(*b, 2e-3))
}

/// A point in the unit cube.
fn random_vector(seed: u32, index: usize) -> Vec3 {
    let mut random = Random::new(seed, index as u64);
    Vec3::from_array(std::array::from_fn(|_| random.fraction() as f32))
}
