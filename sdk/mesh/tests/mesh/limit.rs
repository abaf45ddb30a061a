//! Creases, and the limit surface with its normals and tangents.

use glam::{Vec2, Vec3};
use maquette_mesh::*;
use proptest::prelude::*;

use crate::{
    assert_near, assert_vec3_near, corner_position, creased_cube, cube, grid, levels, map_points,
    with_planar_uvs,
};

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
    assert_near(fine.volume(), 8.0, 1e-5);
    let normals = fine.normals().unwrap();
    for corner in 0..fine.corners().len() {
        let quad = corner / 4;
        assert_vec3_near(normals.at(quad, corner), fine.face_normal(quad), 1e-5);
    }
}

#[test]
fn a_fraction_of_sharpness_blends_the_smooth_and_the_sharp() {
    let corner = |cage: PolyMesh| cage.subdivide(&levels(1)).unwrap().points()[0].x;
    let expected = -(0.25 + 0.75 * 5.0 / 9.0);
    assert_near(corner(creased_cube(0.25)), expected, 1e-6);
    let sharp_point = cube().with_sharp_points([(0, 0.25)]).unwrap();
    assert_near(corner(sharp_point), expected, 1e-6);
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
    let fine = open.subdivide(&levels(2)).unwrap();
    let whole = cube().subdivide(&levels(2)).unwrap();
    assert_eq!(fine.face_count(), 80);
    for point in fine.points().iter() {
        assert!(whole.points().contains(point), "{point}");
    }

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
    let mut cage = with_planar_uvs(grid(6), |xy| xy * Vec2::new(0.5, 0.25));
    let lifted = map_points(&cage, |p| {
        p.with_z((p.x * p.x - 1.0 / 3.0 + p.x * p.y) / 10.0)
    });
    cage.set_points(lifted).unwrap();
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
        let dx = Vec3::new(1.0, 0.0, (2.0 * x + y) / 10.0);
        let dy = Vec3::new(0.0, 1.0, x / 10.0);
        assert_near(z, (x * x + x * y) / 10.0, 1e-5);
        for (name, expected) in [
            (names::NORMAL, dx.cross(dy).normalize()),
            (names::DPDU, dx * 2.0),
            (names::DPDV, dy * 4.0),
        ] {
            let found = fine.sampler::<Vec3>(name).unwrap().at(corner / 4, corner);
            assert!(
                found.abs_diff_eq(expected, 2e-4),
                "{name} is {found}, not {expected}"
            );
        }
    }
}

/// A cube that is subdivided once, with three numbers of `jitter` added to each point.
fn jittered_cube(jitter: &[f32]) -> PolyMesh {
    let mut cage = cube().subdivide(&levels(1)).unwrap();
    let points = cage.points().iter().zip(jitter.chunks(3));
    let moved: Vec<Vec3> = points
        .map(|(point, offset)| point + Vec3::from_slice(offset) * 0.5)
        .collect();
    cage.set_points(moved).unwrap();
    cage
}

/// The jittered cube with no creases (0), or with a ring of them around one quarter of a face of the
/// cube (1) or around that whole face (2).
fn with_crease_ring(cage: PolyMesh, ring: usize) -> PolyMesh {
    const FACE_MIDDLE: u32 = 8;
    let is_on_ring = |point: u32| match ring {
        1 => cage.face(0).contains(&point),
        2 => point != FACE_MIDDLE && (0..4).any(|face| cage.face(face).contains(&point)),
        _ => false,
    };
    let mut edges = cage.adjacency().edges().to_vec();
    edges.retain(|&[a, b]| is_on_ring(a) && is_on_ring(b));
    cage.with_creases(edges.into_iter().map(|edge| (edge, HARD_CREASE)))
        .unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn limit_normals_are_the_same_at_every_level_and_the_faces_tend_to_them(
        jitter in proptest::collection::vec(-0.2f32..0.2, 78),
        ring in 0..3usize,
    ) {
        let cage = with_crease_ring(jittered_cube(&jitter), ring);
        let coarse = cage.subdivide(&levels(1).normals(true)).unwrap();
        let fine = cage.subdivide(&levels(4).normals(true)).unwrap();
        for quad in 0..coarse.face_count() {
            let normal = coarse.normals().unwrap().at(quad, 4 * quad);
            // Three more levels make 64 quads of each, and the first has the same first corner.
            let fine_quad = 64 * quad;
            assert_vec3_near(fine.normals().unwrap().at(fine_quad, 4 * fine_quad), normal, 2e-3);
            let cosine = fine.face_normal(fine_quad).dot(normal);
            prop_assert!(cosine > 0.9, "{cosine} at quad {quad}");
        }
    }

    #[test]
    fn subdividing_twice_is_subdividing_by_the_sum(
        sharpness in proptest::collection::vec(0f32..4.0, 13),
        is_chaikin: bool,
    ) {
        let edges = cube().adjacency().edges().to_vec();
        let cage = cube().with_creases(edges.into_iter().zip(sharpness.clone())).unwrap();
        let cage = cage.with_sharp_points([(3, sharpness[12])]).unwrap();
        let options = |count| levels(count).decay(is_chaikin.then_some(CreaseDecay::Chaikin));
        let once = cage.subdivide(&options(3)).unwrap();
        let twice = cage.subdivide(&options(1)).unwrap().subdivide(&levels(2)).unwrap();
        for corner in 0..once.corners().len() {
            assert_vec3_near(corner_position(&twice, corner), corner_position(&once, corner), 1e-5);
        }
        let flipped = cage.flipped().subdivide(&options(3)).unwrap();
        assert_near(flipped.volume(), -once.volume(), 1e-5);
    }
}

proptest! {
    #[test]
    fn any_soup_of_faces_subdivides_within_its_bounds(
        faces in proptest::collection::vec(proptest::collection::vec(0..7u32, 3..6), 1..8),
        sharpness in 0f32..3.0,
        boundary in proptest::sample::select(Boundary::ALL),
        uv in proptest::sample::select(UvMode::ALL),
        seed in 1..9usize,
    ) {
        let cage = PolyMesh::new(cube().points().clone(), &faces).unwrap();
        let uvs = (0..cage.corners().len()).map(|c| Vec2::splat((c * c % seed) as f32));
        let crease = ([faces[0][0], faces[0][1]], sharpness);
        let cage = cage.with_creases([crease]).unwrap().with_uvs(uvs).unwrap();
        let options = levels(2).boundary(boundary).uv(uv).limit(true).normals(true).tangents(true);
        let adaptive = AdaptiveOptions::new(Metric::EdgeLength, 0.9);
        for fine in [cage.subdivide(&options), cage.subdivide_adaptively(&options, &adaptive)] {
            let fine = fine.unwrap();
            for point in fine.points().iter() {
                prop_assert!(point.abs().max_element() < 1.0001, "{point}");
            }
            if let Some(normals) = fine.normals() {
                for normal in normals.values() {
                    prop_assert!(normal.is_normalized(), "{normal}");
                }
            }
        }
    }
}
