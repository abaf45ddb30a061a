//! Times every command on N and on 10 N of everything that a scene can count, and prints how many
//! times longer the larger scene took. Work that is linear takes about ten times as long.
//!
//! Usage: `maquette-peers-growth PROGRAM [COUNTED…]`

mod scenes;

use std::{
    path::Path,
    process::{Command, ExitCode},
};

use nix::sys::{
    resource::{UsageWho, getrusage},
    time::TimeValLike,
};

use scenes::{COUNTED, Counted};

/// A run that takes longer is stopped.
const TIMEOUT_SECONDS: &str = "20";
/// A run that is quicker than this tells little, since the program's start is most of it.
const NOTABLE_SECONDS: f64 = 0.1;
const NOTABLE_GROWTH: f64 = 12.0;

/// Each has a heading and its arguments. Commands that need a selection get the one in the scene.
const COMMANDS: [(&str, &str); 12] = [
    ("info", "info in.ron"),
    ("ron", "convert in.ron out/a.ron"),
    ("obj", "convert in.ron out/a.obj --export texture_size=16"),
    ("glb", "convert in.ron out/a.glb --export texture_size=16"),
    ("read obj", "info out/a.obj"),
    ("read glb", "info out/a.glb"),
    (
        "render",
        "render in.ron -o out/a.png --size 8x8 --samples 1",
    ),
    ("subdivide", "subdivide in.ron -o out/b.ron --levels 1"),
    (
        "editable",
        "run org.maquette.make-editable in.ron -o out/c.ron",
    ),
    (
        "connect",
        "run org.maquette.connect-objects in.ron -o out/d.ron",
    ),
    ("group", "run org.maquette.group in.ron -o out/e.ron"),
    ("pack", "pack in.ron out/pack"),
];

/// The processor time of all child processes that have ended.
fn children_seconds() -> f64 {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).expect("a process can ask for its own usage");
    (usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6
}

/// The processor time of one run, or `None` if it failed or was stopped.
fn time(program: &Path, folder: &Path, arguments: &str) -> Option<f64> {
    let start = children_seconds();
    let output = Command::new("timeout")
        .arg(TIMEOUT_SECONDS)
        .arg(program)
        .args(arguments.split(' '))
        .args(["--threads", "1"])
        .current_dir(folder)
        .output()
        .expect("`timeout` is installed");
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        eprintln!(
            "{arguments}: {}: {}",
            output.status,
            said.lines().last().unwrap_or_default()
        );
        return None;
    }
    Some(children_seconds() - start)
}

/// The time of each command on a scene with `count` of something.
fn time_commands(program: &Path, counted: &Counted, count: usize) -> Vec<Option<f64>> {
    let folder = tempfile::tempdir().expect("there is a folder for temporary files");
    let scene = (counted.scene)(count);
    std::fs::write(folder.path().join("in.ron"), scene).expect("the scene can be written");
    std::fs::create_dir(folder.path().join("out")).expect("a folder can be made");
    let times = COMMANDS.map(|(_, arguments)| time(program, folder.path(), arguments));
    times.into()
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1);
    let Some(program) = arguments
        .next()
        .and_then(|path| std::fs::canonicalize(path).ok())
    else {
        eprintln!("usage: maquette-peers-growth PROGRAM [COUNTED…]");
        return ExitCode::from(2);
    };
    let wanted: Vec<String> = arguments.collect();

    print!("{:18}{:>7}", "", "N");
    for (heading, _) in COMMANDS {
        print!("{heading:>10}");
    }
    println!();
    let mut notable = Vec::new();
    for counted in &COUNTED {
        if !wanted.is_empty() && !wanted.iter().any(|name| name == counted.name) {
            continue;
        }
        let small = time_commands(&program, counted, counted.count);
        let large = time_commands(&program, counted, 10 * counted.count);
        print!("{:18}{:>7}", counted.name, counted.count);
        for (index, (heading, _)) in COMMANDS.iter().enumerate() {
            let (Some(small), Some(large)) = (small[index], large[index]) else {
                print!("{:>10}", "failed");
                continue;
            };
            let growth = large / small;
            print!("{growth:>10.1}");
            if growth > NOTABLE_GROWTH && large > NOTABLE_SECONDS {
                notable.push(format!(
                    "{}, {heading}: {small:.3} s, then {large:.3} s",
                    counted.name
                ));
            }
        }
        println!();
    }
    println!(
        "More than {NOTABLE_GROWTH} times as long: {}",
        notable.len()
    );
    for line in notable {
        println!("  {line}");
    }
    ExitCode::SUCCESS
}
