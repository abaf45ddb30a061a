//! Ranges of frames, and the names of their files.

use std::{
    ops::RangeInclusive,
    path::{Path, PathBuf},
};

/// Reads `A-B`, where either may be negative, or a single frame.
pub(crate) fn range(text: &str) -> Result<RangeInclusive<i64>, &'static str> {
    let number = |text: &str| text.trim().parse::<i32>().ok().map(i64::from);
    let mut splits = text
        .match_indices('-')
        .map(|(at, _)| (&text[..at], &text[at + 1..]));
    let pair = splits.find_map(|(first, last)| number(first).zip(number(last)));
    let single = number(text).map(|frame| (frame, frame));
    match pair.or(single) {
        Some((first, last)) if first <= last => Ok(first..=last),
        Some(_) => Err("the last frame is before the first"),
        None => Err("expected a first and a last frame, such as 1-48"),
    }
}

/// The file of one frame. Its number takes the place of the last run of `#` in the name, with as many
/// digits. Without one it goes before the extension, with four, if the frame is one of a sequence.
pub(crate) fn numbered(pattern: &Path, frame: i64, is_sequence: bool) -> PathBuf {
    let name = pattern.file_name().unwrap_or_default().to_string_lossy();
    match name.rfind('#') {
        Some(last) => {
            let before = name[..last].trim_end_matches('#');
            let digits = last + 1 - before.len();
            let after = &name[last + 1..];
            pattern.with_file_name(format!("{before}{frame:0digits$}{after}"))
        }
        None if is_sequence => pattern.with_extension(format!(
            "{frame:04}.{}",
            pattern.extension().unwrap_or_default().display()
        )),
        None => pattern.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_may_be_negative() {
        assert_eq!(range("1-48"), Ok(1..=48));
        assert_eq!(range("7"), Ok(7..=7));
        assert_eq!(range("-3"), Ok(-3..=-3));
        assert_eq!(range("-3-2"), Ok(-3..=2));
        assert_eq!(range("-5--2"), Ok(-5..=-2));
        for text in ["", "3-1", "1-", "a-b", "1-99999999999"] {
            assert_eq!(range(text).ok(), None, "{text:?} is no range");
        }
    }

    #[test]
    fn the_number_goes_where_the_name_says() {
        for (pattern, frame, name) in [
            ("a#/s.###.exr", 7, "a#/s.007.exr"),
            ("#1 take #.png", 12, "#1 take 12.png"),
            ("a#/s.v2.png", -3, "a#/s.v2.-003.png"),
        ] {
            assert_eq!(numbered(Path::new(pattern), frame, true), Path::new(name));
        }
        assert_eq!(numbered(Path::new("s.png"), 1, false), Path::new("s.png"));
    }
}
