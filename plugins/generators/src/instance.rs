//! The Instance generator, which shows the geometry of another object without copying it.

use maquette::prelude::*;

/// Another object and those below it, shown again here. The meshes are shared.
#[derive(Plugin)]
#[plugin(id = "org.maquette.instance")]
#[non_exhaustive]
pub struct Instance {
    /// The object to show. It may be hidden itself.
    #[param(accepts = Objects)]
    pub source: Link,
}

impl Generator for Instance {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        cx.pass_through(self.source)
    }
}
