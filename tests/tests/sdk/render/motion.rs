//! Motion blur and motion vectors.

use std::f64::consts::PI;

use maquette::{Interpolation, ToValue};
use maquette_host::prelude::*;

use super::stage::*;
use crate::standard;

/// Takes a value from `from` at frame −1 to `to` at frame 1, evenly. The motion range is half of
/// that.
fn animate(stage: &mut Stage, node: NodeId, path: &str, [from, to]: [f64; 2]) {
    let keys = |tx: &mut Transaction| {
        for (frame, value) in [(-1, from), (1, to)] {
            let time = BaseTime::from_frame(frame, tx.frame_rate())?;
            let key = Key::new(time, value.to_value()).interpolation(Interpolation::Linear);
            tx.set_key(node, path, key)?;
        }
        Ok(())
    };
    stage.doc.transact("Animate", keys).unwrap();
}

fn open_shutter(stage: &mut Stage, [open, close]: [f64; 2]) -> &mut Stage {
    stage.settings.samples = 256;
    stage.set(stage.camera, "shutter_open", open);
    stage.set(stage.camera, "shutter_close", close)
}

/// The red channel of the middle row of a render.
fn row(stage: &Stage) -> Vec<f32> {
    let picture = stage.render();
    (0..8).map(|x| picture.image().pixel(x, 4).r).collect()
}

/// An edge that goes from −0.5 to 0.5 while the shutter is open, with the light on its right.
#[track_caller]
fn assert_ramp(row: Vec<f32>) {
    let expected = [0.0, 0.0, 0.125, 0.375, 0.625, 0.875, 1.0, 1.0];
    for (found, expected) in row.iter().zip(expected) {
        assert_near!(found, expected, 0.04, "{row:?}");
    }
}

/// Adds a glowing sheet whose left edge runs down the middle of the picture.
fn sheet(stage: &mut Stage) -> NodeId {
    stage
        .object(plane(8.0, 0.0).set("position.x", 4), glowing(1.0))
        .object
}

#[test]
fn an_edge_smears_evenly_whatever_moves_it() {
    let mut stage = Stage::new();
    let object = sheet(&mut stage);
    animate(&mut stage, object, "position.x", [3.0, 5.0]);
    assert_eq!(row(&stage), [0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0]);
    assert_ramp(row(open_shutter(&mut stage, [-0.5, 0.5])));
    assert_eq!(
        row(open_shutter(&mut stage, [0.25, 0.25]))[4..6],
        [0.0, 1.0]
    );
    let cut = open_shutter(&mut stage, [-0.5, 2.0]).try_render().unwrap();
    assert_contains!(cut.diagnostics()[0].to_string(), "cut to the motion range");

    for (path, values) in [("position.x", [1.0, -1.0]), ("width", [10.0, 6.0])] {
        let mut stage = Stage::new();
        let object = sheet(&mut stage);
        let moving = if path == "width" {
            object
        } else {
            stage.camera
        };
        animate(&mut stage, moving, path, values);
        assert_ramp(row(open_shutter(&mut stage, [-0.5, 0.5])));
        // Deformation outlives subdivision.
        stage.under(
            object,
            standard("render-tag")
                .set("subdivision.levels", 2)
                .set("subdivision.scheme", "linear"),
        );
        assert_ramp(row(&stage));
    }

    let mut stage = Stage::new();
    let panel = stage.add(
        light("area")
            .set("visible", true)
            .set("scale", [8; 3])
            .set("rotation.x", PI / 2.0),
    );
    animate(&mut stage, panel, "position.x", [3.0, 5.0]);
    assert_ramp(row(open_shutter(&mut stage, [-0.5, 0.5])));
}

#[test]
fn a_mesh_may_bring_its_own_keys() {
    let mut stage = Stage::new();
    let at = |x: f32| {
        vec![
            Vec3::new(x, 0.0, 9.0),
            Vec3::new(9.0, 0.0, 0.0),
            Vec3::new(x, 0.0, -9.0),
        ]
    };
    let mesh = PolyMesh::new(at(-0.5), [[0, 1, 2]])
        .unwrap()
        .with_motion_keys([at(0.5)])
        .unwrap();
    stage.object(basic::Mesh::new(mesh, Vec::new()).into(), glowing(1.0));
    assert_ramp(row(open_shutter(&mut stage, [-0.5, 0.5])));
}

#[test]
fn the_three_motion_types_take_their_own_ways() {
    // A square of 0.5 whose middle is 0.6 from its origin turns by 120° between two keys, and is
    // seen halfway.
    let mut stage = Stage::new();
    let corners = [
        [0.35, 0.0, 0.25],
        [0.85, 0.0, 0.25],
        [0.85, 0.0, -0.25],
        [0.35, 0.0, -0.25],
    ]
    .map(Vec3::from);
    let blade = stage
        .object(
            basic::Mesh::new(PolyMesh::new(corners, [[0, 1, 2, 3]]).unwrap(), Vec::new()).into(),
            glowing(1.0),
        )
        .object;
    let tag = stage.under(blade, standard("render-tag"));
    animate(&mut stage, blade, "rotation.y", [-PI / 1.5, PI / 1.5]);
    stage.settings.motion_keys = 2;
    stage.settings.width = 32;
    stage.settings.height = 32;
    open_shutter(&mut stage, [-1e-4, 1e-4]).settings.samples = 64;
    for (motion, middle, area) in [
        ("rotate_about_origin", 0.6, 0.25),
        ("rotate_about_center", 0.3, 0.25),
        ("linear", 0.3, 0.0625),
    ] {
        let image = stage.set(tag, "motion", motion).render().image().clone();
        let moment: f32 = image
            .colors()
            .zip((0..32).cycle())
            .map(|(color, x)| color.r * ((x as f32 + 0.5) / 16.0 - 1.0))
            .sum();
        assert_close(4.0 * mean(&image).r, area, 0.02);
        assert_close(moment / (1024.0 * mean(&image).r), middle, 0.02);
    }
}

#[test]
fn motion_vectors_are_pixels_over_the_motion_range_and_blur_nothing() {
    let mut stage = Stage::new();
    let object = sheet(&mut stage);
    animate(&mut stage, object, "position.x", [3.0, 5.0]);
    animate(&mut stage, object, "position.z", [0.5, -0.5]);
    let vectors = stage.layer("motionvector");
    assert_abs_diff_eq!(
        vectors.pixel(6, 4).to_vec3(),
        Vec3::new(4.0, 2.0, 0.0),
        1e-3
    );
    assert_eq!(row(&stage)[3..5], [0.0, 1.0]);
    stage.settings.motion_start = 0.0;
    stage.settings.motion_end = 0.25;
    assert_close(stage.layer("motionvector").pixel(6, 4).r, 1.0, 1e-3);
}

#[test]
fn clones_blur_one_by_one() {
    let mut stage = Stage::new();
    let cloner = stage.add(
        standard("cloner")
            .set("mode", "linear")
            .set("count", 2)
            .set("position.x", 50),
    );
    let source = sheet(&mut stage);
    stage
        .doc
        .transact("Clone", |tx| tx.move_to(source, Place::Under(cloner)))
        .unwrap();
    stage.set(cloner, "linear.offset", [0; 3]);
    animate(&mut stage, cloner, "linear.offset.x", [-51.0, -49.0]);
    assert_ramp(row(open_shutter(&mut stage, [-0.5, 0.5])));
}
