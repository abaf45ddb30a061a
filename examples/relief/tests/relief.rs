//! A drop, as a host's object manager would make it.

use maquette::{Dragged, FilePath};
use maquette_host::{Harness, prelude::*};
use relief::{MODULE, Relief};

#[test]
fn a_dropped_picture_raises_the_plate_and_is_an_asset() -> Result<()> {
    let mut harness = Harness::new(&[&MODULE])?;
    let plate = harness.add(Relief {
        segments: 16,
        ..Relief::default()
    })?;
    assert_eq!(harness.mesh(plate)?.bounds().max.y, 0.0);

    let (doc, picture) = (
        harness.document(),
        FilePath::from(concat!(env!("CARGO_MANIFEST_DIR"), "/rings.png")),
    );
    assert!(!doc.accepts_drop(&Dragged::Files(vec!["notes.txt".into()]), plate)?);
    assert!(doc.transact("Drop", |tx| {
        tx.drop_on(&Dragged::Files(vec![picture.clone()]), plate)
    })?);
    assert_eq!(doc.assets()?, [(plate, picture)]);
    assert!(harness.mesh(plate)?.bounds().max.y > 0.02);
    Ok(())
}
