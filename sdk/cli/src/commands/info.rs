use std::{collections::HashMap, fmt::Write, path::PathBuf};

use maquette::{Geometry, NodeId, ToValue};
use maquette_host::{Diagnostic, Document, NodeRef, Snapshot};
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
}

impl Args {
    pub(crate) fn execute(self, environment: &Environment) -> Result<(), Failure> {
        let mut doc = environment.open(&self.file, None)?;
        let scene = doc.evaluate();
        let diagnostics = report::gather(&mut doc, &scene);
        report::output(&match self.json {
            true => serde_json::to_string_pretty(&as_json(&doc, &scene, &diagnostics))?,
            false => as_text(&doc, &scene)?,
        })?;
        report::print(&diagnostics);
        report::check(&diagnostics)
    }
}

/// Points and faces.
fn counts<'a>(geometries: impl IntoIterator<Item = &'a Geometry>) -> (u64, u64) {
    geometries
        .into_iter()
        .fold((0, 0), |(points, faces), geometry| {
            let of_splines: usize = geometry
                .splines()
                .iter()
                .map(|spline| spline.points.len())
                .sum();
            (
                points.saturating_add(geometry.point_count() + of_splines as u64),
                faces.saturating_add(geometry.face_count()),
            )
        })
}

fn totals(scene: &Snapshot) -> (u64, u64) {
    counts(
        scene
            .objects()
            .filter(|object| object.is_rendered())
            .filter_map(|object| object.geometry()),
    )
}

fn as_text(doc: &Document, scene: &Snapshot) -> Result<String, Failure> {
    /// Indenting without end would make the text of a long chain quadratic.
    const DEEPEST: usize = 40;
    let (mut text, mut depths) = (String::new(), HashMap::<NodeId, usize>::new());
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
            let (points, faces) = counts([geometry]);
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
    let ((points, faces), bounds, rate) = (totals(scene), scene.bounds(), doc.frame_rate());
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

fn as_json(doc: &Document, scene: &Snapshot, diagnostics: &[Diagnostic]) -> Json {
    let indices: HashMap<NodeId, usize> = doc.nodes().map(|node| node.id()).zip(0..).collect();
    let node = |node: NodeRef| {
        let size = scene
            .object(node.id())
            .and_then(|object| object.geometry())
            .map(|g| counts([g]));
        let params = node.params().to_value().rewrite(&mut |value| match value {
            maquette::Value::Link(id) => Some(indices.get(id).to_value()),
            _ => None,
        });
        json!({
            "name": node.name(),
            "type": node.type_id(),
            "branch": json::from_value(&node.branch().to_value()),
            "parent": node.owner().map(|owner| indices[&owner.id()]),
            "params": json::from_value(&params),
            "points": size.map(|(points, _)| points),
            "faces": size.map(|(_, faces)| faces),
        })
    };
    let diagnostic = |diagnostic: &Diagnostic| {
        json!({
            "severity": diagnostic.severity.to_string(),
            "message": diagnostic.message,
            "node": diagnostic.node.as_ref().and_then(|(id, _)| indices.get(id)),
            "line": diagnostic.line,
        })
    };
    let ((points, faces), bounds) = (
        totals(scene),
        Some(scene.bounds()).filter(|b| !b.is_empty()),
    );
    json!({
        "points": points,
        "faces": faces,
        "bounds": bounds.map(|b| json!({"min": b.min.to_array(), "max": b.max.to_array()})),
        "time": doc.time().to_string(),
        "frame_rate": doc.frame_rate().to_string(),
        "nodes": Json::from_iter(doc.nodes().map(node)),
        "diagnostics": Json::from_iter(diagnostics.iter().map(diagnostic)),
    })
}
