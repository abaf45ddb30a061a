use maquette_host::prelude::*;

use crate::{add, assert_fails, document, mesh_of, null, probes::Lift};

const MAKE_EDITABLE: &str = "org.maquette.make-editable";

#[test]
fn make_editable_keeps_the_look_the_id_and_the_tags_in_one_undo_step() -> Result<()> {
    let mut doc = document();
    let red = add(&mut doc, basic::Material::default(), Place::Last);
    let smooth = add(&mut doc, "org.maquette.subdivision", Place::Last);
    add(&mut doc, Lift { key: String::new(), height: 2.0 }, Place::Under(smooth));
    let cube = add(
        &mut doc,
        NodeSpec::new("org.maquette.cube").set("position.x", 4),
        Place::Under(smooth),
    );
    add(
        &mut doc,
        NodeSpec::new("org.maquette.material-tag").set("material", red),
        Place::Under(cube),
    );
    add(&mut doc, "org.maquette.plane", Place::UnderLast(smooth));
    doc.transact("Select", |tx| tx.select([smooth, cube]))?;
    let (text, before) = (doc.to_ron(), mesh_of(&doc, smooth));

    doc.run(MAKE_EDITABLE, &[])?;
    assert_eq!((doc.node(smooth)?.type_id(), doc.objects().count()), ("org.maquette.mesh", 1));
    assert_eq!(mesh_of(&doc, smooth).points(), before.points());
    let scene = doc.evaluate();
    let (.., part) = scene.parts().next().unwrap();
    assert_eq!([95, 96].map(|face| part.material_of(face)), [red.into(), Link(None)]);

    assert_eq!(doc.undo_name(), Some("Make editable"));
    doc.undo();
    assert_eq!(doc.to_ron(), text);
    doc.run(MAKE_EDITABLE, &[("keep_inputs", Value::Bool(true))])?;
    assert_eq!(doc.objects().count(), 3);
    Ok(())
}

#[test]
fn a_command_says_why_it_cannot_run() {
    let mut doc = document();
    let empty = add(&mut doc, null("Empty"), Place::Last);
    doc.transact("Select", |tx| tx.select([empty])).unwrap();
    assert_fails(doc.run(MAKE_EDITABLE, &[]), "Make editable: select an object that has geometry");
    assert_fails(
        doc.run(MAKE_EDITABLE, &[("keep_input", Value::Bool(true))]),
        "did you mean `keep_inputs`?",
    );
    assert_fails(doc.run("org.maquette.cube", &[]), "is no command");
}

#[test]
fn an_id_cannot_be_registered_twice() {
    assert_fails(crate::registry().with(&[&crate::probes::MODULE]), "test.probes");
}

#[test]
fn make_editable_never_bakes_away_an_input_that_failed() {
    let mut doc = document();
    let smooth = add(&mut doc, "org.maquette.subdivision", Place::Last);
    add(&mut doc, "org.maquette.cube", Place::Under(smooth));
    add(&mut doc, NodeSpec::new("test.probe").set("reads", "error"), Place::Under(smooth));
    doc.transact("Select", |tx| tx.select([smooth])).unwrap();
    assert_fails(doc.run(MAKE_EDITABLE, &[]), "\"Probe\": told to fail");
}
