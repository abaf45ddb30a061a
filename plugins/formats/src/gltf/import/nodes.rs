//! [`Hierarchy`] checks that the nodes form trees, and inserts an object for each node of the chosen scene.

use std::collections::BTreeMap;

use maquette::{
    Visibility, basic,
    glam::{DMat4, DVec4},
    prelude::*,
};

use super::{
    accessor::File,
    json::Json,
    mesh::{MeshReader, Model},
    optics,
    vertices::Pose,
};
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
    models: Vec<Model>,
    instances: Option<Instances>,
}

/// A mesh with `EXT_mesh_gpu_instancing`, which goes below a cloner.
struct Instances {
    cloner: NodeSpec,
    mesh: Model,
}

/// How many nodes show a mesh.
#[derive(Clone, Copy, Default)]
struct Uses {
    plain: usize,
    posed: usize,
}

fn transform(json: &Json) -> Result<Transform> {
    if let Some(matrix) = json.find("matrix") {
        let whole = DMat4::from_cols_array(&matrix.numbers_or([0.0; 16])?);
        if !whole.row(3).abs_diff_eq(DVec4::W, 1e-5) {
            matrix.leave_out("the last rows of matrices, where they are not 0, 0, 0, 1,");
        }
        return Ok(Transform::from_matrix(&DAffine3::from_mat4(whole)));
    }
    let rotation = DVec4::from(json.get("rotation").numbers_or([0.0, 0.0, 0.0, 1.0])?);
    let orientation = rotation
        .try_normalize()
        .map_or(DQuat::IDENTITY, DQuat::from_vec4);
    Ok(Transform::at(json.get("translation").numbers_or([0.0; 3])?)
        .with_orientation(orientation)
        .with_scale(json.get("scale").numbers_or([1.0; 3])?))
}

/// Whether a node gives its mesh a shape of its own, and so cannot share it.
fn is_posed(node: &Json) -> bool {
    node.find("skin").is_some() || node.find("weights").is_some()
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
        scene.ignore(&["name"]);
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
        for (node, is_shown) in self.all.iter().zip(is_shown) {
            if !is_shown {
                node.json.leave_out("nodes outside the default scene");
            }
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
                let camera = optics::camera(&file.follow(&camera, "cameras")?)?;
                contents.models.push(camera.into());
            }
            if let Some(light) = node.json.extension(LIGHTS) {
                let lights = file.root.get("extensions").get(LIGHTS).get("lights");
                let light = light.get("light").follow(&lights)?;
                let light = optics::light(file, &light, lumens_per_watt)?;
                contents.models.push(light.into());
            }

            // The first of what a node holds is the object itself, and the rest goes below it.
            let mut models = contents.models.into_iter();
            let Model { spec, points } = models
                .next()
                .unwrap_or_else(|| NodeSpec::from(basic::Null).name("Node").into());
            let name = node
                .json
                .name_or(spec.name.as_deref().unwrap_or_default())
                .to_owned();
            let place = node
                .parent
                .and_then(|parent| objects[parent])
                .map_or(Place::Last, Place::UnderLast);
            let spec = spec.name(name).transform(node.transform);
            let object = Model { spec, points }
                .insert(place, cx)
                .map_err(|cause| cause.context(&node.json))?;
            for model in models {
                model.insert(Place::UnderLast(object), cx)?;
            }
            if let Some(Instances { cloner, mesh }) = contents.instances {
                let cloner = cx.insert(cloner, Place::UnderLast(object))?;
                mesh.insert(Place::Under(cloner), cx)?;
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
        let mesh = match shared.get(&index.whole()?) {
            Some(&source) if !is_posed(&node.json) => NodeSpec::new("org.maquette.instance")
                .name(json.name_or("Mesh"))
                .set("source", source)
                .into(),
            _ => {
                let pose = Pose {
                    joints: self.joints(file, node)?,
                    weights: node.json.get("weights").numbers()?,
                };
                meshes.read(&json, pose, cx)?
            }
        };
        match node.json.extension(INSTANCING) {
            Some(instancing) => {
                let cloner = cloner(file, &instancing.get("attributes"))?;
                contents.instances = Some(Instances { cloner, mesh });
            }
            None => contents.models.push(mesh),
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
                if is_posed(json) {
                    count.posed += 1;
                } else {
                    count.plain += 1;
                }
            }
        }
        let is_shared = |&number: &usize| {
            let Uses { plain, posed } = uses[number];
            plain > 1 || plain + posed == 0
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
            let mesh = meshes.read(&all[number], Pose::default(), cx)?;
            shared.insert(number, mesh.insert(Place::UnderLast(shelf), cx)?);
        }
        Ok(shared)
    }

    /// The matrix of each joint of a node's skin, from the mesh's space to the node's.
    fn joints(&self, file: &File<'a>, node: &Node<'a>) -> Result<Vec<DMat4>> {
        let Some(skin) = node.json.find("skin") else {
            return Ok(Vec::new());
        };
        let skin = file.follow(&skin, "skins")?;
        skin.accept();
        skin.note("skins are left out, and their meshes stand as their joints do at rest");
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
    let counts = [positions.len(), rotations.len(), scales.len()];
    let mut count = counts.into_iter().max().unwrap_or(0);
    if counts.iter().any(|own| (1..count).contains(own)) {
        attributes.note("the attributes of instances differ in their counts");
    }
    // Custom attributes alone still say how many there are.
    if count == 0
        && let Some(name) = attributes.keys().next()
    {
        count = file.numbers(&attributes.get(name), &[1, 2, 3, 4])?.len();
        attributes.leave_out("custom attributes of instances");
    }
    positions.resize(count, Vec4::ZERO);
    let short = |all: Vec<Vec4>| all.into_iter().map(Vec4::truncate).collect::<Buffer<_>>();
    Ok(NodeSpec::new("org.maquette.cloner")
        .set("mode", "list")
        .set("list.positions", short(positions))
        .set("list.rotations", Buffer::from(rotations))
        .set("list.scales", short(scales)))
}
