//! What a host can pass on or measure: `serde`, `tracing` and the profile.

use std::{
    fmt::Debug,
    sync::{Arc, Mutex},
};

use maquette::{Buffer, ToValue};
use maquette_host::{Change, Difference, prelude::*};
use serde::{Serialize, de::DeserializeOwned};
use tracing::{Event, Metadata, Subscriber, span};

use crate::{add, document, standard};

#[track_caller]
fn assert_round_trips<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: T) {
    let json = serde_json::to_string(&value).unwrap();
    assert_eq!(serde_json::from_str::<T>(&json).unwrap(), value);
}

#[test]
fn ids_values_and_events_go_through_serde() -> Result<()> {
    let mut doc = document();
    let faulty = add(
        &mut doc,
        NodeSpec::new("test.probe").set("reads", "error"),
        Place::Last,
    );
    let every_kind = vec![
        Value::None,
        Value::Bool(true),
        Value::Int(-3),
        Value::Float(0.25),
        Value::Angle(1.5),
        Value::Vector(DVec3::X),
        Value::Rotation(DVec3::Y),
        Value::Color(Color::rgba(0.5, 0.25, 0.0, 0.5)),
        Value::Text("é".into()),
        Value::File("a/b.png".into()),
        Value::Time("1001/30000".parse().unwrap()),
        Value::Link(faulty),
        Buffer::from(vec![Vec3::ONE, Vec3::Z]).to_value(),
    ];
    assert_round_trips(Value::map([("all", Value::List(every_kind))]));
    assert_round_trips(faulty);
    assert_round_trips(doc.node(faulty)?.lasting_id());
    assert_round_trips(Change::Params(faulty));
    assert_round_trips(Difference::WORLD | Difference::NAME);
    assert_round_trips(Message::Button("Reset".into()));
    assert_round_trips(doc.evaluate().diagnostics().remove(0));
    assert_eq!(
        serde_json::to_string(&Value::Int(2)).unwrap(),
        r#"{"Int":2}"#
    );

    for bad in [
        r#"{"Link":0}"#,
        r#"{"Time":"1/0"}"#,
        r#"{"Array":{"element":"vec3","bytes":[1,2]}}"#,
    ] {
        assert!(serde_json::from_str::<Value>(bad).is_err(), "{bad}");
    }
    Ok(())
}

/// Lists each new span with its fields.
#[derive(Clone, Default)]
struct SpanLog(Arc<Mutex<Vec<String>>>);

impl Subscriber for SpanLog {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn new_span(&self, span: &span::Attributes) -> span::Id {
        let mut all = self.0.lock().unwrap();
        all.push(format!("{} {}", span.metadata().name(), span.values()));
        span::Id::from_u64(all.len() as u64)
    }

    fn record(&self, _: &span::Id, _: &span::Record) {}
    fn record_follows_from(&self, _: &span::Id, _: &span::Id) {}
    fn event(&self, _: &Event) {}
    fn enter(&self, _: &span::Id) {}
    fn exit(&self, _: &span::Id) {}
}

#[test]
fn evaluation_and_plugin_calls_have_spans() {
    let mut doc = document();
    add(&mut doc, standard("cube"), Place::Last);
    let log = SpanLog::default();
    // With two subscribers, `tracing` asks each thread's own, and does not remember what another test's thread said.
    let _second = tracing::Dispatch::new(SpanLog::default());
    tracing::subscriber::with_default(log.clone(), || doc.evaluate());
    let spans = log.0.lock().unwrap().join("\n");
    assert_starts_with!(spans, "evaluate");
    assert_contains!(spans, r#"plugin: "org.maquette.cube", method: "generate""#);
}

#[test]
fn the_profile_charges_shared_memory_to_the_node_that_made_it() {
    let mut doc = document();
    let cloner = add(&mut doc, standard("cloner").set("count", 1000), Place::Last);
    let plane = add(
        &mut doc,
        standard("plane").set("segments", 100),
        Place::Under(cloner),
    );
    let costs = doc.profile();
    let bytes_of = |node| costs.iter().find(|cost| cost.node == node).unwrap().bytes;
    // A matrix has 96 bytes.
    assert_eq!(bytes_of(cloner), 1000 * 96);
    // Its points, its corners and its offsets, before any attribute.
    assert_ge!(bytes_of(plane), 101 * 101 * 12 + 100 * 100 * 20);
}
