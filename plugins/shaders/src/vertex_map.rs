//! The Vertex Map shader, which reads an attribute of the mesh (a primvar) at each sample.

use maquette::prelude::*;

/// A vertex map or a selection as a grey, or any other attribute as a colour. It is transparent on a
/// mesh that lacks it.
#[derive(Plugin)]
#[plugin(id = "org.maquette.vertex-map-shader", label = "Vertex map")]
pub struct VertexMapShader {
    /// What to show.
    pub map: AttributeLink,
    #[scratch]
    name: String,
}

impl Shader for VertexMapShader {
    fn prepare(&mut self, cx: &PrepareContext) -> Result<()> {
        self.name = self.map.resolve(cx)?.unwrap_or_default();
        cx.use_attribute(&self.name)
    }

    fn shade(&self, cx: &ShadeContext, colors: &mut [Color]) -> Result<()> {
        for (color, value) in colors.iter_mut().zip(cx.attribute(&self.name)) {
            *color = value.into();
        }
        Ok(())
    }
}
