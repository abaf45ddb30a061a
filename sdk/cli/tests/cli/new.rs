//! `maquette new`, which writes a crate for each kind of plugin.

use crate::{Desk, workshop::library_name};

#[test]
fn every_kind_builds_passes_its_test_and_shows_in_its_scene() {
    let desk = Desk::new();
    // Each name is also a word of its template, and must not clash with it.
    for kind in [
        "generator",
        "deformer",
        "tag",
        "shader",
        "node",
        "command",
        "dialog",
        "gui",
        "importer",
        "exporter",
        "service",
        "implementation",
    ] {
        desk.new_crate(kind, kind);
        assert_contains!(desk.cargo(kind, &["test", "--lib"]), "1 passed");
        desk.install(kind);
        desk.ok(&format!("check plugins/{}", library_name(kind)));
        desk.ok(&format!(
            "render {kind}/scene.ron --plugins plugins -o {kind}.png --size 16x16"
        ));
    }
    assert_eq!(
        desk.json("info generator/scene.ron --plugins plugins --json")["faces"],
        21
    );
    assert_eq!(
        desk.json("info importer/scene.ron --plugins plugins --json")["faces"],
        4
    );
    desk.ok(
        "run org.example.command command/scene.ron --plugins plugins -o row.ron --arg spacing=4",
    );
    assert_eq!(desk.json("info row.ron --json")["bounds"]["max"][0], 4.5);
    desk.ok("convert exporter/scene.ron points.xyz --plugins plugins");
    let points = String::from_utf8(desk.read("points.xyz")).unwrap();
    assert_starts_with!(points, "-0.5000 -0.5000 0.5000\n");
    assert_eq!(
        desk.run("plugins --plugins plugins").stderr,
        "Service has started\nService has stopped, after 0 numbers\n"
    );
}

#[test]
fn names_are_made_fit_and_nothing_is_overwritten() {
    let desk = Desk::new();
    let run = desk.run_args(&["new", "shader", "My \"Gem\" __id__ 2"]);
    assert_eq!(run.status, 0, "{}", run.stderr);
    let source = String::from_utf8(desk.read("My \"Gem\" __id__ 2/src/lib.rs")).unwrap();
    assert_contains!(source, "id = \"org.example.my-gem-id-2\"");
    assert_contains!(source, "struct MyGemId2 ");
    desk.ok("new tag gem");
    assert_contains!(
        String::from_utf8(desk.read("gem/Cargo.toml")).unwrap(),
        "maquette = { path = "
    );
    desk.fails("new tag gem", 1, "gem already exists");
    desk.fails("new tag 3d", 2, "`3d` cannot name a crate");
    desk.fails(
        "new tag other --sdk-path gem",
        1,
        "gem is not the root of the Maquette repository",
    );
}
