//! The attribute manager and the timeline.

use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use maquette_host::prelude::*;

use crate::{TWO_CUBES, User};

#[test]
fn values_are_typed_in_their_units_and_a_drag_is_one_undo_step() {
    let mut user = User::new(TWO_CUBES);
    user.click("Ann");
    user.fill("Size Y", "2,5 m");
    user.fill("Rotation Z", "90");
    let left = user.editor().snapshot().bounds().min.x;
    assert!(left < -1.249, "{left}");
    assert_eq!(user.get::<f64>("Ann", "size.y"), 2.5);
    assert_eq!(
        user.get::<f64>("Ann", "rotation.z"),
        std::f64::consts::FRAC_PI_2
    );
    user.drag(
        user.middle("Size X"),
        user.middle("Size X") + vec2(60.0, 0.0),
    );
    let width = user.get::<f64>("Ann", "size.x");
    assert!(width > 1.3, "{width}");
    user.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(user.get::<DVec3>("Ann", "size"), DVec3::new(1.0, 2.5, 1.0));
}

#[test]
fn a_selection_shows_what_differs_as_mixed_and_sets_all() {
    let mut user = User::new(TWO_CUBES);
    user.select(&["Ann", "Bob"]);
    let shown = |user: &User, label| user.harness.get_by_label(label).value().unwrap();
    assert_eq!(shown(&user, "Position X"), "—");
    assert_eq!(shown(&user, "Position Y"), "0 m");
    user.fill("Position Y", "4");
    assert_eq!(
        user.get::<DVec3>("Ann", "position"),
        DVec3::new(0.0, 4.0, 0.0)
    );
    assert_eq!(
        user.get::<DVec3>("Bob", "position"),
        DVec3::new(3.0, 4.0, 0.0)
    );
}

#[test]
fn keys_are_set_dragged_and_played() {
    let mut user = User::new(TWO_CUBES);
    user.click("Ann");
    user.click("Key Position");
    user.fill("Frame", "20");
    user.fill("Position Y", "2");
    user.fill("Frame", "10");
    let height = user.get::<f64>("Ann", "position.y");
    assert!((height - 1.0).abs() < 1e-9, "{height}");
    let first = user.middle("Ann: position at 0");
    let second = user.middle("Ann: position at 20");
    user.drag(second, first + (second - first) * 2.0);
    assert!(user.sees("Ann: position at 40"));

    let ann = user.node("Ann").id();
    user.click("Play");
    user.wait(|user| {
        let object = user.editor().snapshot().object(ann).unwrap();
        object.world().translation.y == 2.0
    });
    assert_eq!(user.doc().time().frame(user.doc().frame_rate()), 10);
    user.click("Pause");
    assert_eq!(user.editor().time(), user.doc().time());
}

#[test]
fn links_are_chosen_and_a_problem_shows_in_the_console() {
    let mut user = User::new(&format!(
        r#"{TWO_CUBES}, Object(type: "org.maquette.instance", name: "Twin"), Object(type: "org.maquette.mesh-file", name: "Lost")"#
    ));
    user.click("Twin");
    user.drag(user.middle("Bob"), user.middle("Source"));
    assert_eq!(user.get::<NodeId>("Twin", "source"), user.node("Bob").id());
    user.click("Source");
    user.menu(&["Ann"]);
    assert_eq!(user.get::<NodeId>("Twin", "source"), user.node("Ann").id());
    user.click("Lost");
    user.fill("File", "gone.obj");
    user.open_tab("Console");
    assert!(user.sees_part("gone.obj"));
    assert!(user.sees("1 problem in the scene"));
}

#[test]
fn the_icon_colour_mode_is_chosen_from_a_list() {
    let mut user = User::new(r#"Layer(type: "org.maquette.layer", name: "Top")"#);
    user.select(&["Top"]);
    user.click("Icon color mode");
    assert!(user.sees("Default"));
    user.click("Custom");
    assert_eq!(user.get::<String>("Top", "node.icon_color_mode"), "custom");
}
