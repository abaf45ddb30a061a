//! Writes the hierarchy: a node for each object, and below it the nodes that show its geometry.

use maquette::{ExportObject, Limits, prelude::*};
use rustc_hash::FxHashMap;
use serde_json::json;

use super::{
    animation::{Animator, TransformNodes},
    lines, material,
    mesh::Meshes,
    optics::{self, Stage},
    shear,
    writer::Writer,
};
use crate::{
    gltf::{INSTANCING, LIGHTS},
    losses::{Survey, quoted},
};

/// Writes the whole scene. A mesh with more than `most_nodes` instances uses GPU instancing.
pub(super) fn write(
    writer: &mut Writer,
    texture_size: u32,
    most_nodes: u64,
    animates: bool,
) -> Result<()> {
    let cx = writer.cx;
    let objects = cx.objects()?;
    let mut survey = Survey::new(cx, &objects)?;
    let stage = Stage::new(&objects, survey.settings.as_ref());
    let mut roots = Vec::new();
    let mut placed = FxHashMap::<NodeId, TransformNodes>::default();
    let mut meshes = Meshes::new(cx, texture_size);
    for object in &objects {
        let parent = object.parent.and_then(|parent| placed.get(&parent));
        let parent = parent.map(|nodes| nodes.inner);
        let nodes = place(writer, &object.transform, &object.name, parent);
        if parent.is_none() {
            roots.push(nodes.outer);
        }
        placed.insert(object.id, nodes);
        let node = nodes.inner;
        if let Some(camera) = &object.camera {
            let camera = optics::camera(writer, camera, object, &stage);
            writer.list("nodes")[node]["camera"] = camera.into();
        }
        if let Some(light) = &object.light
            && let Some(light) = optics::light(writer, light, object)
        {
            writer.list("nodes")[node]["extensions"][LIGHTS]["light"] = light.into();
        }
        let colors = survey.take_spline_colors(object);
        geometry(
            writer,
            &mut meshes,
            object,
            colors.as_deref(),
            node,
            most_nodes,
        )
        .map_err(|cause| cause.context(quoted(&object.name)))?;
    }
    material::assign_default(writer);
    // This comes after the materials, since it evaluates the scene at other times.
    if animates {
        let mut animator = Animator::new(cx, &mut survey)?;
        for object in &objects {
            animator
                .add(writer, object, placed[&object.id])
                .map_err(|cause| cause.context(quoted(&object.name)))?;
        }
        animator.finish(writer);
        let what = "tracks of anything but the position, rotation and scale of a rendered object";
        survey.note_animation(&objects, what, &writer.omissions);
    }
    survey.note_materials(|id| meshes.extractor.has_seen(id), &writer.omissions);
    survey.note_rest(&objects, &writer.omissions);
    let scene = if roots.is_empty() {
        json!({})
    } else {
        json!({"nodes": roots})
    };
    writer.push("scenes", scene);
    Ok(())
}

fn has_shear(transform: &Transform) -> bool {
    transform.shear.abs().max_element() > 1e-6
}

/// Adds the nodes for a transform: one, or a chain of them if it has shear.
fn place(
    writer: &mut Writer,
    transform: &Transform,
    name: &str,
    parent: Option<usize>,
) -> TransformNodes {
    if !has_shear(transform) {
        let only = node(writer, transform, name, parent);
        return TransformNodes {
            outer: only,
            inner: only,
        };
    }
    let outer = node(writer, &transform.with_scale(DVec3::ONE), name, parent);
    let mut inner = outer;
    for factor in shear::split(transform.shear) {
        inner = node(writer, &factor, name, Some(inner));
    }
    let scale = Transform::IDENTITY.with_scale(transform.scale);
    inner = node(writer, &scale, name, Some(inner));
    TransformNodes { outer, inner }
}

/// Adds one node, for a transform without shear, and returns its index.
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

/// The node of an object, below which its meshes are shown.
struct Holder<'a> {
    node: usize,
    name: &'a str,
    /// A node has room for one mesh, and further ones need children.
    has_mesh: bool,
}

impl Holder<'_> {
    fn show(&mut self, writer: &mut Writer, mesh: usize, matrix: DAffine3) -> Result<()> {
        let node = if matrix == DAffine3::IDENTITY && !self.has_mesh {
            self.has_mesh = true;
            self.node
        } else {
            let transform = Transform::from_matrix(&matrix);
            place(writer, &transform, self.name, Some(self.node)).inner
        };
        writer.list("nodes")[node]["mesh"] = mesh.into();
        Limits::check(node as u64, writer.cx.limits()?.nodes, "nodes")
    }

    fn show_instances(&self, writer: &mut Writer, mesh: usize, instances: Instances) -> Result<()> {
        let attributes = json!({
            "TRANSLATION": writer.floats(instances.translations, 3, None)?,
            "ROTATION": writer.floats(instances.rotations, 4, None)?,
            "SCALE": writer.floats(instances.scales, 3, None)?,
        });
        let node = node(writer, &Transform::IDENTITY, self.name, Some(self.node));
        let json = &mut writer.list("nodes")[node];
        json["mesh"] = mesh.into();
        json["extensions"][INSTANCING]["attributes"] = attributes;
        writer.extensions.insert(INSTANCING);
        Ok(())
    }
}

/// The attributes of `EXT_mesh_gpu_instancing`, which cannot hold shear.
#[derive(Default)]
struct Instances {
    translations: Vec<f32>,
    rotations: Vec<f32>,
    scales: Vec<f32>,
}

impl Instances {
    fn push(&mut self, transform: &Transform) {
        self.translations
            .extend(transform.position.as_vec3().to_array());
        self.rotations
            .extend(transform.orientation().as_quat().to_array());
        self.scales.extend(transform.scale.as_vec3().to_array());
    }
}

/// Writes the meshes and splines of an object, whose node is `own`.
fn geometry(
    writer: &mut Writer,
    meshes: &mut Meshes,
    object: &ExportObject,
    spline_colors: Option<&[Vec4]>,
    own: usize,
    most_nodes: u64,
) -> Result<()> {
    let name = &*object.name;
    let mut holder = Holder {
        node: own,
        name,
        has_mesh: false,
    };
    for part in object.geometry.parts() {
        let Some(mesh) = meshes.index(writer, part, name)? else {
            continue;
        };
        let uses_instancing = part.placements.len() > most_nodes.max(1);
        let mut instances = Instances::default();
        for matrix in part.placements.iter() {
            let transform = Transform::from_matrix(&matrix);
            if uses_instancing && !has_shear(&transform) {
                instances.push(&transform);
            } else {
                holder.show(writer, mesh, matrix)?;
            }
        }
        if !instances.translations.is_empty() {
            holder.show_instances(writer, mesh, instances)?;
        }
    }
    let lines = lines::primitives(
        writer,
        object.geometry.splines(),
        spline_colors,
        &quoted(name),
    )?;
    if !lines.is_empty() {
        let mesh = writer.push("meshes", json!({"name": name, "primitives": lines}));
        holder.show(writer, mesh, DAffine3::IDENTITY)?;
    }
    Ok(())
}
