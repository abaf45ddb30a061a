//! Opens the input as a scene file, and writes it again.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some(doc) = maquette_fuzz::open("a.ron", bytes) {
        let _ = doc.to_ron();
    }
});
