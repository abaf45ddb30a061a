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
    writer::{VERTICES, Writer},
};
use crate::{
    gltf::ALPHA,
    look::{Extractor, Slot},
};

/// Writes each distinct mesh once.
pub(super) struct Meshes<'a> {
    extractor: Extractor<'a>,
    materials: Materials,
    /// By a hash of where their buffers are.
    written: FxHashMap<u64, Vec<(Part, Option<usize>)>>,
}

/// An attribute's name in the file, its width, and its value at a corner of a face.
type Column<'a> = (String, usize, Box<dyn Fn(usize, usize) -> Vec4 + 'a>);

impl<'a> Meshes<'a> {
    pub(super) fn new(cx: &'a ExportContext<'a>, texture_size: u32) -> Self {
        Self {
            extractor: Extractor::new(cx, material::target(texture_size)),
            materials: Materials::default(),
            written: FxHashMap::default(),
        }
    }

    /// `None` if there is nothing to see.
    pub(super) fn index(
        &mut self,
        writer: &mut Writer,
        part: &Part,
        name: &str,
    ) -> Result<Option<usize>> {
        let key = FxBuildHasher.hash_one(part.mesh.shape_key());
        let is_same =
            |(known, _): &&(Part, _)| known.materials == part.materials && known.mesh == part.mesh;
        if let Some((_, index)) = self.written.entry(key).or_default().iter().find(is_same) {
            return Ok(*index);
        }
        let primitives = self.primitives(writer, part, name)?;
        let index = (!primitives.is_empty())
            .then(|| writer.push("meshes", json!({"name": name, "primitives": primitives})));
        self.written
            .entry(key)
            .or_default()
            .push((part.clone(), index));
        Ok(index)
    }

    fn primitives(&mut self, writer: &mut Writer, part: &Part, name: &str) -> Result<Vec<Json>> {
        let mut mesh = part.mesh.clone();
        if mesh.face_count() == 0 {
            return Ok(Vec::from_iter(
                (!mesh.points().is_empty()).then(|| bare_points(writer, mesh.points(), 0)),
            ));
        }
        let mut groups = Vec::<(Link, Vec<Triangle>)>::new();
        for triangle in mesh.visible_triangles() {
            let material = part.material_of(triangle.face as usize);
            match groups.iter_mut().rfind(|group| group.0 == material) {
                Some(group) => group.1.push(triangle),
                None => groups.push((material, vec![triangle])),
            }
        }
        let look = |(material, triangles): &(Link, Vec<Triangle>)| {
            material
                .0
                .map(|id| {
                    self.extractor
                        .look(id, &mut mesh, triangles, &writer.omissions)
                })
                .transpose()
        };
        let looks = groups.iter().map(look).collect::<Result<Vec<_>>>()?;
        let looks = Vec::from_iter(
            looks
                .iter()
                .map(|look| look.map(|look| &self.extractor.looks[look])),
        );
        let has_tangents = looks
            .iter()
            .flatten()
            .any(|look| look.maps.contains_key(&Slot::Normal));
        if has_tangents
            && mesh
                .attribute(names::DPDU)
                .zip(mesh.attribute(names::DPDV))
                .is_none()
            && mesh.uvs().is_some()
        {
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

        let sets = Vec::from_iter(
            mesh.attributes()
                .map(|(name, _)| name)
                .filter(|name| *name == names::UV || name.starts_with("uv.")),
        );
        let mut primitives = Vec::new();
        for ((_, triangles), look) in groups.iter().zip(looks) {
            let has_colors = look.is_none_or(|look| look.values.vertex_colors);
            let mut columns = columns(&mesh, &sets, has_tangents, has_colors);
            for (own, attribute) in mesh
                .attributes()
                .filter(|(own, _)| !names::has_meaning(own))
            {
                if attribute.domain() == Domain::Face {
                    writer.omissions.leave_out(
                        format_args!("{name:?}"),
                        "face selections and other values of faces",
                    );
                } else if let Some(values) = mesh.values(own).filter(|_| {
                    own != ALPHA || !has_colors || mesh.attribute(names::COLOR).is_none()
                }) {
                    let widths = [ElementType::Vec2, ElementType::Vec3, ElementType::Vec4];
                    let width = widths
                        .iter()
                        .position(|&kind| kind == attribute.values().element_type())
                        .map_or(1, |at| at + 2);
                    columns.push((
                        format!("_{own}"),
                        width,
                        Box::new(move |face, corner| values.at(face, corner)),
                    ));
                }
            }
            let mut primitive = primitive(writer, &columns, triangles);
            if let Some(look) = look {
                primitive["material"] = self.materials.index(writer, look, &sets)?.into();
            }
            primitives.push(primitive);
        }
        Ok(primitives)
    }
}

/// A primitive of `mode` through `points`, in order.
pub(super) fn bare_points(writer: &mut Writer, points: &[Vec3], mode: u32) -> Json {
    json!({"attributes": {"POSITION": writer.floats(points.iter().flat_map(Vec3::to_array), 3, Some(VERTICES))}, "mode": mode})
}

/// The attributes that glTF knows.
fn columns<'a>(
    mesh: &'a PolyMesh,
    sets: &[&str],
    has_tangents: bool,
    has_colors: bool,
) -> Vec<Column<'a>> {
    let position = |_, corner: usize| mesh.points()[mesh.corners()[corner] as usize].extend(0.0);
    let mut columns: Vec<Column> = vec![("POSITION".into(), 3, Box::new(position))];
    let normals = mesh.normals();
    let normal = move |face, corner| match normals.map(|normals| normals.at(face, corner)) {
        Some(normal) if (normal.length_squared() - 1.0).abs() < 1e-5 => normal,
        given => given
            .and_then(Vec3::try_normalize)
            .unwrap_or_else(|| mesh.face_normal(face).normalize_or(Vec3::Y)),
    };
    if normals.is_some() || has_tangents {
        columns.push((
            "NORMAL".into(),
            3,
            Box::new(move |face, corner| normal(face, corner).extend(0.0)),
        ));
    }
    if let Some((dpdu, dpdv)) = mesh
        .sampler::<Vec3>(names::DPDU)
        .zip(mesh.sampler::<Vec3>(names::DPDV))
        .filter(|_| has_tangents)
    {
        let tangent = move |face, corner| {
            let normal = normal(face, corner);
            let along = dpdu
                .at(face, corner)
                .reject_from_normalized(normal)
                .normalize_or(normal.any_orthonormal_vector());
            along.extend(if normal.cross(along).dot(dpdv.at(face, corner)) < 0.0 {
                -1.0
            } else {
                1.0
            })
        };
        columns.push(("TANGENT".into(), 4, Box::new(tangent)));
    }
    for (number, uvs) in sets.iter().filter_map(|name| mesh.values(name)).enumerate() {
        let flipped =
            move |face, corner| Vec4::Y + uvs.at(face, corner) * Vec4::new(1.0, -1.0, 0.0, 0.0);
        columns.push((format!("TEXCOORD_{number}"), 2, Box::new(flipped)));
    }
    if let Some(colors) = mesh.values(names::COLOR).filter(|_| has_colors) {
        let alpha = mesh.values(ALPHA);
        let color = move |face, corner| {
            colors
                .at(face, corner)
                .with_w(alpha.map_or(1.0, |alpha| alpha.at(face, corner).x))
                .saturate()
        };
        columns.push((
            "COLOR_0".into(),
            3 + usize::from(alpha.is_some()),
            Box::new(color),
        ));
    }
    columns
}

/// Corners that agree in every column become one vertex.
fn primitive(writer: &mut Writer, columns: &[Column], triangles: &[Triangle]) -> Json {
    let (width, mut rows) = (columns.iter().map(|column| column.1).sum(), Vec::new());
    for (face, corner) in triangles
        .iter()
        .flat_map(|triangle| triangle.corners.map(|corner| (triangle.face, corner)))
    {
        for (_, width, value) in columns {
            rows.extend(
                &value(face as usize, corner as usize)
                    .to_array()
                    .map(f32::to_bits)[..*width],
            );
        }
    }
    let (mut numbers, mut vertices) = (FxHashMap::default(), Vec::<&[u32]>::new());
    let number = |row| {
        *numbers.entry(row).or_insert_with(|| {
            vertices.push(row);
            vertices.len() as u32 - 1
        })
    };
    let indices = Vec::from_iter(rows.chunks(width).map(number));
    let (mut primitive, mut start) = (json!({"indices": writer.indices(&indices)}), 0);
    for (name, width, _) in columns {
        let values = vertices
            .iter()
            .flat_map(|row| &row[start..start + width])
            .map(|&bits| f32::from_bits(bits));
        primitive["attributes"][name] = writer.floats(values, *width, Some(VERTICES)).into();
        start += width;
    }
    primitive
}
