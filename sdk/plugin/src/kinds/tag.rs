//! Tags add to an object's geometry.

use crate::{
    Context, Geometry, Map, Plugin, PluginKind, Result,
    glue::registration::{Handlers, Registration},
    protocol::methods,
};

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

    /// The attributes that [`apply`](Self::apply) reads, besides those that
    /// [have a meaning](crate::mesh::names::has_meaning); `None` if it may read any.
    ///
    /// A tag that names them stays quick on a mesh with hundreds of others, since the host may leave
    /// those out and put them back afterwards. In return it must keep the parts and their faces, if the
    /// geometry is already [flattened](Geometry::flattened).
    fn attributes_read(&self, _cx: &Context) -> Result<Option<Vec<String>>> {
        Ok(None)
    }
}

methods! {
    /// Gives the object's geometry with the tag applied.
    "apply" since 0: Apply { params: Map, geometry: Geometry } -> Geometry;
    /// Names the attributes that `apply` reads, if it needs no others. It is optional.
    "attributes_read" since 1: GetAttributesRead { params: Map } -> Option<Vec<String>>;
}

impl Registration {
    #[doc(hidden)]
    pub fn tags<P: Tag>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Tag);
        handlers.info.needs_geometry = P::NEEDS_GEOMETRY && P::hooks().drive.is_none();
        handlers.on(|plugin, call: Apply, cx| plugin.apply(call.geometry, &cx));
        handlers.on(|plugin, _: GetAttributesRead, cx| plugin.attributes_read(&cx));
        handlers.register()
    }
}
