//! Which parameters of a material have an effect, and which of those a format loses.

use maquette::{ExportMaterial, basic::Volume, prelude::*};

use super::{note_params, quoted};
use crate::{look::Target, omissions::Omissions};

/// Whether a part such as `coat`, whose plain value is `level`, is above zero anywhere.
pub(crate) fn is_on(material: &ExportMaterial, part: &str, level: f32) -> bool {
    level > 0.0 || material.shaded.get(part).is_some()
}

/// Whether a parameter has no effect, because it belongs to a layer that is off.
pub(crate) fn is_idle(material: &ExportMaterial, name: &str) -> bool {
    let values = &material.values;
    let is_off = |part, level| !is_on(material, part, level);
    match name.split_once('_') {
        Some(("coat", _)) => is_off("coat", values.coat),
        Some(("sheen", _)) => is_off("sheen", values.sheen),
        Some(("subsurface", _)) => is_off("subsurface", values.subsurface),
        Some(("transmission", _) | ("thin", "walled")) => {
            is_off("transmission", values.transmission)
        }
        Some(("occlusion", _)) => is_off("occlusion", 0.0),
        Some(("volume", _)) => values.volume == Volume::None,
        Some(("two", "sided_emission")) => {
            values.emission.to_vec3() == Vec3::ZERO && is_off("emission", 0.0)
        }
        Some(("trace", _)) => values.trace_set.is_empty(),
        _ => false,
    }
}

/// Names the values and the shaders of a material that `target` has no room for.
pub(crate) fn note_material(material: &ExportMaterial, target: &Target, omissions: &Omissions) {
    let place = quoted(&material.name);
    // Shaders and networks are accounted for below, by the parts that they give.
    let accounted = |name: &str| {
        name.ends_with("_shader")
            || name == "network"
            || is_idle(material, name)
            || (target.holds)(material, name)
    };
    note_params(&material.values, accounted, "materials", &place, omissions);
    for (part, _) in material.shaded.iter() {
        if !is_idle(material, part) && target.slots().all(|slot| slot.name() != part) {
            omissions.leave_out_named(&place, "parameters of materials", &format!("{part}_shader"));
        }
    }
}
