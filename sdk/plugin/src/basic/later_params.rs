//! The parameters that the basic node types have gained since ABI 1.0. An older host refuses a node that has one.

use super::{Material, Mesh};
use crate::{Context, NodeSpec, Plugin, Value};

struct LaterParam {
    type_id: &'static str,
    name: &'static str,
    /// The revision of the protocol that brought it.
    since: u32,
    /// The default values of its type.
    defaults: fn() -> Value,
}

const fn later<P: Plugin>(name: &'static str, since: u32) -> LaterParam {
    LaterParam {
        type_id: P::ID,
        name,
        since,
        defaults: || P::default().to_value(),
    }
}

const ALL: [LaterParam; 5] = [
    later::<Material>("occlusion_shader", 1),
    later::<Material>("occlusion_strength", 1),
    later::<Material>("thin_walled", 1),
    later::<Material>("vertex_alpha", 1),
    later::<Mesh>("spline_colors", 1),
];

/// The revision that brought a later parameter, which is given as the type's id, a dot and its name.
pub(crate) fn since(path: &str) -> Option<u32> {
    let (type_id, name) = path.rsplit_once('.')?;
    let found = ALL
        .iter()
        .find(|param| param.type_id == type_id && param.name == name);
    found.map(|param| param.since)
}

/// `spec` without the parameters that the host may not know. Leaving out one that was set gives a warning.
pub(crate) fn fit_to_host(mut spec: NodeSpec, cx: &Context) -> NodeSpec {
    for LaterParam {
        type_id,
        name,
        defaults,
        ..
    } in ALL
    {
        let Some(value) = spec.values.get(name).filter(|_| spec.type_id == type_id) else {
            continue;
        };
        if defaults().at(name).is_ok_and(|default| default == *value) {
            spec.values.remove(name);
        } else if !cx.host_supports(&format!("param.{type_id}.{name}")) {
            cx.warn(format_args!(
                "this host does not know `{name}`, so that is left out"
            ));
            spec.values.remove(name);
        }
    }
    spec
}
