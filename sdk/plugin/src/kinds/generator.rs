//! Generators make geometry.

use crate::{
    GenerateContext, Geometry, Map, Plugin, PluginKind, Result,
    glue::registration::{Handlers, Registration},
    protocol::methods,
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

methods! {
    /// Makes the geometry.
    "generate" since 0: Generate { params: Map } -> Geometry;
}

impl Registration {
    #[doc(hidden)]
    pub fn generators<P: Generator>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Generator);
        handlers.info.takes_children = P::TAKES_CHILDREN;
        handlers.on(|plugin, _: Generate, cx| plugin.generate(&GenerateContext(cx)));
        handlers.register()
    }
}
