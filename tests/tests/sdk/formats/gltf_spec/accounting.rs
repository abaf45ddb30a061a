//! Each property of a file is used or named, and ways of writing that mean the same are read the same.

use maquette_host::prelude::*;
use serde_json::{Value as Json, json};

use super::{Opened, Sample, UPRIGHT};
use crate::assert_fails;

/// A file with each kind of object, of which nothing is lost.
fn complete() -> Sample {
    let texture = json!({"index": 0, "extensions": {"KHR_texture_transform": {"scale": [2, 2]}}});
    let material = json!({
        "pbrMetallicRoughness": {"baseColorTexture": texture},
        "occlusionTexture": {"index": 0, "strength": 0.5},
        "extensions": {
            "KHR_materials_clearcoat": {"clearcoatFactor": 1},
            "KHR_materials_transmission": {"transmissionFactor": 1},
            "KHR_materials_volume": {"thicknessFactor": 1},
        },
    });
    let camera = json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}});
    let light = json!({"KHR_lights_punctual": {"light": 0}});
    let mut sample = Sample::new()
        .attribute("TEXCOORD_0", &UPRIGHT)
        .texture(&[[255; 4]])
        .material(material)
        .with("samplers", json!({"magFilter": 9728, "minFilter": 9987}))
        .with("cameras", camera)
        .with("nodes", json!({"camera": 0, "extensions": light}))
        .with("scenes", json!({"name": "Scene", "nodes": [0, 1]}));
    sample.json["textures"][0]["sampler"] = 0.into();
    let spot = json!({"type": "spot", "spot": {"outerConeAngle": 0.5}});
    sample.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [spot]}});
    let input = sample.accessor(&[[0.0], [1.0]]);
    let output = sample.accessor(&[[0.0; 3], [1.0; 3]]);
    let animation = json!({
        "samplers": [{"input": input, "output": output}],
        "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
    });
    sample.with("animations", animation)
}

/// The JSON pointer of each object in `json`.
fn objects(json: &Json, pointer: &str) -> Vec<String> {
    let mut found = Vec::new();
    if let Some(members) = json.as_object() {
        found.push(pointer.into());
        for (key, member) in members {
            found.extend(objects(member, &format!("{pointer}/{key}")));
        }
    }
    for (index, item) in json.as_array().into_iter().flatten().enumerate() {
        found.extend(objects(item, &format!("{pointer}/{index}")));
    }
    found
}

#[test]
fn a_property_that_the_reader_does_not_know_is_named_wherever_it_is() -> Result<()> {
    let sample = complete();
    assert_eq!(sample.open().said, "");
    let pointers = objects(&sample.folder().json("a.gltf"), "");
    assert_gt!(pointers.len(), 40);
    for pointer in pointers {
        let opened = sample.open_changed(|json| {
            json.pointer_mut(&pointer).unwrap()["novelty"] = "new".into();
        })?;
        assert_contains!(opened.said, "novelty", "in {pointer}");
    }
    Ok(())
}

#[test]
fn many_losses_make_few_lines() {
    let mut sample = Sample::new();
    for number in 0..200 {
        let extension = format!("EXT_unknown_{}", number % 3);
        let node = json!({"extras": {"number": number}, "extensions": {extension: {}}});
        let material = json!({"emissiveFactor": [number + 2, 0, 0]});
        sample = sample.with("nodes", node).with("materials", material);
    }
    let said = sample.open().said;
    assert_eq!(said.lines().count(), 3, "{said}");
    assert_contains!(said, "nodes[1].extras and 199 like it");
    assert_contains!(said, "EXT_unknown_0, EXT_unknown_1, EXT_unknown_2");
    assert_contains!(said, "materials[0].emissiveFactor[0]: values that are out");
}

#[test]
fn clips_that_are_merged_or_left_out_are_named() {
    let mut sample = complete();
    let mut clip = sample.json["animations"][0].clone();
    sample.json["animations"][0]["name"] = "Slide".into();
    assert_contains!(sample.open().said, "the name \"Slide\" is left out");
    clip["name"] = "Slide again".into();
    sample = sample.with("animations", clip.clone());
    clip["name"] = "Grow".into();
    clip["channels"][0]["target"]["path"] = "scale".into();
    let said = sample.with("animations", clip).open().said;
    assert_contains!(said, "\"Slide\", \"Grow\" become one animation");
    assert_contains!(said, "are left out, which are \"Slide again\"");
}

#[test]
fn only_a_later_least_version_is_refused() {
    let open = |asset: Json| {
        let opened = Sample::new().open_changed(|json| json["asset"] = asset);
        opened.map(|opened| opened.said)
    };
    assert_eq!(open(json!({"version": "2.7"})).unwrap(), "");
    let compatible = json!({"version": "2.7", "minVersion": "2.0"});
    assert_eq!(open(compatible).unwrap(), "");
    assert_fails(
        open(json!({"version": "2.10", "minVersion": "2.10"})),
        "asset.minVersion: the file needs a reader of glTF 2.10",
    );
}

#[test]
fn words_are_read_in_any_case_and_unknown_ones_are_named() -> Result<()> {
    let with_camera = |kind: &str| {
        let camera = json!({"type": kind, "orthographic": {"ymag": 3, "znear": 0, "zfar": 9}});
        complete().open_changed(|json| json["cameras"][0] = camera)
    };
    let opened = with_camera("ORTHOGRAPHIC")?;
    let scene = opened.doc.evaluate();
    let camera = scene.objects().find_map(|object| object.camera()).unwrap();
    assert_eq!(camera.projection, basic::CameraProjection::Parallel);
    assert_eq!(camera.height, 6.0);
    assert_eq!(opened.said, "");
    assert_fails(
        with_camera("fisheye").map(|opened| opened.said),
        "cameras[0].type: it is \"fisheye\"",
    );

    let with_mode = |mode: &str| Sample::new().material(json!({"alphaMode": mode})).open();
    assert_eq!(with_mode("Mask").material().cutout, 0.5);
    assert_contains!(with_mode("HASHED").said, "alphaMode: it is \"HASHED\"");
    Ok(())
}

#[test]
fn a_buffer_is_found_however_its_uri_is_spelt() -> Result<()> {
    let sample = Sample::new();
    let bytes = sample.folder().read("my data.bin");
    let escaped: String = bytes.iter().map(|byte| format!("%{byte:02X}")).collect();
    let embedded = format!("DATA:application/gltf-buffer,{escaped}");
    for uri in [" my%20data.bin\r\n", "./my data.bin", &embedded] {
        let opened = sample.open_changed(|json| json["buffers"][0]["uri"] = uri.into())?;
        assert_eq!(opened.mesh().area(), 4.0, "{uri}");
    }
    Ok(())
}

#[test]
fn bounds_that_are_no_numbers_cost_a_warning() -> Result<()> {
    let folder = Sample::new().folder();
    let mut json = folder.json("a.gltf");
    json["accessors"][0]["min"] = "here".into();
    json["nodes"][0]["name"] = "\"NaN\\".into();
    let text = json.to_string().replace("\"here\"", "[NaN, -Infinity, 0]");
    let opened = Opened::new(folder.with("a.gltf", text))?;
    assert_contains!(opened.said, "NaN and Infinity are no JSON");
    assert_eq!(opened.doc.objects().next().unwrap().name(), "\"NaN\\");
    Ok(())
}
