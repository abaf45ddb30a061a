//! The values and the shaders that materials and their extensions become.

use maquette::graph::Surface;
use maquette_host::prelude::*;
use proptest::prelude::*;
use serde_json::{Value as Json, json};

use super::{Opened, Sample};

/// A material that is no metal, with these extensions and a texture of one pixel.
fn extended(extensions: Json) -> Opened {
    let pbr = json!({"metallicFactor": 0, "baseColorFactor": [0.5, 0.25, 0, 1]});
    Sample::new()
        .texture(&[[255, 51, 0, 102]])
        .material(json!({"pbrMetallicRoughness": pbr, "extensions": extensions}))
        .open()
}

/// What a dielectric reflects head-on.
fn f0(material: &basic::Material) -> f32 {
    ((material.ior - 1.0) / (material.ior + 1.0)).powi(2) * material.specular
}

#[test]
fn each_texture_of_an_extension_is_read_from_its_channel() {
    let texture = json!({"index": 0});
    let opened = extended(json!({
        "KHR_materials_clearcoat": {
            "clearcoatFactor": 0.5,
            "clearcoatTexture": texture,
            "clearcoatRoughnessFactor": 1,
            "clearcoatRoughnessTexture": texture,
        },
        "KHR_materials_sheen": {
            "sheenColorFactor": [0.5, 0, 1],
            "sheenColorTexture": texture,
            "sheenRoughnessFactor": 0.5,
            "sheenRoughnessTexture": texture,
        },
        "KHR_materials_specular": {"specularTexture": texture},
        "KHR_materials_transmission": {"transmissionFactor": 0.25, "transmissionTexture": texture},
    }));
    assert_eq!(opened.said, "");
    for (part, expected) in [
        ("coat", Vec3::splat(0.5)),
        ("coat_roughness", Vec3::splat(0.2)),
        ("sheen_color", Vec3::X * 0.5),
        ("sheen_roughness", Vec3::splat(0.2)),
        ("specular", Vec3::splat(0.4)),
        ("transmission", Vec3::splat(0.25)),
    ] {
        assert_abs_diff_eq!(opened.shade(part, 0.5), expected, 1e-5, "{part}");
    }
}

#[test]
fn only_normals_of_the_coats_own_are_left_out() {
    let said = |normals: Json| {
        let coat = json!({"clearcoatFactor": 1, "clearcoatNormalTexture": normals});
        let extensions = json!({"KHR_materials_clearcoat": coat});
        let material = json!({"normalTexture": {"index": 0}, "extensions": extensions});
        let sample = Sample::new().texture(&[[128, 128, 255, 255]]);
        sample.material(material).open().said
    };
    assert_eq!(said(json!({"index": 0})), "");
    let own = json!({"index": 0, "scale": 2});
    assert_contains!(said(own), "clearcoatNormalTexture");
}

#[test]
fn occlusion_is_the_red_channel_and_keeps_its_strength() {
    let opened = Sample::new()
        .texture(&[[51, 255, 255, 255]])
        .material(json!({"occlusionTexture": {"index": 0, "strength": 0.25}}))
        .open();
    assert_abs_diff_eq!(opened.shade("occlusion", 0.5), Vec3::splat(0.2), 1e-5);
    assert_eq!(opened.material().occlusion_strength, 0.25);
}

#[test]
fn a_sampler_may_ask_for_the_nearest_pixel() {
    let mut sample = Sample::new()
        .texture(&[[0, 0, 0, 255], [255; 4]])
        .material(json!({"emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 0}}));
    assert_near!(sample.open().shade("emission", 0.45).x, 0.4, 1e-5);
    sample.json["textures"][0]["sampler"] = 0.into();
    let opened = sample.with("samplers", json!({"magFilter": 9728})).open();
    assert_eq!(opened.shade("emission", 0.45).x, 0.0);
    assert_eq!(opened.shade("emission", 0.55).x, 1.0);
}

#[test]
fn the_colour_profile_of_a_picture_does_not_count() {
    /// A PNG chunk that declares a gamma of one, with its length and its checksum.
    const LINEAR: &[u8] = b"\0\0\0\x04gAMA\0\x01\x86\xA0\x31\xE8\x96\x5F";
    /// The bytes of a PNG's signature and header.
    const HEADER: usize = 33;
    let mut sample = Sample::new()
        .texture(&[[188, 188, 188, 255]])
        .material(json!({"emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 0}}));
    let (header, rest) = sample.pictures[0].split_at(HEADER);
    sample.pictures[0] = [header, LINEAR, rest].concat();
    let srgb = ((188.0 / 255.0 + 0.055) / 1.055f32).powf(2.4);
    assert_near!(sample.open().shade("emission", 0.5).x, srgb, 1e-4);
}

#[test]
fn no_alpha_reaches_a_cutoff_above_one() {
    let mask = json!({"alphaMode": "MASK", "alphaCutoff": 1.5});
    let material = Sample::new().material(mask).open().material();
    assert_lt!(material.opacity, material.cutout);
}

#[test]
fn a_grey_specular_colour_scales_what_is_reflected() {
    let opened = extended(json!({"KHR_materials_specular": {"specularColorFactor": [2, 2, 2]}}));
    assert_near!(f0(&opened.material()), 0.08, 1e-6);
    assert_eq!(opened.material().metallic, 0.0);
    let tinted = extended(json!({"KHR_materials_specular": {"specularColorFactor": [1, 0, 0]}}));
    assert_contains!(tinted.said, "lose their colour");
}

#[test]
fn an_index_of_zero_reflects_the_specular_colour() {
    let mirror = extended(json!({"KHR_materials_ior": {"ior": 0}})).material();
    assert_near!(mirror.metallic, 1.0, 1e-5);
    assert_abs_diff_eq!(mirror.color.to_vec3(), Vec3::ONE, 1e-5);
    let plastic = extended(json!({
        "KHR_materials_ior": {"ior": 0},
        "KHR_materials_specular": {"specularColorFactor": [0.04, 0.04, 0.04]},
    }));
    assert_near!(plastic.material().ior, 1.5, 1e-5);
    assert_eq!(plastic.material().color, Color::rgb(0.5, 0.25, 0.0));
}

fn glossy(values: Json) -> Opened {
    let name = "KHR_materials_pbrSpecularGlossiness";
    Sample::new()
        .with("extensionsRequired", name.into())
        .texture(&[[255, 0, 0, 255], [0, 0, 0, 255]])
        .texture(&[[0, 0, 0, 51], [255, 255, 0, 255]])
        .material(json!({"extensions": {name: values}}))
        .open()
}

#[test]
fn specular_glossiness_factors_become_metal_or_plastic() {
    let gold = glossy(json!({
        "diffuseFactor": [0, 0, 0, 1],
        "specularFactor": [1, 0.75, 0.25],
        "glossinessFactor": 0.75,
    }));
    let gold = gold.material();
    assert_near!(gold.metallic, 1.0, 1e-5);
    assert_abs_diff_eq!(gold.color.to_vec3(), Vec3::new(1.0, 0.75, 0.25), 1e-5);
    assert_eq!(gold.roughness, 0.25);

    let plastic =
        glossy(json!({"diffuseTexture": {"index": 0}, "specularFactor": [0.1, 0.1, 0.1]}));
    assert_eq!(plastic.material().metallic, 0.0);
    assert_near!(f0(&plastic.material()), 0.1, 1e-6);
    assert_eq!(plastic.shade("color", 0.25), Vec3::X);
}

#[test]
fn specular_glossiness_maps_are_converted_at_each_point() {
    let opened = glossy(json!({
        "diffuseTexture": {"index": 0},
        "specularGlossinessTexture": {"index": 1},
        "glossinessFactor": 0.5,
    }));
    assert_eq!(opened.shade("color", 0.25), Vec3::X);
    assert_eq!(opened.shade("metallic", 0.25).x, 0.0);
    assert_near!(opened.shade("roughness", 0.25).x, 0.9, 1e-5);
    assert_abs_diff_eq!(opened.shade("color", 0.75), Vec3::X + Vec3::Y, 1e-5);
    assert_near!(opened.shade("metallic", 0.75).x, 1.0, 1e-5);
    assert_near!(opened.shade("roughness", 0.75).x, 0.5, 1e-5);
}

proptest! {
    #![proptest_config(crate::cases(64))]

    #[test]
    fn a_metallic_surface_comes_back_from_its_diffuse_and_specular_colours(
        color in [0.1f32..1.0, 0.1f32..1.0, 0.1f32..1.0],
        metallic in 0.01f32..1.0,
    ) {
        let color = Vec3::from(color);
        let specular = Vec3::splat(0.04).lerp(color, metallic);
        let diffuse = color * 0.96 * (1.0 - metallic) / (1.0 - specular.max_element());
        prop_assume!(diffuse.max_element() <= 1.0);
        let surface = Surface::from_specular(diffuse.into(), specular.into());
        assert_near!(surface.metallic, metallic, 1e-4);
        assert_abs_diff_eq!(surface.color.to_vec3(), color, 1e-4);
    }
}
