//! What the targets share. The fuzzer aborts on any panic, even one that the host would catch.

use std::sync::LazyLock;

use maquette::Limits;
use maquette_host::{Document, OpenOptions, Registry};

static REGISTRY: LazyLock<Registry> =
    LazyLock::new(|| Registry::new().with(maquette_standard::MODULES).unwrap());
pub static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

/// Opens `bytes` as a file called `name`, within small limits.
pub fn open(name: &str, bytes: &[u8]) -> Option<Document> {
    let (path, mut limits) = (FOLDER.path().join(name), Limits::default());
    (limits.faces, limits.instances, limits.image_side) = (100_000, 10_000, 512);
    std::fs::write(&path, bytes).unwrap();
    Document::open_with(
        path,
        REGISTRY.clone(),
        &OpenOptions::default().limits(limits),
    )
    .ok()
}

/// The same, and then writes it in `format`.
pub fn convert(name: &str, bytes: &[u8], format: &str) {
    let exporter = format!("org.maquette.{format}-export");
    open(name, bytes).map(|doc| {
        doc.export(
            maquette::NodeSpec::new(&exporter).set("texture_size", 4),
            "out",
        )
    });
}
