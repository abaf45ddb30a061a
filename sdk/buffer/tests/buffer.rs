//! Aligned buffers, small and large.

use maquette_buffer::Buffer;

#[test]
fn zeroed_buffers_are_aligned_and_copied_only_when_shared() {
    for len in [5, 3_000_001] {
        let mut buffer = Buffer::<u32>::zeroed(len).unwrap();
        let place = buffer.as_ptr();
        buffer.make_mut()[len - 1] = 7;
        let mut copy = buffer.clone();
        assert!(copy.is_shared());
        copy.make_mut()[0] = 1;

        assert_eq!(buffer.as_ptr(), place);
        assert_eq!(buffer.len(), len);
        assert!(!buffer.is_shared());
        assert_eq!(buffer.iter().sum::<u32>(), 7);
        assert_eq!(copy.iter().sum::<u32>(), 8);
        assert_eq!(place.addr() % 64, 0);
        assert_eq!(copy.as_ptr().addr() % 64, 0);
    }
}

#[test]
fn an_allocation_that_is_too_large_is_an_error() {
    assert!(Buffer::<u64>::zeroed(1 << 55).is_err());
    assert!(Buffer::<u64>::zeroed(usize::MAX).is_err());
}
