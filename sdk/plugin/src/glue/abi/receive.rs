//! Taking a [`Value`] from the other side. Arrays that have an owner are kept, not copied.

use std::collections::BTreeSet;

use maquette_buffer::Storage;

use super::{
    lend::MAX_DEPTH,
    raw::{ELEMENTS, RawArray, RawOwner, RawValue, Slice, Text, is_missing, kind},
};
use crate::{
    Array, Buffer, Element, ElementType, Error, NodeId, Result, Value, bail,
    glam::{Vec2, Vec3, Vec4},
    math::BaseTime,
};

/// The text, if it is UTF-8.
///
/// # Safety
/// `text` must be valid during `'a`.
pub(super) unsafe fn text<'a>(text: Text) -> Result<&'a str> {
    // SAFETY: as the caller promises.
    let bytes = unsafe { text.get() }.map_err(|cause| cause.context("a text"))?;
    std::str::from_utf8(bytes).map_err(|_| Error::new("a text is not UTF-8"))
}

pub(super) fn element(code: u32) -> Result<ElementType> {
    let unknown = || Error::new(format_args!("unknown element type {code}"));
    ELEMENTS.get(code as usize).copied().ok_or_else(unknown)
}

/// A value of this side's own, with the same content as `raw`.
///
/// # Safety
/// `raw` must be null, which is nothing, or a value as `maquette.h` describes it.
pub(super) unsafe fn value(raw: *const RawValue) -> Result<Value> {
    if !raw.is_aligned() {
        bail!("a value is not aligned to {} bytes", align_of::<RawValue>());
    }
    // SAFETY: as the caller promises.
    match unsafe { raw.as_ref() } {
        // SAFETY: as above.
        Some(raw) => unsafe { Reader::default().nested(raw, 0) },
        None => Ok(Value::None),
    }
}

/// Copies the lists and maps of one value.
///
/// In C, many of those can point to the same items, so that a few bytes stand for more copies than
/// any memory holds. In a large value it therefore counts the items that it reads a second time.
#[derive(Default)]
struct Reader {
    /// How many items of lists and maps it has read.
    items: usize,
    /// The addresses of the lists and maps that it has read since the value became large.
    seen: BTreeSet<usize>,
    /// How many items it has read at an address that it had seen before.
    repeated: usize,
}

impl Reader {
    /// The number of items up to which repeats are not looked for.
    const LARGE: usize = 1 << 16;
    const MAX_REPEATED: usize = 1 << 23;

    unsafe fn nested(&mut self, raw: &RawValue, depth: usize) -> Result<Value> {
        if depth > MAX_DEPTH {
            bail!("a value is nested more than {MAX_DEPTH} levels deep");
        }
        // SAFETY: the kind says which field of the union is set, and its pointers are valid.
        unsafe {
            match raw.kind {
                kind::LIST => {
                    let list = raw.data.list;
                    let raw_items = list.get().map_err(|cause| cause.context("a list"))?;
                    let mut items = self.room_for(raw_items)?;
                    for item in raw_items {
                        items.push(self.nested(item, depth + 1)?);
                    }
                    Ok(Value::List(items))
                }
                kind::MAP => {
                    let raw_entries = raw.data.map.get().map_err(|cause| cause.context("a map"))?;
                    let mut entries = self.room_for(raw_entries)?;
                    for entry in raw_entries {
                        entries.push((text(entry.key)?, self.nested(&entry.value, depth + 1)?));
                    }
                    Ok(Value::map(entries))
                }
                _ => leaf(raw),
            }
        }
    }

    /// An empty vector that can take a copy of each of `items`.
    fn room_for<Raw, Item>(&mut self, items: &[Raw]) -> Result<Vec<Item>> {
        self.items = self.items.saturating_add(items.len());
        if self.items > Self::LARGE && !self.seen.insert(items.as_ptr().addr()) {
            self.repeated = self.repeated.saturating_add(items.len());
        }
        if self.repeated > Self::MAX_REPEATED {
            bail!(
                "a value repeats its own lists for more than {} items",
                Self::MAX_REPEATED
            );
        }
        let mut copies = Vec::new();
        if copies.try_reserve_exact(items.len()).is_err() {
            bail!(
                "there is not enough memory for a value of {} items",
                items.len()
            );
        }
        Ok(copies)
    }
}

/// A value that is neither a list nor a map.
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
    let size = match len.checked_mul(element.size()) {
        Some(0) => 0,
        Some(size) if !data.is_null() && isize::try_from(size).is_ok() => size,
        _ => bail!("an array of {len} elements has no memory"),
    };
    // SAFETY: as the caller promises.
    unsafe { Slice { data, len: size }.get() }
}

/// Shares the other side's elements if they have an owner and are aligned, and otherwise copies them.
unsafe fn array<T: Element>(raw: RawArray) -> Result<Array> {
    // SAFETY: the data is valid during the call, and with an owner until that is released.
    unsafe {
        let bytes = bytes(raw.data.cast(), raw.len, T::TYPE)?;
        match bytemuck::try_cast_slice::<u8, T>(bytes) {
            Ok(elements) if !elements.is_empty() && !raw.owner.is_null() => {
                check_owner(raw.owner)?;
                ((*raw.owner).retain)(raw.owner);
                let storage = Foreign {
                    elements: Slice::new(elements),
                    owner: raw.owner,
                };
                Ok(Buffer::from_storage(storage).into())
            }
            _ => copy::<T>(bytes),
        }
    }
}

/// Fails unless both functions of an owner, which must not be null, can be called.
unsafe fn check_owner(owner: *const RawOwner) -> Result<()> {
    // SAFETY: an owner that is aligned is valid during the call.
    let is_whole = owner.is_aligned()
        && unsafe {
            !is_missing(&raw const (*owner).retain) && !is_missing(&raw const (*owner).release)
        };
    if !is_whole {
        bail!("the owner of an array lacks `retain` or `release`");
    }
    Ok(())
}

fn copy<T: Element>(bytes: &[u8]) -> Result<Array> {
    let len = bytes.len() / size_of::<T>();
    let mut elements = Vec::new();
    if elements.try_reserve_exact(len).is_err() {
        bail!("there is not enough memory for an array of {len} elements");
    }
    elements.resize(len, T::zeroed());
    bytemuck::cast_slice_mut(&mut elements).copy_from_slice(bytes);
    Ok(elements.into())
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
        unsafe { std::slice::from_raw_parts(self.elements.data, self.elements.len) }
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
    // Only the function for the array's own element type can find one.
    let by_element = [
        of::<u8>, of::<i32>, of::<u32>, of::<f32>, of::<f64>, of::<Vec2>, of::<Vec3>, of::<Vec4>,
    ];
    by_element.iter().find_map(|owner_of| owner_of(array))
}
