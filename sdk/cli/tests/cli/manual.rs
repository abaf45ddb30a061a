//! What the manual shows stays true.

use std::path::Path;

use crate::Desk;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");

#[test]
fn the_plugin_reference_is_current() {
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/reference.md")).unwrap();
    let is_current = page.replace("\r\n", "\n") == Desk::new().ok("plugins --markdown");
    assert!(
        is_current,
        "run `cargo run -- plugins --markdown > docs/reference.md`"
    );
}

#[test]
fn every_sample_scene_evaluates_without_a_warning() {
    let scenes: Vec<_> = Path::new(ROOT)
        .join("res/scenes")
        .read_dir()
        .unwrap()
        .collect();
    assert!(scenes.len() >= 7, "there are only {} scenes", scenes.len());
    for scene in scenes.into_iter().map(|entry| entry.unwrap().path()) {
        let run = Desk::new().run_args(&["info", scene.to_str().unwrap()]);
        assert_eq!(run.status, 0);
        assert_eq!(run.stderr, "");
    }
}

#[test]
fn every_template_passes_the_check_and_shows_in_its_scene() {
    let desk = Desk::new();
    let deps = std::env::current_exe().unwrap();
    for name in [
        "bitmap-flip",
        "cut-diamond",
        "hide-in-render",
        "relief",
        "ripple",
        "split-velocity",
    ] {
        let library = deps.with_file_name(crate::workshop::library_name(&name.replace('-', "_")));
        let library = library.to_str().unwrap();
        let scene = format!("{ROOT}/examples/{name}/scene.ron");
        let check = ["check", library, "--timeout", "120"];
        let render = [
            "render",
            &scene,
            "--plugins",
            library,
            "-o",
            "out.png",
            "--size",
            "8x8",
        ];
        for args in [&check[..], &render[..]] {
            let run = desk.run_args(args);
            assert_eq!(run.status, 0, "{name}: {}", run.stderr);
            assert!(!run.stderr.contains("warning"), "{name}: {}", run.stderr);
        }
    }
}

#[test]
fn a_network_with_a_loaded_node_renders_displaces_and_is_the_same_after_saving() {
    let desk = Desk::new();
    let library = crate::workshop::library_name("split_velocity");
    std::fs::create_dir(desk.path("plugins")).unwrap();
    std::fs::copy(
        std::env::current_exe().unwrap().with_file_name(&library),
        desk.path("plugins").join(&library),
    )
    .unwrap();
    std::fs::copy(
        format!("{ROOT}/examples/split-velocity/scene.ron"),
        desk.path("scene.ron"),
    )
    .unwrap();
    let render = |scene: &str| {
        desk.ok(&format!(
            "render {scene} --plugins plugins -o out.exr --size 32x18 --samples 2"
        ));
        desk.read("out.exr")
    };
    desk.ok("convert scene.ron saved.ron --plugins plugins");
    desk.ok("convert saved.ron again.ron");
    assert_eq!(render("scene.ron"), render("again.ron"));
    assert_eq!(desk.read("saved.ron"), desk.read("again.ron"));
    assert_ne!(
        render("scene.ron"),
        render("scene.ron --set Displacement.scale=0")
    );
    desk.fails("info scene.ron", 1, "org.example.split-velocity");
}
