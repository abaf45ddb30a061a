//! Finding what a ray meets.

use maquette::{RayTypes, glam::Vec3A};

use super::{Hit, Scene, Spot, Stack};

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub origin: Vec3A,
    pub direction: Vec3A,
    pub length: f32,
    pub time: f32,
    pub kind: RayTypes,
    pub rule: Rule,
}

/// Which objects a ray meets, of those that are visible to its kind.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule {
    All,
    /// All but what this instance is a part of.
    Others(u32),
    /// Only that.
    Own(u32),
    InSet(u32),
    NotInSet(u32),
}

impl Ray {
    /// The rest of the ray, from just behind a surface.
    pub(crate) fn beyond(&self, hit: &Hit) -> Self {
        Self {
            origin: hit.position - hit.face_normal * hit.margin,
            length: self.length - hit.distance,
            ..*self
        }
    }
}

impl Scene<'_> {
    /// The nearest surface along a ray.
    #[inline]
    pub(crate) fn nearest(&self, ray: &Ray, stack: &mut Stack) -> Option<Hit> {
        self.find(ray, stack)
            .map(|(spot, distance)| self.hit(spot, ray.time, ray.direction, distance))
    }

    /// Only where that is, and how far away.
    #[inline]
    pub(crate) fn find(&self, ray: &Ray, stack: &mut Stack) -> Option<(Spot, f32)> {
        let mut nearest = None;
        let distance = self.walk(ray, stack, |spot, distance| {
            nearest = Some(spot);
            distance
        });
        nearest.map(|spot| (spot, distance))
    }

    /// Whether anything lies along a ray.
    #[inline]
    pub(crate) fn blocks(&self, ray: &Ray, stack: &mut Stack) -> bool {
        ray.length > 0.0 && self.walk(ray, stack, |_, _| -1.0) < 0.0
    }

    /// For the rays that scatter at a hit.
    #[inline]
    pub(crate) fn rule_at(&self, hit: &Hit) -> Rule {
        if hit.face_normal == Vec3A::ZERO {
            Rule::All
        } else {
            self.materials[hit.material].rule
        }
    }

    pub(crate) fn is_visible(&self, instance: u32, ray: &Ray) -> bool {
        self.model(instance).tag.visibility.contains(ray.kind) && self.obeys(instance, ray.rule)
    }

    #[inline]
    pub(crate) fn obeys(&self, instance: u32, rule: Rule) -> bool {
        if rule == Rule::All {
            return true;
        }
        let model = self.model(instance);
        let is_part_of = |other: u32| {
            let place = |instance: u32| self.instances[instance as usize].place;
            model.object.id() == self.model(other).object.id() && place(instance) == place(other)
        };
        match rule {
            Rule::All => true,
            Rule::Others(other) => !is_part_of(other),
            Rule::Own(other) => is_part_of(other),
            Rule::InSet(set) => model.trace_sets.contains(&set),
            Rule::NotInSet(set) => !model.trace_sets.contains(&set),
        }
    }

    fn is_side_visible(&self, instance: u32, ray: &Ray, is_counter_clockwise: bool) -> bool {
        let tag = self.model(instance).tag;
        is_counter_clockwise != tag.invert_normals || tag.sidedness.contains(ray.kind)
    }

    /// `take` is told of each surface that is nearer than the reach, and returns the new reach.
    #[inline]
    fn walk(&self, ray: &Ray, stack: &mut Stack, mut take: impl FnMut(Spot, f32) -> f32) -> f32 {
        let is_selective = self.has_tags || ray.rule != Rule::All;
        let reach = self.shared.walk(
            ray.origin,
            ray.direction,
            ray.time,
            ray.length,
            stack,
            |spot, distance, winding| {
                // These triangles are in the world's space, where a mirrored one winds the other way.
                let is_mirrored = || {
                    self.instances[spot.instance as usize]
                        .to_world
                        .matrix3
                        .determinant()
                        < 0.0
                };
                let is_visible = || {
                    self.is_visible(spot.instance, ray)
                        && self.is_side_visible(spot.instance, ray, winding != is_mirrored())
                };
                (!is_selective || is_visible()).then(|| take(spot, distance))
            },
        );
        if reach < 0.0 || self.placed.is_empty() {
            reach
        } else {
            self.walk_placed(ray, reach, stack, take)
        }
    }

    /// Apart, so that the loop over the shared tree has the registers to itself.
    #[inline(never)]
    fn walk_placed(
        &self,
        ray: &Ray,
        reach: f32,
        stack: &mut Stack,
        mut take: impl FnMut(Spot, f32) -> f32,
    ) -> f32 {
        let is_selective = self.has_tags || ray.rule != Rule::All;
        self.placed.walk(
            ray.origin,
            ray.direction,
            reach,
            stack,
            |instance, reach, stack| {
                let tree = self.shapes[self.model(instance).shape as usize]
                    .tree
                    .as_ref();
                let Some(tree) = tree.filter(|_| !is_selective || self.is_visible(instance, ray))
                else {
                    return reach;
                };
                // The direction is not normalised, so distances stay those of the world.
                let [_, to_local] = self.matrices(instance, ray.time);
                let (origin, direction) = (
                    to_local.transform_point3a(ray.origin),
                    to_local.matrix3 * ray.direction,
                );
                if !(origin + direction).is_finite() {
                    return reach;
                }
                tree.walk(
                    origin,
                    direction,
                    ray.time,
                    reach,
                    stack,
                    |spot, distance, winding| {
                        (!is_selective || self.is_side_visible(instance, ray, winding))
                            .then(|| take(Spot { instance, ..spot }, distance))
                    },
                )
            },
        )
    }
}
