//! Shows the smallest host: it builds a scene, edits it, evaluates it and reads the meshes.

use maquette_diamond::Diamond;
use maquette_host::prelude::*;

fn main() -> Result<()> {
    // A host knows no plugin by itself. The registry holds those that its documents may use.
    let registry = Registry::new()
        .with(maquette_standard::MODULES)?
        .with(&[&maquette_diamond::MODULE])?;
    let mut doc = Document::new(registry);

    // Edits happen in transactions. A node is made from a plugin's id, or from its struct.
    let (smooth, diamond) = doc.transact("Build", |tx| {
        let floor = NodeSpec::new("org.maquette.plane").name("Floor");
        tx.insert(floor, Place::Last)?;

        let smooth = tx.insert("org.maquette.subdivision", Place::Last)?;
        tx.set(smooth, "position.y", 1.0)?;

        // A subdivision surface takes its children as input, so the diamond goes under it.
        let cage = Diamond {
            radius: 0.5,
            height: 2.0,
        };
        let diamond = tx.insert(cage, Place::Under(smooth))?;
        Ok((smooth, diamond))
    })?;
    print("As built", &doc.evaluate());

    // Only the diamond and the subdivision surface run again; the floor is cached.
    doc.transact("Refine", |tx| {
        tx.set(diamond, "height", 4.0)?;
        tx.set(smooth, "levels", 3)
    })?;
    print("Edited", &doc.evaluate());

    // A transaction is one step of undo, so this takes back both of those edits.
    doc.undo();
    print("Undone", &doc.evaluate());

    // A bad edit says why, and changes nothing.
    if let Err(error) = doc.transact("Typo", |tx| tx.set(diamond, "hieght", 1.0)) {
        println!("Refused: {error}");
    }
    Ok(())
}

/// Lists the meshes of an evaluated scene.
///
/// A snapshot is immutable, so this could as well run on a render thread.
fn print(title: &str, scene: &Snapshot) {
    println!("{title}:");
    for (object, world, part) in scene.parts() {
        let triangles = part.mesh.triangulate().len();
        let top = part.mesh.bounds_after(&world).max.y;
        println!(
            "  {}: {triangles} triangles, up to y = {top:.2}",
            object.name()
        );
    }
    // A plugin that fails does not stop the evaluation. It leaves a diagnostic.
    for diagnostic in scene.diagnostics() {
        eprintln!("{}: {diagnostic}", diagnostic.severity);
    }
}
