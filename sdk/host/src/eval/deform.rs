//! What the host does around a deformer, so that the plugin only moves points.

use maquette::{
    __private::context,
    Buffer, Geometry, Map, Result, ToValue, bail,
    glam::{DAffine3, Vec3},
    mesh::PolyMesh,
    protocol::{Host, call},
};

use super::output::Undeformed;
use crate::registry::Restriction;

/// One deformer, as it is applied to each mesh and spline of a geometry.
struct Deformation<'a, F> {
    params: &'a Map,
    /// From the deformer's space to that of the geometry, and back.
    place: DAffine3,
    inverse: DAffine3,
    influence: f32,
    vertex_map: Option<&'a str>,
    call_plugin: F,
}

impl<F: FnMut(call::Deform) -> Result<Buffer<Vec3>>> Deformation<'_, F> {
    fn moved_points(&mut self, mesh: &PolyMesh) -> Result<Vec<Vec3>> {
        let weights = self.vertex_map.and_then(|name| mesh.weights(name));
        if self.vertex_map.is_some() && weights.is_none() {
            // Only other meshes of the geometry have the map.
            return Ok(mesh.points().to_vec());
        }
        let local = mesh.clone().transformed(&self.inverse)?;
        let after = (self.call_plugin)(call::Deform {
            params: self.params.clone(),
            mesh: local.clone(),
        })?;
        let before: &[Vec3] = local.points();
        if after.len() != before.len() {
            bail!("{} points came back for {}", after.len(), before.len());
        }
        let after: &[Vec3] = &after;
        // Only the difference goes back through the matrix, so a point that stays does so exactly.
        let moved = |(index, &old): (usize, &Vec3)| {
            let share = self.influence * weights.as_ref().map_or(1.0, |weights| weights[index]);
            let offset = self
                .place
                .transform_vector3((after[index] - before[index]).as_dvec3());
            old + offset.as_vec3() * share
        };
        Ok(mesh.points().iter().enumerate().map(moved).collect())
    }
}

/// The geometry after a deformer.
pub(super) fn deform(
    input: &Undeformed,
    params: &Map,
    host: &dyn Host,
    call_plugin: impl FnMut(call::Deform) -> Result<Buffer<Vec3>>,
) -> Result<Geometry> {
    let cx = context(host);
    let geometry = input.geometry.clone();
    let Restriction {
        influence,
        vertex_map,
    } = params.to_value().to()?;
    let vertex_map = vertex_map.resolve_in(&geometry, &cx)?;
    if influence == 0.0 {
        return Ok(geometry);
    }
    let inverse = input.place.inverse();
    if !inverse.is_finite() {
        bail!("a deformer cannot have a scale of zero");
    }
    let mut deformation = Deformation {
        params,
        place: input.place,
        inverse,
        influence,
        vertex_map: vertex_map.as_deref(),
        call_plugin,
    };
    let flat = geometry.flattened(cx.limits()?)?;
    let mut geometry =
        flat.map_meshes(|mesh| mesh.deformed(|mesh| deformation.moved_points(mesh)))?;
    for spline in geometry.splines_mut() {
        let bare_points = PolyMesh::from_offsets(spline.points.clone(), [0], [])?;
        spline.points = deformation.moved_points(&bare_points)?.into();
    }
    Ok(geometry)
}
