//! [`MeshReader`] merges the primitives of a mesh into one editable mesh, and welds its seams.

use maquette::{basic, glam::DMat4, mesh::names, prelude::*};

use super::{accessor::File, json::Json, primitive};
use crate::gltf::ALPHA;

pub(super) struct MeshReader<'a, 'f> {
    pub file: &'f File<'a>,
    /// The node of each of the file's materials.
    pub materials: &'f [NodeId],
    pub weld: bool,
}

impl<'a> MeshReader<'a, '_> {
    /// All primitives as one mesh. `joints` has the matrices of its skin, if it has one.
    pub(super) fn read(
        &self,
        json: &Json<'a>,
        joints: &[DMat4],
        cx: &Context,
    ) -> Result<basic::Mesh> {
        let mut node = basic::Mesh::default();
        let mut meshes = Vec::new();
        let mut slots = Vec::new();
        for primitive in json.get("primitives").items()? {
            let Some(mesh) = primitive::read(self.file, &primitive, joints, &mut node.splines)?
            else {
                continue;
            };
            let link = match primitive.find("material") {
                Some(index) => Link(Some(self.materials[self.file.index(&index, "materials")?])),
                None => Link(None),
            };
            let slot = node
                .materials
                .iter()
                .position(|&known| known == link)
                .unwrap_or(node.materials.len());
            if slot == node.materials.len() {
                node.materials.push(link);
            }
            slots.resize(slots.len() + mesh.face_count(), slot as u32);
            cx.check_faces(slots.len() as u64)?;
            meshes.push(mesh);
        }
        // If one primitive has alpha, the others must count as opaque in the merged mesh.
        if meshes.iter().any(|mesh| mesh.attribute(ALPHA).is_some()) {
            for mesh in meshes
                .iter_mut()
                .filter(|mesh| mesh.attribute(ALPHA).is_none())
            {
                mesh.set_attribute(ALPHA, Attribute::new(Domain::Mesh, vec![1f32]))?;
            }
        }
        node.mesh = PolyMesh::merge(&meshes).map_err(|cause| Error::from(cause).context(json))?;
        if node.materials.len() > 1 {
            node.mesh
                .set_attribute(names::MATERIAL, Attribute::new(Domain::Face, slots))?;
        }
        if self.weld && node.mesh.face_count() > 0 {
            node.mesh = welded(node.mesh)?;
        }
        Ok(node)
    }
}

/// The mesh with its equal points joined. What differs across a seam becomes face-varying: it moves to the corners.
fn welded(mut mesh: PolyMesh) -> Result<PolyMesh> {
    // Each point is joined to the first that has its position.
    let mut firsts = rustc_hash::FxHashMap::default();
    let mut targets = Vec::with_capacity(mesh.points().len());
    for (index, point) in mesh.points().iter().enumerate() {
        // Adding zero turns −0 into 0, so that both have the same bits.
        let bits = (point + 0.0).to_array().map(f32::to_bits);
        targets.push(*firsts.entry(bits).or_insert(index));
    }
    for (name, attribute) in mesh.clone().attributes() {
        if name == names::MATERIAL {
            continue;
        }
        let merged = attribute.with_equal_values_merged();
        let Some(numbers) = merged.indices() else {
            continue;
        };
        let has_seam = || {
            targets
                .iter()
                .zip(numbers.iter())
                .any(|(&target, &own)| numbers[target] != own)
        };
        if attribute.domain() == Domain::Corner {
            mesh.set_attribute(name, merged)?;
        } else if attribute.domain() == Domain::Point && has_seam() {
            let indices: Vec<_> = mesh
                .corners()
                .iter()
                .map(|&point| numbers[point as usize])
                .collect();
            let at_corners = Attribute::indexed(Domain::Corner, merged.values().clone(), indices);
            mesh.set_attribute(name, at_corners)?;
        }
    }
    Ok(mesh.with_points_joined(|point| targets[point]))
}
