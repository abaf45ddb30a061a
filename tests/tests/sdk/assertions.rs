//! Assertions that show their values when they fail.
//!
//! Like `assert_eq!`, each takes an optional message after its arguments, and evaluates them in a
//! `match` so that their temporaries live to the end of the check.

/// The optional message of an assertion, to follow its values.
macro_rules! context {
    () => {
        ""
    };
    ($($message:tt)+) => {
        format!(": {}", format_args!($($message)+))
    };
}

/// Asserts that `left < right`.
macro_rules! assert_lt {
    ($left:expr, $right:expr $(, $($context:tt)+)?) => {
        match ($left, $right) {
            (left, right) => assert!(
                left < right,
                "{left:?} is not below {right:?}{}",
                context!($($($context)+)?)
            ),
        }
    };
}

/// Asserts that `left <= right`.
macro_rules! assert_le {
    ($left:expr, $right:expr $(, $($context:tt)+)?) => {
        match ($left, $right) {
            (left, right) => assert!(
                left <= right,
                "{left:?} is not at most {right:?}{}",
                context!($($($context)+)?)
            ),
        }
    };
}

/// Asserts that `left > right`.
macro_rules! assert_gt {
    ($left:expr, $right:expr $(, $($context:tt)+)?) => {
        match ($left, $right) {
            (left, right) => assert!(
                left > right,
                "{left:?} is not above {right:?}{}",
                context!($($($context)+)?)
            ),
        }
    };
}

/// Asserts that `left >= right`.
macro_rules! assert_ge {
    ($left:expr, $right:expr $(, $($context:tt)+)?) => {
        match ($left, $right) {
            (left, right) => assert!(
                left >= right,
                "{left:?} is not at least {right:?}{}",
                context!($($($context)+)?)
            ),
        }
    };
}

/// Asserts that two numbers differ by less than a tolerance.
macro_rules! assert_near {
    ($found:expr, $expected:expr, $tolerance:expr $(, $($context:tt)+)?) => {
        match ($found, $expected, $tolerance) {
            (found, expected, tolerance) => assert!(
                (found - expected).abs() < tolerance,
                "{found:?} is not within {tolerance} of {expected:?}{}",
                context!($($($context)+)?)
            ),
        }
    };
}

/// Asserts that no component of two vectors or matrices differs by more than a tolerance.
macro_rules! assert_abs_diff_eq {
    ($found:expr, $expected:expr, $tolerance:expr $(, $($context:tt)+)?) => {
        match ($found, $expected, $tolerance) {
            (found, expected, tolerance) => assert!(
                found.abs_diff_eq(expected, tolerance),
                "{found:?} is not within {tolerance} of {expected:?}{}",
                context!($($($context)+)?)
            ),
        }
    };
}

/// Asserts that a text contains another.
macro_rules! assert_contains {
    ($text:expr, $part:expr $(, $($context:tt)+)?) => {
        match (&$text[..], &$part[..]) {
            (text, part) => assert!(
                text.contains(part),
                "expected `{part}` in: {text}{}",
                context!($($($context)+)?)
            ),
        }
    };
}

/// Asserts that a text starts with another.
macro_rules! assert_starts_with {
    ($text:expr, $part:expr $(, $($context:tt)+)?) => {
        match (&$text[..], &$part[..]) {
            (text, part) => assert!(
                text.starts_with(part),
                "expected `{part}` at the start of: {text}{}",
                context!($($($context)+)?)
            ),
        }
    };
}

/// Asserts that a text ends with another.
macro_rules! assert_ends_with {
    ($text:expr, $part:expr $(, $($context:tt)+)?) => {
        match (&$text[..], &$part[..]) {
            (text, part) => assert!(
                text.ends_with(part),
                "expected `{part}` at the end of: {text}{}",
                context!($($($context)+)?)
            ),
        }
    };
}
