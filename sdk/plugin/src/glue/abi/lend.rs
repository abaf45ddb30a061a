//! Showing a [`Value`] to the other side. Nothing but the tree's own nodes is copied.

use std::sync::Arc;

use super::{
    raw::{Payload, RawArray, RawEntry, RawOwner, RawValue, Slice, element_code, kind},
    receive::foreign_owner,
    reply::guard_drop,
};
use crate::{Array, Map, Result, Value, bail, glam::Vec4};

/// The deepest value that crosses. Parameters nest 256 deep, and calls wrap them in a few more.
pub(super) const MAX_DEPTH: usize = 300;

/// Calls `show` with `value` in its C form, which is valid only during the call.
pub(super) fn lend<T>(value: &Value, show: impl FnOnce(&RawValue) -> T) -> Result<T> {
    let mut loans = Loans::default();
    let raw = loans.value(value, 0)?;
    Ok(show(&raw))
}

/// The memory that the C form points into, beside that of the value itself.
#[derive(Default)]
struct Loans {
    lists: Vec<Vec<RawValue>>,
    maps: Vec<Vec<RawEntry>>,
    arrays: Vec<Arc<Owned>>,
}

/// Keeps an array alive for the other side, and frees it with this side's allocator.
#[repr(C)]
struct Owned {
    /// First, so that a pointer to the whole is also a pointer to this.
    owner: RawOwner,
    array: Array,
}

unsafe extern "C" fn retain(owner: *const RawOwner) {
    // SAFETY: this function is only ever stored in an `Arc<Owned>`, and the caller has a claim.
    unsafe { Arc::increment_strong_count(owner.cast::<Owned>()) }
}

unsafe extern "C" fn release(owner: *const RawOwner) {
    // SAFETY: as in `retain`; the caller gives its claim up.
    let claim = unsafe { Arc::from_raw(owner.cast::<Owned>()) };
    // The last claim drops a `Storage`, which is a plugin's own code.
    guard_drop(claim);
}

impl Loans {
    fn value(&mut self, value: &Value, depth: usize) -> Result<RawValue> {
        if depth > MAX_DEPTH {
            bail!("a value is nested more than {MAX_DEPTH} levels deep");
        }
        let element = match value {
            Value::Array(array) => element_code(array.element_type()),
            _ => 0,
        };
        Ok(RawValue {
            kind: kind_of(value),
            element,
            data: self.payload(value, depth)?,
        })
    }

    fn payload(&mut self, value: &Value, depth: usize) -> Result<Payload> {
        Ok(match value {
            Value::None => Payload { integer: 0 },
            Value::Bool(on) => Payload {
                integer: (*on).into(),
            },
            Value::Int(integer) => Payload { integer: *integer },
            Value::Float(number) | Value::Angle(number) => Payload { number: *number },
            Value::Vector(vector) | Value::Rotation(vector) => Payload {
                vector: vector.to_array(),
            },
            Value::Color(color) => Payload {
                color: Vec4::from(*color).into(),
            },
            Value::Text(text) | Value::File(text) => Payload {
                text: Slice::new(text.as_bytes()),
            },
            Value::Time(time) => Payload {
                time: [time.numerator(), time.denominator()],
            },
            Value::Link(node) => Payload {
                link: node.to_bits(),
            },
            Value::List(items) => Payload {
                list: self.list(items, depth)?,
            },
            Value::Map(map) => Payload {
                map: self.map(map, depth)?,
            },
            Value::Array(array) => Payload {
                array: self.array(array),
            },
        })
    }

    fn list(&mut self, items: &[Value], depth: usize) -> Result<Slice<RawValue>> {
        let mut raw = Vec::with_capacity(items.len());
        for item in items {
            raw.push(self.value(item, depth + 1)?);
        }
        Ok(Slice::new(self.lists.push_mut(raw)))
    }

    fn map(&mut self, map: &Map, depth: usize) -> Result<Slice<RawEntry>> {
        let mut raw = Vec::with_capacity(map.len());
        for (key, item) in map.iter() {
            raw.push(RawEntry {
                key: Slice::new(key.as_bytes()),
                value: self.value(item, depth + 1)?,
            });
        }
        Ok(Slice::new(self.maps.push_mut(raw)))
    }

    fn array(&mut self, array: &Array) -> RawArray {
        // Asked for once: a `Storage` is safe code, and need not answer the same again.
        let bytes = array.bytes();
        // An array that came from elsewhere goes on with its first owner, so owners never chain.
        let owner = foreign_owner(array).unwrap_or_else(|| {
            let owned = Arc::new(Owned {
                owner: RawOwner { retain, release },
                array: array.clone(),
            });
            Arc::as_ptr(self.arrays.push_mut(owned)).cast()
        });
        RawArray {
            data: bytes.as_ptr().cast(),
            len: bytes.len() / array.element_type().size(),
            owner,
        }
    }
}

/// The code that tells the other side which field of the [`Payload`] is set, and what it means.
fn kind_of(value: &Value) -> u32 {
    match value {
        Value::None => kind::NONE,
        Value::Bool(_) => kind::BOOL,
        Value::Int(_) => kind::INT,
        Value::Float(_) => kind::FLOAT,
        Value::Angle(_) => kind::ANGLE,
        Value::Vector(_) => kind::VECTOR,
        Value::Rotation(_) => kind::ROTATION,
        Value::Color(_) => kind::COLOR,
        Value::Text(_) => kind::TEXT,
        Value::File(_) => kind::FILE,
        Value::Time(_) => kind::TIME,
        Value::Link(_) => kind::LINK,
        Value::List(_) => kind::LIST,
        Value::Map(_) => kind::MAP,
        Value::Array(_) => kind::ARRAY,
    }
}
