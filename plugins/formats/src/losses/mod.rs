//! Finding what an export loses.
//!
//! An exporter says what it keeps, and everything else is named in a warning. So a parameter or an attribute
//! that is added later is reported until the exporter learns to write it.

mod material;
mod survey;

use maquette::{RenderTag, prelude::*};

pub(crate) use self::{
    material::{is_idle, is_on, note_material},
    survey::{FoundTrack, Survey, moves, probe_motion},
};
use crate::omissions::Omissions;

/// How warnings refer to a node.
pub(crate) fn quoted(name: &str) -> String {
    format!("{name:?}")
}

/// Names each parameter that is not at its default, unless it is `accounted` for: the file has it, or it has
/// no effect. `kind` is a plural, such as "lights".
pub(crate) fn note_params<P: Default + ToValue>(
    params: &P,
    accounted: impl Fn(&str) -> bool,
    kind: &str,
    place: &str,
    omissions: &Omissions,
) {
    let (Value::Map(values), Value::Map(defaults)) = (params.to_value(), P::default().to_value())
    else {
        return;
    };
    for (name, value) in values.iter() {
        if defaults.get(name) != Some(value) && !accounted(name) {
            omissions.leave_out_named(place, format_args!("parameters of {kind}"), name);
        }
    }
}

/// Names each attribute of a mesh that is not `accounted` for.
pub(crate) fn note_attributes(
    mesh: &PolyMesh,
    accounted: impl Fn(&str) -> bool,
    place: &str,
    omissions: &Omissions,
) {
    for (name, _) in mesh.attributes() {
        if !accounted(name) {
            omissions.leave_out_named(place, "attributes of meshes", name);
        }
    }
}

/// Names what a part's render tag changes. No format holds any of it.
fn note_render_tag(part: &Part, place: &str, omissions: &Omissions) {
    if let Some(tag) = &part.render {
        note_params::<RenderTag>(tag, |_| false, "render tags", place, omissions);
    }
}

/// Notes that vertex colours are clamped, unless all their numbers are from 0 to 1.
pub(crate) fn note_color_range(
    mut levels: impl Iterator<Item = f32>,
    place: &str,
    omissions: &Omissions,
) {
    if levels.any(|level| !(-1e-5..=1.0 + 1e-5).contains(&level)) {
        omissions.note(place, "vertex colours are clamped to the range from 0 to 1");
    }
}

/// `number`, or else zero and a warning if it is not finite.
pub(crate) fn finite(number: f32, place: &str, omissions: &Omissions) -> f32 {
    if number.is_finite() {
        return number;
    }
    omissions.note(
        place,
        "values of attributes that are not finite become zero",
    );
    0.0
}
