//! The hierarchy.

use maquette::{ExportObject, Limits, prelude::*};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::{
    animation::Animator,
    mesh::{Meshes, bare_points},
    optics, shear,
    writer::Writer,
};
use crate::gltf::{INSTANCING, LIGHTS};

pub(super) fn write(
    writer: &mut Writer,
    texture_size: u32,
    most_nodes: u64,
    animates: bool,
) -> Result<()> {
    let (cx, mut roots, mut inner_nodes) = (writer.cx, Vec::new(), FxHashMap::default());
    let (mut meshes, mut animator) = (
        Meshes::new(cx, texture_size),
        animates.then(|| Animator::new(cx)).transpose()?,
    );
    for object in cx.objects()? {
        let parent = object
            .parent
            .and_then(|parent| inner_nodes.get(&parent).copied());
        let [outer, node] = place(writer, &object.transform, &object.name, parent);
        roots.extend(parent.is_none().then_some(outer));
        inner_nodes.insert(object.id, node);
        animator
            .iter_mut()
            .try_for_each(|animator| animator.add(writer, &object, [outer, outer, node]))?;
        if let Some(camera) = &object.camera {
            let camera = optics::camera(writer, camera, &object.name);
            writer.list("nodes")[node]["camera"] = camera.into();
        }
        if let Some(light) = object
            .light
            .as_ref()
            .and_then(|light| optics::light(writer, light, &object))
        {
            writer.list("nodes")[node]["extensions"][LIGHTS]["light"] = light.into();
        }
        geometry(writer, &mut meshes, &object, node, most_nodes)?;
    }
    animator
        .into_iter()
        .try_for_each(|animator| animator.finish(writer))?;
    writer.push(
        "scenes",
        if roots.is_empty() {
            json!({})
        } else {
            json!({"nodes": roots})
        },
    );
    Ok(())
}

fn has_shear(transform: &Transform) -> bool {
    transform.shear.abs().max_element() > 1e-6
}

/// Adds the nodes for a transform, and returns the one that has its position and rotation, and the one
/// that has its scale and so its space. Only with shear are they two.
fn place(
    writer: &mut Writer,
    transform: &Transform,
    name: &str,
    parent: Option<usize>,
) -> [usize; 2] {
    if !has_shear(transform) {
        return [node(writer, transform, name, parent); 2];
    }
    let outer = node(writer, &transform.with_scale(DVec3::ONE), name, parent);
    let below = shear::split(transform.shear)
        .into_iter()
        .chain([Transform::IDENTITY.with_scale(transform.scale)]);
    [
        outer,
        below.fold(outer, |parent, transform| {
            node(writer, &transform, name, Some(parent))
        }),
    ]
}

fn node(writer: &mut Writer, transform: &Transform, name: &str, parent: Option<usize>) -> usize {
    let mut json = json!({"name": name});
    if transform.position != DVec3::ZERO {
        json["translation"] = json!(transform.position.to_array());
    }
    if transform.rotation != DVec3::ZERO {
        json["rotation"] = json!(
            transform
                .orientation()
                .to_array()
                .map(|x| x.clamp(-1.0, 1.0))
        );
    }
    if transform.scale != DVec3::ONE {
        json["scale"] = json!(transform.scale.to_array());
    }
    let node = writer.push("nodes", json);
    match parent.map(|parent| &mut writer.list("nodes")[parent]["children"]) {
        Some(serde_json::Value::Array(children)) => children.push(node.into()),
        Some(children) => *children = json!([node]),
        None => {}
    }
    node
}

fn geometry(
    writer: &mut Writer,
    meshes: &mut Meshes,
    object: &ExportObject,
    own: usize,
    most_nodes: u64,
) -> Result<()> {
    let (name, mut is_free) = (&*object.name, true);
    let mut show = |writer: &mut Writer, mesh: usize, matrix: DAffine3| {
        let is_own = matrix == DAffine3::IDENTITY && std::mem::take(&mut is_free);
        let node = if is_own {
            own
        } else {
            place(writer, &Transform::from_matrix(&matrix), name, Some(own))[1]
        };
        writer.list("nodes")[node]["mesh"] = mesh.into();
        Limits::check(node as u64, writer.cx.limits()?.nodes, "nodes")
    };
    for part in object.geometry.parts() {
        let Some(mesh) = meshes.index(writer, part, name)? else {
            continue;
        };
        let mut columns = [(); 3].map(|()| Vec::new());
        for matrix in part.placements.iter() {
            match Some(Transform::from_matrix(&matrix))
                .filter(|_| part.placements.len() > most_nodes.max(1))
            {
                Some(transform) if !has_shear(&transform) => {
                    columns[0].extend(transform.position.as_vec3().to_array());
                    columns[1].extend(transform.orientation().as_quat().to_array());
                    columns[2].extend(transform.scale.as_vec3().to_array());
                }
                _ => show(writer, mesh, matrix)?,
            }
        }
        if !columns[0].is_empty() {
            let [translation, rotation, scale] = [(0, 3), (1, 4), (2, 3)]
                .map(|(at, width)| writer.floats(columns[at].drain(..), width, None));
            let node = node(writer, &Transform::IDENTITY, name, Some(own));
            let json = &mut writer.list("nodes")[node];
            json["mesh"] = mesh.into();
            json["extensions"][INSTANCING]["attributes"] =
                json!({"TRANSLATION": translation, "ROTATION": rotation, "SCALE": scale});
            writer.extensions.insert(INSTANCING);
        }
    }
    let splines = object
        .geometry
        .splines()
        .iter()
        .filter(|spline| spline.points.len() > 1);
    let lines = Vec::from_iter(
        splines
            .map(|spline| bare_points(writer, &spline.points, if spline.closed { 2 } else { 3 })),
    );
    if !lines.is_empty() {
        let mesh = writer.push("meshes", json!({"name": name, "primitives": lines}));
        show(writer, mesh, DAffine3::IDENTITY)?;
    }
    Ok(())
}
