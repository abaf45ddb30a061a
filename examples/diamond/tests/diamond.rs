//! A plugin's tests may use the host.

use maquette_diamond::{Diamond, MODULE};
use maquette_host::{Harness, Result};

#[test]
fn it_is_closed_and_has_the_volume_of_two_pyramids() -> Result<()> {
    let mesh = Harness::new(&[&MODULE])?.generate(Diamond {
        radius: 3.0,
        height: 4.0,
    })?;
    assert!(mesh.is_closed());
    assert!((mesh.volume() - 2.0 * 3.0 * 3.0 * 4.0 / 3.0).abs() < 1e-9);
    Ok(())
}
