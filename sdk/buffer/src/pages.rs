//! Zeroed memory in huge pages, on Linux.
//!
//! Fresh memory costs a page fault for each page when it is first touched. With small pages, those
//! faults take longer than most work on a large buffer does.

#[cfg(target_os = "linux")]
type Mapping = memmap2::MmapMut;
#[cfg(not(target_os = "linux"))]
type Mapping = Box<[u8]>;

const HUGE_PAGE: usize = 2 << 20;
/// Anything smaller would leave too much of its huge page unused.
const MIN_LEN: usize = HUGE_PAGE / 4 * 3;

/// `len` bytes at the start of a mapping of whole huge pages.
pub(crate) struct Pages {
    mapping: Mapping,
    len: usize,
}

impl Pages {
    /// `None` if they would not help or cannot be had.
    pub(crate) fn zeroed(len: usize) -> Option<Self> {
        if len < MIN_LEN {
            return None;
        }
        let size = len.checked_next_multiple_of(HUGE_PAGE)?;
        Some(Self {
            mapping: map(size)?,
            len,
        })
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.mapping[..self.len]
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.mapping[..self.len]
    }
}

#[cfg(target_os = "linux")]
fn map(size: usize) -> Option<Mapping> {
    let mapping = Mapping::map_anon(size).ok()?;
    mapping.advise(memmap2::Advice::HugePage).ok()?;
    Some(mapping)
}

#[cfg(not(target_os = "linux"))]
fn map(_: usize) -> Option<Mapping> {
    None
}
