//! Writes splines as primitives of lines.

use maquette::prelude::*;
use serde_json::{Value as Json, json};

use super::{
    material,
    vertices::{self, COLOR_0},
    writer::Writer,
};
use crate::{gltf::codes, losses::finite};

/// A primitive for each spline. `colors` has one for each point of each in turn.
pub(super) fn primitives(
    writer: &mut Writer,
    splines: &[Spline],
    mut colors: Option<&[Vec4]>,
    place: &str,
) -> Result<Vec<Json>> {
    let mut primitives = Vec::new();
    for spline in splines {
        let own = colors
            .as_mut()
            .and_then(|rest| rest.split_off(..spline.points.len()));
        let mode = match spline.points.len() {
            0 => continue,
            1 => codes::POINTS,
            _ if spline.closed => codes::LINE_LOOP,
            _ => codes::LINE_STRIP,
        };
        let numbers = spline.points.iter().flat_map(Vec3::to_array);
        let positions = writer.floats(numbers, 3, Some(codes::ARRAY_BUFFER))?;
        let mut primitive = json!({"attributes": {"POSITION": positions}, "mode": mode});
        if let Some(own) = own {
            let numbers = own.iter().flat_map(Vec4::to_array);
            let numbers: Vec<_> = numbers
                .map(|x| finite(x, place, &writer.omissions))
                .collect();
            primitive["attributes"][COLOR_0] = vertices::colors(writer, &numbers, 4, place)?.into();
            if own.iter().any(|color| color.w < 1.0) {
                primitive["material"] = material::blended(writer).into();
            }
        }
        primitives.push(primitive);
    }
    Ok(primitives)
}
