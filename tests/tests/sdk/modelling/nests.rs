//! Nests of generators are measured, and refused, without building all that they stand for.

use maquette::{Instances, Limits, math::Aabb};
use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{add, document, geometry_of, null, problems, standard};

/// A cube below `levels` repeats of some generators, the outermost first.
fn nest(generators: &[NodeSpec], levels: usize, faces: u64) -> Document {
    let mut doc = document();
    let mut limits = Limits::default();
    limits.faces = faces;
    doc.set_limits(limits);
    let mut place = Place::Last;
    for generator in generators.iter().cycle().take(levels * generators.len()) {
        place = Place::Under(add(&mut doc, generator.clone(), place));
    }
    add(&mut doc, standard("cube"), place);
    doc
}

#[test]
fn a_nest_that_outgrows_the_limit_is_refused_while_it_is_small() {
    let nests = [
        vec![standard("symmetry")],
        vec![standard("symmetry").set("axis", "y").set("rotation.x", 0.3)],
        vec![standard("subdivision").set("levels", 1)],
        vec![standard("connect"), standard("cloner").set("count", 2)],
    ];
    for generators in nests {
        let problems = problems(&nest(&generators, 28, 1_000_000));
        assert_eq!(problems.len(), 1, "{problems:?}");
        assert_contains!(problems[0], "above it would need at least");
    }
}

#[test]
fn a_nest_that_just_fits_is_built() {
    let symmetry = [standard("symmetry")];
    let subdivision = [standard("subdivision").set("levels", 1)];
    for (generators, levels) in [(symmetry, 12), (subdivision, 6)] {
        let doc = nest(&generators, levels, 6 << 12);
        assert_eq!(problems(&doc), [""; 0]);
        assert_eq!(doc.evaluate().geometry().face_count(), 6 << 12);
    }
}

#[test]
fn mirrors_that_weld_nothing_stop_at_the_limit_on_instances() {
    let apart = standard("symmetry").set("weld", false);
    let problems = problems(&nest(&[apart], 40, 1000));
    assert_contains!(problems[0], "needs 67108864 instances");
}

#[test]
fn instances_of_pairs_of_instances_share_their_parts() {
    let mut doc = document();
    let mut source = add(&mut doc, standard("cube"), Place::Last);
    for level in 0..18 {
        let pair = add(&mut doc, null("Pair"), Place::Last);
        for x in [0, 1 << level] {
            let copy = standard("instance")
                .set("source", source)
                .set("position.x", x);
            add(&mut doc, copy, Place::Under(pair));
        }
        source = pair;
    }
    let all = add(
        &mut doc,
        standard("instance").set("source", source),
        Place::Last,
    );
    let geometry = geometry_of(&doc, all);
    assert_eq!(geometry.instance_count(), 1 << 18);
    assert_lt!(geometry.parts().len(), 100);
    let places = geometry
        .parts()
        .iter()
        .flat_map(|part| part.placements.iter());
    let mut xs: Vec<u32> = places.map(|place| place.translation.x as u32).collect();
    xs.sort_unstable();
    assert!(xs.into_iter().eq(0..1 << 18));
}

proptest! {
    #![proptest_config(crate::cases(6))]

    #[test]
    fn the_bounds_of_nested_instances_are_those_of_all_their_boxes(
        levels in prop::collection::vec((8..16usize, prop_oneof![Just(0.0), 0.0..3.0]), 3..5),
    ) {
        let mesh = PolyMesh::new([Vec3::X, Vec3::Y, Vec3::Z], [[0, 1, 2]]).unwrap();
        let mut geometry = Geometry::from(mesh.clone());
        for (count, angle) in levels {
            let place = |index: usize| {
                DAffine3::from_rotation_z(angle * index as f64)
                    * DAffine3::from_translation(DVec3::new(1.0, -2.0, 0.5) * index as f64)
            };
            let instances = Instances::from_fn(count, place).unwrap();
            geometry = geometry.instanced(&instances, Limits::default()).unwrap();
        }
        let placements = &geometry.parts()[0].placements;
        let boxes = placements.iter().map(|place| mesh.bounds().transformed(&place));
        let expected = boxes.fold(Aabb::EMPTY, Aabb::union);
        let loose = placements.loose_bounds(mesh.bounds());
        assert!((loose.min - 1e-9).cmple(expected.min).all(), "{loose:?}");
        assert!((loose.max + 1e-9).cmpge(expected.max).all(), "{loose:?}");
        let found = placements.bounds(mesh.bounds());
        assert_abs_diff_eq!(found.min, expected.min, 1e-9);
        assert_abs_diff_eq!(found.max, expected.max, 1e-9);
    }
}
