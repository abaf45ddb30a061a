//! Gathering the [`Lights`] of a shot: emitting meshes, light objects, their links and their
//! bundles.

use std::collections::BTreeSet;

use maquette::{
    LightSet, RayTypes,
    basic::{self, LightShape},
    glam::{DAffine3, DVec3, Vec3A},
};
use maquette_host::{Object, Snapshot};

use super::{
    Bundle, Kind, Light, Lighting, Lights, SHARP_PDF,
    lamp::Lamp,
    mesh::MeshLight,
    sky::{Orientation, Sky},
};
use crate::{
    Shot,
    aov::{Source, Terminal},
    camera::Camera,
    distribution::Distribution,
    scene::{Model, Motion, Scene},
    shading::Material,
};

/// The most lights that are weighed against each other at a hit. More are dealt into as many
/// bundles.
const BUNDLES: usize = 8;
const DEFAULT_GROUP: &str = "default";

/// The names of the light groups. Hidden lights count, so that all frames of a sequence have the
/// same.
pub(crate) fn groups(scene: &Snapshot) -> Vec<&str> {
    let mut named = BTreeSet::new();
    for object in scene.objects() {
        if let Some(geometry) = object.geometry() {
            let tags = geometry
                .parts()
                .iter()
                .filter_map(|part| part.render.as_deref());
            named.extend(tags.map(|tag| tag.light_group.as_str()));
        }
        if let Some(light) = object.light() {
            named.insert(light.group.as_str());
        }
    }
    named.remove("");
    named.remove(DEFAULT_GROUP);
    std::iter::once(DEFAULT_GROUP).chain(named).collect()
}

fn group_number(groups: &[&str], name: &str) -> u32 {
    groups.iter().position(|&known| known == name).unwrap_or(0) as u32
}

impl<'a> Lights<'a> {
    pub(crate) fn new(
        shot: &'a Shot,
        scene: &'a Scene<'a>,
        camera: &Camera,
        groups: &[&str],
    ) -> Self {
        let mut all = Vec::new();
        let mut models = Vec::new();
        for model in &scene.models {
            let group = group_number(groups, &model.tag.light_group);
            let mut lighting = Lighting {
                group,
                ..Lighting::default()
            };
            if let Some(mesh) = MeshLight::new(scene, model, camera.moment()) {
                lighting.mesh_light = Some(all.len() as u32);
                all.push(Light::of_mesh(mesh, model.object, group));
            }
            models.push(lighting);
        }
        warn_of_lights_in_generators(scene);
        if needs_default_lights(scene, !all.is_empty()) {
            all.extend(default_lights(camera));
        }
        for object in shot.frame.objects().filter(Object::is_rendered) {
            if let Some(params) = object.light() {
                let keys = shot.worlds_around(camera.origin, &object);
                let group = group_number(groups, &params.group);
                all.push(Light::of_object(object, params, &keys, scene, group));
            }
        }
        let mut min_mesh_pdf = 0.0;
        for (lighting, model) in models.iter_mut().zip(&scene.models) {
            lighting.unlit = left_out(&model.tag.lights, &all);
            lighting.unshadowed = left_out(&model.tag.shadows, &all);
            if changes_shadows(model, lighting) {
                min_mesh_pdf = SHARP_PDF;
            }
        }
        let with_size = (0..all.len() as u32)
            .filter(|&light| all[light as usize].has_size())
            .collect();
        let bundles = deal_into_bundles(&mut all, camera.moment());
        Self {
            scene,
            all,
            bundles,
            with_size,
            models,
            min_mesh_pdf,
        }
    }
}

impl<'a> Light<'a> {
    fn of_mesh(mesh: MeshLight, object: Object<'a>, group: u32) -> Self {
        Self {
            kind: Kind::Mesh(mesh),
            object: Some(object),
            terminal: Terminal {
                kind: Source::Object,
                group,
            },
            pmf: 0.0,
            is_seen: false,
        }
    }

    /// `keys` are its world matrices over the motion range.
    fn of_object(
        object: Object<'a>,
        params: &'a basic::Light,
        keys: &[DAffine3],
        scene: &Scene,
        group: u32,
    ) -> Self {
        let still = keys[0].as_affine3a();
        let motion = Motion::new(keys, Some(DVec3::ZERO));
        let is_sky = params.shape == LightShape::Environment;
        let kind = if is_sky {
            Kind::Sky {
                sky: Sky::new(params, scene),
                orientation: Orientation::new(&still, motion),
            }
        } else if let Some(motion) = motion {
            Kind::MovingLamp { params, motion }
        } else {
            Kind::Lamp(Lamp::new(params, &still))
        };
        Self {
            kind,
            object: Some(object),
            terminal: Terminal {
                kind: Source::Light,
                group,
            },
            pmf: 0.0,
            is_seen: if is_sky {
                params.background
            } else {
                params.visible
            },
        }
    }

    fn built_in(kind: Kind<'a>) -> Self {
        Self {
            is_seen: matches!(kind, Kind::Sky { .. }),
            kind,
            object: None,
            terminal: Terminal {
                kind: Source::Light,
                group: 0,
            },
            pmf: 0.0,
        }
    }

    /// Whether a ray can run into it without meeting a surface.
    fn has_size(&self) -> bool {
        match &self.kind {
            Kind::Lamp(lamp) => lamp.has_size(),
            Kind::MovingLamp { .. } | Kind::Sky { .. } => true,
            Kind::Mesh(_) => false,
        }
    }

    /// A rough measure of how much light it gives, to compare it with others.
    fn strength(&self, time: f32) -> f32 {
        match &self.kind {
            Kind::Lamp(lamp) => lamp.strength(),
            Kind::MovingLamp { params, motion } => Lamp::new(params, &motion.at(time)).strength(),
            Kind::Sky { sky, .. } => sky.strength(),
            Kind::Mesh(mesh) => mesh.strength,
        }
    }
}

fn warn_of_lights_in_generators(scene: &Scene) {
    for object in scene.snapshot.objects() {
        if object.is_input() && object.light().is_some() {
            scene.failures.warn(
                object.id(),
                "it does not shine, because a generator takes it as input; \
                 lights cannot be cloned, but glowing meshes can",
            );
        }
    }
}

/// Whether the scene has no light of its own. What emits counts only in a scene with render
/// settings.
fn needs_default_lights(scene: &Scene, has_mesh_lights: bool) -> bool {
    let emits = has_mesh_lights || scene.materials.iter().any(Material::may_emit_inside);
    let is_lit_by_meshes = emits && scene.snapshot.render_settings().is_some();
    let mut objects = scene.snapshot.objects();
    !is_lit_by_meshes && !objects.any(|object| object.light().is_some())
}

/// A soft sun over the camera's shoulder, and a grey sky.
fn default_lights<'a>(camera: &Camera) -> [Light<'a>; 2] {
    let over_the_shoulder = camera.still.matrix3 * Vec3A::new(-0.6, 0.7, 0.6);
    let sun = Kind::Lamp(Lamp::distant(over_the_shoulder, 0.3, Vec3A::splat(2.6)));
    let sky = Kind::Sky {
        sky: Sky::plain(Vec3A::splat(0.22)),
        orientation: Orientation::IDENTITY,
    };
    [Light::built_in(sun), Light::built_in(sky)]
}

/// For each light, whether a set leaves it out; empty if the set is the usual one, of all lights.
/// A light is listed if it or one of its ancestors is.
fn left_out(set: &LightSet, lights: &[Light]) -> Vec<bool> {
    if !set.only && set.list.is_empty() {
        return Vec::new();
    }
    let is_listed = |light: &Light| {
        std::iter::successors(light.object, Object::parent)
            .any(|object| set.list.contains(&object.id().into()))
    };
    lights
        .iter()
        .map(|light| is_listed(light) != set.only)
        .collect()
}

/// Whether a model's tag makes shadow rays meet other things than the rays of a path do.
fn changes_shadows(model: &Model, lighting: &Lighting) -> bool {
    let tag = model.tag;
    let seen_by = if lighting.mesh_light.is_some() {
        RayTypes::all()
    } else {
        tag.visibility & tag.sidedness
    };
    let is_ordinary = tag.receive_shadows
        && tag.self_shadows
        && (seen_by | RayTypes::CAMERA).is_all()
        && lighting.unshadowed.is_empty();
    !is_ordinary
}

/// Deals the lights that can be sampled into bundles, the strongest first, and gives each its
/// probability.
fn deal_into_bundles(lights: &mut [Light], time: f32) -> Vec<Bundle> {
    let strengths: Vec<f32> = lights.iter().map(|light| light.strength(time)).collect();
    let strength = |light: u32| strengths[light as usize];
    let mut ranked: Vec<u32> = (0..lights.len() as u32)
        .filter(|&light| strength(light) > 0.0)
        .collect();
    ranked.sort_by(|&a, &b| strength(b).total_cmp(&strength(a)));
    let mut bundles = Vec::new();
    for first in 0..BUNDLES {
        let members: Vec<u32> = ranked
            .iter()
            .copied()
            .skip(first)
            .step_by(BUNDLES)
            .collect();
        // A faint light may be the nearest one, so the root evens their probabilities a little.
        let weights = members
            .iter()
            .map(|&light| strength(light).min(f32::MAX).sqrt());
        let Some(distribution) = Distribution::new(weights) else {
            continue;
        };
        for (index, &light) in members.iter().enumerate() {
            lights[light as usize].pmf = distribution.pmf(index);
        }
        bundles.push(Bundle {
            members,
            distribution,
        });
    }
    bundles
}
