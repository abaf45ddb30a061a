//! Running shader plugins: one call for all hits of a material in a batch.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use maquette::{
    NodeId, Samples, basic,
    glam::{Vec3A, Vec4},
    image::Color,
};
use maquette_host::{Diagnostic, PreparedShader, Severity, Snapshot};

use crate::{bsdf::Look, geometry::Hit};

/// An error for each shader that failed.
#[derive(Default)]
pub(crate) struct Failures(Mutex<BTreeMap<NodeId, String>>);

impl Failures {
    fn all(&self) -> MutexGuard<'_, BTreeMap<NodeId, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn into_diagnostics(self, scene: &Snapshot) -> Vec<Diagnostic> {
        let describe = |(&id, message): (&NodeId, &String)| {
            let mut diagnostic = Diagnostic::new(Severity::Error, message);
            diagnostic.node = scene.name(id).map(|name| (id, name.into()));
            diagnostic
        };
        self.all().iter().map(describe).collect()
    }

    /// The shader's colours for `hits`; none if it fails. A failed shader is not called again.
    fn sample<'h>(
        &self,
        shader: &PreparedShader,
        hits: impl Iterator<Item = &'h Hit<'h>> + Clone,
    ) -> Vec<Color> {
        if self.all().contains_key(&shader.id()) {
            return Vec::new();
        }
        let (positions, normals, uvs, footprints): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = hits
            .clone()
            .map(|hit| (hit.local_position, hit.local_normal, hit.uv, hit.footprint))
            .collect();
        let facings = Vec::from_iter(
            hits.clone().map(|hit| hit.normal.dot(hit.toward_viewer).clamp(0.0, 1.0)),
        );
        let (dpdu, dpdv): (Vec<_>, Vec<_>) = hits.clone().map(Hit::tangents).collect();
        let attribute = |name: &String| Vec::from_iter(hits.clone().map(|hit| hit.attribute(name)));
        let attributes = Vec::from_iter(shader.attributes().iter().map(attribute));
        let mut colors = vec![Color::BLACK; uvs.len()];
        let result = Samples::new(&positions, &normals, &uvs).and_then(|samples| {
            let mut samples = samples
                .with("footprint", &footprints)?
                .with("facing", &facings)?
                .with("dpdu", &dpdu)?
                .with("dpdv", &dpdv)?;
            for (name, values) in shader.attributes().iter().zip(&attributes) {
                samples = samples.with(name, values)?;
            }
            shader.sample(&samples, &mut colors)?;
            if !colors.iter().all(|&color| Vec4::from(color).is_finite()) {
                maquette::bail!("a colour is infinite or not a number");
            }
            Ok(())
        });
        if let Err(cause) = result {
            self.all().insert(shader.id(), cause.to_string());
            colors.clear();
        }
        colors
    }
}

fn plain(material: &basic::Material) -> Look {
    let basic::Material { color, roughness, metallic, specular, .. } = *material;
    Look { color: reflectance(color), roughness, metallic, specular }
}

fn reflectance(color: Color) -> Vec3A {
    Vec3A::from(color.to_vec3()).clamp(Vec3A::ZERO, Vec3A::ONE)
}

/// The material's values at each hit. A shader may turn the hit's normal.
pub(crate) fn looks(hits: &mut [Hit], failures: &Failures) -> Vec<Look> {
    let default = plain(&basic::Material::default());
    let look = |hit: &Hit| hit.surface.map_or(default, |surface| plain(surface.material()));
    let mut looks: Vec<Look> = hits.iter().map(look).collect();

    let surfaces = Vec::from_iter(hits.iter().map(|hit| hit.surface.map(std::ptr::from_ref)));
    let surface = |&index: &usize| surfaces[index];
    let mut order: Vec<usize> = (0..hits.len()).collect();
    order.sort_by_key(surface);
    for group in order.chunk_by(|a, b| surface(a) == surface(b)) {
        let Some(surface) = hits[group[0]].surface else { continue };
        let mut apply = |slot, set: fn(&mut Look, &mut Hit, Color)| {
            if let Some(shader) = surface.shader(slot) {
                let colors = failures.sample(shader, group.iter().map(|&index| &hits[index]));
                group
                    .iter()
                    .zip(colors)
                    .for_each(|(&index, color)| set(&mut looks[index], &mut hits[index], color));
            }
        };
        let material = surface.material();
        apply(material.normal_shader, |_, hit, color| hit.set_local_normal(color.to_vec3()));
        apply(material.color_shader, |look, _, color| look.color = reflectance(color));
        apply(material.roughness_shader, |look, _, color| {
            look.roughness = color.luminance().clamp(0.0, 1.0)
        });
    }
    looks
}
