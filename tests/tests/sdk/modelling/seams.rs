//! A welded symmetry is shaded as the whole shape would be.

use std::f64::consts::{FRAC_PI_2, PI};

use maquette_host::prelude::*;

use super::Model;
use crate::{add, lofts::drawn, standard};

/// The mirrored wall of a part of a cylinder, which starts on the mirror.
fn mirrored(symmetry: NodeSpec, lathe: NodeSpec) -> PolyMesh {
    let mut model = Model::new(symmetry, []);
    let lathe = lathe.set("caps", false).set("rotation.y", FRAC_PI_2);
    let lathe = add(&mut model.doc, lathe, Place::Under(model.node));
    let wall = drawn(&[[2.0, 0.0, 0.0], [2.0, 3.0, 0.0]], false, false);
    add(&mut model.doc, wall, Place::Under(lathe));
    model.mesh()
}

/// The greatest angle, in degrees, between a normal on the mirror and the mirror.
fn tilt_on_seam(mesh: &PolyMesh) -> f32 {
    let normals = mesh.normals().unwrap();
    let mut greatest = 0f32;
    for face in 0..mesh.face_count() {
        for corner in mesh.face_corners(face) {
            if mesh.points()[mesh.corners()[corner] as usize].x == 0.0 {
                greatest = greatest.max(normals.at(face, corner).x.abs().asin());
            }
        }
    }
    greatest.to_degrees()
}

fn half(segments: u32) -> NodeSpec {
    standard("lathe").set("angle", PI).set("segments", segments)
}

#[test]
fn the_normals_of_a_mirrored_half_cylinder_point_away_from_its_axis() {
    for lathe in [half(5), half(40), half(3).set("smoothing", FRAC_PI_2)] {
        let mesh = mirrored(standard("symmetry"), lathe);
        let normals = mesh.normals().unwrap();
        for face in 0..mesh.face_count() {
            for corner in mesh.face_corners(face) {
                let outwards = mesh.points()[mesh.corners()[corner] as usize].with_y(0.0) / 2.0;
                assert_near!(normals.at(face, corner).dot(outwards).abs(), 1.0, 1e-5);
            }
        }
    }
}

#[test]
fn facets_keep_their_edge_and_so_does_a_seam_that_is_told_to() {
    let faceted = mirrored(standard("symmetry"), half(9).set("smoothing", 0));
    assert_near!(tilt_on_seam(&faceted), 10.0, 1e-3);
    let as_told = mirrored(standard("symmetry").set("smooth_seam", false), half(9));
    assert_near!(tilt_on_seam(&as_told), 10.0, 1e-3);
}

#[test]
fn the_rim_of_a_lens_stays_sharp() {
    // A third of a circle, with its chord on the mirror, meets the mirror at 60°.
    let arc = standard("lathe")
        .set("angle", PI * 2.0 / 3.0)
        .set("segments", 12)
        .set("caps", false)
        .set("rotation.y", -PI / 3.0)
        .set("position.x", -1);
    let mut model = Model::new(standard("symmetry"), []);
    let arc = add(&mut model.doc, arc, Place::Under(model.node));
    let wall = drawn(&[[2.0, 0.0, 0.0], [2.0, 3.0, 0.0]], false, false);
    add(&mut model.doc, wall, Place::Under(arc));
    assert_near!(tilt_on_seam(&model.mesh()), 35.0, 1e-2);
}
