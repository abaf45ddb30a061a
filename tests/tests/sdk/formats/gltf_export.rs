//! What is exported to glTF comes back the same.

use maquette::mesh::{Attribute, Domain};
use maquette_host::prelude::*;

use super::{Folder, RoundTrip};
use crate::{add, cases, document, mesh_of, null, set, standard};

/// Each corner of each triangle, in the world's space.
fn corners(doc: &Document) -> Vec<Vec3> {
    let mesh = doc.evaluate().geometry().merged(doc.limits()).unwrap().mesh;
    mesh.visible_triangles()
        .iter()
        .flat_map(|triangle| mesh.triangle_points(triangle))
        .collect()
}

#[track_caller]
fn assert_same_corners(a: &Document, b: &Document) {
    let a = corners(a);
    let b = corners(b);
    assert_eq!(a.len(), b.len());
    for corner in a {
        let is_matched = b.iter().any(|other| corner.distance(*other) < 1e-4);
        assert!(is_matched, "no corner came back at {corner}");
    }
}

#[test]
fn instances_share_one_mesh_as_nodes_or_on_the_gpu() {
    let folder = Folder::new();
    let mut doc = document();
    let cloner = add(
        &mut doc,
        standard("cloner")
            .set("variation.rotation", [1.0; 3])
            .set("linear.offset.x", 0.01),
        Place::Last,
    );
    let triangle = PolyMesh::new([Vec3::X, Vec3::Y, Vec3::Z], [[0, 1, 2]]).unwrap();
    add(
        &mut doc,
        basic::Mesh::new(triangle, Vec::new()),
        Place::Under(cloner),
    );
    for (count, nodes, extension) in [(5, 6, None), (1001, 2, Some("EXT_mesh_gpu_instancing"))] {
        set(&mut doc, cloner, "count", count);
        assert_same_corners(&doc, &folder.round_trip(&doc, "a.gltf").read);
        let json = folder.json("a.gltf");
        assert_eq!(json["meshes"].as_array().unwrap().len(), 1);
        assert_eq!(json["nodes"].as_array().unwrap().len(), nodes);
        assert_eq!(json["extensionsUsed"][0].as_str(), extension);
    }
}

#[test]
fn colours_vertex_maps_cameras_lights_and_the_hierarchy_come_back() -> Result<()> {
    let mut doc = document();
    let mesh = PolyMesh::new([Vec3::X, Vec3::Y, Vec3::Z], [[0, 1, 2]]).unwrap();
    let mesh = mesh
        .with_attribute("wet", Attribute::new(Domain::Point, vec![0.1f32, 0.2, 0.3]))
        .unwrap();
    let mesh = mesh
        .with_attribute(
            "color",
            Attribute::new(Domain::Point, vec![Vec3::X, Vec3::Y, Vec3::Z * 0.3]),
        )
        .unwrap();
    let hidden = add(
        &mut doc,
        standard("cube")
            .name("Hidden")
            .set("render_visibility", "off")
            .set("position.y", 2),
        Place::Last,
    );
    let spec = NodeSpec::from(basic::Mesh::new(mesh.clone(), Vec::new()))
        .name("Sail \"1\"")
        .set("render_visibility", "on");
    add(&mut doc, spec, Place::Under(hidden));
    let spot = standard("light")
        .name("Spot")
        .set("shape", "spot")
        .set("intensity", 4)
        .set("cone", 1.0)
        .set("softness", 0.25);
    let others = [
        spot,
        standard("camera").name("Eye").set("far", 50),
        standard("camera")
            .name("Plan")
            .set("projection", "parallel")
            .set("far", 9),
    ];
    let others = others.map(|spec| add(&mut doc, spec, Place::Last));
    add(
        &mut doc,
        standard("light").name("Sky").set("shape", "environment"),
        Place::Last,
    );
    add(&mut doc, basic::Mesh::default(), Place::Last);

    let RoundTrip { read, said } = Folder::new().round_trip(&doc, "a.glb");
    let sail = read.find("Sail \"1\"")?;
    assert_eq!(mesh_of(&read, sail.id()), mesh);
    assert_eq!(sail.world().translation.y, 2.0);
    assert_eq!(sail.up().unwrap().name(), "Hidden");
    assert_eq!(read.evaluate().geometry().face_count(), 1);
    for node in others.map(|id| doc.node(id).unwrap()) {
        assert_eq!(read.find(node.name())?.params(), node.params());
    }
    assert_contains!(said, "\"Sky\": environment lights are left out");
    Ok(())
}

proptest::proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn any_transform_comes_back_with_its_shear(numbers in proptest::array::uniform12(-2f64..2.0)) {
        let mut doc = document();
        let mut transform = Transform::IDENTITY;
        transform.position = DVec3::from_slice(&numbers[0..3]);
        transform.rotation = DVec3::from_slice(&numbers[3..6]);
        transform.scale = DVec3::from_slice(&numbers[6..9]);
        transform.shear = DVec3::from_slice(&numbers[9..12]);
        let parent = add(&mut doc, null("Parent").transform(transform), Place::Last);
        add(
            &mut doc,
            standard("cube").set("position.x", 1),
            Place::Under(parent),
        );
        assert_same_corners(&doc, &Folder::new().round_trip(&doc, "a.glb").read);
    }
}
