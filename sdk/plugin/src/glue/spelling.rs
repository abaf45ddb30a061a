//! Suggestions for misspelt names.

use crate::Error;

/// A longer name is not compared, since the time for that grows with its length.
const MAX_NAME_LEN: usize = 256;
/// A candidate is close if it takes at most one edit for this many letters.
const LETTERS_PER_EDIT: usize = 3;
/// A name of at least this length is also close to each candidate that contains it.
const MIN_FRAGMENT_LEN: usize = 3;
/// Without a suggestion, an error lists the known names if there are at most this many.
const MAX_LISTED: usize = 12;

/// A candidate that is close to a name. The fields are in the order that ranks them, best first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Suggestion<'a> {
    /// The edit distance between the last parts or between the whole names, whichever is less.
    least_distance: usize,
    /// The edit distance between the whole names.
    whole_distance: usize,
    candidate: &'a str,
}

impl<'a> Suggestion<'a> {
    /// `None` unless `candidate` is close to `name`, which must be in lower case.
    fn new(name: &str, candidate: &'a str) -> Option<Self> {
        let lower = candidate.to_lowercase();
        // Ids are judged by their last part: their domains are alike, and people leave them out.
        let typed = last_part(name);
        let known = last_part(&lower);
        // In the optimal string alignment (OSA) distance, swapping two neighbours is one edit.
        let whole_distance = strsim::osa_distance(name, &lower);
        let least_distance = strsim::osa_distance(typed, known).min(whole_distance);

        let allowed_edits = typed.len().max(known.len()).div_ceil(LETTERS_PER_EDIT);
        let is_fragment = typed.len() >= MIN_FRAGMENT_LEN && known.contains(typed);
        let is_close = least_distance <= allowed_edits || is_fragment;
        is_close.then_some(Self {
            least_distance,
            whole_distance,
            candidate,
        })
    }
}

/// What follows the last dot of an id.
fn last_part(id: &str) -> &str {
    id.rsplit('.').next().unwrap_or(id)
}

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_NAME_LEN {
        return None;
    }
    let name = name.to_lowercase();
    let best = candidates
        .into_iter()
        .filter_map(|candidate| Suggestion::new(&name, candidate))
        .min()?;
    Some(best.candidate)
}

/// The error for a `what` called `name` that is not among `known`.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let known: Vec<&str> = known.into_iter().collect();
    let hint = match nearest(name, known.iter().copied()) {
        Some(nearest) => format!("; did you mean `{nearest}`?"),
        None if (1..=MAX_LISTED).contains(&known.len()) => {
            format!("; expected `{}`", known.join("`, `"))
        }
        None => String::new(),
    };
    Error::new(format_args!("unknown {what} `{name}`{hint}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_close_names_are_suggested() {
        let ids = ["org.maquette.cube", "org.maquette.sphere"];
        for typed in ["org.maquette.cueb", "org.maqette.cube", "Cube"] {
            assert_eq!(nearest(typed, ids), Some(ids[0]));
        }
        assert_eq!(nearest("org.maquette.lantern", ids), None);
    }
}
