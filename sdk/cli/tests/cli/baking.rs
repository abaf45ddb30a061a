//! `maquette subdivide` keeps all of a scene that is not in its meshes.

use serde_json::json;

use crate::Desk;

#[test]
fn subdivide_keeps_aims_tags_cameras_and_lights() {
    let desk = Desk::new();
    desk.scene(
        "stage.ron",
        r#"Object(id: 1, type: "org.maquette.cloner", params: {"count": Int(1)}),
        Object(id: 2, parent: 1, type: "org.maquette.cube", params: {"size": Vector(1, 1, 6)}),
        Object(id: 3, parent: 1, type: "org.maquette.camera"),
        Object(id: 4, type: "org.maquette.light", position: (0, 9, 0)),
        Tag(parent: 1, type: "org.maquette.look-at", params: {"target": Link(4)}),
        Tag(parent: 2, type: "org.maquette.render-tag", params: {"matte": Bool(true)}),
        Tag(parent: 2, type: "org.maquette.annotation"),"#,
    );
    desk.ok("subdivide stage.ron -o fine.ron --scheme linear --levels 1 --boundary edge-only");
    let info = desk.json("info fine.ron --json");
    assert_eq!(info["faces"], json!(24));
    assert_eq!(info["bounds"]["max"][1].as_f64().map(f64::round), Some(3.0));
    let text = String::from_utf8(desk.read("fine.ron")).unwrap();
    for kind in ["camera", "light", "look-at", "render-tag", "annotation"] {
        assert_contains!(&text, &format!("\"org.maquette.{kind}\""));
    }
}
