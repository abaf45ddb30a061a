//! A plugin's tests may use the host.

use maquette_diamond::{Diamond, MODULE};
use maquette_host::{Harness, Result};

#[test]
fn it_is_closed_and_has_the_volume_of_two_pyramids() -> Result<()> {
    // A harness is a small host that runs one plugin at a time.
    let mut harness = Harness::new(&[&MODULE])?;
    let mesh = harness.generate(Diamond {
        radius: 3.0,
        height: 4.0,
    })?;
    assert!(mesh.is_closed());

    let waist_area = 2.0 * 3.0 * 3.0;
    let expected = waist_area * 4.0 / 3.0;
    let volume = mesh.volume();
    assert!(
        (volume - expected).abs() < 1e-9,
        "{volume} is not {expected}"
    );
    Ok(())
}
