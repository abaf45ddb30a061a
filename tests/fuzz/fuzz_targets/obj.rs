//! Opens the input as an OBJ file, and exports it again.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| maquette_fuzz::convert("a.obj", bytes, "obj"));
