//! Applying a tag at a cost that does not grow with the attributes that it leaves alone.
//!
//! Whatever crosses to a plugin and back is converted and checked on both sides. An object with a thousand
//! vertex maps would pay that a thousand times for each. So a tag may say which attributes it reads, and is
//! then shown only those. The others are put back afterwards.

use maquette::{Geometry, Map, Result, abi::PluginInstance, protocol::call};

use crate::registry::{Capabilities, PluginType};

/// With no more attributes than this on any mesh, asking the tag costs more than it saves.
const FEW_ATTRIBUTES: usize = 16;

pub(super) fn apply_tag(
    tag: &PluginType,
    instance: &mut PluginInstance,
    params: Map,
    whole: &Geometry,
    host: &Capabilities,
) -> Result<Geometry> {
    if is_worth_narrowing(whole) {
        let question = call::GetAttributesRead {
            params: params.clone(),
        };
        if let Some(names) = tag.try_call_on(instance, &question, host)?.flatten() {
            let mut narrow = whole.clone();
            for part in narrow.parts_mut() {
                part.mesh = part.mesh.narrowed(&names);
            }
            let apply = call::Apply {
                params: params.clone(),
                geometry: narrow,
            };
            let result = tag.call_on(instance, &apply, host)?;
            return widened(result, &apply.geometry, whole);
        }
    }
    tag.call_on(
        instance,
        &call::Apply {
            params,
            geometry: whole.clone(),
        },
        host,
    )
}

/// Geometry that is not flat is left whole, since a tag may bake it and so change its topology.
fn is_worth_narrowing(geometry: &Geometry) -> bool {
    let parts = geometry.parts();
    parts
        .iter()
        .any(|part| part.mesh.attribute_count() > FEW_ATTRIBUTES)
        && parts
            .iter()
            .all(|part| part.placements.single() == Some(maquette::glam::DAffine3::IDENTITY))
}

/// What a tag made of `narrow`, with the attributes of `whole` that it was not shown.
fn widened(mut result: Geometry, narrow: &Geometry, whole: &Geometry) -> Result<Geometry> {
    const BROKEN_PROMISE: &str =
        "a tag that names the attributes it reads must keep the parts and their faces";
    if result.parts().len() != whole.parts().len() {
        maquette::bail!("{BROKEN_PROMISE}");
    }
    for (index, part) in result.parts_mut().iter_mut().enumerate() {
        let Some(mesh) = part
            .mesh
            .widened(&narrow.parts()[index].mesh, &whole.parts()[index].mesh)
        else {
            maquette::bail!("{BROKEN_PROMISE}");
        };
        part.mesh = mesh;
    }
    Ok(result)
}
