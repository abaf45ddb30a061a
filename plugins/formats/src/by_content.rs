//! [`ByContent`]: the bytes of a file as the key of a hash map.

use std::hash::{Hash, Hasher};

use maquette::Buffer;

/// Bytes that are compared in full, but hashed by their length and a few of them, so that a large picture is
/// as quick to look up as a small one.
#[derive(Clone, PartialEq)]
pub(crate) struct ByContent(pub Buffer<u8>);

impl Eq for ByContent {}

impl Hash for ByContent {
    fn hash<H: Hasher>(&self, state: &mut H) {
        const SAMPLE: usize = 256;
        let bytes = &*self.0;
        bytes.len().hash(state);
        // Compressed formats end in a checksum.
        bytes.rchunks(SAMPLE).next().hash(state);
        bytes[bytes.len() / 2..].chunks(SAMPLE).next().hash(state);
    }
}
