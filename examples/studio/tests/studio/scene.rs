//! The viewport, the node editor and the render view.

use egui::{Key, Modifiers, PointerButton, vec2};
use maquette_host::prelude::*;

use crate::User;

/// A wall across the view, 4 m from a camera that sees 2 m of its height.
const WALL: &str = r#"Object(type: "org.maquette.camera", position: (0, 0, 4), params: {"field_of_view": Float(28.072486935852957)}),
    Object(type: "org.maquette.cube", name: "Wall", params: {"size": Vector(1, 1, 0.000001)})"#;

#[track_caller]
fn assert_near(actual: DVec3, expected: DVec3, tolerance: f64) {
    assert!(
        actual.abs_diff_eq(expected, tolerance),
        "{actual} is not within {tolerance} of {expected}"
    );
}

/// The points of an object that have any weight in its vertex map, with those weights.
fn painted(user: &mut User, object: NodeId) -> Vec<(Vec3, f32)> {
    let object = user.editor().snapshot().object(object).unwrap();
    let mesh = &object.geometry().unwrap().parts()[0].mesh;
    mesh.points()
        .iter()
        .copied()
        .zip(mesh.weights("weight").unwrap())
        .filter(|(_, weight)| *weight > 0.0)
        .collect()
}

#[test]
fn a_click_picks_and_the_handles_follow_the_pointer() {
    let mut user = User::new(WALL);
    let middle = user.middle("Scene");
    let metre = user.rect("Scene").height() / 2.0;
    user.click_at(middle + vec2(0.3, 0.3) * metre, PointerButton::Primary, 1);
    assert_eq!(user.selection(), ["Wall"]);
    user.drag(
        middle + vec2(60.0, 0.0),
        middle + vec2(60.0 + 0.5 * metre, 40.0),
    );
    assert_near(user.get("Wall", "position"), DVec3::X * 0.5, 0.01);
    user.press(Modifiers::COMMAND, Key::Z);

    user.press(Modifiers::NONE, Key::R);
    user.drag(middle - vec2(0.0, 50.0), middle - vec2(0.0, 100.0));
    assert_near(user.get("Wall", "scale"), DVec3::new(1.0, 2.0, 1.0), 0.05);
    user.press(Modifiers::NONE, Key::E);
    user.drag(middle + vec2(56.5, -56.5), middle + vec2(-56.5, -56.5));
    assert_near(
        user.get("Wall", "rotation"),
        DVec3::Z * 90f64.to_radians(),
        0.02,
    );

    user.click_at(middle + vec2(0.0, 0.9) * metre, PointerButton::Primary, 1);
    assert!(user.selection().is_empty());
    // After a quarter turn around it, the wall is seen edge on.
    user.drag(middle, middle + vec2(224.4, 0.0));
    user.click_at(middle + vec2(0.3, 0.3) * metre, PointerButton::Primary, 1);
    assert!(user.selection().is_empty());
}

#[test]
fn the_brush_paints_near_the_pointer_and_erases() {
    let mut user = User::new(
        r#"Object(type: "org.maquette.camera", position: (0, 0, 4)), Object(type: "org.maquette.sphere", name: "Ball")"#,
    );
    user.click("Ball");
    user.click("Paint a vertex map (B)");
    user.click("Add a vertex map");
    let middle = user.middle("Scene");
    let ball = user.node("Ball").id();
    user.drag(middle, middle + vec2(30.0, 0.0));
    let first = painted(&mut user, ball);
    assert!(first.iter().any(|(_, weight)| *weight > 0.95), "{first:?}");
    assert!(first.iter().all(|(point, _)| point.z > 0.4), "{first:?}");
    user.holding(Modifiers::COMMAND, |user| {
        user.drag(middle, middle + vec2(30.0, 0.0));
    });
    let erased = painted(&mut user, ball);
    assert!(
        erased.iter().all(|(_, weight)| *weight <= 0.25),
        "{erased:?}"
    );
    for _ in 0..2 {
        user.press(Modifiers::COMMAND, Key::Z);
    }
    assert_eq!(painted(&mut user, ball), []);
}

#[test]
fn nodes_are_added_wired_moved_and_unwired() {
    let mut user = User::new(r#"Material(type: "org.maquette.material", name: "Gold")"#);
    user.click("Gold");
    user.open_tab("Nodes");
    user.click("Make a network");
    user.click_at(
        user.rect("Graph").left_top() + vec2(40.0, 60.0),
        PointerButton::Secondary,
        1,
    );
    user.menu(&["Shaders", "Checker"]);
    user.drag(
        user.middle("Checker out color"),
        user.middle("Surface in surface.color"),
    );
    let wires = |user: &User| user.node("Gold").query_network().wires;
    let made = wires(&user);
    assert_eq!(made.len(), 1);
    assert_eq!(made[0].from.node, user.node("Checker").id());
    assert_eq!(made[0].to.path, "surface.color");

    user.drag(
        user.middle("Surface out surface"),
        user.middle("Checker in even"),
    );
    assert_eq!(wires(&user).len(), 1, "the second wire is refused");
    assert_eq!(user.editor().log().len(), 1);
    let before = user.rect("Node Checker");
    user.drag(
        before.center_top() + vec2(0.0, 8.0),
        before.center_top() + vec2(0.0, 128.0),
    );
    let moved = user.rect("Node Checker").top() - before.top();
    assert!((moved - 120.0).abs() < 1.0, "{moved}");
    user.drag(
        user.middle("Surface in surface.color"),
        user.rect("Graph").left_bottom() + vec2(9.0, -9.0),
    );
    assert!(wires(&user).is_empty());
}

#[test]
fn the_render_view_goes_on_to_its_samples_and_starts_again_after_an_edit() {
    let mut user = User::new(WALL);
    user.harness.set_size(vec2(640.0, 400.0));
    user.settle();
    user.open_tab("Render");
    user.fill("Samples", "2");
    user.wait(|user| user.sees("2 done"));
    let wall = user.node("Wall").id();
    user.editor()
        .edit("Move", |tx| tx.set(wall, "position.x", 1));
    user.wait(|user| !user.sees("2 done"));
    user.wait(|user| user.sees("2 done"));
}
