//! Three points, half a wave apart.

use maquette_host::{Harness, prelude::*};
use ripple::{MODULE, Ripple};

#[test]
fn crests_and_troughs_change_places_after_half_a_wave() -> Result<()> {
    for (seconds, crest) in [(0, 0.5), (1, -0.5)] {
        let mut harness = Harness::new(&[&MODULE])?;
        harness.document().transact("Wait", |tx| {
            tx.set_time(BaseTime::from_seconds(seconds));
            Ok(())
        })?;
        let triangle = PolyMesh::new([Vec3::ZERO, Vec3::Z, Vec3::X * 2.0], [[0, 1, 2]])?;
        let ripple = Ripple {
            height: 0.5,
            wavelength: 2.0,
            speed: 1.0,
        };
        let mesh = harness.apply(ripple, triangle)?;
        let heights: Vec<f32> = mesh.points().iter().map(|point| point.y).collect();
        assert_eq!(heights, [crest, -crest, crest]);
    }
    Ok(())
}
