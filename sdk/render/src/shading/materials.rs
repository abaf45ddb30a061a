//! [`Materials`]: the materials of a render by number, each with what is known of it without
//! shading.

use maquette::{
    Link,
    basic::{self, Volume},
    glam::Vec3,
    graph::Surface,
    image::Color,
};
use maquette_host::{PreparedShader, Snapshot, SurfaceInput};
use rustc_hash::FxHashMap;

use crate::{bsdf::CLEAR_ROUGHNESS, scene::Rule};

bitflags::bitflags! {
    /// The values of a surface that are needed at different times.
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Parts: u8 {
        const SCATTERING = 1;
        const EMISSION = 2;
        const OPACITY = 4;
        const VOLUME = 8;
        const NORMAL = 16;
        /// What scatters light on a window, which shadow rays need to know too.
        const WINDOW = 32;
    }
}

pub(crate) struct Materials<'a> {
    scene: &'a Snapshot,
    all: Vec<Material<'a>>,
    numbers: FxHashMap<Link, u32>,
    trace_sets: FxHashMap<String, u32>,
}

pub(crate) struct Material<'a> {
    pub settings: basic::Material,
    /// Its plain values, before any shader changes them.
    pub values: Surface,
    /// The parts that its shaders set.
    pub shaded: Parts,
    /// For the rays that it scatters.
    pub rule: Rule,
    /// Whether it may let a ray go straight on.
    pub has_openings: bool,
    /// Whether it may be thin glass that is clear enough for shadow rays to pass.
    pub is_window: bool,
    pub(super) network: Option<&'a PreparedShader>,
    pub(super) inputs: Vec<Input<'a>>,
}

/// A shader of a material, and where its results go.
pub(super) struct Input<'a> {
    pub input: SurfaceInput<'a>,
    /// One for each of its results.
    pub setters: Vec<Setter>,
}

/// Puts one result of a shader into a surface.
pub(super) struct Setter {
    /// Empty if a surface has no such value.
    pub part: Parts,
    pub set: fn(&mut Surface, Color),
}

impl Setter {
    fn new(name: &str) -> Self {
        let Some(set) = Surface::setter(name) else {
            return Self {
                part: Parts::empty(),
                set: |_, _| (),
            };
        };
        let part = match name {
            "emission" => Parts::EMISSION,
            "opacity" => Parts::OPACITY,
            "normal" => Parts::NORMAL,
            _ if name.starts_with("volume_") => Parts::VOLUME,
            _ => Parts::SCATTERING,
        };
        Self { part, set }
    }
}

impl<'a> Materials<'a> {
    /// The number of the material of a face that has none.
    pub(crate) const DEFAULT: u32 = 0;

    pub(crate) fn new(scene: &'a Snapshot) -> Self {
        let default = Material::new(basic::Material::default(), None, Rule::All);
        Self {
            scene,
            all: vec![default],
            numbers: FxHashMap::default(),
            trace_sets: FxHashMap::default(),
        }
    }

    /// The number of a material, which is added when it is first asked for.
    pub(crate) fn number(&mut self, link: Link) -> u32 {
        let Some(surface) = self.scene.surface(link) else {
            return Self::DEFAULT;
        };
        if !self.numbers.contains_key(&link) {
            let settings = surface.material().clone();
            let rule = match &*settings.trace_set {
                "" => Rule::All,
                name if settings.trace_set_exclusive => Rule::NotInSet(self.trace_set(name)),
                name => Rule::InSet(self.trace_set(name)),
            };
            self.numbers.insert(link, self.all.len() as u32);
            self.all.push(Material::new(settings, Some(surface), rule));
        }
        self.numbers[&link]
    }

    /// The number of the trace set with this name.
    pub(crate) fn trace_set(&mut self, name: &str) -> u32 {
        let next = self.trace_sets.len() as u32;
        *self.trace_sets.entry(name.into()).or_insert(next)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Material<'a>> {
        self.all.iter()
    }
}

impl<'a> std::ops::Index<u32> for Materials<'a> {
    type Output = Material<'a>;

    #[inline]
    fn index(&self, number: u32) -> &Material<'a> {
        &self.all[number as usize]
    }
}

fn is_shaded(inputs: &[Input], part: &str) -> bool {
    inputs
        .iter()
        .any(|input| input.input.parts().any(|own| own == part))
}

impl<'a> Material<'a> {
    fn new(
        settings: basic::Material,
        surface: Option<&'a maquette_host::Surface>,
        rule: Rule,
    ) -> Self {
        let mut inputs = Vec::new();
        if let Some(surface) = surface {
            for input in surface.inputs() {
                let setters = input.parts().map(Setter::new).collect();
                inputs.push(Input { input, setters });
            }
        }
        let is_window = settings.thin_walled
            && (settings.transmission > 0.0 || is_shaded(&inputs, "transmission"))
            && (settings.roughness <= CLEAR_ROUGHNESS || is_shaded(&inputs, "roughness"));
        for setter in inputs.iter_mut().flat_map(|input| &mut input.setters) {
            if is_window && setter.part == Parts::SCATTERING {
                setter.part |= Parts::WINDOW;
            }
        }
        let setters = inputs.iter().flat_map(|input| &input.setters);
        let shaded: Parts = setters.map(|setter| setter.part).collect();
        Self {
            values: settings.surface(),
            has_openings: settings.opacity < 1.0
                || shaded.contains(Parts::OPACITY)
                || settings.vertex_alpha
                || settings.volume == Volume::Alone
                || is_window,
            is_window,
            network: surface.and_then(|surface| surface.network()),
            settings,
            shaded,
            rule,
            inputs,
        }
    }

    pub(super) fn shaders(&self) -> impl Iterator<Item = &PreparedShader> {
        self.inputs.iter().map(|input| input.input.shader())
    }

    /// Whether one of its shaders gives a normal and nothing else.
    pub(super) fn has_normal_shader(&self) -> bool {
        self.inputs
            .iter()
            .any(|input| matches!(&input.setters[..], [only] if only.part == Parts::NORMAL))
    }

    pub(crate) fn has_volume(&self) -> bool {
        self.settings.volume != Volume::None
    }

    /// Whether a value is shaded, or else not zero.
    fn may_have(&self, part: &str, plain: f32) -> bool {
        plain > 0.0 || is_shaded(&self.inputs, part)
    }

    pub(crate) fn may_refract(&self) -> bool {
        !self.settings.thin_walled && self.may_have("transmission", self.values.transmission)
    }

    pub(crate) fn may_emit_inside(&self) -> bool {
        self.has_volume()
            && self.may_have("volume_emission", self.values.volume_emission.luminance())
    }

    pub(crate) fn may_emit(&self) -> bool {
        self.settings.volume != Volume::Alone
            && (self.shaded.contains(Parts::EMISSION)
                || self.values.emission.to_vec3() != Vec3::ZERO)
    }
}
