use std::time::Duration;

use maquette_host::{Watcher, prelude::*};

use crate::Desk;

const PATIENCE: Duration = Duration::from_secs(20);

#[test]
fn a_rebuilt_plugin_runs_new_code_on_old_values_and_a_broken_one_changes_nothing() -> Result<()> {
    let (desk, first) = (Desk::new(), include_str!("../plugins/sail.rs"));
    let library = desk.install_source("sail", first);
    let (mut registry, mut watcher) = (
        Registry::new().with(maquette_standard::MODULES)?,
        Watcher::new(),
    );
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
    let size = |doc: &Document, node| {
        doc.evaluate()
            .object(node)
            .unwrap()
            .geometry()
            .unwrap()
            .bounds()
            .max
    };
    let old_scene = doc.evaluate();
    assert_eq!(size(&doc, sail), DVec3::new(3.0, 5.0, 0.0));

    // `mast` is renamed, `flag` removed, `depth` added, and `boom` is now in half metres.
    let second = first
        .replace("mast: f32", "#[param(was = \"mast\")] height: f32")
        .replace("self.mast", "self.height + Vec3::Z * self.depth")
        .replace("flag: bool", "#[param(default = 7.0)] depth: f32")
        .replace("id = \"test.sail\"", "id = \"test.sail\", version = 2")
        .replace("Vec3::X * self.boom", "Vec3::X * self.boom / 2.0")
        + "impl Migrate for Sail { fn migrate(_: u32, params: &mut Map) -> Result<()> {
            params.insert(\"boom\", Value::Float(params.to_value().field::<f64>(\"boom\")? * 2.0));
            Ok(())
        } }";
    desk.install_source("sail", &second);
    assert!(matches!(
        watcher.reload(&mut registry, PATIENCE)[..],
        [(_, Ok(()))]
    ));
    doc.set_registry(registry.clone());
    assert_eq!(size(&doc, sail), DVec3::new(3.0, 5.0, 7.0));
    assert_eq!(
        (doc.node(sail)?.get("boom"), doc.node(sail)?.get("flag")),
        (Ok(6.0), Ok(true))
    );
    assert_eq!(old_scene.bounds().max.z, 0.0);

    keyed.set_registry(registry.clone());
    assert_eq!(size(&keyed, sail), DVec3::new(3.0, 9.0, 7.0));
    doc.undo();
    assert_eq!(size(&doc, spare), DVec3::new(3.0, 2.0, 7.0));
    assert!(doc.undo() && doc.undo());
    assert_eq!(size(&doc, sail).y, 2.0);
    assert!(doc.redo());

    let mut is_refused = |reason: &str| {
        let results = watcher.reload(&mut registry, PATIENCE);
        assert!(
            results[0]
                .1
                .as_ref()
                .is_err_and(|error| error.to_string().contains(reason)),
            "{results:?}"
        );
        assert_eq!(
            registry.broadcast(&Message::Update).unwrap()[0].1,
            Reply::Value(Value::Bool(true))
        );
        doc.set_registry(registry.clone());
        doc.transact("Lower", |tx| tx.set(sail, "depth", reason.len()))
            .unwrap();
        assert_eq!(size(&doc, sail), DVec3::new(3.0, 5.0, reason.len() as f64));
    };
    let whole = std::fs::read(&library).unwrap();
    std::fs::write(&library, &whole[..whole.len() / 2]).unwrap();
    is_refused("not a whole one");
    desk.install_source(
        "sail",
        &first.replace(
            "self.is_aboard = true;",
            "assert!(self.is_aboard, \"mutiny\");",
        ),
    );
    is_refused("it did not start: panicked: mutiny");
    Ok(())
}

#[cfg(unix)]
#[test]
fn render_watch_follows_the_scene_its_assets_and_its_plugins() {
    use std::{
        io::{BufRead, BufReader},
        process::{Child, Stdio},
    };

    struct Running(Child);

    impl Drop for Running {
        fn drop(&mut self) {
            self.0.kill().and_then(|()| self.0.wait()).unwrap();
        }
    }

    let desk = Desk::new();
    let scene = |tips: u32| {
        let star = format!(r#"Object(type: "org.example.star", params: {{"tips": Int({tips})}})"#);
        desk.scene("scene.ron", &format!(r#"{star}, Object(type: "org.maquette.mesh-file", params: {{"file": File("a.obj")}})"#));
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
        BufReader::new(output)
            .lines()
            .try_for_each(|line| sender.send(line.unwrap()))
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
            r#"MQ_OF_MAP(MQ_ENTRY("id", MQ_OF_TEXT("org.example.star")), MQ_ENTRY("version", MQ_OF_TEXT("{needs}")))"#
        );
        let module = format!(
            r#"const MqValue other = MQ_OF_MAP(MQ_ENTRY("id", MQ_OF_TEXT("test.user")), MQ_ENTRY("version", MQ_OF_TEXT("1.0.0")),
            MQ_ENTRY("abi", MQ_OF_TEXT("1.0")), MQ_ENTRY("plugins", {{MQ_LIST, 0, {{0}}}}), MQ_ENTRY("requires", MQ_OF_LIST({requires})));
            (void)description; reply->send(reply, &other);"#
        );
        desk.install_star("user", "reply->send(reply, &description);", &module)
    };
    user("1");
    let (mut registry, mut watcher) = (Registry::new(), Watcher::new());
    watcher.watch(desk.path("plugins"));
    assert_eq!(registry.load([desk.path("plugins")]).len(), 1);
    let mut accepted = || {
        Vec::from_iter(
            watcher
                .reload(&mut registry, PATIENCE)
                .iter()
                .map(|(_, result)| result.is_ok()),
        )
    };
    base("1.0.0");
    assert_eq!(accepted(), [true, true]);
    base("2.0.0");
    assert_eq!(accepted(), [false]);
    user("2");
    assert_eq!(accepted(), [true, true]);
}
