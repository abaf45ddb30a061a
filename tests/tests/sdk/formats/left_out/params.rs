//! Each parameter of the basic nodes, and each attribute of a mesh, either changes the files or is named.

use maquette::{
    Description, ParamInfo, ParamType,
    glam::Vec2,
    mesh::{Attribute, Domain, names},
};
use maquette_host::prelude::*;

use super::{Export, FORMATS, editable, on_points, painted, shade, triangle};
use crate::{add, document, registry, set, standard};

/// A document, and the node in it whose parameters are tried.
type Scene = (Document, NodeId);

fn params_of(name: &str) -> Vec<ParamInfo> {
    let registry = registry();
    let plugin = registry.plugin(&format!("org.maquette.{name}")).unwrap();
    plugin.info().params.params().into()
}

/// A value for a parameter that is not `old`.
fn other_value(doc: &mut Document, param: &ParamInfo, old: &Value) -> Value {
    let other = |number: f64| if number == 0.0 { 0.25 } else { 0.75 * number };
    match (&param.kind, old) {
        (_, Value::Bool(old)) => Value::Bool(!old),
        (_, Value::Int(old)) if param.max == Some(*old as f64) => Value::Int(old - 1),
        (_, Value::Int(old)) => Value::Int(old + 1),
        (_, Value::Float(old)) => Value::Float(other(*old)),
        (_, Value::Angle(old)) => Value::Angle(other(*old)),
        (_, Value::Color(_)) => Value::Color(Color::rgb(0.1, 0.2, 0.3)),
        (ParamType::Choice(choices), _) => {
            let mut names = choices
                .iter()
                .map(|choice| Value::Text(choice.name.clone()));
            names.rfind(|name| name != old).unwrap()
        }
        (ParamType::Text, _) => Value::Text("other".into()),
        (ParamType::Shader, _) => {
            let shader = standard("color").set("color", [0.3; 3]);
            Value::Link(add(doc, shader, Place::Last))
        }
        (ParamType::List(_), _) => {
            let list = Description::new(vec![param.clone()]);
            let item = list.at(&format!("{}.0", param.name)).unwrap();
            Value::List(vec![other_value(doc, &item, &item.default)])
        }
        (ParamType::Group(group), _) => {
            let first = &group.params()[0];
            let mut values = group.defaults();
            values.insert(&first.name, other_value(doc, first, &first.default));
            Value::Map(values)
        }
        (kind, _) => panic!("this test cannot yet change `{}`, a {kind:?}", param.name),
    }
}

/// Whether changing a parameter changes the files, or has it named.
fn is_accounted_for((mut doc, node): Scene, param: &ParamInfo, format: &str) -> bool {
    let before = Export::of(&doc, format);
    let old: Value = doc.node(node).unwrap().get(&param.name).unwrap();
    let value = other_value(&mut doc, param, &old);
    set(&mut doc, node, &param.name, value);
    let after = Export::of(&doc, format);
    !after.has_files_of(&before) || after.said().contains(&format!("`{}`", param.name))
}

/// The parameters of a type that are accounted for in none of the scenes.
fn lost_silently(name: &str, format: &str, scenes: &[&dyn Fn() -> Scene]) -> Vec<String> {
    let mut params = params_of(name);
    params.retain(|param| {
        !scenes
            .iter()
            .any(|scene| is_accounted_for(scene(), param, format))
    });
    params.into_iter().map(|param| param.name).collect()
}

fn alone(object: NodeSpec) -> Scene {
    let mut doc = document();
    let node = add(&mut doc, object, Place::Last);
    (doc, node)
}

/// A material with every layer on, on a mesh with colours and alpha.
fn layered_material() -> Scene {
    let mut mesh = triangle();
    mesh.set_attribute(names::COLOR, on_points(vec![Vec3::X; 3]))
        .unwrap();
    mesh.set_attribute(names::ALPHA, on_points(vec![0.5f32; 3]))
        .unwrap();
    let mut spec = standard("material")
        .set("emission", [1.0; 3])
        .set("volume", "with_surface")
        .set("trace_set", "set");
    for layer in ["coat", "sheen", "subsurface", "transmission"] {
        spec = spec.set(layer, 0.5);
    }
    let (mut doc, material) = painted(editable(mesh), spec);
    shade(&mut doc, material, "occlusion_shader", standard("color"));
    (doc, material)
}

#[test]
fn each_basic_type_is_tried_here() {
    let registry = registry();
    let module = registry.plugin("org.maquette.null").unwrap().module();
    let basics = registry
        .plugins()
        .filter(|plugin| plugin.module() == module);
    let mut names: Vec<_> = basics
        .filter(|plugin| !plugin.info().params.params().is_empty())
        .map(|plugin| plugin.info().id.trim_start_matches("org.maquette."))
        .collect();
    names.sort_unstable();
    let tried = [
        "camera",
        // It is evaluated, as a shader or as the driver of a track.
        "graph",
        "layer",
        "light",
        "material",
        "mesh",
        "render-settings",
        "track",
    ];
    assert_eq!(names, tried);

    // These have tests of their own, in `scene`, `gltf` and `animation`.
    let names = |name| -> Vec<_> {
        params_of(name)
            .into_iter()
            .map(|param| param.name)
            .collect()
    };
    assert_eq!(
        names("mesh"),
        ["mesh", "materials", "splines", "spline_colors"]
    );
    assert_eq!(
        names("track"),
        [
            "target",
            "keys",
            "before",
            "after",
            "quaternion",
            "driver",
            "output"
        ]
    );
}

#[test]
fn each_parameter_of_a_material_is_written_or_named() {
    // A shader is no network, so that one makes no difference. The parts that a network gives are those of the slots.
    assert_eq!(
        lost_silently("material", "gltf", &[&layered_material]),
        ["network"]
    );
    assert_eq!(
        lost_silently("material", "obj", &[&layered_material]),
        ["network", "vertex_alpha"]
    );
    // This is what `vertex_alpha` would read.
    let (doc, _) = layered_material();
    assert_contains!(Export::of(&doc, "obj").said(), "`alpha`");
}

#[test]
fn each_parameter_of_a_camera_is_written_or_named() {
    let lens = || alone(standard("camera").set("aperture", 0.1));
    let plan = || alone(standard("camera").set("projection", "parallel"));
    assert_eq!(lost_silently("camera", "gltf", &[&lens, &plan]), [""; 0]);
    let (doc, _) = lens();
    assert_contains!(Export::of(&doc, "obj").said(), "cameras are left out");
}

#[test]
fn each_parameter_of_a_light_is_written_or_named() {
    let light = |shape| alone(standard("light").set("shape", shape));
    let of_environments = ["background", "shader", "resolution"];
    assert_eq!(
        lost_silently("light", "gltf", &[&|| light("spot"), &|| light("distant")]),
        of_environments
    );
    let (doc, _) = light("environment");
    assert_contains!(
        Export::of(&doc, "gltf").said(),
        "environment lights are left out"
    );
    assert_contains!(Export::of(&doc, "obj").said(), "lights are left out");
}

#[test]
fn each_render_setting_and_each_parameter_of_a_render_tag_is_named() {
    let settings = || alone(standard("render-settings"));
    let tagged = || {
        let (mut doc, object) = alone(editable(triangle()));
        let tag = add(&mut doc, standard("render-tag"), Place::Under(object));
        (doc, tag)
    };
    for format in FORMATS {
        assert_eq!(
            lost_silently("render-settings", format, &[&settings]),
            [""; 0]
        );
        assert_eq!(lost_silently("render-tag", format, &[&tagged]), [""; 0]);
    }
}

#[test]
fn parameters_of_layers_that_are_off_are_no_loss() {
    let spec = standard("material")
        .set("coat_ior", 2)
        .set("volume_density", 3);
    let (doc, _) = painted(standard("cube"), spec);
    for format in FORMATS {
        assert_eq!(Export::of(&doc, format).said(), "");
    }
}

#[test]
fn each_attribute_is_written_or_named() {
    let on_faces = |value: u8| Attribute::new(Domain::Face, vec![value]);
    let attributes = [
        (names::NORMAL, on_points(vec![Vec3::Y; 3])),
        (names::COLOR, on_points(vec![Vec3::Y; 3])),
        (names::ALPHA, on_points(vec![0.5f32; 3])),
        (names::HIDDEN, on_faces(1)),
        (names::HOLE, on_faces(1)),
        (names::MAX_LEVELS, on_faces(2)),
        (names::CREASE, Attribute::new(Domain::Corner, vec![1f32; 3])),
        (names::SHARPNESS, on_points(vec![1f32; 3])),
        ("motion.1", on_points(vec![Vec3::Y; 3])),
        ("uv.1", on_points(vec![Vec2::Y; 3])),
        ("wet", on_points(vec![0.5f32; 3])),
        ("top", on_faces(1)),
        ("heat", Attribute::new(Domain::Face, vec![0.5f32])),
        (
            "smoothing_group",
            Attribute::new(Domain::Face, vec![0.5f32]),
        ),
    ];
    for format in FORMATS {
        let (plain, _) = alone(editable(triangle()));
        let before = Export::of(&plain, format);
        for (name, attribute) in attributes.clone() {
            let (doc, _) = alone(editable(
                triangle().with_attribute(name, attribute).unwrap(),
            ));
            let after = Export::of(&doc, format);
            let is_named = after.said().contains(&format!("`{name}`"));
            assert!(
                is_named || !after.has_files_of(&before),
                "{format} loses `{name}`"
            );
        }
    }
}
