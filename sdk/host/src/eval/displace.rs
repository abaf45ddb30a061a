//! Shading the points of a mesh, and moving them by the displacement roots of materials.

use maquette::{
    __private::context, NodeId, Part, Samples, SubShader, ToValue, Value, abi::Host, glam::Vec3,
    graph::Root, image::Color, mesh::PolyMesh, protocol::Request,
};

use crate::{ErrorKind, PreparedShader, Result, Snapshot};

/// Offers a shader, or one root of a network, to a [`Context`](maquette::Context).
struct Offered<'a>(&'a PreparedShader, Option<Root>);

impl Host for Offered<'_> {
    fn request(&self, _: Request) -> maquette::Result<Value> {
        Ok(self.0.attributes().to_value())
    }

    fn sample(&self, _: NodeId, samples: &Samples, colors: &mut [Color]) -> maquette::Result<()> {
        let Some(root) = self.1 else { return Ok(self.0.sample(samples, colors)?) };
        colors.copy_from_slice(&self.0.sample_parts(root.name(), samples)?[0]);
        Ok(())
    }
}

impl PreparedShader {
    /// Its colour at each point of a mesh, with the attributes that it uses.
    pub fn sample_points(&self, mesh: &PolyMesh) -> Result<Vec<Color>> {
        context(&Offered(self, None))
            .sample_points(self.id().into(), mesh)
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
            points.iter().for_each(|&point| materials[point as usize] = material);
        }
        let moved = |mesh: &PolyMesh| {
            let mut points: Vec<Vec3> = mesh.points().to_vec();
            for &(material, network) in &networks {
                let offsets = context(&Offered(network, Some(Root::Displacement)))
                    .sample_points(SubShader(Some(network.id())), mesh)?;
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
        part.mesh.clone().deformed(moved).map(Some).map_err(ErrorKind::Plugin.because())
    }
}
