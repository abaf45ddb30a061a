//! A file with hundreds of problems gives a few lines.

use crate::Desk;

/// A scene of 200 objects, in whose parameters `N` stands for the number of each.
fn desk_with(type_id: &str, params: &str) -> Desk {
    let desk = Desk::new();
    let object = |number: u32| {
        let params = params.replace('N', &number.to_string());
        format!("Object(type: \"{type_id}\", name: \"Part {number}\", params: {{{params}}}),\n")
    };
    desk.scene("in.ron", &(0..200).map(object).collect::<String>());
    desk
}

#[test]
fn every_command_groups_warnings_unless_all_are_asked_for() {
    let desk = desk_with("org.maquette.cube", r#""odd_N": Int(1)"#);
    for line in [
        "info in.ron",
        "convert in.ron out.ron",
        "convert in.ron out.obj",
        "pack in.ron pack",
        "farm in.ron --frames 1-2 -o job.json",
        "render in.ron -o f.png --frames 1-3 --size 8x8 --samples 1",
    ] {
        let stderr = desk.run(line).stderr;
        assert_eq!(stderr.lines().count(), 4, "{line}: {stderr}");
        assert_contains!(stderr, "warning: and 197 more");
    }
    let all = desk.run("info in.ron --all-warnings").stderr;
    assert_eq!(all.lines().count(), 200);
}

#[test]
fn missing_files_are_one_kind_of_problem() {
    let desk = desk_with("org.maquette.mesh-file", r#""file": File("part N.obj")"#);
    desk.fails("info in.ron", 1, "error: and 197 more");
    desk.fails("info in.ron", 1, "200 nodes are in error");
    desk.fails("pack in.ron pack", 0, "warning: and 197 more");
}
