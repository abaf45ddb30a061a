//! [`Hierarchy`] checks that the nodes form trees, and inserts an object for each node of the chosen scene.

use std::collections::BTreeMap;

use maquette::{
    Visibility, basic,
    glam::{DMat4, DVec4},
    prelude::*,
};

use super::{accessor::File, json::Json, mesh::MeshReader, optics};
use crate::gltf::{INSTANCING, LIGHTS};

struct Node<'a> {
    json: Json<'a>,
    parent: Option<usize>,
    transform: Transform,
    world: DMat4,
}

/// The nodes of one scene.
pub(super) struct Hierarchy<'a> {
    all: Vec<Node<'a>>,
    /// Those in the scene, parents first.
    order: Vec<usize>,
}

/// What a node holds.
#[derive(Default)]
struct Contents {
    /// Its mesh, camera and light, as far as it has them.
    specs: Vec<NodeSpec>,
    instances: Option<Instances>,
}

/// A mesh with `EXT_mesh_gpu_instancing`, which goes below a cloner.
struct Instances {
    cloner: NodeSpec,
    mesh: NodeSpec,
}

/// How many nodes show a mesh.
#[derive(Clone, Copy, Default)]
struct Uses {
    plain: usize,
    skinned: usize,
}

fn transform(json: &Json) -> Result<Transform> {
    if let Some(matrix) = json.find("matrix") {
        let matrix = DMat4::from_cols_array(&matrix.numbers_or([0.0; 16])?);
        return Ok(Transform::from_matrix(&DAffine3::from_mat4(matrix)));
    }
    let rotation = DVec4::from(json.get("rotation").numbers_or([0.0, 0.0, 0.0, 1.0])?);
    let orientation = rotation
        .try_normalize()
        .map_or(DQuat::IDENTITY, DQuat::from_vec4);
    Ok(Transform::at(json.get("translation").numbers_or([0.0; 3])?)
        .with_orientation(orientation)
        .with_scale(json.get("scale").numbers_or([1.0; 3])?))
}

fn node_indices<'a>(file: &File<'a>, list: &Json<'a>) -> Result<Vec<usize>> {
    list.items()?
        .iter()
        .map(|index| file.index(index, "nodes"))
        .collect()
}

/// Gives each node its parent, and returns in depth-first order those that a root leads to.
fn link<'a>(file: &File<'a>, all: &mut [Node<'a>]) -> Result<Vec<usize>> {
    let children = all
        .iter()
        .map(|node| node_indices(file, &node.json.get("children")))
        .collect::<Result<Vec<_>>>()?;
    for (parent, own) in children.iter().enumerate() {
        for &child in own {
            if let Some(other) = all[child].parent.replace(parent) {
                bail!("nodes[{child}]: it is a child of both nodes[{other}] and nodes[{parent}]");
            }
        }
    }
    let mut order = Vec::new();
    let mut stack: Vec<_> = (0..all.len())
        .rev()
        .filter(|&node| all[node].parent.is_none())
        .collect();
    while let Some(node) = stack.pop() {
        order.push(node);
        stack.extend(children[node].iter().rev());
    }
    Ok(order)
}

impl<'a> Hierarchy<'a> {
    pub(super) fn new(file: &File<'a>) -> Result<Self> {
        let mut all = Vec::new();
        for json in file.root.get("nodes").items()? {
            all.push(Node {
                parent: None,
                transform: transform(&json)?,
                world: DMat4::IDENTITY,
                json,
            });
        }
        let order = link(file, &mut all)?;
        let mut is_reached = vec![false; all.len()];
        for &node in &order {
            let above = all[node]
                .parent
                .map_or(DMat4::IDENTITY, |parent| all[parent].world);
            all[node].world = above * DMat4::from(all[node].transform.matrix());
            is_reached[node] = true;
        }
        if let Some(node) = is_reached.iter().position(|reached| !reached) {
            bail!("nodes[{node}]: its parents form a loop");
        }
        let mut hierarchy = Self { all, order };
        hierarchy.keep_one_scene(file)?;
        Ok(hierarchy)
    }

    /// Keeps the nodes of the file's default scene, or else of its first. Without any scene, all stay.
    fn keep_one_scene(&mut self, file: &File<'a>) -> Result<()> {
        let scenes = file.root.get("scenes");
        let default = file
            .root
            .find("scene")
            .map(|index| index.follow(&scenes))
            .transpose()?;
        let first = scenes.items()?.into_iter().next();
        let Some(scene) = default.or(first) else {
            return Ok(());
        };
        let mut is_shown = vec![false; self.all.len()];
        for root in node_indices(file, &scene.get("nodes"))? {
            is_shown[root] = true;
        }
        for &node in &self.order {
            if let Some(parent) = self.all[node].parent {
                is_shown[node] |= is_shown[parent];
            }
        }
        self.order.retain(|&node| is_shown[node]);
        if self.order.len() < self.all.len() {
            file.omissions
                .leave_out(scene, "other scenes, and nodes outside this one,");
        }
        Ok(())
    }

    /// Inserts the objects, and returns that of each node.
    pub(super) fn insert(
        &self,
        meshes: &MeshReader<'a, '_>,
        lumens_per_watt: f64,
        cx: &mut EditContext,
    ) -> Result<Vec<Option<NodeId>>> {
        let file = meshes.file;
        let mut objects = vec![None; self.all.len()];
        let shared = self.insert_shared(meshes, cx)?;
        for &index in &self.order {
            let node = &self.all[index];
            let mut contents = self.mesh_of(node, meshes, &shared, cx)?;
            if let Some(camera) = node.json.find("camera") {
                contents
                    .specs
                    .push(optics::camera(&file.follow(&camera, "cameras")?)?);
            }
            if let Some(light) = node.json.extension(LIGHTS) {
                let lights = file.root.get("extensions").get(LIGHTS).get("lights");
                let light = light.get("light").follow(&lights)?;
                contents
                    .specs
                    .push(optics::light(file, &light, lumens_per_watt)?);
            }

            // The first of what a node holds is the object itself, and the rest goes below it.
            let mut specs = contents.specs.into_iter();
            let spec = specs
                .next()
                .unwrap_or_else(|| NodeSpec::from(basic::Null).name("Node"));
            let name = node
                .json
                .name_or(spec.name.as_deref().unwrap_or_default())
                .to_owned();
            let place = node
                .parent
                .and_then(|parent| objects[parent])
                .map_or(Place::Last, Place::UnderLast);
            let object = cx
                .insert(spec.name(name).transform(node.transform), place)
                .map_err(|cause| cause.context(&node.json))?;
            for spec in specs {
                cx.insert(spec, Place::UnderLast(object))?;
            }
            if let Some(Instances { cloner, mesh }) = contents.instances {
                let cloner = cx.insert(cloner, Place::UnderLast(object))?;
                cx.insert(mesh, Place::Under(cloner))?;
            }
            objects[index] = Some(object);
        }
        Ok(objects)
    }

    /// The contents that a node's mesh gives it. `shared` has the meshes that are inserted already.
    fn mesh_of(
        &self,
        node: &Node<'a>,
        meshes: &MeshReader<'a, '_>,
        shared: &BTreeMap<usize, NodeId>,
        cx: &Context,
    ) -> Result<Contents> {
        let file = meshes.file;
        let mut contents = Contents::default();
        let Some(index) = node.json.find("mesh") else {
            return Ok(contents);
        };
        let json = file.follow(&index, "meshes")?;
        let spec = match shared.get(&index.whole()?) {
            Some(&source) if node.json.find("skin").is_none() => {
                NodeSpec::new("org.maquette.instance").set("source", source)
            }
            _ => meshes.read(&json, &self.joints(file, node)?, cx)?.into(),
        };
        let mesh = spec.name(json.name_or("Mesh"));
        match node.json.extension(INSTANCING) {
            Some(instancing) => {
                let cloner = cloner(file, &instancing.get("attributes"))?;
                contents.instances = Some(Instances { cloner, mesh });
            }
            None => contents.specs.push(mesh),
        }
        Ok(contents)
    }

    /// Inserts the meshes that several nodes show, or that no node does, below a hidden null.
    fn insert_shared(
        &self,
        meshes: &MeshReader<'a, '_>,
        cx: &mut EditContext,
    ) -> Result<BTreeMap<usize, NodeId>> {
        let all = meshes.file.root.get("meshes").items()?;
        let mut uses = vec![Uses::default(); all.len()];
        for json in self.order.iter().map(|&node| &self.all[node].json) {
            if let Some(mesh) = json.find("mesh") {
                let count = &mut uses[meshes.file.index(&mesh, "meshes")?];
                if json.find("skin").is_some() {
                    count.skinned += 1;
                } else {
                    count.plain += 1;
                }
            }
        }
        let is_shared = |&number: &usize| {
            let Uses { plain, skinned } = uses[number];
            plain > 1 || plain + skinned == 0
        };
        let numbers: Vec<_> = (0..all.len()).filter(is_shared).collect();
        let mut shared = BTreeMap::new();
        if numbers.is_empty() {
            return Ok(shared);
        }
        let hidden = NodeSpec::from(basic::Null)
            .name("Meshes")
            .set("editor_visibility", Visibility::Off)
            .set("render_visibility", Visibility::Off);
        let shelf = cx.insert(hidden, Place::Last)?;
        for number in numbers {
            let mesh = &all[number];
            let spec = NodeSpec::from(meshes.read(mesh, &[], cx)?).name(mesh.name_or("Mesh"));
            shared.insert(number, cx.insert(spec, Place::UnderLast(shelf))?);
        }
        Ok(shared)
    }

    /// The matrix of each joint of a node's skin, from the mesh's space to the node's.
    fn joints(&self, file: &File<'a>, node: &Node<'a>) -> Result<Vec<DMat4>> {
        let Some(skin) = node.json.find("skin") else {
            return Ok(Vec::new());
        };
        let skin = file.follow(&skin, "skins")?;
        file.omissions.note(
            &skin,
            "skins are left out, and their meshes stand as their joints do at rest",
        );
        let binds = skin
            .find("inverseBindMatrices")
            .map(|index| file.numbers(&index, &[16]))
            .transpose()?;
        let mut binds = binds
            .iter()
            .flat_map(|binds| binds.rows())
            .map(DMat4::from_cols_slice);
        let to_node = node.world.try_inverse().unwrap_or(DMat4::IDENTITY);
        let mut joints = Vec::new();
        for joint in node_indices(file, &skin.get("joints"))? {
            let inverse_bind = binds.next().unwrap_or(DMat4::IDENTITY);
            joints.push(to_node * self.all[joint].world * inverse_bind);
        }
        Ok(joints)
    }
}

/// A cloner that lists the transforms in the attributes of `EXT_mesh_gpu_instancing`.
fn cloner<'a>(file: &File<'a>, attributes: &Json<'a>) -> Result<NodeSpec> {
    let read = |name, width| -> Result<Vec<Vec4>> {
        match attributes.find(name) {
            Some(index) => Ok(file.numbers(&index, &[width])?.vectors(0.0).collect()),
            None => Ok(Vec::new()),
        }
    };
    let mut positions = read("TRANSLATION", 3)?;
    let rotations = read("ROTATION", 4)?;
    let scales = read("SCALE", 3)?;
    positions.resize(
        positions.len().max(rotations.len()).max(scales.len()),
        Vec4::ZERO,
    );
    if attributes.keys().any(|name| name.starts_with('_')) {
        file.omissions
            .leave_out(attributes, "custom attributes of instances");
    }
    let short = |all: Vec<Vec4>| all.into_iter().map(Vec4::truncate).collect::<Buffer<_>>();
    Ok(NodeSpec::new("org.maquette.cloner")
        .set("mode", "list")
        .set("list.positions", short(positions))
        .set("list.rotations", Buffer::from(rotations))
        .set("list.scales", short(scales)))
}
