//! Writes meshes: one primitive for each material, or one of points for a mesh without faces.

use std::hash::BuildHasher;

use maquette::{
    basic::Material,
    mesh::{Triangle, names},
    prelude::*,
};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde_json::{Value as Json, json};

use super::{
    material::{self, Materials, Usage},
    vertices::{Vertices, Wanted, uv_sets},
    writer::Writer,
};
use crate::{
    gltf::ALPHA,
    look::{Extractor, Look, Slot, faces_by_material},
    losses::quoted,
};

/// Writes each distinct mesh once.
pub(super) struct Meshes<'a> {
    pub extractor: Extractor<'a>,
    materials: Materials,
    /// By a hash of where their buffers are, and of their materials.
    written: FxHashMap<u64, Vec<WrittenMesh>>,
}

struct WrittenMesh {
    part: Part,
    /// `None` if there was nothing to see.
    index: Option<usize>,
}

/// The triangles that share a material, and so become one primitive.
struct Group {
    triangles: Vec<Triangle>,
    /// The place of their look among the extractor's.
    look: Option<usize>,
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
        let key = FxBuildHasher.hash_one((part.mesh.shape_key(), &part.materials));
        let is_same = |known: &&WrittenMesh| {
            known.part.materials == part.materials && known.part.mesh == part.mesh
        };
        if let Some(known) = self.written.entry(key).or_default().iter().find(is_same) {
            return Ok(known.index);
        }
        let primitives = if part.mesh.face_count() == 0 {
            self.points(writer, part, &quoted(name))?
                .into_iter()
                .collect()
        } else {
            self.surfaces(writer, part, &quoted(name))?
        };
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

    /// A primitive of triangles for each material.
    fn surfaces(&mut self, writer: &mut Writer, part: &Part, place: &str) -> Result<Vec<Json>> {
        let mut mesh = part.mesh.clone();
        let visible = mesh.visible_triangles();
        let mut groups = Vec::new();
        for faces in faces_by_material(part) {
            let triangles = faces.triangles(&visible);
            if !triangles.is_empty() {
                let find = |id| {
                    self.extractor
                        .look(id, &mut mesh, &triangles, &writer.omissions)
                };
                let look = faces.material.0.map(find).transpose()?;
                groups.push(Group { triangles, look });
            }
        }
        let mut looks = groups.iter().filter_map(|group| group.look);
        let has_tangents =
            looks.any(|look| self.extractor.looks[look].maps.contains_key(&Slot::Normal));
        let lacks_tangents =
            mesh.attribute(names::DPDU).is_none() || mesh.attribute(names::DPDV).is_none();
        if has_tangents && lacks_tangents && mesh.uvs().is_some() {
            mesh = mesh.with_tangents()?;
        }
        note_topology(writer, &mesh, place);

        let mut primitives = Vec::new();
        for Group { triangles, look } in groups {
            let wanted = wanted(
                &mesh,
                look.map(|look| &self.extractor.looks[look]),
                has_tangents,
            );
            let vertices = Vertices::new(&mesh, wanted, place);
            let mut primitive = vertices.triangles(writer, &triangles)?;
            if let Some(look) = look {
                primitive["material"] = self.material(writer, look, &mesh)?.into();
            }
            primitives.push(primitive);
        }
        Ok(primitives)
    }

    /// The primitive of a mesh that has no faces, unless it has no points either.
    fn points(&mut self, writer: &mut Writer, part: &Part, place: &str) -> Result<Option<Json>> {
        if part.mesh.points().is_empty() {
            return Ok(None);
        }
        let mut mesh = with_face_at_each_point(&part.mesh)?;
        let look = match part.materials.first().and_then(|material| material.0) {
            Some(id) => Some(self.extractor.look(id, &mut mesh, &[], &writer.omissions)?),
            None => None,
        };
        let wanted = wanted(&mesh, look.map(|look| &self.extractor.looks[look]), false);
        let mut primitive = Vertices::new(&mesh, wanted, place).points(writer)?;
        if let Some(look) = look {
            primitive["material"] = self.material(writer, look, &mesh)?.into();
        }
        Ok(Some(primitive))
    }

    /// The index of the material for one of the extractor's looks.
    fn material(&mut self, writer: &mut Writer, look: usize, mesh: &PolyMesh) -> Result<usize> {
        let looks = &self.extractor.looks;
        let usage = Usage {
            mesh,
            uv_sets: &uv_sets(mesh),
            has_vertex_alpha: looks[look].values.vertex_alpha && mesh.attribute(ALPHA).is_some(),
        };
        self.materials.index(writer, looks, look, &usage)
    }
}

/// The attributes that a primitive needs for its look.
fn wanted(mesh: &PolyMesh, look: Option<&Look>, tangents: bool) -> Wanted {
    let default = Material::default();
    let values = look.map_or(&default, |look| &look.values);
    let is_opaque = values.opacity == 1.0
        && values.cutout == 0.0
        && look.is_none_or(|look| !look.maps.contains_key(&Slot::Opacity));
    let colors = values.vertex_colors && mesh.attribute(names::COLOR).is_some();
    Wanted {
        tangents,
        colors,
        // Readers ignore the alpha of colours only on an opaque material.
        alpha: values.vertex_alpha || (colors && is_opaque),
    }
}

/// A cloud of points with a face of no size at each, so that its attributes are read as those of any mesh are.
fn with_face_at_each_point(cloud: &PolyMesh) -> Result<PolyMesh> {
    let faces = (0..cloud.points().len() as u32).map(|point| [point; 3]);
    let mut mesh = PolyMesh::new(cloud.points().clone(), faces)?;
    for (name, attribute) in cloud.attributes() {
        // Those on faces and corners have no values.
        if matches!(attribute.domain(), Domain::Point | Domain::Mesh) {
            mesh.set_attribute(name, attribute.clone())?;
        }
    }
    Ok(mesh)
}

/// Notes what a mesh has beside its triangles and its attributes.
fn note_topology(writer: &Writer, mesh: &PolyMesh, place: &str) {
    if mesh.subdivision_rules() != Default::default() {
        writer.omissions.leave_out(place, "rules of subdivision");
    }
    let mut is_used = vec![false; mesh.points().len()];
    for &point in mesh.corners().iter() {
        is_used[point as usize] = true;
    }
    if is_used.contains(&false) {
        writer
            .omissions
            .leave_out(place, "points that no face of their mesh uses");
    }
}
