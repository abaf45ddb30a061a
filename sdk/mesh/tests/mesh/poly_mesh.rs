//! Making, measuring, merging and transforming meshes.

use glam::{DAffine3, DVec3, Vec2, Vec3};
use maquette_mesh::{Attribute, Domain, PolyMesh};
use proptest::prelude::*;

use crate::{assert_near, assert_vec3_near, cube, square};

#[test]
fn errors_name_the_bad_element() {
    let points = [Vec3::ZERO, Vec3::X, Vec3::Y];
    let attribute = |name, attribute| square().with_attribute(name, attribute);
    let cases = [
        (
            PolyMesh::new(points, [[0, 1, 2], [0, 7, 1]]),
            "face 1 uses point 7, but the mesh has 3",
        ),
        (
            PolyMesh::new(points, [&[0, 1, 2][..], &[0, 1]]),
            "face 1 has 2 corners",
        ),
        (
            PolyMesh::new([Vec3::ZERO, Vec3::NAN, Vec3::Y], [[0, 1, 2]]),
            "point 1 is infinite",
        ),
        (
            PolyMesh::from_offsets(points, [0, 9, 3], [0, 1, 2]),
            "face 1 has -6 corners",
        ),
        (
            PolyMesh::from_offsets(points, [0; 0], [0, 1, 2]),
            "offsets must start at 0",
        ),
        (
            square().with_uvs([Vec2::ZERO]),
            "`uv` has 1 entries, but needs 4: one for each corner",
        ),
        (
            attribute("uv", Attribute::new(Domain::Face, vec![1f32])),
            "must hold vec2, not f32",
        ),
        (
            attribute("w", Attribute::indexed(Domain::Face, vec![1f32], [1])),
            "uses value 1",
        ),
    ];
    for (result, message) in cases {
        let error = result.unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_cube_has_its_measures() {
    assert_eq!(cube().area(), 24.0);
    assert_eq!(cube().volume(), 8.0);
    assert_eq!(cube().flipped().volume(), -8.0);
    assert!(cube().is_closed());
    assert!(!square().is_closed());
}

#[test]
fn merging_fills_in_missing_attributes() {
    let weights = Attribute::new(Domain::Point, vec![1f32; 8]);
    let round = cube()
        .with_smooth_normals()
        .with_attribute("weight", weights)
        .unwrap();
    let merged = PolyMesh::merge(&[round, square()]).unwrap();
    assert_eq!(merged.face(6), [8, 9, 10, 11]);
    let normals = merged.normals().unwrap();
    assert_vec3_near(normals.at(0, 0), Vec3::NEG_ONE.normalize(), 1e-6);
    assert_eq!(normals.at(6, 24), Vec3::Z);
    let weights = merged.sampler::<f32>("weight").unwrap();
    assert_eq!(weights.at(0, 0), 1.0);
    assert_eq!(weights.at(6, 24), 0.0);
}

proptest! {
    #[test]
    fn transforms_keep_faces_and_normals_outward(
        scale in prop::array::uniform3(0.5..2.0),
        mirror: bool,
        angle in 0.0..6.0,
    ) {
        let scale = DVec3::from(scale) * if mirror { -1.0 } else { 1.0 };
        let matrix = DAffine3::from_scale(scale) * DAffine3::from_rotation_x(angle);
        let flat: Vec<Vec3> = (0..6).map(|face| cube().face_normal(face)).collect();
        let mesh = cube().with_attribute("normal", Attribute::new(Domain::Face, flat)).unwrap();
        let moved = mesh.transformed(&matrix).unwrap();
        assert_near(moved.volume(), 8.0 * scale.element_product().abs(), 1e-4);
        for face in 0..6 {
            assert_vec3_near(moved.normals().unwrap().at(face, 0), moved.face_normal(face), 1e-5);
        }
    }
}
