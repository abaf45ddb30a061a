//! What the targets share. The fuzzer aborts on any panic, even one that the host would catch.

use std::sync::LazyLock;

use maquette::Limits;
use maquette_host::{Document, OpenOptions, Registry};

static REGISTRY: LazyLock<Registry> =
    LazyLock::new(|| Registry::new().with(maquette_standard::MODULES).unwrap());

/// Where the targets write the files that they open.
pub static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// Opens `bytes` as a file called `name`, within small limits.
pub fn open(name: &str, bytes: &[u8]) -> Option<Document> {
    let path = FOLDER.path().join(name);
    let mut limits = Limits::default();
    limits.faces = 100_000;
    limits.instances = 10_000;
    limits.image_side = 512;
    std::fs::write(&path, bytes).unwrap();
    Document::open_with(
        path,
        REGISTRY.clone(),
        &OpenOptions::default().limits(limits),
    )
    .ok()
}

/// Opens `bytes` as [`open`] does, and then exports the document in `format`.
pub fn convert(name: &str, bytes: &[u8], format: &str) {
    let Some(doc) = open(name, bytes) else {
        return;
    };
    let exporter = format!("org.maquette.{format}-export");
    // An error is a fair answer to bad input. Only a panic is a finding.
    let _ = doc.export(
        maquette::NodeSpec::new(&exporter).set("texture_size", 4),
        "out",
    );
}
