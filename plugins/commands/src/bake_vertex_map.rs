//! The Bake Vertex Map command, which freezes computed weights so that they can be painted on.

use maquette::prelude::*;

use crate::selection;

/// Makes each selected vertex map a painted one, with the weights that it has now.
#[derive(Plugin)]
#[plugin(id = "org.maquette.bake-vertex-map")]
#[non_exhaustive]
pub struct BakeVertexMap {}

fn selected_maps(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    selection::matching(cx, |node| node.type_id == "org.maquette.vertex-map")
}

impl Command for BakeVertexMap {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        for tag in selected_maps(cx)? {
            let node = cx.node(tag)?;
            let attribute: String = cx.get(tag, "attribute")?;
            let Some(object) = node.head.owner() else {
                continue;
            };
            let mesh = cx.evaluated(object)?.merged(cx.limits()?)?.mesh;
            let Some(weights) = mesh.weights(&attribute) else {
                bail!(
                    "{:?} has no weights: it is switched off, or its object has no points",
                    node.name
                );
            };
            cx.set(tag, "source", "painted")?;
            // The evaluated weights are already inverted, if they were to be.
            cx.set(tag, "invert", false)?;
            cx.set(tag, "weights", Buffer::from(weights))?;
            cx.set(tag, "surface", PolyMesh::default())?;
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_maps = !selected_maps(cx)?.is_empty();
        Ok(CommandState::enabled_if(has_maps, "select a vertex map"))
    }
}
