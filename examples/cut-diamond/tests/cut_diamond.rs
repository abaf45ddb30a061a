//! The shape, the icon and the annotation.

use cut_diamond::{CutDiamond, MODULE};
use maquette::IconSource;
use maquette_host::{Harness, prelude::*};

fn harness() -> Result<Harness> {
    Harness::new(&[&maquette_tags::MODULE, &MODULE])
}

#[test]
fn six_sides_have_the_volume_of_two_hexagonal_pyramids() -> Result<()> {
    let mesh = harness()?.generate(CutDiamond {
        sides: 6,
        radius: 1.0,
        top: 1.0,
        bottom: 3.0,
    })?;
    assert!(mesh.is_closed());

    let waist_area = 1.5 * 3f64.sqrt();
    let expected = waist_area * 4.0 / 3.0;
    let volume = mesh.volume();
    assert!(
        (volume - expected).abs() < 1e-5,
        "{volume} is not {expected}"
    );
    assert_eq!(mesh.bounds().min.y, -3.0);
    assert_eq!(mesh.bounds().max.y, 1.0);
    Ok(())
}

#[test]
fn the_icon_covers_the_area_of_the_waist() -> Result<()> {
    let mut harness = harness()?;
    for (sides, area) in [(3, 0.75 * 3f32.sqrt()), (4, 2.0), (12, 3.0)] {
        let node = harness.add(CutDiamond {
            sides,
            ..Default::default()
        })?;
        let IconSource::Image(icon) = harness.document().node(node)?.icon().source else {
            panic!("the icon is no image");
        };
        let covered: f32 = icon.colors().map(|color| color.a).sum();
        // The waist has a radius of 15 pixels, and `area` is for a radius of one.
        let measured = covered / (15.0 * 15.0);
        assert!((measured - area).abs() < 0.03, "{measured} is not {area}");
    }
    Ok(())
}

#[test]
fn one_from_a_menu_has_an_annotation() -> Result<()> {
    let mut harness = harness()?;
    let doc = harness.document();
    let node = doc.transact("New", |tx| tx.create(CutDiamond::default(), Place::Last))?;
    let tags = doc.node(node)?.list(Branch::Tags);
    let type_ids: Vec<_> = tags.map(|tag| tag.type_id()).collect();
    assert_eq!(type_ids, ["org.maquette.annotation"]);
    Ok(())
}
