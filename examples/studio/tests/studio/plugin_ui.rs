//! The dialogs, custom GUIs, trees and user areas of the example plugins.

use egui::{Key, Modifiers, PointerButton, vec2};
use egui_kittest::kittest::Queryable;
use maquette_host::prelude::*;

use crate::{TWO_CUBES, User};

#[test]
fn the_dialog_starts_with_the_objects_values_and_refuses_an_empty_name() {
    let mut user = User::new(TWO_CUBES);
    user.click("Bob");
    user.menu(&["Commands", "Rename…"]);
    user.click("OK");
    assert!(!user.sees("Rename object"));
    assert_eq!(user.selection(), ["Bob"]);

    user.menu(&["Commands", "Rename…"]);
    user.fill("New name", " ");
    user.click("OK");
    assert!(user.sees("An object needs a name."));
    user.fill("New name", "Rob");
    user.click("Off");
    user.click("OK");
    assert_eq!(
        user.get::<Visibility>("Rob", "editor_visibility"),
        Visibility::Inherit
    );
    assert_eq!(
        user.get::<Visibility>("Rob", "render_visibility"),
        Visibility::Off
    );
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(
        user.get::<Visibility>("Bob", "render_visibility"),
        Visibility::Inherit
    );
}

pub(crate) fn click_swatch(user: &mut User, index: u8) {
    let area = user
        .harness
        .query_all_by_label("Ink")
        .map(|node| node.rect())
        .find(|rect| rect.height() == 28.0)
        .unwrap();
    user.click_at(
        area.left_center() + vec2(14.0 + 28.0 * f32::from(index), 0.0),
        PointerButton::Primary,
        1,
    );
}

/// How many line segments the last frame painted. Each dash is one.
fn line_segments(user: &User) -> usize {
    user.harness
        .output()
        .shapes
        .iter()
        .filter(|shape| matches!(shape.shape, egui::Shape::LineSegment { .. }))
        .count()
}

#[test]
fn the_swatches_follow_the_radio_group_and_set_every_selected_node() {
    let mut user = User::new(
        r#"Shader(type: "org.example.ink", name: "A"), Shader(type: "org.example.ink", name: "B")"#,
    );
    user.select(&["A"]);
    for (palette, color) in [
        ("B/W", Color::WHITE),
        ("RGB", Color::rgb(0.0, 1.0, 0.0)),
        ("CMYK", Color::rgb(1.0, 0.0, 1.0)),
    ] {
        user.click(palette);
        click_swatch(&mut user, 1);
        assert_eq!(user.get::<Color>("A", "ink"), color);
    }
    let solid = line_segments(&user);
    user.select(&["B", "A"]);
    let dashed = line_segments(&user);
    assert!(
        dashed > solid + 50,
        "the rings of mixed values are dashed, but {solid} segments became {dashed}"
    );
    click_swatch(&mut user, 2);
    for name in ["A", "B"] {
        assert_eq!(
            user.get::<Color>(name, "ink"),
            Color::rgb(1.0, 1.0, 0.0),
            "{name}"
        );
    }
}

#[test]
fn a_plugins_tree_folds_renames_reorders_checks_and_deletes() {
    let mut user = User::new(
        r#"Object(id: 1, type: "org.maquette.null"), Tag(parent: 1, type: "org.example.shots")"#,
    );
    let shots = |user: &User| user.get::<Vec<shot_list::Shot>>("Shots", "shots");
    user.click_at(user.middle("Tag Shots"), PointerButton::Primary, 2);
    user.editor().select([]);
    for _ in 0..3 {
        user.click("Add shot");
    }
    user.drag(
        user.middle("Shot 3"),
        user.middle("Shot 1") - vec2(0.0, 8.0),
    );
    user.drag(user.middle("Shot 2"), user.middle("Shot 1"));
    assert!(!user.sees("Shot 2"));
    user.click("Fold Shot 1");
    user.click("Done of Shot 2");
    user.click_at(user.middle("Shot 3"), PointerButton::Primary, 2);
    user.type_over("Titles");
    let list = shots(&user);
    let names: Vec<_> = list.iter().map(|shot| shot.name.as_str()).collect();
    let parents: Vec<_> = list.iter().map(|shot| shot.parent).collect();
    let done: Vec<_> = list.iter().map(|shot| shot.done).collect();
    assert_eq!(names, ["Titles", "Shot 1", "Shot 2"]);
    assert_eq!(parents, [0, 0, 1]);
    assert_eq!(done, [false, false, true]);
    user.click("Shot 1");
    user.press(Modifiers::NONE, Key::Delete);
    assert_eq!(shots(&user).len(), 1);
}

#[test]
fn a_stroke_on_the_pad_becomes_a_spline() {
    let mut user = User::new("");
    user.menu(&["Commands", "Sketch"]);
    user.drag(user.middle("pad"), user.middle("pad") + vec2(60.0, -50.0));
    user.press(Modifiers::NONE, Key::Enter);
    let corner = user.editor().snapshot().bounds().max;
    assert!(
        corner.abs_diff_eq(DVec3::new(0.6, 0.5, 0.0), 1e-5),
        "{corner}"
    );
}
