//! Shaders colour surfaces.

use crate::{
    Map, Plugin, PluginKind, PrepareContext, Result, ShadeContext,
    glue::registration::{Handlers, Registration},
    image::Color,
    protocol::methods,
};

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

methods! {
    /// Comes before any batch, so that the instance can keep what batches need. It is optional.
    "prepare" since 0: Prepare { params: Map } -> ();
}

impl Registration {
    #[doc(hidden)]
    pub fn shaders<P: Shader>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Shader);
        handlers.shade = Some(P::shade);
        handlers.on(|plugin, _: Prepare, cx| plugin.prepare(&PrepareContext(cx)));
        handlers.register()
    }
}
