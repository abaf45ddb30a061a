//! The kinds of plugin. Each has one required method.

use crate::{
    CommandState, Context, DeformContext, DocumentContext, EditContext, ExportContext,
    GenerateContext, Geometry, Message, Plugin, PrepareContext, Reply, Result, ServiceContext,
    ShadeContext, glam::Vec3, image::Color,
};

/// An object that makes its geometry from its parameters, and perhaps from other objects.
///
/// The host caches the result, and calls again only when a parameter, or something that the last
/// call read from its context, has changed.
#[doc(alias = "ObjectData", alias = "GetVirtualObjects")]
pub trait Generator: Plugin {
    /// Whether the object's children are its input. They are then not shown themselves, and
    /// [`GenerateContext::children`] gives their geometry.
    const TAKES_CHILDREN: bool = false;

    /// The geometry, in the object's own space.
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry>;
}

/// An object that moves the points of its parent, after the parent's tags and the deformers before it.
///
/// The host gives every deformer the parameters `influence` and `vertex_map`, applies them and the
/// deformer's transform, and makes the normals anew.
///
/// ```
/// # use maquette::prelude::*;
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.lean")]
/// struct Lean {
///     slope: f32,
/// }
///
/// impl Deformer for Lean {
///     fn deform(&self, points: &mut [Vec3], _: &DeformContext) -> Result<()> {
///         points.iter_mut().for_each(|point| point.x += point.y * self.slope);
///         Ok(())
///     }
/// }
/// ```
#[doc(alias = "ModifyObject")]
pub trait Deformer: Plugin {
    /// Moves the points of one mesh or spline. They are in the deformer's own space.
    fn deform(&self, points: &mut [Vec3], cx: &DeformContext) -> Result<()>;
}

/// Something attached to an object that adds to its geometry, such as a vertex map or a material.
///
/// An object's tags apply in order, after its generator, and each is cached on its own.
///
/// ```
/// # use maquette::prelude::*;
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.smooth")]
/// struct Smooth;
///
/// impl Tag for Smooth {
///     fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
///         geometry.map_meshes(|mesh| Ok(mesh.with_smooth_normals()))
///     }
/// }
/// ```
#[doc(alias = "TagData")]
pub trait Tag: Plugin {
    /// Whether it does nothing on an object without geometry, such as a null, so that the host warns of
    /// that. It never does for a tag that [drives](crate::Drive).
    const NEEDS_GEOMETRY: bool = true;

    /// The object's geometry with this tag applied.
    fn apply(&self, geometry: Geometry, cx: &Context) -> Result<Geometry>;
}

/// Gives a colour to each point of a surface, a batch at a time, on many threads at once.
///
/// ```
/// # use maquette::prelude::*;
/// #[derive(Plugin)]
/// #[plugin(id = "org.example.show-uvs")]
/// struct ShowUvs;
///
/// impl Shader for ShowUvs {
///     fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
///         for (color, uv) in colors.iter_mut().zip(cx.uvs()) {
///             *color = Color::rgb(uv.x, uv.y, 0.0);
///         }
///         Ok(())
///     }
/// }
/// ```
#[doc(alias = "ShaderData")]
pub trait Shader: Plugin {
    /// Fills `#[scratch]` fields before any shading, such as with an image. The host calls it again
    /// only when a parameter, or something that it read, has changed.
    #[doc(alias = "InitRender")]
    fn prepare(&mut self, _cx: &PrepareContext) -> Result<()> {
        Ok(())
    }

    /// Writes one colour for each sample of `cx`.
    #[doc(alias = "Output")]
    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()>;
}

/// An action on a document. Its parameters are its arguments, and it is one undo step.
#[doc(alias = "CommandData")]
pub trait Command: Plugin {
    /// Makes the edits. On an error, all of them are rolled back.
    fn execute(&self, cx: &mut EditContext) -> Result<()>;

    /// Whether it can run now, and whether it is on. The host runs no command that is disabled.
    #[doc(alias = "GetState")]
    fn state(&self, _cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::default())
    }
}

/// Reads a file format. Its parameters are its options.
#[doc(alias = "SceneLoaderData")]
pub trait Importer: Plugin {
    /// The file name extensions, in lower case and without a dot.
    const EXTENSIONS: &'static [&'static str];

    /// Inserts what the file holds into an empty document. Paths are relative to the file.
    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()>;
}

/// Writes a file format. Its parameters are its options.
#[doc(alias = "SceneSaverData")]
pub trait Exporter: Plugin {
    /// The file name extensions, in lower case and without a dot.
    const EXTENSIONS: &'static [&'static str];

    /// The bytes of the file. The host writes them, so that a failure leaves an old file whole.
    fn export(&self, cx: &ExportContext) -> Result<Vec<u8>>;
}

/// The part of a module that lives as long as the module is registered.
///
/// Modules start after those that they require and stop before them, on a reload too. A service is
/// no node: keep its state in `#[scratch]` fields.
#[doc(alias = "PluginStart", alias = "PluginEnd", alias = "PluginMessage")]
pub trait Service: Plugin {
    /// Starts the module. If it fails, the module is not registered.
    fn start(&mut self, cx: &ServiceContext) -> Result<()>;

    /// Stops the module.
    fn stop(&mut self) -> Result<()> {
        Ok(())
    }

    /// Handles a message from the host or from another module.
    fn receive(&mut self, _message: &Message, _cx: &ServiceContext) -> Result<Reply> {
        Ok(Reply::Unhandled)
    }
}
