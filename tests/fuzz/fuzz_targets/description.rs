//! The input is a description, a string table and a header, with form feeds between them.
#![no_main]

const FORM_FEED: u8 = 0x0C;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.split(|&byte| byte == FORM_FEED);
    let folder = maquette_fuzz::FOLDER.path();
    for name in [
        "description/a.res",
        "strings_us/description/a.str",
        "description/a.h",
    ] {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, parts.next().unwrap_or(b"STRINGTABLE {}")).unwrap();
    }
    let _ = maquette_port::port(&folder.join("description/a.res"), "org.example.a", "A");
});
