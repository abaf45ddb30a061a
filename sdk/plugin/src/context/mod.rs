//! A plugin's view of its host. Every method is a request in plain data.

mod deform;
mod document;
mod edit;
mod export;
mod service;
mod shade;

use std::{fmt::Display, ops::Deref};

pub use deform::DeformContext;
pub use document::DocumentContext;
pub use edit::EditContext;
pub use export::{ExportContext, ExportMaterial, ExportObject};
pub use service::ServiceContext;
pub use shade::{PrepareContext, ShadeContext};

use crate::{
    Buffer, FilePath, FromValue, Geometry, Implementation, Interface, Limits, Link, ListHead,
    NodeId, NodeInfo, Result, Samples, SubShader,
    abi::Host,
    glam::DAffine3,
    image::{Color, Image},
    math::{BaseTime, FrameRate, TimeRange},
    mesh::{Displacement, PolyMesh},
    protocol::Request,
};

/// What any plugin can read. During evaluation, each answer is recorded as a dependency.
///
/// Pass errors on with `?`: the host also uses them to stop a call that it will repeat.
pub struct Context<'a> {
    host: &'a dyn Host,
}

impl<'a> Context<'a> {
    pub(crate) fn new(host: &'a dyn Host) -> Self {
        Self { host }
    }

    pub(crate) fn ask<T: FromValue>(&self, request: Request) -> Result<T> {
        self.host.request(request)?.to()
    }

    /// The node that is being evaluated, or that a message was sent to.
    pub fn this(&self) -> Result<NodeId> {
        self.ask(Request::This)
    }

    /// The time that is being evaluated.
    pub fn time(&self) -> Result<BaseTime> {
        self.ask(Request::Time)
    }

    /// The document's frame rate.
    pub fn frame_rate(&self) -> Result<FrameRate> {
        self.ask(Request::FrameRate)
    }

    /// The time from the document's start to its end.
    pub fn range(&self) -> Result<TimeRange> {
        self.ask(Request::Range)
    }

    /// Tells how much of a long call is done, from 0 to 1. Fails if the host has cancelled it.
    pub fn progress(&self, fraction: f32) -> Result<()> {
        self.ask(Request::Progress(fraction))
    }

    /// The host's limits.
    pub fn limits(&self) -> Result<Limits> {
        self.ask(Request::Limits)
    }

    /// Fails if a mesh of `faces` faces would be past the limit. Ask before allocating.
    pub fn check_faces(&self, faces: u64) -> Result<()> {
        Limits::check(faces, self.limits()?.faces, "faces")
    }

    /// A node's type, name, place and parameters.
    pub fn node(&self, node: NodeId) -> Result<NodeInfo> {
        self.ask(Request::Node(node))
    }

    /// A parameter, a part of one such as `size.y`, or a property such as `position`, as its tracks make it.
    /// [`node`](Self::node) has the stored values.
    pub fn get<T: FromValue>(&self, node: NodeId, path: &str) -> Result<T> {
        self.ask(Request::Get { node, path: path.into() })
    }

    /// The nodes of one list, in order.
    pub fn list(&self, head: ListHead) -> Result<Vec<NodeId>> {
        self.ask(Request::List(head))
    }

    /// The matrix from an object's space to the world's. A tag has that of its object.
    pub fn world(&self, node: NodeId) -> Result<DAffine3> {
        self.ask(Request::World(node))
    }

    /// The geometry of an object and of those below it, in its own space. An empty link has none.
    pub fn geometry(&self, object: impl Into<Link>) -> Result<Geometry> {
        object.into().0.map_or(Ok(Geometry::default()), |node| self.ask(Request::Geometry(node)))
    }

    /// What an object itself made, before its tags and without its children, in its own space.
    pub fn generated(&self, object: NodeId) -> Result<Geometry> {
        self.ask(Request::Generated(object))
    }

    /// What an object shows after its tags and deformers, without its children, in its own space.
    pub fn evaluated(&self, object: NodeId) -> Result<Geometry> {
        self.ask(Request::Evaluated(object))
    }

    /// The bytes of a file.
    pub fn file(&self, path: &FilePath) -> Result<Buffer<u8>> {
        self.ask(Request::File(path.clone()))
    }

    /// An image file, decoded. Plugins that ask for the same file share the pixels.
    pub fn image(&self, path: &FilePath) -> Result<Image> {
        self.ask(Request::Image(path.clone()))
    }

    /// The same for data that is not colour, such as roughness: its numbers count as linear, whatever
    /// profile the file has.
    pub fn raw_image(&self, path: &FilePath) -> Result<Image> {
        self.ask(Request::RawImage(path.clone()))
    }

    /// The image in the bytes of a file. With `raw` it is read as [`raw_image`](Self::raw_image) reads.
    pub fn decode_image(&self, bytes: Buffer<u8>, raw: bool) -> Result<Image> {
        self.ask(Request::DecodeImage { bytes, raw })
    }

    /// The bytes of a PNG file of an image.
    pub fn encode_png(&self, image: &Image) -> Result<Buffer<u8>> {
        self.ask(Request::EncodePng(image.clone()))
    }

    /// The mesh with its points moved by a sub-shader, which is sampled once for each point, so that
    /// a closed mesh stays closed. With an empty slot the mesh stays as it is.
    pub fn displace(
        &self,
        mesh: PolyMesh,
        shader: SubShader,
        displacement: &Displacement,
    ) -> Result<PolyMesh> {
        if shader.0.is_none() {
            return Ok(mesh);
        }
        let colors = self.sample_points(shader, &mesh)?;
        Ok(mesh.displaced(&Vec::from_iter(colors.into_iter().map(Color::to_vec3)), displacement)?)
    }

    /// A shader's colour at each point of a mesh, with the attributes that it uses; black if the slot is empty.
    pub fn sample_points(&self, shader: SubShader, mesh: &PolyMesh) -> Result<Vec<Color>> {
        const BATCH: usize = 4096;
        let names: Vec<String> =
            shader.0.map_or(Ok(Vec::new()), |id| self.ask(Request::UsedAttributes(id)))?;
        let attributes = Vec::from_iter(
            names.iter().filter_map(|name| Some((name, mesh.values(name)?.at_points()))),
        );
        let (normals, uvs, mut colors) =
            (mesh.point_normals(), mesh.point_uvs(), vec![Color::BLACK; mesh.points().len()]);
        for (colors, start) in colors.chunks_mut(BATCH).zip((0..).step_by(BATCH)) {
            let batch = start..start + colors.len();
            let mut samples = Samples::new(
                &mesh.points()[batch.clone()],
                &normals[batch.clone()],
                &uvs[batch.clone()],
            )?;
            for (name, values) in &attributes {
                samples = samples.with(name, &values[batch.clone()])?;
            }
            self.sample_into(shader, &samples, colors)?;
        }
        Ok(colors)
    }

    /// The geometry in a file of any format that the host can read, without its materials.
    pub fn import(&self, path: &FilePath) -> Result<Geometry> {
        self.ask(Request::Import(path.clone()))
    }

    /// Runs a shader on `samples`. If the slot is empty, `colors` stays as it is.
    pub fn sample_into(
        &self,
        shader: SubShader,
        samples: &Samples,
        colors: &mut [Color],
    ) -> Result<()> {
        shader.0.map_or(Ok(()), |shader| self.host.sample(shader, samples, colors))
    }

    /// Every implementation of an [interface](macro@crate::interface), in order of id.
    pub fn implementations<I: Interface + ?Sized>(&self) -> Result<Vec<Implementation<'a, I>>> {
        Implementation::all(self.host)
    }

    /// The implementation of an [interface](macro@crate::interface) that has the plugin id `id`.
    pub fn implementation<I: Interface + ?Sized>(&self, id: &str) -> Result<Implementation<'a, I>> {
        Implementation::find(self.host, id)
    }

    /// Tells the user of something that did not stop the work.
    pub fn warn(&self, message: impl Display) {
        // A host that takes no warnings is no reason to fail.
        let _ = self.host.request(Request::Warn(message.to_string()));
    }
}

/// What a [`Generator`](crate::Generator) can read: its children, and all of [`Context`].
pub struct GenerateContext<'a>(pub(crate) Context<'a>);

impl GenerateContext<'_> {
    /// The geometry of the objects below this one, in this one's space.
    ///
    /// The generator must set [`TAKES_CHILDREN`](crate::Generator::TAKES_CHILDREN).
    pub fn children(&self) -> Result<Geometry> {
        self.ask(Request::Children)
    }

    /// The same, apart for each child that has any.
    pub fn each_child(&self) -> Result<Vec<Geometry>> {
        self.ask(Request::EachChild)
    }
}

impl<'a> Deref for GenerateContext<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.0
    }
}
