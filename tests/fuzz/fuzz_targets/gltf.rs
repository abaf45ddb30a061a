//! Opens the input as a glTF file, and exports it as GLB.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| maquette_fuzz::convert("a.gltf", bytes, "glb"));
