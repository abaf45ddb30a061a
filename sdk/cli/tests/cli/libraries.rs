//! Finding and loading libraries. The C example stands in for every sort of bad one.
#![cfg(unix)]

use maquette_host::{Harness, prelude::*};

use crate::{Desk, workshop::library_name};

#[test]
fn the_c_example_makes_a_star_that_follows_time() -> Result<()> {
    let desk = Desk::new();
    let mut registry = Registry::new();
    assert_eq!(registry.load([desk.install_star("star", "", "")]), []);
    let mut harness = Harness::from(registry);
    let star = harness.add(
        NodeSpec::new("org.example.star")
            .set("tips", 6)
            .set("radius", 2),
    )?;
    let mesh = harness.mesh(star)?;
    // Twelve triangles with sides of 2 and 1 at 30°, half a metre thick.
    assert!(mesh.is_closed());
    assert_near!(mesh.volume(), 12.0 * 0.5 * 0.5, 1e-5);
    harness.document().transact("Wait", |tx| {
        tx.set_time(BaseTime::from_seconds(1));
        Ok(())
    })?;
    let found = harness.mesh(star)?.points()[0];
    let expected = mesh.points()[0].rotate_z(1.0);
    assert!(
        found.abs_diff_eq(expected, 1e-6),
        "{found} is not {expected}"
    );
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
    // The host may read only the version of this library, since its function would crash.
    desk.install_star(
        "abi",
        "{MQ_ABI_MAJOR, MQ_ABI_MINOR, module};",
        "{2, 0, NULL}; (void)module;",
    );
    desk.install_star("foreign", "maquette_entry", "something_else");
    desk.write(
        &format!("plugins/{}", library_name("text")),
        "not a library",
    );
    desk.write("plugins/readme.txt", "not even named like one");

    let run = desk.run("plugins org.example.star --plugins plugins");
    assert_eq!(run.status, 0);
    assert_contains!(run.stdout, "tips: int = 5, 2 to 64");
    let [good, twin] = [good, twin].map(|path| path.canonicalize().unwrap().display().to_string());
    let expected = [
        "it needs plugin ABI 2.0, and this host has 1.1",
        "this library is not a Maquette plugin",
        "this is not a shared library",
        &format!(
            "`org.other.stars` of {twin}: the plugin id `org.example.star` is taken by module \
             `org.example.star` of {good}"
        ),
    ];
    assert_eq!(run.stderr.lines().count(), expected.len(), "{}", run.stderr);
    for (line, reason) in run.stderr.lines().zip(expected) {
        assert_contains!(line, reason);
    }
    assert_contains!(
        desk.ok("plugins org.example.star --plugins plugins --lang de"),
        "Zacken"
    );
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
        ask()
            .env("MAQUETTE_PLUGIN_PATH", "plugins")
            .args(["--plugins", "./plugins/"])
    ));
    let data = if cfg!(target_os = "macos") {
        "Library/Application Support"
    } else {
        ".local/share"
    };
    std::fs::create_dir_all(desk.path(data).join("maquette")).unwrap();
    std::fs::rename(
        desk.path("plugins"),
        desk.path(data).join("maquette/plugins"),
    )
    .unwrap();
    assert!(finds_it(&mut ask()));
}

/// What the program says of the star when `from` in its source is replaced by `to`.
fn list_star_with(from: &str, to: &str) -> crate::Run {
    let desk = Desk::new();
    desk.install_star("star", from, to);
    desk.run("plugins --plugins plugins")
}

#[track_caller]
fn assert_one_warning(run: &crate::Run, message: &str) {
    assert_eq!(run.status, 0);
    assert_eq!(run.stderr.lines().count(), 1, "{}", run.stderr);
    assert_starts_with!(run.stderr, "warning: ");
    assert_contains!(run.stderr, message);
}

#[test]
fn a_library_from_a_later_sdk_loads_without_the_plugins_that_this_host_cannot_run() {
    let later = |id: &str, more: &str| {
        format!(
            r#"MQ_OF_MAP(MQ_ENTRY("id", MQ_OF_TEXT("org.example.{id}")),
            MQ_ENTRY("label", MQ_OF_TEXT("")),
                MQ_ENTRY("version", MQ_OF_INT(1)), {more})"#
        )
    };
    let ghost = later("ghost", r#"MQ_ENTRY("kind", MQ_OF_TEXT("hologram"))"#);
    let needy = later(
        "needy",
        r#"MQ_ENTRY("kind", MQ_OF_TEXT("generator")),
        MQ_ENTRY("needs", MQ_OF_LIST(MQ_OF_TEXT("request.teleport")))"#,
    );
    let run = list_star_with(
        "MQ_OF_LIST(star)",
        &format!("MQ_OF_LIST({ghost}, star, {needy})"),
    );
    assert_one_warning(
        &run,
        "`org.example.ghost` is of the kind `hologram`, which this host does not know",
    );
    assert_one_warning(
        &run,
        "`org.example.needy` needs `request.teleport`, which this host lacks",
    );
    assert_contains!(run.stdout, "org.example.star");
    assert!(!run.stdout.contains("org.example.needy"));

    let run = list_star_with("MQ_ABI_MAJOR, MQ_ABI_MINOR", "MQ_ABI_MAJOR, 99");
    assert_eq!(run.stderr, "");
    assert_contains!(run.stdout, "org.example.star");
}

#[cfg(target_os = "linux")]
#[test]
fn a_library_with_an_unresolved_symbol_is_refused_by_that_name() {
    let run = list_star_with(
        "{ (void)instance; }",
        "{ void misspelt(void *); misspelt(instance); }",
    );
    assert_one_warning(&run, "star.so: undefined symbol: misspelt");
}

#[test]
fn a_library_with_a_null_function_is_refused_by_that_name() {
    let run = list_star_with("destroy, call};", "NULL, call}; (void)destroy;");
    assert_one_warning(
        &run,
        "the module has no function `destroy` in its `module` table",
    );
    let run = list_star_with("{table};", "{NULL}; (void)table;");
    assert_one_warning(&run, "the module has no function `table`");
    let run = list_star_with(
        "MQ_ABI_MINOR, module};",
        "MQ_ABI_MINOR, NULL}; (void)module;",
    );
    assert_one_warning(&run, "the library has no function `module`");
}

/// C that spoils the reply `v`, with the message that each fault must give.
const SPOILED_VALUES: [(&str, &str); 7] = [
    ("v.kind = 99;", "unknown kind of value 99"),
    (
        "v.kind = MQ_LIST; v.as.list.data = NULL; v.as.list.len = 2;",
        "a list: 2 elements have no memory",
    ),
    ("v.as.map.len = SIZE_MAX / 2;", "elements have no memory"),
    (
        "v.as.map.data = (const void *)((const char *)v.as.map.data + 1);",
        "not aligned",
    ),
    (
        "v.kind = MQ_LIST; v.as.list.data = &v; v.as.list.len = 1;",
        "nested more than 300 levels",
    ),
    (
        "MqValue l[64][2] = {0};
        for (int i = 0; i < 128; i++) {
            l[i / 2][i % 2] = v;
            if (i % 2) v = (MqValue){MQ_LIST, 0, {.list = {l[i / 2], 2}}};
        }",
        "repeats its own lists",
    ),
    (
        "static const MqOwner o = {NULL, NULL};
        v = (MqValue){MQ_ARRAY, MQ_U32, {.array = {corners, 1, &o}}};",
        "lacks `retain` or `release`",
    ),
];

/// Bad arguments for [`sample_request`], with the message that each must give.
const BAD_SAMPLE_ARGUMENTS: [(&str, &str); 4] = [
    ("NULL, m", "there is no batch"),
    (
        "&b, NULL",
        "the colours of a batch: 1 elements have no memory",
    ),
    (
        "(b.channel_count = 2, &b), m",
        "samples need positions, normals and UVs",
    ),
    (
        "(c[0].data = (char *)m + 1, &b), m",
        "`position` is not aligned",
    ),
];

/// C that asks the host to sample a shader. `arguments` are the batch and the memory for its
/// colours, and may use the sound batch `b`, its channels `c` and the memory `m`.
fn sample_request(arguments: &str) -> String {
    let batch = r#"const MqSampleTable *t = host->table("sample", 1);
        _Alignas(16) float m[16] = {0};
        MqChannel c[] = {
            {MQ_LITERAL("position"), MQ_VEC3, m},
            {MQ_LITERAL("normal"), MQ_VEC3, m},
            {MQ_LITERAL("uv"), MQ_VEC2, m}
        };
        MqBatch b = {1, c, 3};
        (void)b;"#;
    format!("{batch} return t->sample(host, 1, {arguments}, reply);")
}

#[test]
fn raw_values_that_cannot_be_read_are_errors_on_their_node() {
    let values = SPOILED_VALUES.map(|(fault, message)| (fault.to_owned(), message));
    let requests = BAD_SAMPLE_ARGUMENTS.map(|(bad, message)| (sample_request(bad), message));
    let desk = Desk::new();
    desk.scene(
        "star.ron",
        r#"Object(type: "org.example.star", name: "Star")"#,
    );
    for (fault, message) in values.into_iter().chain(requests) {
        let reply = format!("MqValue v = geometry; {fault} reply->send(reply, &v);");
        desk.install_star("star", "reply->send(reply, &geometry);", &reply);
        desk.fails("info star.ron --plugins plugins", 1, "\"Star\": ");
        desk.fails("info star.ron --plugins plugins", 1, message);
    }
}
