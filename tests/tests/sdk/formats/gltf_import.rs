//! Reading glTF, from small files that the tests put together.

use maquette::mesh::SubdivisionOptions;
use maquette_host::{OpenOptions, prelude::*};
use serde_json::{Value as Json, json};

use super::{Folder, RoundTrip, material, png, shade, warnings};
use crate::{assert_fails, mesh_of, registry};

/// glTF's `componentType` for a 32-bit float.
const FLOAT: u32 = 5126;
/// glTF's `componentType` for a 32-bit unsigned integer.
const UNSIGNED_INT: u32 = 5125;
/// glTF's `mode` of a primitive for a triangle strip.
const TRIANGLE_STRIP: u32 = 5;

/// How many numbers one element has, in an accessor of a type such as `SCALAR`, `VEC3` or `MAT4`.
fn component_count(kind: &str) -> usize {
    match kind[3..].parse::<usize>() {
        Ok(side) if kind.starts_with("MAT") => side * side,
        Ok(side) => side,
        Err(_) => 1,
    }
}

/// A file whose accessors are floats, each in a view of its own.
pub(super) fn file(mut json: Json, accessors: &[(&str, &[f32])]) -> Folder {
    let mut bytes = Vec::new();
    let mut views = Vec::new();
    let mut all = Vec::new();
    for (kind, numbers) in accessors {
        let count = numbers.len() / component_count(kind);
        all.push(json!({
            "bufferView": views.len(),
            "componentType": FLOAT,
            "type": kind,
            "count": count,
        }));
        let length = 4 * numbers.len();
        views.push(json!({"buffer": 0, "byteOffset": bytes.len(), "byteLength": length}));
        bytes.extend(numbers.iter().flat_map(|x| x.to_le_bytes()));
    }
    if let Some(given) = json["accessors"].as_array() {
        all.extend_from_slice(given);
    }
    json["asset"] = json!({"version": "2.0"});
    json["accessors"] = all.into();
    json["bufferViews"] = views.into();
    json["buffers"] = json!([{"uri": "my%20data.bin", "byteLength": bytes.len()}]);
    Folder::new()
        .with("my data.bin", bytes)
        .with("a.gltf", serde_json::to_vec_pretty(&json).unwrap())
}

const TRIANGLE: (&str, &[f32]) = ("VEC3", &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);

fn scene(primitive: Json) -> Json {
    json!({"nodes": [{"name": "A", "mesh": 0}], "meshes": [{"primitives": [primitive]}]})
}

fn mesh(doc: &Document) -> PolyMesh {
    mesh_of(doc, doc.find("A").unwrap().id())
}

#[test]
fn shared_meshes_face_as_each_node_says() -> Result<()> {
    let mut json = scene(json!({"attributes": {"POSITION": 0}}));
    json["nodes"] = json!([
        {"name": "A", "mesh": 0, "children": [1]},
        {"name": "B", "mesh": 0, "scale": [-1, 1, 1]},
    ]);
    let doc = file(json, &[TRIANGLE]).open("a.gltf")?;
    let geometry = doc.evaluate().geometry();
    assert!(
        geometry.parts()[0]
            .mesh
            .points()
            .shares_memory_with(geometry.parts()[1].mesh.points())
    );
    let merged = geometry.merged(doc.limits()).unwrap().mesh;
    assert_eq!(merged.face_count(), 2);
    assert_eq!(merged.face_normal(0), Vec3::Z);
    assert_eq!(merged.face_normal(1), Vec3::Z);
    assert_eq!(merged.bounds().min.x, -1.0);
    Ok(())
}

#[test]
fn sparse_accessors_strips_and_zero_normals_are_read() -> Result<()> {
    let primitive = json!({"attributes": {"POSITION": 2, "NORMAL": 3}, "mode": TRIANGLE_STRIP});
    let mut json = scene(primitive);
    let sparse = json!({
        "count": 3,
        "indices": {"bufferView": 0, "componentType": UNSIGNED_INT},
        "values": {"bufferView": 1},
    });
    json["accessors"] = json!([
        {"componentType": FLOAT, "type": "VEC3", "count": 4, "sparse": sparse},
        {"componentType": FLOAT, "type": "VEC3", "count": 4},
    ]);
    let values = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0];
    let indices = [1, 2, 3].map(f32::from_bits);
    let folder = file(json, &[("SCALAR", &indices), ("VEC3", &values)]);
    let mesh = mesh(&folder.open("a.gltf")?);
    assert_eq!(mesh.area(), 1.0);
    assert_eq!(mesh.face_normal(1), Vec3::Z);
    assert_eq!(mesh.normals().unwrap().at(1, 4), Vec3::Z);
    Ok(())
}

#[test]
fn welding_closes_seams_and_keeps_what_differs_across_them() -> Result<()> {
    let folder = Folder::new();
    let mut doc = crate::document();
    let cube = crate::add(&mut doc, crate::standard("cube").name("A"), Place::Last);
    let welded = mesh(&folder.round_trip(&doc, "a.glb").read);
    assert_eq!(welded.points().len(), 8);
    assert!(
        welded
            .subdivide(&SubdivisionOptions::default())
            .unwrap()
            .is_closed()
    );
    assert_eq!(
        crate::assert_sound(welded).volume(),
        mesh_of(&doc, cube).volume()
    );
    let apart = Document::open_with(
        folder.0.path().join("a.glb"),
        registry(),
        &OpenOptions::default().arg("weld", false),
    )?;
    assert_eq!(mesh(&apart).points().len(), 24);
    Ok(())
}

#[test]
fn textures_have_their_channels_factors_and_transform() -> Result<()> {
    let turned = json!({
        "index": 0,
        "extensions": {
            "KHR_texture_transform": {"rotation": std::f64::consts::FRAC_PI_2, "offset": [0, 1]},
        },
    });
    let pbr = json!({
        "baseColorTexture": {"index": 0},
        "baseColorFactor": [0.5, 1, 1, 0.5],
        "metallicRoughnessTexture": {"index": 0},
        "roughnessFactor": 0.25,
    });
    let mut json = scene(json!({"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}));
    json["materials"] = json!([
        {
            "name": "M",
            "alphaMode": "MASK",
            "pbrMetallicRoughness": pbr,
            "emissiveTexture": turned,
            "emissiveFactor": [1, 1, 1],
        },
    ]);
    json["textures"] = json!([{"source": 0}]);
    json["images"] = json!([{"uri": "Maps\\a b.png"}]);
    let folder = file(
        json,
        &[TRIANGLE, ("VEC2", &[0.0, 0.25, 1.0, 0.0, 0.0, 1.0])],
    )
    .with("maps/a b.png", png());
    let doc = folder.open("a.gltf")?;
    let RoundTrip { read: again, said } = folder.round_trip(&doc, "b.gltf");
    assert_eq!(folder.read("b-1-color.png"), png());
    assert_eq!(folder.json("b.gltf")["images"].as_array().unwrap().len(), 1);
    assert_eq!(said, "");
    for doc in [doc, again] {
        assert_eq!(mesh(&doc).uvs().unwrap().at(0, 0).y, 0.75);
        assert_eq!(material(&doc, "M").cutout, 0.5);
        let at = |part, u, v| shade(&doc, "M", part, [u, v]);
        assert_eq!(at("color", 0.25, 0.75), Vec3::X * 0.5);
        assert_eq!(at("color", 0.75, 0.25), Vec3::new(0.5, 1.0, 1.0));
        assert_eq!(at("opacity", 0.25, 0.75).x, 0.5);
        assert_eq!(at("opacity", 0.75, 0.25).x, 0.0);
        assert_eq!(at("roughness", 0.75, 0.75).x, 0.25);
        assert_eq!(at("metallic", 0.25, 0.25).x, 1.0);
        // In glTF's terms (¼, ¼) turns to (¼, −¼), and moves to (¼, ¾): the bottom left pixel.
        assert_abs_diff_eq!(at("emission", 0.25, 0.75), Vec3::Z, 1e-5);
    }
    Ok(())
}

#[test]
fn a_skin_stands_at_rest_and_what_is_left_out_is_named() -> Result<()> {
    let mut json = scene(json!({
        "attributes": {"POSITION": 0, "JOINTS_0": 1, "WEIGHTS_0": 2},
        "targets": [{"POSITION": 0}],
    }));
    json["nodes"] = json!([
        {"name": "A", "mesh": 0, "skin": 0, "translation": [9, 9, 9], "extras": {}},
        {"translation": [0, 0, 2]},
    ]);
    json["skins"] = json!([{"joints": [1]}]);
    json["extensionsUsed"] = json!(["KHR_materials_iridescence"]);
    let mut doc = file(
        json,
        &[TRIANGLE, ("VEC4", &[0.0; 12]), ("VEC4", &[0.25; 12])],
    )
    .open("a.gltf")?;
    assert_eq!(doc.evaluate().bounds().max, DVec3::new(1.0, 1.0, 2.0));
    let said = warnings(&mut doc);
    for left_out in [
        "skins",
        "morph targets",
        "extras",
        "KHR_materials_iridescence",
    ] {
        assert_contains!(said, left_out);
    }
    Ok(())
}

/// Opens a file of one triangle, with `value` put at a JSON pointer.
fn changed(pointer: &str, value: Json) -> Result<Document> {
    let folder = file(
        scene(json!({"attributes": {"POSITION": 0}, "indices": 1})),
        &[TRIANGLE, ("SCALAR", &[0.0, 1.0, 2.0, 3.0])],
    );
    let mut json = folder.json("a.gltf");
    let (outer, key) = pointer.rsplit_once('/').unwrap();
    json["accessors"][1]["count"] = 3.into();
    json.pointer_mut(outer).unwrap()[key] = value;
    folder.with("a.gltf", json.to_string()).open("a.gltf")
}

#[test]
fn bad_files_name_the_place_and_the_cause() {
    assert!(changed("/nodes/0/name", "fine".into()).is_ok());
    assert_contains!(
        warnings(&mut changed("/accessors/1/count", 4.into()).unwrap()),
        "the index at byte 48 of its buffer is 3, but there are 3 positions"
    );
    assert_fails(
        changed("/accessors/0/count", 4_000_000_000u32.into()),
        "accessors[0]: its 4000000000 elements end at byte",
    );
    assert_fails(
        changed("/nodes/0/mesh", 7.into()),
        "nodes[0].mesh: it is 7, but `meshes` has 1",
    );
    assert_fails(
        changed("/nodes/0/children", json!([0])),
        "nodes[0]: its parents form a loop",
    );
    assert_fails(
        changed("/nodes/0/scale", json!([0, 5, 1, 1])),
        "decimal commas",
    );
    assert_fails(
        changed("/buffers/0/uri", "https://example.com/a.bin".into()),
        "is no local file",
    );
    assert_fails(
        changed("/extensionsRequired", json!(["KHR_draco_mesh_compression"])),
        "requires the extension KHR_draco",
    );
    assert_fails(changed("/asset/version", "1.0".into()), "this is glTF 1.0");
    let open = |bytes: &[u8]| Folder::new().with("a.GLB", bytes).open("a.GLB");
    assert_fails(
        open(b"{\n\"yfov\": 0,8}"),
        "line 2, column 11: a number has a decimal comma",
    );
    assert_fails(
        open(b"{\n\"asset\": {"),
        "line 2, column 10: the file is cut short",
    );

    let mut doc = crate::document();
    crate::add(&mut doc, crate::standard("cube"), Place::Last);
    let whole = doc.export("org.maquette.glb-export", "a").unwrap().bytes;
    for end in (4..whole.len()).step_by(97) {
        assert_fails(open(&whole[..end]), &format!("it ends at byte {end}"));
    }
}
