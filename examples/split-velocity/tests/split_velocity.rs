//! The function can be called as it is, or through a host.

use ::split_velocity::{MODULE, split_velocity};
use maquette_host::{Harness, prelude::*};

#[test]
fn three_and_four_make_five() -> Result<()> {
    assert_eq!(split_velocity(Vec3::Y * 2.0), (Vec3::Y, 2.0));
    let node = NodeSpec::new("org.example.split-velocity").set("velocity", [3, 4, 0]);
    assert_eq!(Harness::new(&[&MODULE])?.output::<f32>(node, "speed")?, 5.0);
    Ok(())
}
