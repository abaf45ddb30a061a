//! Writes meshes: one primitive for each material, with a vertex for each distinct corner.

use std::hash::BuildHasher;

use maquette::{
    ElementType,
    mesh::{Triangle, names},
    prelude::*,
};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::{Value as Json, json};

use super::{
    material::{self, Materials},
    writer::Writer,
};
use crate::{
    gltf::{ALPHA, codes},
    look::{Extractor, Slot},
};

/// Writes each distinct mesh once.
pub(super) struct Meshes<'a> {
    extractor: Extractor<'a>,
    materials: Materials,
    /// By a hash of where their buffers are.
    written: FxHashMap<u64, Vec<WrittenMesh>>,
}

struct WrittenMesh {
    part: Part,
    /// `None` if there was nothing to see.
    index: Option<usize>,
}

/// The triangles that share a material, and so become one primitive.
struct Group {
    material: Link,
    triangles: Vec<Triangle>,
}

/// A vertex attribute that is to be written.
struct Column<'a> {
    name: String,
    /// How many of the four numbers of a value count.
    width: usize,
    /// The value at a face and a corner.
    value: Box<dyn Fn(usize, usize) -> Vec4 + 'a>,
}

impl<'a> Column<'a> {
    fn new(
        name: impl Into<String>,
        width: usize,
        value: impl Fn(usize, usize) -> Vec4 + 'a,
    ) -> Self {
        Self {
            name: name.into(),
            width,
            value: Box::new(value),
        }
    }
}

impl<'a> Meshes<'a> {
    pub(super) fn new(cx: &'a ExportContext<'a>, texture_size: u32) -> Self {
        Self {
            extractor: Extractor::new(cx, material::target(texture_size)),
            materials: Materials::default(),
            written: FxHashMap::default(),
        }
    }

    /// The index of a part's mesh in the file; `None` if there is nothing to see.
    pub(super) fn index(
        &mut self,
        writer: &mut Writer,
        part: &Part,
        name: &str,
    ) -> Result<Option<usize>> {
        let key = FxBuildHasher.hash_one(part.mesh.shape_key());
        let is_same = |known: &&WrittenMesh| {
            known.part.materials == part.materials && known.part.mesh == part.mesh
        };
        if let Some(known) = self.written.entry(key).or_default().iter().find(is_same) {
            return Ok(known.index);
        }
        let primitives = self.primitives(writer, part, name)?;
        let index = if primitives.is_empty() {
            None
        } else {
            Some(writer.push("meshes", json!({"name": name, "primitives": primitives})))
        };
        self.written.entry(key).or_default().push(WrittenMesh {
            part: part.clone(),
            index,
        });
        Ok(index)
    }

    fn primitives(&mut self, writer: &mut Writer, part: &Part, name: &str) -> Result<Vec<Json>> {
        let mut mesh = part.mesh.clone();
        if mesh.face_count() == 0 {
            if mesh.points().is_empty() {
                return Ok(Vec::new());
            }
            return Ok(vec![bare_points(writer, mesh.points(), codes::POINTS)]);
        }
        let groups = group_by_material(part);
        let mut looks = Vec::new();
        for group in &groups {
            looks.push(match group.material.0 {
                Some(id) => {
                    Some(
                        self.extractor
                            .look(id, &mut mesh, &group.triangles, &writer.omissions)?,
                    )
                }
                None => None,
            });
        }
        let looks: Vec<_> = looks
            .iter()
            .map(|index| index.map(|index| &self.extractor.looks[index]))
            .collect();
        // A normal map needs tangents.
        let has_tangents = looks
            .iter()
            .flatten()
            .any(|look| look.maps.contains_key(&Slot::Normal));
        let lacks_tangents =
            mesh.attribute(names::DPDU).is_none() || mesh.attribute(names::DPDV).is_none();
        if has_tangents && lacks_tangents && mesh.uvs().is_some() {
            mesh = mesh.with_tangents()?;
        }
        for lost in [names::CREASE, names::SHARPNESS, names::HOLE]
            .into_iter()
            .filter(|name| mesh.attribute(name).is_some())
        {
            writer.omissions.note(
                format_args!("{name:?}"),
                format_args!("glTF cannot hold the attribute `{lost}`"),
            );
        }

        let sets: Vec<_> = mesh
            .attributes()
            .map(|(name, _)| name)
            .filter(|name| *name == names::UV || name.starts_with("uv."))
            .collect();
        let mut primitives = Vec::new();
        for (group, look) in groups.iter().zip(looks) {
            let has_colors = look.is_none_or(|look| look.values.vertex_colors);
            let mut columns = standard_columns(&mesh, &sets, has_tangents, has_colors);
            columns.extend(custom_columns(writer, &mesh, name, has_colors));
            let mut primitive = primitive(writer, &columns, &group.triangles);
            if let Some(look) = look {
                primitive["material"] = self.materials.index(writer, look, &sets)?.into();
            }
            primitives.push(primitive);
        }
        Ok(primitives)
    }
}

fn group_by_material(part: &Part) -> Vec<Group> {
    let mut groups = Vec::<Group>::new();
    for triangle in part.mesh.visible_triangles() {
        let material = part.material_of(triangle.face as usize);
        match groups.iter_mut().rfind(|group| group.material == material) {
            Some(group) => group.triangles.push(triangle),
            None => groups.push(Group {
                material,
                triangles: vec![triangle],
            }),
        }
    }
    groups
}

/// A primitive of `mode` through `points`, in order.
pub(super) fn bare_points(writer: &mut Writer, points: &[Vec3], mode: usize) -> Json {
    let numbers = points.iter().flat_map(Vec3::to_array);
    let positions = writer.floats(numbers, 3, Some(codes::ARRAY_BUFFER));
    json!({"attributes": {"POSITION": positions}, "mode": mode})
}

/// The attributes that glTF has no name for, which it keeps behind an underscore.
fn custom_columns<'a>(
    writer: &Writer,
    mesh: &'a PolyMesh,
    object: &str,
    has_colors: bool,
) -> Vec<Column<'a>> {
    let is_alpha_in_colors = has_colors && mesh.attribute(names::COLOR).is_some();
    let mut columns = Vec::new();
    for (name, attribute) in mesh.attributes() {
        if names::has_meaning(name) {
            continue;
        }
        if attribute.domain() == Domain::Face {
            writer.omissions.leave_out(
                format_args!("{object:?}"),
                "face selections and other values of faces",
            );
            continue;
        }
        if name == ALPHA && is_alpha_in_colors {
            continue;
        }
        let Some(values) = mesh.values(name) else {
            continue;
        };
        let width = match attribute.values().element_type() {
            ElementType::Vec2 => 2,
            ElementType::Vec3 => 3,
            ElementType::Vec4 => 4,
            _ => 1,
        };
        let value = move |face, corner| values.at(face, corner);
        columns.push(Column::new(format!("_{name}"), width, value));
    }
    columns
}

/// The attributes that glTF knows.
fn standard_columns<'a>(
    mesh: &'a PolyMesh,
    sets: &[&str],
    has_tangents: bool,
    has_colors: bool,
) -> Vec<Column<'a>> {
    let position = |_, corner: usize| mesh.points()[mesh.corners()[corner] as usize].extend(0.0);
    let mut columns = vec![Column::new("POSITION", 3, position)];
    let normals = mesh.normals();
    let normal = move |face, corner| match normals.map(|normals| normals.at(face, corner)) {
        Some(normal) if (normal.length_squared() - 1.0).abs() < 1e-5 => normal,
        given => given
            .and_then(Vec3::try_normalize)
            .unwrap_or_else(|| mesh.face_normal(face).normalize_or(Vec3::Y)),
    };
    if normals.is_some() || has_tangents {
        let value = move |face, corner| normal(face, corner).extend(0.0);
        columns.push(Column::new("NORMAL", 3, value));
    }
    if has_tangents
        && let Some(dpdu) = mesh.sampler::<Vec3>(names::DPDU)
        && let Some(dpdv) = mesh.sampler::<Vec3>(names::DPDV)
    {
        let tangent = move |face, corner| {
            let normal = normal(face, corner);
            let along = dpdu
                .at(face, corner)
                .reject_from_normalized(normal)
                .normalize_or(normal.any_orthonormal_vector());
            let is_mirrored = normal.cross(along).dot(dpdv.at(face, corner)) < 0.0;
            along.extend(if is_mirrored { -1.0 } else { 1.0 })
        };
        columns.push(Column::new("TANGENT", 4, tangent));
    }
    for (number, uvs) in sets.iter().filter_map(|name| mesh.values(name)).enumerate() {
        let flipped =
            move |face, corner| Vec4::Y + uvs.at(face, corner) * Vec4::new(1.0, -1.0, 0.0, 0.0);
        columns.push(Column::new(format!("TEXCOORD_{number}"), 2, flipped));
    }
    if has_colors && let Some(colors) = mesh.values(names::COLOR) {
        let alpha = mesh.values(ALPHA);
        let color = move |face, corner| {
            colors
                .at(face, corner)
                .with_w(alpha.map_or(1.0, |alpha| alpha.at(face, corner).x))
                .saturate()
        };
        let width = if alpha.is_some() { 4 } else { 3 };
        columns.push(Column::new("COLOR_0", width, color));
    }
    columns
}

/// Corners that agree in every column become one vertex.
fn primitive(writer: &mut Writer, columns: &[Column], triangles: &[Triangle]) -> Json {
    // Each corner has a row, with the bits of its values in all columns.
    let row_width = columns.iter().map(|column| column.width).sum();
    let mut rows = Vec::<u32>::new();
    for triangle in triangles {
        for corner in triangle.corners {
            for column in columns {
                let value = (column.value)(triangle.face as usize, corner as usize);
                rows.extend(&value.to_array().map(f32::to_bits)[..column.width]);
            }
        }
    }

    let mut vertex_of_row = FxHashMap::default();
    let mut vertices = Vec::<&[u32]>::new();
    let mut indices = Vec::with_capacity(3 * triangles.len());
    for row in rows.chunks(row_width) {
        let index = *vertex_of_row.entry(row).or_insert_with(|| {
            vertices.push(row);
            vertices.len() as u32 - 1
        });
        indices.push(index);
    }

    let mut primitive = json!({"indices": writer.indices(&indices)});
    let mut start = 0;
    for Column { name, width, .. } in columns {
        let values = vertices
            .iter()
            .flat_map(|row| &row[start..start + width])
            .map(|&bits| f32::from_bits(bits));
        let accessor = writer.floats(values, *width, Some(codes::ARRAY_BUFFER));
        primitive["attributes"][name] = accessor.into();
        start += width;
    }
    primitive
}
