//! `maquette info`: describes an evaluated scene, as text or as JSON.

use std::{collections::HashMap, fmt::Write, path::PathBuf, time::Duration};

use maquette::{Geometry, NodeId, ToValue};
use maquette_host::{Diagnostic, Document, NodeCost, NodeRef, Snapshot};
use serde_json::{Value as Json, json};

use crate::{Environment, Failure, json, report};

/// Prints a file's tree, counts, bounds and problems.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A scene, or any other file that can be read.
    file: PathBuf,
    /// Prints JSON, with every parameter.
    #[arg(long)]
    json: bool,
    /// Adds the time and the memory that each node takes, the slowest first.
    #[arg(long)]
    profile: bool,
}

impl Args {
    pub(crate) fn execute(self, environment: &Environment) -> Result<(), Failure> {
        let mut doc = environment.open(&self.file, None)?;
        let scene = doc.evaluate();
        let diagnostics = report::gather(&mut doc, &scene);
        let costs = self.profile.then(|| doc.profile());
        let text = if self.json {
            serde_json::to_string_pretty(&as_json(&doc, &scene, &diagnostics, costs.as_deref()))?
        } else {
            let mut text = as_text(&doc, &scene)?;
            if let Some(costs) = &costs {
                write_profile(&mut text, &doc, costs)?;
            }
            text
        };
        report::output(&text)?;
        report::print(&diagnostics);
        report::check(&diagnostics)
    }
}

#[derive(Clone, Copy, Default)]
struct Counts {
    /// Those of splines count too.
    points: u64,
    faces: u64,
}

fn counts(geometry: &Geometry) -> Counts {
    let of_splines: usize = geometry
        .splines()
        .iter()
        .map(|spline| spline.points.len())
        .sum();
    Counts {
        points: geometry.point_count() + of_splines as u64,
        faces: geometry.face_count(),
    }
}

/// The counts of all that is rendered.
fn totals(scene: &Snapshot) -> Counts {
    let mut total = Counts::default();
    for object in scene.objects().filter(|object| object.is_rendered()) {
        if let Some(own) = object.geometry().map(counts) {
            total.points = total.points.saturating_add(own.points);
            total.faces = total.faces.saturating_add(own.faces);
        }
    }
    total
}

fn as_text(doc: &Document, scene: &Snapshot) -> Result<String, Failure> {
    /// Indenting without end would make the text of a long chain quadratic.
    const DEEPEST: usize = 40;
    let mut text = String::new();
    let mut depths = HashMap::<NodeId, usize>::new();
    for node in doc.nodes() {
        let depth = node.owner().map_or(0, |owner| depths[&owner.id()] + 1);
        depths.insert(node.id(), depth);
        write!(
            text,
            "{}{}  ({})",
            "  ".repeat(depth.min(DEEPEST)),
            node.name(),
            node.type_id()
        )?;
        if let Some(geometry) = scene.object(node.id()).and_then(|object| object.geometry()) {
            let Counts { points, faces } = counts(geometry);
            write!(text, "  {points} points, {faces} faces")?;
            for (count, noun) in [
                (geometry.instance_count(), "instances"),
                (geometry.splines().len() as u64, "splines"),
            ] {
                if count > 1 {
                    write!(text, ", {count} {noun}")?;
                }
            }
        }
        text.push('\n');
    }
    let Counts { points, faces } = totals(scene);
    let bounds = scene.bounds();
    let rate = doc.frame_rate();
    writeln!(
        text,
        "\nnodes   {}\npoints  {points}\nfaces   {faces}",
        doc.node_count()
    )?;
    if !bounds.is_empty() {
        writeln!(text, "bounds  {:.4} to {:.4}", bounds.min, bounds.max)?;
    }
    writeln!(
        text,
        "time    frame {} at {rate} fps",
        doc.time().frame(rate)
    )?;
    Ok(text)
}

fn write_profile(text: &mut String, doc: &Document, costs: &[NodeCost]) -> Result<(), Failure> {
    let row = |time: Duration, bytes: usize, name: &str| {
        let milliseconds = time.as_secs_f64() * 1e3;
        let kilobytes = bytes as f64 / 1e3;
        format!("{milliseconds:>10.2} ms {kilobytes:>12.1} kB  {name}")
    };
    writeln!(text, "\n{:>13} {:>15}  node", "time", "memory")?;
    for cost in costs {
        let node = doc.node(cost.node)?;
        let owner = node
            .owner()
            .map(|owner| format!("{}/", owner.name()))
            .unwrap_or_default();
        let name = format!("{owner}{}  (id {})", node.name(), node.lasting_id());
        writeln!(text, "{}", row(cost.time, cost.bytes, &name))?;
    }
    let time = costs.iter().map(|cost| cost.time).sum();
    let bytes = costs.iter().map(|cost| cost.bytes).sum();
    writeln!(text, "{}", row(time, bytes, "in all"))?;
    Ok(())
}

/// `indices` has the place of each node in the list of all, which stands for it in links and as a parent.
fn node_json(node: NodeRef, scene: &Snapshot, indices: &HashMap<NodeId, usize>) -> Json {
    let size = scene
        .object(node.id())
        .and_then(|object| object.geometry())
        .map(counts);
    let params = node.params().to_value().rewrite(&mut |value| match value {
        maquette::Value::Link(id) => Some(indices.get(id).to_value()),
        _ => None,
    });
    json!({
        "id": node.lasting_id().number(),
        "name": node.name(),
        "type": node.type_id(),
        "branch": json::from_value(&node.branch().to_value()),
        "parent": node.owner().map(|owner| indices[&owner.id()]),
        "params": json::from_value(&params),
        "points": size.map(|size| size.points),
        "faces": size.map(|size| size.faces),
    })
}

fn diagnostic_json(diagnostic: &Diagnostic, indices: &HashMap<NodeId, usize>) -> Json {
    json!({
        "severity": diagnostic.severity.to_string(),
        "message": diagnostic.message,
        "node": diagnostic.node.as_ref().and_then(|(id, _)| indices.get(id)),
        "line": diagnostic.line,
    })
}

fn as_json(
    doc: &Document,
    scene: &Snapshot,
    diagnostics: &[Diagnostic],
    costs: Option<&[NodeCost]>,
) -> Json {
    let indices: HashMap<NodeId, usize> = doc.nodes().map(|node| node.id()).zip(0..).collect();
    let Counts { points, faces } = totals(scene);
    let bounds = Some(scene.bounds()).filter(|bounds| !bounds.is_empty());
    let nodes: Json = doc
        .nodes()
        .map(|node| node_json(node, scene, &indices))
        .collect();
    let diagnostics: Json = diagnostics
        .iter()
        .map(|diagnostic| diagnostic_json(diagnostic, &indices))
        .collect();
    let mut all = json!({
        "points": points,
        "faces": faces,
        "bounds": bounds.map(|b| json!({"min": b.min.to_array(), "max": b.max.to_array()})),
        "time": doc.time().to_string(),
        "frame_rate": doc.frame_rate().to_string(),
        "nodes": nodes,
        "diagnostics": diagnostics,
    });
    if let Some(costs) = costs {
        let cost_json = |cost: &NodeCost| json!({"node": indices[&cost.node], "seconds": cost.time.as_secs_f64(), "bytes": cost.bytes});
        all["profile"] = costs.iter().map(cost_json).collect();
    }
    all
}
