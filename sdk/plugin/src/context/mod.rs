//! A plugin's view of its host. Every method is a request in plain data.
//!
//! [`Context`] has what any plugin can read. Each kind of call gets a context of its own, which adds
//! what only that call may do, and most of which dereference to [`Context`].

mod deform;
mod document;
mod edit;
mod export;
mod generate;
mod limits;
mod point_sampling;
mod samples;
mod service;
mod shade;

use std::fmt::Display;

pub use deform::DeformContext;
pub use document::DocumentContext;
pub use edit::EditContext;
pub use export::{ExportContext, ExportMaterial, ExportObject};
pub use generate::GenerateContext;
pub use limits::Limits;
pub use point_sampling::sample_points;
pub(crate) use samples::Channel;
pub use samples::Samples;
pub use service::ServiceContext;
pub use shade::{PrepareContext, ShadeContext};

use crate::{
    Buffer, Error, FilePath, FromValue, Geometry, Implementation, Interface, Link, ListHead,
    NodeId, NodeInfo, Result, SubShader, ToValue, Value,
    glam::{DAffine3, Vec3},
    image::{Color, Image},
    math::{BaseTime, FrameRate, TimeRange},
    mesh::{Displacement, PolyMesh},
    protocol::{Host, Method, Signature, features, request},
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

    /// Makes a request of the host.
    #[doc(hidden)]
    pub fn ask<M: Method>(&self, request: M) -> Result<M::Reply> {
        let name = M::SIGNATURE.name;
        match self.host.request(name, &request.to_value()) {
            Ok(Some(reply)) => reply.to(),
            Ok(None) => Err(Error::unsupported(name)),
            // A host of ABI 1.0 reports a request that it does not know as a failure.
            Err(_) if self.lacks_request(M::SIGNATURE) => Err(Error::unsupported(name)),
            Err(error) => Err(error),
        }
    }

    /// Whether a request came after ABI 1.0, and the host does not have it.
    fn lacks_request(&self, request: Signature) -> bool {
        request.since > 0 && !self.host_supports(&features::of_request(request.name))
    }

    /// Whether the host has a feature, so that a plugin can do without it in an older host.
    ///
    /// | Feature | The host |
    /// | --- | --- |
    /// | `kind.deformer` | Runs that kind of plugin |
    /// | `call.migrate` | Makes that call of plugins |
    /// | `request.measure` | Answers that request |
    /// | `geometry.parts.render` | Understands that key of geometry |
    /// | `param.org.maquette.material.thin_walled` | Has that parameter, which a basic type has gained since ABI 1.0 |
    ///
    /// The manual's page on the ABI has the names. A plugin that cannot do without one says so with
    /// `#[plugin(needs = "…")]`.
    pub fn host_supports(&self, feature: &str) -> bool {
        let question = request::Supports {
            feature: feature.into(),
        };
        let name = request::Supports::SIGNATURE.name;
        match self.host.request(name, &question.to_value()) {
            Ok(Some(Value::Bool(answer))) => answer,
            // Only a host of ABI 1.0 does not know the question.
            _ => features::is_original(feature),
        }
    }

    /// The node that is being evaluated, or that a message was sent to.
    pub fn this(&self) -> Result<NodeId> {
        self.ask(request::GetThis)
    }

    /// The time that is being evaluated.
    pub fn time(&self) -> Result<BaseTime> {
        self.ask(request::GetTime)
    }

    /// The document's frame rate.
    pub fn frame_rate(&self) -> Result<FrameRate> {
        self.ask(request::GetFrameRate)
    }

    /// The time from the document's start to its end.
    pub fn range(&self) -> Result<TimeRange> {
        self.ask(request::GetRange)
    }

    /// Tells how much of a long call is done, from 0 to 1. Fails if the host has cancelled it.
    pub fn progress(&self, fraction: f32) -> Result<()> {
        self.ask(request::ReportProgress { fraction })
    }

    /// The host's limits.
    pub fn limits(&self) -> Result<Limits> {
        self.ask(request::GetLimits)
    }

    /// Fails if a mesh of `faces` faces would be past the limit. Ask before allocating.
    pub fn check_faces(&self, faces: u64) -> Result<()> {
        Limits::check(faces, self.limits()?.faces, "faces")
    }

    /// A node's type, name, place and parameters.
    pub fn node(&self, node: NodeId) -> Result<NodeInfo> {
        self.ask(request::GetNode { node })
    }

    /// A parameter, a part of one such as `size.y`, or a property such as `position`, as its tracks make it.
    /// [`node`](Self::node) has the stored values.
    pub fn get<T: FromValue>(&self, node: NodeId, path: &str) -> Result<T> {
        let path = path.into();
        self.ask(request::GetValue { node, path })?.to()
    }

    /// The nodes of one list, in order.
    pub fn list(&self, head: ListHead) -> Result<Vec<NodeId>> {
        self.ask(request::GetList { head })
    }

    /// The matrix from an object's space to the world's. A tag has that of its object.
    pub fn world(&self, node: NodeId) -> Result<DAffine3> {
        self.ask(request::GetWorld { node })
    }

    /// The geometry of an object and of those below it, in its own space. An empty link has none.
    pub fn geometry(&self, object: impl Into<Link>) -> Result<Geometry> {
        match object.into().0 {
            Some(object) => self.ask(request::GetGeometry { object }),
            None => Ok(Geometry::default()),
        }
    }

    /// What an object itself made, before its tags and without its children, in its own space.
    pub fn generated(&self, object: NodeId) -> Result<Geometry> {
        self.ask(request::GetGenerated { object })
    }

    /// What an object shows after its tags and deformers, without its children, in its own space.
    pub fn evaluated(&self, object: NodeId) -> Result<Geometry> {
        self.ask(request::GetEvaluated { object })
    }

    /// The bytes of a file.
    pub fn file(&self, path: &FilePath) -> Result<Buffer<u8>> {
        self.ask(request::ReadFile { path: path.clone() })
    }

    /// An image file, decoded. Plugins that ask for the same file share the pixels.
    pub fn image(&self, path: &FilePath) -> Result<Image> {
        self.ask(request::ReadImage { path: path.clone() })
    }

    /// The same for data that is not colour, such as roughness: its numbers count as linear, whatever
    /// profile the file has.
    pub fn raw_image(&self, path: &FilePath) -> Result<Image> {
        self.ask(request::ReadRawImage { path: path.clone() })
    }

    /// The image in the bytes of a file. With `raw` it is read as [`raw_image`](Self::raw_image) reads.
    pub fn decode_image(&self, bytes: Buffer<u8>, raw: bool) -> Result<Image> {
        self.ask(request::DecodeImage { bytes, raw })
    }

    /// The bytes of a PNG file of an image.
    pub fn encode_png(&self, image: &Image) -> Result<Buffer<u8>> {
        self.ask(request::EncodePng {
            image: image.clone(),
        })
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
        let values: Vec<Vec3> = colors.into_iter().map(Color::to_vec3).collect();
        Ok(mesh.displaced(&values, displacement)?)
    }

    /// The attributes of a mesh that a shader reads; none if the slot is empty.
    pub fn used_attributes(&self, shader: SubShader) -> Result<Vec<String>> {
        match shader.0 {
            Some(shader) => self.ask(request::GetUsedAttributes { shader }),
            None => Ok(Vec::new()),
        }
    }

    /// A shader's colour at each point of a mesh, with the attributes that it uses; black if the slot is empty.
    pub fn sample_points(&self, shader: SubShader, mesh: &PolyMesh) -> Result<Vec<Color>> {
        let attributes = self.used_attributes(shader)?;
        sample_points(mesh, &attributes, |samples, colors| {
            self.sample_into(shader, samples, colors)
        })
    }

    /// The geometry in a file of any format that the host can read, without its materials.
    pub fn import(&self, path: &FilePath) -> Result<Geometry> {
        self.ask(request::ReadGeometry { path: path.clone() })
    }

    /// Runs a shader on `samples`. If the slot is empty, `colors` stays as it is.
    pub fn sample_into(
        &self,
        shader: SubShader,
        samples: &Samples,
        colors: &mut [Color],
    ) -> Result<()> {
        match shader.0 {
            Some(shader) => self.host.sample(shader, samples, colors),
            None => Ok(()),
        }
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
        let _ = self.ask(request::Warn {
            message: message.to_string(),
        });
    }
}
