//! Real files by other people. `MAQUETTE_CORPUS` names their folder; run with `--ignored`.

use std::path::{Path, PathBuf};

use maquette::mesh::PolyMesh;
use maquette_host::{Document, Registry};

use crate::Desk;

pub(crate) fn corpus(path: &str) -> PathBuf {
    Path::new(&std::env::var_os("MAQUETTE_CORPUS").expect("MAQUETTE_CORPUS is not set")).join(path)
}

fn mesh(path: &Path) -> PolyMesh {
    let scene = Document::open(
        path,
        Registry::new().with(maquette_standard::MODULES).unwrap(),
    )
    .unwrap()
    .evaluate();
    PolyMesh::merge(&Vec::from_iter(
        scene.parts().map(|(.., part)| part.mesh.clone()),
    ))
    .unwrap()
}

#[test]
#[ignore = "needs the corpus"]
fn spot_subdivides_to_its_published_mesh() {
    let (desk, cage) = (Desk::new(), corpus("obj/spot/spot_control_mesh.obj"));
    assert_eq!(
        desk.run_args(&["subdivide", cage.to_str().unwrap(), "-o", "spot.obj"])
            .status,
        0
    );
    let (ours, theirs) = (
        mesh(&desk.path("spot.obj")),
        mesh(&corpus("obj/spot/spot_quadrangulated.obj")),
    );
    assert_eq!(
        (ours.face_count(), ours.points().len()),
        (theirs.face_count(), theirs.points().len())
    );
    assert!(
        theirs
            .points()
            .iter()
            .all(|p| ours.points().iter().any(|q| p.distance(*q) < 5e-5))
    );
    assert!((ours.volume() - theirs.volume()).abs() < 1e-5);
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
    let files = Vec::from_iter(
        files
            .map(|file| file.unwrap().path())
            .filter(|p| p.extension().unwrap() == "obj"),
    );
    assert!(files.len() > 100);
    let desk = Desk::new();
    for file in files {
        assert_eq!(
            desk.run_args(&["convert", file.to_str().unwrap(), "a.ron"])
                .status,
            0,
            "{file:?}"
        );
        desk.ok("convert a.ron b.obj");
        let (before, after) = (mesh(&file), mesh(&desk.path("b.obj")));
        assert_eq!(
            (before.points(), before.corners()),
            (after.points(), after.corners()),
            "{file:?}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn every_gltf_file_renders_and_keeps_its_faces_and_bounds() {
    let (desk, folders) = (Desk::new(), corpus("gltf").read_dir().unwrap());
    let files =
        Vec::from_iter(folders.flat_map(|folder| folder.unwrap().path().read_dir().unwrap()));
    assert!(files.len() >= 16);
    for file in files {
        std::fs::copy(file.unwrap().path(), desk.path("in.glb")).unwrap();
        desk.ok("render in.glb -o a.png --size 16x16 --samples 1");
        desk.ok("convert in.glb a.ron");
        desk.ok("convert a.ron out.gltf --export texture_size=16");
        let [before, after] =
            ["in.glb", "out.gltf"].map(|name| desk.json(&format!("info {name} --json")));
        assert_eq!(before["faces"], after["faces"]);
        for (end, axis) in ["min", "max"]
            .into_iter()
            .flat_map(|end| [0, 1, 2].map(|axis| (end, axis)))
        {
            let [before, after] =
                [&before, &after].map(|info| info["bounds"][end][axis].as_f64().unwrap());
            assert!((before - after).abs() < 1e-5 * (1.0 + before.abs()));
        }
    }
}
