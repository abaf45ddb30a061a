//! Running shader plugins: one call for all hits of a material in a batch.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use maquette::{
    NodeId, Samples, basic,
    glam::{Vec3, Vec3A, Vec4},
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

    pub(crate) fn add(&self, node: NodeId, message: String) {
        self.all().insert(node, message);
    }

    /// The lists of colours that `run` gets from a shader for `hits`; none if it fails. A failed shader
    /// is not called again.
    fn sample<'h>(
        &self,
        shader: &PreparedShader,
        hits: impl Iterator<Item = &'h Hit<'h>> + Clone,
        run: impl FnOnce(&Samples) -> maquette_host::Result<Vec<Vec<Color>>>,
    ) -> Vec<Vec<Color>> {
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
        let result = Samples::new(&positions, &normals, &uvs).and_then(|samples| {
            let mut samples = samples
                .with("footprint", &footprints)?
                .with("facing", &facings)?
                .with("dpdu", &dpdu)?
                .with("dpdv", &dpdv)?;
            for (name, values) in shader.attributes().iter().zip(&attributes) {
                samples = samples.with(name, values)?;
            }
            let colors = run(&samples)?;
            if !colors.iter().flatten().all(|&color| Vec4::from(color).is_finite()) {
                maquette::bail!("a colour is infinite or not a number");
            }
            Ok(colors)
        });
        result.map_err(|cause| self.add(shader.id(), cause.to_string())).unwrap_or_default()
    }
}

fn plain(material: &basic::Material) -> Look {
    let basic::Material { color, roughness, metallic, specular, emission, opacity, .. } = *material;
    let emission = emission.to_vec3().max(Vec3::ZERO).into();
    Look { color: reflectance(color), roughness, metallic, specular, emission, opacity }
}

fn reflectance(color: Color) -> Vec3A {
    Vec3A::from(color.to_vec3()).clamp(Vec3A::ZERO, Vec3A::ONE)
}

/// The material's values at each hit, from the shaders that give a `wanted` part. One may turn the hit's normal.
pub(crate) fn looks(hits: &mut [Hit], failures: &Failures, wanted: fn(&str) -> bool) -> Vec<Look> {
    let default = plain(&basic::Material::default());
    let look = |hit: &Hit| hit.surface.map_or(default, |surface| plain(surface.material()));
    let mut looks: Vec<Look> = hits.iter().map(look).collect();

    let surfaces = Vec::from_iter(hits.iter().map(|hit| hit.surface.map(std::ptr::from_ref)));
    let surface = |&index: &usize| surfaces[index];
    let mut order: Vec<usize> = (0..hits.len()).collect();
    order.sort_by_key(surface);
    for group in order.chunk_by(|a, b| surface(a) == surface(b)) {
        let Some(surface) = hits[group[0]].surface else { continue };
        for input in surface.inputs().filter(|input| input.parts().any(wanted)) {
            let of_group = group.iter().map(|&index| &hits[index]);
            let colors = failures.sample(input.shader(), of_group, |samples| input.sample(samples));
            for (part, colors) in input.parts().zip(colors).filter(|(part, _)| wanted(part)) {
                for (&index, color) in group.iter().zip(colors) {
                    set(part, color, &mut looks[index], &mut hits[index]);
                }
            }
        }
    }
    for (look, hit) in looks.iter_mut().zip(hits) {
        if hit.surface.is_none_or(|surface| surface.material().vertex_colors) {
            look.color *= hit.vertex_color().clamp(Vec3A::ZERO, Vec3A::ONE);
        }
    }
    looks
}

/// Sets the part of a surface that has the name `part`.
fn set(part: &str, color: Color, look: &mut Look, hit: &mut Hit) {
    let share = color.luminance().clamp(0.0, 1.0);
    match part {
        "color" => look.color = reflectance(color),
        "roughness" => look.roughness = share,
        "metallic" => look.metallic = share,
        "specular" => look.specular = share,
        "emission" => look.emission = color.to_vec3().max(Vec3::ZERO).into(),
        "opacity" => look.opacity = share,
        "normal" => hit.set_local_normal(color.to_vec3()),
        _ => {}
    }
}
