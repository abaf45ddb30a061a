//! The vertex attributes of a primitive: which of a mesh's attributes they hold, and how they are written.

use maquette::{
    ElementType,
    mesh::{Triangle, names},
    prelude::*,
};
use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value as Json, json};

use super::writer::Writer;
use crate::{
    gltf::{ALPHA, codes},
    losses::{finite, note_attributes, note_color_range},
};

/// Which of the attributes that depend on the material a primitive has.
#[derive(Clone, Copy)]
pub(super) struct Wanted {
    pub tangents: bool,
    pub colors: bool,
    /// Whether the vertex map `alpha` is the fourth number of the colours.
    pub alpha: bool,
}

/// A vertex attribute that is to be written.
struct Column<'a> {
    name: String,
    /// How many of the four numbers of a value count.
    width: usize,
    /// The value at a face and a corner.
    value: Box<dyn Fn(usize, usize) -> Vec4 + 'a>,
}

/// The vertex attributes for some faces of a mesh.
pub(super) struct Vertices<'a> {
    mesh: &'a PolyMesh,
    columns: Vec<Column<'a>>,
    /// The mesh's attributes that the columns hold.
    held: FxHashSet<&'a str>,
    /// Names the object in warnings.
    place: &'a str,
}

/// The names of a mesh's sets of UVs, in the order of their numbers in the file.
pub(super) fn uv_sets(mesh: &PolyMesh) -> Vec<&str> {
    let names = mesh.attributes().map(|(name, _)| name);
    let mut sets: Vec<_> = names
        .filter(|name| *name == names::UV || name.starts_with("uv."))
        .collect();
    // This puts `uv.10` after `uv.9`.
    sets.sort_by_key(|name| name.len());
    sets
}

impl<'a> Vertices<'a> {
    pub(super) fn new(mesh: &'a PolyMesh, wanted: Wanted, place: &'a str) -> Self {
        let mut vertices = Self {
            mesh,
            columns: Vec::new(),
            held: FxHashSet::default(),
            place,
        };
        vertices.add("POSITION", 3, |_, corner| {
            mesh.points()[mesh.corners()[corner] as usize].extend(0.0)
        });
        vertices.add_normals(wanted.tangents);
        vertices.add_uvs();
        vertices.add_colors(wanted);
        vertices.add_custom();
        vertices
    }

    fn add(&mut self, name: &str, width: usize, value: impl Fn(usize, usize) -> Vec4 + 'a) {
        self.columns.push(Column {
            name: name.into(),
            width,
            value: Box::new(value),
        });
    }

    fn add_normals(&mut self, has_tangents: bool) {
        let mesh = self.mesh;
        let normals = mesh.normals();
        let normal = move |face, corner| match normals.map(|normals| normals.at(face, corner)) {
            Some(normal) if (normal.length_squared() - 1.0).abs() < 1e-5 => normal,
            given => given
                .and_then(Vec3::try_normalize)
                .unwrap_or_else(|| mesh.face_normal(face).normalize_or(Vec3::Y)),
        };
        if normals.is_some() || has_tangents {
            self.add("NORMAL", 3, move |face, corner| {
                normal(face, corner).extend(0.0)
            });
        }
        if has_tangents
            && let Some(dpdu) = mesh.sampler::<Vec3>(names::DPDU)
            && let Some(dpdv) = mesh.sampler::<Vec3>(names::DPDV)
        {
            self.add("TANGENT", 4, move |face, corner| {
                let normal = normal(face, corner);
                let along = dpdu
                    .at(face, corner)
                    .reject_from_normalized(normal)
                    .normalize_or(normal.any_orthonormal_vector());
                let is_mirrored = normal.cross(along).dot(dpdv.at(face, corner)) < 0.0;
                along.extend(if is_mirrored { -1.0 } else { 1.0 })
            });
        }
        // Tangents have no effect without a normal map.
        self.held.extend([names::NORMAL, names::DPDU, names::DPDV]);
    }

    fn add_uvs(&mut self) {
        for (number, name) in uv_sets(self.mesh).into_iter().enumerate() {
            if let Some(uvs) = self.mesh.values(name) {
                self.add(&format!("TEXCOORD_{number}"), 2, move |face, corner| {
                    let uv = uvs.at(face, corner);
                    uv.with_y(1.0 - uv.y)
                });
                self.held.insert(name);
            }
        }
    }

    fn add_colors(&mut self, wanted: Wanted) {
        let colors = self.mesh.values(names::COLOR).filter(|_| wanted.colors);
        let alpha = self.mesh.values(ALPHA).filter(|_| wanted.alpha);
        if colors.is_none() && alpha.is_none() {
            return;
        }
        let width = if alpha.is_some() { 4 } else { 3 };
        self.add(COLOR_0, width, move |face, corner| {
            let color = colors.map_or(Vec4::ONE, |colors| colors.at(face, corner));
            color.with_w(alpha.map_or(1.0, |alpha| alpha.at(face, corner).x))
        });
        self.held.extend(colors.map(|_| names::COLOR));
        self.held.extend(alpha.map(|_| ALPHA));
    }

    /// Adds the attributes that glTF has no name for, which it keeps behind an underscore.
    fn add_custom(&mut self) {
        let mesh = self.mesh;
        for (name, attribute) in mesh.attributes() {
            let is_custom = !names::has_meaning(name) && !self.held.contains(name);
            let Some(values) = mesh.values(name).filter(|_| is_custom) else {
                continue;
            };
            if attribute.domain() == Domain::Face {
                continue;
            }
            let width = match attribute.values().element_type() {
                ElementType::Vec2 => 2,
                ElementType::Vec3 => 3,
                ElementType::Vec4 => 4,
                _ => 1,
            };
            self.add(&format!("_{name}"), width, move |face, corner| {
                values.at(face, corner)
            });
            self.held.insert(name);
        }
    }

    /// A primitive of triangles. Corners that agree in every column become one vertex.
    pub(super) fn triangles(&self, writer: &mut Writer, triangles: &[Triangle]) -> Result<Json> {
        let mut rows = Vec::new();
        for triangle in triangles {
            for corner in triangle.corners {
                self.push_row(&mut rows, triangle.face as usize, corner as usize);
            }
        }
        let mut vertex_of_row = FxHashMap::default();
        let mut vertices = Vec::<&[u32]>::new();
        let mut indices = Vec::with_capacity(3 * triangles.len());
        for row in rows.chunks(self.row_width()) {
            let index = *vertex_of_row.entry(row).or_insert_with(|| {
                vertices.push(row);
                vertices.len() as u32 - 1
            });
            indices.push(index);
        }
        let indices = writer.indices(&indices);
        Ok(json!({"indices": indices, "attributes": self.write(writer, &vertices)?}))
    }

    /// A primitive with a point for the first corner of each face.
    pub(super) fn points(&self, writer: &mut Writer) -> Result<Json> {
        let mut rows = Vec::new();
        for face in 0..self.mesh.face_count() {
            self.push_row(&mut rows, face, self.mesh.face_corners(face).start);
        }
        let vertices: Vec<_> = rows.chunks(self.row_width()).collect();
        Ok(json!({"attributes": self.write(writer, &vertices)?, "mode": codes::POINTS}))
    }

    fn row_width(&self) -> usize {
        self.columns.iter().map(|column| column.width).sum()
    }

    /// Appends the bits of a corner's values in all columns.
    fn push_row(&self, rows: &mut Vec<u32>, face: usize, corner: usize) {
        for column in &self.columns {
            rows.extend(&(column.value)(face, corner).to_array().map(f32::to_bits)[..column.width]);
        }
    }

    /// Writes an accessor for each column, and names the attributes that none holds.
    fn write(&self, writer: &mut Writer, rows: &[&[u32]]) -> Result<Json> {
        // These have decided which triangles there are.
        let structure = [names::MATERIAL, names::HIDDEN, names::INNER_CONTOUR];
        let accounted = |name: &str| self.held.contains(name) || structure.contains(&name);
        note_attributes(self.mesh, accounted, self.place, &writer.omissions);

        let mut attributes = json!({});
        let mut start = 0;
        for Column { name, width, .. } in &self.columns {
            let bits = rows.iter().flat_map(|row| &row[start..start + width]);
            let numbers: Vec<_> = bits
                .map(|&bits| finite(f32::from_bits(bits), self.place, &writer.omissions))
                .collect();
            attributes[name] = if name == COLOR_0 {
                colors(writer, &numbers, *width, self.place)?.into()
            } else {
                writer
                    .floats(numbers, *width, Some(codes::ARRAY_BUFFER))?
                    .into()
            };
            start += width;
        }
        Ok(attributes)
    }
}

pub(super) const COLOR_0: &str = "COLOR_0";

/// The accessor of vertex colours, which glTF wants from 0 to 1.
pub(super) fn colors(
    writer: &mut Writer,
    numbers: &[f32],
    width: usize,
    place: &str,
) -> Result<usize> {
    note_color_range(numbers.iter().copied(), place, &writer.omissions);
    let clamped = numbers.iter().map(|number| number.clamp(0.0, 1.0));
    writer.floats(clamped, width, Some(codes::ARRAY_BUFFER))
}
