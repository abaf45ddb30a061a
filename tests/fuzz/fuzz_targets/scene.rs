#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(
    maquette_fuzz::open("a.ron", bytes).map(|doc| doc.to_ron())
));
