//! The Bake Vertex Map command, which freezes computed weights so that they can be painted on.

use std::collections::{HashMap, hash_map::Entry};

use maquette::prelude::*;

use crate::{
    baking::{Aspect, Changes, Survey},
    selection,
};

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
        let survey = Survey::default();
        let maps = selected_maps(cx)?;
        let all_weights = present_weights(cx, &maps)?;
        let animated = Changes::among(cx, &survey, &maps, Aspect::Values)?.list(&maps);
        let message = "these weights were animated, and stay as they are at this frame";
        survey.warn(cx, &animated, message)?;

        for (tag, weights) in maps.into_iter().zip(all_weights) {
            cx.set(tag, "source", "painted")?;
            // The evaluated weights are already inverted, if they were to be.
            cx.set(tag, "invert", false)?;
            cx.set(tag, "weights", weights)?;
            cx.set(tag, "surface", PolyMesh::default())?;
        }
        Ok(())
    }

    fn state(&self, cx: &DocumentContext) -> Result<CommandState> {
        let has_maps = !selected_maps(cx)?.is_empty();
        Ok(CommandState::enabled_if(has_maps, "select a vertex map"))
    }
}

/// The weights that each of `maps` gives its object now.
fn present_weights(cx: &Context, maps: &[NodeId]) -> Result<Vec<Buffer<f32>>> {
    let mut meshes = HashMap::new();
    let mut all_weights = Vec::new();
    for &tag in maps {
        let node = cx.node(tag)?;
        let Some(object) = node.head.owner() else {
            bail!("{:?} is on no object", node.name);
        };
        let mesh = match meshes.entry(object) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(cx.evaluated(object)?.merged(cx.limits()?)?.mesh),
        };
        let attribute: String = cx.get(tag, "attribute")?;
        let Some(weights) = mesh.weights(&attribute) else {
            bail!(
                "{:?} has no weights: it is switched off, or its object has no points",
                node.name
            );
        };
        all_weights.push(Buffer::from(weights));
    }
    Ok(all_weights)
}
