//! Files that importers and commands read on their own account.
#![allow(unreachable_pub)]

use maquette::{basic, prelude::*};
use maquette_host::Document;

use crate::{add, assert_fails, document, mesh_of, problems, registry, set};

/// Reads a file that holds only the path of another.
#[derive(Plugin)]
#[plugin(id = "test.includer")]
pub struct Includer;

impl Importer for Includer {
    const EXTENSIONS: &[&str] = &["inc"];

    fn import(&self, bytes: &[u8], cx: &mut EditContext) -> Result<()> {
        let mesh = cx
            .import(&std::str::from_utf8(bytes)?.into())?
            .merged(cx.limits()?)?
            .mesh;
        cx.insert(basic::Mesh::new(mesh, Vec::new()), Place::Last)?;
        Ok(())
    }
}

#[derive(Plugin)]
#[plugin(id = "test.name-from-file")]
pub struct NameFromFile {
    file: FilePath,
}

impl Command for NameFromFile {
    fn execute(&self, cx: &mut EditContext) -> Result<()> {
        let name = String::from_utf8(cx.file(&self.file)?.to_vec())?;
        cx.insert(NodeSpec::from(basic::Null).name(name), Place::Last)?;
        Ok(())
    }
}

fn write(folder: &tempfile::TempDir, name: &str, text: &str) -> FilePath {
    let path = folder.path().join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(&path, text).unwrap();
    FilePath::from(&*path)
}

fn triangles(count: usize) -> String {
    format!("v 0 0 0\nv 1 0 0\nv 0 1 0\n{}", "f 1 2 3\n".repeat(count))
}

#[test]
fn what_an_importer_reads_is_watched_and_packed() -> maquette_host::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let mut doc = document();
    let model = write(&folder, "source/models/a.inc", "../data/b.obj");
    let node = add(
        &mut doc,
        NodeSpec::new("org.maquette.mesh-file").set("file", model),
        Place::Last,
    );
    assert_eq!(problems(&doc).len(), 1);
    for count in [1, 2] {
        write(&folder, "source/data/b.obj", &triangles(count));
        assert_eq!(mesh_of(&doc, node).face_count(), count);
        assert_eq!(doc.files_in_use().len(), 2);
    }
    let packed = doc.pack(folder.path().join("out"))?;
    std::fs::remove_dir_all(folder.path().join("source")).unwrap();
    assert_eq!(
        Document::open(packed.scene, registry())?
            .evaluate()
            .geometry()
            .face_count(),
        2
    );
    Ok(())
}

#[test]
fn a_file_that_includes_itself_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    assert_fails(
        Document::open(write(&folder, "a.inc", "a.inc").as_str(), registry()),
        "a.inc imports itself",
    );
}

#[test]
fn a_command_reads_a_file_as_it_is_now() {
    let folder = tempfile::tempdir().unwrap();
    let mut doc = document();
    for name in ["one", "two"] {
        doc.run(
            NodeSpec::new(NameFromFile::ID)
                .set("file", write(&folder, "name.txt", name).to_value()),
        )
        .unwrap();
        assert!(doc.find(name).is_ok());
    }
}

#[test]
fn after_saving_paths_start_from_the_new_folder() -> maquette_host::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let mut doc = document();
    write(&folder, "a/shape.obj", &triangles(1));
    write(&folder, "b/shape.obj", &triangles(2));
    let node = add(&mut doc, "org.maquette.mesh-file", Place::Last);
    for (scene, faces) in [("a/scene.ron", 1), ("b/scene.ron", 2)] {
        doc.save(folder.path().join(scene))?;
        set(&mut doc, node, "file", "shape.obj");
        assert_eq!(mesh_of(&doc, node).face_count(), faces);
    }
    assert!(doc.undo());
    assert_eq!(mesh_of(&doc, node).face_count(), 1);
    Ok(())
}

#[test]
fn packing_renames_what_plugins_report_and_passes_over_a_node_in_error() -> maquette_host::Result<()>
{
    let folder = tempfile::tempdir().unwrap();
    for name in ["1.png", "assets/1.png"] {
        write(&folder, name, name);
    }
    let book = |params: &str| format!(r#"Object(type: "test.flipbook", params: {{{params}}}),"#);
    let nodes = book(r#""pages": Text("1.png;assets/1.png")"#) + &book(r#""page": Text("bad")"#);
    let scene = write(
        &folder,
        "scene.ron",
        &format!("Scene(version: 1, nodes: [{nodes}])"),
    );
    let packed = Document::open(scene.as_str(), registry())?.pack(folder.path().join("out"))?;
    let pages = Document::open(packed.scene, registry())?
        .find("Flipbook")?
        .get("pages");
    assert_eq!(pages, Ok("assets/1-2.png;assets/1.png".to_owned()));
    Ok(())
}
