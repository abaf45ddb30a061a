use std::f64::consts::PI;

use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{add, document, mesh_of, problems};

fn make(spec: NodeSpec) -> PolyMesh {
    let mut doc = document();
    let node = add(&mut doc, spec, Place::Last);
    let mesh = mesh_of(&doc, node);
    let (normals, uvs) = (mesh.normals().unwrap(), mesh.uvs().unwrap());
    for face in 0..mesh.face_count() {
        assert!(
            mesh.face_corners(face).all(|c| normals.at(face, c).dot(mesh.face_normal(face)) > 0.0)
        );
        let [a, b, c] = [0, 1, 2].map(|i| uvs.at(face, mesh.face_corners(face).start + i));
        assert!((b - a).perp_dot(c - a) > 0.0, "the texture of face {face} is mirrored");
    }
    mesh
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(24))]

    #[test]
    fn a_cube_is_closed_and_exact(size in prop::array::uniform3(0.1..9.0f64), n in 1..6usize) {
        let mesh = make(NodeSpec::new("org.maquette.cube").set("size", size).set("segments", n));
        prop_assert!(mesh.is_closed());
        prop_assert_eq!((mesh.face_count(), mesh.points().len()), (6 * n * n, 6 * n * n + 2));
        prop_assert!((mesh.volume() / size.iter().product::<f64>() - 1.0).abs() < 1e-5);
    }

    #[test]
    fn a_sphere_is_closed_and_approaches_the_formula(radius in 0.1..9.0f64, n in 3..60) {
        let mesh = make(NodeSpec::new("org.maquette.sphere").set("radius", radius).set("segments", n));
        prop_assert!(mesh.is_closed());
        let shortfall = 1.0 - mesh.volume() / (4.0 / 3.0 * PI * radius.powi(3));
        prop_assert!(shortfall > 0.0 && shortfall < 17.0 / f64::from(n * n));
    }

    #[test]
    fn a_plane_faces_up(width in 0.1..9.0f64, n in 1..6usize) {
        let mesh = make(NodeSpec::new("org.maquette.plane").set("width", width).set("segments", n));
        prop_assert_eq!((mesh.face_count(), mesh.face_normal(0)), (n * n, Vec3::Y));
        prop_assert!((mesh.area() - 2.0 * width).abs() < 1e-5);
    }
}

#[test]
fn a_mesh_past_the_limit_is_refused_before_it_is_made() {
    let mut doc = document();
    add(&mut doc, NodeSpec::new("org.maquette.cube").set("segments", 10_000), Place::Last);
    assert_eq!(
        problems(&doc),
        ["\"Cube\": this needs 600000000 faces, and the limit is 100000000"]
    );
}
