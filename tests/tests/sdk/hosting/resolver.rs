//! All reads go through the host's resolver.

use std::{
    collections::BTreeMap,
    io,
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use maquette_host::{AssetResolver, EvalOptions, FileSystem, OpenOptions, prelude::*};

use crate::{add, assert_fails, document, problems, registry, set, standard};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";

/// Files in memory. Clones share them.
#[derive(Clone, Default)]
struct Memory {
    files: Arc<Mutex<BTreeMap<PathBuf, String>>>,
    looks: Arc<AtomicUsize>,
}

impl Memory {
    fn write(&self, path: &str, text: &str) {
        self.files.lock().unwrap().insert(path.into(), text.into());
    }
}

impl AssetResolver for Memory {
    fn read(&self, path: &Path, _: u64) -> io::Result<Vec<u8>> {
        let text = self.files.lock().unwrap().get(path).cloned();
        Ok(text.ok_or(io::ErrorKind::NotFound)?.into())
    }

    fn version(&self, path: &Path) -> Option<u64> {
        self.looks.fetch_add(1, Relaxed);
        Some(self.files.lock().unwrap().get(path)?.len() as u64)
    }
}

fn scene_of_file(name: &str) -> String {
    format!(
        r#"Scene(version: 1, nodes: [Object(type: "org.maquette.mesh-file", params: {{"file": File({name:?})}})])"#
    )
}

#[test]
fn scenes_plugins_and_importers_read_through_the_resolver() -> Result<()> {
    let memory = Memory::default();
    memory.write("scenes/a.ron", &scene_of_file("../models/shape.obj"));
    memory.write(
        "models/shape.obj",
        &format!("mtllib look.mtl\nusemtl red\n{TRIANGLE}"),
    );
    memory.write("models/look.mtl", "newmtl red\nKd 1 0 0\n");
    let options = OpenOptions::default().resolver(memory.clone());

    let model = Document::open_with("models/shape.obj", registry(), &options)?;
    assert_eq!(
        model.find("red")?.get("color"),
        Ok(Color::rgb(1.0, 0.0, 0.0))
    );

    let doc = Document::open_with("scenes/a.ron", registry(), &options)?;
    assert_eq!(doc.evaluate().geometry().face_count(), 1);
    memory.write("models/shape.obj", &format!("{TRIANGLE}f 3 2 1\n"));
    assert_eq!(doc.evaluate().geometry().face_count(), 2);

    let folder = tempfile::tempdir().unwrap();
    let packed = doc.pack(folder.path())?;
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
fn the_limit_on_bytes_holds_for_any_resolver() {
    let memory = Memory::default();
    memory.write("a.obj", TRIANGLE);
    let mut limits = maquette::Limits::default();
    limits.file_bytes = 10;
    let options = OpenOptions::default().resolver(memory).limits(limits);
    assert_fails(Document::open_with("a.obj", registry(), &options), "bytes");
}

#[test]
fn an_edit_looks_at_a_few_files_and_in_the_end_at_all() {
    let memory = Memory::default();
    let mut doc = document();
    doc.set_resolver(memory.clone());
    for index in 0..64 {
        let name = format!("{index}.obj");
        memory.write(&name, TRIANGLE);
        add(
            &mut doc,
            standard("mesh-file").set("file", name),
            Place::Last,
        );
    }
    let null = add(&mut doc, basic::Null, Place::Last);
    assert_eq!(doc.evaluate().geometry().face_count(), 64);

    memory.looks.store(0, Relaxed);
    set(&mut doc, null, "position.x", 1);
    doc.evaluate();
    assert_eq!(memory.looks.load(Relaxed), 16);

    memory.write("40.obj", &format!("{TRIANGLE}f 3 2 1\n"));
    for x in 2..6 {
        set(&mut doc, null, "position.x", x);
        doc.evaluate();
    }
    let few = EvalOptions::default().check_all_files(false);
    assert_eq!(doc.evaluate_with(few).unwrap().geometry().face_count(), 65);

    memory.write("41.obj", &format!("{TRIANGLE}f 3 2 1\n"));
    set(&mut doc, null, "position.x", 9);
    let all = EvalOptions::default().check_all_files(true);
    assert_eq!(doc.evaluate_with(all).unwrap().geometry().face_count(), 66);
}

#[cfg(unix)]
#[test]
fn no_path_leaves_a_confined_folder() -> Result<()> {
    use std::os::unix::fs::symlink;
    let root = tempfile::tempdir().unwrap();
    let at = |path: &str| root.path().join(path);
    for folder in ["job", "job-2"] {
        std::fs::create_dir(at(folder)).unwrap();
    }
    for file in ["job/own.obj", "job-2/other.obj", "private.obj"] {
        std::fs::write(at(file), TRIANGLE).unwrap();
    }
    symlink(at("private.obj"), at("job/link.obj")).unwrap();
    symlink(at("absent.obj"), at("job/dangling.obj")).unwrap();
    symlink(root.path(), at("job/up")).unwrap();
    symlink("own.obj", at("job/alias.obj")).unwrap();
    std::fs::write(at("job/nested.ron"), scene_of_file("../private.obj")).unwrap();
    let open = |name: &str| {
        std::fs::write(at("job/scene.ron"), scene_of_file(name)).unwrap();
        let options = OpenOptions::default().resolver(FileSystem::within(at("job"))?);
        Document::open_with(at("job/scene.ron"), registry(), &options)
    };

    for inside in ["own.obj", "OWN.obj", "alias.obj", "../job/own.obj"] {
        assert_eq!(problems(&open(inside)?), [""; 0], "{inside}");
    }
    assert_contains!(problems(&open("missing.obj")?)[0], "No such file");
    let absolute = at("private.obj").display().to_string();
    let outside = [
        "../private.obj",
        "..\\private.obj",
        "../PRIVATE.obj",
        "../absent.obj",
        "../job-2/other.obj",
        "link.obj",
        "dangling.obj",
        "up/private.obj",
        "nested.ron",
        &absolute,
    ];
    for name in outside {
        let doc = open(name)?;
        assert_eq!(doc.evaluate().geometry().face_count(), 0, "{name}");
        if !name.contains('\\') {
            assert_contains!(problems(&doc)[0], "only files within");
        }
        let pack = tempfile::tempdir().unwrap();
        let copied = doc.pack(pack.path())?.copied;
        assert!(
            copied.iter().all(|(from, _)| from.ends_with("nested.ron")),
            "{copied:?}"
        );
    }
    Ok(())
}
