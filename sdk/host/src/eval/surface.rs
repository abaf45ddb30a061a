//! Evaluated materials.

use maquette::{
    Samples, SubShader, basic,
    glam::Vec3,
    graph::{self, Root},
    image::Color,
};

use crate::{
    base::Result,
    graph::{PreparedShader, Shaders},
};

/// An evaluated material.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    material: basic::Material,
    shaders: Shaders,
    /// The parts that the network wires to constants.
    folded: Vec<&'static str>,
}

/// A shader or a network that gives some parts of a [`Surface`].
#[derive(Clone, Copy, Debug)]
pub struct SurfaceInput<'a> {
    shader: &'a PreparedShader,
    /// `None` for the network.
    slot: Option<&'static str>,
    folded: &'a [&'static str],
}

impl Surface {
    pub(super) fn new(mut material: basic::Material, shaders: Shaders) -> Self {
        let program = material
            .network
            .0
            .and_then(|id| shaders.get(id)??.program());
        let mut values = material.surface();
        let mut folded = Vec::new();
        for &part in graph::Surface::PARTS {
            let constant = program.and_then(|program| program.constant(Root::Surface.name(), part));
            // A material has no plain normal to hold one that is not the mesh's own.
            let constant =
                constant.filter(|color| part != "normal" || color.to_vec3() == Vec3::ZERO);
            if let Some((color, set)) = constant.zip(graph::Surface::setter(part)) {
                set(&mut values, color);
                folded.push(part);
            }
        }
        material.set_surface(&values);
        Self {
            material,
            shaders,
            folded,
        }
    }

    /// Its parameters, with the constants that its network wires in their place.
    pub fn material(&self) -> &basic::Material {
        &self.material
    }

    /// Its network. The [parts](PreparedShader::parts) of its `surface` take the place of the other values.
    pub fn network(&self) -> Option<&PreparedShader> {
        self.shader(self.material.network)
    }

    /// The shader in one of its slots; `None` if the slot is empty or the shader in error.
    pub fn shader(&self, slot: SubShader) -> Option<&PreparedShader> {
        self.shaders.get(slot.0?)?
    }

    /// What takes the place of its plain values. No two give the same part.
    pub fn inputs(&self) -> impl Iterator<Item = SurfaceInput<'_>> {
        let folded = &*self.folded;
        let network = self.network().map(|shader| SurfaceInput {
            shader,
            slot: None,
            folded,
        });
        let network = network.filter(|network| network.parts().next().is_some());
        let is_wired = move |part| {
            folded.contains(&part)
                || network.is_some_and(|network| network.parts().any(|own| own == part))
        };
        let slots = self
            .material
            .slots()
            .chain([("occlusion", self.material.occlusion_shader)])
            .filter(move |&(part, _)| !is_wired(part));
        slots
            .filter_map(|(part, slot)| {
                Some(SurfaceInput {
                    shader: self.shader(slot)?,
                    slot: Some(part),
                    folded,
                })
            })
            .chain(network)
    }
}

impl<'a> SurfaceInput<'a> {
    /// The shader or the network.
    pub fn shader(&self) -> &'a PreparedShader {
        self.shader
    }

    /// The fields of a [`graph::Surface`] that it gives, such as `color`, or else `occlusion`.
    pub fn parts(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let wired = if self.slot.is_none() {
            self.shader.parts(Root::Surface.name())
        } else {
            &[]
        };
        let folded = self.folded;
        wired
            .iter()
            .map(String::as_str)
            .filter(move |part| !folded.contains(part))
            .chain(self.slot.map(|slot| slot as &str))
    }

    /// For each of its parts, a colour for each sample. A number is a grey.
    pub fn sample(&self, samples: &Samples) -> Result<Vec<Vec<Color>>> {
        if self.slot.is_none() {
            let root = Root::Surface.name();
            let all = self
                .shader
                .parts(root)
                .iter()
                .zip(self.shader.sample_parts(root, samples)?);
            return Ok(all
                .filter(|(part, _)| !self.folded.contains(&part.as_str()))
                .map(|(_, colors)| colors)
                .collect());
        }
        let mut colors = vec![Color::BLACK; samples.len()];
        self.shader.sample(samples, &mut colors)?;
        Ok(vec![colors])
    }
}
