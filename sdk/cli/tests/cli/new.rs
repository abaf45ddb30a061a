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
        assert!(desk.cargo(kind, &["test", "--lib"]).contains("1 passed"));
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
    assert!(
        desk.read("points.xyz")
            .starts_with(b"-0.5000 -0.5000 0.5000\n")
    );
    assert_eq!(
        desk.run("plugins --plugins plugins").stderr,
        "Service has started\nService has stopped, after 0 numbers\n"
    );
}

#[test]
fn names_are_made_fit_and_nothing_is_overwritten() {
    let desk = Desk::new();
    assert_eq!(
        desk.run_args(&["new", "shader", "My \"Gem\" __id__ 2"])
            .status,
        0
    );
    let source = String::from_utf8(desk.read("My \"Gem\" __id__ 2/src/lib.rs")).unwrap();
    assert!(
        source.contains("id = \"org.example.my-gem-id-2\"") && source.contains("struct MyGemId2 ")
    );
    desk.ok("new tag gem");
    assert!(
        String::from_utf8(desk.read("gem/Cargo.toml"))
            .unwrap()
            .contains("maquette = { path = ")
    );
    desk.fails("new tag gem", 1, "gem already exists");
    desk.fails("new tag 3d", 2, "`3d` cannot name a crate");
    desk.fails(
        "new tag other --sdk-path gem",
        1,
        "gem is not the root of the Maquette repository",
    );
}
