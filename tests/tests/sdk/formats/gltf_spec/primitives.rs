//! Vertices and their attributes: bad ones, shared ones, tangents, and the colours of points and lines.

use maquette::{
    Buffer,
    glam::{Vec2, Vec4},
};
use maquette_host::prelude::*;
use serde_json::json;

use super::{SQUARE, Sample, UPRIGHT};

const POINTS: u32 = 0;
const LINES: u32 = 1;
const LINE_LOOP: u32 = 2;

const COLORS: [[f32; 4]; 4] = [
    [1.0, 0.0, 0.0, 1.0],
    [0.0, 1.0, 0.0, 0.5],
    [0.0, 0.0, 1.0, 1.0],
    [1.0, 1.0, 1.0, 1.0],
];

#[test]
fn a_bad_index_or_position_costs_only_its_triangles() {
    let bad_index = Sample::new().indices(&[0, 1, 2, 0, 2, 65535]).open();
    assert_eq!(bad_index.mesh().area(), 2.0);
    assert_contains!(bad_index.said, "is 65535, but there are 4 positions");

    let mut points = SQUARE;
    points[3][0] = f32::INFINITY;
    let bad_point = Sample::new().attribute("POSITION", &points).open();
    assert_eq!(bad_point.mesh().area(), 2.0);
    assert_contains!(bad_point.said, "infinite or not a number");
}

#[test]
fn a_bad_normal_is_made_from_the_faces_and_the_others_stay() {
    let mut normals = [[0.0, 0.6, 0.8]; 4];
    normals[0][2] = f32::NAN;
    let opened = Sample::new().attribute("NORMAL", &normals).open();
    let mesh = opened.mesh();
    assert_eq!(mesh.normals().unwrap().at(0, 0), Vec3::Z);
    assert_eq!(mesh.normals().unwrap().at(0, 1), Vec3::new(0.0, 0.6, 0.8));
    assert_contains!(opened.said, "NORMAL: normals without a direction");
}

#[test]
fn an_attribute_or_a_material_that_cannot_be_read_is_left_out() {
    let mut sample = Sample::new().attribute("COLOR_0", &COLORS[..3]);
    sample.primitive()["material"] = 4.into();
    let opened = sample.open();
    assert_eq!(opened.mesh().area(), 4.0);
    assert_eq!(opened.mesh().attribute("color"), None);
    assert_contains!(opened.said, "COLOR_0: it has 3 values for 4 positions");
    assert_contains!(opened.said, "material: it is 4, but `materials` has 0");
}

#[test]
fn bad_colours_are_mended() {
    let colors = [[f32::NAN, -1.0, 7.0]; 4];
    let opened = Sample::new()
        .attribute("COLOR_0", &colors)
        .material(json!({"pbrMetallicRoughness": {"baseColorFactor": [0.5, null, 0]}}))
        .open();
    let color = opened.mesh().sampler::<Vec3>("color").unwrap().at(0, 0);
    assert_eq!(color, Vec3::new(1.0, 0.0, 1.0));
    assert_eq!(opened.material().color, Color::rgb(0.5, 1.0, 0.0));
    assert_contains!(opened.said, "baseColorFactor: colours with a bad or");
}

#[test]
fn a_primitive_has_only_the_vertices_that_it_uses() {
    let mesh = Sample::new()
        .attribute("TEXCOORD_0", &UPRIGHT)
        .indices(&[3, 1, 2])
        .open()
        .mesh();
    assert_eq!(mesh.points().len(), 3);
    assert_eq!(mesh.points()[mesh.face(0)[0] as usize], SQUARE[3].into());
    assert_eq!(mesh.uvs().unwrap().at(0, 0), Vec2::Y);
}

#[test]
fn morph_targets_count_by_the_weights_of_the_node_or_else_of_the_mesh() {
    let mut sample = Sample::new();
    let lift = sample.accessor(&[[0.0, 0.0, 4.0]; 4]);
    sample.primitive()["targets"] = json!([{"POSITION": lift}]);
    sample.json["meshes"][0]["weights"] = json!([0.25]);
    assert_eq!(sample.open().mesh().bounds().max.z, 1.0);
    sample.json["nodes"][0]["weights"] = json!([0.5]);
    assert_eq!(sample.open().mesh().bounds().max.z, 2.0);
}

#[test]
fn a_skin_turns_normals_by_the_inverse_transpose() {
    let mut sample = Sample::new()
        .attribute("NORMAL", &[[0.6, 0.0, 0.8]; 4])
        .attribute("JOINTS_0", &[[0.0; 4]; 4])
        .attribute("WEIGHTS_0", &[[1.0, 0.0, 0.0, 0.0]; 4])
        .with("nodes", json!({"scale": [3, 1, 4]}))
        .with("skins", json!({"joints": [1]}));
    sample.json["nodes"][0]["skin"] = 0.into();
    let normal = sample.open().mesh().normals().unwrap().at(0, 0);
    assert_abs_diff_eq!(normal, Vec3::new(1.0, 0.0, 1.0).normalize(), 1e-6);
}

fn with_normal_map(tex_coord: u32) -> Sample {
    Sample::new()
        .attribute("TEXCOORD_0", &UPRIGHT)
        .texture(&[[128, 128, 255, 255]])
        .material(json!({"normalTexture": {"index": 0, "texCoord": tex_coord}}))
}

#[test]
fn tangents_follow_the_uvs_of_the_normal_map() {
    // With U and V swapped, U runs down the square and the picture's top is at its left.
    let swapped = UPRIGHT.map(|[u, v]| [v, u]);
    let sample = with_normal_map(1).attribute("TEXCOORD_1", &swapped);
    let mesh = sample.open().mesh();
    let at = |name| mesh.sampler::<Vec3>(name).unwrap().at(1, 4);
    assert_abs_diff_eq!(at("dpdu"), Vec3::NEG_Y, 1e-6);
    assert_abs_diff_eq!(at("dpdv"), Vec3::NEG_X, 1e-6);
}

#[test]
fn triangles_share_the_mean_of_their_tangents_at_a_shared_vertex() {
    // The first triangle's tangent is X. In the second, U rises along 2X + Y where V stays the same.
    let uvs = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [-1.0, -1.0]];
    let mesh = with_normal_map(0)
        .attribute("TEXCOORD_0", &uvs)
        .open()
        .mesh();
    let own = Vec3::new(2.0, 1.0, 0.0).normalize();
    let tangents = mesh.sampler::<Vec3>("dpdu").unwrap();
    assert_abs_diff_eq!(tangents.at(1, 5), own, 1e-5);
    // Both have an angle of 45° there, and so count the same.
    assert_abs_diff_eq!(tangents.at(0, 0), (own + Vec3::X).normalize(), 1e-5);
    assert_eq!(tangents.at(0, 0), tangents.at(1, 3));
}

#[test]
fn a_huge_fan_gets_tangents_too() {
    const TRIANGLE_FAN: u32 = 6;
    let rim = (0..2000).map(|step| Vec2::from_angle(step as f32 * 0.003));
    let points: Vec<_> = std::iter::once(Vec2::ZERO).chain(rim).collect();
    let positions: Vec<_> = points.iter().map(|point| [point.x, point.y, 0.0]).collect();
    let uvs: Vec<_> = points.iter().map(|point| [point.y, point.x]).collect();
    let opened = with_normal_map(1)
        .attribute("POSITION", &positions)
        .attribute("TEXCOORD_0", &[[0.0; 2]; 2001])
        .attribute("TEXCOORD_1", &uvs)
        .indices(&(0..2001).collect::<Vec<_>>())
        .mode(TRIANGLE_FAN)
        .open();
    let tangent = opened.mesh().sampler::<Vec3>("dpdu").unwrap().at(0, 2);
    assert_abs_diff_eq!(tangent.normalize(), Vec3::Y, 1e-3);
    assert_contains!(opened.said, "only near to MikkTSpace's");
}

#[test]
fn the_tangents_of_the_file_count_unless_one_has_no_direction() {
    let tangent_of = |given: [[f32; 4]; 4]| {
        let sample = with_normal_map(0).attribute("NORMAL", &[[0.0, 0.0, 1.0]; 4]);
        let mesh = sample.attribute("TANGENT", &given).open().mesh();
        mesh.sampler::<Vec3>("dpdu").unwrap().at(0, 0)
    };
    let mut given = [[0.0, 1.0, 0.0, 1.0]; 4];
    assert_eq!(tangent_of(given), Vec3::Y);
    given[2] = [0.0; 4];
    assert_eq!(tangent_of(given), Vec3::X);
}

#[test]
fn lines_have_their_colours_times_that_of_their_material() {
    let pbr = json!({"baseColorFactor": [0.5, 0.5, 0.5, 1]});
    let opened = Sample::new()
        .attribute("COLOR_0", &COLORS)
        .material(json!({"pbrMetallicRoughness": pbr, "alphaMode": "BLEND"}))
        .indices(&[2, 1, 3, 0])
        .mode(LINES)
        .open();
    let node = opened.doc.find("A").unwrap();
    let colors: Buffer<Vec4> = node.params().get("spline_colors").unwrap().to().unwrap();
    let halved = |at: usize| Vec4::from(COLORS[at]) * Vec4::new(0.5, 0.5, 0.5, 1.0);
    assert_eq!(colors[..], [2, 1, 3, 0].map(halved));
    assert_eq!(opened.said, "");
}

#[test]
fn a_loop_with_a_bad_index_opens_there() {
    let opened = Sample::new().indices(&[0, 9, 2, 3]).mode(LINE_LOOP).open();
    let geometry = opened.doc.evaluate().geometry();
    let [spline] = geometry.splines() else {
        panic!("{geometry:?}")
    };
    assert_eq!(
        spline.points[..],
        [2, 3, 0].map(|at| Vec3::from(SQUARE[at]))
    );
    assert!(!spline.closed);
}

#[test]
fn points_keep_their_colours_beside_faces() {
    let mut sample = Sample::new();
    let colors = sample.accessor(&COLORS);
    let indices = sample.accessor(&[[0.0], [2.0]]);
    let attributes = json!({"POSITION": 0, "COLOR_0": colors});
    let points = json!({"attributes": attributes, "indices": indices, "mode": POINTS});
    let faces = sample.primitive().clone();
    sample.json["meshes"][0]["primitives"] = json!([faces, points]);
    let opened = sample.open();
    let cloud = crate::mesh_of(&opened.doc, opened.doc.find("Points").unwrap().id());
    let colors = cloud.sampler::<Vec3>("color").unwrap();
    assert_eq!(colors.values()[..], [Vec3::X, Vec3::Z]);
    assert_eq!(opened.mesh().points().len(), 4);
}
