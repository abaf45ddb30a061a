//! [`Media`]: which volumes a ray is in. A volume is the inside of a closed mesh, so a ray enters
//! it at a front face and leaves it at a back face.

use maquette::{RayTypes, glam::Vec3A};

use crate::scene::{Hit, Ray, Rule, Scene, Stack};

/// A ray that is in more volumes than this ignores those that it entered last.
const MAX_MEDIA: usize = 4;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Medium {
    pub instance: u32,
    pub material: u32,
}

/// The volumes that a point is in. One is there once for each of its shells that the point is in.
#[derive(Clone, Copy, Default)]
pub(super) struct Media {
    all: [Medium; MAX_MEDIA],
    len: u8,
}

impl Media {
    /// Those around a point: each volume that a ray from there leaves before it has entered it.
    pub(super) fn around(scene: &Scene, point: Vec3A, time: f32) -> Self {
        let mut around = Self::default();
        let mut met = Vec::new();
        let mut stack = Stack::new();
        // Any direction will do, and an odd one is unlikely to run along a face or an edge.
        let direction = Vec3A::new(0.31, 0.87, 0.38).normalize();
        let mut ray = Ray {
            origin: point,
            direction,
            length: f32::MAX,
            time,
            kind: RayTypes::CAMERA,
            rule: Rule::All,
        };
        for _ in 0..super::MAX_LAYERS {
            let Some(hit) = scene.closest_hit(&ray, &mut stack) else {
                break;
            };
            if !met.contains(&hit.spot.instance) && !hit.is_front {
                around.cross(scene, &hit.reversed());
            }
            met.push(hit.spot.instance);
            ray = ray.beyond(&hit);
        }
        around
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(super) fn all(&self) -> &[Medium] {
        &self.all[..self.len.into()]
    }

    /// Keeps the media whose instances pass a test.
    pub(super) fn retain(&mut self, keep: impl Fn(u32) -> bool) {
        let old = std::mem::take(self);
        for &medium in old.all() {
            if keep(medium.instance) {
                self.push(medium);
            }
        }
    }

    fn push(&mut self, medium: Medium) {
        if let Some(place) = self.all.get_mut(usize::from(self.len)) {
            *place = medium;
            self.len += 1;
        }
    }

    /// Goes through a surface, from the side that `hit` is on.
    pub(super) fn cross(&mut self, scene: &Scene, hit: &Hit) {
        if hit.is_front {
            if scene.materials[hit.material].has_volume() {
                self.push(Medium {
                    instance: hit.spot.instance,
                    material: hit.material,
                });
            }
        } else if let Some(at) = self.find(hit) {
            self.all[at..].rotate_left(1);
            self.len -= 1;
        }
    }

    fn find(&self, hit: &Hit) -> Option<usize> {
        self.all()
            .iter()
            .position(|medium| medium.instance == hit.spot.instance)
    }

    /// A ray that meets the back of a volume was in it, even if its path came in by a kind of ray
    /// that does not see it.
    pub(super) fn infer(&mut self, scene: &Scene, hit: &Hit) {
        if !hit.is_front
            && !scene.model(hit.spot.instance).tag.visibility.is_all()
            && self.find(hit).is_none()
        {
            self.cross(scene, &hit.reversed());
        }
    }
}
