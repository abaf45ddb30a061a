//! [`Preview`]: a material in terms that a simple viewport can draw.

use maquette::{
    Link, Samples, basic,
    glam::{Vec2, Vec3, Vec4},
    image::Color,
    mesh::names,
};

use super::{MaterialRange, MeshBuffers};
use crate::eval::{Snapshot, Surface, SurfaceInput};

/// What stands for a material in a viewport: plain values, perhaps a texture, and colours for vertices.
///
/// A colour shader that depends on the UVs alone is baked into the texture, and any other is sampled at
/// the vertices. The base colour at a point is the product of the plain colour, the texture and the vertices' colours.
#[derive(Clone, Debug)]
pub struct Preview {
    surface: Option<Surface>,
    material: basic::Material,
    /// The part of the surface that is shown as its base colour.
    shown: &'static str,
    texture: Option<Vec<[u8; 4]>>,
}

/// Places on a surface, to sample a shader at.
#[derive(Default)]
struct Places {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    uvs: Vec<Vec2>,
}

fn input<'a>(surface: Option<&'a Surface>, part: &str) -> Option<SurfaceInput<'a>> {
    surface?
        .inputs()
        .find(|input| input.parts().any(|own| own == part))
}

impl Preview {
    /// The pixels on a side of the texture.
    pub const TEXTURE_SIDE: usize = 256;

    /// That of a material; that of the default one if the link is empty or the material in error.
    pub fn new(scene: &Snapshot, material: Link) -> Self {
        let surface = scene.surface(material);
        let material = surface.map(Surface::material).cloned().unwrap_or_default();
        // A black surface shows only what it emits, as an unlit material does.
        let is_black = material.color.to_vec3() == Vec3::ZERO && input(surface, "color").is_none();
        let shown = if is_black && input(surface, "emission").is_some() {
            "emission"
        } else {
            "color"
        };
        let mut preview = Self {
            surface: surface.cloned(),
            material,
            shown,
            texture: None,
        };
        preview.texture = preview.bake_texture();
        preview
    }

    /// The material's plain values, such as its roughness.
    pub fn material(&self) -> &basic::Material {
        &self.material
    }

    /// The light that the surface gives, apart from any that is shown as its base colour.
    pub fn emission(&self) -> Color {
        if self.shown == "emission" {
            Color::BLACK
        } else {
            self.material.emission
        }
    }

    /// The pixels of the texture in sRGB, from the bottom row up. It covers the unit square of UVs, and repeats.
    pub fn texture(&self) -> Option<&[[u8; 4]]> {
        self.texture.as_deref()
    }

    /// The plain base colour. It is white if a shader gives the colour.
    pub fn color(&self) -> Color {
        if self.shader().is_some() {
            Color::WHITE
        } else {
            self.material.color
        }
    }

    /// Whether it gives every mesh the same [`vertex_colors`](Self::vertex_colors) as `other` does.
    pub fn colors_vertices_like(&self, other: &Self) -> bool {
        !self.samples_vertices()
            && !other.samples_vertices()
            && self.is_painted() == other.is_painted()
    }

    fn samples_vertices(&self) -> bool {
        self.texture.is_none() && self.shader().is_some()
    }

    fn is_painted(&self) -> bool {
        self.material.vertex_colors && self.shown == "color"
    }

    /// The linear colour of each vertex of a range, from the shader and from the mesh's own colours;
    /// `None` if all are white.
    pub fn vertex_colors(
        &self,
        mesh: &MeshBuffers,
        range: &MaterialRange,
    ) -> Option<Vec<[f32; 3]>> {
        let sampled = self
            .samples_vertices()
            .then(|| self.sample_vertices(mesh, range))
            .flatten();
        let painted = self
            .is_painted()
            .then(|| mesh.attribute(names::COLOR))
            .flatten();
        if sampled.is_none() && painted.is_none() {
            return None;
        }
        let color = |(index, vertex): (usize, usize)| {
            let of_shader = sampled
                .as_ref()
                .map_or(Vec3::ONE, |colors| colors[index].to_vec3());
            let of_mesh = painted
                .as_ref()
                .map_or(Vec3::ONE, |colors| Vec4::from(colors[vertex]).truncate());
            (of_shader * of_mesh).into()
        };
        Some(range.vertices.clone().enumerate().map(color).collect())
    }

    fn shader(&self) -> Option<SurfaceInput<'_>> {
        input(self.surface.as_ref(), self.shown)
    }

    fn sample_vertices(&self, mesh: &MeshBuffers, range: &MaterialRange) -> Option<Vec<Color>> {
        let shader = self.shader()?;
        let vertices = || range.vertices.clone();
        let places = Places {
            positions: vertices()
                .map(|vertex| mesh.positions()[vertex].into())
                .collect(),
            normals: vertices()
                .map(|vertex| mesh.normals()[vertex].into())
                .collect(),
            uvs: vertices().map(|vertex| mesh.uvs()[vertex].into()).collect(),
        };
        self.sample(shader, &places, |name| match mesh.attribute(name) {
            Some(all) => vertices().map(|vertex| all[vertex].into()).collect(),
            None => vec![Vec4::ZERO; range.vertices.len()],
        })
    }

    /// The shown colours, or `None` if the shader fails. `attribute` gives the values of one that it reads.
    fn sample(
        &self,
        input: SurfaceInput,
        places: &Places,
        attribute: impl Fn(&str) -> Vec<Vec4>,
    ) -> Option<Vec<Color>> {
        let names = input.shader().attributes();
        let attributes: Vec<Vec<Vec4>> = names.iter().map(|name| attribute(name)).collect();
        let mut samples = Samples::new(&places.positions, &places.normals, &places.uvs).ok()?;
        for (name, values) in names.iter().zip(&attributes) {
            samples = samples.with(name, values).ok()?;
        }
        let mut parts = input.parts().zip(input.sample(&samples).ok()?);
        parts
            .find(|(part, _)| *part == self.shown)
            .map(|(_, colors)| colors)
    }

    /// `None` if there is no shader, or if it fails or depends on more than the UVs.
    fn bake_texture(&self) -> Option<Vec<[u8; 4]>> {
        const TRIAL_SIDE: usize = 7;
        let shader = self.shader()?;
        let sample = |side: usize, position: Vec3| {
            let mut places = Places::default();
            for index in 0..side * side {
                let pixel = Vec2::new((index % side) as f32, (index / side) as f32);
                places
                    .positions
                    .push(position * (1.0 + index as f32 * 0.01));
                places.normals.push(position.normalize());
                places.uvs.push((pixel + 0.5) / side as f32);
            }
            self.sample(shader, &places, |_| vec![position.extend(1.0); side * side])
        };
        // A shader that gives the same small picture at two unrelated places is taken to ignore the place.
        if sample(TRIAL_SIDE, Vec3::new(0.13, 0.27, 0.41))?
            != sample(TRIAL_SIDE, Vec3::new(-0.31, 0.05, 0.17))?
        {
            return None;
        }
        let pixels = sample(Self::TEXTURE_SIDE, Vec3::Z)?.into_iter();
        Some(
            pixels
                .map(|color| Color::from(color.to_vec3()).to_srgb8())
                .collect(),
        )
    }
}
