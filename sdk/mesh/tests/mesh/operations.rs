//! Inner contours, adjacency, normals, tangents, welding, motion keys and displacement.

use std::f32::consts::FRAC_PI_2;

use glam::{DAffine3, DVec3, Vec2, Vec2Swizzles, Vec3};
use maquette_mesh::*;
use proptest::prelude::*;

use crate::{
    assert_near, assert_vec3_near, cube, grid, levels, map_points, square, with_planar_uvs,
};

/// A square of 4 by 4 with two openings, which wind opposite ways. One has a corner on a straight side.
fn pierced() -> PolyMesh {
    let points = [
        [0., 0.],
        [4., 0.],
        [4., 4.],
        [0., 4.],
        [1., 1.],
        [2., 1.],
        [2., 2.],
        [1., 2.],
        [3., 3.],
        [3., 2.5],
        [3., 2.],
        [2.5, 3.],
    ];
    let mesh = PolyMesh::new(
        points.map(|p| Vec2::from(p).extend(0.0)),
        [[0, 1, 2, 3], [4, 5, 6, 7], [8, 9, 10, 11]],
    )
    .unwrap();
    mesh.with_attribute(
        names::INNER_CONTOUR,
        Attribute::new(Domain::Face, vec![0u8, 1, 1]),
    )
    .unwrap()
}

#[test]
fn inner_contours_are_openings_in_every_operation() {
    for (mesh, facing) in [(pierced(), Vec3::Z), (pierced().flipped(), -Vec3::Z)] {
        assert_eq!(mesh.area(), 14.75);
        assert_eq!(mesh.point_normals(), [facing; 12]);

        let cut = mesh.without_inner_contours();
        assert_eq!(cut.area(), 14.75);
        assert_eq!(cut.face_count(), 14);
        for face in 0..14 {
            let normal = cut.face_normal(face);
            assert!(normal.dot(facing) >= 0.0, "face {face} faces {normal}");
        }

        let through_opening = MeshIndex::new(&mesh).cast_ray(DVec3::new(1.5, 1.5, 1.0), -DVec3::Z);
        assert_eq!(through_opening, None);
        let fine = mesh.subdivide(&levels(2).scheme(Scheme::Linear)).unwrap();
        assert_near(fine.area(), 14.75, 1e-5);
    }

    // The openings go with the face that they are cut from.
    let merged = PolyMesh::merge(&[square(), pierced()]).unwrap();
    let no_openings = Attribute::new(Domain::Face, vec![0u8]);
    let expected = square()
        .with_attribute(names::INNER_CONTOUR, no_openings)
        .unwrap();
    assert_eq!(merged.filter_faces(|face| face != 1), expected);
}

#[test]
fn adjacency_lists_what_meets() {
    let mesh = grid(2);
    let adjacency = mesh.adjacency();
    assert_eq!(adjacency.edges().len(), 12);
    assert_eq!(adjacency.neighbors(4).collect::<Vec<_>>(), [1, 3, 5, 7]);

    let faces_between = |a, b| -> Vec<u32> {
        let corners = adjacency.corners_along(adjacency.edge_between(a, b).unwrap());
        corners
            .iter()
            .map(|&corner| adjacency.corner_faces()[corner as usize])
            .collect()
    };
    assert_eq!(faces_between(4, 1), [0, 1]);
    assert_eq!(faces_between(0, 1), [0]);
    assert_eq!(adjacency.edge_between(0, 4), None);

    let corners = adjacency.corners_at(4).iter();
    let points: Vec<u32> = corners
        .map(|&corner| mesh.corners()[corner as usize])
        .collect();
    assert_eq!(points, [4; 4]);
    assert_eq!(adjacency.corners_at(99), [0u32; 0]);
}

#[test]
fn normals_split_where_faces_meet_beyond_the_angle() {
    let count = |angle| {
        cube()
            .with_normals_within(angle)
            .normals()
            .unwrap()
            .values()
            .len()
    };
    assert_eq!(count(FRAC_PI_2 - 0.01), 24);
    assert_eq!(count(FRAC_PI_2 + 0.01), 8);
}

#[test]
fn tangents_follow_the_uvs_and_the_transform() {
    let mesh = with_planar_uvs(square(), |xy| Vec2::new(-2.0 * xy.y, -xy.x));
    let scale = DAffine3::from_scale(DVec3::splat(3.0));
    let mesh = mesh.with_tangents().unwrap().transformed(&scale).unwrap();
    let tangent = |name| mesh.sampler::<Vec3>(name).unwrap().at(0, 2);
    assert_eq!(tangent(names::DPDU), Vec3::Y * -1.5);
    assert_eq!(tangent(names::DPDV), Vec3::X * -3.0);
    assert_eq!(square().with_tangents(), Err(MeshError::NoUvs));
}

/// The faces of a cube, each with points of its own, and moved by `jitter` more than the one before.
fn loose_faces(jitter: f32) -> PolyMesh {
    let mut faces = Vec::new();
    for face in 0..6 {
        let shift = DAffine3::from_translation(DVec3::splat((jitter * face as f32).into()));
        let alone = cube().filter_faces(|other| other == face);
        faces.push(alone.transformed(&shift).unwrap());
    }
    PolyMesh::merge(&faces).unwrap()
}

#[test]
fn welding_closes_loose_faces_and_drops_those_that_vanish() {
    assert!(loose_faces(0.0).welded(0.0).is_closed());
    assert!(!loose_faces(1e-3).welded(1e-3).is_closed());

    let closed = loose_faces(1e-4).welded(1e-3);
    assert!(closed.is_closed());
    assert_eq!(closed.points().len(), 8);

    let gone = cube().welded(f32::INFINITY);
    assert_eq!(gone.points().len(), 1);
    assert_eq!(gone.face_count(), 0);
}

#[test]
fn motion_keys_move_merge_and_subdivide_with_the_points() {
    let keys = [1.0, 3.0].map(|y| map_points(&cube(), |point| point + Vec3::Y * y));
    let rising = cube().with_motion_keys(keys).unwrap();
    let moved = rising
        .transformed(&DAffine3::from_scale(DVec3::splat(2.0)))
        .unwrap();
    let fine = PolyMesh::merge(&[moved, square()])
        .unwrap()
        .subdivide(&levels(2).limit(true))
        .unwrap();
    let way = |point: usize| fine.points_at(0.75)[point] - fine.points()[point];
    assert_vec3_near(way(0), Vec3::Y * 4.0, 1e-5);
    assert_eq!(way(8), Vec3::ZERO);
}

#[test]
fn errors_name_the_bad_element() {
    let message = |result: Result<PolyMesh, MeshError>| result.unwrap_err().to_string();
    assert_eq!(
        message(cube().with_creases([([0, 7], 1.0)])),
        "no edge joins points 0 and 7"
    );
    assert_eq!(
        message(cube().with_sharp_points([(5, f32::NAN)])),
        "entry 5 of attribute `sharpness` must be zero or more"
    );
    assert_eq!(
        message(cube().with_sharp_points([(8, 1.0)])),
        "there is no point 8: the mesh has 8"
    );
    let on_points = cube().with_attribute(names::HOLE, Attribute::new(Domain::Point, vec![0u8; 8]));
    assert_eq!(
        message(on_points),
        "attribute `hole` must have a value for each face, not for each point"
    );
}

#[test]
fn displacement_moves_points_in_each_space() {
    let plane = with_planar_uvs(grid(1), |xy| xy.yx());
    let moved = |space| {
        let mut displacement = Displacement::new(space, 2.0);
        displacement.zero = 0.5;
        plane
            .clone()
            .displaced(&[Vec3::new(1.0, 2.0, 4.5); 4], &displacement)
            .unwrap()
            .points()[0]
    };
    assert_eq!(moved(DisplacementSpace::Normal), Vec3::Z * 4.0);
    assert_eq!(moved(DisplacementSpace::Object), Vec3::new(1.0, 3.0, 8.0));
    assert_eq!(moved(DisplacementSpace::Tangent), Vec3::new(3.0, 1.0, 8.0));
}

proptest! {
    #[test]
    fn the_closest_point_of_a_cube_is_the_clamped_one(
        point in [-3.0..3.0f64, -3.0..3.0f64, -3.0..3.0f64],
    ) {
        let point = DVec3::from(point);
        let mesh = cube().subdivide(&levels(2).scheme(Scheme::Linear)).unwrap();
        let outside = point.distance(point.clamp(-DVec3::ONE, DVec3::ONE));
        let found = MeshIndex::new(&mesh).closest_point(point).unwrap();
        assert_near(found.distance, outside.max(1.0 - point.abs().max_element()), 1e-12);
        assert_near(found.position.distance(point), found.distance, 1e-12);
    }
}

#[test]
fn welding_leaves_no_folds() {
    for turn in 0..5 {
        let mut points = [Vec3::ZERO, Vec3::Z, Vec3::ZERO, Vec3::X, Vec3::Y];
        points.rotate_left(turn);
        let welded = PolyMesh::new(points, [[0, 1, 2, 3, 4]])
            .unwrap()
            .welded(0.0);
        assert_eq!(welded.corners().len(), 3);
        assert_eq!(welded.face_normal(0), Vec3::Z);
    }
}

#[test]
fn merging_keeps_timing_and_makes_no_seams() {
    let rising = |heights: &[f32]| {
        let keys = heights
            .iter()
            .map(|&z| map_points(&square(), |point| point.with_z(z)));
        square().with_motion_keys(keys).unwrap()
    };
    let merged = PolyMesh::merge(&[rising(&[2.0]), rising(&[5.0, 6.0])]).unwrap();
    let halfway = merged.points_at(0.5);
    assert_eq!(halfway[0].z, 1.0);
    assert_eq!(halfway[4].z, 5.0);

    let plain = with_planar_uvs(grid(2), |xy| xy);
    let shared_uvs = plain
        .attribute(names::UV)
        .unwrap()
        .with_equal_values_merged();
    let indexed = plain.clone().with_attribute(names::UV, shared_uvs).unwrap();
    let merged = PolyMesh::merge(&[plain, indexed]).unwrap();
    let fine = merged.subdivide(&levels(1)).unwrap();
    assert_eq!(fine.uvs().unwrap().values().len(), 2 * 25);
}

#[test]
fn displacement_turns_with_the_motion_keys() {
    let turned_over = map_points(&square(), |point| point.with_x(-point.x));
    let turning = square().with_motion_keys([turned_over]).unwrap();
    let displacement = Displacement::new(DisplacementSpace::Normal, 1.0);
    let moved = turning.displaced(&[Vec3::ONE; 4], &displacement).unwrap();
    assert_eq!(moved.points_at(0.0)[0], Vec3::Z);
    assert_eq!(moved.points_at(1.0)[0], -Vec3::Z);
}
