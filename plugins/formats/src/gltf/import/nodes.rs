//! The hierarchy.

use std::collections::BTreeMap;

use maquette::{Visibility, basic, glam::DMat4, prelude::*};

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

fn transform(json: &Json) -> Result<Transform> {
    if let Some(matrix) = json.find("matrix") {
        return Ok(Transform::from_matrix(&DAffine3::from_mat4(
            DMat4::from_cols_array(&matrix.numbers_or([0.0; 16])?),
        )));
    }
    let rotation =
        maquette::glam::DVec4::from(json.get("rotation").numbers_or([0.0, 0.0, 0.0, 1.0])?);
    Ok(Transform::at(json.get("translation").numbers_or([0.0; 3])?)
        .with_orientation(
            rotation
                .try_normalize()
                .map_or(DQuat::IDENTITY, DQuat::from_vec4),
        )
        .with_scale(json.get("scale").numbers_or([1.0; 3])?))
}

impl<'a> Hierarchy<'a> {
    pub(super) fn new(file: &File<'a>) -> Result<Self> {
        let node = |json: Json<'a>| {
            Ok(Node {
                parent: None,
                transform: transform(&json)?,
                world: DMat4::IDENTITY,
                json,
            })
        };
        let mut all = file
            .root
            .get("nodes")
            .items()?
            .into_iter()
            .map(node)
            .collect::<Result<Vec<_>>>()?;
        let list = |json: Json<'a>| {
            json.items()?
                .iter()
                .map(|index| Ok(file.follow(index, "nodes")?.0))
                .collect::<Result<Vec<_>>>()
        };
        let children = all
            .iter()
            .map(|node| list(node.json.get("children")))
            .collect::<Result<Vec<_>>>()?;
        for (parent, &child) in children
            .iter()
            .enumerate()
            .flat_map(|(parent, all)| all.iter().map(move |child| (parent, child)))
        {
            if let Some(other) = all[child].parent.replace(parent) {
                bail!("nodes[{child}]: it is a child of both nodes[{other}] and nodes[{parent}]");
            }
        }
        let below = |roots: &[usize]| {
            let (mut order, mut open) = (Vec::new(), Vec::from_iter(roots.iter().rev().copied()));
            while let Some(node) = open.pop() {
                order.push(node);
                open.extend(children[node].iter().rev());
            }
            order
        };
        let mut order = below(&Vec::from_iter(
            (0..all.len()).filter(|&node| all[node].parent.is_none()),
        ));
        let mut is_reached = vec![false; all.len()];
        for &node in &order {
            let above = all[node]
                .parent
                .map_or(DMat4::IDENTITY, |parent| all[parent].world);
            (all[node].world, is_reached[node]) =
                (above * DMat4::from(all[node].transform.matrix()), true);
        }
        if let Some(node) = is_reached.iter().position(|reached| !reached) {
            bail!("nodes[{node}]: its parents form a loop");
        }

        let scenes = file.root.get("scenes");
        let chosen = file
            .root
            .find("scene")
            .map(|index| index.follow(&scenes))
            .transpose()?;
        if let Some(scene) = chosen
            .map(|(_, scene)| scene)
            .or(scenes.items()?.into_iter().next())
        {
            let mut is_shown = vec![false; all.len()];
            list(scene.get("nodes"))?
                .into_iter()
                .for_each(|root| is_shown[root] = true);
            order.retain(|&node| {
                is_shown[node] |= all[node].parent.is_some_and(|parent| is_shown[parent]);
                is_shown[node]
            });
            if order.len() < all.len() {
                file.omissions
                    .leave_out(scene, "other scenes, and nodes outside this one,");
            }
        }
        Ok(Self { all, order })
    }

    /// Inserts the objects, and returns that of each node.
    pub(super) fn insert(
        &self,
        meshes: &MeshReader<'a, '_>,
        lumens_per_watt: f64,
        cx: &mut EditContext,
    ) -> Result<Vec<Option<NodeId>>> {
        let (file, mut objects) = (meshes.file, vec![None; self.all.len()]);
        let shared = self.insert_shared(meshes, cx)?;
        for &index in &self.order {
            let (node, mut contents) = (&self.all[index], Vec::new());
            let mut instanced = None;
            if let Some(mesh) = node.json.find("mesh") {
                let (number, mesh) = file.follow(&mesh, "meshes")?;
                let spec = match shared
                    .get(&number)
                    .filter(|_| node.json.find("skin").is_none())
                {
                    Some(&source) => NodeSpec::new("org.maquette.instance").set("source", source),
                    None => meshes.read(&mesh, &self.joints(file, node)?, cx)?.into(),
                };
                let spec = spec.name(mesh.name_or("Mesh"));
                match node.json.extension(INSTANCING) {
                    Some(instances) => {
                        instanced = Some((cloner(file, &instances.get("attributes"))?, spec))
                    }
                    None => contents.push(spec),
                }
            }
            if let Some(camera) = node.json.find("camera") {
                contents.push(optics::camera(&file.follow(&camera, "cameras")?.1)?);
            }
            if let Some(light) = node.json.extension(LIGHTS) {
                let light = light
                    .get("light")
                    .follow(&file.root.get("extensions").get(LIGHTS).get("lights"))?
                    .1;
                contents.push(optics::light(file, &light, lumens_per_watt)?);
            }

            // The first of what a node holds is the object itself, and the rest goes below it.
            let mut contents = contents.into_iter();
            let spec = contents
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
            contents.try_for_each(|spec| cx.insert(spec, Place::UnderLast(object)).map(drop))?;
            if let Some((cloner, mesh)) = instanced {
                let cloner = cx.insert(cloner, Place::UnderLast(object))?;
                cx.insert(mesh, Place::Under(cloner))?;
            }
            objects[index] = Some(object);
        }
        Ok(objects)
    }

    /// Inserts the meshes that several nodes show, or that no node does, below a hidden null.
    fn insert_shared(
        &self,
        meshes: &MeshReader<'a, '_>,
        cx: &mut EditContext,
    ) -> Result<BTreeMap<usize, NodeId>> {
        let (all, mut shared, mut shelf) = (
            meshes.file.root.get("meshes").items()?,
            BTreeMap::new(),
            None,
        );
        let mut uses = vec![[0; 2]; all.len()];
        for json in self.order.iter().map(|&node| &self.all[node].json) {
            if let Some(mesh) = json.find("mesh") {
                uses[meshes.file.follow(&mesh, "meshes")?.0]
                    [usize::from(json.find("skin").is_some())] += 1;
            }
        }
        for (number, mesh) in all
            .iter()
            .enumerate()
            .filter(|&(number, _)| matches!(uses[number], [0, 0] | [(2..), _]))
        {
            let hidden = NodeSpec::from(basic::Null)
                .name("Meshes")
                .set("editor_visibility", Visibility::Off)
                .set("render_visibility", Visibility::Off);
            let shelf = *shelf.insert(shelf.map_or_else(|| cx.insert(hidden, Place::Last), Ok)?);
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
        let skin = file.follow(&skin, "skins")?.1;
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
        let joint = |index: &Json<'a>| {
            Ok(to_node
                * self.all[file.follow(index, "nodes")?.0].world
                * binds.next().unwrap_or(DMat4::IDENTITY))
        };
        skin.get("joints").items()?.iter().map(joint).collect()
    }
}

fn cloner<'a>(file: &File<'a>, attributes: &Json<'a>) -> Result<NodeSpec> {
    let read = |name, width| {
        let numbers = attributes
            .find(name)
            .map(|index| file.numbers(&index, &[width]))
            .transpose()?;
        Ok::<_, Error>(Vec::from_iter(
            numbers.iter().flat_map(|numbers| numbers.vectors(0.0)),
        ))
    };
    let (mut positions, rotations, scales) = (
        read("TRANSLATION", 3)?,
        read("ROTATION", 4)?,
        read("SCALE", 3)?,
    );
    positions.resize(
        positions.len().max(rotations.len()).max(scales.len()),
        Vec4::ZERO,
    );
    if attributes.keys().any(|name| name.starts_with('_')) {
        file.omissions
            .leave_out(attributes, "custom attributes of instances");
    }
    let short = |all: Vec<Vec4>| Buffer::from_iter(all.into_iter().map(Vec4::truncate));
    Ok(NodeSpec::new("org.maquette.cloner")
        .set("mode", "list")
        .set("list.positions", short(positions))
        .set("list.rotations", Buffer::from(rotations))
        .set("list.scales", short(scales)))
}
