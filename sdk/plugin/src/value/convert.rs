//! The traits that convert to and from a [`Value`], and the macros that implement them for simple types.

use super::Value;
use crate::Result;

/// A type that can be written as a [`Value`].
#[diagnostic::on_unimplemented(
    note = "derive `Param` for `{Self}` if it is a plugin's field, and otherwise `Data`; never both"
)]
pub trait ToValue {
    /// The value.
    fn to_value(&self) -> Value;
}

/// A type that can be read from a [`Value`].
#[diagnostic::on_unimplemented(
    note = "derive `Param` for `{Self}` if it is a plugin's field, and otherwise `Data`; never both"
)]
pub trait FromValue: Sized {
    /// Reads `value`, or says what was expected instead.
    fn from_value(value: &Value) -> Result<Self>;
}

/// A type that converts both ways, and so can cross between a host and a plugin.
pub trait Data: ToValue + FromValue {}

impl<T: ToValue + FromValue> Data for T {}

/// Implements both traits for a type that is read with one `match`.
///
/// `write` has the expression for the value, and `read` has the arms of a `match` on the value. If no
/// arm fits, the error says what was `expected`.
macro_rules! convert {
    (
        $type:ty, expected $expected:expr,
        write($this:ident) { $write:expr }
        read($value:ident) { $($read:tt)* }
    ) => {
        impl $crate::ToValue for $type {
            fn to_value(&self) -> $crate::Value {
                let $this = self;
                $write
            }
        }

        impl $crate::FromValue for $type {
            fn from_value($value: &$crate::Value) -> $crate::Result<Self> {
                Ok(match $value {
                    $($read)*
                    other => return Err(other.mismatch($expected)),
                })
            }
        }
    };
}
pub(crate) use convert;

/// Converts enums that have `ALL` and `name`, as text. After each comes what an error calls it.
macro_rules! convert_named {
    ($($type:ident $what:literal,)*) => {$(
        convert! {
            $type, expected concat!("the name of a ", $what),
            write(this) { this.name().to_value() }
            read(value) {
                Value::Text(name) => {
                    let Some(found) = $type::ALL.iter().find(|choice| choice.name() == name) else {
                        let known = $type::ALL.iter().map(|choice| choice.name());
                        return Err($crate::glue::spelling::unknown($what, name, known));
                    };
                    *found
                }
            }
        }
    )*};
}
pub(super) use convert_named;

impl Value {
    /// Fails unless this is a map. The error says what the map was `expected` to stand for.
    pub(super) fn expect_map(&self, expected: &str) -> Result<()> {
        match self {
            Self::Map(_) => Ok(()),
            other => Err(other.mismatch(expected)),
        }
    }
}
