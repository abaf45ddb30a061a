//! Running shader plugins: one call for all hits of a material in a batch.
//!
//! Shading gives a hit a [`Surface`] of its own only where that differs from its material's plain
//! one. What the values mean for light is left to the BSDF.

mod autobump;
mod batch;
mod materials;

use std::collections::BTreeSet;

pub(crate) use batch::Batch;
use maquette::{
    __private::unknown,
    RayTypes,
    basic::Volume,
    glam::{Vec3, Vec4},
    graph::Surface,
    image::Color,
};
use maquette_host::PreparedShader;
pub(crate) use materials::{Material, Materials, Parts};

use crate::scene::{Hit, Scene};

/// The indices of the hits that have a key, in groups that have the same.
fn grouped<K: Ord + Copy>(hits: &[Hit], key: impl Fn(&Hit) -> Option<K>) -> Vec<Vec<usize>> {
    let mut order: Vec<_> = hits
        .iter()
        .enumerate()
        .filter_map(|(index, hit)| Some((key(hit)?, index)))
        .collect();
    order.sort_unstable();
    order
        .chunk_by(|(a, _), (b, _)| a == b)
        .map(|group| group.iter().map(|&(_, index)| index).collect())
        .collect()
}

impl Scene<'_> {
    /// The values at a hit, given the `surfaces` that the last [`shade`](Self::shade) made.
    #[inline]
    pub(crate) fn surface<'s>(&'s self, hit: &Hit, surfaces: &'s [Surface]) -> &'s Surface {
        surfaces
            .get(hit.surface as usize)
            .unwrap_or(&self.materials[hit.material].values)
    }

    /// The share of rays that a hit stops, once its opacity is shaded.
    pub(crate) fn opacity(&self, hit: &Hit, surfaces: &[Surface]) -> f32 {
        let settings = &self.materials[hit.material].settings;
        let mut opacity = self.surface(hit, surfaces).opacity;
        if settings.vertex_alpha
            && let Some(alphas) = self.model(hit.spot.instance).alphas
        {
            let (_, triangle) = self.locate(&hit.spot);
            // This form is exact where all three are the same, which a cutout relies on.
            let [a, b, c] = alphas.at_triangle(triangle);
            opacity *= (a + hit.spot.interpolate([0.0, b - a, c - a])).clamp(0.0, 1.0);
        }
        match settings.volume {
            Volume::Alone => 0.0,
            _ if self.model(hit.spot.instance).tag.opaque => 1.0,
            _ if settings.cutout > 0.0 => f32::from(opacity >= settings.cutout),
            _ => opacity,
        }
    }

    /// Finds the `wanted` values of each hit that are not its material's plain ones. That may turn
    /// its normal.
    pub(crate) fn shade(&self, hits: &mut [Hit], wanted: Parts, surfaces: &mut Vec<Surface>) {
        surfaces.clear();
        for hit in hits.iter_mut() {
            hit.surface = Hit::UNSHADED;
        }
        let shaded_material = |hit: &Hit| {
            let shaded = self.materials[hit.material].shaded;
            shaded.intersects(wanted).then_some(hit.material)
        };
        for group in grouped(hits, shaded_material) {
            self.shade_group(hits, &group, wanted, surfaces);
        }
        if wanted.intersects(Parts::SCATTERING | Parts::WINDOW) {
            for hit in hits {
                self.apply_vertex_colors(hit, surfaces);
            }
        }
    }

    /// Shades a group of hits that have the same material.
    fn shade_group(
        &self,
        hits: &mut [Hit],
        group: &[usize],
        wanted: Parts,
        surfaces: &mut Vec<Surface>,
    ) {
        let material = &self.materials[hits[group[0]].material];
        let mut batch = Batch::of_hits(self, group.iter().map(|&index| &hits[index]));
        for (normal, &index) in batch.normals.iter_mut().zip(group) {
            let hit = &hits[index];
            if self.model(hit.spot.instance).rest.is_some() {
                // Shaders start from the normal that autobump may have turned.
                let to_world = self.to_world(hit.spot.instance, hit.time).matrix3;
                let turned = Vec3::from(to_world.transpose() * hit.normal).normalize_or(*normal);
                *normal = if hit.is_front { turned } else { -turned };
            }
        }
        let first = surfaces.len();
        surfaces.resize(first + group.len(), material.values);
        // A normal from a shader of its own comes first, so that the other shaders see how it
        // faces.
        let early = if material.has_normal_shader() {
            wanted & Parts::NORMAL
        } else {
            Parts::empty()
        };
        for parts in [early, wanted - early] {
            if !material.shaded.intersects(parts) {
                continue;
            }
            self.run_shaders(material, &batch, parts, &mut surfaces[first..], |spoilt| {
                hits[group[spoilt]].is_spoilt = true;
            });
            for (at, (&index, facing)) in group.iter().zip(&mut batch.facings).enumerate() {
                let hit = &mut hits[index];
                let surface = first + at;
                hit.surface = surface as u32;
                if parts.contains(Parts::NORMAL) && surfaces[surface].normal != Vec3::ZERO {
                    self.set_local_normal(hit, surfaces[surface].normal.into());
                    *facing = hit.facing();
                }
            }
        }
    }

    /// Tints the colour at a hit by its mesh's vertex colours, if its material asks for them.
    #[inline]
    fn apply_vertex_colors(&self, hit: &mut Hit, surfaces: &mut Vec<Surface>) {
        let material = &self.materials[hit.material];
        let Some(colors) = self.model(hit.spot.instance).colors else {
            return;
        };
        if !material.settings.vertex_colors {
            return;
        }
        if hit.surface == Hit::UNSHADED {
            hit.surface = surfaces.len() as u32;
            surfaces.push(material.values);
        }
        let (_, triangle) = self.locate(&hit.spot);
        let tint = hit.spot.interpolate(colors.at_triangle(triangle));
        let tint = Color::from(tint.max(Vec3::ZERO).min(Vec3::ONE));
        let surface = &mut surfaces[hit.surface as usize];
        surface.color = surface.color * tint;
        if material.settings.thin_walled {
            surface.transmission_color = surface.transmission_color * tint;
        }
    }

    /// Sets the `wanted` values that a material's shaders give. `spoil` is told the index of each
    /// sample for which one of them is not finite.
    pub(crate) fn run_shaders(
        &self,
        material: &Material,
        batch: &Batch,
        wanted: Parts,
        surfaces: &mut [Surface],
        mut spoil: impl FnMut(usize),
    ) {
        for materials::Input { input, setters } in &material.inputs {
            if !setters.iter().any(|setter| setter.part.intersects(wanted)) {
                continue;
            }
            let Some(results) = batch.run(self, input.shader(), |samples| input.sample(samples))
            else {
                continue;
            };
            let mut is_finite = true;
            for (setter, colors) in setters.iter().zip(&results) {
                if !setter.part.intersects(wanted) {
                    continue;
                }
                for (index, (surface, &color)) in surfaces.iter_mut().zip(colors).enumerate() {
                    if Vec4::from(color).is_finite() {
                        (setter.set)(surface, color);
                    } else {
                        is_finite = false;
                        spoil(index);
                    }
                }
            }
            if !is_finite {
                self.failures.warn(
                    input.shader().id(),
                    "it gives colours that are infinite or not a number",
                );
            }
        }
    }

    /// Warns of each attribute that a shader reads and that no mesh with its material has.
    pub(crate) fn check_attributes(&self) {
        for (material, number) in self.materials.iter().zip(0..) {
            let meshes = self
                .models
                .iter()
                .filter(|model| model.materials.contains(&number))
                .map(|model| model.mesh);
            let is_missing = |name: &&String| {
                !name.is_empty() && meshes.clone().all(|mesh| mesh.attribute(name).is_none())
            };
            for shader in material.shaders() {
                if let Some(name) = shader.attributes().iter().find(is_missing) {
                    let attributes = meshes.clone().flat_map(|mesh| mesh.attributes());
                    let known: BTreeSet<_> = attributes.map(|(name, _)| name).collect();
                    self.failures
                        .warn(shader.id(), unknown("vertex map or attribute", name, known));
                }
            }
        }
    }

    /// Applies autobump where a hit's tag asks for it with the kind of its ray.
    pub(crate) fn bump(&self, hits: &mut [Hit], kind: impl Fn(&Hit) -> RayTypes) {
        let key = |hit: &Hit| {
            let model = self.model(hit.spot.instance);
            let is_bumped = model.rest.is_some() && model.tag.autobump.contains(kind(hit));
            is_bumped.then(|| (self.model_number(hit.spot.instance), hit.material))
        };
        for group in grouped(hits, key) {
            self.autobump(hits, &group);
        }
    }

    /// Tells `write` what the materials of the hits write to AOVs, and then what the `global`
    /// shaders do.
    pub(crate) fn write_aovs(
        &self,
        hits: &[Hit],
        global: &[&PreparedShader],
        mut write: impl FnMut(&Hit, &str, Color),
    ) {
        let writers = |hit: &Hit| {
            let own = self.materials[hit.material].shaders();
            own.chain(global.iter().copied())
                .filter(|shader| !shader.aovs().is_empty())
        };
        for group in grouped(hits, |hit| writers(hit).next().map(|_| hit.material)) {
            let batch = Batch::of_hits(self, group.iter().map(|&index| &hits[index]));
            for shader in writers(&hits[group[0]]) {
                let Some(written) = batch.run(self, shader, |samples| shader.sample_aovs(samples))
                else {
                    continue;
                };
                for (name, values) in shader.aovs().iter().zip(written) {
                    for (&index, value) in group.iter().zip(values) {
                        if let Some(value) = value {
                            write(&hits[index], name, value);
                        }
                    }
                }
            }
        }
    }
}
