//! Taking a [`Value`] from the other side. Arrays that have an owner are kept, not copied.

use maquette_buffer::Storage;

use super::{
    lend::MAX_DEPTH,
    raw::{ELEMENTS, RawArray, RawOwner, RawValue, Slice, Text, kind},
};
use crate::{
    Array, Buffer, Element, ElementType, Error, NodeId, Result, Value, bail,
    glam::{Vec2, Vec3, Vec4},
    math::BaseTime,
};

/// # Safety
/// `text` must be valid during `'a`.
pub(super) unsafe fn text<'a>(text: Text) -> Result<&'a str> {
    // SAFETY: as the caller promises.
    std::str::from_utf8(unsafe { text.get() }).map_err(|_| Error::new("a text is not UTF-8"))
}

pub(super) fn element(code: u32) -> Result<ElementType> {
    let unknown = || Error::new(format_args!("unknown element type {code}"));
    ELEMENTS.get(code as usize).copied().ok_or_else(unknown)
}

/// # Safety
/// `raw` must be null, which is nothing, or a value as `maquette.h` describes it.
pub(super) unsafe fn value(raw: *const RawValue) -> Result<Value> {
    // SAFETY: as the caller promises.
    unsafe { raw.as_ref().map_or(Ok(Value::None), |raw| nested(raw, 0)) }
}

unsafe fn nested(raw: &RawValue, depth: usize) -> Result<Value> {
    if depth > MAX_DEPTH {
        bail!("a value is nested more than {MAX_DEPTH} levels deep");
    }
    // SAFETY: the kind says which field of the union is set, and its pointers are valid.
    unsafe {
        match raw.kind {
            kind::LIST => {
                let mut items = Vec::with_capacity(raw.data.list.get().len());
                for item in raw.data.list.get() {
                    items.push(nested(item, depth + 1)?);
                }
                Ok(Value::List(items))
            }
            kind::MAP => {
                let mut entries = Vec::with_capacity(raw.data.map.get().len());
                for entry in raw.data.map.get() {
                    entries.push((text(entry.key)?, nested(&entry.value, depth + 1)?));
                }
                Ok(Value::map(entries))
            }
            _ => leaf(raw),
        }
    }
}

unsafe fn leaf(raw: &RawValue) -> Result<Value> {
    let data = &raw.data;
    // SAFETY: the kind says which field of the union is set, and its pointers are valid.
    unsafe {
        Ok(match raw.kind {
            kind::NONE => Value::None,
            kind::BOOL => Value::Bool(data.integer != 0),
            kind::INT => Value::Int(data.integer),
            kind::FLOAT => Value::Float(data.number),
            kind::ANGLE => Value::Angle(data.number),
            kind::VECTOR => Value::Vector(data.vector.into()),
            kind::ROTATION => Value::Rotation(data.vector.into()),
            kind::COLOR => Value::Color(Vec4::from(data.color).into()),
            kind::TEXT => Value::Text(text(data.text)?.into()),
            kind::FILE => Value::File(text(data.text)?.into()),
            kind::TIME => Value::Time(BaseTime::new(data.time[0], data.time[1])?),
            kind::LINK => NodeId::from_bits(data.link).map_or(Value::None, Value::Link),
            kind::ARRAY => Value::Array(match element(raw.element)? {
                ElementType::U8 => array::<u8>(data.array)?,
                ElementType::I32 => array::<i32>(data.array)?,
                ElementType::U32 => array::<u32>(data.array)?,
                ElementType::F32 => array::<f32>(data.array)?,
                ElementType::F64 => array::<f64>(data.array)?,
                ElementType::Vec2 => array::<Vec2>(data.array)?,
                ElementType::Vec3 => array::<Vec3>(data.array)?,
                ElementType::Vec4 => array::<Vec4>(data.array)?,
                other => bail!("an array of {} cannot cross", other.name()),
            }),
            other => bail!("unknown kind of value {other}"),
        })
    }
}

/// The bytes of `len` elements.
///
/// # Safety
/// `data` must be null or valid for that many elements during `'a`.
pub(super) unsafe fn bytes<'a>(
    data: *const u8,
    len: usize,
    element: ElementType,
) -> Result<&'a [u8]> {
    match len.checked_mul(element.size()).filter(|&size| isize::try_from(size).is_ok()) {
        Some(size) if size == 0 || !data.is_null() => {
            // SAFETY: as the caller promises.
            Ok(unsafe { Slice { data, len: size }.get() })
        }
        _ => bail!("an array of {len} elements has no memory"),
    }
}

unsafe fn array<T: Element>(raw: RawArray) -> Result<Array> {
    // SAFETY: the data is valid during the call, and with an owner until that is released.
    unsafe {
        let bytes = bytes(raw.data.cast(), raw.len, T::TYPE)?;
        Ok(match (raw.owner.as_ref(), bytemuck::try_cast_slice::<u8, T>(bytes)) {
            (Some(owner), Ok(elements @ [_, ..])) => {
                (owner.retain)(raw.owner);
                Buffer::from_storage(Foreign { elements: Slice::new(elements), owner: raw.owner })
                    .into()
            }
            _ => bytemuck::pod_collect_to_vec::<u8, T>(bytes).into(),
        })
    }
}

/// Elements that the other side allocated, and a claim on their owner.
struct Foreign<T> {
    elements: Slice<T>,
    owner: *const RawOwner,
}

// SAFETY: the elements never change, and an owner may be released on any thread.
unsafe impl<T: Sync> Send for Foreign<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Foreign<T> {}

impl<T: Element> Storage<T> for Foreign<T> {
    fn as_slice(&self) -> &[T] {
        // SAFETY: the claim keeps the elements alive, and their alignment was checked.
        unsafe { self.elements.get() }
    }
}

impl<T> Drop for Foreign<T> {
    fn drop(&mut self) {
        // SAFETY: this gives up the one claim that `array` took.
        unsafe { ((*self.owner).release)(self.owner) }
    }
}

/// The owner of an array that was received from the other side.
pub(super) fn foreign_owner(array: &Array) -> Option<*const RawOwner> {
    fn of<T: Element>(array: &Array) -> Option<*const RawOwner> {
        Some(array.get::<T>()?.storage::<Foreign<T>>()?.owner)
    }
    let kinds =
        [of::<u8>, of::<i32>, of::<u32>, of::<f32>, of::<f64>, of::<Vec2>, of::<Vec3>, of::<Vec4>];
    kinds.iter().find_map(|of| of(array))
}
