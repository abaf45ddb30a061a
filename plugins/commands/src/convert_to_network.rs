//! The Convert to Network command, which rebuilds a material as a graph of nodes.
//!
//! The material's values and tracks go to a surface node, and its tree of shaders becomes nodes
//! that are wired to that.

use std::collections::HashMap;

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
fn value_names() -> impl Iterator<Item = &'static str> {
    Surface::PARTS
        .iter()
        .copied()
        .filter(|&part| part != "normal")
}

/// The selected materials that have no network.
fn plain_materials(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    selection::matching(cx, |node| {
        node.to::<basic::Material>()
            .is_ok_and(|material| material.network.0.is_none())
    })
}

impl Command for ConvertToNetwork {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        for material in plain_materials(cx)? {
            convert(cx, material)?;
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::enabled_if(
            !plain_materials(cx)?.is_empty(),
            "select a material that has no network",
        ))
    }
}

fn convert(cx: &mut EditContext, material: NodeId) -> Result<()> {
    let network = NodeSpec::from(Graph::network()).name("Network");
    let graph = cx.insert(network, Place::UnderLast(material))?;
    let surface = cx.insert("org.maquette.node.surface", Place::Under(graph))?;
    cx.set(material, "network", graph)?;
    let root = Port::output(graph, Root::Surface.name());
    cx.connect(&Port::output(surface, "surface"), &root)?;

    transfer_values(cx, material, surface)?;
    let wires = unlink_shaders(cx, material, surface)?;
    let originals = copy_shaders(cx, graph, wires)?;
    remove_if_unused(cx, material, &originals)
}

/// Gives the surface node the material's plain values, and the tracks that animate them.
fn transfer_values(cx: &mut EditContext, material: NodeId, surface: NodeId) -> Result<()> {
    for name in value_names() {
        let value: Value = cx.get(material, name)?;
        cx.set(surface, &format!("surface.{name}"), value)?;
    }
    for track in cx.list(ListHead::of(material, Branch::Tracks))? {
        let target: String = cx.get(track, "target")?;
        if value_names().any(|name| target.split('.').next() == Some(name)) {
            cx.move_to(track, Place::UnderLast(surface))?;
            cx.set(track, "target", format!("surface.{target}"))?;
        }
    }
    Ok(())
}

/// A wire that is still to be made, from the copy of a shader to an input.
struct PendingWire {
    shader: NodeId,
    input: Port,
    /// The column of the canvas for the copy, counted leftwards from the surface node.
    column: usize,
}

/// Empties the material's shader slots, and returns the wires that are to take their place.
fn unlink_shaders(
    cx: &mut EditContext,
    material: NodeId,
    surface: NodeId,
) -> Result<Vec<PendingWire>> {
    let mut wires = Vec::new();
    for (name, SubShader(shader)) in cx.node(material)?.to::<basic::Material>()?.slots() {
        if let Some(shader) = shader {
            wires.push(PendingWire {
                shader,
                input: Port::input(surface, &format!("surface.{name}")),
                column: 0,
            });
        }
        cx.set(material, &format!("{name}_shader"), Link(None))?;
    }
    Ok(wires)
}

/// Makes the wires, and those of the sub-shaders that they lead to. Others may use the shaders too,
/// so the graph gets one copy of each. Returns the shaders that were copied.
fn copy_shaders(
    cx: &mut EditContext,
    graph: NodeId,
    mut wires: Vec<PendingWire>,
) -> Result<Vec<NodeId>> {
    let mut copies = HashMap::new();
    let mut columns = Columns::default();
    while let Some(wire) = wires.pop() {
        let copy = if let Some(&copy) = copies.get(&wire.shader) {
            copy
        } else {
            let copy = copy_into(cx, wire.shader, graph)?;
            cx.set(copy, "node.canvas", columns.next_place(wire.column))?;
            for link in sub_shaders(cx, wire.shader)? {
                cx.set(copy, &link.path, Link(None))?;
                wires.push(PendingWire {
                    shader: link.shader,
                    input: Port::input(copy, &link.path),
                    column: wire.column + 1,
                });
            }
            copies.insert(wire.shader, copy);
            copy
        };
        // An empty path is the first output.
        cx.connect(&Port::output(copy, ""), &wire.input)?;
    }
    Ok(copies.into_keys().collect())
}

/// Lays nodes out on the canvas, each below the last in its column.
#[derive(Default)]
struct Columns {
    node_counts: Vec<u32>,
}

impl Columns {
    const WIDTH: f64 = 220.0;
    const ROW_HEIGHT: u32 = 160;

    fn next_place(&mut self, column: usize) -> Value {
        if self.node_counts.len() <= column {
            self.node_counts.resize(column + 1, 0);
        }
        let x = -Self::WIDTH * (column + 1) as f64;
        let y = Self::ROW_HEIGHT * self.node_counts[column];
        self.node_counts[column] += 1;
        Value::map([("x", x.to_value()), ("y", y.to_value())])
    }
}

/// Removes those of `originals` that the material owns, unless anything else links to any of them.
fn remove_if_unused(cx: &mut EditContext, material: NodeId, originals: &[NodeId]) -> Result<()> {
    let users = cx.users(originals)?;
    if users.iter().any(|user| !originals.contains(user)) {
        return Ok(());
    }
    for shader in cx.list(ListHead::of(material, Branch::Shaders))? {
        if originals.contains(&shader) {
            cx.remove(shader)?;
        }
    }
    Ok(())
}

/// Copies a shader into the graph with its tracks, but without the shaders that it owns. A shader
/// that is a graph itself is not copied: the new node refers to it.
fn copy_into(cx: &mut EditContext, shader: NodeId, graph: NodeId) -> Result<NodeId> {
    let node = cx.node(shader)?;
    if node.type_id == Graph::ID {
        let reference = NodeSpec::from(Graph::reference(shader)).name(node.name);
        return cx.insert(reference, Place::UnderLast(graph));
    }
    let copy = cx.duplicate(&[shader])?[0];
    for link in sub_shaders(cx, copy)? {
        let is_owned = cx
            .node(link.shader)
            .is_ok_and(|linked| linked.head.owner() == Some(copy));
        if is_owned {
            cx.remove(link.shader)?;
        }
    }
    cx.move_to(copy, Place::UnderLast(graph))?;
    Ok(copy)
}

/// A parameter that links to a shader.
struct ShaderLink {
    path: String,
    shader: NodeId,
}

/// The links from a shader to other shaders, however deep in its lists and groups they are.
fn sub_shaders(cx: &Context, shader: NodeId) -> Result<Vec<ShaderLink>> {
    let node = cx.node(shader)?;
    if node.type_id == Graph::ID {
        return Ok(Vec::new());
    }
    let mut pending: Vec<(String, &Value)> = node
        .params
        .iter()
        .filter(|(name, _)| !name.starts_with("user."))
        .map(|(name, value)| (name.to_owned(), value))
        .collect();
    let mut links = Vec::new();
    while let Some((path, value)) = pending.pop() {
        match value {
            &Value::Link(shader) if cx.node(shader)?.head.branch() == Branch::Shaders => {
                links.push(ShaderLink { path, shader });
            }
            Value::List(items) => {
                for (index, item) in items.iter().enumerate() {
                    pending.push((format!("{path}.{index}"), item));
                }
            }
            Value::Map(map) => {
                for (name, item) in map.iter() {
                    pending.push((format!("{path}.{name}"), item));
                }
            }
            _ => {}
        }
    }
    Ok(links)
}
