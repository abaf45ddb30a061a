//! The Instance generator, which shows the geometry of another object without copying it.

use maquette::prelude::*;

/// Instances of groups of instances multiply their parts. Past this many, repeats are folded together,
/// so that the limit on instances is met before memory runs out.
const MANY_PARTS: usize = 1 << 12;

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
        let geometry = cx.geometry(self.source)?;
        if geometry.parts().len() > MANY_PARTS {
            return geometry.with_repeats_instanced();
        }
        Ok(geometry)
    }
}
