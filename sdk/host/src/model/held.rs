//! [`Held`]: the memory that only the history keeps alive.
//!
//! Arrays are shared between a node's old and present values, and between copies of a node. So they
//! are told apart by their addresses, and each counts once.

use maquette::{Map, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

/// Where the bytes of an array are. No other array is there for as long as it is held.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Span {
    address: usize,
    len: usize,
}

fn span_of(value: &Value) -> Option<Span> {
    let Value::Array(array) = value else {
        return None;
    };
    let bytes = array.bytes();
    Some(Span {
        address: bytes.as_ptr().addr(),
        len: bytes.len(),
    })
}

/// What one step holds.
#[derive(Default)]
pub(super) struct Holding {
    /// The bytes of all but its arrays.
    pub bytes: usize,
    arrays: Vec<Span>,
}

impl Holding {
    /// Adds what `values` have that the node's `present` ones do not share.
    pub(super) fn add_values(&mut self, values: &Map, present: Option<&Map>) {
        const ENTRY: usize = size_of::<(SmolStr, Value)>();
        let present_values = present
            .into_iter()
            .flat_map(Map::iter)
            .flat_map(|(_, value)| value.walk());
        let shared: FxHashSet<Span> = present_values.filter_map(span_of).collect();
        for (name, value) in values.iter() {
            // Of a value that is unchanged, only the outermost lists and texts were copied.
            let is_shared_map = matches!(value, Value::Map(_))
                && present.is_some_and(|present| present.get(name) == Some(value));
            for inner in value.walk() {
                self.arrays
                    .extend(span_of(inner).filter(|span| !shared.contains(span)));
                if !is_shared_map {
                    self.bytes += ENTRY;
                    if let Value::Text(text) | Value::File(text) = inner {
                        self.bytes += text.len();
                    }
                }
            }
        }
    }
}

/// The sum of the holdings of all steps.
#[derive(Default)]
pub(super) struct Held {
    bytes: usize,
    /// How often each array is held.
    holders: FxHashMap<Span, usize>,
}

impl Held {
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn add(&mut self, holding: &Holding) {
        self.bytes += holding.bytes;
        for &span in &holding.arrays {
            let holders = self.holders.entry(span).or_default();
            if *holders == 0 {
                self.bytes += span.len;
            }
            *holders += 1;
        }
    }

    pub(super) fn remove(&mut self, holding: &Holding) {
        self.bytes -= holding.bytes;
        for span in &holding.arrays {
            let holders = self.holders.entry(*span).or_default();
            *holders -= 1;
            if *holders == 0 {
                self.holders.remove(span);
                self.bytes -= span.len;
            }
        }
    }
}
