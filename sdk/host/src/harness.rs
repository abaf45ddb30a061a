//! [`Harness`]: a small host for the tests of a plugin.

use maquette::{
    Buffer, FromValue, Geometry, Module, NodeId, NodeSpec, Place, Samples, basic,
    glam::{Vec2, Vec3},
    graph::{Graph, Port},
    image::Color,
    mesh::PolyMesh,
};

use crate::{Document, Error, ErrorKind, Registry, Result, Severity, Snapshot};

/// Runs one plugin as a host would, for its tests. A node in error is an error here.
///
/// ```
/// # use maquette::prelude::*;
/// # #[derive(Plugin)]
/// # #[plugin(id = "org.example.sail")]
/// # struct Sail { height: f32 }
/// # impl Generator for Sail {
/// #     fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
/// #         Ok(PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::Y * self.height], [[0, 1, 2]])?.into())
/// #     }
/// # }
/// # maquette::export!(generators: [Sail]);
/// let mut harness = maquette_host::Harness::new(&[&MODULE])?;
/// let mesh = harness.generate(Sail { height: 3.0 })?;
/// assert_eq!(mesh.area(), 1.5);
/// # Ok::<(), maquette_host::Error>(())
/// ```
#[derive(Debug)]
pub struct Harness {
    doc: Document,
}

impl Harness {
    /// A harness with an empty document that knows these modules.
    pub fn new(modules: &[&'static Module]) -> Result<Self> {
        Ok(Registry::new().with(modules)?.into())
    }

    /// The document, which keeps every node that was added.
    pub fn document(&mut self) -> &mut Document {
        &mut self.doc
    }

    /// Adds a node for another to link to, such as a sub-shader.
    pub fn add(&mut self, node: impl Into<NodeSpec>) -> Result<NodeId> {
        self.doc.transact("Add", |tx| tx.insert(node, Place::Last))
    }

    /// What a generator makes, as one mesh.
    pub fn generate(&mut self, generator: impl Into<NodeSpec>) -> Result<PolyMesh> {
        let node = self.add(generator)?;
        self.mesh(node)
    }

    /// What a generator makes of one child, as one mesh.
    pub fn generate_from(
        &mut self,
        generator: impl Into<NodeSpec>,
        child: PolyMesh,
    ) -> Result<PolyMesh> {
        let node = self.add(generator)?;
        self.doc.transact("Add", |tx| {
            tx.insert(basic::Mesh::new(child, Vec::new()), Place::Under(node))
        })?;
        self.mesh(node)
    }

    /// What a tag or a deformer makes of a mesh.
    pub fn apply(&mut self, plugin: impl Into<NodeSpec>, mesh: PolyMesh) -> Result<PolyMesh> {
        let node = self.add(basic::Mesh::new(mesh, Vec::new()))?;
        self.doc
            .transact("Add", |tx| tx.insert(plugin, Place::Under(node)))?;
        self.mesh(node)
    }

    /// A shader's colours on the plane z = 0, at points whose UVs are also their X and Y.
    pub fn shade(&mut self, shader: impl Into<NodeSpec>, uvs: &[Vec2]) -> Result<Vec<Color>> {
        let node = self.add(shader)?;
        let positions: Vec<Vec3> = uvs.iter().map(|uv| uv.extend(0.0)).collect();
        let normals = vec![Vec3::Z; uvs.len()];
        let samples =
            Samples::new(&positions, &normals, uvs).map_err(ErrorKind::Value.because())?;
        let scene = self.evaluate()?;
        let shader = scene
            .shader(node)
            .ok_or_else(|| Error::new(ErrorKind::Value, "this is not a shader"))?;
        // This fails for a shader that writes an AOV which it did not declare.
        shader.sample_aovs(&samples)?;
        let mut colors = vec![Color::BLACK; uvs.len()];
        shader.sample(&samples, &mut colors)?;
        Ok(colors)
    }

    /// An output of a node plugin, for the inputs that it is given here.
    pub fn output<T: FromValue>(&mut self, node: impl Into<NodeSpec>, output: &str) -> Result<T> {
        let graph = self.add(Graph::default())?;
        let node = self
            .doc
            .transact("Add", |tx| tx.insert(node, Place::Under(graph)))?;
        let varies = || {
            Error::new(
                ErrorKind::Value,
                format!("`{output}` varies over a surface"),
            )
        };
        self.evaluate()?;
        self.doc
            .port(&Port::output(node, output))?
            .constant()?
            .ok_or_else(varies)?
            .to()
            .map_err(ErrorKind::Value.because())
    }

    /// Runs a command on a selection.
    pub fn run(&mut self, command: impl Into<NodeSpec>, selection: &[NodeId]) -> Result<()> {
        self.doc.transact("Run", |tx| {
            tx.select(selection.iter().copied())?;
            tx.run(command)
        })
    }

    /// Imports a file, and returns all that the document then shows as one mesh.
    pub fn import(&mut self, importer: impl Into<NodeSpec>, bytes: &[u8]) -> Result<PolyMesh> {
        self.doc
            .transact("Import", |tx| tx.import(importer, bytes.into()))?;
        self.merged(&self.evaluate()?.geometry())
    }

    /// Exports the document.
    pub fn export(&mut self, exporter: impl Into<NodeSpec>) -> Result<Buffer<u8>> {
        self.evaluate()?;
        Ok(self.doc.export(exporter, "test")?.bytes)
    }

    /// An object's geometry, as one mesh in its own space.
    pub fn mesh(&self, object: NodeId) -> Result<PolyMesh> {
        self.merged(&self.geometry(object)?)
    }

    /// An object's geometry as it is, with its instances and splines.
    pub fn geometry(&self, object: NodeId) -> Result<Geometry> {
        let scene = self.evaluate()?;
        let name = self.doc.node(object)?.name();
        let geometry = scene.object(object).and_then(|object| object.geometry());
        geometry
            .cloned()
            .ok_or_else(|| Error::new(ErrorKind::Value, format!("{name:?} has no geometry")))
    }

    fn merged(&self, geometry: &Geometry) -> Result<PolyMesh> {
        Ok(geometry
            .merged(self.doc.limits())
            .map_err(ErrorKind::Plugin.because())?
            .mesh)
    }

    fn evaluate(&self) -> Result<Snapshot> {
        let scene = self.doc.evaluate();
        match scene
            .diagnostics()
            .into_iter()
            .find(|found| found.severity == Severity::Error)
        {
            Some(error) => Err(Error::new(ErrorKind::Plugin, error)),
            None => Ok(scene),
        }
    }
}

/// For plugins that are loaded, not linked.
impl From<Registry> for Harness {
    fn from(registry: Registry) -> Self {
        Self {
            doc: Document::new(registry),
        }
    }
}
