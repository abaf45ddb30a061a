//! A mesh or some splines, as the arrays that the GPU draws.

use maquette::glam::Vec2;
use maquette_host::{MeshBuffers, Preview, prelude::*};

/// The pixels on a side of the picture that stands for a shader.
pub(super) const TEXTURE_SIDE: usize = Preview::TEXTURE_SIDE;

#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub color: Vec3,
    pub uv: Vec2,
}

#[derive(Default)]
pub(super) struct Shape {
    pub vertices: Vec<Vertex>,
    /// Those of each submesh in turn.
    pub triangles: Vec<[u32; 3]>,
    pub edges: Vec<[u32; 2]>,
    pub submeshes: Vec<Submesh>,
}

/// The triangles of one material.
pub(super) struct Submesh {
    pub triangles: usize,
    /// Roughness, metallic and specular.
    pub finish: Vec3,
    /// sRGB, from the bottom row up. It multiplies the vertices' colours.
    pub texture: Option<Vec<[u8; 4]>>,
}

impl Shape {
    /// The vertices in white, with no submeshes yet.
    fn plain(buffers: &MeshBuffers) -> Self {
        let vertex = |index: usize| Vertex {
            position: buffers.positions()[index].into(),
            normal: buffers.normals()[index].into(),
            color: Vec3::ONE,
            uv: buffers.uvs()[index].into(),
        };
        Self {
            vertices: (0..buffers.positions().len()).map(vertex).collect(),
            triangles: buffers.triangles().into(),
            edges: buffers.lines().into(),
            submeshes: Vec::new(),
        }
    }

    /// `previews` has the material of each range of the buffers.
    pub(super) fn with_materials<'a>(
        buffers: &MeshBuffers,
        previews: impl Iterator<Item = &'a Preview>,
    ) -> Self {
        let mut shape = Self::plain(buffers);
        for (range, preview) in buffers.ranges().iter().zip(previews) {
            let glow = preview.emission().to_vec3().min(Vec3::ONE);
            let colors = preview.vertex_colors(buffers, range);
            for (index, vertex) in shape.vertices[range.vertices.clone()]
                .iter_mut()
                .enumerate()
            {
                let own = colors
                    .as_ref()
                    .map_or(Vec3::ONE, |colors| colors[index].into());
                vertex.color = preview.color().to_vec3() * own + glow;
            }
            let material = preview.material();
            shape.submeshes.push(Submesh {
                triangles: range.triangles.len(),
                finish: Vec3::new(material.roughness, material.metallic, material.specular),
                texture: preview.texture().map(Vec::from),
            });
        }
        shape
    }

    /// The weights of the vertex map `map` are shown in place of the materials.
    pub(super) fn with_weights(buffers: &MeshBuffers, map: &str) -> Self {
        const UNMAPPED: Vec3 = Vec3::splat(0.45);
        let mut shape = Self::plain(buffers);
        if buffers.triangles().is_empty() {
            return shape;
        }
        let weights = buffers.attribute(map);
        for (index, vertex) in shape.vertices.iter_mut().enumerate() {
            vertex.color = weights
                .as_ref()
                .map_or(UNMAPPED, |weights| ramp(weights[index][0]));
        }
        shape.submeshes.push(Submesh {
            triangles: buffers.triangles().len(),
            finish: Vec3::new(0.6, 0.0, 0.3),
            texture: None,
        });
        shape
    }
}

/// From blue at zero, through green and yellow, to red at one.
fn ramp(weight: f32) -> Vec3 {
    let stops = [
        [0.02, 0.04, 0.35],
        [0.0, 0.35, 0.5],
        [0.08, 0.6, 0.08],
        [0.9, 0.7, 0.02],
        [0.9, 0.04, 0.02],
    ]
    .map(Vec3::from);
    let at = crate::draw_list::clamp_or_low(weight, 0.0, 0.9999) * 4.0;
    stops[at as usize].lerp(stops[at as usize + 1], at.fract())
}
