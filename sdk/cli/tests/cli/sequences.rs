//! Ranges of frames, AOVs, and jobs for a farm.

use serde_json::Value as Json;

use crate::Desk;

const SMALL: &str = "--size 16x16 --samples 2";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.scene(
        "spin.ron",
        r#"Object(id: 1, type: "org.maquette.cube", name: "Cube"),
        Track(parent: 1, type: "org.maquette.track", params: {"target": Text("rotation.y"), "keys": List([
            Map({"time": Time("-1/3"), "value": Degrees(0)}), Map({"time": Time("1/3"), "value": Degrees(80)}),
        ])}),"#,
    );
    desk
}

fn listing(desk: &Desk, folder: &str) -> Vec<String> {
    let mut names: Vec<_> = desk
        .path(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn a_sequence_is_numbered_and_goes_on_where_it_stopped() {
    let desk = desk();
    desk.ok(&format!(
        "render spin.ron -o out/f.png --frames -1-1 --aov Z {SMALL}"
    ));
    assert_eq!(
        listing(&desk, "out"),
        [
            "f.-001.png",
            "f.0000.png",
            "f.0001.png",
            "f.Z.-001.exr",
            "f.Z.0000.exr",
            "f.Z.0001.exr"
        ]
    );
    desk.ok(&format!("render spin.ron -o one.##.png --frame 1 {SMALL}"));
    assert_eq!(desk.read("one.01.png"), desk.read("out/f.0001.png"));
    assert_ne!(desk.read("one.01.png"), desk.read("out/f.0000.png"));

    desk.write("out/f.0000.png", "kept");
    desk.write("out/f.0001.png", "");
    let wrote = desk.ok(&format!(
        "render spin.ron -o out/f.png --frames 0-2 --skip-existing {SMALL}"
    ));
    assert_eq!(wrote.lines().count(), 2);
    assert_eq!(desk.read("out/f.0000.png"), b"kept");
    desk.fails(
        "render spin.ron -o f.png --frames 3-1",
        2,
        "before the first",
    );
    desk.fails(
        "render spin.ron -o f.png --frames 1-3 --aov depth",
        1,
        "frame 1: unknown AOV `depth`",
    );
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_only_whole_files() {
    use std::io::BufRead;
    let desk = desk();
    let mut command = desk.command(
        "render spin.ron -o out/f.exr --frames 1-100000 --size 64x64 --samples 1 --aov N,P"
            .split(' '),
    );
    let mut child = command
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = std::io::BufReader::new(child.stdout.take().unwrap()).lines();
    lines.nth(2).unwrap().unwrap();
    // A run in the background of a shell ignores SIGINT, and so then does the program.
    std::process::Command::new("kill")
        .args(["-TERM", &child.id().to_string()])
        .status()
        .unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    for name in listing(&desk, "out") {
        assert_starts_with!(name, "f.");
        assert!(
            maquette::image::Image::decode(&desk.read(&format!("out/{name}"))).is_ok(),
            "{name}"
        );
    }
}

/// The value of a reference in a job: the default of a job parameter, or else the task's frame.
fn value_of_reference<'a>(job: &'a Json, reference: &str) -> &'a str {
    let Some(name) = reference.strip_prefix("Param.") else {
        return "5";
    };
    let definitions = job["parameterDefinitions"].as_array().unwrap();
    let definition = definitions.iter().find(|known| known["name"] == name);
    definition.unwrap()["default"].as_str().unwrap()
}

/// Expands each `{{reference}}` as a scheduler does: once, and never within what it put in.
fn expand(job: &Json, argument: &Json) -> String {
    let mut expanded = String::new();
    for piece in argument.as_str().unwrap().split("{{") {
        match piece.split_once("}}") {
            Some((reference, rest)) => {
                expanded += value_of_reference(job, reference);
                expanded += rest;
            }
            None => expanded += piece,
        }
    }
    expanded
}

#[test]
fn a_task_of_a_job_renders_what_the_command_line_does() {
    let desk = desk();
    let scene = "-{{Param.Name}} \"x\": $y.ron";
    std::fs::rename(desk.path("spin.ron"), desk.path(scene)).unwrap();
    let flags = [
        "--size=16x16",
        "--samples=2",
        "--frames=4-5",
        "--set=Cube.size.x=2",
        "--set=Cube.size.y=3",
        "--lpe=twice=CD{2}L",
        "--",
        scene,
    ];
    for start in [
        ["farm", "-o", "job.json"],
        ["farm", "-o", "job.yaml"],
        ["render", "-o", "local/f.exr"],
    ] {
        let run = desk.run_args(&[&start[..], &flags].concat());
        assert_eq!(run.status, 0);
        assert_eq!(run.stderr, "");
    }
    let job: Json = serde_json::from_slice(&desk.read("job.json")).unwrap();
    let args = job["steps"][0]["script"]["actions"]["onRun"]["args"]
        .as_array()
        .unwrap();
    let args: Vec<String> = args.iter().map(|arg| expand(&job, arg)).collect();
    let output = desk
        .command(args.iter().map(String::as_str))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(
        desk.read(&format!("frames/{}", listing(&desk, "frames")[0])),
        desk.read("local/f.0005.exr")
    );
    assert_contains!(
        String::from_utf8(desk.read("job.yaml")).unwrap(),
        r#"    default: "-{{Param.Name}} \"x\": $y.ron""#
    );

    desk.scene("plain.ron", "");
    desk.fails(
        "farm plain.ron --frames 1-2 -o job.yaml --aov difuse",
        1,
        "did you mean `diffuse`",
    );
    desk.fails(
        "farm plain.ron --frames 1-2 -o job.txt",
        2,
        ".yaml or .json",
    );
}
