//! Attribute values as `Vec4` and back, so that every channel can be of one type.

use glam::Vec4;
use maquette_buffer::{Array, ElementType};

/// The values as `Vec4`; `None` for whole numbers.
pub(super) fn widen(values: &Array) -> Option<Vec<Vec4>> {
    Some(match values {
        Array::F32(values) => values.iter().map(|&value| Vec4::splat(value)).collect(),
        Array::F64(values) => values
            .iter()
            .map(|&value| Vec4::splat(value as f32))
            .collect(),
        Array::Vec2(values) => values
            .iter()
            .map(|value| value.extend(0.0).extend(0.0))
            .collect(),
        Array::Vec3(values) => values.iter().map(|value| value.extend(0.0)).collect(),
        Array::Vec4(values) => values.to_vec(),
        _ => return None,
    })
}

/// Undoes [`widen`] for values that were of the type `element`.
pub(super) fn narrow(values: impl Iterator<Item = Vec4>, element: ElementType) -> Array {
    match element {
        ElementType::F32 => values.map(|value| value.x).collect::<Vec<_>>().into(),
        ElementType::F64 => values
            .map(|value| f64::from(value.x))
            .collect::<Vec<_>>()
            .into(),
        ElementType::Vec2 => values
            .map(|value| value.truncate().truncate())
            .collect::<Vec<_>>()
            .into(),
        ElementType::Vec3 => values.map(Vec4::truncate).collect::<Vec<_>>().into(),
        _ => values.collect::<Vec<_>>().into(),
    }
}
