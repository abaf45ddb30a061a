//! The object manager, the menus that act on it, and drops on its rows.

use egui::{Key, Modifiers, PointerButton, vec2};
use maquette::image::{FileFormat, Image};
use maquette_host::prelude::*;

use crate::{TWO_CUBES, User};

#[test]
fn the_menus_create_and_undo_takes_back() {
    let mut user = User::new("");
    user.menu(&["Create", "Primitives", "Torus"]);
    user.menu(&["Create", "Deformers", "Twist"]);
    assert_eq!(user.node("Twist").up().unwrap().name(), "Torus");
    assert_ne!(user.editor().snapshot().geometry().face_count(), 0);
    user.click("Torus");
    user.menu(&["Tags", "Annotation"]);
    assert_eq!(user.node("Annotation").owner().unwrap().name(), "Torus");
    user.menu(&["Edit", "Undo add tag"]);
    for _ in 0..3 {
        user.press(Modifiers::COMMAND, Key::Z);
    }
    assert_eq!(user.doc().node_count(), 0);
    assert_eq!(user.editor().snapshot().geometry().face_count(), 0);
    user.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(user.selection(), ["Torus"]);
}

#[test]
fn dragging_reparents_and_reorders_and_keeps_the_place_in_the_world() {
    let mut user = User::new(TWO_CUBES);
    user.drag(user.middle("Ann"), user.middle("Bob"));
    assert_eq!(user.node("Ann").up().unwrap().name(), "Bob");
    assert_eq!(user.get::<f64>("Ann", "position.x"), -3.0);
    user.drag(user.middle("Bob"), user.middle("Ann"));
    assert!(user.node("Bob").up().is_none());
    assert_eq!(user.editor().log(), []);
    user.drag(user.middle("Ann"), user.middle("Bob") - vec2(0.0, 8.0));
    assert_eq!(user.node("Ann").next().unwrap().name(), "Bob");
}

#[test]
fn rows_select_fold_rename_hide_and_delete() {
    let mut user = User::new(TWO_CUBES);
    user.click("Ann");
    user.holding(Modifiers::SHIFT, |user| user.click("Bob"));
    assert_eq!(user.selection(), ["Ann", "Bob"]);
    user.menu(&["Commands", "Group", "OK"]);
    let group = user.node("Ann").up().unwrap().name().to_owned();
    user.click("Ann in render");
    user.click("Ann in render");
    assert_eq!(
        user.get::<Visibility>("Ann", "render_visibility"),
        Visibility::Off
    );
    user.click("Layer of Ann");
    user.click("New layer");
    assert_eq!(user.node("Ann").layer().unwrap().name(), "Layer 1");
    user.click_at(user.middle("Bob"), PointerButton::Primary, 2);
    user.type_over("Rob");
    assert_eq!(user.selection(), ["Rob"]);
    user.press(Modifiers::NONE, Key::Delete);
    assert!(user.doc().find("Rob").is_err());
    user.click(&format!("Fold {group}"));
    assert!(!user.sees("Ann"));
}

#[test]
fn a_dropped_file_goes_to_the_plugin_or_becomes_a_material_or_is_merged() {
    let folder = tempfile::tempdir().unwrap();
    let picture = folder.path().join("a.png");
    let model = folder.path().join("a.obj");
    let white = Image::from_colors(1, 1, &[Color::WHITE]).unwrap();
    std::fs::write(&picture, white.encode(FileFormat::Png).unwrap()).unwrap();
    std::fs::write(&model, "o Sail\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    let mut user = User::new(&format!(
        r#"{TWO_CUBES}, Object(type: "org.example.relief", name: "Hill")"#
    ));
    user.drop_file(&picture, user.middle("Hill"));
    assert_eq!(
        user.get::<maquette::FilePath>("Hill", "picture"),
        picture.as_path().into()
    );
    user.drop_file(&picture, user.middle("Bob"));
    assert_eq!(
        user.get::<maquette::FilePath>("Image", "file"),
        picture.as_path().into()
    );
    user.drop_file(&model, user.rect("Scene").left_top() + vec2(5.0, 5.0));
    assert_eq!(user.editor().log(), []);
    assert_eq!(user.selection(), ["Sail"]);
}

#[test]
fn a_material_dropped_on_an_object_gives_it_a_tag() {
    let mut user = User::new(&format!(
        r#"{TWO_CUBES}, Material(type: "org.maquette.material", name: "Gold")"#
    ));
    user.drag(user.middle("Gold"), user.middle("Bob"));
    let tag = user.node("Bob").list(Branch::Tags).next().unwrap();
    assert_eq!(
        tag.get::<NodeId>("material").unwrap(),
        user.node("Gold").id()
    );
}

#[test]
fn only_the_rows_in_sight_are_laid_out_and_a_selection_scrolls_there() {
    let nulls: Vec<_> = (0..2000)
        .map(|number| format!(r#"Object(type: "org.maquette.null", name: "N{number}")"#))
        .collect();
    let mut user = User::new(&nulls.join(","));
    assert!(user.sees("N1 in render"));
    assert!(!user.sees("N100 in render"));
    user.select(&["N1500"]);
    assert!(user.sees("N1500 in render"));
    assert!(!user.sees("N1 in render"));
}
