//! A scene with a node of each plugin that makes nodes.

use std::path::Path;

use maquette_host::{maquette::image::{FileFormat, Image}, prelude::*};

/// The document, and those of its nodes that the tour comes back to.
pub struct Scene {
    pub doc: Document,
    pub sheet: NodeId,
    pub paint: NodeId,
    pub tint: NodeId,
    pub graph: NodeId,
}

/// A node of one of the plugins, named after that.
fn spec(name: &str) -> NodeSpec {
    NodeSpec::new(&format!("org.example.v1.{}", name.to_lowercase())).name(name)
}

impl Scene {
    /// The files that its nodes read are written to `folder`.
    pub fn new(registry: &Registry, folder: &Path) -> crate::Result<Self> {
        let pixel = Image::from_colors(1, 1, &[Color::rgb(1.0, 0.0, 1.0)])?;
        std::fs::write(folder.join("pixel.png"), pixel.encode(FileFormat::Png)?)?;
        std::fs::write(folder.join("notes.txt"), "Seven b")?;
        std::fs::write(folder.join("model.v1"), "First\nSecond")?;
        std::fs::write(folder.join("scene.ron"), "Scene(version: 1, nodes: [])")?;
        let mut doc = Document::open(folder.join("scene.ron"), registry.clone())?;

        let [sheet, paint, tint, graph] = doc.transact("Build", |tx| {
            let ramp = tx.insert(spec("Ramp"), Place::Last)?;
            let tint = tx.insert(spec("Tint").set("source", ramp), Place::Last)?;
            let material = NodeSpec::from(basic::Material::default()).name("Paint");
            let paint = tx.insert(material.set("color_shader", tint), Place::Last)?;
            tx.insert(NodeSpec::from(basic::Camera::default()).name("Camera"), Place::Last)?;
            let light = tx.insert(NodeSpec::from(basic::Light::default()).name("Light"), Place::Last)?;

            let sheet = spec("Sheet").set("material", paint).set("folds", vec![1, 2]);
            let sheet = tx.insert(sheet, Place::Last)?;
            tx.insert(spec("Dress").set("light", light), Place::UnderLast(sheet))?;
            tx.insert(spec("Follow"), Place::UnderLast(sheet))?;
            tx.insert(spec("Lift"), Place::UnderLast(sheet))?;
            let survey = tx.insert(spec("Survey").set("subject", sheet).set("shader", tint), Place::Last)?;
            tx.insert(spec("Sheet").name("Input"), Place::UnderLast(survey))?;

            let graph = tx.insert(NodeSpec::from(Graph::default()).name("Graph"), Place::Last)?;
            let clock = tx.insert(spec("Clock"), Place::UnderLast(graph))?;
            let blend = tx.insert(spec("Blend").set("terms", vec![0.25, 0.5]), Place::UnderLast(graph))?;
            tx.connect(&Port::output(clock, "result"), &Port::input(blend, "levels.gain"))?;
            tx.connect(&Port::output(blend, "color"), &Port::output(graph, "color"))?;
            Ok([sheet, paint, tint, graph])
        })?;
        Ok(Self { doc, sheet, paint, tint, graph })
    }
}
