//! The types of `maquette.h`, which documents them.
#![allow(missing_docs)]

use std::ffi::{CStr, c_char, c_void};

use crate::{ElementType, Result, bail};

pub const ABI_MAJOR: u32 = 1;
/// What every library states in its entry, so that the first host loads it. Later additions are
/// counted by [`REVISION`](crate::protocol::REVISION), and found by name.
pub const ABI_MINOR: u32 = 0;
pub const ENTRY_SYMBOL: &str = "maquette_entry";

pub type Status = i32;
pub const OK: Status = 0;
pub const FAILED: Status = 1;
pub const UNSUPPORTED: Status = 2;

/// The kinds of [`RawValue`].
pub mod kind {
    pub const NONE: u32 = 0;
    pub const BOOL: u32 = 1;
    pub const INT: u32 = 2;
    pub const FLOAT: u32 = 3;
    pub const ANGLE: u32 = 4;
    pub const VECTOR: u32 = 5;
    pub const ROTATION: u32 = 6;
    pub const COLOR: u32 = 7;
    pub const TEXT: u32 = 8;
    pub const FILE: u32 = 9;
    pub const TIME: u32 = 10;
    pub const LINK: u32 = 11;
    pub const LIST: u32 = 12;
    pub const MAP: u32 = 13;
    pub const ARRAY: u32 = 14;
}

/// The element types, in the order of their codes. New ones go at the end.
pub const ELEMENTS: [ElementType; 8] = {
    use ElementType::*;
    [U8, I32, U32, F32, F64, Vec2, Vec3, Vec4]
};

/// The place of `element` in [`ELEMENTS`].
pub(super) fn element_code(element: ElementType) -> u32 {
    ELEMENTS
        .iter()
        .take_while(|&&other| other != element)
        .count() as u32
}

/// A pointer and a number of elements.
#[repr(C)]
pub struct Slice<T> {
    pub data: *const T,
    pub len: usize,
}

impl<T> Clone for Slice<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Slice<T> {}

impl<T> Slice<T> {
    pub(super) fn new(items: &[T]) -> Self {
        Self {
            data: items.as_ptr(),
            len: items.len(),
        }
    }

    /// The elements. It fails where the pointer and the length cannot be those of any memory.
    ///
    /// # Safety
    /// A pointer that passes must be valid for `len` elements during `'a`.
    pub(super) unsafe fn get<'a>(self) -> Result<&'a [T]> {
        if self.len == 0 {
            return Ok(&[]);
        }
        check_memory(self.data, self.len)?;
        // SAFETY: as the caller promises.
        Ok(unsafe { std::slice::from_raw_parts(self.data, self.len) })
    }
}

/// Fails unless `len` elements, at least one, could be at `data`.
#[inline]
pub(super) fn check_memory<T>(data: *const T, len: usize) -> Result<()> {
    if data.is_null() || len > isize::MAX as usize / size_of::<T>() {
        bail!("{len} elements have no memory");
    }
    if !data.is_aligned() {
        bail!(
            "{len} elements are not aligned to {} bytes",
            align_of::<T>()
        );
    }
    Ok(())
}

/// Whether the other side left a function null, which Rust's function pointers can never be.
///
/// # Safety
/// `function` must be valid for reading.
pub unsafe fn is_missing<F>(function: *const F) -> bool {
    const { assert!(size_of::<F>() == size_of::<*const c_void>()) };
    // SAFETY: as the caller promises; the sizes agree.
    unsafe { function.cast::<*const c_void>().read_unaligned().is_null() }
}

pub type Text = Slice<u8>;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct RawValue {
    pub kind: u32,
    pub element: u32,
    pub data: Payload,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub union Payload {
    pub integer: i64,
    pub number: f64,
    pub vector: [f64; 3],
    pub color: [f32; 4],
    pub time: [i64; 2],
    pub link: u64,
    pub text: Text,
    pub list: Slice<RawValue>,
    pub map: Slice<RawEntry>,
    pub array: RawArray,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct RawEntry {
    pub key: Text,
    pub value: RawValue,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct RawArray {
    pub data: *const c_void,
    pub len: usize,
    pub owner: *const RawOwner,
}

#[repr(C)]
pub struct RawOwner {
    pub retain: unsafe extern "C" fn(*const RawOwner),
    pub release: unsafe extern "C" fn(*const RawOwner),
}

#[repr(C)]
pub struct RawReply {
    pub data: *mut c_void,
    pub send: unsafe extern "C" fn(*const RawReply, *const RawValue),
}

#[repr(C)]
pub struct RawChannel {
    pub name: Text,
    pub element: u32,
    pub data: *const c_void,
}

#[repr(C)]
pub struct RawBatch {
    pub len: usize,
    pub channels: Slice<RawChannel>,
}

#[repr(C)]
pub struct RawLanes {
    pub memory: *mut f32,
    pub size: usize,
    pub len: usize,
    pub inputs: Slice<u32>,
    pub outputs: Slice<u32>,
}

pub type FindTable = unsafe extern "C" fn(name: *const c_char, revision: u32) -> *const c_void;

#[repr(C)]
pub struct RawLibrary {
    pub abi_major: u32,
    pub abi_minor: u32,
    pub module: unsafe extern "C" fn(index: usize) -> *const RawModule,
}

#[repr(C)]
pub struct RawModule {
    pub table: FindTable,
}

#[repr(C)]
pub struct RawHost {
    pub table: FindTable,
}

/// A function table, with the name and revision that it is found by.
pub trait Table: Sized + 'static {
    const NAME: &'static CStr;
    const REVISION: u32;
    /// The names of its functions, which are its only fields, in order.
    const FUNCTIONS: &'static [&'static str];
}

/// Declares function tables: for each, a C struct of function pointers that implements [`Table`].
macro_rules! tables {
    ($($table:ident $name:literal { $($function:ident($($argument:ty),*) $(-> $result:ty)?;)* })*) => {$(
        #[repr(C)]
        pub struct $table {
            $(pub $function: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl Table for $table {
            const NAME: &'static CStr = $name;
            const REVISION: u32 = 1;
            const FUNCTIONS: &'static [&'static str] = &[$(stringify!($function)),*];
        }
    )*};
}

tables! {
    ModuleTable c"module" {
        describe(*const RawModule, *const RawReply) -> Status;
        create(*const RawModule, Text, *mut *mut c_void, *const RawReply) -> Status;
        destroy(*mut c_void);
        call(*mut c_void, Text, *const RawValue, *const RawHost, *const RawReply) -> Status;
    }
    ShaderTable c"shader" {
        shade(*const c_void, *const RawBatch, *mut f32, *const RawHost, *const RawReply) -> Status;
    }
    NodeTable c"node" {
        run(*const c_void, *const RawLanes, *const RawReply) -> Status;
    }
    RequestTable c"request" {
        request(*const RawHost, Text, *const RawValue, *const RawReply) -> Status;
    }
    SampleTable c"sample" {
        sample(*const RawHost, u64, *const RawBatch, *mut f32, *const RawReply) -> Status;
    }
}

/// Asks the other side for its table `T`. It fails if there is none, or if a function of it is null.
///
/// # Safety
/// `find` must keep the contract of `maquette.h`.
pub(super) unsafe fn find_table<T: Table>(find: FindTable) -> Result<&'static T> {
    // SAFETY: a table with this name and revision has this layout, and is never freed.
    unsafe {
        let table = find(T::NAME.as_ptr(), T::REVISION).cast::<T>();
        if table.is_null() || !table.is_aligned() {
            let name = T::NAME.to_string_lossy();
            bail!("no `{name}` table of revision {}", T::REVISION);
        }
        for (index, function) in T::FUNCTIONS.iter().enumerate() {
            if is_missing(table.cast::<FindTable>().add(index)) {
                let name = T::NAME.to_string_lossy();
                bail!("no function `{function}` in its `{name}` table");
            }
        }
        Ok(&*table)
    }
}

/// `table`, if it is the one asked for.
///
/// # Safety
/// `name` must be null or point to a C string.
pub(super) unsafe fn offer<T: Table>(
    table: &'static T,
    name: *const c_char,
    revision: u32,
) -> Option<*const c_void> {
    if name.is_null() {
        return None;
    }
    // SAFETY: as the caller promises.
    let name = unsafe { CStr::from_ptr(name) };
    (name == T::NAME && revision == T::REVISION).then_some(std::ptr::from_ref(table).cast())
}
