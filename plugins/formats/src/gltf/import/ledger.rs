//! The [`Ledger`] records which values of the JSON were read. Whatever was not is named in a warning, so
//! nothing can be lost in silence because the reader does not know of it.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
};

use maquette::Context;
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::SUPPORTED;
use crate::omissions::Omissions;

/// The lists that only store numbers for others. What refers to an unread item is named in its place.
const STORAGE: [&str; 3] = ["accessors", "bufferViews", "buffers"];
/// The most names in one warning.
const MOST_NAMES: usize = 40;

/// How much of a value is accounted for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mark {
    /// An object or a list, whose members each need a mark of their own.
    Entered,
    /// All of it.
    Whole,
}

#[derive(Default)]
pub(super) struct Ledger {
    /// By the address of the value.
    marks: RefCell<FxHashMap<*const Value, Mark>>,
    /// What was read, but could not be kept as it is.
    pub omissions: Omissions,
}

/// The values without a mark.
#[derive(Default)]
struct Unread {
    extensions: BTreeSet<String>,
    /// By their paths without indices, such as `nodes[].extras`.
    kinds: BTreeMap<String, Kind>,
}

struct Kind {
    first: String,
    others: usize,
}

/// Where a value is, with its indices and without.
#[derive(Default)]
struct Path {
    exact: String,
    general: String,
}

impl Path {
    fn member(&self, key: &str) -> Self {
        let dot = if self.exact.is_empty() { "" } else { "." };
        Self {
            exact: format!("{}{dot}{key}", self.exact),
            general: format!("{}{dot}{key}", self.general),
        }
    }

    fn item(&self, index: usize) -> Self {
        Self {
            exact: format!("{}[{index}]", self.exact),
            general: format!("{}[]", self.general),
        }
    }
}

impl Ledger {
    pub(super) fn mark(&self, value: &Value, mark: Mark) {
        let mut marks = self.marks.borrow_mut();
        let known = marks.entry(value).or_insert(mark);
        *known = mark.max(*known);
    }

    /// Warns of the omissions, of the `unsupported` extensions and any others, and of all that was not read.
    pub(super) fn report(&self, root: &Value, unsupported: &[&str], cx: &Context) {
        self.omissions.report(cx);
        let mut unread = Unread::default();
        unread
            .extensions
            .extend(unsupported.iter().map(|&name| name.into()));
        self.gather(root, &Path::default(), &mut unread);
        if !unread.extensions.is_empty() {
            cx.warn(format_args!(
                "these extensions are not supported, and what they hold is left out: {}",
                listed(unread.extensions)
            ));
        }
        let kinds = unread.kinds.into_values().map(|kind| match kind.others {
            0 => kind.first,
            others => format!("{} and {others} like it", kind.first),
        });
        if kinds.len() > 0 {
            cx.warn(format_args!("these are left out: {}", listed(kinds)));
        }
    }

    /// It goes no deeper than the reader did.
    fn gather(&self, value: &Value, path: &Path, unread: &mut Unread) {
        let mark = self.marks.borrow().get(&(value as *const Value)).copied();
        match (value, mark) {
            (Value::Null, _) | (_, Some(Mark::Whole)) => {}
            (Value::Object(members), _) if path.general.ends_with("extensions") => {
                for (name, member) in members {
                    if SUPPORTED.contains(&name.as_str()) {
                        self.gather(member, &path.member(name), unread);
                    } else {
                        unread.extensions.insert(name.clone());
                    }
                }
            }
            (Value::Object(members), Some(Mark::Entered)) => {
                for (key, member) in members {
                    self.gather(member, &path.member(key), unread);
                }
            }
            (Value::Array(items), _) if mark.is_some() || items.is_empty() => {
                for (index, item) in items.iter().enumerate() {
                    self.gather(item, &path.item(index), unread);
                }
            }
            _ if STORAGE.contains(&path.general.trim_end_matches("[]")) => {}
            _ => match unread.kinds.get_mut(&path.general) {
                Some(kind) => kind.others += 1,
                None => {
                    let first = path.exact.clone();
                    let kind = Kind { first, others: 0 };
                    unread.kinds.insert(path.general.clone(), kind);
                }
            },
        }
    }
}

/// Names with commas between them, cut short if there are very many.
pub(super) fn listed(names: impl IntoIterator<Item = String>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> = names.by_ref().take(MOST_NAMES).collect();
    match names.count() {
        0 => shown.join(", "),
        rest => format!("{} and {rest} more", shown.join(", ")),
    }
}
