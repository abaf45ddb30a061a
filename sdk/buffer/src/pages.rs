//! Zeroed memory in huge pages. First touching fresh memory in small pages takes longer than most
//! work on it.

#[cfg(target_os = "linux")]
type Mapping = memmap2::MmapMut;
#[cfg(not(target_os = "linux"))]
type Mapping = Box<[u8]>;

pub(crate) struct Pages {
    mapping: Mapping,
    len: usize,
}

impl Pages {
    /// `None` if they would not help or cannot be had.
    pub(crate) fn zeroed(len: usize) -> Option<Self> {
        const HUGE_PAGE: usize = 2 << 20;
        let size = len
            .checked_next_multiple_of(HUGE_PAGE)
            .filter(|_| len >= HUGE_PAGE / 4 * 3)?;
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
    mapping
        .advise(memmap2::Advice::HugePage)
        .ok()
        .map(|()| mapping)
}

#[cfg(not(target_os = "linux"))]
fn map(_: usize) -> Option<Mapping> {
    None
}
