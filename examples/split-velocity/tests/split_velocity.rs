//! The function can be called as it is, or through a host.

use ::split_velocity::{MODULE, split_velocity};
use maquette_host::{Harness, prelude::*};

#[test]
fn three_and_four_make_five() -> Result<()> {
    let (direction, speed) = split_velocity(Vec3::Y * 2.0);
    assert_eq!(direction, Vec3::Y);
    assert_eq!(speed, 2.0);

    let mut harness = Harness::new(&[&MODULE])?;
    let node = NodeSpec::new("org.example.split-velocity").set("velocity", [3, 4, 0]);
    assert_eq!(harness.output::<f32>(node, "speed")?, 5.0);
    Ok(())
}
