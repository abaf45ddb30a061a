//! A plugin's tests may use the host.

use maquette_diamond::{Diamond, MODULE};
use maquette_host::prelude::*;

#[test]
fn it_is_closed_and_has_the_volume_of_two_pyramids() -> Result<()> {
    let mut doc = Document::new(Registry::new().with(&[&MODULE])?);
    doc.transact("Add", |tx| tx.insert(Diamond { radius: 3.0, height: 4.0 }, Place::Last))?;
    let scene = doc.evaluate();
    let (_, _, part) = scene.parts().next().unwrap();
    assert!(part.mesh.is_closed());
    assert!((part.mesh.volume() - 2.0 * 3.0 * 3.0 * 4.0 / 3.0).abs() < 1e-9);
    Ok(())
}
