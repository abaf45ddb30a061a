//! Sending messages and queries to a node, and the queue for those that a handler raises.
#![allow(unreachable_pub)]

use maquette::prelude::*;
use maquette_host::Document;

use crate::{add, assert_fails, document, null, set};

#[derive(Plugin)]
#[plugin(id = "test.counter")]
pub struct Counter {
    value: i32,
    updates: u32,
    count_down: Button,
    fail: Button,
}

impl Tag for Counter {
    fn apply(&self, geometry: Geometry, _: &Context) -> Result<Geometry> {
        Ok(geometry)
    }
}

#[derive(Data)]
struct Times {
    factor: i32,
}

impl Query for Times {
    const ID: &str = "test.times";
    type Answer = i32;
}

/// With this value, each update of the counter causes another.
const ENDLESS: i32 = 666;

impl OnMessage for Counter {
    fn on_message(&mut self, message: &Message, cx: &mut EditContext) -> Result<Reply> {
        let this = cx.this()?;
        match message {
            Message::Update if self.value == ENDLESS => {
                cx.insert("org.maquette.null", Place::Last)?;
                cx.set(this, "updates", self.updates + 1)?;
            }
            Message::Update => self.updates += 1,
            Message::Button(name) if name == "fail" => {
                cx.set(this, "name", "changed")?;
                bail!("it broke");
            }
            Message::Button(_) if self.value != 0 => {
                self.value -= 1;
                cx.post(this, message.clone())?;
            }
            _ => return message.answer(|Times { factor }| Ok(self.value * factor)),
        }
        Ok(Reply::Handled)
    }
}

fn counter(value: i32) -> (Document, NodeId) {
    let mut doc = document();
    let object = add(&mut doc, null("Object"), Place::Last);
    let tag = add(
        &mut doc,
        Counter {
            value,
            ..Counter::default()
        },
        Place::Under(object),
    );
    (doc, tag)
}

fn read(doc: &Document, node: NodeId, name: &str) -> i32 {
    doc.node(node).unwrap().get(name).unwrap()
}

#[test]
fn update_comes_once_for_a_transaction_and_is_undone_with_it() {
    let (mut doc, tag) = counter(0);
    doc.transact("Twice", |tx| {
        tx.set(tag, "value", 1)?;
        tx.set(tag, "value", 2)
    })
    .unwrap();
    assert_eq!(read(&doc, tag, "updates"), 1);
    set(&mut doc, tag, "value", 2);
    assert_eq!(read(&doc, tag, "updates"), 1);
    doc.undo();
    assert_eq!(read(&doc, tag, "value"), 0);
    assert_eq!(read(&doc, tag, "updates"), 0);
    assert_eq!(doc.send(tag, Message::Update), Ok(Reply::Handled));
}

#[test]
fn a_query_gets_a_typed_answer_and_leaves_no_undo_step() {
    let (mut doc, tag) = counter(6);
    assert_eq!(doc.query(tag, &Times { factor: 7 }), Ok(Some(42)));
    assert_eq!(
        doc.query(doc.find("Object").unwrap().id(), &Times { factor: 7 }),
        Ok(None)
    );
    assert_eq!(doc.undo_name(), Some("Add"));
}

#[test]
fn messages_from_a_handler_arrive_before_send_returns() {
    let (mut doc, tag) = counter(50);
    doc.transact("Press", |tx| {
        tx.send(tag, Message::Button("count_down".into()))?;
        assert_eq!(read(tx, tag, "value"), 0);
        Ok(())
    })
    .unwrap();
}

#[test]
fn an_endless_exchange_ends_in_an_error() {
    let (mut doc, tag) = counter(-1);
    assert_fails(
        doc.send(tag, Message::Button("count_down".into())),
        "messages were still being raised",
    );
    assert_fails(
        doc.transact("Grow", |tx| tx.set(tag, "value", ENDLESS)),
        "messages were still being raised",
    );
    assert_eq!(read(&doc, tag, "value"), -1);
    assert_eq!(doc.node_count(), 2);
}

#[test]
fn a_failed_handler_changes_nothing() {
    let (mut doc, tag) = counter(0);
    assert_fails(
        doc.send(tag, Message::Button("fail".into())),
        "\"Counter\": it broke",
    );
    assert_eq!(doc.node(tag).unwrap().name(), "Counter");
}
