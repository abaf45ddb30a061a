//! Extreme numbers give an error or a file that opens, and never one that does not.

use maquette::Spline;
use maquette_host::prelude::*;

use super::{Export, editable, on_points, painted, triangle};
use crate::{add, assert_fails, cases, document, formats::Folder, set, standard};

#[test]
fn a_number_that_readers_cannot_hold_is_refused_by_name() {
    let mut doc = document();
    add(
        &mut doc,
        standard("cube").name("Rock").set("position.x", 1e39),
        Place::Last,
    );
    assert_fails(
        doc.export(standard("glb-export"), "a"),
        "\"Rock\": its `translation` is too large",
    );
    assert_fails(
        doc.export(standard("obj-export"), "a"),
        "\"Rock\": a point is too far away",
    );

    let mut doc = document();
    add(
        &mut doc,
        standard("light").name("Sun").set("intensity", 1e38),
        Place::Last,
    );
    assert_fails(
        doc.export(standard("glb-export"), "a"),
        "\"Sun\": its `intensity` is too large",
    );
}

#[test]
fn a_vertex_map_that_is_not_finite_is_named() {
    let mut doc = document();
    let mesh = triangle().with_attribute("wet", on_points(vec![1.0, f32::NAN, 2.0]));
    add(&mut doc, editable(mesh.unwrap()), Place::Last);
    let export = Export::of(&doc, "gltf");
    assert_eq!(export.attribute(0, "_wet"), [1.0, 0.0, 2.0]);
    assert_contains!(export.said(), "not finite become zero");
}

#[test]
fn an_empty_scene_opens_again() {
    for name in ["a.gltf", "a.glb", "a.obj"] {
        let read = Folder::new().round_trip(&document(), name).read;
        assert_eq!(read.evaluate().geometry().face_count(), 0, "{name}");
    }
}

proptest::proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn what_is_written_opens_again(exponents in proptest::array::uniform6(-45i32..45)) {
        let [position, scale, key, far, glow, offset] = exponents.map(|exponent| 10f64.powi(exponent));
        let glow = [glow.min(1e38); 3];
        let (mut doc, _) = painted(editable(triangle()), standard("material").set("emission", glow));
        let sail = doc.find("Sail").unwrap().id();
        set(&mut doc, sail, "position.x", position);
        set(&mut doc, sail, "scale.y", scale);
        let keys = [Key::new(BaseTime::ZERO, 0.0), Key::new(BaseTime::new(1, 10).unwrap(), key)];
        doc.transact("Key", |tx| tx.set_keys(sail, "position.z", keys)).unwrap();
        add(&mut doc, standard("camera").set("far", far), Place::Last);
        let mut wire = basic::Mesh::default();
        wire.splines = vec![Spline::new([Vec3::ZERO, Vec3::X], false)];
        add(&mut doc, NodeSpec::from(wire).set("scale.x", offset), Place::Last);

        let folder = Folder::new();
        for name in ["a.glb", "a.obj"] {
            if doc.save_copy_with(folder.0.path().join(name), &[]).is_ok() {
                assert_eq!(folder.open(name).unwrap().evaluate().geometry().face_count(), 1);
            }
        }
    }
}
