use std::f32::consts::FRAC_PI_2;

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec3Swizzles};
use maquette_mesh::*;
use proptest::prelude::*;

use crate::{cube, grid, levels, square};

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
        let cut = mesh.without_inner_contours();
        assert_eq!(
            (mesh.area(), cut.area(), cut.face_count()),
            (14.75, 14.75, 14)
        );
        assert!((0..14).all(|face| cut.face_normal(face).dot(facing) >= 0.0));
        assert!(mesh.point_normals().iter().all(|&normal| normal == facing));
        assert!(
            MeshIndex::new(&mesh)
                .cast_ray(DVec3::new(1.5, 1.5, 1.0), -DVec3::Z)
                .is_none()
        );
        assert!(
            (mesh
                .subdivide(&levels(2).scheme(Scheme::Linear))
                .unwrap()
                .area()
                - 14.75)
                .abs()
                < 1e-5
        );
    }
    assert_eq!(
        PolyMesh::merge(&[square(), pierced()])
            .unwrap()
            .filter_faces(|face| face != 1),
        square()
            .with_attribute(
                names::INNER_CONTOUR,
                Attribute::new(Domain::Face, vec![0u8])
            )
            .unwrap()
    );
}

#[test]
fn adjacency_lists_what_meets() {
    let (mesh, adjacency) = (grid(2), grid(2).adjacency());
    assert_eq!(
        (
            adjacency.edges().len(),
            Vec::from_iter(adjacency.neighbors(4))
        ),
        (12, vec![1, 3, 5, 7])
    );
    let faces = |a, b| {
        Vec::from_iter(
            adjacency
                .corners_along(adjacency.edge_between(a, b).unwrap())
                .iter()
                .map(|&c| adjacency.corner_faces()[c as usize]),
        )
    };
    assert_eq!([faces(4, 1), faces(0, 1)], [vec![0, 1], vec![0]]);
    assert!(
        adjacency
            .corners_at(4)
            .iter()
            .map(|&corner| mesh.corners()[corner as usize])
            .eq([4; 4])
    );
    assert_eq!(
        (adjacency.edge_between(0, 4), adjacency.corners_at(99)),
        (None, &[][..])
    );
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
    assert_eq!([count(FRAC_PI_2 - 0.01), count(FRAC_PI_2 + 0.01)], [24, 8]);
}

#[test]
fn tangents_follow_the_uvs_and_the_transform() {
    let mesh = square()
        .with_uvs(
            square()
                .points()
                .iter()
                .map(|p| Vec2::new(-2.0 * p.y, -p.x)),
        )
        .unwrap();
    let mesh = mesh
        .with_tangents()
        .unwrap()
        .transformed(&DAffine3::from_scale(DVec3::splat(3.0)))
        .unwrap();
    assert_eq!(
        [names::DPDU, names::DPDV].map(|name| mesh.sampler::<Vec3>(name).unwrap().at(0, 2)),
        [Vec3::Y * -1.5, Vec3::X * -3.0]
    );
    assert_eq!(square().with_tangents(), Err(MeshError::NoUvs));
}

#[test]
fn welding_closes_loose_faces_and_drops_those_that_vanish() {
    let loose = |jitter: f32| {
        PolyMesh::merge(&Vec::from_iter((0..6).map(|face| {
            cube()
                .filter_faces(|other| other == face)
                .transformed(&DAffine3::from_translation(DVec3::splat(
                    (jitter * face as f32).into(),
                )))
                .unwrap()
        })))
        .unwrap()
    };
    assert!(
        loose(0.0).welded(0.0).is_closed()
            && loose(1e-4).welded(1e-3).is_closed()
            && !loose(1e-3).welded(1e-3).is_closed()
    );
    let gone = cube().welded(f32::INFINITY);
    assert_eq!(
        (
            loose(1e-4).welded(1e-3).points().len(),
            gone.points().len(),
            gone.face_count()
        ),
        (8, 1, 0)
    );
}

#[test]
fn motion_keys_move_merge_and_subdivide_with_the_points() {
    let rising = cube()
        .with_motion_keys(
            [1.0, 3.0].map(|y| Vec::from_iter(cube().points().iter().map(|p| p + Vec3::Y * y))),
        )
        .unwrap();
    let moved = rising
        .transformed(&DAffine3::from_scale(DVec3::splat(2.0)))
        .unwrap();
    let fine = PolyMesh::merge(&[moved, square()])
        .unwrap()
        .subdivide(&levels(2).limit(true))
        .unwrap();
    let way = |point: usize| fine.points_at(0.75)[point] - fine.points()[point];
    assert!(way(0).abs_diff_eq(Vec3::Y * 4.0, 1e-5) && way(8) == Vec3::ZERO);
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
    let plane = grid(1)
        .with_uvs(
            grid(1)
                .corners()
                .iter()
                .map(|&p| grid(1).points()[p as usize].yx()),
        )
        .unwrap();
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
    fn the_closest_point_of_a_cube_is_the_clamped_one(point in [-3.0..3.0f64, -3.0..3.0f64, -3.0..3.0f64]) {
        let (point, mesh) = (DVec3::from(point), cube().subdivide(&levels(2).scheme(Scheme::Linear)).unwrap());
        let outside = point.distance(point.clamp(-DVec3::ONE, DVec3::ONE));
        let found = MeshIndex::new(&mesh).closest_point(point).unwrap();
        prop_assert!((found.distance - outside.max(1.0 - point.abs().max_element())).abs() < 1e-12);
        prop_assert!((found.position.distance(point) - found.distance).abs() < 1e-12);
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
        assert_eq!(
            (welded.corners().len(), welded.face_normal(0)),
            (3, Vec3::Z)
        );
    }
}

#[test]
fn merging_keeps_timing_and_makes_no_seams() {
    let rising = |keys: &[f32]| {
        square()
            .with_motion_keys(
                keys.iter()
                    .map(|&z| Vec::from_iter(square().points().iter().map(|p| p.with_z(z)))),
            )
            .unwrap()
    };
    let halfway = PolyMesh::merge(&[rising(&[2.0]), rising(&[5.0, 6.0])])
        .unwrap()
        .points_at(0.5);
    assert_eq!([halfway[0].z, halfway[4].z], [1.0, 5.0]);

    let plain = grid(2)
        .with_uvs(
            grid(2)
                .corners()
                .iter()
                .map(|&p| grid(2).points()[p as usize].xy()),
        )
        .unwrap();
    let indexed = plain
        .attribute(names::UV)
        .unwrap()
        .with_equal_values_merged();
    let merged = PolyMesh::merge(&[
        plain.clone(),
        plain.with_attribute(names::UV, indexed).unwrap(),
    ])
    .unwrap();
    assert_eq!(
        merged
            .subdivide(&levels(1))
            .unwrap()
            .uvs()
            .unwrap()
            .values()
            .len(),
        2 * 25
    );
}

#[test]
fn displacement_turns_with_the_motion_keys() {
    let turning = square()
        .with_motion_keys([Vec::from_iter(
            square().points().iter().map(|p| p.with_x(-p.x)),
        )])
        .unwrap();
    let moved = turning
        .displaced(
            &[Vec3::ONE; 4],
            &Displacement::new(DisplacementSpace::Normal, 1.0),
        )
        .unwrap();
    assert_eq!(
        [0.0, 1.0].map(|moment| moved.points_at(moment)[0]),
        [Vec3::Z, -Vec3::Z]
    );
}
