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

    let doc = harness.document();
    let notes = Dragged::Files(vec!["notes.txt".into()]);
    assert!(!doc.accepts_drop(&notes, plate)?);

    let picture = FilePath::from(concat!(env!("CARGO_MANIFEST_DIR"), "/rings.png"));
    let dragged = Dragged::Files(vec![picture.clone()]);
    let was_accepted = doc.transact("Drop", |tx| tx.drop_on(&dragged, plate))?;
    assert!(was_accepted);
    assert_eq!(doc.assets()?, [(plate, picture)]);

    let top = harness.mesh(plate)?.bounds().max.y;
    assert!(top > 0.02, "the plate rises only to {top}");
    Ok(())
}
