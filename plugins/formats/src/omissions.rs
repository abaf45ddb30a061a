//! The warnings of an import or an export, gathered so that a large file does not repeat them.

use std::{cell::RefCell, collections::BTreeMap, fmt::Display};

use maquette::Context;

/// What a conversion could not carry over. Each kind of thing gives one warning, with its first place.
#[derive(Default)]
pub(crate) struct Omissions {
    by_message: RefCell<BTreeMap<String, FirstSeen>>,
}

struct FirstSeen {
    /// How many other messages came before it.
    order: usize,
    place: String,
}

impl Omissions {
    /// `what` is a plural, such as "skins".
    pub(crate) fn leave_out(&self, place: impl Display, what: impl Display) {
        self.note(place, format_args!("{what} are left out"));
    }

    pub(crate) fn note(&self, place: impl Display, message: impl Display) {
        let mut all = self.by_message.borrow_mut();
        let order = all.len();
        all.entry(message.to_string()).or_insert_with(|| FirstSeen {
            order,
            place: place.to_string(),
        });
    }

    /// Warns of everything that was noted, in order, and forgets it.
    pub(crate) fn report(&self, cx: &Context) {
        let mut all: Vec<_> = self.by_message.take().into_iter().collect();
        all.sort_by_key(|(_, first)| first.order);
        for (message, first) in all {
            cx.warn(format_args!("{}: {message}", first.place));
        }
    }
}
