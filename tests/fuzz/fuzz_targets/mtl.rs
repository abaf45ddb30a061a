//! Opens the input as an MTL material library.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(maquette_fuzz::open("a.mtl", bytes)));
