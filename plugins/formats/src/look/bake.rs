//! Sampling a material's shaders for the pixels of a picture.

use std::collections::BTreeMap;

use maquette::{
    glam::Mat3,
    mesh::{Triangle, names},
    noise::Random,
    prelude::*,
};

use super::{Slot, layout::Spot};

const BATCH: usize = 1 << 14;

/// The values of each slot, from the top left on. Normals are in tangent space.
pub(super) type Texels = BTreeMap<Slot, Vec<Vec3>>;

pub(super) struct Baker<'a> {
    pub cx: &'a ExportContext<'a>,
    pub id: NodeId,
    pub attributes: &'a [String],
    pub slots: &'a [Slot],
}

#[derive(Clone, Copy, Default)]
struct Point {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
    dpdu: Vec3,
    dpdv: Vec3,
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
            let points = Vec::from_iter(batch.clone().map(&point));
            let (positions, normals, uvs, dpdu, dpdv): (Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>) =
                points
                    .iter()
                    .map(|at| (at.position, at.normal, at.uv, at.dpdu, at.dpdv))
                    .collect();
            let values =
                |name: &String| Vec::from_iter(batch.clone().map(|index| attribute(name, index)));
            let attributes = Vec::from_iter(self.attributes.iter().map(values));
            let mut samples = Samples::new(&positions, &normals, &uvs)?
                .with("dpdu", &dpdu)?
                .with("dpdv", &dpdv)?;
            for (name, values) in self.attributes.iter().zip(&attributes) {
                samples = samples.with(name, values)?;
            }
            let parts = self.cx.sample_material(self.id, &samples)?;
            for (&slot, colors) in self
                .slots
                .iter()
                .filter_map(|slot| Some((slot, parts.get(slot.name())?)))
            {
                let texel = |(color, at): (&Color, &Point)| match color.to_vec3() {
                    value if !value.is_finite() => Vec3::ZERO,
                    normal if slot == Slot::Normal => at.in_tangent_space(normal),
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
        let vector = |seed: u32, index: usize| {
            let mut random = Random::new(seed, index as u64);
            Vec3::from([(); 3].map(|()| random.fraction() as f32))
        };
        let trial = |seed: u32, shift: f32| {
            let around = move |part: u32, index| vector(8 * seed + part, index) * 2.0 - 1.0;
            let point = |index: usize| Point {
                position: around(0, index) * 10f32.powi(index as i32 % 5 - 2),
                normal: around(1, index).normalize_or(Vec3::Y),
                uv: vector(0, index).truncate() + (around(2, index).truncate() * shift).round(),
                dpdu: around(3, index),
                dpdv: around(4, index),
            };
            self.sample(1024, point, |_, index| {
                vector(8 * seed + 5, index).extend(1.0)
            })
        };
        let (first, second) = (
            trial(1, 0.0)?,
            trial(2, if stays_inside { 0.0 } else { 3.0 })?,
        );
        let mut pairs = first.values().flatten().zip(second.values().flatten());
        Ok(!self.slots.contains(&Slot::Normal) && pairs.all(|(a, b)| a.abs_diff_eq(*b, 2e-3)))
    }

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
            let (triangle, weights) = spots[index];
            let [a, b, c] = values?.at_triangle(&triangles[triangle as usize]);
            Some(a * weights.x + b * weights.y + c * weights.z)
        };
        let channels =
            [names::NORMAL, names::UV, names::DPDU, names::DPDV].map(|name| mesh.values(name));
        let point = |index: usize| {
            let [a, b, c] = mesh.triangle_points(&triangles[spots[index].0 as usize]);
            let [normal, uv, dpdu, dpdv] =
                channels.map(|values| blend(values, index).unwrap_or_default().truncate());
            let normal = normal
                .try_normalize()
                .unwrap_or_else(|| (b - a).cross(c - a).normalize_or(Vec3::Y));
            Point {
                position: Mat3::from_cols(a, b, c) * spots[index].1,
                normal,
                uv: uv.truncate(),
                dpdu,
                dpdv,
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
    ) -> Result<Vec<(Slot, Vec3)>> {
        const COUNT: usize = 1024;
        let spot = |index: usize| {
            let mut random = Random::new(0, index as u64);
            let [across, along] = [(); 2].map(|()| random.fraction() as f32);
            let weights = vec3(1.0, 0.0, 0.0).lerp(vec3(0.0, along, 1.0 - along), across.sqrt());
            ((index * triangles.len() / COUNT) as u32, weights)
        };
        let spots = Vec::from_iter((0..COUNT).filter(|_| !triangles.is_empty()).map(spot));
        let mean = |(slot, texels): (Slot, Vec<Vec3>)| {
            (
                slot,
                (texels.iter().map(|texel| texel.as_dvec3()).sum::<DVec3>() / COUNT as f64)
                    .as_vec3(),
            )
        };
        Ok(self
            .surface(mesh, triangles, &spots)?
            .into_iter()
            .map(mean)
            .collect())
    }
}
