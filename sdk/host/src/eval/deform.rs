//! What the host does around a deformer, so that the plugin only moves points.

use maquette::{
    __private::context,
    AttributeLink, Buffer, Geometry, Map, Param, Params, PluginInfo, Result, ToValue, bail,
    glam::{DAffine3, Vec3},
    mesh::PolyMesh,
    protocol::{Host, call},
};

/// The parameters that every deformer has besides its own.
#[derive(Param)]
struct Restriction {
    /// How much of the way each point moves.
    #[param(default = 1.0, min = 0.0, max = 1.0, unit = Percent)]
    influence: f32,
    /// Scales that for each point.
    vertex_map: AttributeLink,
}

/// Gives a deformer those parameters.
pub(crate) fn add_restriction(plugin: &mut PluginInfo) -> Result<()> {
    let added = Restriction::description();
    if let Some(taken) = added
        .params()
        .iter()
        .find(|param| plugin.params.get(&param.name).is_ok())
    {
        bail!(
            "`{}` has a parameter `{}`, but the host gives every deformer one",
            plugin.id,
            taken.name
        );
    }
    plugin.params = maquette::Description::new([plugin.params.params(), added.params()].concat());
    Ok(())
}

/// The geometry after a deformer that is at `place` in its space.
pub(super) fn deform(
    geometry: Geometry,
    place: &DAffine3,
    params: &Map,
    host: &dyn Host,
    mut move_points: impl FnMut(call::Deform) -> Result<Buffer<Vec3>>,
) -> Result<Geometry> {
    let (cx, inverse) = (context(host), place.inverse());
    let Restriction {
        influence,
        vertex_map,
    } = params.to_value().to()?;
    let map = vertex_map.resolve_in(&geometry, &cx)?;
    if influence == 0.0 {
        return Ok(geometry);
    } else if !inverse.is_finite() {
        bail!("a deformer cannot have a scale of zero");
    }
    let mut moved = |mesh: &PolyMesh| {
        let weights = match map.as_deref().map(|name| mesh.weights(name)) {
            Some(None) => return Ok(mesh.points().to_vec()),
            weights => weights.flatten(),
        };
        let local = mesh.clone().transformed(&inverse)?;
        let after = move_points(call::Deform {
            params: params.clone(),
            mesh: local.clone(),
        })?;
        if after.len() != local.points().len() {
            bail!(
                "{} points came back for {}",
                after.len(),
                local.points().len()
            );
        }
        // Only the difference goes back through the matrix, so a point that stays does so exactly.
        let point = |(index, (&old, (after, before))): (usize, (&Vec3, (&Vec3, &Vec3)))| {
            let share = influence * weights.as_ref().map_or(1.0, |weights| weights[index]);
            old + place
                .transform_vector3((after - before).as_dvec3())
                .as_vec3()
                * share
        };
        Ok(mesh
            .points()
            .iter()
            .zip(after.iter().zip(local.points().iter()))
            .enumerate()
            .map(point)
            .collect())
    };
    let mut geometry = geometry
        .flattened(cx.limits()?)?
        .map_meshes(|mesh| mesh.deformed(&mut moved))?;
    for spline in geometry.splines_mut() {
        spline.points = moved(&PolyMesh::from_offsets(spline.points.clone(), [0], [])?)?.into();
    }
    Ok(geometry)
}
