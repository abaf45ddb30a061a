//! Hot reload: libraries are rebuilt while a document or `render --watch` uses them.

use std::time::Duration;

use maquette_host::{Watcher, prelude::*};

use crate::Desk;

const PATIENCE: Duration = Duration::from_secs(20);

/// The far corner of a sail, whose X, Y and Z are its boom, its mast and its depth.
fn size(doc: &Document, sail: NodeId) -> DVec3 {
    let scene = doc.evaluate();
    scene.object(sail).unwrap().geometry().unwrap().bounds().max
}

/// The source of the sail's next version, in which `mast` is renamed, `flag` is removed,
/// `depth` is added, and `boom` is in half metres.
fn second_version(first: &str) -> String {
    let migration = "impl Migrate for Sail { fn migrate(_: u32, params: &mut Map) -> Result<()> {
        params.insert(\"boom\", Value::Float(params.to_value().field::<f64>(\"boom\")? * 2.0));
        Ok(())
    } }";
    let edited = first
        .replace("mast: f32", "#[param(was = \"mast\")] height: f32")
        .replace("self.mast", "self.height + Vec3::Z * self.depth")
        .replace("flag: bool", "#[param(default = 7.0)] depth: f32")
        .replace("id = \"test.sail\"", "id = \"test.sail\", version = 2")
        .replace("Vec3::X * self.boom", "Vec3::X * self.boom / 2.0");
    edited + migration
}

/// Checks that a new build is refused for `reason`, and that the service of the old one still runs.
#[track_caller]
fn assert_reload_is_refused(watcher: &mut Watcher, registry: &mut Registry, reason: &str) {
    let results = watcher.reload(registry, PATIENCE);
    let (_, result) = &results[0];
    assert_contains!(result.as_ref().unwrap_err().to_string(), reason);
    let replies = registry.broadcast(&Message::Update).unwrap();
    let (_, is_aboard) = &replies[0];
    assert_eq!(*is_aboard, Reply::Value(Value::Bool(true)));
}

#[test]
fn a_rebuilt_plugin_runs_new_code_on_old_values_and_a_broken_one_changes_nothing() -> Result<()> {
    let desk = Desk::new();
    let first = include_str!("../plugins/sail.rs");
    let library = desk.install_source("sail", first);
    let mut registry = Registry::new().with(maquette_standard::MODULES)?;
    let mut watcher = Watcher::new();
    watcher.watch(desk.path("plugins"));
    assert_eq!(registry.load([desk.path("plugins")]), []);

    let mut doc = Document::new(registry.clone());
    let spec = NodeSpec::new("test.sail")
        .set("mast", 2)
        .set("boom", 3)
        .set("flag", true);
    let sail = doc.transact("Add", |tx| tx.insert(spec.clone(), Place::Last))?;
    doc.transact("Raise", |tx| tx.set(sail, "mast", 5))?;
    doc.transact("Key", |tx| {
        tx.set_key(sail, "mast", Key::new(BaseTime::ZERO, 9))
    })?;
    let mut keyed = doc.clone();
    doc.undo();
    let spare = doc.transact("Add", |tx| tx.insert(spec, Place::Last))?;
    doc.transact("Remove", |tx| tx.remove(spare))?;
    let old_scene = doc.evaluate();
    assert_eq!(size(&doc, sail), DVec3::new(3.0, 5.0, 0.0));

    desk.install_source("sail", &second_version(first));
    let results = watcher.reload(&mut registry, PATIENCE);
    assert!(matches!(results[..], [(_, Ok(()))]), "{results:?}");
    doc.set_registry(registry.clone());
    assert_eq!(size(&doc, sail), DVec3::new(3.0, 5.0, 7.0));
    assert_eq!(doc.node(sail)?.get("boom"), Ok(6.0));
    assert_eq!(doc.node(sail)?.get("flag"), Ok(true));
    assert_eq!(old_scene.bounds().max.z, 0.0);

    keyed.set_registry(registry.clone());
    assert_eq!(size(&keyed, sail), DVec3::new(3.0, 9.0, 7.0));
    doc.undo();
    assert_eq!(size(&doc, spare), DVec3::new(3.0, 2.0, 7.0));
    assert!(doc.undo());
    assert!(doc.undo());
    assert_eq!(size(&doc, sail).y, 2.0);
    assert!(doc.redo());

    let mut assert_old_build_stays = |reason: &str| {
        assert_reload_is_refused(&mut watcher, &mut registry, reason);
        doc.set_registry(registry.clone());
        doc.transact("Lower", |tx| tx.set(sail, "depth", reason.len()))
            .unwrap();
        assert_eq!(size(&doc, sail), DVec3::new(3.0, 5.0, reason.len() as f64));
    };
    let whole = std::fs::read(&library).unwrap();
    std::fs::write(&library, &whole[..whole.len() / 2]).unwrap();
    assert_old_build_stays("not a whole one");
    let mutinous = first.replace(
        "self.is_aboard = true;",
        "assert!(self.is_aboard, \"mutiny\");",
    );
    desk.install_source("sail", &mutinous);
    assert_old_build_stays("it did not start: panicked: mutiny");
    Ok(())
}

#[cfg(unix)]
#[test]
fn render_watch_follows_the_scene_its_assets_and_its_plugins() {
    use std::{
        io::{BufRead, BufReader},
        process::{Child, Stdio},
    };

    /// Ends the watching program when the test ends, even in a panic.
    struct Running(Child);

    impl Drop for Running {
        fn drop(&mut self) {
            self.0.kill().unwrap();
            self.0.wait().unwrap();
        }
    }

    let desk = Desk::new();
    let scene = |tips: u32| {
        let star = format!(r#"Object(type: "org.example.star", params: {{"tips": Int({tips})}})"#);
        let mesh = r#"Object(type: "org.maquette.mesh-file", params: {"file": File("a.obj")})"#;
        desk.scene("scene.ron", &format!("{star}, {mesh}"));
    };
    scene(5);
    desk.write("a.obj", "v 0 0 0\nv 2 0 0\nv 0 2 0\nf 1 2 3\n");
    desk.install_star("star", "", "");
    let mut command = desk.command(
        "render scene.ron -o out.png --size 24x24 --samples 2 --plugins plugins --watch".split(' '),
    );
    let (output, writer) = std::io::pipe().unwrap();
    let _running = Running(
        command
            .stdin(Stdio::null())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .spawn()
            .unwrap(),
    );
    let (sender, lines) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        for line in BufReader::new(output).lines() {
            if sender.send(line.unwrap()).is_err() {
                break;
            }
        }
    });
    let wait_for = |text: &str| while !lines.recv_timeout(PATIENCE).unwrap().contains(text) {};

    let mut pictures = Vec::new();
    let mut renders_anew = || {
        wait_for("wrote out.png");
        assert!(!pictures.contains(&desk.read("out.png")));
        pictures.push(desk.read("out.png"));
    };
    renders_anew();
    scene(3);
    renders_anew();
    desk.write("a.obj", "v 0 0 0\nv -2 0 0\nv 0 2 0\nf 1 2 3\n");
    renders_anew();
    desk.install_star("star", "radius / 8", "radius");
    renders_anew();
    desk.write("scene.ron", "Scene(");
    wait_for("error: scene.ron:1: ");
    scene(9);
    renders_anew();
}

#[cfg(unix)]
#[test]
fn libraries_that_need_each_others_new_builds_are_swapped_together() {
    let desk = Desk::new();
    let base = |version: &str| desk.install_star("base", "1.0.0", version);
    let user = |needs: &str| {
        let requires = format!(
            r#"MQ_OF_MAP(MQ_ENTRY("id", MQ_OF_TEXT("org.example.star")),
            MQ_ENTRY("version", MQ_OF_TEXT("{needs}")))"#
        );
        let module = format!(
            r#"const MqValue other = MQ_OF_MAP(MQ_ENTRY("id", MQ_OF_TEXT("test.user")),
            MQ_ENTRY("version", MQ_OF_TEXT("1.0.0")),
            MQ_ENTRY("abi", MQ_OF_TEXT("1.0")), MQ_ENTRY("plugins", {{MQ_LIST, 0, {{0}}}}),
            MQ_ENTRY("requires", MQ_OF_LIST({requires})));
            (void)description; reply->send(reply, &other);"#
        );
        desk.install_star("user", "reply->send(reply, &description);", &module)
    };
    user("1");
    let mut registry = Registry::new();
    let mut watcher = Watcher::new();
    watcher.watch(desk.path("plugins"));
    assert_eq!(registry.load([desk.path("plugins")]).len(), 1);
    let mut accepted = || {
        watcher
            .reload(&mut registry, PATIENCE)
            .iter()
            .map(|(_, result)| result.is_ok())
            .collect::<Vec<_>>()
    };
    base("1.0.0");
    assert_eq!(accepted(), [true, true]);
    base("2.0.0");
    assert_eq!(accepted(), [false]);
    user("2");
    assert_eq!(accepted(), [true, true]);
}
