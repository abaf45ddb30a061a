//! Evaluated materials.

use maquette::{Samples, SubShader, basic, graph::Root, image::Color};

use super::prepared::Shaders;
use crate::{PreparedShader, Result};

/// An evaluated material.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    pub(super) material: basic::Material,
    pub(super) shaders: Shaders,
}

/// A shader or a network that gives some parts of a [`Surface`].
#[derive(Clone, Copy, Debug)]
pub struct SurfaceInput<'a> {
    shader: &'a PreparedShader,
    /// `None` for the network.
    slot: Option<&'static str>,
}

impl Surface {
    /// Its parameters.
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
        let network = self.network().map(|shader| SurfaceInput { shader, slot: None });
        let network = network.filter(|network| network.parts().next().is_some());
        let is_wired = move |part| network.is_some_and(|network| network.parts().any(|own| own == part));
        let slots = self.material.slots().filter(move |&(part, _)| !is_wired(part));
        slots
            .filter_map(|(part, slot)| Some(SurfaceInput { shader: self.shader(slot)?, slot: Some(part) }))
            .chain(network)
    }
}

impl<'a> SurfaceInput<'a> {
    /// The shader or the network.
    pub fn shader(&self) -> &'a PreparedShader {
        self.shader
    }

    /// The fields of a [`graph::Surface`](maquette::graph::Surface) that it gives, such as `color`.
    pub fn parts(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let wired = if self.slot.is_none() { self.shader.parts(Root::Surface.name()) } else { &[] };
        wired.iter().map(String::as_str).chain(self.slot.map(|slot| slot as &str))
    }

    /// For each of its parts, a colour for each sample. A number is a grey.
    pub fn sample(&self, samples: &Samples) -> Result<Vec<Vec<Color>>> {
        if self.slot.is_none() {
            return self.shader.sample_parts(Root::Surface.name(), samples);
        }
        let mut colors = vec![Color::BLACK; samples.len()];
        self.shader.sample(samples, &mut colors).map(|()| vec![colors])
    }
}
