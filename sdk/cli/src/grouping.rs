//! Grouping problems of one kind, so that a file with hundreds of them gives a few lines.

use std::collections::{HashMap, HashSet};

use maquette_host::{Diagnostic, Severity};

/// How many problems of a large group are shown.
const SHOWN: usize = 3;

/// What problems have in common when they differ only in their places, names and numbers.
#[derive(PartialEq, Eq, Hash)]
struct Kind {
    severity: Severity,
    wording: String,
}

impl Kind {
    fn of(diagnostic: &Diagnostic) -> Self {
        // Every other piece between quotation marks is a name.
        let unquoted: String = diagnostic.message.split('"').step_by(2).collect();
        let clauses = unquoted.split(": ").map(before_path);
        let letters = clauses.flat_map(str::chars).filter(|c| c.is_alphabetic());
        Self {
            severity: diagnostic.severity,
            wording: letters.collect(),
        }
    }
}

/// The part of a clause before its first absolute path. A path may hold spaces, so its end is not known.
fn before_path(clause: &str) -> &str {
    let mut end = 0;
    for word in clause.split_inclusive(' ') {
        if std::path::Path::new(word).is_absolute() {
            break;
        }
        end += word.len();
    }
    &clause[..end]
}

pub(crate) fn line(diagnostic: &Diagnostic) -> String {
    format!("{}: {diagnostic}", diagnostic.severity)
}

/// The first few problems of each kind in their order, and a count of the others after the last of those.
pub(crate) fn summary(diagnostics: &[Diagnostic]) -> Vec<String> {
    let kinds: Vec<Kind> = diagnostics.iter().map(Kind::of).collect();
    let mut totals = HashMap::<&Kind, usize>::new();
    for kind in &kinds {
        *totals.entry(kind).or_default() += 1;
    }
    let mut counts = HashMap::<&Kind, usize>::new();
    let mut lines = Vec::new();
    for (diagnostic, kind) in diagnostics.iter().zip(&kinds) {
        let count = counts.entry(kind).or_default();
        *count += 1;
        let others = totals[kind].saturating_sub(SHOWN);
        // A count of one would take as much room as the problem itself.
        let is_cut_short = others > 1;
        if *count <= SHOWN || !is_cut_short {
            lines.push(line(diagnostic));
        }
        if *count == SHOWN && is_cut_short {
            let severity = diagnostic.severity;
            lines.push(format!(
                "{severity}: and {others} more like the one above; --all-warnings lists them"
            ));
        }
    }
    lines
}

/// The problems of a render, which come frame by frame and mostly repeat.
#[derive(Default)]
pub(crate) struct Problems {
    all: Vec<Diagnostic>,
    known: HashSet<Diagnostic>,
    kinds: HashSet<Kind>,
    held_back: Vec<Diagnostic>,
}

impl Problems {
    /// Returns those to print at once: new errors, and warnings of a new kind.
    pub(crate) fn add(&mut self, mut found: Vec<Diagnostic>) -> Vec<Diagnostic> {
        found.retain(|one| self.known.insert(one.clone()));
        self.all.extend(found.iter().cloned());
        let is_news = |one: &Diagnostic| {
            one.severity == Severity::Error || !self.kinds.contains(&Kind::of(one))
        };
        let (news, variations): (Vec<_>, Vec<_>) = found.into_iter().partition(is_news);
        self.kinds.extend(news.iter().map(Kind::of));
        self.held_back.extend(variations);
        news
    }

    /// Each problem once.
    pub(crate) fn all(&self) -> &[Diagnostic] {
        &self.all
    }

    /// The warnings that only vary an earlier one. They are printed together at the end.
    pub(crate) fn held_back(&self) -> &[Diagnostic] {
        &self.held_back
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warnings(messages: &[&str]) -> Vec<Diagnostic> {
        let warning = |message| Diagnostic::new(Severity::Warning, message);
        messages.iter().map(warning).collect()
    }

    #[test]
    fn a_rare_problem_is_not_lost_among_common_ones() {
        let lines = summary(&warnings(&[
            r#"line 1: "oak" is 0.5 too wide"#,
            "skins are left out",
            r#"line 22: "ash" is -3 too wide"#,
            r#"line 23: "elm: old" is 4 too wide"#,
            r#"line 24: "fir" is 4 too wide"#,
            r#"line 25: "yew" is 4 too wide"#,
            "morphs are left out",
        ]));
        assert_eq!(
            lines,
            [
                r#"warning: line 1: "oak" is 0.5 too wide"#,
                "warning: skins are left out",
                r#"warning: line 22: "ash" is -3 too wide"#,
                r#"warning: line 23: "elm: old" is 4 too wide"#,
                "warning: and 2 more like the one above; --all-warnings lists them",
                "warning: morphs are left out",
            ]
        );
    }

    #[cfg(unix)]
    #[test]
    fn paths_do_not_set_problems_apart_but_causes_do() {
        let mut messages = vec!["cannot read /maps/old oak.png: it is missing"; 5];
        messages.push("cannot read /elm.png: it is missing");
        messages.push("cannot read /elm.png: it is damaged");
        let lines = summary(&warnings(&messages));
        assert_eq!(lines.len(), 5, "{lines:?}");
        assert_eq!(lines[4], "warning: cannot read /elm.png: it is damaged");
    }

    #[test]
    fn a_warning_that_varies_with_the_frame_waits_for_the_end() {
        let mut problems = Problems::default();
        let first = warnings(&["points move by 1"]);
        assert_eq!(problems.add(first.clone()), first);
        assert_eq!(problems.add(first), []);
        let later = warnings(&["points move by 2", "the path is empty"]);
        assert_eq!(problems.add(later.clone()), later[1..]);
        assert_eq!(problems.held_back(), &later[..1]);
    }
}
