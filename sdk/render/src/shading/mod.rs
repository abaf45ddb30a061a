//! Running shader plugins: one call for all hits of a material in a batch.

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

/// The numbers of the hits that have a key, in groups that have the same.
fn grouped<K: Ord + Copy>(hits: &[Hit], key: impl Fn(&Hit) -> Option<K>) -> Vec<Vec<usize>> {
    let mut order = Vec::from_iter(
        hits.iter()
            .enumerate()
            .filter_map(|(index, hit)| Some((key(hit)?, index))),
    );
    order.sort_unstable();
    order
        .chunk_by(|a, b| a.0 == b.0)
        .map(|group| group.iter().map(|&(_, index)| index).collect())
        .collect()
}

impl Scene<'_> {
    /// The values at a hit, given those that the last [`shade`](Self::shade) made.
    #[inline]
    pub(crate) fn look<'s>(&'s self, hit: &Hit, looks: &'s [Surface]) -> &'s Surface {
        looks
            .get(hit.look as usize)
            .unwrap_or(&self.materials[hit.material].values)
    }

    /// The share of rays that a hit stops, once its opacity is shaded.
    pub(crate) fn opacity(&self, hit: &Hit, looks: &[Surface]) -> f32 {
        let (settings, opacity) = (
            &self.materials[hit.material].settings,
            self.look(hit, looks).opacity,
        );
        match settings.volume {
            Volume::Alone => 0.0,
            _ if self.model(hit.spot.instance).tag.opaque => 1.0,
            _ if settings.cutout > 0.0 => f32::from(opacity >= settings.cutout),
            _ => opacity,
        }
    }

    /// Finds the `wanted` values of each hit that are not its material's plain ones. That may turn its normal.
    pub(crate) fn shade(&self, hits: &mut [Hit], wanted: Parts, looks: &mut Vec<Surface>) {
        looks.clear();
        hits.iter_mut().for_each(|hit| hit.look = u32::MAX);
        for group in grouped(hits, |hit| {
            self.materials[hit.material]
                .shaded
                .intersects(wanted)
                .then_some(hit.material)
        }) {
            let (material, first) = (&self.materials[hits[group[0]].material], looks.len());
            let mut batch = Batch::of_hits(self, group.iter().map(|&index| &hits[index]));
            for (normal, &index) in batch
                .normals
                .iter_mut()
                .zip(&group)
                .filter(|&(_, &index)| self.model(hits[index].spot.instance).rest.is_some())
            {
                // Shaders start from the normal that autobump may have turned.
                let (hit, [to_world, _]) = (
                    &hits[index],
                    self.matrices(hits[index].spot.instance, hits[index].time),
                );
                let turned =
                    Vec3::from(to_world.matrix3.transpose() * hit.normal).normalize_or(*normal);
                *normal = if hit.is_front { turned } else { -turned };
            }
            looks.resize(first + group.len(), material.values);
            // A normal from a slot of its own comes first, so that the other shaders see how it faces.
            let is_alone = material
                .inputs
                .iter()
                .any(|input| matches!(input.setters[..], [(Parts::NORMAL, _)]));
            let early = if is_alone {
                wanted & Parts::NORMAL
            } else {
                Parts::empty()
            };
            for parts in [early, wanted - early]
                .into_iter()
                .filter(|parts| material.shaded.intersects(*parts))
            {
                self.apply(material, &batch, parts, &mut looks[first..], |spoilt| {
                    hits[group[spoilt]].is_spoilt = true
                });
                for ((&index, look), facing) in group.iter().zip(first..).zip(&mut batch.facings) {
                    hits[index].look = look as u32;
                    if parts.contains(Parts::NORMAL) && looks[look].normal != Vec3::ZERO {
                        self.set_local_normal(&mut hits[index], looks[look].normal.into());
                        *facing = hits[index].facing();
                    }
                }
            }
        }
        for hit in hits
            .iter_mut()
            .filter(|_| wanted.contains(Parts::SCATTERING))
        {
            let (model, material) = (self.model(hit.spot.instance), &self.materials[hit.material]);
            let Some(colors) = model.colors.filter(|_| material.settings.vertex_colors) else {
                continue;
            };
            if hit.look == u32::MAX {
                hit.look = looks.len() as u32;
                looks.push(material.values);
            }
            let (look, tint) = (
                &mut looks[hit.look as usize],
                hit.spot.blend(colors.at_triangle(self.locate(&hit.spot).1)),
            );
            look.color = look.color * Color::from(tint.max(Vec3::ZERO).min(Vec3::ONE));
        }
    }

    /// Sets the `wanted` values that a material's shaders give, and tells of each sample that they spoil.
    pub(crate) fn apply(
        &self,
        material: &Material,
        batch: &Batch,
        wanted: Parts,
        looks: &mut [Surface],
        mut spoil: impl FnMut(usize),
    ) {
        for materials::Input { input, setters } in &material.inputs {
            if !setters.iter().any(|(kind, _)| kind.intersects(wanted)) {
                continue;
            }
            let (parts, mut is_sound) = (
                batch.run(self, input.shader(), |samples| input.sample(samples)),
                true,
            );
            for ((_, set), colors) in setters
                .iter()
                .zip(parts.iter().flatten())
                .filter(|((kind, _), _)| kind.intersects(wanted))
            {
                for (index, (look, &color)) in looks.iter_mut().zip(colors).enumerate() {
                    if Vec4::from(color).is_finite() {
                        set(look, color);
                    } else {
                        is_sound = false;
                        spoil(index);
                    }
                }
            }
            if !is_sound {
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
            let meshes = || {
                self.models
                    .iter()
                    .filter(|model| model.materials.contains(&number))
                    .map(|model| model.mesh)
            };
            for shader in material.inputs.iter().map(|input| input.input.shader()) {
                let is_missing = |name: &&String| {
                    !name.is_empty() && meshes().all(|mesh| mesh.attribute(name).is_none())
                };
                if let Some(name) = shader.attributes().iter().find(is_missing) {
                    let known = BTreeSet::from_iter(
                        meshes()
                            .flat_map(|mesh| mesh.attributes())
                            .map(|(name, _)| name),
                    );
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
            (model.rest.is_some() && model.tag.autobump.contains(kind(hit)))
                .then(|| (self.model_number(hit.spot.instance), hit.material))
        };
        grouped(hits, key)
            .iter()
            .for_each(|group| self.autobump(hits, group));
    }

    /// Tells `write` what the materials of the hits write to AOVs, and then what the `global` shaders do.
    pub(crate) fn write_aovs(
        &self,
        hits: &[Hit],
        global: &[&PreparedShader],
        mut write: impl FnMut(&Hit, &str, Color),
    ) {
        let own = |hit: &Hit| {
            let material = &self.materials[hit.material];
            let shaders = material.inputs.iter().map(|input| input.input.shader());
            shaders
                .chain(global.iter().copied())
                .filter(|shader| !shader.aovs().is_empty())
        };
        for group in grouped(hits, |hit| own(hit).next().map(|_| hit.material)) {
            let batch = Batch::of_hits(self, group.iter().map(|&index| &hits[index]));
            for shader in own(&hits[group[0]]) {
                let written = batch.run(self, shader, |samples| shader.sample_aovs(samples));
                for (name, values) in shader.aovs().iter().zip(written.into_iter().flatten()) {
                    group.iter().zip(values).for_each(|(&index, value)| {
                        value
                            .into_iter()
                            .for_each(|value| write(&hits[index], name, value))
                    });
                }
            }
        }
    }
}
