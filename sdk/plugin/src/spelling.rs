//! Suggestions for misspelt names.

use crate::Error;

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > 256 {
        return None;
    }
    let name = name.to_lowercase();
    let close = |candidate: &'a str| {
        // Ids are judged by their last part: their domains are alike, and people leave them out.
        let lower = candidate.to_lowercase();
        let [typed, known] = [&name, &lower].map(|id| id.rsplit('.').next().unwrap_or(id));
        let mistakes = strsim::osa_distance(typed, known);
        let in_all = strsim::osa_distance(&name, &lower);
        let is_close = mistakes.min(in_all) <= typed.len().max(known.len()).div_ceil(3)
            || (typed.len() >= 3 && known.contains(typed));
        is_close.then_some((mistakes.min(in_all), in_all, candidate))
    };
    candidates
        .into_iter()
        .filter_map(close)
        .min()
        .map(|(.., candidate)| candidate)
}

/// The error for a `what` called `name` that is not among `known`.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    let known: Vec<&str> = known.into_iter().collect();
    let hint = match nearest(name, known.iter().copied()) {
        Some(nearest) => format!("; did you mean `{nearest}`?"),
        None if (1..=12).contains(&known.len()) => format!("; expected `{}`", known.join("`, `")),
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
