use glam::{DAffine3, DVec3, Vec2, Vec3, Vec3Swizzles};
use maquette_math::{Projection, View, ViewOptions};
use maquette_mesh::*;
use proptest::prelude::*;

use crate::{cube, grid, levels};

/// A closed mesh with small and large faces, curved and flat parts, a crease and seams.
fn pebble(jitter: &[f32]) -> PolyMesh {
    let mut mesh = cube().subdivide(&levels(2).scheme(Scheme::Linear)).unwrap();
    let moved = mesh
        .points()
        .iter()
        .zip(jitter.iter().cycle())
        .map(|(&p, &jitter)| (p * 1.6).exp() * 0.5 + jitter * f32::from(p.x < 0.0));
    mesh.set_points(Vec::from_iter(moved)).unwrap();
    let edge = [mesh.face(0)[0], mesh.face(0)[1]];
    let uvs = Vec::from_iter(
        (0..mesh.corners().len())
            .map(|c| mesh.points()[mesh.corners()[c] as usize].xy() + (c / 64) as f32),
    );
    mesh.with_creases([(edge, 1.5)])
        .unwrap()
        .with_uvs(uvs)
        .unwrap()
}

fn adapt(mesh: &PolyMesh, metric: Metric, error: f32) -> PolyMesh {
    mesh.subdivide_adaptively(
        &levels(9).normals(true),
        &AdaptiveOptions::new(metric, error),
    )
    .unwrap()
}

fn longest_edge(mesh: &PolyMesh) -> f32 {
    mesh.adjacency()
        .edges()
        .iter()
        .map(|&[a, b]| mesh.points()[a as usize].distance(mesh.points()[b as usize]))
        .fold(0.0, f32::max)
}

fn furthest(points: &[Vec3], mesh: &PolyMesh) -> f32 {
    let index = MeshIndex::new(mesh);
    points
        .iter()
        .map(|point| index.closest_point(point.as_dvec3()).unwrap().distance as f32)
        .fold(0.0, f32::max)
}

/// The faces of the first uniform level that is good enough.
fn uniform_faces(cage: &PolyMesh, is_good: impl Fn(&PolyMesh) -> bool) -> usize {
    (1..)
        .map(|count| cage.subdivide(&levels(count).limit(true)).unwrap())
        .find(is_good)
        .unwrap()
        .face_count()
}

#[test]
fn it_needs_fewer_faces_than_uniform_subdivision_at_the_same_error() {
    let cage = pebble(&[0.0]);
    let dense = cage.subdivide(&levels(5).limit(true)).unwrap();
    for error in [0.01, 0.003, 0.001] {
        let uniform = uniform_faces(&cage, |mesh| furthest(dense.points(), mesh) <= error);
        let faces = adapt(&cage, Metric::Flatness, error).face_count();
        assert!(faces < uniform, "{faces} and {uniform} at {error}");
    }
    for error in [0.3, 0.1, 0.04] {
        assert!(
            adapt(&cage, Metric::EdgeLength, error).face_count()
                < uniform_faces(&cage, |mesh| longest_edge(mesh) <= error)
        );
    }
}

#[test]
fn auto_leaves_a_plane_whole_unless_it_is_displaced() {
    let faces = |options| {
        grid(2)
            .subdivide_adaptively(&levels(9), &options)
            .unwrap()
            .face_count()
    };
    assert_eq!(faces(AdaptiveOptions::new(Metric::Auto, 0.3)), 4);
    assert_eq!(
        faces(AdaptiveOptions::new(Metric::Auto, 0.3).displaced(0.0)),
        64
    );
}

#[test]
fn a_face_stops_at_its_own_cap_and_keeps_its_values() {
    let caps = Attribute::new(Domain::Face, vec![0u8, 1, 2, 9]);
    let cage = grid(2)
        .with_attribute(names::MAX_LEVELS, caps)
        .unwrap()
        .with_attribute(
            names::MATERIAL,
            Attribute::new(Domain::Face, vec![0u32, 1, 2, 3]),
        )
        .unwrap();
    let heights = Attribute::new(
        Domain::Point,
        Vec::from_iter(cage.points().iter().map(|point| point.y)),
    );
    // Each face is an island, with its own offset.
    let uvs = Vec::from_iter(
        cage.corners()
            .iter()
            .enumerate()
            .map(|(c, &point)| cage.points()[point as usize].xy() + (c / 4) as f32),
    );
    let cage = cage
        .with_attribute("height", heights)
        .unwrap()
        .with_uvs(uvs)
        .unwrap();
    let fine = cage
        .subdivide_adaptively(&levels(3), &AdaptiveOptions::new(Metric::EdgeLength, 1e-3))
        .unwrap();
    let (slots, mut counts) = (fine.sampler::<u32>(names::MATERIAL).unwrap(), [0; 4]);
    for face in 0..fine.face_count() {
        counts[slots.at(face, 0) as usize] += 1;
        for corner in fine.face_corners(face) {
            let point = fine.points()[fine.corners()[corner] as usize];
            assert!(
                fine.uvs()
                    .unwrap()
                    .at(face, corner)
                    .abs_diff_eq(point.xy() + slots.at(face, 0) as f32, 1e-5)
            );
            assert!(
                (fine.sampler::<f32>("height").unwrap().at(face, corner) - point.y).abs() < 1e-6
            );
        }
    }
    // A face with finer neighbours has a triangle for each piece of its outline.
    assert_eq!(counts, [2 + 4 + 1 + 1, 2 + 2 * 7, 12 + 4 * 5, 64]);
    assert!((fine.area() - 4.0).abs() < 1e-5);
}

#[test]
fn in_raster_space_near_faces_are_finer_and_unseen_ones_stay_coarse() {
    let camera =
        DAffine3::from_translation(DVec3::new(4.0, 0.0, 1.0)) * DAffine3::from_rotation_x(1.3);
    let view = View::new(ViewOptions::new(
        camera,
        Projection::Perspective { field_of_view: 0.8 },
        160,
        120,
    ))
    .unwrap();
    let options = AdaptiveOptions::new(Metric::EdgeLength, 6.0)
        .raster(true)
        .camera(view, DAffine3::IDENTITY);
    let dice =
        |options: &AdaptiveOptions| grid(8).subdivide_adaptively(&levels(8), options).unwrap();
    let (fine, mut lengths) = (dice(&options), Vec::new());
    for edge in fine.adjacency().edges() {
        let ends = edge.map(|point| fine.points()[point as usize].as_dvec3());
        let [a, b] = ends.map(|point| view.world_to_screen(point));
        if [a, b]
            .iter()
            .all(|end| end.z > 0.0 && view.contains_pixel(end.truncate()))
        {
            assert!(a.truncate().distance(b.truncate()) <= 6.0);
            lengths.push(ends[0].distance(ends[1]));
        }
    }
    assert!(
        lengths
            .iter()
            .any(|&length| length > 3.0 * lengths.iter().copied().fold(1.0, f64::min))
    );
    let [padded, unculled] = [options.clone().displaced(0.5), options.culling(false)]
        .map(|options| dice(&options).face_count());
    assert!(fine.face_count() < padded && padded < unculled);
}

#[test]
fn bad_requests_are_refused_at_once() {
    let refusal = |options| {
        cube()
            .subdivide_adaptively(&levels(u32::MAX), &options)
            .unwrap_err()
            .to_string()
    };
    assert!(refusal(AdaptiveOptions::new(Metric::Auto, f32::NAN)).contains("above zero"));
    assert!(
        refusal(AdaptiveOptions::new(Metric::Auto, 1.0).raster(true)).contains("needs a camera")
    );
    for metric in [Metric::Flatness, Metric::EdgeLength] {
        assert!(refusal(AdaptiveOptions::new(metric, 1e-12)).contains("the limit is 100000000"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(12))]

    #[test]
    fn it_is_watertight_and_within_the_error(jitter in proptest::collection::vec(-0.2f32..0.2, 7), error in 0.002f32..0.1, is_chaikin: bool) {
        let mut cage = pebble(&jitter);
        cage.subdivision_rules_mut().decay = is_chaikin.then_some(CreaseDecay::Chaikin);
        let (flat, short) = (adapt(&cage, Metric::Flatness, error), adapt(&cage, Metric::EdgeLength, 0.1 + error));
        prop_assert!(flat.is_closed() && short.is_closed());
        prop_assert!(longest_edge(&short) <= 0.1 + error);
        let dense = cage.subdivide(&levels(4).limit(true)).unwrap();
        prop_assert!(furthest(dense.points(), &flat) <= error, "{}", furthest(dense.points(), &flat) / error);
    }

    #[test]
    fn its_points_and_normals_are_those_of_the_limit(jitter in proptest::collection::vec(-0.2f32..0.2, 7)) {
        let mut cage = pebble(&jitter);
        cage.remove_attribute(names::CREASE);
        let options = levels(2).limit(true).normals(true);
        let dense = cage.subdivide(&levels(3).limit(true).normals(true)).unwrap();
        let fine = cage.subdivide_adaptively(&options, &AdaptiveOptions::new(Metric::EdgeLength, 0.2)).unwrap();
        let samples = |mesh: &PolyMesh| {
            let mut all = vec![(Vec3::ZERO, Vec3::ZERO); mesh.points().len()];
            mesh.corners().iter().enumerate().for_each(|(c, &p)| all[p as usize] = (mesh.points()[p as usize], mesh.normals().unwrap().at(0, c)));
            all
        };
        let known = samples(&dense);
        for (point, normal) in samples(&fine).into_iter().step_by(5) {
            prop_assert!(known.iter().any(|known| known.0.abs_diff_eq(point, 1e-5) && known.1.abs_diff_eq(normal, 1e-3)));
        }
        prop_assert!(fine.uvs().unwrap().values().iter().all(|uv| uv.cmpge(Vec2::splat(-0.3)).all()));
    }
}

#[test]
fn soft_creases_are_rounded_off_within_the_error() {
    let cage = cube()
        .with_creases(cube().adjacency().edges().iter().map(|&edge| (edge, 3.0)))
        .unwrap();
    let dense = cage.subdivide(&levels(5).limit(true)).unwrap();
    for error in [0.1, 0.02, 0.002] {
        assert!(furthest(dense.points(), &adapt(&cage, Metric::Flatness, error)) <= error);
    }
}
