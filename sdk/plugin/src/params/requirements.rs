//! Compile-time checks that a key of `#[param(…)]` suits the type of its field.
//!
//! The derive calls an empty function whose bound holds only for the types that the key is for.

use super::Link;
use crate::glam::{DVec3, Vec3};

/// Declares a compile-time check that an attribute suits a field's type.
macro_rules! requirement {
    ($check:ident, $marker:ident, $message:literal: $($type:ty),*) => {
        #[doc(hidden)]
        #[diagnostic::on_unimplemented(message = $message)]
        #[allow(unreachable_pub)]
        pub trait $marker {}
        $(impl $marker for $type {})*
        impl<T: $marker> $marker for Vec<T> {}

        #[doc(hidden)]
        pub fn $check<T: $marker>() {}
    };
}

requirement!(require_numeric, Numeric, "`{Self}` cannot have a range": i32, u32, i64, f32, f64, Vec3, DVec3);
requirement!(require_fractional, Fractional, "`{Self}` cannot have a unit": f32, f64, Vec3, DVec3);
requirement!(require_link, Linking, "`accepts` is for a `Link`, not for `{Self}`": Link);
