//! What crossed in the first release still does, key for key.

use std::{collections::BTreeSet, sync::Arc};

use maquette::{
    PluginKind,
    protocol::{features::HOOKS, request::CAPABILITIES},
};
use maquette_host::Registry;
use wiretap::{Transcript, tapped, v1_modules};

use crate::read;

#[test]
fn everything_in_the_frozen_transcript_still_crosses() {
    let transcript = Arc::new(Transcript::default());
    let registry = Registry::new()
        .with(&tapped(&v1_modules(), transcript.clone()))
        .unwrap();
    v1_tour::run(&registry, tempfile::tempdir().unwrap().path());
    // Services are stopped when the registry goes.
    drop(registry);

    let frozen = read("tests/v1/transcript.txt");
    let now = transcript.lines();
    let gone: Vec<&str> = frozen.lines().filter(|line| !now.contains(*line)).collect();
    assert!(
        gone.is_empty(),
        "these no longer cross:\n{}",
        gone.join("\n")
    );
}

#[test]
fn the_frozen_transcript_has_exactly_the_methods_that_are_declared_as_original() {
    let calls = PluginKind::ALL
        .iter()
        .flat_map(|kind| kind.calls())
        .chain(HOOKS);
    let requests = CAPABILITIES
        .iter()
        .flat_map(|capability| capability.requests);
    let methods = calls
        .map(|call| ("call", call))
        .chain(requests.map(|request| ("request", request)));
    let declared: BTreeSet<String> = methods
        .filter(|(_, method)| method.since == 0)
        .map(|(side, method)| format!("{side} {}", method.name))
        .collect();

    let frozen = read("tests/v1/transcript.txt");
    let heard = frozen
        .lines()
        .filter_map(|line| line.split_once(" argument: "));
    assert_eq!(
        declared,
        heard.map(|(method, _)| method.to_owned()).collect()
    );
}
