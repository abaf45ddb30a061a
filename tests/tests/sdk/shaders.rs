//! The standard shaders, each sampled at one point.

use maquette::{
    Samples, ToValue,
    glam::{Vec2, vec2, vec3},
};
use maquette_host::prelude::*;

use crate::{add, document, standard};

/// A shader's colour at a point of the plane z = 0, where U runs along X twice as slowly as V along
/// Y.
fn shade(doc: &mut Document, shader: NodeSpec, uv: Vec2, facing: f32) -> Color {
    let shader = add(doc, shader, Place::Last);
    let mut color = [Color::BLACK];
    let position = [vec3(2.0 * uv.x, uv.y, 0.0)];
    let uv = [uv];
    let facing = [facing];
    let dpdu = [Vec3::X * 2.0];
    let samples = Samples::new(&position, &[Vec3::Z], &uv).unwrap();
    let samples = samples.with("facing", &facing).unwrap();
    let samples = samples.with("dpdu", &dpdu).unwrap();
    let samples = samples.with("dpdv", &[Vec3::Y]).unwrap();
    doc.evaluate()
        .shader(shader)
        .unwrap()
        .sample(&samples, &mut color)
        .unwrap();
    color[0]
}

#[track_caller]
fn assert_color(found: Color, expected: Vec3) {
    assert_abs_diff_eq!(found.to_vec3(), expected, 1e-4);
}

#[test]
fn a_gradient_follows_its_shape_and_its_stops() {
    let doc = &mut document();
    let at = vec2(0.5, 0.25);
    for (shape, level) in [
        ("u", 0.5),
        ("v", 0.25),
        ("circular", 0.5),
        ("angular", 0.75),
        ("linear", 0.75),
        ("spherical", 1.0),
    ] {
        assert_color(
            shade(doc, standard("gradient").set("shape", shape), at, 1.0),
            Vec3::splat(level),
        );
    }
    let stops = [(1.0, 8.0), (0.0, 0.0), (0.2, 4.0)].map(|(at, level)| {
        Value::map([
            ("position", at.to_value()),
            ("color", Color::gray(level).to_value()),
        ])
    });
    let gray = add(doc, standard("color").set("color", [0.4; 3]), Place::Last);
    for (blend, level) in [("linear", 5.0), ("smooth", 4.625), ("step", 4.0)] {
        assert_color(
            shade(
                doc,
                standard("gradient")
                    .set("stops", &stops)
                    .set("blend", blend)
                    .set("input", gray),
                at,
                1.0,
            ),
            Vec3::splat(level),
        );
    }
}

#[test]
fn fresnel_has_the_known_reflectances_of_glass() {
    // Head on, at Brewster's angle, and at the outline.
    for (facing, reflectance) in [
        (1.0, 0.04),
        (1.5f32.atan().cos(), 0.5 * (1.25f32 / 3.25).powi(2)),
        (0.0, 1.0),
    ] {
        assert_color(
            shade(&mut document(), standard("fresnel"), Vec2::ZERO, facing),
            Vec3::splat(reflectance),
        );
    }
}

#[test]
fn layers_blend_by_mode_opacity_and_mask() {
    let doc = &mut document();
    let ramp = add(doc, standard("gradient"), Place::Last);
    let modes = [
        ("normal", 0.6),
        ("multiply", 0.12),
        ("screen", 0.68),
        ("overlay", 0.24),
        ("add", 0.8),
        ("subtract", 0.0),
        ("difference", 0.4),
        ("darken", 0.2),
        ("lighten", 0.6),
    ];
    for (mode, full) in modes {
        let top = [
            ("color", Color::gray(0.6).to_value()),
            ("mode", mode.to_value()),
            ("opacity", 0.5.to_value()),
            ("mask", ramp.to_value()),
        ];
        let layers = [Value::map([("shader", ramp.to_value())]), Value::map(top)];
        let color = shade(
            doc,
            standard("layers").set("layers", layers),
            vec2(0.2, 0.0),
            1.0,
        );
        assert_color(color, Vec3::splat(0.9 * 0.2 + 0.1 * full));
        assert_near!(color.a, 1.0, 1e-6);
    }
}

#[test]
fn a_bump_gives_the_normal_of_the_raised_surface() {
    let doc = &mut document();
    for (shape, slope) in [
        ("u", vec2(0.25, 0.0)),
        ("v", vec2(0.0, 0.5)),
        ("linear", vec2(0.0, 0.5)),
    ] {
        let ramp = add(doc, standard("gradient").set("shape", shape), Place::Last);
        let bump = standard("bump")
            .set("shader", ramp)
            .set("height", 0.5)
            .set("step", 0.01);
        assert_color(
            shade(doc, bump, Vec2::splat(0.25), 1.0),
            (-slope).extend(1.0).normalize(),
        );
    }
}

#[test]
fn a_normal_map_turns_in_the_frame_of_the_uvs() {
    let doc = &mut document();
    let map = add(
        doc,
        standard("color").set("color", [0.75, 1.0, 1.0]),
        Place::Last,
    );
    let turned = standard("normal-map")
        .set("map", map)
        .set("strength", 2)
        .set("flip_green", true);
    let expected = vec3(1.0, -2.0, 1.0).normalize();
    assert_color(shade(doc, turned.clone(), Vec2::ZERO, 1.0), expected);
    let base = add(doc, turned, Place::Last);
    assert_color(
        shade(doc, standard("bump").set("base", base), Vec2::ZERO, 1.0),
        expected,
    );
}
