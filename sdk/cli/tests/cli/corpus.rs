//! Real files by other people. `MAQUETTE_CORPUS` names their folder; run with `--ignored`.

use std::path::{Path, PathBuf};

use maquette::mesh::PolyMesh;
use maquette_host::{Document, Registry};

use crate::Desk;

pub(crate) fn corpus(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("MAQUETTE_CORPUS").expect("MAQUETTE_CORPUS is not set")).join(path)
}

/// All the meshes of a file, merged into one.
fn mesh(path: &Path) -> PolyMesh {
    let registry = Registry::new().with(maquette_standard::MODULES).unwrap();
    let scene = Document::open(path, registry).unwrap().evaluate();
    let meshes: Vec<_> = scene.parts().map(|(.., part)| part.mesh.clone()).collect();
    PolyMesh::merge(&meshes).unwrap()
}

#[test]
#[ignore = "needs the corpus"]
fn spot_subdivides_to_its_published_mesh() {
    let desk = Desk::new();
    let cage = corpus("obj/spot/spot_control_mesh.obj");
    let run = desk.run_args(&["subdivide", cage.to_str().unwrap(), "-o", "spot.obj"]);
    assert_eq!(run.status, 0, "{}", run.stderr);
    let ours = mesh(&desk.path("spot.obj"));
    let theirs = mesh(&corpus("obj/spot/spot_quadrangulated.obj"));
    assert_eq!(ours.face_count(), theirs.face_count());
    assert_eq!(ours.points().len(), theirs.points().len());
    for point in theirs.points().iter() {
        let is_matched = ours.points().iter().any(|our| point.distance(*our) < 5e-5);
        assert!(is_matched, "none of our points is at {point}");
    }
    assert_near!(ours.volume(), theirs.volume(), 1e-5);
}

#[test]
#[ignore = "needs the corpus"]
fn every_obj_file_keeps_its_faces_through_a_scene_file() {
    let folders = corpus("obj")
        .read_dir()
        .unwrap()
        .map(|folder| folder.unwrap().path());
    let files = folders
        .chain([corpus("subdiv")])
        .flat_map(|folder| folder.read_dir().unwrap());
    let files: Vec<_> = files
        .map(|file| file.unwrap().path())
        .filter(|p| p.extension().unwrap() == "obj")
        .collect();
    assert!(files.len() > 100, "there are only {} files", files.len());
    let desk = Desk::new();
    for file in files {
        let run = desk.run_args(&["convert", file.to_str().unwrap(), "a.ron"]);
        assert_eq!(run.status, 0, "{file:?}: {}", run.stderr);
        desk.ok("convert a.ron b.obj");
        let before = mesh(&file);
        let after = mesh(&desk.path("b.obj"));
        assert_eq!(before.points(), after.points(), "{file:?}");
        assert_eq!(before.corners(), after.corners(), "{file:?}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_gltf_file_renders_and_keeps_its_faces_and_bounds() {
    let desk = Desk::new();
    let folders = corpus("gltf").read_dir().unwrap();
    let files: Vec<_> = folders
        .flat_map(|folder| folder.unwrap().path().read_dir().unwrap())
        .collect();
    assert!(files.len() >= 16, "there are only {} files", files.len());
    for file in files {
        std::fs::copy(file.unwrap().path(), desk.path("in.glb")).unwrap();
        desk.ok("render in.glb -o a.png --size 16x16 --samples 1");
        desk.ok("convert in.glb a.ron");
        desk.ok("convert a.ron out.gltf --export texture_size=16");
        let before = desk.json("info in.glb --json");
        let after = desk.json("info out.gltf --json");
        assert_eq!(before["faces"], after["faces"]);
        for end in ["min", "max"] {
            for axis in 0..3 {
                let before = before["bounds"][end][axis].as_f64().unwrap();
                let after = after["bounds"][end][axis].as_f64().unwrap();
                assert_near!(before, after, 1e-5 * (1.0 + before.abs()));
            }
        }
    }
}
