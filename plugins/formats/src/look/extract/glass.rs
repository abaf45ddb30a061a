//! Fitting a material to a format in which glass has no colour of its own, and takes the base colour.

use maquette::{ExportMaterial, prelude::*};

use super::plain::PlainMaps;
use crate::{
    look::Slot,
    losses::{is_on, quoted},
    omissions::Omissions,
};

/// Makes the base colour of `material` serve its glass too. Returns the slot whose shader now gives that colour.
pub(super) fn share_base_color(
    material: &mut ExportMaterial,
    plain_maps: &mut PlainMaps,
    omissions: &Omissions,
) -> Result<Slot> {
    if !is_on(material, "transmission", material.values.transmission) {
        return Ok(Slot::Color);
    }
    let is_all_glass = material.values.transmission == 1.0
        && material.shaded.get("transmission").is_none()
        && !is_on(material, "metallic", material.values.metallic);
    let values = &mut material.values;
    let tint = material.shaded.remove("transmission_color");
    if is_all_glass {
        values.color = values.transmission_color;
        material.shaded.remove("color");
        if let Some(tint) = tint {
            material.shaded.insert("color", tint);
        }
        return Ok(Slot::TransmissionColor);
    }
    let has_tint_shader = tint.is_some();
    let are_alike = match (material.shaded.get("color"), tint) {
        (None, None) => values.color == values.transmission_color,
        (Some(base), Some(tint)) if *base == tint => values.network.0 != Some(tint.to()?),
        (Some(base), Some(tint)) => {
            let base = plain_maps.of(Slot::Color, base.to()?)?;
            base.is_some() && base == plain_maps.of(Slot::Color, tint.to()?)?
        }
        _ => false,
    };
    if !are_alike {
        let place = quoted(&material.name);
        if has_tint_shader {
            omissions.leave_out_named(
                &place,
                "parameters of materials",
                "transmission_color_shader",
            );
        }
        let share = values.transmission * (1.0 - values.metallic);
        values.color = values.color.lerp(values.transmission_color, share);
        omissions.note(
            place,
            "glass has the base colour in this format, so one colour stands for both `color` and `transmission_color`",
        );
    }
    Ok(Slot::Color)
}
