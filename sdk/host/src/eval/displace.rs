//! Moving the points of a mesh by the displacement roots of its materials.

use maquette::{
    __private::sample_points, Link, Part, glam::Vec3, graph::Root, image::Color, mesh::PolyMesh,
};

use super::Snapshot;
use crate::{
    base::{ErrorKind, Result},
    graph::PreparedShader,
};

impl Snapshot {
    /// A part's mesh with its points moved by the displacement roots of its materials; `None` if they have
    /// none. A point between two materials moves as that of its last face says, so a closed mesh stays closed.
    pub fn displaced(&self, part: &Part) -> Result<Option<PolyMesh>> {
        let mut networks = Vec::new();
        for &material in &part.materials {
            if let Some(network) = self.surface(material).and_then(|surface| surface.network())
                && !network.parts(Root::Displacement.name()).is_empty()
            {
                networks.push((material, network));
            }
        }
        if networks.is_empty() {
            return Ok(None);
        }
        let materials = materials_of_points(part);
        let moved = |mesh: &PolyMesh| -> maquette::Result<Vec<Vec3>> {
            let mut points = mesh.points().to_vec();
            for &(material, network) in &networks {
                for (index, offset) in offsets(network, mesh)?.iter().enumerate() {
                    if materials[index] == Some(material) {
                        points[index] = mesh.points()[index] + offset.to_vec3();
                    }
                }
            }
            Ok(points)
        };
        part.mesh
            .clone()
            .deformed(moved)
            .map(Some)
            .map_err(ErrorKind::Plugin.because())
    }
}

/// For each point, the material of the last face that has it.
fn materials_of_points(part: &Part) -> Vec<Option<Link>> {
    let mut materials = vec![None; part.mesh.points().len()];
    for (face, points) in part.mesh.faces().enumerate() {
        let material = part.material_of(face);
        for &point in points {
            materials[point as usize] = Some(material);
        }
    }
    materials
}

/// What the displacement root of a network gives at each point.
fn offsets(network: &PreparedShader, mesh: &PolyMesh) -> maquette::Result<Vec<Color>> {
    sample_points(mesh, network.attributes(), |samples, colors| {
        colors.copy_from_slice(&network.sample_parts(Root::Displacement.name(), samples)?[0]);
        Ok(())
    })
}
