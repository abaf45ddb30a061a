//! Shading the points of a mesh, and moving them by the displacement roots of materials.

use maquette::{
    __private::sample_points, Part, glam::Vec3, graph::Root, image::Color, mesh::PolyMesh,
};

use crate::{ErrorKind, PreparedShader, Result, Snapshot};

impl PreparedShader {
    /// Its colour at each point of a mesh, with the attributes that it uses.
    pub fn sample_points(&self, mesh: &PolyMesh) -> Result<Vec<Color>> {
        sample_points(mesh, self.attributes(), |samples, colors| {
            Ok(self.sample(samples, colors)?)
        })
        .map_err(ErrorKind::Plugin.because())
    }
}

impl Snapshot {
    /// A part's mesh with its points moved by the displacement roots of its materials; `None` if they have
    /// none. A point between two materials moves as that of its last face says, so a closed mesh stays closed.
    pub fn displaced(&self, part: &Part) -> Result<Option<PolyMesh>> {
        let networks = part
            .materials
            .iter()
            .filter_map(|&material| Some((material, self.surface(material)?.network()?)));
        let networks = Vec::from_iter(
            networks.filter(|(_, network)| !network.parts(Root::Displacement.name()).is_empty()),
        );
        if networks.is_empty() {
            return Ok(None);
        }
        let mut materials = vec![None; part.mesh.points().len()];
        for (face, points) in part.mesh.faces().enumerate() {
            let material = Some(part.material_of(face));
            points
                .iter()
                .for_each(|&point| materials[point as usize] = material);
        }
        let moved = |mesh: &PolyMesh| {
            let mut points: Vec<Vec3> = mesh.points().to_vec();
            for &(material, network) in &networks {
                let offsets = sample_points(mesh, network.attributes(), |samples, colors| {
                    colors.copy_from_slice(
                        &network.sample_parts(Root::Displacement.name(), samples)?[0],
                    );
                    Ok(())
                })?;
                for (index, offset) in offsets
                    .iter()
                    .enumerate()
                    .filter(|&(index, _)| materials[index] == Some(material))
                {
                    points[index] = mesh.points()[index] + offset.to_vec3();
                }
            }
            Ok::<_, maquette::Error>(points)
        };
        part.mesh
            .clone()
            .deformed(moved)
            .map(Some)
            .map_err(ErrorKind::Plugin.because())
    }
}
