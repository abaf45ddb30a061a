//! What the manual shows stays true.

use std::path::Path;

use crate::Desk;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

#[test]
fn the_plugin_reference_is_current() {
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/reference.md")).unwrap();
    let is_current = page.replace("\r\n", "\n") == Desk::new().ok("plugins --markdown");
    assert!(is_current, "run `cargo run -- plugins --markdown > docs/reference.md`");
}

#[test]
fn every_sample_scene_evaluates_without_a_warning() {
    let scenes = Vec::from_iter(Path::new(ROOT).join("res/scenes").read_dir().unwrap());
    assert!(scenes.len() >= 7);
    for scene in scenes.into_iter().map(|entry| entry.unwrap().path()) {
        let run = Desk::new().run_args(&["info", scene.to_str().unwrap()]);
        assert_eq!((run.status, run.stderr.as_str()), (0, ""));
    }
}

#[test]
fn every_template_passes_the_check_and_shows_in_its_scene() {
    let (desk, deps) = (Desk::new(), std::env::current_exe().unwrap());
    for name in ["bitmap-flip", "cut-diamond", "hide-in-render", "relief", "ripple"] {
        let library = deps.with_file_name(crate::workshop::library_name(&name.replace('-', "_")));
        let (library, scene) =
            (library.to_str().unwrap(), format!("{ROOT}/examples/{name}/scene.ron"));
        for args in [
            &["check", library, "--timeout", "120"][..],
            &["render", &scene, "--plugins", library, "-o", "out.png", "--size", "8x8"],
        ] {
            let run = desk.run_args(args);
            assert!(run.status == 0 && !run.stderr.contains("warning"), "{name}: {}", run.stderr);
        }
    }
}
