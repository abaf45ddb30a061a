//! A sweep keeps its thickness around the sharpest corners.

use maquette::mesh::MeshIndex;
use maquette_host::prelude::*;

use super::Model;
use crate::{lofts::drawn, standard};

const HALF_WIDTH: f64 = 0.05;

fn bar(path: &[Vec3], closed: bool) -> PolyMesh {
    let square = standard("rectangle").set("width", 0.1).set("height", 0.1);
    let path: Vec<_> = path.iter().map(Vec3::to_array).collect();
    Model::new(standard("sweep"), [square, drawn(&path, closed, false)]).mesh()
}

#[test]
fn each_leg_keeps_its_width_at_any_angle() {
    for degrees in [30f32, 120.0, 150.0, 152.0, 170.0, 179.9, 180.0] {
        let end = (Vec3::X * 2.0).rotate_z(degrees.to_radians());
        let mesh = bar(&[Vec3::X * -3.0, Vec3::ZERO, end], false);
        assert!(mesh.is_closed());
        assert_near!(mesh.volume(), 0.01 * 5.0, 1e-4, "{degrees}");
        assert_le!(
            mesh.bounds().max.x,
            f64::from(end.x).max(0.0) + 4.0 * HALF_WIDTH
        );
        // The outer wall of the first leg, just before the corner.
        let hit = MeshIndex::new(&mesh).cast_ray(DVec3::new(-0.3, -1.0, 0.01), DVec3::Y);
        assert_near!(hit.unwrap().distance, 1.0 - HALF_WIDTH, 1e-3, "{degrees}");
    }
}

#[test]
fn a_closed_path_may_start_at_a_hairpin() {
    let mut corners = [
        Vec3::ZERO,
        Vec3::new(12.0, 0.0, 0.0),
        Vec3::new(12.0, 1.0, 0.0),
    ];
    for _ in 0..3 {
        let mesh = bar(&corners, true);
        assert!(mesh.is_closed());
        assert_near!(mesh.volume(), 0.01 * (13.0 + 145f64.sqrt()), 1e-4);
        corners.rotate_left(1);
    }
}

#[test]
fn the_edges_of_a_square_bar_stay_sharp_at_a_hairpin() {
    let mesh = bar(
        &[Vec3::X * -3.0, Vec3::ZERO, Vec3::new(-3.0, 0.3, 0.0)],
        false,
    );
    for normal in mesh.normals().unwrap().values() {
        assert_near!(normal.z, normal.z.round(), 1e-2);
    }
}
