//! Creases, and the limit surface with its normals and tangents.

use glam::{Vec2, Vec3, Vec3Swizzles};
use maquette_mesh::*;
use proptest::prelude::*;

use crate::{cube, grid, levels};

fn creased_cube(sharpness: f32) -> PolyMesh {
    cube()
        .with_creases(
            cube()
                .adjacency()
                .edges()
                .iter()
                .map(|&edge| (edge, sharpness)),
        )
        .unwrap()
}

#[test]
fn the_limit_of_a_cubes_corner_is_at_one_half() {
    for count in 0..4 {
        let fine = cube().subdivide(&levels(count).limit(true)).unwrap();
        assert!(
            fine.points()[0].abs_diff_eq(Vec3::splat(-0.5), 1e-6),
            "{count}"
        );
    }
}

#[test]
fn hard_creases_keep_a_cube_and_split_its_normals() {
    let fine = creased_cube(HARD_CREASE)
        .subdivide(&levels(3).limit(true).normals(true))
        .unwrap();
    assert!((fine.volume() - 8.0).abs() < 1e-5);
    assert!((0..fine.corners().len()).all(|c| {
        fine.normals()
            .unwrap()
            .at(c / 4, c)
            .abs_diff_eq(fine.face_normal(c / 4), 1e-5)
    }));
}

#[test]
fn a_fraction_of_sharpness_blends_the_smooth_and_the_sharp() {
    let corner = |cage: PolyMesh| cage.subdivide(&levels(1)).unwrap().points()[0].x;
    let expected = -(0.25 + 0.75 * 5.0 / 9.0);
    assert!((corner(creased_cube(0.25)) - expected).abs() < 1e-6);
    assert!((corner(cube().with_sharp_points([(0, 0.25)]).unwrap()) - expected).abs() < 1e-6);
}

#[test]
fn chaikin_decay_blends_creases_that_meet() {
    let cage = cube().with_creases([([0, 1], 2.0), ([1, 3], 6.0)]).unwrap();
    let left = |decay| {
        let fine = cage.subdivide(&levels(1).decay(decay)).unwrap();
        let mut values = fine
            .attribute(names::CREASE)
            .unwrap()
            .with_equal_values_merged()
            .values()
            .get::<f32>()
            .unwrap()
            .to_vec();
        values.sort_by(f32::total_cmp);
        values
    };
    assert_eq!(left(CreaseDecay::Uniform), [0.0, 1.0, 5.0]);
    assert_eq!(left(CreaseDecay::Chaikin), [0.0, 1.0, 2.0, 4.0, 5.0]);
}

#[test]
fn holes_and_dropped_borders_shape_the_surface_but_are_left_out() {
    let open = cube()
        .with_attribute(
            names::HOLE,
            Attribute::new(Domain::Face, vec![0u8, 0, 1, 0, 0, 0]),
        )
        .unwrap();
    let (fine, whole) = (
        open.subdivide(&levels(2)).unwrap(),
        cube().subdivide(&levels(2)).unwrap(),
    );
    assert!(
        fine.face_count() == 80
            && fine
                .points()
                .iter()
                .all(|point| whole.points().contains(point))
    );
    let mut cage = grid(3);
    cage.subdivision_rules_mut().boundary = Some(Boundary::None);
    assert_eq!(
        cage.subdivide(&levels(2)).unwrap().bounds().size(),
        Vec3::new(1.0, 1.0, 0.0).as_dvec3()
    );
    assert_eq!(
        cage.subdivide(&levels(2).boundary(Boundary::EdgeOnly))
            .unwrap()
            .face_count(),
        144
    );
}

#[test]
fn a_regular_grid_gives_the_b_spline_with_its_derivatives() {
    // Heights of x² − ⅓ make the cubic B-spline x², so the surface is z = (x² + xy) / 10.
    let mut cage = grid(6)
        .with_uvs(
            grid(6)
                .corners()
                .iter()
                .map(|&p| grid(6).points()[p as usize].xy() * Vec2::new(0.5, 0.25)),
        )
        .unwrap();
    cage.set_points(Vec::from_iter(
        cage.points()
            .iter()
            .map(|p| p.with_z((p.x * p.x - 1.0 / 3.0 + p.x * p.y) / 10.0)),
    ))
    .unwrap();
    let fine = cage
        .subdivide(
            &levels(2)
                .boundary(Boundary::None)
                .limit(true)
                .normals(true)
                .tangents(true),
        )
        .unwrap();
    for (corner, &point) in fine.corners().iter().enumerate() {
        let Vec3 { x, y, z } = fine.points()[point as usize];
        let (dx, dy) = (
            Vec3::new(1.0, 0.0, (2.0 * x + y) / 10.0),
            Vec3::new(0.0, 1.0, x / 10.0),
        );
        assert!((z - (x * x + x * y) / 10.0).abs() < 1e-5);
        for (name, expected) in [
            (names::NORMAL, dx.cross(dy).normalize()),
            (names::DPDU, dx * 2.0),
            (names::DPDV, dy * 4.0),
        ] {
            assert!(
                fine.sampler::<Vec3>(name)
                    .unwrap()
                    .at(corner / 4, corner)
                    .abs_diff_eq(expected, 2e-4),
                "{name}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn limit_normals_are_the_same_at_every_level_and_the_faces_tend_to_them(
        jitter in proptest::collection::vec(-0.2f32..0.2, 78), creases in 0..3usize,
    ) {
        let mut cage = cube().subdivide(&levels(1)).unwrap();
        cage.set_points(Vec::from_iter(cage.points().iter().zip(jitter.chunks(3)).map(|(p, d)| p + Vec3::from_slice(d) * 0.5))).unwrap();
        // A ring of creases around one face of the cube, or around one of its quarters.
        let on_top = |&[a, b]: &[u32; 2]| match creases {
            1 => [a, b].iter().all(|&p| cage.face(0).contains(&p)),
            _ => creases == 2 && [a, b].iter().all(|&p| p != 8 && (0..4).any(|face| cage.face(face).contains(&p))),
        };
        let cage = cage.clone().with_creases(cage.adjacency().edges().iter().filter(|edge| on_top(edge)).map(|&edge| (edge, HARD_CREASE))).unwrap();
        let [coarse, fine] = [1, 4].map(|count| cage.subdivide(&levels(count).normals(true)).unwrap());
        for quad in 0..coarse.face_count() {
            let normal = coarse.normals().unwrap().at(quad, 4 * quad);
            prop_assert!(fine.normals().unwrap().at(64 * quad, 256 * quad).abs_diff_eq(normal, 2e-3));
            prop_assert!(fine.face_normal(64 * quad).dot(normal) > 0.9);
        }
    }

    #[test]
    fn subdividing_twice_is_subdividing_by_the_sum(sharpness in proptest::collection::vec(0f32..4.0, 13), is_chaikin: bool) {
        let cage = cube().with_creases(cube().adjacency().edges().iter().copied().zip(sharpness.clone())).unwrap();
        let cage = cage.with_sharp_points([(3, sharpness[12])]).unwrap();
        let options = |count| levels(count).decay(is_chaikin.then_some(CreaseDecay::Chaikin));
        let (once, twice) = (cage.subdivide(&options(3)).unwrap(), cage.subdivide(&options(1)).unwrap().subdivide(&levels(2)).unwrap());
        let at = |mesh: &PolyMesh, corner: usize| mesh.points()[mesh.corners()[corner] as usize];
        prop_assert!((0..once.corners().len()).all(|corner| at(&once, corner).abs_diff_eq(at(&twice, corner), 1e-5)));
        prop_assert!((cage.flipped().subdivide(&options(3)).unwrap().volume() + once.volume()).abs() < 1e-5);
    }
}

proptest! {
    #[test]
    fn any_soup_of_faces_subdivides_within_its_bounds(
        faces in proptest::collection::vec(proptest::collection::vec(0..7u32, 3..6), 1..8), sharpness in 0f32..3.0,
        boundary in proptest::sample::select(Boundary::ALL), uv in proptest::sample::select(UvMode::ALL), seed in 1..9usize,
    ) {
        let cage = PolyMesh::new(cube().points().clone(), &faces).unwrap().with_creases([([faces[0][0], faces[0][1]], sharpness)]).unwrap();
        let cage = cage.clone().with_uvs((0..cage.corners().len()).map(|c| Vec2::splat((c * c % seed) as f32))).unwrap();
        let options = levels(2).boundary(boundary).uv(uv).limit(true).normals(true).tangents(true);
        for fine in [cage.subdivide(&options), cage.subdivide_adaptively(&options, &AdaptiveOptions::new(Metric::EdgeLength, 0.9))] {
            let fine = fine.unwrap();
            prop_assert!(fine.points().iter().all(|point| point.abs().max_element() < 1.0001));
            prop_assert!(fine.normals().is_none_or(|normals| normals.values().iter().all(|normal| normal.is_normalized())));
        }
    }
}
