//! The [`Palette`] inserts the file's materials, and keeps what meshes need to know of each.

use std::cell::Cell;

use maquette::{mesh::names, prelude::*};

use super::{
    accessor::File,
    json::Json,
    material::{Draft, MaterialReader},
    reflection::{SpecularMaps, Tinted},
    texture::Textures,
};
use crate::look::{Channel, Inserter, Look, Slot};

pub(super) struct Palette<'a> {
    all: Vec<Paint<'a>>,
}

/// A material in the document.
pub(super) struct Paint<'a> {
    pub id: NodeId,
    json: Json<'a>,
    draft: Draft,
    /// Whether a primitive that has it has vertex colours other than white.
    is_tinted: Cell<bool>,
    /// Whether their alpha is below one anywhere.
    is_faded: Cell<bool>,
}

impl<'a> Palette<'a> {
    pub(super) fn insert(file: &File<'a>, cx: &mut EditContext) -> Result<Self> {
        let materials = file.root.get("materials").items()?;
        let textures = Textures::new(file, cx);
        let drafts = materials
            .iter()
            .map(|json| MaterialReader::read(&textures, json))
            .collect::<Result<Vec<_>>>()?;
        let mut inserter = Inserter::default();
        let mut all = Vec::new();
        for (json, draft) in materials.into_iter().zip(drafts) {
            let id = insert(&draft, &mut inserter, cx).map_err(|cause| cause.context(&json))?;
            all.push(Paint {
                id,
                json,
                draft,
                is_tinted: Cell::new(false),
                is_faded: Cell::new(false),
            });
        }
        Ok(Self { all })
    }

    /// The material of a primitive, if it has one.
    pub(super) fn of(&self, file: &File<'a>, primitive: &Json<'a>) -> Option<&Paint<'a>> {
        let json = primitive.find("material")?;
        let index = json.or_leave_out("materials", file.index(&json, "materials"))?;
        Some(&self.all[index])
    }

    /// Sets up the materials whose meshes turned out to have vertex colours.
    pub(super) fn heed_vertex_colors(&self, cx: &mut EditContext) -> Result<()> {
        for paint in &self.all {
            let values = &paint.draft.look.values;
            if paint.is_faded.get() && paint.draft.has_alpha {
                cx.set(paint.id, "vertex_alpha", true)?;
            }
            if paint.is_tinted.get() && paint.draft.is_unlit {
                tint_emission(paint.id, values.emission, cx)?;
            }
            if paint.is_tinted.get() && values.transmission > 0.0 && !values.thin_walled {
                paint.json.note("vertex colours do not tint solid glass");
            }
        }
        Ok(())
    }
}

impl Paint<'_> {
    /// The set of UVs that its normal map goes by, if it has one.
    pub(super) fn normal_uvs(&self) -> Option<&str> {
        let map = self.draft.look.maps.get(&Slot::Normal)?;
        Some(&map.picture.uv_set)
    }

    /// Takes note of the vertex colours of a primitive that has this material.
    pub(super) fn meet(&self, colors: &[Vec4]) {
        if colors.iter().any(|color| color.truncate() != Vec3::ONE) {
            self.is_tinted.set(true);
        }
        if colors.iter().any(|color| color.w != 1.0) {
            self.is_faded.set(true);
        }
    }

    /// Turns the vertex colours of points or lines into those that they are drawn with, which is without light.
    pub(super) fn flatten(&self, colors: &mut [Vec4]) {
        let Look { values, maps, .. } = &self.draft.look;
        if !maps.is_empty() {
            self.json.note("textures are not shown on points and lines");
        }
        let mut base = values.color.to_vec3();
        let mut glow = values.emission.to_vec3();
        if self.draft.is_unlit {
            std::mem::swap(&mut base, &mut glow);
        }
        for color in colors {
            let alpha = if self.draft.has_alpha { color.w } else { 1.0 };
            *color = (color.truncate() * base + glow).extend(alpha * values.opacity);
        }
    }
}

fn insert(draft: &Draft, inserter: &mut Inserter, cx: &mut EditContext) -> Result<NodeId> {
    let material = inserter.insert(&draft.look, cx)?;
    let SpecularMaps { color, glossiness } = &draft.specular_maps;
    let mut converter = Converter {
        material,
        inserter,
        cx,
    };
    if let Some(specular) = color {
        converter.convert_specular(draft.look.values.color, specular)?;
    }
    if let Some(glossiness) = glossiness {
        let source = converter.tinted("glossiness", glossiness, Slot::Roughness, Channel::Alpha)?;
        converter.fill("roughness", &[("glossiness", source)])?;
    }
    Ok(material)
}

/// Puts Specular-Glossiness shaders into the slots of a material.
struct Converter<'c, 'e> {
    material: NodeId,
    inserter: &'c mut Inserter,
    cx: &'c mut EditContext<'e>,
}

impl Converter<'_, '_> {
    fn convert_specular(&mut self, tint: Color, specular: &Tinted) -> Result<()> {
        let SubShader(diffuse) = self.cx.get(self.material, "color_shader")?;
        let diffuse = match diffuse {
            Some(shader) => shader,
            None => {
                let picture = None;
                let plain = Tinted { tint, picture };
                self.tinted("diffuse", &plain, Slot::Color, Channel::All)?
            }
        };
        // It is read as emission is: as a colour, which is black if the picture is missing.
        let specular = self.tinted("specular", specular, Slot::Emission, Channel::All)?;
        let inputs = [("diffuse", diffuse), ("specular", specular)];
        self.fill("color", &inputs)?;
        self.fill("metallic", &inputs)
    }

    /// Inserts a shader for a channel of a picture, which is read as it would be for `slot`.
    fn tinted(&mut self, name: &str, map: &Tinted, slot: Slot, channel: Channel) -> Result<NodeId> {
        let image = match &map.picture {
            Some(picture) => Some(self.inserter.image(picture, slot, channel, self.cx)?),
            None => None,
        };
        let spec = NodeSpec::new("org.maquette.channel")
            .name(name)
            .set("source", image)
            .set("channel", channel)
            .set("tint", map.tint);
        self.cx.insert(spec, Place::UnderLast(self.material))
    }

    fn fill(&mut self, part: &str, inputs: &[(&str, NodeId)]) -> Result<()> {
        let spec = NodeSpec::new("org.maquette.specular-glossiness")
            .name(format!("nearest {part}"))
            .set("part", part)
            .set_all(inputs.iter().copied());
        let shader = self.cx.insert(spec, Place::UnderLast(self.material))?;
        self.cx
            .set(self.material, &format!("{part}_shader"), shader)
    }
}

/// A layer of the Layers shader.
#[derive(Param)]
struct Layer {
    color: Color,
    shader: SubShader,
    mode: String,
}

/// Multiplies the emission of a material by the vertex colours.
fn tint_emission(material: NodeId, emission: Color, cx: &mut EditContext) -> Result<()> {
    let colors = NodeSpec::new("org.maquette.vertex-map-shader")
        .name("vertex colours")
        .set("map.name", names::COLOR);
    let colors = cx.insert(colors, Place::UnderLast(material))?;
    let below = Layer {
        color: emission,
        shader: cx.get(material, "emission_shader")?,
        mode: "normal".into(),
    };
    let above = Layer {
        color: Color::WHITE,
        shader: SubShader(Some(colors)),
        mode: "multiply".into(),
    };
    let product = NodeSpec::new("org.maquette.layers")
        .name("unlit")
        .set("layers", vec![below, above]);
    let product = cx.insert(product, Place::UnderLast(material))?;
    cx.set(material, "emission_shader", product)
}
