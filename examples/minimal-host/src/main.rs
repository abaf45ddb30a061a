//! The smallest host: it builds a scene, edits it, evaluates it and reads the meshes.

use maquette_diamond::Diamond;
use maquette_host::prelude::*;

fn main() -> Result<()> {
    let registry = Registry::new()
        .with(maquette_standard::MODULES)?
        .with(&[&maquette_diamond::MODULE])?;
    let mut doc = Document::new(registry);

    // Edits happen in transactions. A node is made from a plugin's id, or from its struct.
    let (smooth, diamond) = doc.transact("Build", |tx| {
        tx.insert(
            NodeSpec::new("org.maquette.plane").name("Floor"),
            Place::Last,
        )?;
        let smooth = tx.insert("org.maquette.subdivision", Place::Last)?;
        tx.set(smooth, "position.y", 1.0)?;
        let diamond = tx.insert(
            Diamond {
                radius: 0.5,
                height: 2.0,
            },
            Place::Under(smooth),
        )?;
        Ok((smooth, diamond))
    })?;
    print("As built", &doc.evaluate());

    // Only the diamond and the subdivision surface run again; the floor is cached.
    doc.transact("Refine", |tx| {
        tx.set(diamond, "height", 4.0)?;
        tx.set(smooth, "levels", 3)
    })?;
    print("Edited", &doc.evaluate());

    doc.undo();
    print("Undone", &doc.evaluate());

    // A bad edit says why, and changes nothing.
    if let Err(error) = doc.transact("Typo", |tx| tx.set(diamond, "hieght", 1.0)) {
        println!("Refused: {error}");
    }
    Ok(())
}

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
    for diagnostic in scene.diagnostics() {
        eprintln!("{}: {diagnostic}", diagnostic.severity);
    }
}
