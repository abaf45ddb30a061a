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
        let seconds = BaseTime::from_seconds;
        assert_eq!(
            (doc.frame_rate(), doc.time()),
            (FrameRate::new(30000, 1001)?, BaseTime::new(1, 2)?)
        );
        assert_eq!(
            [doc.range(), doc.preview_range()],
            [
                TimeRange::new(seconds(-1), seconds(10))?,
                TimeRange::new(seconds(0), seconds(2))?
            ]
        );
        assert_eq!(
            Vec::from_iter(doc.selection().map(|node| node.name())),
            ["Box", "Größe \"1\""]
        );

        let (scene, [group, cube, sail, stranger]) = (
            doc.evaluate(),
            ["Größe \"1\"", "Box", "Sail", "Stranger"].map(|name| doc.find(name).unwrap()),
        );
        let object = scene.object(cube.id()).unwrap();
        assert!(
            object
                .world()
                .transform_point3(DVec3::Y)
                .abs_diff_eq(DVec3::new(3.0, 4.0, 2.0), 1e-12)
        );
        assert_eq!(
            [group, cube].map(|node| scene.object(node.id()).unwrap().is_shown_in_editor()),
            [false, true]
        );
        assert_eq!(
            (group.get("user.mass")?, group.get("icon_color")?),
            (7.5, Color::rgb(1.0, 0.0, 0.0))
        );
        assert_eq!(
            object.geometry().unwrap().bounds().size(),
            DVec3::new(1.0, 2.0, 0.5)
        );
        assert_eq!(
            [
                cube.get_at::<f64>("size.y", seconds(2))?,
                cube.get_at("size.y", BaseTime::new(-1, 4)?)?
            ],
            [5.0, 2.5]
        );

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
        assert_eq!(
            (
                wire.values.get("label"),
                doc.find("Source")?.get("canvas.x")?
            ),
            (Some(&"upwards".to_value()), -200.0)
        );

        let mesh: PolyMesh = sail.get("mesh")?;
        assert_eq!(
            (mesh.area(), mesh.subdivision_rules().boundary),
            (3.0, Some(Boundary::EdgeOnly))
        );
        assert_eq!(mesh.sampler::<u8>("mask").unwrap().values(), [1, 2, 255]);
        assert!(!scene.object(sail.id()).unwrap().is_rendered());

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
        kept.iter().for_each(|(name, value)| {
            assert_eq!(stranger.params().get(name), Some(value), "{name}")
        });
        assert!(
            stranger
                .get::<FilePath>("file")?
                .as_str()
                .ends_with("textures/wood grain.png")
        );
        assert_eq!(scene.diagnostics().len(), 1);
    }
    Ok(())
}

/// A later release may have more to say, but not anything else.
#[track_caller]
fn assert_holds(now: &Json, then: &Json, path: &str) {
    match (now, then) {
        (Json::Object(now), Json::Object(then)) => {
            then.iter().for_each(|(key, then)| {
                assert_holds(
                    now.get(key).unwrap_or(&"nothing".into()),
                    then,
                    &format!("{path}.{key}"),
                )
            });
        }
        (Json::Array(now), Json::Array(then)) if now.len() == then.len() => {
            now.iter()
                .zip(then)
                .enumerate()
                .for_each(|(index, (now, then))| {
                    assert_holds(now, then, &format!("{path}.{index}"))
                });
        }
        _ if path.ends_with(".message") => {}
        _ => assert!(
            now == then
                || now
                    .as_f64()
                    .zip(then.as_f64())
                    .is_some_and(|(a, b)| (a - b).abs() < 1e-5),
            "{path}: {now} was {then}"
        ),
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
    let (desk, mut registry) = (Desk::new(), Registry::new());
    assert_eq!(
        registry.load([desk.install_c("star", format!("{V1}/star.c").as_ref(), V1)]),
        []
    );
    let mesh = maquette_host::Harness::from(registry).generate(
        NodeSpec::new("org.example.star")
            .set("tips", 6)
            .set("radius", 2),
    )?;
    assert!(mesh.is_closed() && (mesh.volume() - 3.0).abs() < 1e-5);
    Ok(())
}
