//! The values that glTF 2.0 and its extensions call for.

use image::{ExtendedColorType, ImageEncoder, codecs::png::PngEncoder};
use maquette::{
    Spline,
    glam::Vec4,
    image::{Channels, Depth, FileFormat, Image, PixelFormat},
    mesh::names,
};
use maquette_host::prelude::*;
use moxcms::ColorProfile;
use serde_json::{Value as Json, json};

use super::{Export, animate, editable, number, on_points, painted, shade, triangle};
use crate::{
    add, document,
    formats::{Folder, png},
    null, set, standard,
};

fn first_material(doc: &Document) -> Json {
    Export::of(doc, "gltf").json()["materials"][0].clone()
}

/// An image shader that reads the colours of a picture as glTF does.
fn picture(bytes: Vec<u8>) -> NodeSpec {
    standard("image")
        .set("data", maquette::Buffer::from(bytes))
        .set("ignore_alpha", true)
}

#[test]
fn solid_glass_has_a_thickness_and_thin_glass_none() {
    let slab = standard("cube").set("size", [2.0, 0.25, 1.0]);
    let (mut doc, glass) = painted(slab, standard("material").set("transmission", 1));
    let solid = first_material(&doc);
    assert_eq!(
        solid["extensions"]["KHR_materials_volume"],
        json!({"thicknessFactor": 0.25})
    );
    assert_eq!(
        solid["pbrMetallicRoughness"]["baseColorFactor"],
        json!([1.0, 1.0, 1.0, 1.0])
    );
    assert_eq!(Export::of(&doc, "gltf").said(), "");

    set(&mut doc, glass, "thin_walled", true);
    let json = Export::of(&doc, "gltf").json();
    assert_eq!(
        json["extensionsUsed"],
        json!(["KHR_materials_transmission"])
    );
}

#[test]
fn a_medium_that_only_absorbs_attenuates_by_beers_law() {
    let wine = standard("material")
        .set("transmission", 1)
        .set("volume", "with_surface")
        .set("volume_color", [0.0; 3])
        .set("volume_density", 4)
        .set("volume_extinction", [0.0, 0.5, 1.0]);
    let (mut doc, wine) = painted(standard("cube"), wine);
    let volume = &first_material(&doc)["extensions"]["KHR_materials_volume"];
    for (channel, expected) in [0.0, 2.0, 4.0].into_iter().enumerate() {
        let left = number(&volume["attenuationColor"][channel]);
        assert_near!(
            -left.ln() / number(&volume["attenuationDistance"]),
            expected,
            1e-5
        );
    }
    assert_eq!(Export::of(&doc, "gltf").said(), "");
    set(&mut doc, wine, "volume_color", [0.5; 3]);
    assert_contains!(Export::of(&doc, "gltf").said(), "`volume`");
}

#[test]
fn the_tint_of_glass_is_its_base_colour() {
    let (mut doc, glass) = painted(
        editable(triangle()),
        standard("material").set("transmission", 1),
    );
    shade(&mut doc, glass, "color_shader", standard("checker"));
    shade(&mut doc, glass, "transmission_color_shader", picture(png()));
    let export = Export::of(&doc, "gltf");
    assert_eq!(export.side_file("a-1-color.png"), png());
    assert_eq!(export.said(), "");

    shade(
        &mut doc,
        glass,
        "transmission_color_shader",
        standard("color").set("color", [0.5, 0.25, 1.0]),
    );
    let base = &first_material(&doc)["pbrMetallicRoughness"];
    assert_eq!(base["baseColorFactor"], json!([0.5, 0.25, 1.0, 1.0]));

    set(&mut doc, glass, "transmission", 0.5);
    assert_contains!(
        Export::of(&doc, "gltf").said(),
        "one colour stands for both"
    );
}

#[test]
fn each_map_is_in_the_channel_that_its_extension_reads() {
    for (slot, channel, pointer) in [
        ("occlusion", "red", "/occlusionTexture"),
        (
            "specular",
            "alpha",
            "/extensions/KHR_materials_specular/specularTexture",
        ),
        (
            "transmission",
            "red",
            "/extensions/KHR_materials_transmission/transmissionTexture",
        ),
        (
            "coat",
            "red",
            "/extensions/KHR_materials_clearcoat/clearcoatTexture",
        ),
        (
            "coat_roughness",
            "green",
            "/extensions/KHR_materials_clearcoat/clearcoatRoughnessTexture",
        ),
        (
            "sheen_roughness",
            "alpha",
            "/extensions/KHR_materials_sheen/sheenRoughnessTexture",
        ),
    ] {
        let spec = standard("material")
            .set("coat", 1)
            .set("sheen", 1)
            .set("color", [1.0; 3]);
        let (mut doc, material) = painted(editable(triangle()), spec);
        let image = picture(png())
            .set("raw", true)
            .set("nearest", true)
            .set("ignore_alpha", channel != "alpha");
        let image = add(&mut doc, image, Place::Last);
        let reader = standard("channel")
            .set("source", image)
            .set("channel", channel);
        shade(&mut doc, material, &format!("{slot}_shader"), reader);
        let export = Export::of(&doc, "gltf");
        let json = export.json();
        assert_eq!(export.said(), "");
        assert_eq!(export.side_file(&format!("a-1-{slot}.png")), png());
        assert_eq!(json["materials"][0].pointer(pointer).unwrap()["index"], 0);
        assert_eq!(json["samplers"][0]["magFilter"], 9728);
    }
}

#[test]
fn a_coat_has_the_normal_map_too() {
    let (mut doc, material) = painted(editable(triangle()), standard("material").set("coat", 1));
    let map = add(&mut doc, picture(png()).set("raw", true), Place::Last);
    shade(
        &mut doc,
        material,
        "normal_shader",
        standard("normal-map").set("map", map),
    );
    let json = first_material(&doc);
    assert_eq!(json["normalTexture"]["index"], 0);
    assert_eq!(
        json["extensions"]["KHR_materials_clearcoat"]["clearcoatNormalTexture"],
        json["normalTexture"]
    );
}

#[test]
fn a_picture_stays_unless_its_alpha_or_its_factor_would_change_the_look() {
    let format = PixelFormat::new(Channels::Rgb, Depth::U8);
    let image = Image::from_bytes(2, 1, format, 6, vec![9, 50, 99, 200, 0, 0].into()).unwrap();
    let opaque = image.encode(FileFormat::Png).unwrap();
    let stays = |bytes: &[u8], material: NodeSpec, tint: f64| {
        let (mut doc, material) = painted(editable(triangle()), material);
        let image = add(&mut doc, picture(bytes.into()), Place::Last);
        let tinted = standard("channel")
            .set("source", image)
            .set("tint", [tint; 3]);
        shade(&mut doc, material, "color_shader", tinted);
        Export::of(&doc, "gltf").side_file("a-1-color.png") == bytes
    };
    assert!(stays(
        &opaque,
        standard("material").set("opacity", 0.5),
        0.5
    ));
    assert!(!stays(&opaque, standard("material"), 2.0));
    assert!(!stays(
        &png(),
        standard("material").set("opacity", 0.5),
        1.0
    ));
    assert!(!stays(
        &png(),
        standard("material").set("vertex_alpha", true),
        1.0
    ));
}

#[test]
fn a_picture_is_baked_if_its_profile_matters_since_readers_ignore_that() {
    let stays = |profile: ColorProfile, ignore_profile: bool| {
        let mut bytes = Vec::new();
        let mut encoder = PngEncoder::new(&mut bytes);
        encoder.set_icc_profile(profile.encode().unwrap()).unwrap();
        encoder
            .write_image(&[200, 90, 40, 60, 180, 90], 2, 1, ExtendedColorType::Rgb8)
            .unwrap();
        let (mut doc, material) = painted(editable(triangle()), standard("material"));
        let shader = picture(bytes.clone()).set("ignore_profile", ignore_profile);
        shade(&mut doc, material, "color_shader", shader);
        Export::of(&doc, "gltf").side_file("a-1-color.png") == bytes
    };
    assert!(stays(ColorProfile::new_srgb(), false));
    assert!(stays(ColorProfile::new_display_p3(), true));
    assert!(!stays(ColorProfile::new_display_p3(), false));
}

#[test]
fn the_alpha_of_colours_counts_only_where_the_material_says_so() {
    let mesh = triangle()
        .with_attribute(names::ALPHA, on_points(vec![0.25f32; 3]))
        .unwrap();
    let (doc, _) = painted(
        editable(mesh.clone()),
        standard("material").set("vertex_alpha", true),
    );
    assert_eq!(first_material(&doc)["alphaMode"], "BLEND");
    assert_eq!(
        Export::of(&doc, "gltf").attribute(0, "COLOR_0")[..4],
        [1.0, 1.0, 1.0, 0.25]
    );

    let mesh = mesh
        .with_attribute(names::COLOR, on_points(vec![Vec3::X; 3]))
        .unwrap();
    let (doc, _) = painted(editable(mesh), standard("material").set("opacity", 0.5));
    let export = Export::of(&doc, "gltf");
    assert_eq!(export.attribute(0, "COLOR_0").len(), 9);
    assert_eq!(export.attribute(0, "_alpha"), [0.25; 3]);
}

#[test]
fn faces_without_a_material_are_no_white_metal() {
    let mut doc = document();
    add(&mut doc, standard("plane"), Place::Last);
    let json = Export::of(&doc, "gltf").json();
    assert_eq!(json["meshes"][0]["primitives"][0]["material"], 0);
    assert_eq!(
        json["materials"][0]["pbrMetallicRoughness"]["metallicFactor"],
        0.0
    );
    assert_eq!(json["materials"][0]["doubleSided"], true);
}

#[test]
fn points_keep_their_colours_their_maps_and_their_material() {
    let cloud = PolyMesh::from_offsets([Vec3::X, Vec3::X], [0], []).unwrap();
    let cloud = cloud
        .with_attribute(names::COLOR, on_points(vec![Vec3::Y, Vec3::Z]))
        .unwrap();
    let cloud = cloud
        .with_attribute("heat", on_points(vec![3f32, 4.0]))
        .unwrap();
    let (doc, _) = painted(editable(cloud), standard("material").name("Dust"));
    let export = Export::of(&doc, "gltf");
    assert_eq!(export.json()["meshes"][0]["primitives"][0]["mode"], 0);
    assert_eq!(export.json()["materials"][0]["name"], "Dust");
    assert_eq!(
        export.attribute(0, "COLOR_0"),
        [0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
    );
    assert_eq!(export.attribute(0, "_heat"), [3.0, 4.0]);
    assert_eq!(export.said(), "");
}

#[test]
fn lines_keep_their_colours_in_an_instance_too() {
    let mut wires = basic::Mesh::default();
    wires.splines = vec![Spline::new([Vec3::ZERO, Vec3::X], false); 2];
    let faint = Vec4::new(0.0, 0.0, 1.0, 0.5);
    wires.spline_colors = vec![Vec4::W, Vec4::ONE, Vec4::ONE, faint].into();
    let mut doc = document();
    let source = add(
        &mut doc,
        NodeSpec::from(wires).set("render_visibility", "off"),
        Place::Last,
    );
    add(
        &mut doc,
        standard("instance").set("source", source),
        Place::Last,
    );
    let export = Export::of(&doc, "gltf");
    assert_eq!(export.attribute(0, "COLOR_0")[..4], [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(export.attribute(1, "COLOR_0")[4..], faint.to_array());
    assert_eq!(export.json()["materials"][0]["alphaMode"], "BLEND");
    assert_eq!(export.said(), "");
}

#[test]
fn points_beside_faces_are_named() {
    let mut doc = document();
    let mesh = PolyMesh::new([Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z], [[0, 1, 2]]).unwrap();
    add(&mut doc, editable(mesh), Place::Last);
    assert_contains!(
        Export::of(&doc, "gltf").said(),
        "points that no face of their mesh uses"
    );
}

#[test]
fn cameras_have_the_shape_of_the_picture_and_see_the_whole_scene() {
    let mut doc = document();
    let plan = standard("camera")
        .set("projection", "parallel")
        .set("height", 0.01);
    add(&mut doc, plan.set("position.z", 500), Place::Last);
    add(&mut doc, standard("camera"), Place::Last);
    add(&mut doc, standard("cube"), Place::Last);
    let cameras = &Export::of(&doc, "gltf").json()["cameras"];
    assert_near!(
        number(&cameras[0]["orthographic"]["xmag"]),
        0.005 * 16.0 / 9.0,
        1e-12
    );
    assert_gt!(number(&cameras[0]["orthographic"]["zfar"]), 501.0);
    assert_eq!(cameras[1]["perspective"].get("aspectRatio"), None);

    add(
        &mut doc,
        standard("render-settings")
            .set("width", 100)
            .set("height", 400),
        Place::Last,
    );
    let cameras = &Export::of(&doc, "gltf").json()["cameras"];
    assert_eq!(cameras[0]["orthographic"]["xmag"], 0.00125);
    assert_eq!(cameras[0]["orthographic"]["ymag"], 0.005);
    assert_eq!(cameras[1]["perspective"]["aspectRatio"], 0.25);
}

#[test]
fn several_driven_objects_each_keep_their_own_motion() {
    let mut doc = document();
    let target = add(&mut doc, null("Target"), Place::Last);
    animate(&mut doc, target, "position.x");
    for (name, depth) in [("Near", 1), ("Far", 5)] {
        let watcher = add(&mut doc, null(name).set("position.z", depth), Place::Last);
        add(
            &mut doc,
            standard("look-at").set("target", target),
            Place::Under(watcher),
        );
    }
    // The second export must not go by what the first found.
    for height in [0.0, 3.0] {
        set(&mut doc, target, "position.y", height);
        let read = Folder::new().round_trip(&doc, "a.glb").read;
        let scene = read.evaluate_at(BaseTime::new(1, 2).unwrap());
        for name in ["Near", "Far"] {
            let world = *scene.object(read.find(name).unwrap().id()).unwrap().world();
            let aim = (DVec3::new(1.5, height, 0.0) - world.translation).normalize();
            assert_abs_diff_eq!(-world.z_axis, aim, 1e-3);
        }
    }
}
