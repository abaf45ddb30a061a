//! Finding and loading libraries. The C example stands in for every sort of bad one.
#![cfg(unix)]

use maquette_host::{Harness, prelude::*};

use crate::{Desk, workshop::library_name};

#[test]
fn the_c_example_makes_a_star_that_follows_time() -> Result<()> {
    let (desk, mut registry) = (Desk::new(), Registry::new());
    assert_eq!(registry.load([desk.install_star("star", "", "")]), []);
    let mut harness = Harness::from(registry);
    let star = harness.add(NodeSpec::new("org.example.star").set("tips", 6).set("radius", 2))?;
    let mesh = harness.mesh(star)?;
    // Twelve triangles with sides of 2 and 1 at 30°, half a metre thick.
    assert!(mesh.is_closed() && (mesh.volume() - 12.0 * 0.5 * 0.5).abs() < 1e-5);
    harness.document().transact("Wait", |tx| {
        tx.set_time(BaseTime::from_seconds(1));
        Ok(())
    })?;
    assert!(harness.mesh(star)?.points()[0].abs_diff_eq(mesh.points()[0].rotate_z(1.0), 1e-6));
    Ok(())
}

#[test]
fn one_bad_library_never_stops_the_others() {
    let desk = Desk::new();
    let good = desk.install_star("good", "", "");
    let twin = desk.install_star(
        "twin",
        r#"MQ_ENTRY("id", MQ_OF_TEXT("org.example.star")), MQ_ENTRY("version", MQ_OF_TEXT"#,
        r#"MQ_ENTRY("id", MQ_OF_TEXT("org.other.stars")), MQ_ENTRY("version", MQ_OF_TEXT"#,
    );
    // Nothing but the version may be touched: this one's function would crash.
    desk.install_star(
        "abi",
        "{MQ_ABI_MAJOR, MQ_ABI_MINOR, module};",
        "{2, 0, NULL}; (void)module;",
    );
    desk.install_star("foreign", "maquette_entry", "something_else");
    desk.write(&format!("plugins/{}", library_name("text")), "not a library");
    desk.write("plugins/readme.txt", "not even named like one");

    let run = desk.run("plugins org.example.star --plugins plugins");
    assert!(run.status == 0 && run.stdout.contains("tips: int = 5, 2 to 64"));
    let [good, twin] = [good, twin].map(|path| path.canonicalize().unwrap().display().to_string());
    let expected = [
        "it needs plugin ABI 2.0, and this host has 1.0",
        "this library is not a Maquette plugin",
        "this is not a shared library",
        &format!(
            "`org.other.stars` of {twin}: the plugin id `org.example.star` is taken by module `org.example.star` of {good}"
        ),
    ];
    assert_eq!(run.stderr.lines().count(), expected.len(), "{}", run.stderr);
    assert!(
        run.stderr.lines().zip(expected).all(|(line, reason)| line.contains(reason)),
        "{}",
        run.stderr
    );
    assert!(desk.ok("plugins org.example.star --plugins plugins --lang de").contains("Zacken"));
    desk.fails(
        "plugins --plugins nowhere",
        1,
        "--plugins nowhere: there is no such file or folder",
    );
}

#[test]
fn libraries_are_found_by_variable_and_in_the_users_folder() {
    let desk = Desk::new();
    desk.install_star("star", "", "");
    let finds_it = |command: &mut std::process::Command| {
        let output = command.output().unwrap();
        output.status.success() && output.stderr.is_empty()
    };
    let ask = || desk.command(["plugins", "org.example.star"]);
    assert!(!finds_it(&mut ask()));
    assert!(finds_it(ask().env("MAQUETTE_PLUGIN_PATH", ":.:plugins")));
    assert!(finds_it(
        ask().env("MAQUETTE_PLUGIN_PATH", "plugins").args(["--plugins", "./plugins/"])
    ));
    let data =
        if cfg!(target_os = "macos") { "Library/Application Support" } else { ".local/share" };
    std::fs::create_dir_all(desk.path(data).join("maquette")).unwrap();
    std::fs::rename(desk.path("plugins"), desk.path(data).join("maquette/plugins")).unwrap();
    assert!(finds_it(&mut ask()));
}
