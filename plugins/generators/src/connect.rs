//! The Connect generator, which merges its children and can weld them.

use maquette::{basic, prelude::*};

use crate::look_ahead::check_growth;

/// Its children as one mesh.
#[derive(Plugin)]
#[plugin(id = "org.maquette.connect")]
#[non_exhaustive]
pub struct Connect {
    /// Joins points that are close together.
    #[param(default = true)]
    pub weld: bool,
    /// How close they must be.
    #[param(default = 1e-4, min = 0.0, unit = Length)]
    pub tolerance: f32,
}

impl Generator for Connect {
    const TAKES_CHILDREN: bool = true;

    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        let children = cx.children()?;
        check_growth(children.face_count(), &[], cx)?;
        let mut all = basic::Mesh::from_geometry(&children, cx.limits()?)?;
        if self.weld {
            all.mesh = all.mesh.welded(self.tolerance);
        }
        Ok(all.into())
    }
}
