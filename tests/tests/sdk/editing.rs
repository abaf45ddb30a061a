//! Editing a document: transactions, undo, copies, links, visibility, user parameters and labels.

use maquette::{ParamInfo, Unit};
use maquette_host::prelude::*;
use proptest::prelude::*;

use crate::{add, assert_fails, document, mesh_of, null, problems, registry, set};

fn link_of(doc: &Document, node: NodeId) -> Option<NodeId> {
    doc.node(node).unwrap().get("link").unwrap()
}

#[test]
fn an_inner_transaction_fails_alone() -> Result<()> {
    let mut doc = document();
    doc.transact("Outer", |tx| {
        let kept = tx.transact(|tx| tx.insert(null("kept"), Place::Last))?;
        let failed = tx.transact(|tx| {
            tx.remove(kept)?;
            tx.insert(null("lost"), Place::Under(kept))
        });
        assert!(failed.is_err());
        Ok(())
    })?;
    assert_eq!(doc.node_count(), 1);
    assert_eq!(doc.undo_name(), Some("Outer"));
    assert!(doc.undo());
    assert!(!doc.undo());
    assert_eq!(doc.redo_name(), Some("Outer"));
    Ok(())
}

#[test]
fn a_drag_is_one_step_of_constant_size() -> Result<()> {
    let mut doc = document();
    let ball = add(&mut doc, "org.maquette.sphere", Place::Last);
    let drag = |doc: &mut Document, gesture, radius: u32| {
        doc.transact_gesture("Radius", gesture, |tx| tx.set(ball, "radius", radius))
    };
    drag(&mut doc, 1, 1)?;
    let size = doc.history_size();
    for radius in 2..=100 {
        drag(&mut doc, 1, radius)?;
    }
    assert_eq!(doc.history_size(), size);
    drag(&mut doc, 2, 200)?;
    assert!(doc.undo());
    assert_eq!(doc.node(ball)?.get("radius"), Ok(100.0));
    assert!(doc.undo());
    assert_eq!(doc.node(ball)?.get("radius"), Ok(0.5));
    assert!(doc.redo());
    assert_eq!(doc.node(ball)?.get("radius"), Ok(100.0));
    Ok(())
}

#[test]
fn the_history_keeps_within_its_budget() {
    let mut doc = document();
    let object = add(&mut doc, null("object"), Place::Last);
    let map = add(&mut doc, "org.maquette.vertex-map", Place::Under(object));
    doc.set_history_budget(3_500_000);
    for step in 0..10 {
        let megabyte = maquette::Buffer::from(vec![step as f32; 250_000]);
        set(&mut doc, map, "weights", megabyte);
    }
    // This step shares its megabyte with the document, so it costs nearly nothing.
    set(&mut doc, map, "attribute", "other");
    assert_ge!(doc.history_size(), 3_000_000);
    assert_lt!(doc.history_size(), 3_010_000);
    let mut steps_kept = 0;
    while doc.undo() {
        steps_kept += 1;
    }
    assert_eq!(steps_kept, 4);
    assert_eq!(
        doc.node(map)
            .unwrap()
            .get::<maquette::Buffer<f32>>("weights")
            .unwrap()[0],
        6.0
    );
}

#[test]
fn undo_can_make_a_document_unmodified() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let mut doc = document();
    let node = add(&mut doc, null("a"), Place::Last);
    assert!(doc.is_modified());
    doc.save(folder.path().join("a.ron"))?;
    set(&mut doc, node, "name", "b");
    assert!(doc.is_modified());
    assert!(doc.undo());
    assert!(!doc.is_modified());
    assert!(doc.undo());
    assert!(doc.is_modified());
    Ok(())
}

#[test]
fn a_duplicate_takes_its_inner_links_along_and_leaves_the_outer() -> Result<()> {
    let mut doc = document();
    let outside = add(&mut doc, null("outside"), Place::Last);
    let parent = add(&mut doc, "test.probe", Place::First);
    let child = add(
        &mut doc,
        NodeSpec::new("test.probe").set("link", outside),
        Place::Under(parent),
    );
    set(&mut doc, parent, "link", child);
    let copies = doc.transact("Duplicate", |tx| tx.duplicate(&[child, parent]))?;
    let child_copy = copies[0];
    let parent_copy = copies[1];
    let order: Vec<_> = doc.objects().map(|node| node.id()).collect();
    assert_eq!(order, [parent, child, parent_copy, child_copy, outside]);
    assert_eq!(link_of(&doc, parent), Some(child));
    assert_eq!(link_of(&doc, parent_copy), Some(child_copy));
    assert_eq!(link_of(&doc, child_copy), Some(outside));
    Ok(())
}

#[test]
fn a_copy_to_another_document_brings_its_materials_and_finds_its_assets() -> Result<()> {
    let mut source = Document::open(
        concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/showcase.ron"),
        registry(),
    )?;
    let [cube, knot, camera] =
        ["Cube", "Knot", "Camera"].map(|name| source.find(name).unwrap().id());
    let layer = add(&mut source, basic::Layer::default(), Place::Last);
    add(
        &mut source,
        NodeSpec::new("org.maquette.look-at")
            .set("target", camera)
            .set("layer", layer),
        Place::Under(cube),
    );

    let mut doc = document();
    let parent = add(&mut doc, null("parent"), Place::Last);
    add(&mut doc, null("last"), Place::Under(parent));
    let copies = doc.transact("Paste", |tx| {
        tx.copy_from(&source, &[cube, knot], Place::Under(parent))
    })?;
    assert_eq!(
        doc.node(parent)?
            .children()
            .map(|node| node.name())
            .collect::<Vec<_>>(),
        ["Cube", "Knot", "last"]
    );
    assert_eq!(mesh_of(&doc, copies[1]), mesh_of(&source, knot));
    assert_eq!(
        doc.used_materials()?
            .iter()
            .map(|node| node.name())
            .collect::<Vec<_>>(),
        ["Gold", "Tiles"]
    );
    assert_eq!(doc.find("Look at")?.layer(), Some(doc.find("Layer")?));
    assert_eq!(
        doc.take_warnings()[0].to_string(),
        "\"Look at\": its link to \"Camera\" was not copied"
    );

    doc.transact("Merge", |tx| tx.merge(&source))?;
    assert!(doc.undo());
    assert!(doc.undo());
    assert_eq!(doc.node_count(), 2);
    Ok(())
}

#[test]
fn links_are_transferred() -> Result<()> {
    let mut doc = document();
    let old = add(&mut doc, null("old"), Place::Last);
    let probe = NodeSpec::new("test.probe").set("link", old);
    let user = add(&mut doc, probe.clone(), Place::Last);
    let new = add(&mut doc, probe, Place::Last);
    let a = add(&mut doc, basic::Layer::default(), Place::Last);
    let b = add(&mut doc, basic::Layer::default(), Place::Last);
    set(&mut doc, user, "layer", a);
    doc.transact("Transfer", |tx| {
        tx.transfer_links(old, new)?;
        tx.transfer_links(a, b)
    })?;
    assert_eq!(link_of(&doc, user), Some(new));
    assert_eq!(link_of(&doc, new), Some(old));
    assert_eq!(doc.node(user)?.get("layer"), Ok(b));
    assert_fails(
        doc.transact("Transfer", |tx| tx.transfer_links(old, a)),
        "it is no object",
    );
    Ok(())
}

proptest! {
    #[test]
    fn reparenting_keeps_the_world_transform_with_its_shear(
        scale in prop::array::uniform3(0.2..5.0),
        angles in prop::array::uniform3(-3.0..3.0),
    ) {
        let mut doc = document();
        let parent = add(
            &mut doc,
            null("parent").transform(Transform::at(angles).with_scale(scale)),
            Place::Last,
        );
        let child = add(
            &mut doc,
            null("child").transform(Transform::at(scale).with_rotation(angles)),
            Place::Under(parent),
        );
        let world = doc.node(child)?.world();
        doc.transact("Unparent", |tx| tx.reparent(child, Place::Last))?;
        assert_abs_diff_eq!(
            Document::from_ron(&doc.to_ron(), registry())?
                .find("child")?
                .world(),
            world,
            1e-10
        );
        set(&mut doc, parent, "scale.y", 0);
        assert_fails(
            doc.transact("Parent", |tx| tx.reparent(child, Place::Under(parent))),
            "is flattened",
        );
    }
}

/// A word for each object: `e` or `-` for the editor, then `r` or `-` for the render.
fn visibility_marks(doc: &Document) -> String {
    let mut marks = String::new();
    for object in doc.evaluate().objects() {
        marks.push(if object.is_shown_in_editor() {
            'e'
        } else {
            '-'
        });
        marks.push(if object.is_rendered() { 'r' } else { '-' });
        marks.push(' ');
    }
    marks
}

#[test]
fn visibility_is_inherited_from_parents_and_layers() {
    let mut doc = document();
    let top = add(&mut doc, null("top"), Place::Last);
    let middle = add(&mut doc, null("middle"), Place::Under(top));
    let leaf = add(&mut doc, null("leaf"), Place::Under(middle));
    let outer = add(&mut doc, basic::Layer::default(), Place::Last);
    let inner = add(&mut doc, basic::Layer::default(), Place::Under(outer));
    let mut after = |node, path, value: &dyn maquette::ToValue| {
        set(&mut doc, node, path, value);
        visibility_marks(&doc)
    };
    assert_eq!(
        after(top, "editor_visibility", &Visibility::Off),
        "-r -r -r "
    );
    assert_eq!(
        after(middle, "editor_visibility", &Visibility::On),
        "-r er er "
    );
    assert_eq!(
        after(outer, "render_visibility", &Visibility::Off),
        "-r er er "
    );
    assert_eq!(after(middle, "layer", &inner), "-r e- er ");
    assert_eq!(
        after(leaf, "render_visibility", &Visibility::Off),
        "-r e- e- "
    );
    assert_eq!(
        after(inner, "render_visibility", &Visibility::On),
        "-r er e- "
    );
}

#[test]
fn a_disabled_generator_frees_its_children() {
    let mut doc = document();
    let smooth = add(
        &mut doc,
        NodeSpec::new("org.maquette.subdivision").set("enabled", false),
        Place::Last,
    );
    add(&mut doc, "org.maquette.cube", Place::Under(smooth));
    assert_eq!(doc.evaluate().geometry().face_count(), 6);
    set(&mut doc, smooth, "enabled", true);
    assert_eq!(doc.evaluate().geometry().face_count(), 96);
}

#[test]
fn nodes_are_found_by_name_or_path() -> Result<()> {
    let mut doc = document();
    let first_car = add(&mut doc, null("Car"), Place::Last);
    let second_car = add(&mut doc, null("Car"), Place::Last);
    add(&mut doc, null("Hub"), Place::Under(first_car));
    let wheel = add(&mut doc, null("Wheel 1/2"), Place::Under(second_car));
    let hub = add(&mut doc, null("Hub"), Place::Under(wheel));
    assert_eq!(doc.find("Car")?.id(), first_car);
    assert_eq!(doc.find(&doc.node(hub)?.path())?.id(), hub);
    assert_fails(doc.find("Cat/Hub"), "did you mean `Car/Hub`?");
    Ok(())
}

#[test]
fn a_user_parameter_is_checked_animated_saved_and_removed() -> Result<()> {
    let mut doc = document();
    let node = add(&mut doc, "org.maquette.cube", Place::Last);
    let mut tilt = ParamInfo::of("tilt", &DVec3::ZERO);
    tilt.unit = Some(Unit::Angle);
    tilt.max = Some(2.0);
    let before = doc.to_ron();
    doc.transact("Add", |tx| {
        tx.add_user_param(node, tilt.clone())?;
        tx.set(node, "user.tilt.x", 1)?;
        tx.set_key(node, "user.tilt.y", Key::new(BaseTime::ZERO, 0.5))
    })?;
    assert_fails(
        doc.transact("Set", |tx| tx.set(node, "user.tilt.z", 3)),
        "above the maximum",
    );
    assert_fails(
        doc.transact("Set", |tx| tx.set(node, "user.tlit", 3)),
        "did you mean `tilt`?",
    );
    assert_fails(
        doc.transact("Add", |tx| tx.add_user_param(node, tilt.clone())),
        "there is already such a parameter",
    );

    let mut loaded = Document::from_ron(&doc.to_ron(), registry())?;
    assert_eq!(loaded.take_warnings(), []);
    assert_eq!(problems(&loaded), [""; 0]);
    assert_eq!(
        loaded.find("Cube")?.get_at("user.tilt", BaseTime::ZERO),
        Ok(DVec3::new(1.0, 0.5, 0.0))
    );
    assert_eq!(
        loaded.find("Cube")?.user_params(),
        doc.node(node)?.user_params()
    );
    doc.transact("Remove", |tx| tx.remove_user_param(node, "tilt"))?;
    assert_eq!(doc.to_ron(), before);
    Ok(())
}

mod polyglot {
    #![allow(unreachable_pub)]
    use crate::params::Everything;

    maquette::export!(id: "test.polyglot", generators: [Everything], strings: [
        "de-AT" = "['test.everything']\nlabel = 'Ois'",
        "de" = "['test.everything']\nlabel = 'Alles'\nparams.'stops.at'.label = 'Bei'\n\
            params.'finish.raw'.label = 'Roh'",
    ]);
}

mod misspelt {
    #![allow(unreachable_pub)]
    maquette::export!(
        id: "test.misspelt",
        generators: [crate::params::Everything],
        strings: ["fr" = "['test.everything']\nparams.cuont.label = 'x'"],
    );
}

#[test]
fn labels_fall_back_from_the_region_to_the_language_to_english() -> Result<()> {
    let registry = Registry::new().with(&[&polyglot::MODULE, &maquette_diamond::MODULE])?;
    let labels = |language| {
        let info = registry
            .plugin("test.everything")
            .unwrap()
            .info_in(language);
        let maquette::ParamType::Choice(choices) = &info.params.get("finish").unwrap().kind else {
            panic!("the finish is no choice")
        };
        [
            &*info.label,
            &info.params.at("stops.0.at").unwrap().label,
            &choices[0].label,
            &choices[1].label,
        ]
        .join(" ")
    };
    assert_eq!(labels("de_AT.UTF-8"), "Ois Bei Roh High gloss");
    assert_eq!(labels("de-CH"), "Alles Bei Roh High gloss");
    assert_eq!(labels("ja"), "Everything At Raw High gloss");
    let mut doc = Document::new(registry.clone());
    let diamond = add(&mut doc, "org.example.diamond", Place::Last);
    assert_eq!(
        doc.node(diamond)?.description("de")?.params()[1].label,
        "Höhe"
    );
    assert_fails(
        Registry::new().with(&[&misspelt::MODULE]),
        "the strings for `fr`: test.everything: unknown parameter `cuont`",
    );
    Ok(())
}
