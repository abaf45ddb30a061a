//! Scene files as people write them, mistakes included.

use maquette_host::prelude::*;

use crate::{add, assert_fails, document, mesh_of, problems, registry, set};

/// A scene whose first node is on line 2.
fn read(nodes: &str) -> Result<Document> {
    Document::from_ron(
        &format!("Scene(version: 1, nodes: [\n{nodes}\n])"),
        registry(),
    )
}

fn warnings(doc: &mut Document) -> Vec<String> {
    doc.take_warnings()
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[test]
fn a_hand_written_file_may_leave_nearly_everything_out() -> Result<()> {
    let doc = read(
        r#"Object(parent: 7, type: "org.maquette.sphere", rotation: (0, 90, 0)), // Before its parent.
        Object(id: 7, type: "org.maquette.camera", params: {"field_of_view": Int(45)})"#,
    )?;
    let sphere = doc.find("Sphere")?;
    assert_eq!(sphere.get("segments"), Ok(32));
    assert_eq!(sphere.get("rotation.y"), Ok(90f64.to_radians()));
    assert_eq!(
        sphere.up().unwrap().get("field_of_view"),
        Ok(45f64.to_radians())
    );
    let saved = doc.to_ron();
    assert_contains!(saved, r#""segments": Int(32)"#);
    assert_contains!(saved, "Degrees(45.0)");
    Ok(())
}

#[test]
fn a_misspelling_gives_its_line_and_the_nearest_name() -> Result<()> {
    let mut doc = read(
        r#"Object(type: "org.maquette.cueb", name: "Box"),
        Object(type: "org.maquette.sphere", params: {
            "raduis": Float(2.0),
        })"#,
    )?;
    let plugin =
        r#"line 2: "Box": unknown plugin `org.maquette.cueb`; did you mean `org.maquette.cube`?"#;
    let param = r#"line 4: "Sphere": unknown parameter `raduis`; did you mean `radius`?"#;
    assert_eq!(warnings(&mut doc), [plugin, param]);
    assert_eq!(problems(&doc), [plugin]);
    assert_contains!(doc.to_ron(), r#""raduis": Float(2.0)"#);
    Ok(())
}

#[test]
fn a_bad_value_is_kept_and_puts_its_node_in_error() -> Result<()> {
    let mut doc = read(r#"Object(type: "org.maquette.sphere", params: {"radius": Float(-1.0)})"#)?;
    let message = r#"line 2: "Sphere": `radius`: -1 is below the minimum, 0"#;
    assert_eq!(warnings(&mut doc), [message]);
    assert_eq!(problems(&doc), [message]);
    let sphere = doc.find("Sphere")?.id();
    set(&mut doc, sphere, "radius", 1);
    assert_eq!(problems(&doc), [""; 0]);
    Ok(())
}

#[test]
fn broken_files_give_the_line_and_the_cause() {
    let null = r#"type: "org.maquette.null""#;
    let param = |value: &str| format!("Object({null}, params: {{\"a\": {value}}})");
    let cases = [
        (
            format!("Object({null}, positon: (1, 2, 3))"),
            "line 2: column 35, in `nodes`: unknown field `positon`; did you mean `position`?",
        ),
        (format!("Objet({null})"), "did you mean `Object`?"),
        (
            format!("Object(id: 1, {null}),\nObject(id: 1, {null})"),
            "line 3: the id 1 is already used on line 2",
        ),
        (
            format!("Object(parent: 9, {null})"),
            "line 2: `parent`: no node has the id 9",
        ),
        (
            format!("Object({null}, scale: (inf, 1, 1))"),
            "a transform must be finite",
        ),
        (r#"Tag(type: "test.lift")"#.into(), "tags need a `parent`"),
        (
            format!(
                "Object(id: 1, parent: 2, name: \"a\", {null}), Object(id: 2, parent: 1, name: \
                 \"b\", {null})"
            ),
            r#"each other's parents: "b" → "a" → "b""#,
        ),
        (param("1.0"), "write `Float(1.0)`"),
        (param("Link(5)"), "line 2: `a`: no node has the id 5"),
        (param("None, \"a\": None"), "`a` is given twice"),
        (
            param(r#"Array("vec3", "AAAA")"#),
            "3 bytes are not a whole number of vec3",
        ),
        (param(r#"Time("1/0")"#), "divided by zero"),
        (
            param(&"List([".repeat(100_000)),
            "nested more than 256 levels deep",
        ),
    ];
    for (nodes, message) in cases {
        assert_fails(read(&nodes), message);
    }
    assert_fails(
        Document::from_ron("Scene(version: 2, novelty: 1)", registry()),
        "has format version 2",
    );
}

#[test]
fn nodes_of_a_missing_plugin_survive_an_edit_and_a_save() -> Result<()> {
    let mut doc = document();
    let smooth = add(
        &mut doc,
        NodeSpec::new("org.maquette.subdivision").set("levels", 1),
        Place::Last,
    );
    let cube = add(&mut doc, "org.maquette.cube", Place::Under(smooth));
    add(
        &mut doc,
        NodeSpec::new("test.everything")
            .set("target", cube)
            .set("turn_angle", 1),
        Place::Last,
    );

    let mut without = Document::from_ron(&doc.to_ron(), Registry::new())?;
    assert_eq!(without.take_warnings().len(), 3);
    for doc in [&mut doc, &mut without] {
        let cube = doc.find("Cube")?.id();
        set(doc, cube, "position.y", 1);
    }
    assert_eq!(without.to_ron(), doc.to_ron());
    Ok(())
}

#[test]
fn assets_are_found_after_saving_to_another_folder() -> Result<()> {
    let root = tempfile::tempdir().unwrap();
    let at = |path: &str| root.path().join(path);
    std::fs::create_dir_all(at("a b/c")).unwrap();
    std::fs::write(at("a b/shape.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    let node =
        r#"Object(type: "org.maquette.mesh-file", params: {"file": File("a b\\shape.obj")})"#;
    std::fs::write(at("one.ron"), format!("Scene(version: 1, nodes: [{node}])")).unwrap();

    Document::open(at("one.ron"), registry())?.save(at("a b/c/two.RON"))?;
    let moved = Document::open(at("a b/c/two.RON"), registry())?;
    assert_contains!(moved.to_ron(), r#"File("../shape.obj")"#);
    assert_eq!(
        mesh_of(&moved, moved.find("Mesh file")?.id()).face_count(),
        1
    );
    Ok(())
}
