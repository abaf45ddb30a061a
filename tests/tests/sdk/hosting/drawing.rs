//! The buffers of a viewport, and the changes that lead from one snapshot's to the next.

use std::collections::BTreeMap;

use maquette::mesh::{Attribute, Domain, names};
use maquette_host::{DrawCache, DrawChange, ItemId, MeshBuffers, MeshId, Preview, prelude::*};
use proptest::prelude::*;

use super::remove;
use crate::{add, document, mesh_of, set, standard};

fn buffers_of(spec: NodeSpec) -> MeshBuffers {
    let mut doc = document();
    let object = add(&mut doc, spec, Place::Last);
    MeshBuffers::of_mesh(&mesh_of(&doc, object))
}

#[test]
fn corners_share_a_vertex_where_they_agree() {
    let cube = buffers_of(standard("cube"));
    assert_eq!(cube.positions().len(), 6 * 4);
    assert_eq!(cube.triangles().len(), 6 * 2);
    assert_eq!(cube.lines().len(), 12);
    let plane = buffers_of(standard("plane").set("segments", 10));
    assert_eq!(plane.positions().len(), 11 * 11);
    assert_eq!(plane.lines().len(), 2 * 10 * 11);
}

#[test]
fn tangents_lead_along_the_uvs_on_mirrored_faces_too() -> maquette::Result<()> {
    let points = [-1.0, 0.0, 1.0]
        .into_iter()
        .flat_map(|x| [Vec3::X * x, Vec3::new(x, 1.0, 0.0)]);
    let mesh = PolyMesh::new(points.collect::<Vec<_>>(), [[0, 2, 3, 1], [2, 4, 5, 3]])?
        .with_smooth_normals();
    let uvs: Vec<_> = mesh
        .corners()
        .iter()
        .map(|&point| mesh.points()[point as usize].abs().truncate())
        .collect();
    let buffers = MeshBuffers::of_mesh(&mesh.with_uvs(uvs)?);
    for triangle in buffers.triangles() {
        let is_left = triangle
            .iter()
            .any(|&vertex| buffers.positions()[vertex as usize][0] < 0.0);
        for &vertex in triangle {
            let expected = if is_left {
                [-1.0, 0.0, 0.0, -1.0]
            } else {
                [1.0, 0.0, 0.0, 1.0]
            };
            assert_eq!(buffers.tangents()[vertex as usize], expected);
        }
    }
    Ok(())
}

#[test]
fn each_material_has_one_range() -> maquette::Result<()> {
    let mut doc = document();
    let plane = add(&mut doc, standard("plane").set("segments", 2), Place::Last);
    let slots = Attribute::new(Domain::Face, vec![3u32, 0, 3, 3]);
    let buffers =
        MeshBuffers::of_mesh(&mesh_of(&doc, plane).with_attribute(names::MATERIAL, slots)?);
    let ranges: Vec<_> = buffers
        .ranges()
        .iter()
        .map(|range| (range.slot, range.triangles.clone()))
        .collect();
    assert_eq!(ranges, [(0, 0..2), (3, 2..8)]);
    for range in buffers.ranges() {
        for vertex in buffers.triangles()[range.triangles.clone()].as_flattened() {
            assert!(
                range.vertices.contains(&(*vertex as usize)),
                "{vertex} is not in {range:?}"
            );
        }
    }
    Ok(())
}

#[test]
fn each_sort_of_edit_gives_its_own_change() {
    let mut doc = document();
    let ball = add(&mut doc, standard("sphere"), Place::Last);
    let red = add(&mut doc, basic::Material::default(), Place::Last);
    let mut cache = DrawCache::new();
    cache.update(&doc.evaluate());
    let (item, mesh) = cache
        .items()
        .map(|(id, item)| (id, item.mesh()))
        .next()
        .unwrap();
    let mut after = |edit: &dyn Fn(&mut Document)| {
        edit(&mut doc);
        cache.update(&doc.evaluate())
    };
    assert_eq!(after(&|doc| set(doc, ball, "name", "Ball")), []);
    assert_eq!(
        after(&|doc| set(doc, ball, "position.x", 1)),
        [DrawChange::Transform(item)]
    );
    assert_eq!(
        after(&|doc| set(doc, ball, "radius", 2)),
        [DrawChange::Points(mesh)]
    );
    assert_eq!(
        after(&|doc| set(doc, ball, "segments", 9)),
        [DrawChange::Topology(mesh)]
    );
    let assign = |doc: &mut Document| {
        add(
            doc,
            standard("material-tag").set("material", red),
            Place::Under(ball),
        );
    };
    assert_eq!(after(&assign), [DrawChange::Assignment(item)]);
    assert_eq!(
        after(&|doc| set(doc, red, "color.g", 0)),
        [DrawChange::Material(red)]
    );
    assert_eq!(
        after(&|doc| remove(doc, ball)),
        [DrawChange::ItemRemoved(item), DrawChange::MeshRemoved(mesh)]
    );
}

#[test]
fn a_preview_bakes_a_shader_of_uvs_and_samples_any_other() {
    let mut doc = document();
    let material = add(&mut doc, basic::Material::default(), Place::Last);
    let cube = buffers_of(standard("cube"));
    let mut preview_of = |shader: NodeSpec| {
        let shader = add(&mut doc, shader, Place::Under(material));
        set(&mut doc, material, "color_shader", shader);
        Preview::new(&doc.evaluate(), material.into())
    };
    let green = preview_of(standard("color").set("color", Color::rgb(0.0, 1.0, 0.0)));
    assert_eq!(green.texture().unwrap()[0], [0, 255, 0, 255]);
    assert_eq!(green.vertex_colors(&cube, &cube.ranges()[0]), None);
    let clouds = preview_of(standard("noise"));
    assert_eq!(clouds.texture(), None);
    let colors = clouds.vertex_colors(&cube, &cube.ranges()[0]).unwrap();
    assert!(colors.iter().any(|color| *color != colors[0]), "{colors:?}");
}

/// A stand-in for a GPU, which is only ever told of changes.
#[derive(Default)]
struct Gpu {
    meshes: BTreeMap<MeshId, Uploaded>,
    items: BTreeMap<ItemId, Placed>,
}

struct Placed {
    mesh: MeshId,
    matrices: Vec<DAffine3>,
}

struct Uploaded {
    positions: Vec<[f32; 3]>,
    triangles: Vec<[u32; 3]>,
}

impl Gpu {
    fn apply(&mut self, change: DrawChange, cache: &DrawCache) {
        match change {
            DrawChange::MeshAdded(id) | DrawChange::Topology(id) => {
                let mesh = cache.mesh(id).unwrap();
                let uploaded = Uploaded {
                    positions: mesh.positions().into(),
                    triangles: mesh.triangles().into(),
                };
                let was_there = self.meshes.insert(id, uploaded).is_some();
                assert_eq!(was_there, change == DrawChange::Topology(id));
            }
            DrawChange::Points(id) => {
                self.meshes
                    .get_mut(&id)
                    .unwrap()
                    .positions
                    .copy_from_slice(cache.mesh(id).unwrap().positions());
            }
            DrawChange::ItemAdded(id) => {
                let item = cache.item(id).unwrap();
                self.items.insert(
                    id,
                    Placed {
                        mesh: item.mesh(),
                        matrices: item.matrices().collect(),
                    },
                );
            }
            DrawChange::Assignment(id) => {
                self.items.get_mut(&id).unwrap().mesh = cache.item(id).unwrap().mesh();
            }
            DrawChange::Transform(id) => {
                self.items.get_mut(&id).unwrap().matrices =
                    cache.item(id).unwrap().matrices().collect();
            }
            DrawChange::ItemRemoved(id) => assert!(self.items.remove(&id).is_some()),
            DrawChange::MeshRemoved(id) => assert!(self.meshes.remove(&id).is_some()),
            _ => {}
        }
    }

    fn triangles_of(&self, object: NodeId) -> Vec<[DVec3; 3]> {
        let mut all = Vec::new();
        for (_, Placed { mesh, matrices }) in
            self.items.iter().filter(|(id, _)| id.object == object)
        {
            let Uploaded {
                positions,
                triangles,
            } = &self.meshes[mesh];
            for matrix in matrices {
                let place = |vertex: u32| {
                    matrix.transform_point3(Vec3::from(positions[vertex as usize]).as_dvec3())
                };
                all.extend(triangles.iter().map(|triangle| triangle.map(place)));
            }
        }
        all
    }
}

fn triangles_of(object: maquette_host::Object) -> Vec<[DVec3; 3]> {
    let mut all = Vec::new();
    let shown = object.geometry().filter(|_| object.is_shown_in_editor());
    for part in shown.into_iter().flat_map(Geometry::parts) {
        for matrix in part.placements.iter().map(|place| *object.world() * place) {
            for triangle in part.mesh.triangulate() {
                all.push(
                    part.mesh
                        .triangle_points(&triangle)
                        .map(|point| matrix.transform_point3(point.as_dvec3())),
                );
            }
        }
    }
    all
}

proptest! {
    #![proptest_config(crate::cases(32))]

    #[test]
    fn the_changes_keep_a_gpu_like_the_scene(edits in prop::collection::vec((0..9, 0..99usize, 1..4), 1..30)) {
        let mut doc = document();
        let mut cache = DrawCache::new();
        let mut gpu = Gpu::default();
        for (edit, index, value) in edits {
            let ids: Vec<NodeId> = doc.objects().map(|node| node.id()).collect();
            let node = ids.get(index % ids.len().max(1)).copied();
            // Many edits do not suit the node that they fall on, and fail.
            let _ = doc.transact("Edit", |tx| match (edit, node) {
                (0, Some(node)) => tx.set(node, "size.x", value),
                (1, Some(node)) => tx.set(node, "segments", value),
                (2, Some(node)) => tx.set(node, "position.y", value),
                (3, Some(node)) => tx.set(node, "editor_visibility", ["on", "off"][index % 2]),
                (4, Some(node)) => tx.remove(node),
                (5, Some(node)) => tx.insert(standard(["twist", "cube"][index % 2]), Place::Under(node)).map(drop),
                (6, _) => tx.insert(standard("cloner"), Place::Last).map(drop),
                _ => tx.insert(standard("cube"), Place::Last).map(drop),
            });
            if index % 3 == 0 {
                continue;
            }
            let scene = doc.evaluate();
            for change in cache.update(&scene) {
                gpu.apply(change, &cache);
            }
            for object in scene.objects() {
                prop_assert_eq!(gpu.triangles_of(object.id()), triangles_of(object));
            }
            for id in gpu.meshes.keys() {
                prop_assert!(gpu.items.values().any(|item| item.mesh == *id), "{:?} is unused", id);
            }
            for id in gpu.items.keys() {
                prop_assert!(scene.object(id.object).is_some(), "{:?} is gone", id);
            }
        }
    }
}
