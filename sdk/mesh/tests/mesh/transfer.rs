//! Attributes are transferred from the closest point of another surface.

use glam::{DAffine3, DVec3, Vec3};
use maquette_mesh::{Attribute, Domain, MeshError, PolyMesh};

use crate::{assert_vec3_near, cube, grid, map_points};

#[test]
fn values_are_those_of_the_closest_point() -> Result<(), MeshError> {
    let coarse = grid(2);
    let places = Attribute::new(Domain::Point, coarse.points().clone());
    let coarse = coarse
        .with_attribute("place", places)?
        .with_attribute("face", Attribute::new(Domain::Face, vec![0u32, 1, 2, 3]))?;
    // It hangs above the coarse one, and past two of its sides.
    let fine = grid(6).transformed(
        &(DAffine3::from_translation(DVec3::Z) * DAffine3::from_scale(DVec3::splat(0.5))),
    )?;
    let expected = map_points(&fine, |point| point.min(Vec3::new(2.0, 2.0, 0.0)));
    assert_eq!(
        coarse.transfer("place", &fine)?,
        Attribute::new(Domain::Point, expected)
    );
    let face_below = |face| u32::from(face % 6 >= 2) + 2 * u32::from(face / 6 >= 2);
    let faces: Vec<u32> = (0..36u32).map(face_below).collect();
    assert_eq!(
        coarse.transfer("face", &fine)?,
        Attribute::new(Domain::Face, faces)
    );
    assert_eq!(
        coarse.transfer("other", &fine),
        Err(MeshError::NoAttribute("other".into()))
    );
    Ok(())
}

#[test]
fn corners_keep_their_side_of_a_seam() -> Result<(), MeshError> {
    let hard = cube().with_normals_within(0.1);
    let fine = cube().triangulated();
    let fine = fine
        .clone()
        .with_attribute("normal", hard.transfer("normal", &fine)?)?;
    let normals = fine.normals().unwrap();
    for corner in 0..36 {
        let face = corner / 3;
        assert_vec3_near(normals.at(face, corner), fine.face_normal(face), 1e-6);
    }
    let cloud = PolyMesh::from_offsets([Vec3::ZERO], [0], [])?
        .with_attribute("w", Attribute::new(Domain::Point, vec![1f32]))?;
    assert_eq!(cloud.transfer("w", &fine), Err(MeshError::NoSurface));
    Ok(())
}
