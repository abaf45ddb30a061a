//! The SDK as a plugin author and a host use it, across all crates.

#[macro_use]
mod assertions;

mod animation;
mod baked_scenes;
mod cloning;
mod commands;
mod deformers;
mod editing;
mod evaluation;
mod formats;
mod graphs;
mod lofts;
mod messages;
mod modelling;
mod modules;
mod moments;
mod params;
mod pictures;
mod primitives;
mod probes;
mod random_edits;
mod render;
mod scale;
mod scene_files;
mod shaders;
mod side_files;
mod snapshots;
mod subdivision;
mod tags;
mod tree;
mod vertex_maps;
mod writing;

use maquette_host::prelude::*;

/// The standard plugins, and those that the tests define.
fn registry() -> Registry {
    Registry::new()
        .with(maquette_standard::MODULES)
        .unwrap()
        .with(&[&probes::MODULE])
        .unwrap()
}

fn document() -> Document {
    Document::new(registry())
}

fn add(doc: &mut Document, spec: impl Into<NodeSpec>, place: Place) -> NodeId {
    doc.transact("Add", |tx| tx.insert(spec, place)).unwrap()
}

fn set(doc: &mut Document, node: NodeId, path: &str, value: impl maquette::ToValue) {
    doc.transact("Set", |tx| tx.set(node, path, value)).unwrap();
}

fn null(name: &str) -> NodeSpec {
    NodeSpec::from(basic::Null).name(name)
}

/// An object's geometry as one mesh.
fn mesh_of(doc: &Document, node: NodeId) -> PolyMesh {
    geometry_of(doc, node).merged(doc.limits()).unwrap().mesh
}

fn geometry_of(doc: &Document, node: NodeId) -> Geometry {
    let scene = doc.evaluate();
    assert_eq!(scene.diagnostics(), []);
    scene.object(node).unwrap().geometry().unwrap().clone()
}

/// The diagnostics of a document, as text.
fn problems(doc: &Document) -> Vec<String> {
    doc.evaluate()
        .diagnostics()
        .iter()
        .map(ToString::to_string)
        .collect()
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T>, message: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains(message), "expected `{message}` in: {error}");
}

/// A node of a standard plugin.
fn standard(name: &str) -> NodeSpec {
    NodeSpec::new(&format!("org.maquette.{name}"))
}

/// Property tests that try the same cases every time.
fn cases(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(7);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

/// Checks that the normals agree with the faces, and that no texture is mirrored.
#[track_caller]
fn assert_sound(mesh: PolyMesh) -> PolyMesh {
    let normals = mesh.normals().unwrap();
    let uvs = mesh.uvs().unwrap();
    for face in (0..mesh.face_count()).filter(|&face| !mesh.face_flags("inner_contour")(face)) {
        for corner in mesh.face_corners(face) {
            let normal = normals.at(face, corner);
            assert!(
                normal.is_normalized(),
                "face {face} has the normal {normal}"
            );
            assert_gt!(
                normal.dot(mesh.face_normal(face)),
                0.0,
                "face {face} has the normal {normal}"
            );
        }
        let uvs: Vec<_> = mesh
            .face_corners(face)
            .map(|corner| uvs.at(face, corner))
            .collect();
        let area: f32 = uvs
            .windows(2)
            .map(|pair| (pair[0] - uvs[0]).perp_dot(pair[1] - uvs[0]))
            .sum();
        assert_gt!(area, 0.0, "the texture of face {face} is mirrored");
    }
    mesh
}
