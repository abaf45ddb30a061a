//! What the first release saved, and what was built against it, still works.

use std::f64::consts::PI;

use maquette::{
    Buffer, FilePath, RayTypes, ToValue,
    glam::{Vec2, Vec4},
    mesh::Boundary,
};
use maquette_host::prelude::*;
use serde_json::Value as Json;

use crate::Desk;

const V1: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/v1");

fn open(name: &str) -> Document {
    Document::open(
        format!("{V1}/{name}"),
        Registry::new().with(maquette_standard::MODULES).unwrap(),
    )
    .unwrap()
}

#[test]
fn every_feature_of_format_one_means_what_it_did() -> Result<()> {
    let saved_again = Document::from_ron(
        &open("features.ron").to_ron(),
        open("features.ron").registry().clone(),
    )?;
    for doc in [
        open("features.ron"),
        open("saved/features.ron"),
        saved_again,
    ] {
        check_document_settings(&doc)?;
        check_objects(&doc)?;
        check_material_and_graph(&doc)?;
        check_editable_mesh(&doc)?;
        check_values_of_the_unknown_plugin(&doc)?;
    }
    Ok(())
}

fn check_document_settings(doc: &Document) -> Result<()> {
    let seconds = BaseTime::from_seconds;
    assert_eq!(doc.frame_rate(), FrameRate::new(30000, 1001)?);
    assert_eq!(doc.time(), BaseTime::new(1, 2)?);
    assert_eq!(doc.range(), TimeRange::new(seconds(-1), seconds(10))?);
    assert_eq!(doc.preview_range(), TimeRange::new(seconds(0), seconds(2))?);
    let selected: Vec<_> = doc.selection().map(|node| node.name()).collect();
    assert_eq!(selected, ["Box", "Größe \"1\""]);
    Ok(())
}

fn check_objects(doc: &Document) -> Result<()> {
    let scene = doc.evaluate();
    let group = doc.find("Größe \"1\"")?;
    let cube = doc.find("Box")?;
    let object = scene.object(cube.id()).unwrap();
    let tip = object.world().transform_point3(DVec3::Y);
    assert!(tip.abs_diff_eq(DVec3::new(3.0, 4.0, 2.0), 1e-12), "{tip}");
    assert!(!scene.object(group.id()).unwrap().is_shown_in_editor());
    assert!(object.is_shown_in_editor());
    assert_eq!(group.get::<f64>("user.mass")?, 7.5);
    assert_eq!(group.get::<Color>("icon_color")?, Color::rgb(1.0, 0.0, 0.0));
    assert_eq!(
        object.geometry().unwrap().bounds().size(),
        DVec3::new(1.0, 2.0, 0.5)
    );
    assert_eq!(
        cube.get_at::<f64>("size.y", BaseTime::from_seconds(2))?,
        5.0
    );
    assert_eq!(cube.get_at::<f64>("size.y", BaseTime::new(-1, 4)?)?, 2.5);
    Ok(())
}

fn check_material_and_graph(doc: &Document) -> Result<()> {
    let scene = doc.evaluate();
    let object = scene.object(doc.find("Box")?.id()).unwrap();
    let part = &object.geometry().unwrap().parts()[0];
    assert_eq!(
        part.render.as_ref().unwrap().visibility,
        RayTypes::CAMERA | RayTypes::DIFFUSE_TRANSMISSION | RayTypes::SPECULAR_TRANSMISSION
    );
    assert_eq!(
        scene
            .surface(part.materials[0])
            .unwrap()
            .material()
            .roughness,
        0.375
    );
    let wire = doc
        .port(&Port::input(doc.find("Sum")?.id(), "a"))?
        .wire()
        .unwrap();
    assert_eq!(wire.values.get("label"), Some(&"upwards".to_value()));
    assert_eq!(doc.find("Source")?.get::<f64>("canvas.x")?, -200.0);
    Ok(())
}

fn check_editable_mesh(doc: &Document) -> Result<()> {
    let sail = doc.find("Sail")?;
    let mesh: PolyMesh = sail.get("mesh")?;
    assert_eq!(mesh.area(), 3.0);
    assert_eq!(mesh.subdivision_rules().boundary, Some(Boundary::EdgeOnly));
    assert_eq!(mesh.sampler::<u8>("mask").unwrap().values(), [1, 2, 255]);
    assert!(!doc.evaluate().object(sail.id()).unwrap().is_rendered());
    Ok(())
}

/// The node of an unknown plugin keeps a value of every kind, and is the only one with a
/// diagnostic.
fn check_values_of_the_unknown_plugin(doc: &Document) -> Result<()> {
    let sail = doc.find("Sail")?;
    let stranger = doc.find("Stranger")?;
    let arrays: [&dyn ToValue; 7] = [
        &Buffer::from(vec![-1, 7]),
        &Buffer::from(vec![0, 4_000_000_000u32]),
        &Buffer::from(vec![0.5f32]),
        &Buffer::from(vec![0.1f64]),
        &Buffer::from(vec![Vec2::new(1.0, 2.0)]),
        &Buffer::from(vec![Vec3::new(1.0, 2.0, 3.0)]),
        &Buffer::from(vec![Vec4::new(1.0, 2.0, 3.0, 4.0)]),
    ];
    let kept = [
        ("none", Value::None),
        ("bool", Value::Bool(true)),
        ("int", Value::Int(-(1 << 53) - 1)),
        ("float", Value::Float(0.1)),
        ("angle", Value::Angle(PI)),
        ("vector", Value::Vector(DVec3::new(1.0, 2.0, 3.0))),
        ("rotation", Value::Rotation(DVec3::Y * PI / 2.0)),
        ("color", Value::Color(Color::rgb(0.25, 0.5, 2.0))),
        ("rgba", Value::Color(Color::rgba(0.0, 0.0, 0.5, 0.5))),
        ("text", "two\nlines".to_value()),
        ("time", Value::Time(BaseTime::new(-29, 30)?)),
        ("link", Value::Link(sail.id())),
        (
            "nested",
            [Value::map([("inner", Value::List([].into()))])].to_value(),
        ),
        ("arrays", arrays.to_value()),
    ];
    for (name, value) in &kept {
        assert_eq!(stranger.params().get(name), Some(value), "{name}");
    }
    let file: FilePath = stranger.get("file")?;
    assert!(file.as_str().ends_with("textures/wood grain.png"), "{file}");
    assert_eq!(doc.evaluate().diagnostics().len(), 1);
    Ok(())
}

/// Checks that `now` has all that `then` had. A later release may add keys and reword messages.
#[track_caller]
fn assert_holds(now: &Json, then: &Json, path: &str) {
    match (now, then) {
        (Json::Object(now), Json::Object(then)) => {
            for (key, then) in then {
                let missing = Json::from("nothing");
                assert_holds(
                    now.get(key).unwrap_or(&missing),
                    then,
                    &format!("{path}.{key}"),
                );
            }
        }
        (Json::Array(now), Json::Array(then)) if now.len() == then.len() => {
            for (index, (now, then)) in now.iter().zip(then).enumerate() {
                assert_holds(now, then, &format!("{path}.{index}"));
            }
        }
        _ if path.ends_with(".message") => {}
        (Json::Number(now), Json::Number(then)) => {
            let difference = now.as_f64().unwrap() - then.as_f64().unwrap();
            assert!(difference.abs() < 1e-5, "{path}: {now} was {then}");
        }
        _ => assert_eq!(now, then, "{path}"),
    }
}

#[test]
fn what_the_first_release_saved_holds_the_same_nodes_values_and_geometry() {
    for name in [
        "deformers",
        "features",
        "generators",
        "plugins",
        "vertex-map",
    ] {
        let now = Desk::new()
            .run_args(&["info", "--json", &format!("{V1}/saved/{name}.ron")])
            .stdout;
        let then = std::fs::read_to_string(format!("{V1}/saved/{name}.json")).unwrap();
        assert_holds(
            &serde_json::from_str(&now).unwrap(),
            &serde_json::from_str(&then).unwrap(),
            name,
        );
    }
}

#[cfg(unix)]
#[test]
fn a_plugin_built_against_the_first_header_runs() -> Result<()> {
    let desk = Desk::new();
    let mut registry = Registry::new();
    assert_eq!(
        registry.load([desk.install_c("star", format!("{V1}/star.c").as_ref(), V1)]),
        []
    );
    let mesh = maquette_host::Harness::from(registry).generate(
        NodeSpec::new("org.example.star")
            .set("tips", 6)
            .set("radius", 2),
    )?;
    assert!(mesh.is_closed());
    assert_near!(mesh.volume(), 3.0, 1e-5);
    Ok(())
}
