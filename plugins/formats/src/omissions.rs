use std::{cell::RefCell, collections::BTreeMap, fmt::Display};

use maquette::Context;

/// What a conversion could not carry over. Each kind of thing gives one warning, with its first place.
#[derive(Default)]
pub(crate) struct Omissions(RefCell<BTreeMap<String, (usize, String)>>);

impl Omissions {
    /// `what` is a plural, such as "skins".
    pub(crate) fn leave_out(&self, place: impl Display, what: impl Display) {
        self.note(place, format_args!("{what} are left out"));
    }

    pub(crate) fn note(&self, place: impl Display, message: impl Display) {
        let mut all = self.0.borrow_mut();
        let order = all.len();
        all.entry(message.to_string())
            .or_insert_with(|| (order, place.to_string()));
    }

    pub(crate) fn report(&self, cx: &Context) {
        let mut all = Vec::from_iter(self.0.take());
        all.sort_by_key(|(_, (order, _))| *order);
        all.iter()
            .for_each(|(message, (_, place))| cx.warn(format_args!("{place}: {message}")));
    }
}
