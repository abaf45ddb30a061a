//! A mesh or some splines, as the arrays that the GPU draws.

use maquette::{
    Part, Samples, Spline,
    glam::{Vec2, Vec4},
    mesh::{Triangle, names},
};
use maquette_host::{Surface, SurfaceInput, prelude::*};

/// The pixels on a side of the picture that stands for a shader.
pub(super) const TILE: usize = 256;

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
    /// Those of each coat in turn.
    pub triangles: Vec<[u32; 3]>,
    pub edges: Vec<[u32; 2]>,
    pub coats: Vec<Coat>,
}

/// The triangles of one material.
pub(super) struct Coat {
    pub triangles: usize,
    /// Roughness, metallic and specular.
    pub finish: Vec3,
    /// sRGB, from the bottom row up. It multiplies the vertices' colours.
    pub tile: Option<Vec<[u8; 4]>>,
}

impl Shape {
    pub(super) fn of_splines(splines: &[Spline]) -> Self {
        let ends = splines.iter().flat_map(Spline::lines).flatten();
        let vertices = Vec::from_iter(ends.map(|position| Vertex {
            position,
            color: Vec3::ONE,
            ..Vertex::default()
        }));
        Self {
            edges: (0..vertices.len() as u32 / 2)
                .map(|line| [2 * line, 2 * line + 1])
                .collect(),
            vertices,
            ..Self::default()
        }
    }

    /// With the name of a vertex map, that is shown in place of the materials.
    pub(super) fn of_part(part: &Part, scene: &Snapshot, map: Option<&str>) -> Self {
        let displaced = scene
            .displaced(part)
            .ok()
            .flatten()
            .filter(|_| map.is_none());
        let (mesh, mut shape) = (displaced.as_ref().unwrap_or(&part.mesh), Self::default());
        let (normals, uvs, weights) = (
            mesh.normals(),
            mesh.uvs(),
            map.and_then(|name| mesh.values(name)),
        );
        for (face, points) in mesh.faces().enumerate() {
            let (corners, flat) = (
                mesh.face_corners(face),
                if normals.is_some() {
                    Vec3::ZERO
                } else {
                    mesh.face_normal(face)
                },
            );
            shape
                .vertices
                .extend(
                    points
                        .iter()
                        .zip(corners.clone())
                        .map(|(&point, corner)| Vertex {
                            position: mesh.points()[point as usize],
                            normal: normals.map_or(flat, |normals| normals.at(face, corner)),
                            color: weights.map_or(Vec3::splat(0.45), |weights| {
                                ramp(weights.at(face, corner).x)
                            }),
                            uv: uvs.map_or(Vec2::ZERO, |uvs| uvs.at(face, corner)),
                        }),
                );
            shape.edges.extend(
                corners
                    .clone()
                    .zip(corners.cycle().skip(1))
                    .map(|(from, to)| [from as u32, to as u32]),
            );
        }
        let material = |triangle: &Triangle| {
            part.material_of(triangle.face as usize)
                .0
                .filter(|_| map.is_none())
        };
        let mut triangles = mesh.visible_triangles();
        if part.materials.len() > 1 {
            triangles.sort_by_cached_key(material);
        }
        for group in triangles.chunk_by(|a, b| {
            part.materials.len() < 2 && mesh.attribute(names::MATERIAL).is_none()
                || material(a) == material(b)
        }) {
            let mut coat = Coat {
                triangles: group.len(),
                finish: Vec3::new(0.6, 0.0, 0.3),
                tile: None,
            };
            if map.is_none() {
                shape.paint(
                    mesh,
                    group,
                    scene.surface(Link(material(&group[0]))),
                    &mut coat,
                );
            }
            shape.coats.push(coat);
        }
        shape.triangles = triangles.iter().map(|triangle| triangle.corners).collect();
        shape
    }

    /// A shader that goes by the UVs alone becomes a tile, and any other is sampled at the vertices.
    fn paint(
        &mut self,
        mesh: &PolyMesh,
        triangles: &[Triangle],
        surface: Option<&Surface>,
        coat: &mut Coat,
    ) {
        let material = surface.map_or_else(basic::Material::default, |surface| {
            surface.material().clone()
        });
        let mut corners = Vec::from_iter(triangles.iter().flat_map(|triangle| {
            triangle
                .corners
                .map(|corner| (corner as usize, triangle.face as usize))
        }));
        corners.sort_unstable();
        corners.dedup();
        let input = surface.and_then(|surface| {
            surface
                .inputs()
                .find(|input| input.parts().any(|part| part == "color"))
        });
        (coat.finish, coat.tile) = (
            Vec3::new(material.roughness, material.metallic, material.specular),
            input.filter(|_| mesh.uvs().is_some()).and_then(tile),
        );
        let sampled = input.filter(|_| coat.tile.is_none()).and_then(|input| {
            let attribute = |name: &str| {
                Vec::from_iter(corners.iter().map(|&(corner, face)| {
                    mesh.values(name)
                        .map_or(Vec4::ZERO, |values| values.at(face, corner))
                }))
            };
            colors(
                input,
                corners.iter().map(|&(corner, _)| self.vertices[corner]),
                attribute,
            )
        });
        let (plain, own) = (
            if coat.tile.is_some() {
                Color::WHITE
            } else {
                material.color
            },
            mesh.sampler::<Vec3>(names::COLOR)
                .filter(|_| material.vertex_colors),
        );
        for (index, &(corner, face)) in corners.iter().enumerate() {
            let color = sampled
                .as_ref()
                .map_or(plain, |colors| colors[index])
                .to_vec3()
                * own.map_or(Vec3::ONE, |own| own.at(face, corner));
            self.vertices[corner].color = color + material.emission.to_vec3().min(Vec3::ONE);
        }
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
    let at = crate::draw_list::within(weight, 0.0, 0.9999) * 4.0;
    stops[at as usize].lerp(stops[at as usize + 1], at.fract())
}

/// `None` if the shader fails.
fn colors(
    input: SurfaceInput,
    vertices: impl Iterator<Item = Vertex>,
    attribute: impl Fn(&str) -> Vec<Vec4>,
) -> Option<Vec<Color>> {
    let (positions, normals, uvs): (Vec<_>, Vec<_>, Vec<_>) = vertices
        .map(|vertex| (vertex.position, vertex.normal, vertex.uv))
        .collect();
    let attributes = Vec::from_iter(
        input
            .shader()
            .attributes()
            .iter()
            .map(|name| (name, attribute(name))),
    );
    let samples = attributes
        .iter()
        .try_fold(
            Samples::new(&positions, &normals, &uvs).ok()?,
            |samples, (name, values)| samples.with(name, values),
        )
        .ok()?;
    input
        .parts()
        .zip(input.sample(&samples).ok()?)
        .find(|(part, _)| *part == "color")
        .map(|(_, colors)| colors)
}

fn tile(input: SurfaceInput) -> Option<Vec<[u8; 4]>> {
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
    let goes_by_uvs =
        sample(7, Vec3::new(0.13, 0.27, 0.41))? == sample(7, Vec3::new(-0.31, 0.05, 0.17))?;
    goes_by_uvs.then(|| {
        Some(
            sample(TILE, Vec3::Z)?
                .into_iter()
                .map(|color| Color::from(color.to_vec3()).to_srgb8())
                .collect(),
        )
    })?
}
