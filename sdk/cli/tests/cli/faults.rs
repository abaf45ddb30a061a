//! When the machine fails the program, old files stay whole and the message is clear.
#![cfg(target_os = "linux")]

use std::{
    io::{BufRead, BufReader},
    os::unix::process::ExitStatusExt,
    process::{Command, Output, Stdio},
};

use crate::Desk;

impl Desk {
    /// Runs the program after a shell has set limits. Returns its output, and its stderr as text.
    fn limited(&self, limits: &str, line: &str) -> (Output, String) {
        let mut shell = Command::new("sh");
        shell.args([
            "-c",
            &format!("ulimit -c 0; {limits}; exec \"$@\""),
            "sh",
            env!("CARGO_BIN_EXE_maquette"),
        ]);
        let output = shell
            .args(line.split(' '))
            .current_dir(self.path(""))
            .env("HOME", self.path(""))
            .output()
            .unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        (output, stderr)
    }
}

#[test]
fn a_full_disk_or_a_kill_in_mid_write_leaves_the_old_file() {
    let desk = Desk::new();
    desk.scene(
        "in.ron",
        &r#"Object(type: "org.maquette.sphere"),"#.repeat(40),
    );
    for (line, file) in [
        ("convert in.ron", "old.ron"),
        ("convert in.ron", "old.obj"),
        ("convert in.ron", "old.glb"),
        ("render in.ron --size 48x48 --samples 1 -o", "old.exr"),
    ] {
        desk.write(file, "precious");
        let before = desk.path("").read_dir().unwrap().count();
        // A write past this size fails if the signal is ignored, and otherwise ends the program.
        let (output, stderr) = desk.limited("ulimit -f 4; trap '' XFSZ", &format!("{line} {file}"));
        assert_eq!(output.status.code(), Some(1), "{stderr}");
        assert_contains!(stderr, &format!("{file}: cannot write: File too large"));
        assert_eq!(desk.path("").read_dir().unwrap().count(), before);
        let (killed, stderr) = desk.limited("ulimit -f 4", &format!("{line} {file}"));
        assert!(
            killed.status.signal().is_some(),
            "{}: {stderr}",
            killed.status
        );
        assert_eq!(desk.read(file), b"precious");
        assert_eq!(desk.path("").read_dir().unwrap().count(), before);
    }
}

/// Writes a file for each limit, which asks for more than that limit allows.
fn write_oversized_scenes(desk: &Desk) {
    let cube = r#"Object(parent: 1, type: "org.maquette.cube")"#;
    let subdivision =
        r#"Object(id: 1, type: "org.maquette.subdivision", params: {"levels": Int(13)})"#;
    desk.scene("faces.ron", &format!("{subdivision}, {cube}"));
    let diced = concat!(
        r#"Object(id: 1, type: "org.maquette.cube"), "#,
        r#"Tag(parent: 1, type: "org.maquette.render-tag", "#,
        r#"params: {"subdivision": Map({"levels": Int(13)})})"#,
    );
    desk.scene("dice.ron", diced);
    let cloner = concat!(
        r#"Object(id: 1, type: "org.maquette.cloner", "#,
        r#"params: {"mode": Text("linear"), "count": Int(60000000)})"#,
    );
    desk.scene("instances.ron", &format!("{cloner}, {cube}"));
    let nested = (1..300).map(|id| {
        format!(
            r#"Object(id: {}, parent: {id}, type: "org.maquette.connect"),"#,
            id + 1
        )
    });
    desk.scene(
        "nesting.ron",
        &format!(
            r#"Object(id: 1, type: "org.maquette.connect"), {}"#,
            nested.collect::<String>()
        ),
    );
    desk.scene(
        "plain.ron",
        &r#"Object(type: "org.maquette.cube"),"#.repeat(3),
    );
    std::fs::File::create(desk.path("huge.obj"))
        .unwrap()
        .set_len(3 << 30)
        .unwrap();
}

#[test]
fn each_limit_refuses_before_it_takes_memory() {
    let desk = Desk::new();
    desk.write("old.png", "precious");
    write_oversized_scenes(&desk);
    for (args, message) in [
        ("faces.ron", "402653184 faces"),
        ("dice.ron --size 8x8", "402653184 faces"),
        ("instances.ron", "60000000 instances"),
        ("nesting.ron", "256"),
        ("plain.ron --max nodes=2", "3 nodes"),
        ("plain.ron --size 40000x9", "40000 pixels on a side"),
        (
            "plain.ron --size 30000x30000",
            "there is not that much memory",
        ),
        ("huge.obj", "3221225472 bytes"),
    ] {
        let (output, stderr) = desk.limited(
            "ulimit -v 1000000",
            &format!("render {args} -o old.png --threads 2"),
        );
        assert_eq!(output.status.code(), Some(1), "{args}: {stderr}");
        assert!(stderr.contains(message), "{args}: {stderr}");
    }
    assert_eq!(desk.read("old.png"), b"precious");
}

#[test]
fn an_asset_that_goes_in_mid_render_spoils_no_frame() {
    let desk = Desk::new();
    desk.write("a.obj", "v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\n");
    desk.scene(
        "in.ron",
        r#"Object(type: "org.maquette.mesh-file", params: {"file": File("a.obj")})"#,
    );
    let mut command = desk
        .command("render in.ron -o f.#.png --frames 1-100000 --size 32x32 --samples 1".split(' '));
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    lines.next().unwrap().unwrap();
    std::fs::remove_file(desk.path("a.obj")).unwrap();
    let written = 1 + lines.count();
    let output = child.wait_with_output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(1), "{stderr}");
    assert_contains!(stderr, "a.obj");
    assert_contains!(stderr, &format!("frame {}: 1 node", written + 1));
    assert_eq!(desk.read(&format!("f.{written}.png")), desk.read("f.1.png"));
    assert!(!desk.path(&format!("f.{}.png", written + 1)).exists());
}
