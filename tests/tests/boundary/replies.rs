//! Whatever a plugin replies, the host gives a diagnostic on that node and goes on.

use maquette::{ToValue, glam::Vec3};
use maquette_host::{Severity, prelude::*};
use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};
use v1_tour::Scene;
use wiretap::{Exchange, Listener, Trial, check_trial, v1_modules};

use crate::{assert_contains, at, registry_with};

/// Puts a value at a path in the replies of one plugin to one method.
struct Fault {
    node: &'static str,
    method: &'static str,
    path: &'static str,
    value: Value,
    message: &'static str,
}

impl Listener for Fault {
    fn replied(&self, call: Exchange, reply: &mut Option<Value>) {
        if call.method == self.method && call.plugin.ends_with(&self.node.to_lowercase()) {
            *at(reply.as_mut().unwrap(), self.path) = self.value.clone();
        }
    }
}

fn array<T: maquette::Element>(elements: Vec<T>) -> Value {
    Value::Array(elements.into())
}

fn nested(levels: usize) -> Value {
    (0..levels).fold(Value::None, |inner, _| Value::List(vec![inner]))
}

impl Fault {
    fn new(
        node: &'static str,
        method: &'static str,
        path: &'static str,
        value: Value,
        message: &'static str,
    ) -> Self {
        Self {
            node,
            method,
            path,
            value,
            message,
        }
    }
}

/// Faults inside the geometry that a tag gives back.
fn faults_in_geometry() -> Vec<Fault> {
    let in_geometry = |path, value, message| Fault::new("Dress", "apply", path, value, message);
    vec![
        in_geometry("parts", Value::Int(1), "`parts`: expected a list"),
        in_geometry(
            "parts.0.mesh.points",
            array(vec![0.0f32; 12]),
            "an array of vec3",
        ),
        in_geometry(
            "parts.0.mesh.points",
            array(vec![Vec3::ZERO; 3]),
            "invalid mesh",
        ),
        in_geometry(
            "parts.0.mesh.points",
            array(vec![Vec3::NAN; 4]),
            "invalid mesh",
        ),
        in_geometry(
            "parts.0.mesh.corners",
            array(vec![0u32, 1, 2, 99]),
            "invalid mesh",
        ),
        in_geometry("parts.0.mesh.offsets", array(vec![0u32, 9]), "invalid mesh"),
        in_geometry(
            "parts.0.mesh.attributes.weight.values",
            array(vec![1.0f32]),
            "invalid mesh",
        ),
        in_geometry(
            "parts.0.mesh.attributes.grain.indices",
            array(vec![0u32, 0, 0, 2]),
            "invalid mesh",
        ),
        in_geometry(
            "parts.0.placements.levels.0.instances",
            array(vec![0.0f64; 13]),
            "12 numbers each",
        ),
        in_geometry(
            "parts.0.placements.levels.0.instances",
            array([vec![0.0; 23], vec![f64::NAN]].concat()),
            "instance 1",
        ),
        in_geometry("parts.0.render.bias", Value::Float(f64::NAN), "render tag"),
        in_geometry(
            "splines.0.points",
            array(vec![Vec3::INFINITY]),
            "a point of a spline",
        ),
        in_geometry(
            "parts.0.materials",
            nested(400),
            "nested more than 300 levels",
        ),
    ]
}

/// Faults in the replies to the other calls.
fn faults_in_other_replies() -> Vec<Fault> {
    let fault = Fault::new;
    vec![
        fault(
            "Survey",
            "generate",
            "",
            "a cube".to_value(),
            "the reply to `generate`: expected a map",
        ),
        fault(
            "Lift",
            "deform",
            "",
            array(vec![Vec3::ZERO]),
            "1 points came back for 8",
        ),
        fault(
            "Lift",
            "deform",
            "",
            array(vec![Vec3::NAN; 8]),
            "invalid mesh",
        ),
        fault(
            "Follow",
            "drive",
            "3",
            Value::Vector(DVec3::NAN),
            "not a number",
        ),
        fault(
            "Follow",
            "drive",
            "",
            Value::Bool(true),
            "the reply to `drive`",
        ),
        fault(
            "Clock",
            "evaluate",
            "",
            array(Vec::<f32>::new()),
            "but it gave 0",
        ),
        fault(
            "Sheet",
            "describe",
            "",
            Value::Int(1),
            "the reply to `describe`",
        ),
    ]
}

#[test]
fn each_kind_of_bad_reply_is_an_error_on_its_node() {
    for fault in faults_in_geometry()
        .into_iter()
        .chain(faults_in_other_replies())
    {
        let Fault { node, message, .. } = fault;
        let folder = tempfile::tempdir().unwrap();
        let scene = Scene::new(&registry_with(&v1_modules(), fault), folder.path());
        let snapshot = match scene {
            Ok(scene) => scene.doc.evaluate(),
            // The host asks some things while a node is inserted.
            Err(error) => {
                assert_contains(error, message);
                continue;
            }
        };
        let diagnostics = snapshot.diagnostics();
        let error = diagnostics
            .iter()
            .find(|note| note.severity == Severity::Error)
            .expect(message);
        assert_contains(error, &format!("{node:?}: "));
        assert_contains(error, message);
        assert!(
            snapshot.objects().any(|object| object.camera().is_some()),
            "the rest was not evaluated"
        );
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        max_shrink_iters: 50,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn no_spoiled_reply_request_or_description_harms_the_host(bytes in vec(any::<u8>(), 32)) {
        prop_assert_eq!(check_trial(&Trial::from_bytes(&bytes)), Ok(()));
    }
}
