use std::collections::{HashMap, hash_map::Entry};

use maquette::{
    basic,
    graph::{Graph, Port, Root, Surface},
    prelude::*,
};

use crate::selection;

/// Gives each selected material a network that looks the same, with its shaders as nodes.
#[derive(Plugin)]
#[plugin(id = "org.maquette.convert-to-network")]
#[non_exhaustive]
pub struct ConvertToNetwork {}

/// The parts of a surface that a material has plain values for.
fn values() -> impl Iterator<Item = &'static str> {
    Surface::PARTS
        .iter()
        .copied()
        .filter(|&part| part != "normal")
}

fn plain_materials(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    selection::matching(cx, |node| {
        node.to::<basic::Material>()
            .is_ok_and(|material| material.network.0.is_none())
    })
}

impl Command for ConvertToNetwork {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        plain_materials(cx)?
            .into_iter()
            .try_for_each(|material| convert(cx, material))
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::enabled_if(
            !plain_materials(cx)?.is_empty(),
            "select a material that has no network",
        ))
    }
}

fn convert(cx: &mut EditContext, material: NodeId) -> Result<()> {
    let graph = cx.insert(
        NodeSpec::from(Graph::network()).name("Network"),
        Place::UnderLast(material),
    )?;
    let surface = cx.insert("org.maquette.node.surface", Place::Under(graph))?;
    cx.set(material, "network", graph)?;
    cx.connect(
        &Port::output(surface, "surface"),
        &Port::output(graph, Root::Surface.name()),
    )?;
    for name in values() {
        let value: Value = cx.get(material, name)?;
        cx.set(surface, &format!("surface.{name}"), value)?;
    }
    for track in cx.list(ListHead::of(material, Branch::Tracks))? {
        let target: String = cx.get(track, "target")?;
        if values().any(|name| target.split('.').next() == Some(name)) {
            cx.move_to(track, Place::UnderLast(surface))?;
            cx.set(track, "target", format!("surface.{target}"))?;
        }
    }

    // Others may use the shaders too, so the network gets copies. Each slot is a wire that is still to be made.
    let (mut slots, mut copies, mut rows) = (Vec::new(), HashMap::new(), Vec::<u32>::new());
    for (name, SubShader(shader)) in cx.node(material)?.to::<basic::Material>()?.slots() {
        slots.extend(
            shader.map(|shader| (Port::input(surface, &format!("surface.{name}")), shader, 0)),
        );
        cx.set(material, &format!("{name}_shader"), Link(None))?;
    }
    while let Some((input, shader, column)) = slots.pop() {
        if let Entry::Vacant(entry) = copies.entry(shader) {
            let copy = copy_into(cx, shader, graph)?;
            rows.resize(rows.len().max(column + 1), 0);
            cx.set(
                copy,
                "node.canvas",
                Value::map([
                    ("x", (-220.0 * (column + 1) as f64).to_value()),
                    ("y", (160 * rows[column]).to_value()),
                ]),
            )?;
            rows[column] += 1;
            for (path, linked) in sub_shaders(cx, shader)? {
                cx.set(copy, &path, Link(None))?;
                slots.push((Port::input(copy, &path), linked, column + 1));
            }
            entry.insert(copy);
        }
        // An empty path is the first output.
        cx.connect(&Port::output(copies[&shader], ""), &input)?;
    }
    let originals = Vec::from_iter(copies.into_keys());
    if cx
        .users(&originals)?
        .iter()
        .all(|user| originals.contains(user))
    {
        for original in cx
            .list(ListHead::of(material, Branch::Shaders))?
            .into_iter()
            .filter(|shader| originals.contains(shader))
        {
            cx.remove(original)?;
        }
    }
    Ok(())
}

/// A copy of a shader with its tracks, but without the shaders that it owns. A graph is referred to.
fn copy_into(cx: &mut EditContext, shader: NodeId, graph: NodeId) -> Result<NodeId> {
    let node = cx.node(shader)?;
    if node.type_id == Graph::ID {
        return cx.insert(
            NodeSpec::from(Graph::reference(shader)).name(node.name),
            Place::UnderLast(graph),
        );
    }
    let copy = cx.duplicate(&[shader])?[0];
    for (_, owned) in sub_shaders(cx, copy)? {
        if cx
            .node(owned)
            .is_ok_and(|owned| owned.head.owner() == Some(copy))
        {
            cx.remove(owned)?;
        }
    }
    cx.move_to(copy, Place::UnderLast(graph)).map(|()| copy)
}

/// The shaders that a shader links to, with the paths of those links.
fn sub_shaders(cx: &Context, shader: NodeId) -> Result<Vec<(String, NodeId)>> {
    let node = cx.node(shader)?;
    let own = node
        .params
        .iter()
        .filter(|(name, _)| node.type_id != Graph::ID && !name.starts_with("user."));
    let (mut open, mut found) = (
        Vec::from_iter(own.map(|(name, value)| (name.to_owned(), value))),
        Vec::new(),
    );
    while let Some((path, value)) = open.pop() {
        match value {
            Value::Link(linked) if cx.node(*linked)?.head.branch() == Branch::Shaders => {
                found.push((path, *linked))
            }
            Value::List(items) => open.extend(
                items
                    .iter()
                    .enumerate()
                    .map(|(index, item)| (format!("{path}.{index}"), item)),
            ),
            Value::Map(map) => open.extend(
                map.iter()
                    .map(|(name, item)| (format!("{path}.{name}"), item)),
            ),
            _ => {}
        }
    }
    Ok(found)
}
