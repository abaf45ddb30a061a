//! Renders of small files, whose pictures can be worked out on paper.

use std::f32::consts::PI;

use maquette::image::Image;
use maquette_host::prelude::*;
use maquette_render::{RenderOptions, Shot, render};
use serde_json::{Value as Json, json};

use super::{Sample, UPRIGHT};

/// What glass with an index of 1.5 lets through head-on.
const THROUGH: f32 = 0.96;

/// The middle of the square, seen from +Z. A sun shines along −Z from behind the camera, and gives a white
/// surface a radiance of `sun`.
fn picture(sample: Sample, sun: f32) -> Image {
    let lens = json!({"type": "orthographic", "orthographic": {"ymag": 0.5, "znear": 0.1}});
    let light = json!({"KHR_lights_punctual": {"light": 0}});
    let node = json!({"camera": 0, "translation": [0, 0, 5], "extensions": light});
    let mut sample = sample.with("cameras", lens).with("nodes", node);
    let sun = json!({"type": "directional", "intensity": 683.0 * PI * sun});
    sample.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [sun]}});
    let opened = sample.open();
    let mut settings = basic::RenderSettings::default();
    settings.filter = basic::Filter::Box;
    settings.clamp = 0.0;
    let options = RenderOptions::default().settings(&settings);
    let options = options.size(8, 8).samples(256);
    let picture = render(Shot::new(&opened.doc, &options).unwrap(), &options).unwrap();
    assert_eq!(picture.diagnostics(), []);
    assert_eq!(picture.dropped_samples(), 0);
    picture.image().clone()
}

fn mean(sample: Sample, sun: f32) -> Vec3 {
    let sum: Vec3 = picture(sample, sun).colors().map(Color::to_vec3).sum();
    sum / 64.0
}

/// Adds the square again, with another material.
fn with_square(sample: Sample, material: Json, mut node: Json) -> Sample {
    let mut mesh = sample.json["meshes"][0].clone();
    mesh["primitives"][0]["material"] = sample.json["materials"].as_array().unwrap().len().into();
    node["mesh"] = sample.json["meshes"].as_array().unwrap().len().into();
    let sample = sample.with("materials", material).with("meshes", mesh);
    sample.with("nodes", node)
}

fn unlit() -> Json {
    json!({"extensions": {"KHR_materials_unlit": {}}})
}

fn matte() -> Json {
    json!({
        "pbrMetallicRoughness": {"metallicFactor": 0},
        "extensions": {"KHR_materials_specular": {"specularFactor": 0}},
    })
}

fn glass() -> Json {
    json!({
        "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0},
        "extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}},
    })
}

/// The sample in front of a white square that glows.
fn backlit(sample: Sample) -> Sample {
    with_square(sample, unlit(), json!({"translation": [0, 0, -9]}))
}

#[test]
fn glass_bends_light_only_if_its_volume_has_a_thickness() {
    let through = |thickness: f32| {
        let mut material = glass();
        material["extensions"]["KHR_materials_volume"] = json!({"thicknessFactor": thickness});
        let mut sample = Sample::new().material(material);
        let (sine, cosine) = 20f32.to_radians().sin_cos();
        sample.json["nodes"][0]["rotation"] = json!([0, sine, 0, cosine]);
        mean(backlit(sample), 0.0).x
    };
    assert_near!(through(0.0), THROUGH, 0.01);
    assert_lt!(through(1.0), 0.01);
}

#[test]
fn the_base_colour_tints_glass_with_its_factor_texture_and_vertex_colours() {
    let mut material = glass();
    material["pbrMetallicRoughness"]["baseColorFactor"] = json!([0.5, 1, 1, 1]);
    material["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
    let sample = Sample::new()
        .attribute("TEXCOORD_0", &UPRIGHT)
        .texture(&[[255, 255, 0, 255]])
        .material(material);
    let sample = backlit(sample).attribute("COLOR_0", &[[1.0, 0.25, 1.0]; 4]);
    let expected = Vec3::new(0.5, 0.25, 0.0) * THROUGH;
    assert_abs_diff_eq!(mean(sample, 0.0), expected, 0.01);
}

#[test]
fn the_sun_shines_through_a_window() {
    let mut material = glass();
    material["pbrMetallicRoughness"]["baseColorFactor"] = json!([1, 0.5, 0, 1]);
    let behind_the_camera = json!({"translation": [0, 0, 50]});
    let floor = Sample::new().material(matte());
    let sample = with_square(floor, material, behind_the_camera);
    assert_abs_diff_eq!(mean(sample, 1.0), Vec3::new(1.0, 0.5, 0.0) * THROUGH, 0.005);
}

#[test]
fn a_lamp_behind_a_window_is_counted_once() {
    let place = |z: f32| json!({"translation": [0, 0, z], "scale": [20, 20, 1]});
    let lit = with_square(Sample::new().material(matte()), unlit(), place(8.0));
    // Without a reflection, each pane lets half of the light through at any angle.
    let mut pane = glass();
    pane["extensions"]["KHR_materials_specular"] = json!({"specularFactor": 0});
    pane["pbrMetallicRoughness"]["baseColorFactor"] = json!([0.5, 0.5, 0.5, 1]);
    let glazed = with_square(lit.clone(), pane.clone(), place(6.0));
    let glazed = with_square(glazed, pane, place(7.0));
    assert_near!(mean(glazed, 0.0).x / mean(lit, 0.0).x, 0.25, 0.005);
}

#[test]
fn a_volume_absorbs_by_beers_law() {
    let mut material = glass();
    material["extensions"]["KHR_materials_ior"] = json!({"ior": 1});
    material["extensions"]["KHR_materials_volume"] = json!({
        "thicknessFactor": 1,
        "attenuationDistance": 0.5,
        "attenuationColor": [1, 0.5, 0.8],
    });
    // A slab of one metre: the square, and the same again behind it, facing away.
    let front = super::SQUARE;
    let back = front.map(|[x, y, _]| [-x, y, -1.0]);
    let sample = backlit(Sample::new().material(material))
        .attribute("POSITION", &[front, back].concat())
        .indices(&[0, 1, 2, 0, 2, 3, 4, 5, 6, 4, 6, 7]);
    assert_abs_diff_eq!(mean(sample, 0.0), Vec3::new(1.0, 0.25, 0.64), 0.015);
}

#[test]
fn an_unlit_material_shows_its_colours_in_any_light() {
    let mut material = unlit();
    material["pbrMetallicRoughness"] =
        json!({"baseColorFactor": [0.5, 1, 1, 1], "baseColorTexture": {"index": 0}});
    let sample = Sample::new()
        .attribute("TEXCOORD_0", &UPRIGHT)
        .attribute("COLOR_0", &[[1.0, 0.25, 1.0]; 4])
        .texture(&[[255, 255, 0, 255]])
        .material(material);
    for sun in [0.0, 3.0] {
        assert_abs_diff_eq!(mean(sample.clone(), sun), Vec3::new(0.5, 0.25, 0.0), 1e-4);
    }
}

#[test]
fn the_alpha_of_vertex_colours_counts_as_the_alpha_mode_says() {
    let coverage = |mode: &str| {
        let mut material = unlit();
        material["alphaMode"] = mode.into();
        material["pbrMetallicRoughness"] = json!({"baseColorFactor": [1, 1, 1, 0.8]});
        let sample = Sample::new().attribute("COLOR_0", &[[1.0, 1.0, 1.0, 0.5]; 4]);
        mean(sample.material(material), 0.0).x
    };
    assert_near!(coverage("BLEND"), 0.4, 0.01);
    assert_eq!(coverage("MASK"), 0.0);
    assert_near!(coverage("OPAQUE"), 1.0, 1e-5);
}

#[test]
fn a_texture_is_filtered_by_its_own_uvs() {
    let halves = |first: f32, second: f32| {
        let scaled = |by: f32| UPRIGHT.map(|uv| uv.map(|coordinate| coordinate * by));
        let mut material = unlit();
        material["pbrMetallicRoughness"] = json!({"baseColorTexture": {"index": 0, "texCoord": 1}});
        let sample = Sample::new()
            .attribute("TEXCOORD_0", &scaled(first))
            .attribute("TEXCOORD_1", &scaled(second))
            .texture(&[[[0, 0, 0, 255]; 8], [[255; 4]; 8]].concat())
            .material(material);
        let picture = picture(sample, 0.0);
        picture.pixel(6, 4).r - picture.pixel(1, 4).r
    };
    assert_near!(halves(1000.0, 1.0), 1.0, 1e-3);
    assert_near!(halves(1.0, 1001.0), 0.0, 1e-3);
}

#[test]
fn a_negative_scale_turns_a_normal_map_over() {
    let level = |scale: f32, lean: f32| {
        let mut material = matte();
        material["normalTexture"] = json!({"index": 0, "scale": scale});
        let mut sample = Sample::new()
            .attribute("TEXCOORD_0", &UPRIGHT)
            .texture(&[[204, 128, 230, 255]])
            .material(material);
        let (sine, cosine) = (lean / 2.0).sin_cos();
        sample.json["nodes"][0]["rotation"] = json!([0, sine, 0, cosine]);
        mean(sample, 1.0).x
    };
    // The map leans towards +X, which turning the square takes back or doubles.
    let lean = 0.75f32.atan();
    assert_near!(level(1.0, -lean), 1.0, 0.01);
    assert_near!(level(-1.0, -lean), (2.0 * lean).cos(), 0.01);
}
