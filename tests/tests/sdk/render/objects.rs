//! The render tag.

use std::f32::consts::PI;

use maquette::{
    RayTypes, ToValue,
    glam::Vec2,
    mesh::{Attribute, Domain, names},
};
use maquette_host::prelude::*;

use super::stage::*;
use crate::standard;

/// A white floor in the sun, under a black roof that is out of sight and shades all of it.
struct Shaded {
    stage: Stage,
    /// The floor's render tag.
    floor: NodeId,
    /// The roof's render tag.
    roof: NodeId,
    sun: NodeId,
}

fn shaded() -> Shaded {
    let mut stage = Stage::new();
    let floor = stage.tagged(plane(2.0, 0.0), matte(1.0));
    let roof = stage.tagged(plane(3.0, 4.0).set("position.x", 4), matte(0.0));
    let sun = stage.add(sun([1.0, 1.0, 0.0]));
    Shaded {
        stage,
        floor,
        roof,
        sun,
    }
}

#[test]
fn each_ray_type_has_its_bit_in_visibility_and_sidedness() {
    let smooth = || matte(1.0).set("roughness", 0);
    let cases = [
        (RayTypes::DIFFUSE_REFLECTION, matte(1.0), 20.0),
        (
            RayTypes::SPECULAR_REFLECTION,
            smooth().set("metallic", 1),
            20.0,
        ),
        (
            RayTypes::DIFFUSE_TRANSMISSION,
            matte(1.0).set("translucency", 1),
            -2.0,
        ),
        (
            RayTypes::SPECULAR_TRANSMISSION,
            smooth().set("transmission", 1).set("ior", 1),
            -2.0,
        ),
        (RayTypes::VOLUME, matte(1.0).set("volume", "alone"), 20.0),
        (RayTypes::CAMERA, matte(1.0).set("opacity", 0), -2.0),
    ];
    for (ray, material, height) in cases {
        // A huge sheet glows with its back towards the material.
        let mut stage = Stage::new();
        let shape = if ray == RayTypes::VOLUME {
            standard("cube").set("size", [3, 1, 3])
        } else {
            plane(9.0, 0.0)
        };
        stage.object(shape, material);
        let sheet = plane(1e4, height).set("rotation.x", if height > 0.0 { 0.0 } else { PI });
        let tag = stage.tagged(sheet, glowing(1.0));
        let seen = |stage: &mut Stage| {
            stage.settings.aovs = vec![basic::Aov::of_paths(
                "glow",
                if ray == RayTypes::CAMERA { "CO" } else { "C.O" },
            )];
            mean(stage.render().layer("glow").unwrap()).r
        };
        let all = seen(&mut stage);
        assert_gt!(all, 0.1, "{ray:?}");
        for path in ["visibility", "sidedness"] {
            assert_eq!(
                seen(stage.set(tag, path, all_but(ray))),
                0.0,
                "{ray:?} {path}"
            );
            assert_close(
                seen(stage.set(tag, path, (ray | RayTypes::SHADOW).bits())),
                all,
                0.05,
            );
            stage.set(tag, path, RayTypes::all().bits());
        }
        assert_close(
            seen(
                stage
                    .set(tag, "sidedness", all_but(ray))
                    .set(tag, "invert_normals", true),
            ),
            all,
            0.05,
        );
    }
}

#[test]
fn without_subsurface_rays_an_object_is_matte() {
    let mut stage = Stage::new();
    let wax = matte(0.0).set("subsurface", 1).set("subsurface_scale", 5);
    let tag = stage.tagged(standard("cube").set("size", [9, 1, 9]), wax);
    stage.add(sun([0.0, 1.0, 0.0]));
    assert_lt!(stage.level(), 0.3);
    assert_close(
        stage
            .set(tag, "visibility", all_but(RayTypes::SUBSURFACE))
            .level(),
        0.8,
        1e-4,
    );
}

#[test]
fn shadows_can_be_turned_off_at_either_end() {
    let Shaded {
        mut stage,
        floor,
        roof,
        sun,
    } = shaded();
    assert_eq!(stage.level(), 0.0);
    let mut check = |node, path, lit: &dyn ToValue, usual: &dyn ToValue| {
        assert_close(stage.set(node, path, lit).level(), 1.0, 1e-4);
        assert_eq!(stage.set(node, path, usual).level(), 0.0, "{path}");
    };
    let all_rays = RayTypes::all().bits();
    check(roof, "visibility", &all_but(RayTypes::SHADOW), &all_rays);
    check(roof, "sidedness", &all_but(RayTypes::SHADOW), &all_rays);
    check(floor, "receive_shadows", &false, &true);
    check(floor, "shadows.only", &true, &false);
    check(
        floor,
        "shadows.list",
        &[Value::Link(sun)],
        &Value::List(Vec::new()),
    );
    check(floor, "bias", &5.0, &0.0);
    assert_eq!(stage.set(floor, "self_shadows", false).level(), 0.0);
}

#[test]
fn an_object_need_not_shade_itself_but_its_clones_do() {
    let mut stage = Stage::new();
    let corners = [
        [-1.0, 0.0, 1.0],
        [1.0, 0.0, 1.0],
        [1.0, 0.0, -1.0],
        [-1.0, 0.0, -1.0],
    ]
    .map(Vec3::from);
    let points = [
        corners,
        corners.map(|corner| corner * 1.5 + Vec3::new(4.0, 4.0, 0.0)),
    ]
    .concat();
    let mesh = NodeSpec::from(basic::Mesh::new(
        PolyMesh::new(points, [[0, 1, 2, 3], [4, 5, 6, 7]]).unwrap(),
        Vec::new(),
    ));
    let object = stage.object(mesh, matte(1.0)).object;
    let tag = stage.under(object, standard("render-tag"));
    stage.add(sun([1.0, 1.0, 0.0]));
    stage.settings.bounces = 1;
    assert_eq!(stage.level(), 0.0);
    assert_close(stage.set(tag, "self_shadows", false).level(), 1.0, 1e-4);
    stage.add(
        standard("instance")
            .set("source", object)
            .set("position", [5, 5, 0]),
    );
    assert_eq!(stage.level(), 0.0);
}

#[test]
fn linked_lights_stand_for_those_below_them() {
    let mut stage = Stage::new();
    let floor = stage.tagged(plane(2.0, 0.0), matte(1.0));
    let rig = stage.add(standard("null"));
    stage.under(rig, sun([1.0, 1.0, 0.0]));
    stage.add(light("environment").set("intensity", 2));
    assert_close(stage.level(), 3.0, 1e-4);
    assert_close(
        stage.set(floor, "lights.list", [Link::from(rig)]).level(),
        2.0,
        1e-4,
    );
    assert_close(stage.set(floor, "lights.only", true).level(), 1.0, 1e-4);
    stage.object(plane(9.0, 11.0), glowing(5.0));
    assert_close(stage.level(), 1.0, 1e-4);
}

#[test]
fn opaque_ignores_opacity_and_matte_cuts_a_hole() {
    let mut stage = Stage::new();
    stage.add(light("environment"));
    let tag = stage.tagged(plane(1.0, 0.0), matte(0.0).set("opacity", 0));
    assert_eq!(mean(stage.render().image()), Color::WHITE);
    assert_eq!(
        mean(stage.set(tag, "opaque", true).render().image()),
        Color::gray(0.75)
    );
    assert_eq!(
        mean(stage.set(tag, "matte", true).render().image()),
        Color::rgba(0.75, 0.75, 0.75, 0.75)
    );
}

#[test]
fn a_mirror_sees_its_trace_set_or_all_else() {
    let mut stage = Stage::new();
    let mirror = stage
        .object(
            plane(2.0, 0.0),
            matte(1.0).set("metallic", 1).set("roughness", 0),
        )
        .material;
    let tags = [(11.0, 1.0), (12.0, 2.0), (13.0, 4.0)]
        .map(|(height, radiance)| stage.tagged(plane(9.0, height), glowing(radiance)));
    stage
        .set(tags[1], "trace_sets", ["cast", "crew"])
        .set(tags[0], "trace_sets", ["cast"]);
    for (set, is_exclusive, radiance) in [
        ("", false, 1.0),
        ("crew", false, 2.0),
        ("cast", true, 4.0),
        ("nobody", false, 0.0),
    ] {
        assert_close(
            stage
                .set(mirror, "trace_set", set)
                .set(mirror, "trace_set_exclusive", is_exclusive)
                .level(),
            radiance,
            0.01,
        );
    }
}

#[test]
fn a_mirrored_object_keeps_its_front_alone_or_instanced() {
    let mut stage = Stage::new();
    let sheet = stage
        .object(
            plane(2.0, 0.0).set("scale.x", -1),
            glowing(1.0).set("two_sided_emission", false),
        )
        .object;
    stage.under(sheet, standard("render-tag").set("sidedness", 0));
    assert_eq!(stage.level(), 1.0);
    stage.add(
        standard("instance")
            .set("source", sheet)
            .set("position.x", 9),
    );
    assert_eq!(stage.level(), 1.0);
    assert_eq!(
        mean(stage.set(sheet, "scale.y", -1).render().image()),
        Color::TRANSPARENT
    );
}

#[test]
fn subdivision_at_render_time_reaches_the_limit_surface() {
    let mut stage = Stage::new();
    let tag = stage.tagged(standard("cube").set("size", [2; 3]), matte(1.0));
    stage.set(stage.camera, "height", 1e-3);
    let top = |stage: &mut Stage| mean(&stage.layer("P")).g;
    assert_close(top(&mut stage), 1.0, 1e-5);
    // This is the limit position of the middle of a face of a Catmull-Clark cube.
    assert_close(
        top(stage.set(tag, "subdivision.levels", 3)),
        68.0 / 81.0,
        1e-3,
    );
    assert_close(
        top(stage
            .set(tag, "subdivision.error", 0.5)
            .set(tag, "subdivision.raster", true)
            .set(tag, "subdivision.culling", true)),
        68.0 / 81.0,
        1e-3,
    );
    assert_close(
        top(stage
            .set(tag, "subdivision.error", 0)
            .set(tag, "subdivision.scheme", "linear")),
        1.0,
        1e-5,
    );
    assert_eq!(stage.doc.evaluate().geometry().face_count(), 6);

    let refused = stage
        .set(tag, "subdivision.levels", 20)
        .try_render()
        .unwrap();
    assert_contains!(
        refused.diagnostics()[0].to_string(),
        "its subdivision failed"
    );
}

#[test]
fn autobump_shows_the_displacement_that_the_mesh_misses() {
    let mut stage = Stage::new();
    let points = [
        [0.0, 0.0, 1.0],
        [1.0, 0.0, 1.0],
        [1.0, 0.0, -1.0],
        [0.0, 0.0, -1.0],
    ]
    .map(Vec3::from);
    let mut mesh = PolyMesh::new(points, [[0, 1, 2, 3]]).unwrap();
    mesh.set_attribute(
        names::UV,
        Attribute::new(Domain::Point, vec![Vec2::ZERO; 4]),
    )
    .unwrap();
    let tag = stage.tagged(basic::Mesh::new(mesh, Vec::new()).into(), matte(1.0));
    let bowl = stage.under(tag, NodeSpec::new("test.density").set("axis", [1, 0, 0]));
    stage
        .set(tag, "displacement.shader", bowl)
        .set(tag, "displacement.height", 1.0 / 12.0);
    // The height is x², and the one face is its chord.
    let slope = |stage: &mut Stage| {
        [4, 7]
            .map(|x| stage.layer("N").pixel(x, 4))
            .map(|normal| -normal.r / normal.g)
    };
    for found in slope(&mut stage) {
        assert_close(found, 1.0, 1e-4);
    }
    stage.set(tag, "autobump", RayTypes::CAMERA.bits());
    assert_abs_diff_eq!(Vec2::from(slope(&mut stage)), Vec2::new(0.25, 1.75), 0.06);
    stage.set(tag, "autobump", all_but(RayTypes::CAMERA));
    for found in slope(&mut stage) {
        assert_close(found, 1.0, 1e-4);
    }
    assert_eq!(stage.layer("Pref").pixel(7, 4).g, 0.0);
    assert_close(stage.layer("P").pixel(7, 4).g, 0.875, 0.03);
}
