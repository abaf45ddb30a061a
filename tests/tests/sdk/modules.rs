//! Modules, services and interfaces, linked and loaded.
#![allow(unreachable_pub)]

use std::{
    env::consts::{DLL_PREFIX, DLL_SUFFIX},
    path::PathBuf,
};

use maquette_host::{Harness, prelude::*};
use maquette_render::{RenderOptions, render};
use profile_interface::Profile;

use crate::{add, assert_fails, probes::calls};

/// Cargo builds the library of each dependency beside this test.
fn library(name: &str) -> PathBuf {
    std::env::current_exe()
        .unwrap()
        .with_file_name(format!("{DLL_PREFIX}{name}{DLL_SUFFIX}"))
}

fn loaded(names: &[&str]) -> Registry {
    let mut registry = Registry::new();
    assert_eq!(registry.load(names.iter().map(|name| library(name))), []);
    registry
}

/// All that the standard plugins make of the showcase scene.
struct Showcase {
    infos: Vec<maquette::PluginInfo>,
    text: String,
    geometry: Geometry,
    picture: maquette::image::Image,
    doc: Document,
}

impl Showcase {
    fn new(registry: Registry) -> Self {
        let infos = registry
            .plugins()
            .map(|plugin| plugin.info().clone())
            .collect();
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/showcase.ron");
        let mut doc = Document::open(path, registry).unwrap();
        let knot = doc.find("Knot").unwrap().id();
        let noise = doc.find("Noise").unwrap().id();
        add(&mut doc, "org.maquette.plane", Place::Last);
        let map = NodeSpec::new("org.maquette.vertex-map")
            .set("source", "shader")
            .set("shader", noise);
        add(&mut doc, map, Place::Under(knot));
        doc.transact("Select", |tx| tx.select([knot])).unwrap();
        doc.run("org.maquette.make-editable").unwrap();
        let scene = doc.evaluate();
        assert_eq!(scene.diagnostics(), []);
        let picture = render(&scene, &RenderOptions::default().size(64, 36).samples(2)).unwrap();
        Self {
            infos,
            text: doc.to_ron(),
            geometry: scene.geometry(),
            picture: picture.image().clone(),
            doc,
        }
    }
}

#[test]
fn the_standard_plugins_give_identical_output_linked_and_loaded() {
    let linked = Showcase::new(Registry::new().with(maquette_standard::MODULES).unwrap());
    let loaded = Showcase::new(loaded(&["maquette_standard"]));
    assert_eq!(linked.infos, loaded.infos);
    assert_eq!(linked.text, loaded.text);
    assert_eq!(linked.geometry, loaded.geometry);
    assert_eq!(linked.picture, loaded.picture);
    for format in ["obj", "glb"] {
        let exporter = NodeSpec::new(&format!("org.maquette.{format}-export"))
            .set("texture_size", Value::Int(16));
        let export = |doc: &Document| doc.export(exporter.clone(), "a").unwrap();
        assert_eq!(export(&linked.doc), export(&loaded.doc), "{format}");
    }
}

#[test]
fn an_interface_is_called_across_libraries_whatever_their_order() -> Result<()> {
    let linked = Registry::new().with(&[&vase::MODULE, &profiles::MODULE])?;
    for registry in [linked, loaded(&["vase", "profiles"])] {
        let order: Vec<_> = registry
            .modules()
            .map(|module| module.info().id.as_str())
            .collect();
        assert_eq!(order, ["org.example.profiles", "org.example.vase"]);
        let all = registry.implementations::<dyn Profile>();
        assert_eq!(
            all.iter().map(|one| one.label()).collect::<Vec<_>>(),
            ["Amphora", "Beaker"]
        );
        assert_eq!(all[1].radius(0.5), Ok(0.25));

        let mut harness = Harness::from(registry.clone());
        let beaker = harness.generate(vase::Vase {
            profile: "org.example.beaker".into(),
            height: 10.0,
        })?;
        assert_abs_diff_eq!(beaker.bounds().max, DVec3::new(3.0, 10.0, 3.0), 1e-5);
        let typo = vase::Vase {
            profile: "org.example.beeker".into(),
            height: 1.0,
        };
        assert_fails(harness.generate(typo), "did you mean `org.example.beaker`?");
    }
    Ok(())
}

#[test]
fn a_reload_rebuilds_only_what_used_the_library() -> Result<()> {
    let mut registry = loaded(&["profiles", "vase", "maquette_diamond"]);
    let mut doc = Document::new(registry.clone());
    let nodes =
        ["org.example.vase", "org.example.diamond"].map(|id| add(&mut doc, id, Place::Last));
    let clock = crate::probes::Probe {
        key: "reload.probe".into(),
        ..Default::default()
    };
    registry = registry.with(&[&crate::probes::MODULE])?;
    doc.set_registry(registry.clone());
    add(&mut doc, clock, Place::Last);
    let before = doc.evaluate();

    registry.reload([library("profiles")])?;
    doc.set_registry(registry.clone());
    let after = doc.evaluate();
    assert_eq!(calls("reload"), ["probe"]);
    for &node in nodes.iter() {
        assert_eq!(
            before.object(node).unwrap().geometry(),
            after.object(node).unwrap().geometry()
        );
    }
    Ok(())
}

/// A module with one service, which logs what happens to it under the key `$test`.
/// `$start` runs when the service starts, and the remaining arguments go to `export!`.
macro_rules! service {
    ($name:ident, $id:literal, $test:literal, $start:expr, $($export:tt)*) => {
        mod $name {
            use maquette::prelude::*;

            #[derive(Plugin)]
            #[plugin(id = $id)]
            pub struct Logger;

            fn log(what: &str) {
                let event = format!("{} {what}", stringify!($name));
                super::EVENTS.lock().unwrap().push(($test, event));
            }

            impl Service for Logger {
                fn start(&mut self, cx: &ServiceContext) -> Result<()> {
                    log("starts");
                    ($start as fn(&ServiceContext) -> Result<()>)(cx)
                }

                fn stop(&mut self) -> Result<()> {
                    log("stops");
                    Ok(())
                }

                fn receive(&mut self, message: &Message, cx: &ServiceContext) -> Result<Reply> {
                    match message {
                        Message::Button(text) => log(&format!("hears {text}")),
                        _ => cx.post($id, message.clone())?,
                    }
                    Ok(Reply::Handled)
                }
            }

            maquette::export!(services: [Logger], $($export)*);
        }
    };
}

static EVENTS: std::sync::Mutex<Vec<(&str, String)>> = std::sync::Mutex::new(Vec::new());

/// Takes the events that were logged under the key `test`, and lists them in order.
fn events(test: &str) -> String {
    let mut all = EVENTS.lock().unwrap();
    all.extract_if(.., |(own, _)| *own == test)
        .map(|(_, event)| event)
        .collect::<Vec<_>>()
        .join(", ")
}

service!(
    base, "test.base", "order",
    |cx| cx.broadcast(Message::Button("base".into())),
    version: "1.4.0"
);
service!(middle, "test.middle", "order", |_| Ok(()), requires: ["test.base" = "1.2"]);
service!(
    top, "test.top", "order",
    |cx| cx.post("test.base", Message::Button("top".into())),
    requires: ["test.middle" = "*"]
);

#[test]
fn services_start_hear_and_stop_in_dependency_order() -> Result<()> {
    let registry = Registry::new().with(&[&top::MODULE, &middle::MODULE, &base::MODULE])?;
    let started =
        "base starts, middle starts, top starts, middle hears base, top hears base, base hears top";
    assert_eq!(events("order"), started);
    assert_eq!(
        registry.broadcast(&Message::Button("all".into()))?[2],
        ("test.top".into(), Reply::Handled)
    );
    assert_eq!(
        events("order"),
        "base hears all, middle hears all, top hears all"
    );
    assert_fails(
        registry.broadcast(&Message::Update),
        "modules were still posting messages",
    );
    drop(registry);
    assert_eq!(events("order"), "top stops, middle stops, base stops");
    Ok(())
}

service!(old, "test.old", "other", |_| Ok(()), version: "1.0.0");
service!(picky, "test.picky", "other", |_| Ok(()), requires: ["test.old" = "2"]);
service!(hen, "test.hen", "other", |_| Ok(()), requires: ["test.egg" = "*"]);
service!(egg, "test.egg", "other", |_| Ok(()), requires: ["test.hen" = "*"]);
service!(future, "test.future", "other", |_| Ok(()), abi: "1.99");
service!(broken, "test.broken", "other", |_| panic!("no licence"),);
service!(twin, "test.old", "other", |_| Ok(()), id: "test.twin");

#[test]
fn a_module_that_cannot_run_is_refused_with_the_reason() {
    let cases: [(&[_], _); 6] = [
        (
            &[&picky::MODULE],
            "it requires `test.old` ^2, which is not registered",
        ),
        (&[&picky::MODULE, &old::MODULE], "which has version 1.0.0"),
        (
            &[&hen::MODULE, &egg::MODULE],
            "the requirements of `test.hen`, `test.egg` form a loop; `test.egg` closes it by requiring `test.hen`",
        ),
        (
            &[&future::MODULE],
            "it needs plugin ABI 1.99, and this host has 1.1",
        ),
        (&[&broken::MODULE], "it did not start: panicked: no licence"),
        (
            &[&old::MODULE, &twin::MODULE],
            "`test.twin`: the plugin id `test.old` is taken by the linked module `test.old`",
        ),
    ];
    for (modules, message) in cases {
        assert_fails(Registry::new().with(modules), message);
    }
}

pub mod wheel {
    use maquette::prelude::*;

    #[derive(Param)]
    pub struct Spoke {
        #[param(was = "len")]
        length: f64,
    }

    #[derive(Plugin)]
    #[plugin(id = "test.wheel", version = 3)]
    pub struct Wheel {
        diameter: f64,
        #[param(was = "rods", was = "bars")]
        spokes: Vec<Spoke>,
        #[param(default = 7)]
        added: u32,
    }

    impl Migrate for Wheel {
        fn migrate(from: u32, params: &mut Map) -> Result<()> {
            if from < 2 {
                let radius: f64 = params.remove("radius").unwrap_or_default().to()?;
                params.insert("diameter", Value::Float(2.0 * radius));
            }
            Ok(())
        }
    }

    impl Generator for Wheel {
        fn generate(&self, _: &GenerateContext) -> Result<Geometry> {
            Ok(Geometry::default())
        }
    }

    maquette::export!(generators: [Wheel]);
}

#[test]
fn old_values_are_migrated_on_opening_and_when_the_plugin_arrives() -> Result<()> {
    let registry = Registry::new().with(&[&wheel::MODULE])?;
    let scene = |node: &str| {
        format!("Scene(version: 1, nodes: [Object(type: \"test.wheel\", name: \"w\", {node})])")
    };
    let old = scene(
        r#"version: 1, params: {"radius": Float(2.0), "bars": List([Map({"len": Float(5.0)})])}"#,
    );
    let mut late = Document::from_ron(&old, Registry::new())?;
    late.set_registry(registry.clone());
    for doc in [Document::from_ron(&old, registry.clone())?, late] {
        let read = |path| doc.find("w")?.get::<f64>(path);
        assert_eq!(
            ["diameter", "spokes.0.length", "added"].map(read),
            [Ok(4.0), Ok(5.0), Ok(7.0)]
        );
        assert_contains!(doc.to_ron(), "version: 3");
        assert!(!doc.to_ron().contains("radius"));
    }

    let mut failed = Document::from_ron(
        &scene(r#"version: 1, params: {"radius": Text("x")}"#),
        registry.clone(),
    )?;
    assert_contains!(
        failed.take_warnings()[0].message,
        "values of version 1: expected a number"
    );
    assert!(failed.evaluate().has_errors());
    assert_contains!(failed.to_ron(), r#""radius": Text("x")"#);
    let mut newer = Document::from_ron(&scene("version: 9"), registry)?;
    assert_contains!(newer.take_warnings()[0].message, "for version 9");
    assert_contains!(newer.to_ron(), "version: 9");
    Ok(())
}
