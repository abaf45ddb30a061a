//! Faces with thousands of corners are covered exactly by their triangles.

use std::f32::consts::TAU;

use glam::{Vec2, vec2};
use maquette_mesh::{Corner, MeshBuilder};

/// Checks the cut of a counter-clockwise outline with openings, and of its mirror image.
fn assert_is_cut_exactly(contours: &[Vec<Vec2>]) {
    let corners: usize = contours.iter().map(Vec::len).sum();
    let openings = contours.len() - 1;
    assert_is_cut_into(contours, corners + 2 * openings - 2);
}

fn assert_is_cut_into(contours: &[Vec<Vec2>], count: usize) {
    for mirror in [1.0, -1.0] {
        let mut builder = MeshBuilder::new();
        for (index, contour) in contours.iter().enumerate() {
            let points = builder.points(
                contour
                    .iter()
                    .map(|at| at.with_x(at.x * mirror).extend(0.0)),
            );
            let corners = points.map(|point| Corner::new(point, Vec2::ZERO));
            if index == 0 {
                builder.face(corners);
            } else {
                builder.inner_contour(corners);
            }
        }
        let mesh = builder.build().unwrap();
        let triangles = mesh.triangulate();
        assert_eq!(triangles.len(), count);
        let mut total = 0.0;
        for triangle in &triangles {
            let [a, b, c] = mesh.triangle_points(triangle).map(|point| point.as_dvec3());
            let area = (b - a).cross(c - a).z * f64::from(mirror) / 2.0;
            assert!(area >= 0.0, "{triangle:?} winds backwards");
            total += area;
        }
        let area = mesh.area();
        assert!((total - area).abs() < 1e-9 * area, "{total} of {area}");
    }
}

fn polar(count: u32, radius: impl Fn(u32) -> f32) -> Vec<Vec2> {
    let corner = |index| Vec2::from_angle(index as f32 / count as f32 * TAU) * radius(index);
    (0..count).map(corner).collect()
}

#[test]
fn a_circle_a_ring_and_a_ragged_star_are_covered() {
    let circle = polar(100_000, |_| 1.0);
    assert_is_cut_exactly(std::slice::from_ref(&circle));
    assert_is_cut_exactly(&[circle, polar(50_000, |_| 0.5)]);
    assert_is_cut_exactly(&[polar(20_000, |index| 1.0 + (index * index % 97) as f32)]);
}

#[test]
fn openings_in_rows_and_columns_stay_open() {
    let square = |at: Vec2, size: f32| {
        [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]
            .map(|corner| at + corner * size)
            .to_vec()
    };
    let mut contours = vec![square(Vec2::NEG_ONE, 81.0)];
    for index in 0..1600 {
        contours.push(square(
            vec2((index % 40) as f32, (index / 40) as f32) * 2.0,
            1.0,
        ));
    }
    assert_is_cut_exactly(&contours);
}

#[test]
fn repeated_corners_and_those_on_straight_sides_are_kept() {
    let mut outline: Vec<Vec2> = (0..3000)
        .map(|step| vec2(0.0, -(step / 2) as f32))
        .collect();
    outline.extend((0..3000).map(|step| vec2(step as f32, -1500.0)));
    outline.push(Vec2::ZERO);
    assert_is_cut_exactly(&[outline]);
}

#[test]
fn an_opening_may_share_any_corner_with_the_outline() {
    let circle = polar(4000, |_| 1.0);
    for &shared in circle.iter().step_by(125) {
        let side = shared.perp() * 0.2;
        let opening = vec![shared, shared * 0.5 + side, shared * 0.5 - side];
        // Together they are one polygon.
        assert_is_cut_into(&[circle.clone(), opening], 4003 - 2);
    }
}

#[test]
fn a_face_that_crosses_itself_still_has_all_its_triangles() {
    let mut outline = polar(3000, |index| 1.0 + (index % 7) as f32);
    for index in (0..1500).step_by(100) {
        outline.swap(index, 2999 - index);
    }
    let points: Vec<_> = outline.iter().map(|point| point.extend(0.0)).collect();
    let mesh =
        maquette_mesh::PolyMesh::from_offsets(points, [0, 3000], (0..3000).collect::<Vec<u32>>());
    assert_eq!(mesh.unwrap().triangulate().len(), 2998);
}
