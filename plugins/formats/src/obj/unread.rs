//! [`Unread`] gathers the names of what a file has and nothing reads, so that all of them make one warning.

use std::{collections::BTreeSet, fmt::Display};

use crate::omissions::Omissions;

/// The most names that a warning spells out. MTL itself has fewer that can be left out.
const MOST_NAMED: usize = 24;

#[derive(Default)]
pub(super) struct Unread {
    first_place: Option<String>,
    /// In the order of the file.
    names: Vec<String>,
    /// The same in lower case.
    seen: BTreeSet<String>,
}

impl Unread {
    pub(super) fn add(&mut self, place: impl Display, name: &str) {
        self.first_place.get_or_insert_with(|| place.to_string());
        if self.seen.insert(name.to_lowercase()) {
            self.names.push(name.into());
        }
    }

    /// Notes that they are left out. `kind` is a plural, such as "statements".
    pub(super) fn report(&self, kind: &str, omissions: &Omissions) {
        if let Some(place) = &self.first_place {
            let names = self.names.iter().map(|name| format!("`{name}`"));
            omissions.leave_out(place, format_args!("{} {kind}", listed(names)));
        }
    }
}

/// Names as a sentence lists them: "a, b and c". Of very many, the rest are counted.
pub(super) fn listed(names: impl ExactSizeIterator<Item = String>) -> String {
    let count = names.len();
    let mut shown: Vec<_> = names.take(MOST_NAMED).collect();
    if count > MOST_NAMED {
        shown.push(format!("{} other", count - MOST_NAMED));
    }
    match shown.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => shown.concat(),
    }
}
