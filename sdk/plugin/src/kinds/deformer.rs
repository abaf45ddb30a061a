//! Deformers move the points of an object.

use crate::{
    Buffer, DeformContext, Map, Plugin, PluginKind, Result,
    glam::Vec3,
    glue::registration::{Handlers, Registration},
    mesh::PolyMesh,
    protocol::methods,
};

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
///         for point in points {
///             point.x += point.y * self.slope;
///         }
///         Ok(())
///     }
/// }
/// ```
#[doc(alias = "ModifyObject")]
pub trait Deformer: Plugin {
    /// Moves the points of one mesh or spline. They are in the deformer's own space.
    fn deform(&self, points: &mut [Vec3], cx: &DeformContext) -> Result<()>;
}

methods! {
    /// Gives the new points of a mesh, which is in the deformer's own space.
    "deform" since 0: Deform { params: Map, mesh: PolyMesh } -> Buffer<Vec3>;
}

impl Registration {
    #[doc(hidden)]
    pub fn deformers<P: Deformer>() -> Self {
        let mut handlers = Handlers::<P>::new(PluginKind::Deformer);
        handlers.on(|plugin, Deform { mesh, .. }, context| {
            let mut points = mesh.points().to_vec();
            plugin.deform(&mut points, &DeformContext { context, mesh })?;
            Ok(points.into())
        });
        handlers.register()
    }
}
