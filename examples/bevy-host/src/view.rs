//! The camera and the light, and matrices as Bevy has them.

use bevy::{core_pipeline::tonemapping::Tonemapping, prelude::*};
use maquette_host::prelude::DAffine3;

use crate::Session;

/// Both are right-handed with Y up, so no axis changes. A `Transform` has no shear, so any is lost.
pub fn transform_of(matrix: DAffine3) -> Transform {
    // The two may use different versions of `glam`, so numbers cross as arrays.
    let columns = matrix.to_cols_array().map(|number| number as f32);
    Transform::from_matrix(bevy::math::Affine3A::from_cols_array(&columns).into())
}

pub fn spawn_camera_and_sun(mut commands: Commands) {
    let ambient = AmbientLight {
        brightness: 350.0,
        ..default()
    };
    commands.spawn((Camera3d::default(), Tonemapping::None, ambient));
    commands.spawn((
        DirectionalLight {
            illuminance: 2500.0,
            shadow_maps_enabled: true,
            ..default()
        },
        Transform::from_xyz(-3.0, 5.0, 4.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}

/// Looks through the scene's first camera. Without one, it frames the scene once.
pub fn aim_camera(
    session: Res<Session>,
    camera: Single<(&mut Transform, &mut Projection), With<Camera3d>>,
    mut chosen: Local<Option<maquette_host::prelude::NodeId>>,
    mut is_framed: Local<bool>,
) {
    let (mut transform, mut projection) = camera.into_inner();
    let scene = session.background.snapshot();
    if !*is_framed && !scene.bounds().is_empty() {
        *is_framed = true;
        *chosen = scene
            .objects()
            .find(|object| object.camera().is_some())
            .map(|object| object.id());
        let center = Vec3::from_array(scene.bounds().center().as_vec3().to_array());
        let distance = 1.3 * scene.bounds().size().length() as f32;
        *transform = Transform::from_translation(center + Vec3::new(0.4, 0.4, 0.8) * distance)
            .looking_at(center, Vec3::Y);
    }
    if let Some(object) = chosen.and_then(|id| scene.object(id))
        && let Some(lens) = object.camera()
        && let Projection::Perspective(perspective) = &mut *projection
    {
        *transform = transform_of(*object.world());
        perspective.fov = lens.field_of_view as f32;
    }
}
