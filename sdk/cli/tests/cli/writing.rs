//! Every command writes whole outputs, spares its inputs, and works on when nobody listens.
#![cfg(target_os = "linux")]

use std::{
    collections::BTreeMap,
    io::{BufRead, BufReader},
    os::unix::process::ExitStatusExt,
    path::PathBuf,
    process::{Child, Command, Stdio},
};

use crate::Desk;

const SMALL: &str = "--size 8x8 --samples 1";

/// One command line for each way in which the program writes. The first three replace old files.
const WRITERS: [&str; 7] = [
    "convert wood.ron old.obj",
    "subdivide wood.ron -o old.gltf --levels 1",
    "render wood.ron -o old.png --aov Z --size 8x8 --samples 1",
    "convert wood.ron new.ron",
    "farm wood.ron --frames 1-2 -o job.json",
    "pack wood.ron new/pack",
    "new generator gem",
];

/// A cube with the texture `wood.png`, and old files for the outputs to replace.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.scene("plain.ron", r#"Object(type: "org.maquette.cube")"#);
    desk.ok(&format!("render plain.ron -o wood.png {SMALL}"));
    desk.scene(
        "wood.ron",
        r#"Object(id: 1, type: "org.maquette.cube"),
        Tag(parent: 1, type: "org.maquette.material-tag", params: {"material": Link(2)}),
        Material(id: 2, type: "org.maquette.material", params: {"color_shader": Link(3)}),
        Shader(id: 3, parent: 2, type: "org.maquette.image", params: {"file": File("wood.png")})"#,
    );
    for extension in ["obj", "mtl", "gltf", "bin", "png", "Z.exr"] {
        desk.write(&format!("old.{extension}"), "precious");
    }
    desk
}

impl Desk {
    /// What is at its top level, with the bytes of each file.
    fn contents(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let entries = self.path("").read_dir().unwrap();
        let paths = entries.map(|entry| entry.unwrap().path());
        paths
            .map(|path| (path.clone(), std::fs::read(path).ok()))
            .collect()
    }

    fn build_file_system(&self) {
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/plugins/file_system.c");
        let status = Command::new("cc")
            .args(["-shared", "-fPIC", source, "-o"])
            .arg(self.path("file_system.so"))
            .status();
        assert!(status.unwrap().success());
    }

    /// The program on a file system that is a `share`, `full` or `stalled`.
    fn command_on(&self, file_system: &str, line: &str) -> Command {
        let mut command = self.command(line.split(' '));
        command
            .env("LD_PRELOAD", self.path("file_system.so"))
            .env("FILE_SYSTEM", file_system);
        command
    }
}

fn send(child: &Child, signal: &str) {
    let id = child.id().to_string();
    Command::new("kill").args([signal, &id]).status().unwrap();
}

#[test]
fn a_share_without_sync_permissions_or_hard_links_takes_every_output() {
    let desk = desk();
    desk.build_file_system();
    for line in WRITERS {
        let output = desk.command_on("share", line).output().unwrap();
        assert!(output.status.success(), "{line}: {output:?}");
    }
    for (path, bytes) in desk.contents() {
        assert_ne!(bytes.as_deref(), Some(&b"precious"[..]), "{path:?}");
        let name = path.file_name().unwrap().to_string_lossy();
        assert!(!name.starts_with('.'), "{name} stayed behind");
    }
}

#[test]
fn a_disk_that_turns_out_full_is_left_as_it_was() {
    let desk = desk();
    desk.build_file_system();
    let before = desk.contents();
    for line in WRITERS {
        let output = desk.command_on("full", line).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{line}");
        assert_contains!(String::from_utf8_lossy(&output.stderr), "No space left");
        assert_eq!(desk.contents(), before, "{line}");
    }
}

#[test]
fn a_request_to_end_in_mid_write_leaves_nothing_behind() {
    const SIGTERM: i32 = 15;
    let desk = desk();
    desk.build_file_system();
    let before = desk.contents();
    for line in WRITERS {
        let mut command = desk.command_on("stalled", line);
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert_eq!(lines.next().unwrap().unwrap(), "stalled");
        send(&child, "-TERM");
        let status = child.wait().unwrap();
        if line.starts_with("render") {
            assert_eq!(status.code(), Some(130));
        } else {
            assert_eq!(status.signal(), Some(SIGTERM), "{line}");
        }
        assert_eq!(desk.contents(), before, "{line}");
    }
}

#[test]
fn a_hang_up_that_the_caller_ignores_does_not_end_a_render() {
    let desk = desk();
    let mut child = Command::new("nohup")
        .arg(env!("CARGO_BIN_EXE_maquette"))
        .args(format!("render plain.ron -o f.png --frames 1-100000 {SMALL}").split(' '))
        .current_dir(desk.path(""))
        .env("HOME", desk.path(""))
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    lines.next().unwrap().unwrap();
    send(&child, "-HUP");
    let later = lines.take(100).count();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(later, 100);
}

#[test]
fn a_closed_stderr_changes_no_status() {
    let desk = desk();
    desk.scene(
        "odd.ron",
        r#"Object(type: "org.maquette.cube", params: {"odd": Int(1)})"#,
    );
    for (line, status) in [
        ("convert odd.ron out.ron", 0),
        ("info odd.ron", 0),
        ("pack odd.ron pack", 0),
        ("render odd.ron -o f.png --frames 1-2 --size 8x8", 0),
        ("info absent.ron", 1),
        ("info", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = desk.command(line.split(' '));
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(status), "{line}");
    }
    desk.ok("info out.ron");
}

#[test]
fn an_input_is_overwritten_only_by_force() {
    let desk = desk();
    desk.ok("convert wood.ron model.gltf");
    std::fs::rename(desk.path("model.gltf"), desk.path("renamed.gltf")).unwrap();
    for name in ["f.0002.png", "shot.diffuse.png", "job.json"] {
        std::os::unix::fs::symlink("wood.png", desk.path(name)).unwrap();
    }
    let refused = [
        format!("render wood.ron -o wood.png {SMALL}"),
        format!("render wood.ron -o f.png --frames 2-3 {SMALL}"),
        format!("render wood.ron -o shot.png --aov diffuse {SMALL}"),
        "subdivide renamed.gltf -o model.gltf".into(),
        "farm wood.ron --frames 1-2 -o job.json".into(),
    ];
    let before = desk.contents();
    for line in &refused {
        desk.fails(line, 1, "pass --force");
        assert_eq!(desk.contents(), before, "{line}");
    }
    for line in &refused {
        desk.ok(&format!("{line} --force"));
    }
    desk.fails("info plain.ron --force", 2, "--force needs a command");
}

#[test]
fn a_textured_model_is_saved_in_place_without_force() {
    let desk = desk();
    for name in ["model.obj", "model.gltf"] {
        desk.ok(&format!("convert wood.ron {name}"));
        desk.ok(&format!("subdivide {name} -o {name} --levels 1"));
        assert_eq!(desk.run(&format!("info {name}")).stderr, "");
    }
}
