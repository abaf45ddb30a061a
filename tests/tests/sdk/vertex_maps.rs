//! Vertex maps: where their weights come from, and how those survive changes of topology.

use maquette::{Buffer, glam::vec3};
use maquette_host::prelude::*;
use maquette_render::{RenderOptions, render};
use proptest::prelude::*;

use crate::{add, document, mesh_of, null, problems, registry, set, standard};

/// Adds a vertex map with a weight for each point of the object, and returns that tag.
fn paint(doc: &mut Document, object: NodeId, weight: impl Fn(&Vec3) -> f32) -> NodeId {
    let weights: Buffer<f32> = mesh_of(doc, object).points().iter().map(weight).collect();
    add(
        doc,
        standard("vertex-map").set("weights", weights),
        Place::UnderLast(object),
    )
}

#[track_caller]
fn assert_weights(mesh: &PolyMesh, name: &str, expected: impl Fn(&Vec3) -> f32) {
    for (point, weight) in mesh.points().iter().zip(mesh.weights(name).unwrap()) {
        assert_near!(weight, expected(point), 1e-5, "at {point}");
    }
}

proptest! {
    #![proptest_config(crate::cases(12))]

    #[test]
    fn weights_come_back_exactly_after_any_other_segment_counts(
        shape in prop::sample::select(vec!["sphere", "cube", "torus", "cylinder"]),
        counts in prop::collection::vec(3..40, 1..4),
    ) {
        let mut doc = document();
        let object = add(&mut doc, standard(shape).set("segments", 8), Place::Last);
        let map = paint(&mut doc, object, |point| {
            (point.dot(vec3(91.0, 57.0, 33.0))).sin().abs()
        });
        let first = mesh_of(&doc, object).weights("weight");
        for count in counts.into_iter().chain([64]) {
            set(&mut doc, object, "segments", count);
            let mesh = mesh_of(&doc, object);
            prop_assert_eq!(mesh.weights("weight").unwrap().len(), mesh.points().len());
        }
        let mut doc = Document::from_ron(&doc.to_ron(), registry())?;
        let object = doc.objects().next().unwrap().id();
        set(&mut doc, object, "segments", 8);
        prop_assert_eq!(mesh_of(&doc, object).weights("weight"), first);
        prop_assert_eq!(
            doc.node(object)?
                .list(Branch::Tags)
                .map(|tag| tag.id())
                .collect::<Vec<_>>(),
            [map]
        );
    }
}

#[test]
fn a_ramp_stays_a_ramp_when_the_object_is_cut_finer_and_resized() {
    let mut doc = document();
    let cube = add(&mut doc, standard("cube").set("segments", 2), Place::Last);
    let map = paint(&mut doc, cube, |point| point.x + 0.5);
    set(&mut doc, cube, "segments", 7);
    assert_weights(&mesh_of(&doc, cube), "weight", |point| point.x + 0.5);
    set(&mut doc, cube, "size.x", 4);
    assert_weights(&mesh_of(&doc, cube), "weight", |point| point.x / 4.0 + 0.5);
    set(&mut doc, map, "stretch", false);
    assert_weights(&mesh_of(&doc, cube), "weight", |point| {
        (point.x + 0.5).clamp(0.0, 1.0)
    });
}

#[test]
fn painting_again_takes_the_mesh_of_that_moment_in_the_same_undo_step() {
    let mut doc = document();
    let tube = add(
        &mut doc,
        standard("cylinder").set("segments", 8).set("rows", 3),
        Place::Last,
    );
    let map = paint(&mut doc, tube, |point| point.y + 0.5);
    // As many points as before, in other places.
    set(&mut doc, tube, "segments", 4);
    set(&mut doc, tube, "rows", 7);
    let before = doc.to_ron();
    let mesh = mesh_of(&doc, tube);
    let weights: Buffer<f32> = mesh.points().iter().map(|point| 0.5 - point.y).collect();
    set(&mut doc, map, "weights", weights);
    set(&mut doc, tube, "rows", 9);
    assert_weights(&mesh_of(&doc, tube), "weight", |point| 0.5 - point.y);
    assert!(doc.undo());
    assert!(doc.undo());
    assert_eq!(doc.to_ron(), before);
    set(&mut doc, map, "weights", [1, 2, 3]);
    assert_eq!(
        problems(&doc),
        ["\"Vertex map\": 3 weights were painted, but the object has 34 points"]
    );
}

#[test]
fn weights_come_from_a_falloff_a_shader_or_the_generator() {
    let mut doc = document();
    let hills = add(
        &mut doc,
        standard("landscape").set("segments", 6),
        Place::Last,
    );
    let probe = add(&mut doc, null("Probe").set("position.x", 1), Place::Last);
    let falloff = standard("vertex-map")
        .set("source", "falloff")
        .set("falloff.space", probe)
        .set("falloff.none", 2)
        .set("falloff.smooth", false);
    let near = add(&mut doc, falloff, Place::Under(hills));
    assert_weights(&mesh_of(&doc, hills), "weight", |point| {
        (1.0 - point.distance(Vec3::X) / 2.0).max(0.0)
    });
    set(&mut doc, near, "falloff.shape", "plane");
    assert_weights(&mesh_of(&doc, hills), "weight", |point| 1.0 - point.y / 2.0);

    // Each new tag gets an attribute of its own.
    let low = add(
        &mut doc,
        standard("vertex-map")
            .set("source", "generator")
            .set("emitted", "height")
            .set("invert", true),
        Place::UnderLast(hills),
    );
    let shader = add(
        &mut doc,
        standard("vertex-map-shader").set("map.tag", low),
        Place::Last,
    );
    let copy = add(
        &mut doc,
        standard("vertex-map")
            .set("source", "shader")
            .set("shader", shader),
        Place::UnderLast(hills),
    );
    for name in ["weight 2", "weight 3"] {
        assert_weights(&mesh_of(&doc, hills), name, |point| 1.0 - 2.0 * point.y);
    }
    set(&mut doc, copy, "attribute", "weight");
    assert_contains!(problems(&doc)[0], "it replaces the `weight`");
}

#[test]
fn a_map_passes_through_cloning_and_subdivision_to_a_deformer() {
    let mut doc = document();
    let smooth = add(
        &mut doc,
        standard("subdivision").set("scheme", "linear"),
        Place::Last,
    );
    let cloner = add(
        &mut doc,
        standard("cloner").set("linear.offset", [0, 0, 3]),
        Place::Under(smooth),
    );
    let plane = add(&mut doc, standard("plane"), Place::Under(cloner));
    let map = paint(&mut doc, plane, |point| (point.x + 1.0) / 2.0);
    let white = add(&mut doc, standard("color"), Place::Last);
    add(
        &mut doc,
        standard("displace")
            .set("shader", white)
            .set("height", 2)
            .set("vertex_map.tag", map),
        Place::Under(smooth),
    );
    set(&mut doc, map, "attribute", "renamed");
    let mesh = mesh_of(&doc, smooth);
    assert_eq!(mesh.points().len(), 125);
    for point in mesh.points().iter() {
        assert_lt!((point.y - point.x - 1.0).abs(), 1e-6);
    }
}

#[test]
fn baking_keeps_the_weights_and_frees_them_from_their_source() -> Result<()> {
    let mut doc = document();
    let plane = add(&mut doc, standard("plane").set("segments", 4), Place::Last);
    let map = add(
        &mut doc,
        standard("vertex-map")
            .set("source", "falloff")
            .set("invert", true),
        Place::Under(plane),
    );
    add(
        &mut doc,
        standard("bend").set("vertex_map.tag", map),
        Place::Under(plane),
    );
    let before = mesh_of(&doc, plane);
    doc.transact("Select", |tx| tx.select([map]))?;
    doc.run("org.maquette.bake-vertex-map")?;
    set(&mut doc, map, "falloff.none", 9);
    set(&mut doc, plane, "segments", 9);
    assert_eq!(mesh_of(&doc, plane).points().len(), 100);
    set(&mut doc, plane, "segments", 4);
    assert_eq!(mesh_of(&doc, plane), before);
    Ok(())
}

/// The weight at a point of the sample's sheet. Its painted grid has 8 cells a side, and is
/// bilinear in each.
fn painted_weight(painted: &[f32], point: Vec3) -> f32 {
    let x = (point.x + 1.0) * 4.0;
    let y = (-point.z + 1.0) * 4.0;
    let tent = |index: usize| {
        (1.0 - (x - (index % 9) as f32).abs()).max(0.0)
            * (1.0 - (y - (index / 9) as f32).abs()).max(0.0)
    };
    painted
        .iter()
        .enumerate()
        .map(|(index, weight)| weight * tent(index))
        .sum()
}

/// Changes the sample so that each pixel shows a weight. Seen from above in even light, a matte
/// surface that nothing shades shows its own colour.
fn show_weights_from_above(tx: &mut Transaction) -> Result<()> {
    let [sheet, camera, sun, floor, gradient, material] =
        ["Sheet", "Camera", "Sun", "Floor", "Heat", "Paint"]
            .map(|name| tx.find(name).unwrap().id());
    let weights = tx.node(gradient)?.get::<NodeId>("input")?;
    tx.set(material, "color_shader", weights)?;
    tx.set(material, "specular", 0)?;
    tx.set(tx.find("Sky")?.id(), "intensity", 1)?;
    tx.set_transform(camera, Transform::at([0.0, 9.0, 0.0]).looking_at([0.0; 3]))?;
    tx.set(camera, "projection", "parallel")?;
    // When the sheet is flattened, its slopes do not light each other.
    tx.set(sheet, "scale.y", 0.01)?;
    tx.remove(sun)?;
    tx.remove(floor)
}

/// The mean difference between a picture of 64 by 64 pixels and the weights that the heights of
/// `mesh` stand for. A border of two pixels is left out.
fn mean_error(picture: &maquette::image::Image, mesh: &PolyMesh) -> f32 {
    let surface = maquette::mesh::MeshIndex::new(mesh);
    let mut sum = 0.0;
    for y in 2..62 {
        for x in 2..62 {
            let point = (vec3(x as f32, 31.5, y as f32) - 31.5) / 32.0;
            let hit = surface.cast_ray(point.with_y(9.0).as_dvec3(), DVec3::NEG_Y);
            let weight = hit.unwrap().position.y as f32 / 0.3;
            sum += (picture.pixel(x, y).r - weight).abs();
        }
    }
    sum / (60.0 * 60.0)
}

#[test]
fn the_animated_sample_renders_its_map_as_height_and_colour_at_every_frame() -> Result<()> {
    let mut doc = Document::open(
        concat!(env!("CARGO_MANIFEST_DIR"), "/../res/scenes/vertex-map.ron"),
        registry(),
    )?;
    let sheet = doc.find("Sheet")?.id();
    let rate = doc.frame_rate();
    let painted: Buffer<f32> = doc.find("Painted")?.get("weights")?;
    doc.transact("Simplify", show_weights_from_above)?;
    let mut counts = Vec::new();
    for frame in 0..=24 {
        let scene = doc.evaluate_at(BaseTime::from_frame(frame, rate).unwrap());
        assert_eq!(scene.diagnostics(), []);
        let mesh = &scene.object(sheet).unwrap().geometry().unwrap().parts()[0].mesh;
        assert_weights(mesh, "weight", |&point| painted_weight(&painted, point));
        assert_weights(mesh, "weight", |point| point.y / 0.3);
        let picture = render(&scene, &RenderOptions::default().size(64, 64).samples(4))?;
        assert_lt!(mean_error(picture.image(), mesh), 0.03, "frame {frame}");
        counts.push(mesh.face_count());
    }
    assert_eq!(counts[0], 64);
    assert_eq!(counts[12], 64 * 64);
    assert_eq!(counts[24], 64);
    Ok(())
}

/// With many maps, the host shows each tag only the attributes that it names.
#[test]
fn a_map_is_the_same_among_many_others_as_among_few() {
    let last_map = |others: usize| {
        let mut doc = document();
        let cube = add(&mut doc, standard("cube").set("segments", 2), Place::Last);
        let first = paint(&mut doc, cube, |point| point.x + 0.5);
        for index in 0..others {
            let other = standard("vertex-map").set("attribute", format!("other {index}"));
            add(&mut doc, other.set("invert", true), Place::UnderLast(cube));
        }
        let copy = standard("vertex-map")
            .set("attribute", "copy")
            .set("source", "shader");
        let copy = add(&mut doc, copy, Place::UnderLast(cube));
        let shader = add(
            &mut doc,
            standard("vertex-map-shader").set("map.tag", first),
            Place::Under(copy),
        );
        set(&mut doc, copy, "shader", shader);
        mesh_of(&doc, cube)
    };
    for others in [0, 40] {
        let mesh = last_map(others);
        assert_weights(&mesh, "weight", |point| point.x + 0.5);
        assert_weights(&mesh, "copy", |point| point.x + 0.5);
        for index in 0..others {
            assert_weights(&mesh, &format!("other {index}"), |_| 1.0);
        }
    }
}
