//! A mesh or some splines, as the arrays that the GPU draws.

use maquette::{
    Part, Samples, Spline,
    glam::{Vec2, Vec4},
    mesh::{Triangle, names},
};
use maquette_host::{Surface, SurfaceInput, prelude::*};

/// The pixels on a side of the picture that stands for a shader.
pub(super) const TEXTURE_SIDE: usize = 256;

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

/// A corner of a face, which is also a vertex of the shape.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Corner {
    index: usize,
    face: usize,
}

/// The corners of some triangles, in order and each once.
fn corners_of(triangles: &[Triangle]) -> Vec<Corner> {
    let mut corners = Vec::with_capacity(3 * triangles.len());
    for triangle in triangles {
        let face = triangle.face as usize;
        corners.extend(triangle.corners.map(|index| Corner {
            index: index as usize,
            face,
        }));
    }
    corners.sort_unstable();
    corners.dedup();
    corners
}

impl Shape {
    pub(super) fn of_splines(splines: &[Spline]) -> Self {
        let ends = splines.iter().flat_map(Spline::lines).flatten();
        let vertices: Vec<_> = ends
            .map(|position| Vertex {
                position,
                color: Vec3::ONE,
                ..Vertex::default()
            })
            .collect();
        Self {
            edges: (0..vertices.len() as u32 / 2)
                .map(|line| [2 * line, 2 * line + 1])
                .collect(),
            vertices,
            ..Self::default()
        }
    }

    /// A vertex for each corner, since normals and UVs are face-varying, and the edges of each face.
    fn of_faces(mesh: &PolyMesh, map: Option<&str>) -> Self {
        let mut shape = Self::default();
        let normals = mesh.normals();
        let uvs = mesh.uvs();
        let weights = map.and_then(|name| mesh.values(name));
        for (face, points) in mesh.faces().enumerate() {
            let corners = mesh.face_corners(face);
            let flat = if normals.is_some() {
                Vec3::ZERO
            } else {
                mesh.face_normal(face)
            };
            let vertices = points
                .iter()
                .zip(corners.clone())
                .map(|(&point, corner)| Vertex {
                    position: mesh.points()[point as usize],
                    normal: normals.map_or(flat, |normals| normals.at(face, corner)),
                    color: weights.map_or(Vec3::splat(0.45), |weights| {
                        ramp(weights.at(face, corner).x)
                    }),
                    uv: uvs.map_or(Vec2::ZERO, |uvs| uvs.at(face, corner)),
                });
            shape.vertices.extend(vertices);
            shape.edges.extend(
                corners
                    .clone()
                    .zip(corners.cycle().skip(1))
                    .map(|(from, to)| [from as u32, to as u32]),
            );
        }
        shape
    }

    /// The shape of a part. If `map` names a vertex map, its weights are shown in place of the materials.
    pub(super) fn of_part(part: &Part, scene: &Snapshot, map: Option<&str>) -> Self {
        let displaced = scene
            .displaced(part)
            .ok()
            .flatten()
            .filter(|_| map.is_none());
        let mesh = displaced.as_ref().unwrap_or(&part.mesh);
        let mut shape = Self::of_faces(mesh, map);
        let material = |triangle: &Triangle| {
            let Link(material) = part.material_of(triangle.face as usize);
            if map.is_some() { None } else { material }
        };
        let mut triangles = mesh.visible_triangles();
        if part.materials.len() > 1 {
            triangles.sort_by_cached_key(material);
        }
        let has_one_material =
            part.materials.len() < 2 && mesh.attribute(names::MATERIAL).is_none();
        for group in triangles.chunk_by(|a, b| has_one_material || material(a) == material(b)) {
            let mut submesh = Submesh {
                triangles: group.len(),
                finish: Vec3::new(0.6, 0.0, 0.3),
                texture: None,
            };
            if map.is_none() {
                shape.paint(
                    mesh,
                    group,
                    scene.surface(Link(material(&group[0]))),
                    &mut submesh,
                );
            }
            shape.submeshes.push(submesh);
        }
        shape.triangles = triangles.iter().map(|triangle| triangle.corners).collect();
        shape
    }

    /// Gives `triangles` the colour of their material. A shader that depends on the UVs alone is baked
    /// into a texture, and any other is sampled at the vertices.
    fn paint(
        &mut self,
        mesh: &PolyMesh,
        triangles: &[Triangle],
        surface: Option<&Surface>,
        submesh: &mut Submesh,
    ) {
        let material = surface.map_or_else(basic::Material::default, |surface| {
            surface.material().clone()
        });
        let corners = corners_of(triangles);
        let input_of = |part| surface?.inputs().find(|&input| gives(input, part));
        // A black surface shows only what it emits, as an unlit material does.
        let is_black = material.color.to_vec3() == Vec3::ZERO && input_of("color").is_none();
        let input = input_of(if is_black { "emission" } else { "color" });
        let glow = if is_black && input.is_some() {
            Vec3::ZERO
        } else {
            material.emission.to_vec3().min(Vec3::ONE)
        };
        submesh.finish = Vec3::new(material.roughness, material.metallic, material.specular);
        submesh.texture = input
            .filter(|_| mesh.uvs().is_some())
            .and_then(bake_texture);
        let sampled = input
            .filter(|_| submesh.texture.is_none())
            .and_then(|input| self.sample_corners(input, mesh, &corners));
        let plain = if submesh.texture.is_some() {
            Color::WHITE
        } else {
            material.color
        };
        let own = mesh
            .sampler::<Vec3>(names::COLOR)
            .filter(|_| material.vertex_colors && !is_black);
        for (index, corner) in corners.iter().enumerate() {
            let color = sampled
                .as_ref()
                .map_or(plain, |colors| colors[index])
                .to_vec3()
                * own.map_or(Vec3::ONE, |own| own.at(corner.face, corner.index));
            self.vertices[corner.index].color = color + glow;
        }
    }

    fn sample_corners(
        &self,
        input: SurfaceInput,
        mesh: &PolyMesh,
        corners: &[Corner],
    ) -> Option<Vec<Color>> {
        let attribute = |name: &str| {
            let values = mesh.values(name);
            corners
                .iter()
                .map(|corner| {
                    values.map_or(Vec4::ZERO, |values| values.at(corner.face, corner.index))
                })
                .collect()
        };
        let vertices = corners.iter().map(|corner| self.vertices[corner.index]);
        colors(input, vertices, attribute)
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

fn gives(input: SurfaceInput, part: &str) -> bool {
    input.parts().any(|own| own == part)
}

/// The colour of a shader at each vertex, or else its emission; `None` if it fails. `attribute` gives those
/// that it reads.
fn colors(
    input: SurfaceInput,
    vertices: impl ExactSizeIterator<Item = Vertex>,
    attribute: impl Fn(&str) -> Vec<Vec4>,
) -> Option<Vec<Color>> {
    let mut positions = Vec::with_capacity(vertices.len());
    let mut normals = Vec::with_capacity(vertices.len());
    let mut uvs = Vec::with_capacity(vertices.len());
    for vertex in vertices {
        positions.push(vertex.position);
        normals.push(vertex.normal);
        uvs.push(vertex.uv);
    }
    let attributes: Vec<_> = input
        .shader()
        .attributes()
        .iter()
        .map(|name| (name, attribute(name)))
        .collect();
    let mut samples = Samples::new(&positions, &normals, &uvs).ok()?;
    for (name, values) in &attributes {
        samples = samples.with(name, values).ok()?;
    }
    let shown = if gives(input, "color") {
        "color"
    } else {
        "emission"
    };
    input
        .parts()
        .zip(input.sample(&samples).ok()?)
        .find(|(part, _)| *part == shown)
        .map(|(_, colors)| colors)
}

/// Bakes a shader over the unit square of UVs. `None` if it fails or depends on more than the UVs.
fn bake_texture(input: SurfaceInput) -> Option<Vec<[u8; 4]>> {
    let sample = |side: usize, position: Vec3| {
        let vertex = |index: usize| Vertex {
            position: position * (1.0 + index as f32 * 0.01),
            normal: position.normalize(),
            uv: (Vec2::new((index % side) as f32, (index / side) as f32) + 0.5) / side as f32,
            ..Vertex::default()
        };
        colors(input, (0..side * side).map(vertex), |_| {
            vec![position.extend(1.0); side * side]
        })
    };
    // A shader that gives the same small picture at two unrelated places is taken to ignore the place.
    let goes_by_uvs =
        sample(7, Vec3::new(0.13, 0.27, 0.41))? == sample(7, Vec3::new(-0.31, 0.05, 0.17))?;
    if !goes_by_uvs {
        return None;
    }
    let pixels = sample(TEXTURE_SIDE, Vec3::Z)?.into_iter();
    Some(
        pixels
            .map(|color| Color::from(color.to_vec3()).to_srgb8())
            .collect(),
    )
}
