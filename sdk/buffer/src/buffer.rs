//! [`Buffer`]: a copy-on-write array, whose memory is its own or is lent by a [`Storage`].

use std::{any::Any, fmt, ops::Deref, sync::Arc};

use aligned_vec::{AVec, ConstAlign};
use bytemuck::Pod;

use crate::pages::Pages;

/// The size of a cache line, and of the widest SIMD register.
const ALIGNMENT: usize = 64;

/// An allocation was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is not enough memory for {0} bytes")]
pub struct OutOfMemory(u128);

/// Memory that something other than a `Vec` owns, such as another library's allocator.
pub trait Storage<T>: Any + Send + Sync {
    /// The elements. They must be the same on every call.
    fn as_slice(&self) -> &[T];
}

/// An array that clones in constant time and copies itself when a shared one is changed.
///
/// ```
/// use maquette_buffer::Buffer;
///
/// let original = Buffer::from(vec![1, 2, 3]);
/// let mut copy = original.clone();
/// assert!(copy.shares_memory_with(&original));
/// copy.make_mut()[0] = 9;
/// assert_eq!(original[0], 1);
/// assert_eq!(copy[0], 9);
/// ```
#[derive(Clone)]
pub struct Buffer<T>(Memory<T>);

#[derive(Clone)]
enum Memory<T> {
    /// A `Vec` that was taken over as it was.
    Owned(Arc<Vec<T>>),
    /// Memory that starts on a boundary of [`ALIGNMENT`] bytes.
    Aligned(Arc<AVec<T, ConstAlign<ALIGNMENT>>>),
    /// A large allocation in huge pages.
    Paged(Arc<Pages>),
    /// Memory of another owner, which is never changed in place.
    Lent(Arc<dyn Storage<T>>),
}

impl<T: Pod> Buffer<T> {
    /// `len` zeros that start on a 64-byte boundary, as do copies of them. One that is too large is
    /// an error, and does not end the process.
    pub fn zeroed(len: usize) -> Result<Self, OutOfMemory> {
        if let Some(pages) = len.checked_mul(size_of::<T>()).and_then(Pages::zeroed) {
            return Ok(Self(Memory::Paged(Arc::new(pages))));
        }
        let mut elements = AVec::new(ALIGNMENT);
        elements
            .try_reserve_exact(len)
            .map_err(|_| OutOfMemory(len as u128 * size_of::<T>() as u128))?;
        elements.resize(len, T::zeroed());
        Ok(Self(Memory::Aligned(Arc::new(elements))))
    }

    /// The same elements on a 64-byte boundary; copied only if they are not on one.
    pub fn aligned(self) -> Result<Self, OutOfMemory> {
        if !matches!(self.0, Memory::Owned(_)) && self.as_ptr().addr().is_multiple_of(ALIGNMENT) {
            return Ok(self);
        }
        let mut copy = Self::zeroed(self.len())?;
        copy.make_mut().copy_from_slice(&self);
        Ok(copy)
    }

    /// A buffer that reads from `storage` without copying it.
    pub fn from_storage(storage: impl Storage<T>) -> Self {
        Self(Memory::Lent(Arc::new(storage)))
    }

    /// The storage given to [`from_storage`](Self::from_storage), if it has type `S`.
    pub fn storage<S: Storage<T>>(&self) -> Option<&S> {
        match &self.0 {
            Memory::Owned(_) | Memory::Aligned(_) | Memory::Paged(_) => None,
            Memory::Lent(storage) => (&**storage as &dyn Any).downcast_ref(),
        }
    }

    /// The elements for changing, copied first if anything else can see them.
    pub fn make_mut(&mut self) -> &mut [T] {
        // These two cannot be cloned by `Arc::make_mut`, so they are copied here.
        if matches!(self.0, Memory::Paged(_) | Memory::Lent(_)) && self.is_shared() {
            self.0 = Memory::Aligned(Arc::new(AVec::from_slice(ALIGNMENT, self)));
        }
        match &mut self.0 {
            Memory::Owned(elements) => Arc::make_mut(elements).as_mut_slice(),
            Memory::Aligned(elements) => Arc::make_mut(elements).as_mut_slice(),
            Memory::Paged(pages) => {
                let pages = Arc::get_mut(pages).expect("shared pages were copied above");
                bytemuck::cast_slice_mut(pages.bytes_mut())
            }
            Memory::Lent(_) => unreachable!("lent memory was copied above"),
        }
    }

    /// Whether [`make_mut`](Self::make_mut) would copy the elements.
    pub fn is_shared(&self) -> bool {
        match &self.0 {
            Memory::Owned(elements) => Arc::strong_count(elements) > 1,
            Memory::Aligned(elements) => Arc::strong_count(elements) > 1,
            Memory::Paged(pages) => Arc::strong_count(pages) > 1,
            Memory::Lent(_) => true,
        }
    }

    /// Whether both read the very same memory, which proves them equal in constant time.
    pub fn shares_memory_with(&self, other: &Self) -> bool {
        std::ptr::eq::<[T]>(&**self, &**other)
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Memory::Owned(elements) => elements,
            Memory::Aligned(elements) => elements,
            Memory::Paged(pages) => bytemuck::cast_slice(pages.bytes()),
            Memory::Lent(storage) => storage.as_slice(),
        }
    }
}

/// Compares bits, so a buffer that holds NaN equals itself.
impl<T: Pod> PartialEq for Buffer<T> {
    fn eq(&self, other: &Self) -> bool {
        self.shares_memory_with(other)
            || bytemuck::cast_slice::<T, u8>(self) == bytemuck::cast_slice::<T, u8>(other)
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(elements: Vec<T>) -> Self {
        Self(Memory::Owned(Arc::new(elements)))
    }
}

impl<T: Clone> From<&[T]> for Buffer<T> {
    fn from(elements: &[T]) -> Self {
        elements.to_vec().into()
    }
}

impl<T, const N: usize> From<[T; N]> for Buffer<T> {
    fn from(elements: [T; N]) -> Self {
        Vec::from(elements).into()
    }
}

impl<T> FromIterator<T> for Buffer<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let elements: Vec<T> = elements.into_iter().collect();
        elements.into()
    }
}

impl<T: Pod + fmt::Debug> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const SHOWN: usize = 16;
        let mut list = f.debug_list();
        list.entries(self.iter().take(SHOWN));
        if self.len() > SHOWN {
            list.entry(&format_args!("… {} in all", self.len()));
        }
        list.finish()
    }
}
