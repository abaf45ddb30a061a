//! The lights of a render, and choosing among them.

mod glow;
mod lamp;
mod sky;

use std::collections::BTreeSet;

use glow::Glow;
use lamp::Lamp;
use maquette::{
    LightSet, RayTypes,
    basic::{self, LightShape},
    glam::{DAffine3, DVec3, Mat3A, Vec2, Vec3A},
};
use maquette_host::{Object, Snapshot};
use sky::Sky;

use crate::{
    Shot,
    aov::{Source as Kind, Terminal},
    camera::Camera,
    sampler::Distribution,
    scene::{Hit, Model, Motion, Scene, Spot},
};

/// The most lights that are weighed against each other at a hit. More are dealt into as many bundles.
const BUNDLES: usize = 8;
/// A ray that is chosen with more than this shows a picture.
pub(crate) const SHARP_DENSITY: f32 = 1000.0;
const DEFAULT_GROUP: &str = "default";

pub(crate) struct Lights<'a> {
    scene: &'a Scene<'a>,
    all: Vec<Light<'a>>,
    bundles: Vec<(Vec<u32>, Distribution)>,
    /// Those that a ray can run into without meeting a surface.
    with_size: Vec<u32>,
    models: Vec<Lighting>,
    /// What a glowing mesh claims as its density at least. Where shadow rays meet other things than a path's
    /// own do, that leaves all but sharp reflections to the shadow rays.
    least_density: f32,
}

struct Light<'a> {
    source: Source<'a>,
    object: Option<Object<'a>>,
    terminal: Terminal,
    /// Within its bundle.
    chance: f32,
    is_seen: bool,
}

enum Source<'a> {
    Lamp(Lamp),
    MovingLamp(&'a basic::Light, Motion),
    Sky(Sky, Mat3A, Option<Motion>),
    Glow(Glow),
}

/// What lights have to do with one model.
#[derive(Default)]
struct Lighting {
    group: u32,
    glow: Option<u32>,
    /// For each light, whether it is left out; empty if none is.
    unlit: Vec<bool>,
    unshadowed: Vec<bool>,
}

/// Light that arrives at a point, if nothing is in the way.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub direction: Vec3A,
    /// The radiance, divided by the density.
    pub light: Vec3A,
    pub distance: f32,
    /// Per solid angle; infinite for a light that has no size.
    pub density: f32,
    /// A point whose emission and opacity are still to be shaded, and the level of radiance that was assumed.
    pub emitter: Option<(Spot, f32)>,
    /// The kinds of ray that could have met it.
    pub seen_by: RayTypes,
}

impl Arrival {
    #[inline]
    pub(crate) fn new(direction: Vec3A, distance: f32, light: Vec3A, density: f32) -> Self {
        Self {
            direction,
            light,
            distance,
            density,
            emitter: None,
            seen_by: RayTypes::all(),
        }
    }
}

/// A light that a ray runs into.
#[derive(Clone, Copy)]
pub(crate) struct Meeting {
    pub radiance: Vec3A,
    pub light: u32,
    pub distance: f32,
    /// With which it is aimed at in that direction.
    pub density: f32,
}

/// The names of the light groups. Hidden lights count, so that all frames of a sequence have the same.
pub(crate) fn groups(scene: &Snapshot) -> Vec<&str> {
    let named = scene.objects().flat_map(|object| {
        let tags = object
            .geometry()
            .into_iter()
            .flat_map(|geometry| geometry.parts())
            .filter_map(|part| part.render.as_deref());
        tags.map(|tag| tag.light_group.as_str())
            .chain(object.light().map(|light| light.group.as_str()))
    });
    let named = BTreeSet::from_iter(named.filter(|name| !["", DEFAULT_GROUP].contains(name)));
    std::iter::once(DEFAULT_GROUP).chain(named).collect()
}

impl<'a> Lights<'a> {
    pub(crate) fn new(
        shot: &'a Shot,
        scene: &'a Scene<'a>,
        camera: &Camera,
        groups: &[&str],
    ) -> Self {
        let group = |name: &str| groups.iter().position(|&known| known == name).unwrap_or(0) as u32;
        let light = |source, object, kind, group, is_seen| Light {
            source,
            object,
            terminal: Terminal { kind, group },
            chance: 0.0,
            is_seen,
        };
        let (mut all, mut models) = (Vec::new(), Vec::new());
        for model in &scene.models {
            let (glow, group) = (
                Glow::new(scene, model, camera.moment()),
                group(&model.tag.light_group),
            );
            models.push(Lighting {
                group,
                glow: glow.is_some().then_some(all.len() as u32),
                ..Lighting::default()
            });
            all.extend(glow.map(|glow| {
                light(
                    Source::Glow(glow),
                    Some(model.object),
                    Kind::Object,
                    group,
                    false,
                )
            }));
        }
        let glows = !all.is_empty()
            || scene
                .materials
                .iter()
                .any(|material| material.may_glow_inside());
        let is_lit_by_meshes = glows && shot.frame.render_settings().is_some();
        for light in shot
            .frame
            .objects()
            .filter(|object| object.is_input() && object.light().is_some())
        {
            scene.failures.warn(light.id(), "it does not shine, because a generator takes it as input; lights cannot be cloned, but glowing meshes can");
        }
        if !is_lit_by_meshes && !shot.frame.objects().any(|object| object.light().is_some()) {
            let over_the_shoulder = camera.still.matrix3 * Vec3A::new(-0.6, 0.7, 0.6);
            all.push(light(
                Source::Lamp(Lamp::distant(over_the_shoulder, 0.3, Vec3A::splat(2.6))),
                None,
                Kind::Light,
                0,
                false,
            ));
            all.push(light(
                Source::Sky(Sky::plain(Vec3A::splat(0.22)), Mat3A::IDENTITY, None),
                None,
                Kind::Light,
                0,
                true,
            ));
        }
        for (object, params) in shot
            .frame
            .objects()
            .filter(Object::is_rendered)
            .filter_map(|object| Some((object, object.light()?)))
        {
            let keys = shot.worlds(Some(object.id()), *object.world()).into_iter();
            let keys = Vec::from_iter(
                keys.map(|world| DAffine3::from_translation(-camera.origin) * world),
            );
            let (source, is_seen) = match (params.shape, Motion::new(&keys, Some(DVec3::ZERO))) {
                (LightShape::Environment, motion) => (
                    Source::Sky(
                        Sky::new(params, scene),
                        sky::turn(&keys[0].as_affine3a()),
                        motion,
                    ),
                    params.background,
                ),
                (_, Some(motion)) => (Source::MovingLamp(params, motion), params.visible),
                (_, None) => (
                    Source::Lamp(Lamp::new(params, &keys[0].as_affine3a())),
                    params.visible,
                ),
            };
            all.push(light(
                source,
                Some(object),
                Kind::Light,
                group(&params.group),
                is_seen,
            ));
        }
        for (lighting, model) in models.iter_mut().zip(&scene.models) {
            [lighting.unlit, lighting.unshadowed] =
                [&model.tag.lights, &model.tag.shadows].map(|set| left_out(set, &all));
        }
        let has_size = |&light: &u32| match &all[light as usize].source {
            Source::Lamp(lamp) => lamp.has_size(),
            Source::MovingLamp(..) | Source::Sky(..) => true,
            Source::Glow(_) => false,
        };
        let with_size = (0..all.len() as u32).filter(has_size).collect();
        let changes_shadows = |(model, lighting): (&Model, &Lighting)| {
            let tag = model.tag;
            let rays = if lighting.glow.is_some() {
                RayTypes::all()
            } else {
                tag.visibility & tag.sidedness
            };
            !(tag.receive_shadows
                && tag.self_shadows
                && (rays | RayTypes::CAMERA).is_all()
                && lighting.unshadowed.is_empty())
        };
        let least_density = if scene.models.iter().zip(&models).any(changes_shadows) {
            SHARP_DENSITY
        } else {
            0.0
        };
        Self {
            scene,
            bundles: bundles(&mut all, camera.moment()),
            all,
            with_size,
            models,
            least_density,
        }
    }

    #[inline]
    pub(crate) fn terminal(&self, light: u32) -> Terminal {
        self.all[light as usize].terminal
    }

    /// That of what an instance emits.
    pub(crate) fn terminal_of(&self, instance: u32) -> Terminal {
        Terminal {
            kind: Kind::Object,
            group: self.models[self.scene.model_number(instance)].group,
        }
    }

    #[inline]
    pub(crate) fn shines_on(&self, light: u32, instance: u32) -> bool {
        !self.scene.has_tags
            || self.models[self.scene.model_number(instance)]
                .unlit
                .get(light as usize)
                != Some(&true)
    }

    #[inline]
    pub(crate) fn shadows(&self, light: u32, instance: u32) -> bool {
        let is_linked = || {
            self.models[self.scene.model_number(instance)]
                .unshadowed
                .get(light as usize)
                != Some(&true)
        };
        !self.scene.has_tags || (self.scene.model(instance).tag.receive_shadows && is_linked())
    }

    /// Offers `each` one sample of one light of each bundle.
    #[inline]
    pub(crate) fn sample(
        &self,
        at: &Hit,
        pick: f32,
        random: Vec2,
        mut each: impl FnMut(u32, Arrival),
    ) {
        for (members, strengths) in &self.bundles {
            let (index, pick) = if members.len() == 1 {
                (0, pick)
            } else {
                strengths.pick(pick)
            };
            let Light { source, chance, .. } = &self.all[members[index] as usize];
            let arrival = match source {
                _ if !self.shines_on(members[index], at.spot.instance) => None,
                Source::Lamp(lamp) => lamp.sample(at.above(), random),
                Source::MovingLamp(params, motion) => {
                    Lamp::new(params, &motion.at(at.time)).sample(at.above(), random)
                }
                Source::Sky(sky, turn, motion) => {
                    sky.sample(&turned(turn, motion, at.time), pick, random)
                }
                Source::Glow(glow) => glow.sample(self.scene, at, pick, random),
            };
            if let Some(arrival) = arrival {
                each(
                    members[index],
                    Arrival {
                        light: arrival.light * chance.recip(),
                        density: (arrival.density * chance).max(if let Source::Glow(_) = source {
                            self.least_density
                        } else {
                            0.0
                        }),
                        ..arrival
                    },
                );
            }
        }
    }

    /// The lights that a ray would run into if no surface were in the way.
    #[inline]
    pub(crate) fn meet(
        &self,
        from: Vec3A,
        direction: Vec3A,
        time: f32,
    ) -> impl Iterator<Item = Meeting> {
        self.with_size.iter().filter_map(move |&light| {
            let Light { source, chance, .. } = &self.all[light as usize];
            let arrival = match source {
                Source::Lamp(lamp) => lamp.meet(from, direction)?,
                Source::MovingLamp(params, motion) => {
                    Lamp::new(params, &motion.at(time)).meet(from, direction)?
                }
                Source::Sky(sky, turn, motion) => {
                    let (radiance, density) = sky.meet(&turned(turn, motion, time), direction);
                    return Some(Meeting {
                        radiance,
                        light,
                        distance: f32::MAX,
                        density: density * chance,
                    });
                }
                Source::Glow(_) => return None,
            };
            Some(Meeting {
                radiance: arrival.light * arrival.density,
                light,
                distance: arrival.distance,
                density: arrival.density * chance,
            })
        })
    }

    /// Whether the camera sees any of them.
    pub(crate) fn any_seen(&self) -> bool {
        self.all.iter().any(|light| light.is_seen)
    }

    pub(crate) fn is_seen(&self, light: u32) -> bool {
        self.all[light as usize].is_seen
    }

    pub(crate) fn is_sky(&self, light: u32) -> bool {
        matches!(self.all[light as usize].source, Source::Sky(..))
    }

    /// The light that a glowing hit is a part of, and the density with which that aims at it from `distance` away.
    pub(crate) fn glow_at(&self, hit: &Hit, distance: f32) -> Option<(u32, f32)> {
        let light = self.models[self.scene.model_number(hit.spot.instance)].glow?;
        let Light {
            source: Source::Glow(glow),
            chance,
            ..
        } = &self.all[light as usize]
        else {
            return None;
        };
        Some((
            light,
            (glow.density(self.scene, hit, distance) * chance).max(self.least_density),
        ))
    }
}

#[inline]
fn turned(still: &Mat3A, motion: &Option<Motion>, time: f32) -> Mat3A {
    motion
        .as_ref()
        .map_or(*still, |motion| sky::turn(&motion.at(time)))
}

fn left_out(set: &LightSet, lights: &[Light]) -> Vec<bool> {
    let is_listed = |light: &Light| {
        std::iter::successors(light.object, Object::parent)
            .any(|object| set.list.contains(&object.id().into()))
    };
    lights
        .iter()
        .filter(|_| set.only || !set.list.is_empty())
        .map(|light| is_listed(light) != set.only)
        .collect()
}

/// Deals the lights that can be aimed at into bundles, and gives each its chance.
fn bundles(lights: &mut [Light], time: f32) -> Vec<(Vec<u32>, Distribution)> {
    let strength = |light: &Light| match &light.source {
        Source::Lamp(lamp) => lamp.strength(),
        Source::MovingLamp(params, motion) => Lamp::new(params, &motion.at(time)).strength(),
        Source::Sky(sky, ..) => sky.strength(),
        Source::Glow(glow) => glow.strength,
    };
    let mut ranked = Vec::from_iter(
        lights
            .iter()
            .map(strength)
            .zip(0u32..)
            .filter(|&(strength, _)| strength > 0.0),
    );
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let bundle = |first: usize| {
        let (strengths, members): (Vec<f32>, Vec<u32>) =
            ranked.iter().skip(first).step_by(BUNDLES).copied().unzip();
        // A faint light may be the nearest one, so the root evens their chances a little.
        let chances = Distribution::new(
            strengths
                .into_iter()
                .map(|strength| strength.min(f32::MAX).sqrt()),
        )?;
        members
            .iter()
            .enumerate()
            .for_each(|(index, &light)| lights[light as usize].chance = chances.chance(index));
        Some((members, chances))
    };
    (0..BUNDLES).filter_map(bundle).collect()
}
