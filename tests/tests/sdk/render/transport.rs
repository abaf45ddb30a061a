//! Light against its formulas.

use std::f32::consts::PI;

use maquette::{glam::Vec4, image::Image};
use maquette_host::prelude::*;
use maquette_render::{RenderOptions, render};

use super::stage::*;
use crate::{registry, standard};

fn cube() -> NodeSpec {
    standard("cube").set("size", [1.5; 3])
}

/// A slab one metre thick, far wider than the picture.
fn slab() -> NodeSpec {
    standard("cube").set("size", [200, 1, 200])
}

fn smoke() -> NodeSpec {
    matte(1.0)
        .set("volume", "alone")
        .set("volume_color", Color::WHITE)
}

#[test]
fn white_things_vanish_in_a_white_furnace() {
    let white = || {
        matte(1.0)
            .set("subsurface_color", Color::WHITE)
            .set("subsurface_scale", 0.3)
    };
    let materials = [
        white(),
        white().set("specular", 1),
        white().set("metallic", 1).set("roughness", 0.8),
        white().set("coat", 1),
        white().set("sheen", 1),
        white().set("translucency", 0.5),
        white().set("transmission", 1).set("roughness", 0),
        white().set("transmission", 1).set("roughness", 0.5),
        white()
            .set("transmission", 1)
            .set("roughness", 1)
            .set("ior", 4),
        white().set("subsurface", 1),
        white().set("opacity", 0.5),
        smoke()
            .set("volume_density", 3)
            .set("volume_anisotropy", 0.5)
            .set("volume_extinction", [1.0, 0.5, 0.2]),
        smoke()
            .set("volume", "with_surface")
            .set("transmission", 1)
            .set("roughness", 0.2),
    ];
    for (index, material) in materials.into_iter().enumerate() {
        let mut stage = Stage::new();
        stage.settings.bounces = 200;
        stage.settings.volume_bounces = 200;
        stage.settings.samples = 256;
        stage.add(light("environment"));
        stage.object(
            standard("sphere").set("radius", 1.0).set("segments", 12),
            material,
        );
        let found = Vec4::from(mean(stage.render().image()));
        assert_abs_diff_eq!(found, Vec4::ONE, 0.015, "material {index}");
    }
}

#[test]
fn a_room_that_glows_sums_its_bounces() {
    let mut stage = Stage::new();
    stage.object(
        standard("cube").set("size", [30; 3]),
        matte(0.5).set("emission", Color::WHITE),
    );
    for (bounces, sum) in [(0, 1.0), (1, 1.5), (3, 1.875), (40, 2.0)] {
        stage.settings.bounces = bounces;
        assert_close(stage.level(), sum, 0.015);
    }
    stage.settings.clamp = 1e-6;
    stage.settings.bounces = 40;
    assert_close(stage.level(), 1.5, 0.015);
}

#[test]
fn a_ball_of_light_is_the_same_as_a_bulb_or_a_mesh_or_many() {
    let floor = || {
        let mut stage = Stage::new();
        stage.object(plane(0.1, 0.0), matte(1.0));
        stage.set(stage.camera, "height", 0.01);
        stage.set(stage.camera, "position.y", 0.5);
        stage.settings.samples = 256;
        stage
    };
    // A ball of radiance 1 and radius 1 at a height of 2 gives an irradiance of π/4.
    let ball = || {
        standard("sphere")
            .set("radius", 1)
            .set("segments", 96)
            .set("position.y", 2)
    };
    let mut stage = floor();
    stage.add(
        light("point")
            .set("radius", 1)
            .set("intensity", PI)
            .set("position.y", 2),
    );
    assert_close(stage.level(), 0.25, 0.005);
    // With a tag anywhere, lights are met by other means.
    stage.tagged(plane(0.1, -1.0), matte(0.0));
    assert_close(stage.level(), 0.25, 0.005);

    let mut stage = floor();
    let material = stage.object(ball(), glowing(1.0)).material;
    assert_close(stage.level(), 0.25, 0.02);
    let halves = stage.under(
        material,
        standard("checker")
            .set("even", Color::gray(2.0))
            .set("odd", Color::BLACK),
    );
    assert_close(
        stage.set(material, "emission_shader", halves).level(),
        0.25,
        0.03,
    );
    assert_close(
        stage
            .set(material, "emission_shader", Link(None))
            .set(material, "opacity", 0.5)
            .level(),
        0.25 * 0.75,
        0.03,
    );

    let mut stage = floor();
    for index in 1..=20 {
        let intensity = PI * index as f32 / 210.0;
        stage.add(
            light("point")
                .set("intensity", intensity)
                .set("position.y", 2),
        );
    }
    assert_close(stage.level(), 0.25, 0.01);
}

#[test]
fn a_shaded_sky_lights_as_its_picture_says_and_turns_with_its_object() {
    let mut stage = Stage::new();
    stage.object(plane(9.0, 0.0), matte(1.0));
    let sky = stage.add(light("environment").set("resolution", 128));
    let split = standard("checker")
        .set("columns", 1)
        .set("rows", 2)
        .set("even", Color::gray(1.0))
        .set("odd", Color::gray(3.0));
    let split = stage.under(sky, split);
    assert_close(stage.set(sky, "shader", split).level(), 3.0, 0.01);
    assert_close(stage.set(sky, "rotation.x", PI / 2.0).level(), 2.0, 0.02);
    assert_close(stage.set(sky, "rotation.x", PI).level(), 1.0, 0.01);
}

#[test]
fn the_camera_sees_the_lights_that_ask_for_it() {
    let mut stage = Stage::new();
    let sky = stage.add(light("environment").set("intensity", 2));
    let panel = stage.add(
        light("area")
            .set("intensity", 6)
            .set("rotation.x", PI / 2.0),
    );
    assert_eq!(mean(stage.render().image()), Color::gray(2.0));
    assert_eq!(
        mean(stage.set(panel, "visible", true).render().image()),
        Color::gray(3.0)
    );
    assert_eq!(
        mean(stage.set(sky, "background", false).render().image()),
        Color::rgba(1.5, 1.5, 1.5, 0.25)
    );
}

#[test]
fn glass_reflects_and_bends_as_fresnel_and_snell_say() {
    let mut stage = Stage::new();
    stage.settings.samples = 256;
    let block = stage
        .object(
            slab(),
            matte(1.0).set("transmission", 1).set("roughness", 0),
        )
        .object;
    stage.object(
        standard("plane")
            .set("depth", 9)
            .set("width", 9)
            .set("position", [4.5, -9.0, 0.0]),
        glowing(1.0),
    );
    // Each of the two faces reflects 4%, and light goes back and forth between them.
    assert_close(stage.level(), 0.5 * 0.96 / 1.04, 0.01);
    // At 30°, a slab of thickness 1 moves what is behind it by sin(30° − r) / cos(r).
    let inside = (0.5f32 / 1.5).asin();
    let shift = (PI / 6.0 - inside).sin() / inside.cos();
    stage.set(block, "size", [12, 1, 12]).settings.bounces = 2;
    let sides = [1.0, -1.0].map(|side| stage.set(block, "rotation.z", side * PI / 6.0).level());
    assert_close(
        (sides[0] - sides[1]).abs() / (sides[0] + sides[1]),
        shift,
        0.04,
    );
}

#[test]
fn a_volume_dims_glows_and_hides_by_beers_law() {
    let mut stage = Stage::new();
    let Painted {
        object: block,
        material: fog,
    } = stage.object(
        slab(),
        smoke()
            .set("volume_color", Color::BLACK)
            .set("volume_density", 2),
    );
    let left = (-2f32).exp();
    let picture = stage
        .set(fog, "volume_emission", Color::gray(3.0))
        .want(&["volume_z", "volume_opacity"])
        .render();
    assert_close(mean(picture.image()).r, 3.0 * (1.0 - left) / 2.0, 1e-3);
    assert_close(mean(picture.image()).a, 1.0 - left, 1e-3);
    assert_close(
        mean(picture.layer("volume_opacity").unwrap()).g,
        1.0 - left,
        1e-3,
    );
    assert_close(mean(picture.layer("volume_z").unwrap()).r, 9.5, 1e-3);

    // Sunlight goes down through it, and comes up again.
    stage
        .set(fog, "volume_emission", Color::BLACK)
        .add(sun([0.0, 1.0, 0.0]));
    stage.object(plane(9.0, -1.0), matte(1.0));
    assert_close(stage.level(), left * left, 0.005);
    assert_close(
        stage.set(block, "position.y", 10).level(),
        left * left.sqrt(),
        0.01,
    );

    // Single scattering straight back: the integral of density × exp(−2 × density × depth), over
    // 4π.
    stage
        .set(block, "position.y", -0.4)
        .set(block, "size.y", 1)
        .set(fog, "volume_color", Color::WHITE);
    assert_close(
        mean(&stage.layer("volume_direct")).r,
        PI * (1.0 - left * left) / (8.0 * PI),
        0.02,
    );
}

#[test]
fn a_shaded_volume_is_sampled_at_its_step() {
    let mut stage = Stage::new();
    let fog = stage
        .object(slab(), smoke().set("volume_color", Color::BLACK))
        .material;
    let wave = stage.under(fog, NodeSpec::new("test.density"));
    stage.set(fog, "volume_density_shader", wave);
    stage.settings.samples = 256;
    // The density is 12y², which is 1 on average. One step at a random depth is too clear, by
    // Jensen's inequality.
    let alpha = |stage: &Stage| mean(stage.render().image()).a;
    assert_close(
        alpha(stage.set(fog, "volume_step", 0.02)),
        1.0 - (-1f32).exp(),
        0.003,
    );
    assert_close(
        alpha(stage.set(fog, "volume_step", 2)),
        1.0 - 0.504_343,
        0.01,
    );
}

#[test]
fn subsurface_has_its_colour_and_carries_light_into_shadow() {
    let mut stage = Stage::new();
    let wax = matte(0.0)
        .set("subsurface", 1)
        .set("subsurface_color", [0.7, 0.4, 0.1])
        .set("subsurface_scale", 0.02);
    let wax = stage.object(slab(), wax).material;
    let sky = stage.add(light("environment"));
    stage.settings.samples = 256;
    let found = mean(stage.render().image()).to_vec3();
    assert_abs_diff_eq!(found, Vec3::new(0.7, 0.4, 0.1), 0.03);

    stage.set(sky, "intensity", 0).add(sun([0.0, -1.0, 0.0]));
    assert_eq!(stage.level(), 0.0);
    assert_gt!(stage.set(wax, "subsurface_scale", 0.5).level(), 0.1);
}

#[test]
fn a_lens_blurs_what_is_out_of_focus_by_its_circle_of_confusion() {
    let mut stage = Stage::new();
    stage.object(
        standard("plane").set("depth", 9).set("position.x", 1),
        glowing(1.0),
    );
    stage.set(stage.camera, "projection", "perspective");
    stage.set(stage.camera, "field_of_view", 2.0 * 0.1f64.atan());
    stage.set(stage.camera, "aperture", 0.5).settings.samples = 1024;
    let spill = |image: &Image| (0..4).map(|x| image.pixel(x, 4).r).sum::<f32>() / 4.0;
    stage.set(stage.camera, "focus_distance", 10);
    assert_eq!(spill(stage.render().image()), 0.0);
    // A disc of radius 0.25 over an edge puts 2r/3π across it.
    stage.set(stage.camera, "focus_distance", 5);
    assert_close(spill(stage.render().image()), 0.5 / (3.0 * PI), 0.05);
}

#[test]
fn adaptive_sampling_spends_its_paths_on_the_noise() {
    let mut stage = Stage::new();
    stage.object(
        standard("plane").set("depth", 9).set("position.x", 1.5),
        matte(0.8),
    );
    stage.object(cube().set("position.x", 1.7), matte(0.2));
    stage.add(light("environment"));
    stage.settings.width = 16;
    stage.settings.height = 16;
    stage.settings.samples = 512;
    let full = stage.level();
    stage.settings.noise = 0.005;
    let sparseness = stage.layer("AA_inv_density");
    assert_eq!(sparseness.pixel(2, 8).r, 1.0 / 16.0);
    assert_eq!(sparseness.pixel(14, 8).r, 1.0 / 512.0);
    assert_close(stage.level(), full, 0.002);
}

#[test]
fn previews_lead_up_to_the_same_picture() {
    let scene = Document::open(
        concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/cornell.ron"),
        registry(),
    )
    .unwrap()
    .evaluate();
    let options = RenderOptions::default().size(20, 20).samples(40);
    let seen = std::sync::Mutex::new(Vec::new());
    let done = std::sync::Mutex::new(0f32);
    let show = |image: &Image, samples| seen.lock().unwrap().push((samples, image.clone()));
    let progress = |share: f32| {
        let mut done = done.lock().unwrap();
        *done = done.max(share);
    };
    render(&scene, &options.preview(&show).progress(&progress)).unwrap();
    let (counts, images): (Vec<u32>, Vec<Image>) = seen.into_inner().unwrap().into_iter().unzip();
    assert_eq!(counts, [1, 2, 4, 8, 16, 32, 40]);
    assert_eq!(done.into_inner().unwrap(), 1.0);
    assert_eq!(
        images.last(),
        Some(render(&scene, &options).unwrap().image())
    );
    assert_ne!(
        images.last(),
        Some(render(&scene, &options.seed(1)).unwrap().image())
    );
}

#[test]
#[ignore = "needs MAQUETTE_CORPUS"]
fn corpus_cornell_box_agrees_with_mitsuba() {
    let reference = std::path::Path::new(&std::env::var("MAQUETTE_CORPUS").unwrap())
        .join("cornell/reference.exr");
    let reference = Image::decode(&std::fs::read(reference).unwrap()).unwrap();
    let scene = Document::open(
        concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/cornell.ron"),
        registry(),
    )
    .unwrap()
    .evaluate();
    let picture = render(
        &scene,
        &RenderOptions::default().size(128, 128).samples(256),
    )
    .unwrap();
    for (side, tolerance) in [(128, 0.01), (16, 0.05)] {
        for block in 0..(128 / side) * (128 / side) {
            let left = block % (128 / side) * side;
            let top = block / (128 / side) * side;
            let sum = |image: &Image| {
                (0..side * side)
                    .map(|at| image.pixel(left + at % side, top + at / side).to_vec3())
                    .sum::<Vec3>()
            };
            let ratio = sum(picture.image()) / sum(&reference);
            assert_abs_diff_eq!(ratio, Vec3::ONE, tolerance, "at {left}, {top}");
        }
    }
}

#[test]
fn smooth_normals_make_no_fireflies_where_light_grazes() {
    let mut stage = Stage::new();
    stage.settings.width = 96;
    stage.settings.height = 96;
    stage.settings.samples = 16;
    stage.add(
        light("distant")
            .set("angle", 0.3)
            .set("rotation", [0.0, 1.4, 0.0]),
    );
    stage.object(
        standard("sphere").set("radius", 1.0).set("segments", 8),
        matte(1.0),
    );
    let picture = stage.render();
    let pixels = picture.image().colors().map(|color| color.r);
    // Nothing matte is brighter than where it faces the light.
    let brightest = pixels.fold(0.0, f32::max) * PI;
    assert!((0.8..1.1).contains(&brightest), "{brightest}");
}
