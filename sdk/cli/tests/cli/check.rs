//! `maquette check`, which tries each plugin of a library in a child process.

use crate::{Desk, workshop::library_name};

#[test]
fn every_kind_of_fault_is_found_and_blamed_on_its_case() {
    let desk = Desk::new();
    desk.install_source("faulty", include_str!("../plugins/faulty.rs"));
    let run = desk.run(&format!(
        "check plugins/{} --timeout 3",
        library_name("faulty")
    ));
    let expected = [
        "test.bad-default: `size`: its default is not valid: 5 is above the maximum, 1",
        "test.faulty with panics = 1: \"Faulty\": panicked: too many",
        "test.faulty with divisor = 0.0: \"Faulty\": invalid mesh: point 1 is infinite",
        "test.faulty with crashes = true: crashed",
        "test.faulty with hangs = true: no result after 3 s",
        "test.faulty with counts = true: the result differs between runs",
        "has 6 problems",
    ];
    assert_eq!(run.status, 1, "{}", run.stderr);
    for line in expected {
        assert_contains!(run.stderr, line);
    }

    // The same panic in an ordinary run costs one node.
    let nodes = r#"Object(type: "test.faulty", params: {"panics": Int(1)}),
        Object(type: "org.maquette.cube")"#;
    desk.scene("scene.ron", nodes);
    let run = desk.run("info scene.ron --plugins plugins");
    assert_eq!(run.status, 1);
    assert_contains!(
        run.stderr,
        "error: scene.ron:2: \"Faulty\": panicked: too many"
    );
    assert_contains!(run.stdout, "faces   6");
}

#[test]
fn the_standard_plugins_pass() {
    let library = std::env::current_exe()
        .unwrap()
        .with_file_name(library_name("maquette_standard"));
    let run = Desk::new().run_args(&[
        "check",
        library.to_str().unwrap(),
        "--max",
        "faces=20000",
        "--timeout",
        "120",
    ]);
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert_eq!(run.stderr, "");
    assert!(!run.stdout.contains(": 0 cases"), "{}", run.stdout);
}

#[cfg(unix)]
#[test]
fn faults_of_a_whole_library_are_found() {
    let desk = Desk::new();
    let check = format!("check plugins/{}", library_name("star"));
    desk.install_star("star", "", "");
    desk.ok(&check);
    desk.install_star("star", "org.example.star", "Star");
    desk.fails(&check, 1, "the id `Star` is not a reverse domain");
    desk.install_star("star", "(void)module;", "(void)module, __builtin_trap();");
    desk.fails(&check, 1, "while it was loaded: crashed");
    // The result is steady within one process, but differs from one process to the next.
    desk.install_star(
        "star",
        "double seconds = 0;",
        "double seconds = 0; int getpid(void);\n#define acos(x) (getpid() % 9973)\n",
    );
    desk.fails(
        &check,
        1,
        "with its defaults: the result differs between runs",
    );
    desk.fails("check star.c", 1, "this is not a shared library");
}
