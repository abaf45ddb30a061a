//! [`Array`]: a [`Buffer`] whose element type is known only at run time, as in a file or a value.

use bytemuck::Pod;
use glam::{Vec2, Vec3, Vec4};

use crate::Buffer;

mod sealed {
    pub trait Sealed {}
}

/// A type that an [`Array`] can hold.
pub trait Element: Pod + Send + Sync + sealed::Sealed {
    /// The name of this type at run time.
    const TYPE: ElementType;
    #[doc(hidden)]
    fn wrap(buffer: Buffer<Self>) -> Array;
    #[doc(hidden)]
    fn unwrap(array: &Array) -> Option<&Buffer<Self>>;
}

/// Makes [`ElementType`], [`Array`] and each [`Element`] from one table of `Variant(type) "name"`.
macro_rules! elements {
    ($($variant:ident($type:ty) $name:literal,)*) => {
        /// The type of an [`Array`]'s elements.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ElementType {
            $(#[doc = concat!("`", stringify!($type), "`")] $variant,)*
        }

        impl ElementType {
            /// Every element type.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name used in files, such as `vec3`.
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            /// The size of one element in bytes.
            pub fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$type>(),)* }
            }
        }

        /// A [`Buffer`] whose element type is known only at run time.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Array {
            $(#[doc = concat!("Elements of `", stringify!($type), "`.")] $variant(Buffer<$type>),)*
        }

        impl Array {
            /// Copies elements out of native-endian bytes. `None` if there is a partial element.
            pub fn from_bytes(element: ElementType, bytes: &[u8]) -> Option<Self> {
                if !bytes.len().is_multiple_of(element.size()) {
                    return None;
                }
                Some(match element {
                    $(ElementType::$variant => Self::$variant(bytemuck::pod_collect_to_vec(bytes).into()),)*
                })
            }

            /// The type of the elements.
            pub fn element_type(&self) -> ElementType {
                match self { $(Self::$variant(_) => ElementType::$variant,)* }
            }

            /// The elements as native-endian bytes.
            pub fn bytes(&self) -> &[u8] {
                match self { $(Self::$variant(buffer) => bytemuck::cast_slice(buffer),)* }
            }

            /// The elements at `indices`, in that order.
            ///
            /// # Panics
            /// If an index is out of range.
            #[must_use]
            pub fn gather(&self, indices: impl IntoIterator<Item = u32>) -> Self {
                match self {
                    $(Self::$variant(buffer) => {
                        let elements = &**buffer;
                        Self::$variant(indices.into_iter().map(|i| elements[i as usize]).collect())
                    })*
                }
            }
        }

        $(
            impl sealed::Sealed for $type {}

            impl Element for $type {
                const TYPE: ElementType = ElementType::$variant;

                fn wrap(buffer: Buffer<Self>) -> Array {
                    Array::$variant(buffer)
                }

                fn unwrap(array: &Array) -> Option<&Buffer<Self>> {
                    if let Array::$variant(buffer) = array { Some(buffer) } else { None }
                }
            }
        )*
    };
}

elements! {
    U8(u8) "u8",
    I32(i32) "i32",
    U32(u32) "u32",
    F32(f32) "f32",
    F64(f64) "f64",
    Vec2(Vec2) "vec2",
    Vec3(Vec3) "vec3",
    Vec4(Vec4) "vec4",
}

impl ElementType {
    /// The type with the given [`name`](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .iter()
            .copied()
            .find(|element| element.name() == name)
    }
}

impl Array {
    /// The elements, if they have type `T`.
    pub fn get<T: Element>(&self) -> Option<&Buffer<T>> {
        T::unwrap(self)
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.bytes().len() / self.element_type().size()
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.bytes().is_empty()
    }
}

impl<T: Element> From<Buffer<T>> for Array {
    fn from(buffer: Buffer<T>) -> Self {
        T::wrap(buffer)
    }
}

impl<T: Element> From<Vec<T>> for Array {
    fn from(elements: Vec<T>) -> Self {
        T::wrap(elements.into())
    }
}
