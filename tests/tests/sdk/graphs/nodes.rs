//! The standard nodes, called as functions and through the host.

use std::f32::consts::{FRAC_PI_2, TAU};

use maquette::{ToValue, glam::vec3, graph::Surface};
use maquette_host::{Harness, prelude::*};
use maquette_standard::nodes::*;

use super::node;

#[test]
fn numbers_have_an_answer_where_mathematics_has_none() {
    assert_eq!(divide(1.0, 0.0), 0.0);
    assert_eq!(power(-8.0, 0.5), 0.0);
    assert_eq!(square_root(-1.0), 0.0);
    let (_, turns) = wrap(3.0, 0.0);
    assert_eq!(turns, 0.0);
    assert_eq!(divide(1.0, 4.0), 0.25);
    assert_eq!(power(2.0, 3.0), 8.0);
    assert_eq!(subtract(1.0, 3.0), -2.0);
    assert_eq!(absolute(-2.0), 2.0);
    assert_eq!(minimum(1.0, 2.0), 1.0);
    assert_eq!(maximum(1.0, 2.0), 2.0);
    assert_eq!(wrap(-0.5, 2.0), (1.5, -1.0));
    assert_eq!(clamp(7.0, 0.0, 2.0), 2.0);
    assert_eq!(arctangent(1.0, 0.0), FRAC_PI_2);
    assert_eq!(compare(1.0, 1.25, 0.5), (false, true, false));
    assert_eq!(logic(&[true, false]), (false, true, false));
}

#[test]
fn vectors_and_colours_turn_by_the_right_hand() {
    assert_abs_diff_eq!(
        rotate(Vec3::X, Vec3::Z * 3.0, FRAC_PI_2),
        cross(Vec3::Z, Vec3::X),
        1e-6
    );
    assert_eq!(distance(Vec3::X * 3.0, Vec3::Y * 4.0), 5.0);
    assert_eq!(dot(Vec3::ONE, vec3(1.0, 2.0, 3.0)), 6.0);
    assert_eq!(normalize(Vec3::ZERO), Vec3::ZERO);
    assert_abs_diff_eq!(
        adjust(Color::rgb(1.0, 0.0, 0.0), TAU / 3.0, 1.0, 2.0).to_vec3(),
        Vec3::Y * 2.0,
        1e-6
    );
    assert_eq!(
        invert(Color::rgba(0.125, 0.5, 0.0, 0.5)),
        Color::rgba(0.375, 0.0, 0.5, 0.5)
    );
    let plain = Surface::default();
    let mut metal = Surface::default();
    metal.metallic = 1.0;
    metal.normal = Vec3::X;
    let mixed = mix_surfaces(plain, metal, 0.25, Vec3::Y);
    assert_eq!(mixed.metallic, 0.25);
    assert_eq!(mixed.normal, vec3(0.25, 0.75, 0.0));
}

#[test]
fn nested_and_variadic_inputs_reach_their_functions() -> Result<()> {
    let mut harness = Harness::new(maquette_standard::MODULES)?;
    let remap = node("remap")
        .set("value", 5)
        .set("from.low", 4)
        .set("from.high", 8)
        .set("to.high", 32);
    assert_eq!(harness.output::<f32>(remap.clone(), "result")?, 8.0);
    assert_eq!(
        harness.output::<f32>(remap.clone().set("smooth", true), "result")?,
        5.0
    );
    assert_eq!(
        harness.output::<f32>(remap.set("value", 0).set("clamp", false), "result")?,
        -32.0
    );
    let stops = [(2, 8.0), (0, 0.0), (1, 4.0)].map(|(at, level)| {
        Value::map([
            ("position", at.to_value()),
            ("color", Color::gray(level).to_value()),
        ])
    });
    assert_eq!(
        harness.output::<Color>(
            node("ramp").set("stops", stops).set("position", 1.25),
            "result"
        )?,
        Color::gray(5.0)
    );
    assert_eq!(
        harness.output::<Color>(node("switch").set("index", 9), "result")?,
        Color::WHITE
    );
    Ok(())
}
