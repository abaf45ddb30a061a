use maquette::prelude::*;

use crate::selection;

/// Makes each selected vertex map a painted one, with the weights that it has now.
#[derive(Plugin)]
#[plugin(id = "org.maquette.bake-vertex-map")]
#[non_exhaustive]
pub struct BakeVertexMap {}

fn maps(cx: &DocumentContext) -> Result<Vec<NodeId>> {
    selection::matching(cx, |node| node.type_id == "org.maquette.vertex-map")
}

impl Command for BakeVertexMap {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        for tag in maps(cx)? {
            let (node, attribute) = (cx.node(tag)?, cx.get::<String>(tag, "attribute")?);
            let Some(object) = node.head.owner() else {
                continue;
            };
            let Some(weights) = cx
                .evaluated(object)?
                .merged(cx.limits()?)?
                .mesh
                .weights(&attribute)
            else {
                bail!(
                    "{:?} has no weights: it is switched off, or its object has no points",
                    node.name
                );
            };
            cx.set(tag, "source", "painted")?;
            cx.set(tag, "invert", false)?;
            cx.set(tag, "weights", Buffer::from(weights))?;
            cx.set(tag, "surface", PolyMesh::default())?;
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        Ok(CommandState::enabled_if(
            !maps(cx)?.is_empty(),
            "select a vertex map",
        ))
    }
}
