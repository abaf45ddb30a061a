//! A job's paths lead to what was checked, within the rules of Open Job Description 2023-09.
#![cfg(unix)]

use serde_json::Value as Json;

use crate::Desk;

/// A scene in the folder `job`, which shows a model from its folder `models`.
fn desk() -> Desk {
    let desk = Desk::new();
    std::fs::create_dir_all(desk.path("job/models")).unwrap();
    desk.write("job/models/a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    desk.scene(
        "job/shot.ron",
        r#"Object(type: "org.maquette.mesh-file", name: "Model", params: {"file": File("models/a.obj")})"#,
    );
    desk
}

/// Writes `job/job.json`, and returns the warnings.
fn farm(desk: &Desk, more: &str) -> String {
    let run = desk.run(&format!("farm --frames 1-2 -o job/job.json {more}"));
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.stderr
}

fn parameter(desk: &Desk, name: &str) -> Json {
    let job: Json = serde_json::from_slice(&desk.read("job/job.json")).unwrap();
    let all = job["parameterDefinitions"].as_array().unwrap();
    all.iter().find(|one| one["name"] == name).unwrap().clone()
}

#[test]
fn a_linked_scene_keeps_its_name_and_the_assets_beside_it() {
    let desk = desk();
    std::fs::create_dir(desk.path("job/versions")).unwrap();
    std::fs::rename(desk.path("job/shot.ron"), desk.path("job/versions/1.ron")).unwrap();
    std::os::unix::fs::symlink("versions/1.ron", desk.path("job/shot.ron")).unwrap();
    assert_eq!(farm(&desk, "job/shot.ron"), "");
    assert_eq!(parameter(&desk, "Scene")["default"], "shot.ron");
    assert_eq!(parameter(&desk, "Assets")["default"], "models/a.obj");
}

#[test]
fn no_default_of_a_path_leads_out_of_the_folder_of_the_template() {
    let desk = desk();
    for folder in ["job/../renders", "job/new/../../renders"] {
        let warnings = farm(&desk, &format!("job/shot.ron --pictures {folder}/f.exr"));
        assert_contains!(warnings, "outside the template's folder");
        let output = parameter(&desk, "OutputFolder");
        assert_eq!(output["type"], "STRING");
        let real = desk.path("").canonicalize().unwrap().join("renders");
        assert_eq!(output["default"], real.to_str().unwrap());
    }
    farm(&desk, "job/shot.ron --pictures job/new/../renders/f.exr");
    let output = parameter(&desk, "OutputFolder");
    assert_eq!(output["type"], "PATH");
    assert_eq!(output["default"], "renders");
}

#[test]
fn what_a_worker_may_lack_is_a_warning() {
    let desk = desk();
    let model = desk.path("job/models/a.obj");
    let absolute = format!("job/shot.ron --set Model.file={}", model.display());
    assert_contains!(farm(&desk, &absolute), "absolute paths");

    desk.install_star("star", "", "");
    desk.scene("job/star.ron", r#"Object(type: "org.example.star")"#);
    let warnings_of = |line: &str| {
        let mut command = desk.command(line.split(' '));
        let output = command.env("MAQUETTE_PLUGIN_PATH", "plugins").output();
        String::from_utf8(output.unwrap().stderr).unwrap()
    };
    let line = "farm job/star.ron --frames 1-2 -o job.json";
    assert_contains!(warnings_of(line), "install it on every worker");
    assert_eq!(warnings_of(&format!("{line} --plugins plugins")), "");
    assert_eq!(
        warnings_of("farm job/shot.ron --frames 1-2 -o job.json"),
        ""
    );
}

#[test]
fn a_job_that_could_not_run_is_refused() {
    let desk = desk();
    let refuses = |more: &str, message| {
        let line = format!("farm job/shot.ron --frames 1-2 -o job/job.json{more}");
        desk.fails(&line, 1, message);
    };
    refuses(&" --set Model.position.x=1".repeat(50), "at most 50");
    refuses(&format!(" --set Model.name={}", "n".repeat(1024)), "1024");
    refuses(" --pictures job/shot.ron/f.exr", "not a folder");
    assert!(!desk.path("job/job.json").exists());
}
