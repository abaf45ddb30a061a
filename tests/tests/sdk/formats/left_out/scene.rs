//! What a scene holds beside the parameters of its nodes is named too, in few lines.

use maquette::{Spline, glam::Vec4};
use maquette_host::prelude::*;

use super::{Export, FORMATS, animate, editable, on_points, painted, shade, triangle};
use crate::{add, document, null, set, standard};

const STANDS_STILL: &str = "that change over time are written as they are now";

#[track_caller]
fn assert_both_say(doc: &Document, expected: &str) {
    for format in FORMATS {
        assert_contains!(Export::of(doc, format).said(), expected);
    }
}

#[test]
fn a_plain_scene_gives_no_warning() {
    let (mut doc, _) = painted(standard("sphere"), standard("material").set("coat", 1));
    let cloner = add(&mut doc, standard("cloner"), Place::Last);
    add(&mut doc, standard("cube"), Place::Under(cloner));
    let source = add(
        &mut doc,
        standard("torus").set("render_visibility", "off"),
        Place::Last,
    );
    add(
        &mut doc,
        standard("instance").set("source", source),
        Place::Last,
    );
    assert_eq!(Export::of(&doc, "obj").said(), "");

    // Moving a whole generator, or what an instance shows, changes no geometry.
    animate(&mut doc, cloner, "position.x");
    set(&mut doc, source, "render_visibility", "on");
    animate(&mut doc, source, "position.y");
    assert_eq!(Export::of(&doc, "gltf").said(), "");
    assert_contains!(
        Export::of(&doc, "obj").said(),
        "tracks are left out: `position.x`, `position.y`"
    );
}

#[test]
fn a_track_below_a_generator_names_the_generator() {
    let mut doc = document();
    let cloner = add(&mut doc, standard("cloner").name("Fence"), Place::Last);
    let post = add(&mut doc, standard("cube"), Place::Under(cloner));
    animate(&mut doc, post, "scale.y");
    assert_both_say(
        &doc,
        "\"Fence\": these tracks below a cloner or another generator are left out: `scale.y`",
    );
}

#[test]
fn geometry_that_a_written_track_changes_is_named() {
    let mut doc = document();
    let group = add(&mut doc, null("Group"), Place::Last);
    let part = add(&mut doc, standard("cube"), Place::Under(group));
    add(
        &mut doc,
        standard("instance").name("Copy").set("source", group),
        Place::Last,
    );
    animate(&mut doc, part, "position.x");
    assert_both_say(&doc, "\"Copy\": generators, deformers and materials");

    let mut doc = document();
    let cube = add(&mut doc, standard("cube"), Place::Last);
    let twist = add(&mut doc, standard("twist"), Place::Under(cube));
    animate(&mut doc, twist, "position.y");
    assert_both_say(&doc, STANDS_STILL);
}

#[test]
fn a_material_that_changes_is_named() {
    let (mut doc, material) = painted(standard("cube"), standard("material"));
    let image = add(&mut doc, standard("image"), Place::Under(material));
    set(&mut doc, material, "color_shader", image);
    animate(&mut doc, image, "tiles_u");
    assert_both_say(&doc, STANDS_STILL);
    assert_both_say(&doc, "`tiles_u`");
}

#[test]
fn a_shader_that_goes_by_the_view_is_named() {
    let (mut doc, material) = painted(standard("cube"), standard("material"));
    shade(&mut doc, material, "color_shader", standard("fresnel"));
    assert_both_say(&doc, "shaders that go by the view");
}

#[test]
fn what_no_render_shows_is_named() {
    let mut doc = document();
    add(&mut doc, standard("material").name("Spare"), Place::Last);
    add(&mut doc, standard("layer").name("Props"), Place::Last);
    let hidden = standard("cube")
        .name("Stand-in")
        .set("render_visibility", "off");
    let hidden = add(&mut doc, hidden, Place::Last);
    add(&mut doc, standard("annotation"), Place::Under(hidden));
    assert_both_say(&doc, "unused materials are left out: `Spare`");
    assert_both_say(&doc, "\"Props\": layers are left out");
    assert_both_say(&doc, "hidden objects are left out: `Stand-in`");
    assert_both_say(&doc, "annotations are left out");
}

#[test]
fn the_colours_of_cloned_splines_are_named() {
    let mut doc = document();
    let mut wire = basic::Mesh::default();
    wire.splines = vec![Spline::new([Vec3::ZERO, Vec3::X], false)];
    wire.spline_colors = vec![Vec4::W; 2].into();
    let cloner = add(&mut doc, standard("cloner"), Place::Last);
    add(&mut doc, wire, Place::Under(cloner));
    assert_both_say(&doc, "`spline_colors`");
}

#[test]
fn many_losses_take_few_lines() {
    let mut doc = document();
    for number in 0..60 {
        let map = on_points(vec![0.5f32; 3]);
        let mesh = triangle()
            .with_attribute(&format!("map{number}"), map)
            .unwrap();
        let object = add(&mut doc, editable(mesh), Place::Last);
        let layer = ["subsurface", "translucency"][number % 2];
        let material = standard("material")
            .name(format!("M{number}"))
            .set(layer, 1);
        let material = add(&mut doc, material, Place::Last);
        add(
            &mut doc,
            standard("material-tag").set("material", material),
            Place::Under(object),
        );
    }
    let said = Export::of(&doc, "obj").said();
    assert_eq!(said.lines().count(), 2, "{said}");
    assert_contains!(
        said,
        "\"M0\" and others: these parameters of materials are left out: `subsurface`, `translucency`\n"
    );
    assert_contains!(said, " and 20 more\n");
}
