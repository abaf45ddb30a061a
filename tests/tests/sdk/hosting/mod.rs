//! What an application needs of the host: threads, lasting ids, its own files, and a viewport.

mod background;
mod drawing;
mod groups;
mod history;
mod ids;
mod picking;
mod reports;
mod resolver;
mod threads;

use maquette_host::{BackgroundEvaluator, prelude::*};

/// Updates `background` until it has the document as it is.
fn catch_up(background: &mut BackgroundEvaluator, doc: &Document) {
    background.update(doc, doc.time());
    while background.progress().is_some() {
        std::thread::yield_now();
        background.update(doc, doc.time());
    }
}

fn remove(doc: &mut Document, node: NodeId) {
    doc.transact("Remove", |tx| tx.remove(node)).unwrap();
}
