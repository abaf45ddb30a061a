//! The boundary between a host and its plugins: what is pinned, how it grows, and what it
//! withstands.

mod features;
mod first_release;
mod generated;
mod geometry;
#[cfg(unix)]
mod header;
mod replies;
mod soundness;
mod transcript;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use maquette::{Value, abi::ModuleHandle};
use maquette_host::{Registry, Snapshot};
use wiretap::{Exchange, Listener, tapped};

/// A file of the repository.
fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(in_repository(path))
        .unwrap()
        .replace("\r\n", "\n")
}

fn linked(modules: &[&'static maquette::Module]) -> Vec<ModuleHandle> {
    modules
        .iter()
        .map(|module| ModuleHandle::linked(module).unwrap())
        .collect()
}

/// The standard plugins, and `modules` within hearing of `listener`.
fn registry_with(modules: &[ModuleHandle], listener: impl Listener) -> Registry {
    let standard = Registry::new().with(maquette_standard::MODULES).unwrap();
    standard.with(&tapped(modules, Arc::new(listener))).unwrap()
}

/// Changes the replies to one method.
struct ChangeReply<F> {
    method: &'static str,
    change: F,
}

impl<F: Fn(&mut Option<Value>) + Send + Sync + 'static> Listener for ChangeReply<F> {
    fn replied(&self, call: Exchange, reply: &mut Option<Value>) {
        if call.method == self.method {
            (self.change)(reply);
        }
    }
}

/// The value at a dotted path of keys and indices. A key that is absent is added.
fn at<'a>(mut value: &'a mut Value, path: &str) -> &'a mut Value {
    for step in path.split('.').filter(|step| !step.is_empty()) {
        value = match value {
            Value::List(items) => &mut items[step.parse::<usize>().unwrap()],
            Value::Map(map) => {
                if map.get(step).is_none() {
                    map.insert(step, Value::None);
                }
                map.get_mut(step).unwrap()
            }
            other => panic!("{other} has no `{step}`"),
        };
    }
    value
}

fn problems(snapshot: &Snapshot) -> Vec<String> {
    snapshot
        .diagnostics()
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[track_caller]
fn assert_contains(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "expected `{part}` in: {text}");
}
