//! Ray queries on the scene, for the closest hit or for any hit, with the visibility rules of
//! render tags and trace sets.

use maquette::{RayTypes, glam::Vec3A};

use super::{Hit, Scene, Spot, Stack};

#[derive(Clone, Copy)]
pub(crate) struct Ray {
    pub origin: Vec3A,
    pub direction: Vec3A,
    /// How far it goes, which PBRT calls `tMax`.
    pub length: f32,
    pub time: f32,
    pub kind: RayTypes,
    pub rule: Rule,
}

/// Which objects a ray meets, of those that are visible to its kind.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule {
    All,
    /// All but the object, or the clone of it, that this instance is a part of.
    Others(u32),
    /// Only the object, or the clone of it, that this instance is a part of.
    Own(u32),
    /// Only those in the trace set with this number.
    InSet(u32),
    NotInSet(u32),
}

/// Where a ray meets a surface, before the rest of a [`Hit`] is worked out.
#[derive(Clone, Copy)]
pub(crate) struct Intersection {
    pub spot: Spot,
    pub distance: f32,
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
    pub(crate) fn closest_hit(&self, ray: &Ray, stack: &mut Stack) -> Option<Hit> {
        let found = self.intersect(ray, stack)?;
        Some(self.hit(found.spot, ray.time, ray.direction, found.distance))
    }

    /// Only where the nearest surface is, and how far away.
    #[inline]
    pub(crate) fn intersect(&self, ray: &Ray, stack: &mut Stack) -> Option<Intersection> {
        let mut nearest = None;
        let distance = self.traverse(ray, stack, |spot, distance| {
            nearest = Some(spot);
            distance
        });
        nearest.map(|spot| Intersection { spot, distance })
    }

    /// Whether anything lies along a ray. It stops at the first hit.
    #[inline]
    pub(crate) fn is_occluded(&self, ray: &Ray, stack: &mut Stack) -> bool {
        ray.length > 0.0 && self.traverse(ray, stack, |_, _| -1.0) < 0.0
    }

    /// The rule for the rays that scatter at a hit. Those that scatter in a volume have none.
    #[inline]
    pub(crate) fn rule_at(&self, hit: &Hit) -> Rule {
        if hit.is_in_volume() {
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
            let placement = |instance: u32| self.instances[instance as usize].placement;
            model.object.id() == self.model(other).object.id()
                && placement(instance) == placement(other)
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

    fn is_mirrored(&self, instance: u32) -> bool {
        let to_world = &self.instances[instance as usize].to_world;
        to_world.matrix3.determinant() < 0.0
    }

    /// Tells `on_hit` of each surface that the ray may meet and that is nearer than `t_max`, which
    /// starts as the ray's length. `on_hit` returns the new `t_max`, or a negative one to stop.
    /// Returns the last.
    #[inline]
    fn traverse(
        &self,
        ray: &Ray,
        stack: &mut Stack,
        mut on_hit: impl FnMut(Spot, f32) -> f32,
    ) -> f32 {
        let is_selective = self.has_tags || ray.rule != Rule::All;
        let on_triangle = |spot: Spot, distance, is_counter_clockwise: bool| {
            if is_selective {
                if !self.is_visible(spot.instance, ray) {
                    return None;
                }
                // These triangles are in the world's space, where a mirrored one winds the other
                // way.
                let is_counter_clockwise = is_counter_clockwise != self.is_mirrored(spot.instance);
                if !self.is_side_visible(spot.instance, ray, is_counter_clockwise) {
                    return None;
                }
            }
            Some(on_hit(spot, distance))
        };
        let t_max = self.shared_bvh.traverse(
            ray.origin,
            ray.direction,
            ray.time,
            ray.length,
            stack,
            on_triangle,
        );
        if t_max < 0.0 || self.instance_bvh.is_empty() {
            return t_max;
        }
        self.traverse_instances(ray, t_max, stack, on_hit)
    }

    /// The same for the top-level BVH. It is never inlined, so that the loop over the shared BVH
    /// has the registers to itself.
    #[inline(never)]
    fn traverse_instances(
        &self,
        ray: &Ray,
        t_max: f32,
        stack: &mut Stack,
        mut on_hit: impl FnMut(Spot, f32) -> f32,
    ) -> f32 {
        let is_selective = self.has_tags || ray.rule != Rule::All;
        self.instance_bvh.traverse(
            ray.origin,
            ray.direction,
            t_max,
            stack,
            |instance, t_max, stack| {
                let Some(bvh) = &self.shapes[self.model(instance).shape as usize].bvh else {
                    return t_max;
                };
                if is_selective && !self.is_visible(instance, ray) {
                    return t_max;
                }
                // The direction is not normalised, so distances stay those of the world.
                let to_local = self.to_local(instance, ray.time);
                let origin = to_local.transform_point3a(ray.origin);
                let direction = to_local.matrix3 * ray.direction;
                if !(origin + direction).is_finite() {
                    return t_max;
                }
                bvh.traverse(
                    origin,
                    direction,
                    ray.time,
                    t_max,
                    stack,
                    |spot, distance, winding| {
                        if is_selective && !self.is_side_visible(instance, ray, winding) {
                            return None;
                        }
                        Some(on_hit(Spot { instance, ..spot }, distance))
                    },
                )
            },
        )
    }
}
