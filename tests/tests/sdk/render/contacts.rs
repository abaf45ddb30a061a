//! Surfaces that touch, overlap, or are of extreme sizes.

use std::f32::consts::PI;

use maquette::RayTypes;
use maquette_host::prelude::*;

use super::stage::*;
use crate::standard;

/// A block of one metre's height, wider than the picture, that stands at `bottom`.
fn block(bottom: f64) -> NodeSpec {
    standard("cube")
        .set("size", [3, 1, 3])
        .set("position.y", bottom + 0.5)
}

fn ink() -> NodeSpec {
    matte(0.0)
        .set("volume", "alone")
        .set("volume_color", Color::BLACK)
}

#[test]
fn no_ray_slips_through_the_floor_that_glass_or_fog_stands_on() {
    for material in [
        matte(1.0)
            .set("transmission", 1)
            .set("roughness", 0)
            .set("ior", 1),
        ink().set("volume_density", 0),
    ] {
        let mut stage = Stage::new();
        stage.object(plane(9.0, 0.0), glowing(1.0));
        stage.object(block(0.0), material);
        assert_close(stage.level(), 1.0, 1e-3);
    }
}

#[test]
fn volumes_that_touch_or_overlap_each_count_and_shells_of_one_count_once() {
    for (bottom, is_joined, depth) in [(1.0, false, 2.0f32), (0.0, false, 2.0), (0.5, true, 1.5)] {
        let mut stage = Stage::new();
        stage.add(light("environment"));
        if is_joined {
            let owner = stage.object(standard("connect"), ink()).object;
            stage.under(owner, block(0.0));
            stage.under(owner, block(bottom));
        } else {
            stage.object(block(0.0), ink());
            stage.object(block(bottom), ink());
        }
        assert_close(stage.level(), (-depth).exp(), 2e-3);
    }
}

#[test]
fn a_ray_is_in_the_volume_that_it_starts_in() {
    let mut stage = Stage::new();
    stage.add(light("environment"));
    // The fog holds the right half of the camera's plane, and half a metre below that.
    let fog = stage
        .object(block(9.5).set("position.x", 1.5), ink())
        .object;
    assert_close(stage.level(), (1.0 + (-0.5f32).exp()) / 2.0, 2e-3);

    stage.set(fog, "position", [0; 3]).under(
        fog,
        standard("render-tag").set("visibility", all_but(RayTypes::CAMERA)),
    );
    stage.object(plane(2.0, 0.0), matte(1.0));
    stage.add(sun([0.0, 1.0, 0.0]).set("group", "sun"));
    assert_close(mean(&stage.layer("direct_sun")).r, (-0.5f32).exp(), 2e-3);
}

#[test]
fn a_globe_around_a_bulb_makes_no_light() {
    let mut stage = Stage::new();
    stage.object(plane(0.1, 0.0), matte(1.0));
    stage.add(
        light("point")
            .set("radius", 0.6)
            .set("intensity", 4.0 * PI)
            .set("position.y", 2),
    );
    stage.object(
        standard("sphere").set("radius", 1).set("position.y", 2),
        matte(1.0).set("transmission", 1).set("roughness", 0),
    );
    stage.set(stage.camera, "height", 0.01);
    stage.set(stage.camera, "position.y", 0.5);
    stage.settings.samples = 1024;
    assert_close(stage.level(), 1.0, 0.05);
}

#[test]
fn a_small_shadow_holds_on_a_huge_floor_and_at_any_scale() {
    for (floor, scale) in [(1e4, 0.01), (4e10, 1e10)] {
        let mut stage = Stage::new();
        stage.object(plane(floor, 0.0), matte(1.0));
        stage.object(
            plane(2.0 * scale, scale).set("position.x", 2.0 * scale),
            matte(0.0),
        );
        stage.add(sun([1.0, 1.0, 0.0]));
        let camera = stage.camera;
        stage
            .set(camera, "height", 2.0 * scale)
            .set(camera, "position.y", 10.0 * scale);
        assert_close(stage.level(), 0.5, 0.05);
    }
}

#[test]
fn what_is_flattened_still_shows_and_a_narrow_spot_still_shines() {
    let mut stage = Stage::new();
    stage.object(block(0.0).set("scale.y", 0), matte(1.0));
    stage.add(
        light("spot")
            .set("cone", 0.0002)
            .set("intensity", PI)
            .set("position.y", 1.5)
            .set("rotation.x", -std::f64::consts::FRAC_PI_2),
    );
    let camera = stage.camera;
    assert_close(stage.set(camera, "height", 1e-5).level(), 1.0, 0.01);
}

#[test]
fn fifty_thousand_clones_in_a_row_or_in_one_place_are_no_trouble() {
    for step in [2.0, 0.0] {
        let mut stage = Stage::new();
        let cloner = stage
            .object(
                standard("cloner")
                    .set("mode", "linear")
                    .set("count", 50_000)
                    .set("linear.offset", [step, 0.0, 0.0]),
                glowing(1.0),
            )
            .object;
        stage.under(cloner, standard("cube"));
        stage.settings.samples = 1;
        assert_eq!(mean(stage.render().image()).a, 0.25);
    }
}

#[test]
fn a_glowing_mesh_obeys_the_shadow_switches_as_a_lamp_does() {
    let mut stage = Stage::new();
    let floor = stage.tagged(plane(2.0, 0.0), matte(1.0));
    stage.object(plane(60.0, 20.0), glowing(1.0));
    let open = stage.level();
    let roof = stage.tagged(plane(99.0, 15.0), matte(0.0));
    assert_close(
        stage.set(floor, "receive_shadows", false).level(),
        open,
        0.03,
    );
    assert_close(
        stage
            .set(floor, "receive_shadows", true)
            .set(roof, "visibility", all_but(RayTypes::SHADOW))
            .level(),
        open,
        0.03,
    );
    stage.set(roof, "visibility", RayTypes::SHADOW.bits());
    assert_lt!(stage.level(), 1e-4);
}
