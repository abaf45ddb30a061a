//! Running a shader once for each point of a mesh, as displacement does.

use super::Samples;
use crate::{Result, image::Color, mesh::PolyMesh};

/// The number of points that are shaded at a time.
const BATCH: usize = 4096;

/// The colour that `shade` gives each point of a mesh, in batches that have the named `attributes`.
pub fn sample_points(
    mesh: &PolyMesh,
    attributes: &[String],
    mut shade: impl FnMut(&Samples, &mut [Color]) -> Result<()>,
) -> Result<Vec<Color>> {
    let mut channels = Vec::new();
    for name in attributes {
        if let Some(values) = mesh.values(name) {
            channels.push((name, values.at_points()));
        }
    }
    let normals = mesh.point_normals();
    let uvs = mesh.point_uvs();
    let mut colors = vec![Color::BLACK; mesh.points().len()];
    for (index, batch_colors) in colors.chunks_mut(BATCH).enumerate() {
        let start = index * BATCH;
        let batch = start..start + batch_colors.len();
        let mut samples = Samples::new(
            &mesh.points()[batch.clone()],
            &normals[batch.clone()],
            &uvs[batch.clone()],
        )?;
        for (name, values) in &channels {
            samples = samples.with(name, &values[batch.clone()])?;
        }
        shade(&samples, batch_colors)?;
    }
    Ok(colors)
}
