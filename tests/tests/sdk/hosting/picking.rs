//! Picking, selecting and bounds, as a scene changes.

use maquette::{
    glam::DVec2,
    math::{Aabb, Projection, View, ViewOptions},
};
use maquette_host::{Frustum, prelude::*};
use proptest::prelude::*;

use crate::{add, document, set, standard};

#[test]
fn a_pick_tells_the_instance_the_face_and_what_is_nearest() {
    let mut doc = document();
    let cloner = add(
        &mut doc,
        standard("cloner")
            .set("count", 300)
            .set("linear.offset", [10, 0, 0]),
        Place::Last,
    );
    let points = [Vec3::ZERO, Vec3::X * 4.0, Vec3::Y * 4.0];
    let mesh = PolyMesh::new(points, [[0, 1, 2]]).unwrap();
    add(
        &mut doc,
        basic::Mesh::new(mesh, Vec::new()),
        Place::Under(cloner),
    );
    let scene = doc.evaluate();
    // The first pick tries every instance, and the second has a tree of them.
    for _ in 0..2 {
        let pick = scene
            .pick(DVec3::new(2572.5, 0.5, 3.0), DVec3::NEG_Z)
            .unwrap();
        assert_eq!(pick.object, cloner);
        assert_eq!(pick.instance, 257);
        assert_eq!(pick.corners, [0, 1, 2]);
        assert_abs_diff_eq!(pick.barycentric, DVec3::new(0.25, 0.625, 0.125), 1e-9);
        assert_eq!(pick.nearest_point, 1);
        assert_eq!(pick.nearest_edge, [0, 1]);
        assert_near!(pick.distance, 3.0, 1e-9);
    }
}

#[test]
fn a_rectangle_selects_what_reaches_into_it() {
    let mut doc = document();
    let ring = add(&mut doc, standard("circle").set("radius", 1), Place::Last);
    let cube = add(&mut doc, standard("cube"), Place::Last);
    set(&mut doc, cube, "position", [3, 0, 0]);
    let behind = add(&mut doc, standard("cube"), Place::Last);
    set(&mut doc, behind, "position", [0, 0, 20]);
    let scene = doc.evaluate();
    let camera = DAffine3::from_translation(DVec3::Z * 10.0);
    // In both, the plane z = 0 has ten pixels to a metre.
    let field_of_view = 2.0 * 0.5f64.atan();
    for projection in [
        Projection::Parallel { height: 10.0 },
        Projection::Perspective { field_of_view },
    ] {
        let view = View::new(ViewOptions::new(camera, projection, 100, 100)).unwrap();
        let select = |from: [f64; 2], to: [f64; 2]| {
            scene.select(&Frustum::of_rectangle(
                &view,
                DVec2::from(from),
                DVec2::from(to),
            ))
        };
        assert_eq!(select([0.0, 0.0], [100.0, 100.0]), [ring, cube]);
        // This is within the ring's box, but not on the ring.
        assert_eq!(select([47.0, 47.0], [53.0, 53.0]), []);
        assert_eq!(select([62.0, 52.0], [58.0, 48.0]), [ring]);
        // No point or edge of the cube is in these.
        assert_eq!(select([79.0, 49.0], [81.0, 51.0]), [cube]);
        assert_eq!(select([80.0, 50.0], [80.0, 50.0]), [cube]);
    }
}

/// Where the unit cubes are that a scene shows.
fn centers(scene: &Snapshot) -> Vec<(NodeId, DVec3)> {
    let shown = scene
        .objects()
        .filter(|object| object.is_shown_in_editor() && object.geometry().is_some());
    shown
        .map(|object| (object.id(), object.world().translation))
        .collect()
}

/// Checks a ray down onto the cubes, a box around that ray, and the bounds.
#[track_caller]
fn assert_answers_are_right(scene: &Snapshot, at: DVec3) {
    let cubes = centers(scene);
    let is_within =
        |center: DVec3, reach: f64| (center - at).with_y(0.0).abs().max_element() < reach;
    let tops = cubes
        .iter()
        .filter(|(_, center)| is_within(*center, 0.5))
        .map(|(_, center)| center.y + 0.5);
    let picked = scene
        .pick(at.with_y(100.0), DVec3::NEG_Y)
        .map(|pick| pick.position.y);
    assert_eq!(picked, tops.reduce(f64::max));

    let column = Aabb::around([at.with_y(-100.0) - 1.0, at.with_y(100.0) + 1.0]);
    let mut selected = scene.select(&Frustum::of_box(column));
    let mut expected: Vec<NodeId> = cubes
        .iter()
        .filter(|(_, center)| is_within(*center, 1.5))
        .map(|(id, _)| *id)
        .collect();
    selected.sort();
    expected.sort();
    assert_eq!(selected, expected);

    assert_eq!(
        scene.bounds(),
        Aabb::around(
            cubes
                .iter()
                .flat_map(|(_, center)| [*center - 0.5, *center + 0.5])
        )
    );
}

proptest! {
    #![proptest_config(crate::cases(6))]

    #[test]
    fn answers_follow_the_edits_of_a_large_scene(edits in prop::collection::vec((0..7, 0..400usize, -9..30i32, -9..30i32), 20..40)) {
        let mut doc = document();
        let layer = add(&mut doc, basic::Layer::default(), Place::Last);
        let group = add(&mut doc, basic::Null, Place::Last);
        let cube_at = |position: [i32; 3]| standard("cube").transform(Transform::at(position.map(f64::from)));
        let cubes: Vec<NodeId> = (0..400).map(|index| add(&mut doc, cube_at([index % 20, index % 3, index / 20]), Place::Under(group))).collect();
        let first = doc.evaluate();
        for (edit, index, x, z) in edits {
            let cube = cubes[index];
            // An edit of a cube that is gone fails.
            let _ = doc.transact("Edit", |tx| match edit {
                0 => tx.remove(cube),
                1 => tx.insert(cube_at([x, 9, z]), Place::Last).map(drop),
                2 => tx.set(cube, "layer", layer),
                3 => {
                    let visibility = if x % 2 == 0 { "off" } else { "inherit" };
                    tx.set(layer, "editor_visibility", visibility)?;
                    tx.set(layer, "render_visibility", visibility)
                }
                4 if index % 3 == 0 => tx.set(group, "position.y", x),
                _ => tx.set(cube, "position", [x, 5, z]),
            });
            let at = DVec3::new(f64::from(x) + 0.25, 0.0, f64::from(z) + 0.125);
            assert_answers_are_right(&doc.evaluate(), at);
            if index % 5 == 0 {
                assert_answers_are_right(&first, at);
            }
        }
    }
}
