//! The commands that work on a scene, and what they say of mistakes.

use maquette::image::Image;
use serde_json::json;

use crate::Desk;

fn desk_with_cube() -> Desk {
    let desk = Desk::new();
    desk.scene(
        "cube.ron",
        r#"Object(type: "org.maquette.cube", name: "Box.001")"#,
    );
    desk
}

#[test]
fn render_frames_and_lights_a_bare_model() {
    let desk = desk_with_cube();
    assert_eq!(
        desk.ok("render cube.ron -o cube.png --size 32x24 --samples 4 --threads 1"),
        ""
    );
    let image = Image::decode(&desk.read("cube.png")).unwrap();
    assert_eq!(image.width(), 32);
    assert_eq!(image.height(), 24);
    assert_eq!(image.pixel(0, 0), image.pixel(31, 23));
    let on_cube = image.pixel(13, 13).r;
    let background = image.pixel(0, 0).r;
    assert!(on_cube > background, "{on_cube} is not above {background}");
    desk.ok("render cube.ron -o other.png --size 32x24 --samples 4 --seed 1");
    assert_ne!(desk.read("cube.png"), desk.read("other.png"));
    desk.ok("render cube.ron -o cube.exr --size 4x4");
    let exr_magic_number = [0x76, 0x2F, 0x31, 0x01];
    assert_eq!(desk.read("cube.exr")[..4], exr_magic_number);
}

#[test]
fn convert_and_info_apply_set_and_frame() {
    let desk = desk_with_cube();
    desk.ok("convert cube.ron cube.obj --set Box.001.size.y=4 --set Box.001.rotation.z=90");
    let info = desk.json("info cube.obj --json");
    assert_eq!(info["faces"], json!(6));
    assert_eq!(info["bounds"]["max"], json!([2.0, 0.5, 0.5]));
    desk.ok("convert cube.ron later.ron --frame -15");
    assert_eq!(desk.json("info later.ron --json")["time"], "-1/2");
    assert_starts_with!(
        desk.ok("info cube.ron"),
        "Box.001  (org.maquette.cube)  8 points, 6 faces"
    );
}

#[test]
fn subdivide_writes_a_mesh_or_times_it() {
    let desk = desk_with_cube();
    desk.ok("subdivide cube.ron -o fine.obj --levels 3 --scheme linear");
    let info = desk.json("info fine.obj --json");
    assert_eq!(info["faces"], json!(384));
    assert_eq!(info["bounds"]["max"], json!([0.5, 0.5, 0.5]));
    let timing = desk.ok("subdivide cube.ron --time");
    let words: Vec<&str> = timing.split(' ').collect();
    assert!(
        matches!(words[..], ["first_ms", _, "again_ms", _]),
        "{timing}"
    );
    desk.fails(
        "subdivide cube.ron -o fine.obj --max faces=50",
        1,
        "96 faces, and the limit is 50",
    );
}

#[test]
fn run_executes_a_command_on_the_selection() {
    let desk = desk_with_cube();
    desk.ok(
        "run org.maquette.make-editable cube.ron -o mesh.ron --select Box.001 --arg \
        keep_inputs=true",
    );
    assert_eq!(
        desk.json("info mesh.ron --json")["nodes"][0]["type"],
        "org.maquette.mesh"
    );
    desk.fails(
        "run org.maquette.make-editable cube.ron -o x.ron --select Box001",
        1,
        "did you mean `Box.001`?",
    );
}

#[test]
fn plugins_lists_and_describes() {
    let desk = Desk::new();
    assert_contains!(desk.ok("plugins"), "org.maquette.checker");
    assert_contains!(
        desk.ok("plugins org.maquette.sphere"),
        "radius: float = 0.5 m, at least 0.0"
    );
    assert_eq!(
        desk.json("plugins org.maquette.camera --json")["params"][0]["default"],
        35.0
    );
    desk.fails("plugins sphear", 1, "did you mean `org.maquette.sphere`?");
}

#[test]
fn a_node_in_error_fails_the_run_and_leaves_the_old_output() {
    let desk = Desk::new();
    desk.scene(
        "typo.ron",
        r#"Object(type: "org.maquette.shpere", name: "Ball")"#,
    );
    desk.write("out.png", "old");
    let message = "error: typo.ron:2: \"Ball\": unknown plugin `org.maquette.shpere`; did you \
        mean `org.maquette.sphere`?";
    desk.fails("render typo.ron -o out.png --size 4x4", 1, message);
    assert_eq!(desk.read("out.png"), b"old");
    desk.fails("info typo.ron", 1, message);
    desk.fails(
        "render typo.ron -o out.png --size 4x4 --keep-going",
        1,
        message,
    );
    assert!(Image::decode(&desk.read("out.png")).is_ok());
    desk.ok("convert typo.ron kept.ron");
}

#[test]
fn mistakes_are_named() {
    let desk = desk_with_cube();
    desk.fails("render cube.ron -o out.bmp", 2, "must end in .png or .exr");
    desk.fails(
        "render cube.ron -o out.png --size 0x4",
        2,
        "such as 1920x1080",
    );
    desk.fails(
        "render cube.ron -o out.png --size 99999x4",
        1,
        "the limit is 32768",
    );
    desk.fails(
        "render cube.ron -o out.png --camera Box.001",
        1,
        "\"Box.001\" is not a camera",
    );
    desk.fails(
        "render cube.ron -o none/out.png",
        1,
        "there is no folder none",
    );
    desk.fails("subdivide cube.ron", 2, "--time");
    desk.fails(
        "convert cube.ron out.fbx",
        1,
        "these can be written: .ron, .glb, .gltf, .obj",
    );
    desk.fails("info gone.ron", 1, "gone.ron: ");
    desk.fails(
        "info cube.ron --set Box.001.sise=1",
        1,
        "did you mean `size`?",
    );
    desk.fails("info cube.ron --max face=1", 2, "did you mean `faces`?");
}

#[test]
fn pack_copies_assets_tells_equal_names_apart_and_lists_the_missing() {
    let desk = Desk::new();
    let file = |path: &str| {
        format!(r#"Object(type: "org.maquette.mesh-file", params: {{"file": File("{path}")}}),"#)
    };
    for (path, faces) in [
        ("a/shape.obj", 1),
        ("b/SHAPE.obj", 2),
        ("assets/shape.obj", 4),
        ("b/deep.obj", 8),
    ] {
        std::fs::create_dir_all(desk.path(path).parent().unwrap()).unwrap();
        desk.write(
            path,
            &format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{}", "f 1 2 3\n".repeat(faces)),
        );
    }
    desk.scene("b/inner.ron", &file("deep.obj"));
    let paths = [
        "a/shape.obj",
        "b/../a/shape.obj",
        "b/SHAPE.obj",
        "assets/shape.obj",
        "b/inner.ron",
    ];
    desk.scene("scene.ron", &paths.map(file).concat());
    let listed = desk.ok("pack scene.ron out").replace('\\', "/");
    assert_eq!(listed.lines().count(), 6);
    assert_starts_with!(listed, "out/scene.ron\n");
    assert_contains!(listed, "out/assets/SHAPE-3.obj");
    for folder in ["a", "b", "assets"] {
        std::fs::remove_dir_all(desk.path(folder)).unwrap();
    }
    std::fs::rename(desk.path("out"), desk.path("moved")).unwrap();
    assert_eq!(
        desk.json("info moved/scene.ron --json")["faces"],
        1 + 1 + 2 + 4 + 8
    );

    desk.fails("pack scene.ron moved", 1, "this folder is not empty");
    let run = desk.run("pack scene.ron again");
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_eq!(
        run.stderr.matches("warning: missing asset: ").count(),
        4,
        "{}",
        run.stderr
    );
}
