//! The warnings of an import or an export, gathered so that a large file does not repeat them.

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
    fmt::Display,
};

use maquette::Context;

/// How many names one warning lists. The rest are counted.
const MOST_NAMES: usize = 40;

/// What a conversion could not carry over. Each kind of thing gives one warning, with its first place.
#[derive(Default)]
pub(crate) struct Omissions {
    by_message: RefCell<BTreeMap<String, Omission>>,
}

struct Omission {
    /// How many other messages came before it.
    order: usize,
    first_place: String,
    /// What the warning lists after its message.
    names: BTreeSet<String>,
    /// Whether any of those was found elsewhere than at the first place.
    has_other_places: bool,
}

impl Omissions {
    /// `what` is a plural, such as "skins".
    pub(crate) fn leave_out(&self, place: impl Display, what: impl Display) {
        self.note(place, format_args!("{what} are left out"));
    }

    /// Leaves out one of `what` by its name. One warning lists all such names.
    pub(crate) fn leave_out_named(&self, place: impl Display, what: impl Display, name: &str) {
        self.add(place, format!("these {what} are left out"), Some(name));
    }

    pub(crate) fn note(&self, place: impl Display, message: impl Display) {
        self.add(place, message.to_string(), None);
    }

    fn add(&self, place: impl Display, message: String, name: Option<&str>) {
        let mut all = self.by_message.borrow_mut();
        let order = all.len();
        let omission = all.entry(message).or_insert_with(|| Omission {
            order,
            first_place: place.to_string(),
            names: BTreeSet::new(),
            has_other_places: false,
        });
        if let Some(name) = name {
            omission.names.insert(name.into());
            omission.has_other_places |= omission.first_place != place.to_string();
        }
    }

    /// Warns of everything that was noted, in order, and forgets it.
    pub(crate) fn report(&self, cx: &Context) {
        let mut all: Vec<_> = self.by_message.take().into_iter().collect();
        all.sort_by_key(|(_, omission)| omission.order);
        for (message, omission) in all {
            cx.warn(omission.warning(&message));
        }
    }
}

impl Omission {
    fn warning(self, message: &str) -> String {
        let mut text = self.first_place;
        if self.has_other_places {
            text += " and others";
        }
        text += &format!(": {message}");
        let count = self.names.len();
        if count > 0 {
            let listed = self.names.iter().take(MOST_NAMES);
            let listed: Vec<_> = listed.map(|name| format!("`{name}`")).collect();
            text += &format!(": {}", listed.join(", "));
        }
        if count > MOST_NAMES {
            text += &format!(" and {} more", count - MOST_NAMES);
        }
        text
    }
}
