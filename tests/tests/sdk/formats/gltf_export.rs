use maquette::mesh::{Attribute, Domain};
use maquette_host::prelude::*;

use super::Folder;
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
    let (a, b) = (corners(a), corners(b));
    assert!(a.len() == b.len() && a.iter().all(|p| b.iter().any(|q| p.distance(*q) < 1e-4)));
}

#[test]
fn instances_share_one_mesh_as_nodes_or_on_the_gpu() {
    let (folder, mut doc) = (Folder::new(), document());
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
        assert_same_corners(&doc, &folder.round_trip(&doc, "a.gltf").0);
        let json = folder.json("a.gltf");
        let lengths = ["meshes", "nodes"].map(|list| json[list].as_array().unwrap().len());
        assert_eq!(
            (lengths, json["extensionsUsed"][0].as_str()),
            ([1, nodes], extension)
        );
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

    let (read, said) = Folder::new().round_trip(&doc, "a.glb");
    let sail = read.find("Sail \"1\"")?;
    assert_eq!(
        (
            mesh_of(&read, sail.id()),
            sail.world().translation.y,
            sail.up().unwrap().name()
        ),
        (mesh, 2.0, "Hidden")
    );
    assert_eq!(read.evaluate().geometry().face_count(), 1);
    for node in others.map(|id| doc.node(id).unwrap()) {
        assert_eq!(read.find(node.name())?.params(), node.params());
    }
    assert!(
        said.contains("\"Sky\": environment lights are left out"),
        "{said}"
    );
    Ok(())
}

proptest::proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn any_transform_comes_back_with_its_shear(numbers in proptest::array::uniform12(-2f64..2.0)) {
        let (mut doc, mut transform) = (document(), Transform::IDENTITY);
        [transform.position, transform.rotation, transform.scale, transform.shear] = [0, 3, 6, 9].map(|at| DVec3::from_slice(&numbers[at..]));
        let parent = add(&mut doc, null("Parent").transform(transform), Place::Last);
        add(&mut doc, standard("cube").set("position.x", 1), Place::Under(parent));
        assert_same_corners(&doc, &Folder::new().round_trip(&doc, "a.glb").0);
    }
}
