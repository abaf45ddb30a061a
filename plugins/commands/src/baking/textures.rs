//! Finding the materials with solid textures. Those go by the position in a mesh, so they slide over
//! a surface when its points move into the space of another object.

use std::collections::{HashMap, HashSet};

use maquette::prelude::*;

use super::{Node, Survey};

/// Which materials have a solid texture, as far as that has been asked.
#[derive(Default)]
pub(crate) struct SolidTextures(HashMap<NodeId, bool>);

impl SolidTextures {
    /// The warning for the objects on which they slide.
    pub(crate) const WARNING: &str =
        "textures that go by position, such as noise, lie differently on these now";

    /// Whether one would slide if the placements of `geometry` went into its points.
    pub(crate) fn slide(
        &mut self,
        cx: &Context,
        survey: &Survey,
        geometry: &Geometry,
    ) -> Result<bool> {
        for part in geometry.parts() {
            let place = part.placements.single();
            if place.is_some_and(|place| place.abs_diff_eq(DAffine3::IDENTITY, 1e-9)) {
                continue;
            }
            for material in part.materials.iter().filter_map(|link| link.0) {
                let is_solid = match self.0.get(&material) {
                    Some(&known) => known,
                    None => uses_position(cx, survey, material)?,
                };
                self.0.insert(material, is_solid);
                if is_solid {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// Whether any shader of a material, or any node of its network, reads the position.
fn uses_position(cx: &Context, survey: &Survey, material: NodeId) -> Result<bool> {
    let mut seen = HashSet::from([material]);
    let mut pending = vec![material];
    while let Some(id) = pending.pop() {
        let node = survey.node(cx, id)?;
        if id != material && node.branch() != Branch::Shaders {
            continue;
        }
        if reads_position(&node) {
            return Ok(true);
        }
        let inner = cx.list(ListHead::of(id, Branch::Shaders))?;
        pending.extend(node.links().chain(inner).filter(|&next| seen.insert(next)));
    }
    Ok(false)
}

/// Only the standard shaders are known.
fn reads_position(shader: &Node) -> bool {
    match shader.info.type_id.as_str() {
        "org.maquette.noise" | "org.maquette.node.position" => true,
        "org.maquette.gradient" => matches!(
            shader.info.params.get("shape"),
            Some(Value::Text(shape)) if shape == "linear" || shape == "spherical"
        ),
        _ => false,
    }
}
