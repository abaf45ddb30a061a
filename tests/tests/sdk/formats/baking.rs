//! Shaders that a file format cannot hold are baked into textures on export.

use maquette_host::prelude::*;
use maquette_render::{RenderOptions, render};

use super::{Folder, RoundTrip, material};
use crate::{add, document, standard};

/// An object with a shader in one slot of its material.
fn scene(object: NodeSpec, slot: &str, shader: NodeSpec) -> (Document, NodeId) {
    let mut doc = document();
    let material = add(&mut doc, standard("material").name("M"), Place::Last);
    let shader = add(&mut doc, shader, Place::Under(material));
    crate::set(&mut doc, material, slot, shader);
    let object = add(&mut doc, object, Place::Last);
    add(
        &mut doc,
        standard("material-tag").set("material", material),
        Place::Under(object),
    );
    (doc, shader)
}

/// The mean difference of two renders.
fn difference(a: &Document, b: &Document) -> f32 {
    let [a, b] = [a, b].map(|doc| {
        render(
            doc.evaluate(),
            &RenderOptions::default().size(40, 40).samples(8),
        )
        .unwrap()
        .image()
        .clone()
    });
    a.colors()
        .zip(b.colors())
        .map(|(a, b)| a.to_vec3().distance(b.to_vec3()))
        .sum::<f32>()
        / 1600.0
}

/// Checks that baking keeps four fifths of what the shader adds to the picture.
#[track_caller]
fn baked(mut doc: Document, slot: &str, name: &str) -> Folder {
    let folder = Folder::new();
    let RoundTrip { read, said } = folder.round_trip(&doc, name);
    let error = difference(&doc, &read);
    let material = doc.find("M").unwrap().id();
    crate::set(&mut doc, material, slot, Link(None));
    assert_lt!(error, 0.2 * difference(&doc, &read), "{said}");
    assert_eq!(said, "");
    folder
}

#[test]
fn a_pattern_of_uvs_becomes_one_tile() {
    for name in ["a.obj", "a.gltf"] {
        let (doc, _) = scene(standard("cube"), "color_shader", standard("checker"));
        let folder = baked(doc, "color_shader", name);
        let text = String::from_utf8(folder.read(name)).unwrap();
        assert!(!text.contains("TEXCOORD_1"), "{name} has a second UV set");
    }
}

#[test]
fn a_solid_pattern_is_baked_into_the_uvs_or_into_new_ones_if_they_overlap() {
    for (object, slot, has_new_uvs) in [
        ("sphere", "color_shader", false),
        ("cube", "color_shader", true),
        ("cube", "emission_shader", true),
    ] {
        let (doc, _) = scene(standard(object), slot, standard("noise"));
        let json = baked(doc, slot, "a.gltf").json("a.gltf");
        let attributes = &json["meshes"][0]["primitives"][0]["attributes"];
        assert_eq!(
            attributes.get("TEXCOORD_1").is_some(),
            has_new_uvs,
            "{object}, {slot}"
        );
    }
}

#[test]
fn a_bump_becomes_a_normal_map() {
    let (mut doc, bump) = scene(
        standard("plane"),
        "normal_shader",
        standard("bump").set("height", 0.3),
    );
    let noise = add(
        &mut doc,
        standard("noise").set("octaves", 1),
        Place::Under(bump),
    );
    crate::set(&mut doc, bump, "shader", noise);
    baked(doc, "normal_shader", "a.glb");
}

#[test]
fn without_uvs_a_shader_becomes_its_mean_with_a_warning() {
    let triangle = basic::Mesh::new(
        PolyMesh::new([Vec3::X, Vec3::Y, Vec3::Z], [[0, 1, 2]]).unwrap(),
        Vec::new(),
    );
    let (doc, _) = scene(
        triangle.into(),
        "color_shader",
        standard("color").set("color", [0.25, 0.5, 1.0]),
    );
    let RoundTrip { read, said } = Folder::new().round_trip(&doc, "a.glb");
    assert_eq!(
        material(&read, "M").color,
        Color::rgb(0.25, 0.5, 1.0),
        "{said}"
    );
    assert_contains!(said, "no UVs to bake into");
}
