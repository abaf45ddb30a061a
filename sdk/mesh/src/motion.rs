//! Motion keys: where the points are at later moments, for motion blur.

use glam::Vec3;
use maquette_buffer::Buffer;

use crate::{Attribute, Domain, MeshError, PolyMesh, names};

impl PolyMesh {
    /// The mesh with these positions of its points after its own, evenly spread over its motion.
    pub fn with_motion_keys(
        mut self,
        keys: impl IntoIterator<Item: Into<Buffer<Vec3>>>,
    ) -> Result<Self, MeshError> {
        self.attributes
            .retain(|name, _| !name.starts_with(names::MOTION));
        for (key, number) in keys.into_iter().zip(1..) {
            self.set_attribute(
                &format!("{}{number}", names::MOTION),
                Attribute::new(Domain::Point, key.into()),
            )?;
        }
        Ok(self)
    }

    /// The positions of the points at each key, starting with the mesh's own.
    pub fn motion_keys(&self) -> Vec<Buffer<Vec3>> {
        let later = (1..).map_while(|number| {
            self.attribute(&format!("{}{number}", names::MOTION))?
                .expanded()
                .get()
                .cloned()
        });
        std::iter::once(self.points.clone()).chain(later).collect()
    }

    /// The points at a moment from 0 to 1, on straight lines between the keys.
    pub fn points_at(&self, moment: f32) -> Vec<Vec3> {
        let keys = self.motion_keys();
        let place = if moment > 0.0 {
            moment.min(1.0) * (keys.len() - 1) as f32
        } else {
            0.0
        };
        let before = &keys[place as usize];
        let after = &keys[place.ceil() as usize];
        before
            .iter()
            .zip(after.iter())
            .map(|(a, &b)| a.lerp(b, place.fract()))
            .collect()
    }

    /// Moves each point in every key.
    pub(crate) fn move_points(&mut self, moved: impl Fn(Vec3) -> Vec3) -> Result<(), MeshError> {
        let all = |points: &[Vec3]| -> Vec<Vec3> { points.iter().copied().map(&moved).collect() };
        let later: Vec<_> = self.motion_keys()[1..].iter().map(|key| all(key)).collect();
        self.set_points(all(&self.points))?;
        if !later.is_empty() {
            *self = std::mem::take(self).with_motion_keys(later)?;
        }
        Ok(())
    }

    /// The same motion with `count` keys, its own points included.
    pub(crate) fn resampled(&self, count: usize) -> Result<Self, MeshError> {
        if self.motion_keys().len() == count {
            return Ok(self.clone());
        }
        self.clone()
            .with_motion_keys((1..count).map(|key| self.points_at(key as f32 / (count - 1) as f32)))
    }
}
