//! The input chooses something that a plugin says to its host, and how to spoil it.
#![no_main]

libfuzzer_sys::fuzz_target!(
    // The fuzzer's own hook aborts on any panic, even on one that a plugin is to blame for.
    init: drop(std::panic::take_hook()),
    |bytes: &[u8]| wiretap::check_trial(&wiretap::Trial::from_bytes(bytes)).unwrap()
);
