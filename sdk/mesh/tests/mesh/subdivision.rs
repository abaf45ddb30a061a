//! Uniform subdivision, and the `Refiner` that repeats it.

use glam::{DAffine3, Vec3, Vec3Swizzles};
use maquette_mesh::*;

use crate::{cube, levels, map_points, square, with_planar_uvs};

#[test]
fn one_level_of_a_cube_has_the_textbook_points() {
    let fine = cube().subdivide(&levels(1)).unwrap();
    let count = |expected: [f32; 3]| {
        let is_like = |point: &&Vec3| {
            let mut sizes = point.abs().to_array();
            sizes.sort_by(f32::total_cmp);
            Vec3::from(sizes).abs_diff_eq(expected.into(), 1e-6)
        };
        fine.points().iter().filter(is_like).count()
    };
    assert_eq!(count([5.0 / 9.0; 3]), 8, "vertex points");
    assert_eq!(count([0.0, 0.75, 0.75]), 12, "edge points");
    assert_eq!(count([0.0, 0.0, 1.0]), 6, "face points");
    assert!(fine.is_closed());
    assert!(fine.volume() > 0.0, "{}", fine.volume());
}

#[test]
fn the_linear_scheme_keeps_the_shape() {
    let fine = cube().subdivide(&levels(3).scheme(Scheme::Linear)).unwrap();
    assert_eq!(fine.face_count(), 384);
    assert_eq!(fine.volume(), 8.0);
}

#[test]
fn the_boundary_rule_decides_whether_corners_stay() {
    let corner = |rule| {
        square()
            .subdivide(&levels(1).boundary(rule))
            .unwrap()
            .points()[0]
    };
    assert_eq!(corner(Boundary::EdgeAndCorner), Vec3::ZERO);
    assert_eq!(corner(Boundary::EdgeOnly), Vec3::new(0.125, 0.125, 0.0));
}

#[test]
fn attributes_follow_the_surface() {
    let flat = with_planar_uvs(square(), |xy| xy);
    let fine = flat.subdivide(&levels(2)).unwrap();
    for (corner, &point) in fine.corners().iter().enumerate() {
        assert_eq!(
            fine.uvs().unwrap().at(corner / 4, corner),
            fine.points()[point as usize].xy()
        );
    }

    let heights = Attribute::new(Domain::Point, map_points(&cube(), |point| point.y));
    let slots = Attribute::new(Domain::Face, vec![0u32, 0, 0, 7, 0, 0]);
    let cage = cube()
        .with_attribute("height", heights)
        .unwrap()
        .with_attribute("material", slots);
    let fine = cage.unwrap().subdivide(&levels(2)).unwrap();
    for face in 0..fine.face_count() {
        let point = fine.points()[fine.face(face)[0] as usize];
        assert_eq!(
            fine.sampler::<f32>("height").unwrap().at(face, face * 4),
            point.y
        );
        let on_top = fine.face_normal(face).y > fine.face_normal(face).xz().abs().max_element();
        assert_eq!(
            fine.sampler::<u32>("material").unwrap().at(face, face * 4) == 7,
            on_top
        );
    }
}

#[test]
fn three_quads_on_one_edge_keep_it_sharp() {
    let wing = |d: Vec3| [d, d + Vec3::Y];
    let points = [
        wing(Vec3::ZERO),
        wing(Vec3::X),
        wing(Vec3::Z),
        wing(-Vec3::X),
        wing(Vec3::ONE),
    ];
    let cage = PolyMesh::new(points.concat(), [[0, 2, 3, 1], [0, 4, 5, 1], [0, 6, 7, 1]]).unwrap();
    assert!(
        cage.subdivide(&levels(1))
            .unwrap()
            .points()
            .contains(&Vec3::new(0.0, 0.5, 0.0))
    );
}

#[test]
fn a_refiner_serves_moved_points_and_no_other_faces() {
    let refiner = Refiner::new(&cube(), &levels(2)).unwrap();
    let moved = cube().transformed(&DAffine3::from_rotation_x(1.0)).unwrap();
    assert!(refiner.fits(&moved, &levels(2)));
    assert!(!refiner.fits(&moved, &levels(3)));
    let held = refiner.refine(&cube());
    for _ in 0..3 {
        assert_eq!(refiner.refine(&moved), moved.subdivide(&levels(2)));
    }
    assert_eq!(held, cube().subdivide(&levels(2)));
    assert_eq!(
        refiner.refine(&cube().flipped()),
        Err(MeshError::OtherTopology)
    );
}

#[test]
fn too_many_faces_are_refused_with_the_count() {
    let error = cube().subdivide(&levels(13)).unwrap_err();
    assert_eq!(
        error,
        MeshError::TooManyFaces {
            faces: 6 << 26,
            limit: 100_000_000
        }
    );
    assert!(cube().subdivide(&levels(u32::MAX)).is_err());
}

#[test]
fn a_refiner_notices_creases_and_changed_values_and_shares_the_rest() {
    let with = |weight: f32| {
        cube()
            .with_attribute("weight", Attribute::new(Domain::Point, vec![weight; 8]))
            .unwrap()
    };
    let refiner = Refiner::new(&cube(), &levels(2)).unwrap();
    let [first, again, changed] =
        [1.0, 1.0, 0.0].map(|weight| refiner.refine(&with(weight)).unwrap());
    let weights = |mesh: &PolyMesh| {
        mesh.attribute("weight")
            .unwrap()
            .values()
            .get::<f32>()
            .unwrap()
            .clone()
    };
    assert!(weights(&first).shares_memory_with(&weights(&again)));
    assert!(first.corners().shares_memory_with(changed.corners()));
    assert_eq!(weights(&changed)[5], 0.0);
    assert!(!refiner.fits(&cube().with_creases([([0, 1], 2.0)]).unwrap(), &levels(2)));
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let cage = cube().with_creases([([0, 1], 2.5)]).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| {
            cage.subdivide(&levels(6).limit(true).normals(true))
                .unwrap()
        })
    });
    // The meshes are too large to print.
    assert!(one == three, "one thread and three give different meshes");
}
