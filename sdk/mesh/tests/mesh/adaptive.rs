//! Adaptive subdivision meets its error without cracks, and with fewer faces than uniform subdivision.

use glam::{DAffine3, DVec3, Vec2, Vec3, Vec3Swizzles};
use maquette_math::{Projection, View, ViewOptions};
use maquette_mesh::*;
use proptest::prelude::*;

use crate::{assert_near, corner_position, creased_cube, cube, grid, levels, map_points};

/// A closed mesh with small and large faces, curved and flat parts, a crease and seams.
fn pebble(jitter: &[f32]) -> PolyMesh {
    let mut mesh = cube().subdivide(&levels(2).scheme(Scheme::Linear)).unwrap();
    let moved = mesh
        .points()
        .iter()
        .zip(jitter.iter().cycle())
        .map(|(&p, &jitter)| (p * 1.6).exp() * 0.5 + jitter * f32::from(p.x < 0.0));
    mesh.set_points(moved.collect::<Vec<_>>()).unwrap();
    let edge = [mesh.face(0)[0], mesh.face(0)[1]];
    let uvs = island_uvs(&mesh, 64);
    mesh.with_creases([(edge, 1.5)])
        .unwrap()
        .with_uvs(uvs)
        .unwrap()
}

/// Planar UVs in which each run of corners is an island, offset by its number.
fn island_uvs(mesh: &PolyMesh, corners_per_island: usize) -> Vec<Vec2> {
    (0..mesh.corners().len())
        .map(|corner| corner_position(mesh, corner).xy() + (corner / corners_per_island) as f32)
        .collect()
}

/// The normal of each point's last corner.
fn normals_at_points(mesh: &PolyMesh) -> Vec<Vec3> {
    let normals = mesh.normals().unwrap();
    let mut at_points = vec![Vec3::ZERO; mesh.points().len()];
    for (corner, &point) in mesh.corners().iter().enumerate() {
        at_points[point as usize] = normals.at(0, corner);
    }
    at_points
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
        let uniform = uniform_faces(&cage, |mesh| longest_edge(mesh) <= error);
        let faces = adapt(&cage, Metric::EdgeLength, error).face_count();
        assert!(faces < uniform, "{faces} and {uniform} at {error}");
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
    let heights = Attribute::new(Domain::Point, map_points(&cage, |point| point.y));
    let uvs = island_uvs(&cage, 4);
    let cage = cage
        .with_attribute("height", heights)
        .unwrap()
        .with_uvs(uvs)
        .unwrap();
    let fine = cage
        .subdivide_adaptively(&levels(3), &AdaptiveOptions::new(Metric::EdgeLength, 1e-3))
        .unwrap();
    let slots = fine.sampler::<u32>(names::MATERIAL).unwrap();
    let heights = fine.sampler::<f32>("height").unwrap();
    let uvs = fine.uvs().unwrap();
    let mut counts = [0; 4];
    for face in 0..fine.face_count() {
        let slot = slots.at(face, 0);
        counts[slot as usize] += 1;
        for corner in fine.face_corners(face) {
            let point = corner_position(&fine, corner);
            let uv = uvs.at(face, corner);
            assert!(
                uv.abs_diff_eq(point.xy() + slot as f32, 1e-5),
                "{uv} at {point} in slot {slot}"
            );
            assert_near(heights.at(face, corner), point.y, 1e-6);
        }
    }
    // A face with finer neighbours has a triangle for each piece of its outline.
    assert_eq!(counts, [2 + 4 + 1 + 1, 2 + 2 * 7, 12 + 4 * 5, 64]);
    assert_near(fine.area(), 4.0, 1e-5);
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
    let is_seen = |end: DVec3| end.z > 0.0 && view.contains_pixel(end.truncate());
    let fine = dice(&options);
    let mut lengths = Vec::new();
    for edge in fine.adjacency().edges() {
        let ends = edge.map(|point| fine.points()[point as usize].as_dvec3());
        let [a, b] = ends.map(|point| view.world_to_screen(point));
        if is_seen(a) && is_seen(b) {
            let pixels = a.truncate().distance(b.truncate());
            assert!(pixels <= 6.0, "an edge is {pixels} pixels long");
            lengths.push(ends[0].distance(ends[1]));
        }
    }
    let shortest = lengths.iter().copied().fold(1.0, f64::min);
    let longest = lengths.iter().copied().fold(0.0, f64::max);
    assert!(
        longest > 3.0 * shortest,
        "edges from {shortest} to {longest}"
    );

    let culled = fine.face_count();
    let padded = dice(&options.clone().displaced(0.5)).face_count();
    let unculled = dice(&options.culling(false)).face_count();
    assert!(culled < padded, "{culled} culled, {padded} padded");
    assert!(padded < unculled, "{padded} padded, {unculled} unculled");
}

#[test]
fn bad_requests_are_refused_at_once() {
    let too_many = "the limit is 100000000";
    let cases = [
        (AdaptiveOptions::new(Metric::Auto, f32::NAN), "above zero"),
        (
            AdaptiveOptions::new(Metric::Auto, 1.0).raster(true),
            "needs a camera",
        ),
        (AdaptiveOptions::new(Metric::Flatness, 1e-12), too_many),
        (AdaptiveOptions::new(Metric::EdgeLength, 1e-12), too_many),
    ];
    for (options, expected) in cases {
        let result = cube().subdivide_adaptively(&levels(u32::MAX), &options);
        let message = result.unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(12))]

    #[test]
    fn it_is_watertight_and_within_the_error(
        jitter in proptest::collection::vec(-0.2f32..0.2, 7),
        error in 0.002f32..0.1,
        is_chaikin: bool,
    ) {
        let mut cage = pebble(&jitter);
        cage.subdivision_rules_mut().decay = is_chaikin.then_some(CreaseDecay::Chaikin);

        let short = adapt(&cage, Metric::EdgeLength, 0.1 + error);
        prop_assert!(short.is_closed());
        let longest = longest_edge(&short);
        prop_assert!(longest <= 0.1 + error, "an edge is {longest} long");

        let flat = adapt(&cage, Metric::Flatness, error);
        prop_assert!(flat.is_closed());
        let dense = cage.subdivide(&levels(4).limit(true)).unwrap();
        let distance = furthest(dense.points(), &flat);
        prop_assert!(distance <= error, "the limit is {distance} away");
    }

    #[test]
    fn its_points_and_normals_are_those_of_the_limit(
        jitter in proptest::collection::vec(-0.2f32..0.2, 7),
    ) {
        let mut cage = pebble(&jitter);
        cage.remove_attribute(names::CREASE);
        let options = levels(2).limit(true).normals(true);
        let adaptive = AdaptiveOptions::new(Metric::EdgeLength, 0.2);
        let fine = cage.subdivide_adaptively(&options, &adaptive).unwrap();
        let dense = cage.subdivide(&options.levels(3)).unwrap();

        let dense_normals = normals_at_points(&dense);
        for (&point, normal) in fine.points().iter().zip(normals_at_points(&fine)).step_by(5) {
            let mut known = dense.points().iter().zip(&dense_normals);
            let is_known = known.any(|(known_point, known_normal)| {
                known_point.abs_diff_eq(point, 1e-5) && known_normal.abs_diff_eq(normal, 1e-3)
            });
            prop_assert!(is_known, "the limit has no point {point} with normal {normal}");
        }
        for uv in fine.uvs().unwrap().values() {
            prop_assert!(uv.cmpge(Vec2::splat(-0.3)).all(), "{uv}");
        }
    }
}

#[test]
fn soft_creases_are_rounded_off_within_the_error() {
    let cage = creased_cube(3.0);
    let dense = cage.subdivide(&levels(5).limit(true)).unwrap();
    for error in [0.1, 0.02, 0.002] {
        let distance = furthest(dense.points(), &adapt(&cage, Metric::Flatness, error));
        assert!(distance <= error, "{distance} is more than {error}");
    }
}
