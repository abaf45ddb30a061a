//! Parameters of every type: their description, their checks, and their way through a file.
#![allow(unreachable_pub)]

use maquette::{Params, Unit, prelude::*};
use maquette_host::{Document, parse_value};

use crate::{add, assert_fails, document, null, registry, set};

#[derive(Clone, Copy, Debug, Default, PartialEq, Param)]
pub enum Finish {
    #[default]
    Raw,
    HighGloss,
}

#[derive(Clone, Debug, PartialEq, Param)]
pub struct Stop {
    #[param(default = 0.5, min = 0.0, max = 1.0)]
    at: f32,
    color: Color,
    reset: Button,
}

/// Has one parameter
/// of every type.
#[derive(Clone, Debug, PartialEq, Plugin)]
#[plugin(id = "test.everything")]
pub struct Everything {
    on: bool,
    #[param(default = 3, min = -5, max = 5)]
    count: i32,
    /// How far it turns.
    #[param(unit = Angle, max = std::f32::consts::PI)]
    turn_angle: f32,
    #[param(default = [1.0, 2.0, 3.0], unit = Length)]
    size: Vec3,
    color: Color,
    #[param(default = "hello")]
    text: String,
    finish: Finish,
    file: FilePath,
    start: BaseTime,
    #[param(accepts = Objects)]
    target: Link,
    shader: SubShader,
    stops: Vec<Stop>,
    first: Stop,
    weights: Buffer<f32>,
    press: Button,
    scale: f64,
}

/// Reports the parameters as the plugin saw them.
impl Generator for Everything {
    fn generate(&self, cx: &GenerateContext) -> Result<Geometry> {
        cx.warn(format_args!(
            "{:?}",
            Self {
                target: Link(None),
                shader: SubShader(None),
                ..self.clone()
            }
        ));
        Ok(Geometry::default())
    }
}

#[test]
fn one_declaration_gives_the_description() {
    let description = Everything::description();
    let kinds = description
        .params()
        .iter()
        .map(|param| param.kind.name())
        .collect::<Vec<_>>()
        .join(", ");
    let expected = "bool, int, float, vector, color, text, choice, file, time, link, shader, \
        list of group, group, array of f32, button, float";
    assert_eq!(kinds, expected);
    let angle = description.get("turn_angle").unwrap();
    assert_eq!(angle.label, "Turn angle");
    assert_eq!(angle.help, "How far it turns.");
    assert_eq!(angle.unit, Some(Unit::Angle));
    assert_eq!(description.at("stops.7.at").unwrap().max, Some(1.0));
    assert_eq!(
        registry().plugin("test.everything").unwrap().info().params,
        description
    );
    assert_eq!(Everything::HELP, "Has one parameter of every type.");
}

#[test]
fn every_type_reaches_the_plugin_and_survives_a_file() {
    let mut doc = document();
    let stop = Stop {
        at: 0.1,
        color: Color::rgba(0.1, 0.2, 0.3, 0.5),
        reset: Button,
    };
    let plugin = Everything {
        on: true,
        count: -5,
        turn_angle: 0.3,
        size: vec3(0.1, 1e-20, 3e20),
        color: Color::rgb(0.3, 0.2, 7.0),
        text: "\"quoted\"\r\n\\ \0 é 🙂 ), Object(".into(),
        finish: Finish::HighGloss,
        file: "a folder/naïve.png".into(),
        start: BaseTime::new(-29, 30).unwrap(),
        stops: vec![stop.clone(), Stop::default()],
        first: stop,
        weights: vec![0.1, f32::MAX].into(),
        ..Everything::default()
    };
    let node = add(&mut doc, plugin.clone(), Place::Last);
    let shader = add(&mut doc, "org.maquette.noise", Place::Under(node));
    set(&mut doc, node, "shader", shader);
    set(&mut doc, node, "target", node);

    let mut loaded = Document::from_ron(&doc.to_ron(), registry()).unwrap();
    assert_eq!(loaded.take_warnings(), []);
    assert_eq!(loaded.to_ron(), doc.to_ron());
    for doc in [&doc, &loaded] {
        assert_eq!(
            doc.evaluate().diagnostics()[0].message,
            format!("{plugin:?}")
        );
        let node = doc.find("Everything").unwrap();
        assert_eq!(
            node.get::<NodeId>("shader"),
            Ok(doc.find("Noise").unwrap().id())
        );
    }
}

#[test]
fn bad_values_are_refused_with_the_cause() {
    let mut doc = document();
    let node = add(&mut doc, "test.everything", Place::Last);
    let cases = [
        ("count", 6.to_value(), "`count`: 6 is above the maximum, 5"),
        (
            "count",
            1.5.to_value(),
            "expected a whole number, found 1.5",
        ),
        (
            "cuont",
            1.to_value(),
            "unknown parameter `cuont`; did you mean `count`?",
        ),
        ("turn_angle", 4.0.to_value(), "above the maximum, 180°"),
        ("size.y", f64::NAN.to_value(), "expected a finite number"),
        ("size.w", 1.to_value(), "unknown component `w`"),
        (
            "finish",
            "high-gloss".to_value(),
            "did you mean `high_gloss`?",
        ),
        ("stops.0.at", 1.to_value(), "a list of 0 has no item `0`"),
        (
            "first",
            Value::map([("colour", Color::WHITE.to_value())]),
            "did you mean `color`?",
        ),
        (
            "shader",
            node.to_value(),
            "\"Everything\" is not one of the shaders",
        ),
        ("press", true.to_value(), "a button has no value"),
    ];
    for (path, value, message) in cases {
        assert_fails(doc.transact("Set", |tx| tx.set(node, path, value)), message);
    }
}

#[test]
fn a_parameter_hides_a_property_of_the_same_name() {
    let mut doc = document();
    let node = add(
        &mut doc,
        NodeSpec::new("test.everything")
            .set("scale", 7)
            .set("node.scale.x", 2),
        Place::Last,
    );
    let node = doc.node(node).unwrap();
    assert_eq!(node.get::<f64>("scale"), Ok(7.0));
    assert_eq!(node.transform().scale.x, 2.0);
}

#[test]
fn typed_values_are_read_as_people_write_them() {
    let mut doc = document();
    let other = add(&mut doc, null("Other"), Place::Last);
    let node = add(&mut doc, "test.everything", Place::Last);
    let read = |path, text| parse_value(&doc, &doc.node(node)?.describe(path)?, text);
    assert_eq!(
        read("turn_angle", "180"),
        Ok(Value::Angle(std::f64::consts::PI))
    );
    assert_eq!(
        read("size", "(1, 2.5, -3)"),
        Ok(Value::Vector(DVec3::new(1.0, 2.5, -3.0)))
    );
    assert_eq!(
        read("color", "1,0,0"),
        Ok(Value::Color(Color::rgb(1.0, 0.0, 0.0)))
    );
    assert_eq!(read("text", "Float(1.0)"), Ok("Float(1.0)".to_value()));
    assert_eq!(read("target", "Other"), Ok(other.to_value()));
    assert_eq!(read("target", "None"), Ok(Value::None));
    assert_fails(read("count", "1,5"), "`1,5` is not a number");
}
