//! The flags for services and for tuning: `--assets-within` and `--profile`.

use crate::Desk;

#[test]
fn assets_within_refuses_other_files_but_not_the_named_one() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("assets")).unwrap();
    for name in ["assets/in.obj", "out.obj"] {
        desk.write(name, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    }
    desk.scene(
        "a.ron",
        r#"Object(type: "org.maquette.mesh-file", name: "M", params: {"file": File("assets/in.obj")})"#,
    );
    assert_eq!(
        desk.json("info a.ron --json --assets-within assets")["faces"],
        1
    );
    desk.ok("info a.ron --set M.file=out.obj");
    desk.fails(
        "info a.ron --set M.file=out.obj --assets-within assets",
        1,
        "only files within",
    );
    desk.fails(
        "info a.ron --assets-within nowhere",
        1,
        "--assets-within nowhere",
    );
    desk.fails("plugins --assets-within assets", 2, "opens a file");
}

#[test]
fn the_profile_lists_the_time_and_the_memory_of_nodes() {
    let desk = Desk::new();
    desk.scene(
        "a.ron",
        r#"Object(id: 4, type: "org.maquette.cloner", params: {"count": Int(1000)}),
        Object(parent: 4, type: "org.maquette.cube")"#,
    );
    // A matrix has 96 bytes.
    assert_contains!(desk.ok("info a.ron --profile"), "96.0 kB  Cloner  (id 4)");
    let json = desk.json("info a.ron --profile --json");
    let costs = json["profile"].as_array().unwrap();
    let of_cloner = costs.iter().find(|cost| cost["node"] == 0).unwrap();
    assert_eq!(of_cloner["bytes"], 96_000);
}
