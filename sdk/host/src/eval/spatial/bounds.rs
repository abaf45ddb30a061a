//! The box around a whole scene.

use maquette::math::Aabb;

use super::summary::Summary;
use crate::eval::{Object, Snapshot};

/// How many boxes of one level each box of the next holds.
const FAN: usize = 16;

/// A pyramid of boxes. The lowest level has one for each slot, and the highest one around all.
#[derive(Clone, Default)]
pub(super) struct Extent {
    levels: Vec<Vec<Aabb>>,
}

impl Summary for Extent {
    fn box_of(object: Object) -> Aabb {
        match object.geometry() {
            Some(geometry) if object.is_rendered() => {
                geometry.clone().transformed(object.world()).bounds()
            }
            _ => Aabb::EMPTY,
        }
    }

    fn update(&mut self, boxes: &[(u32, Aabb)]) {
        let mut changed: Vec<(usize, Aabb)> = boxes
            .iter()
            .map(|&(at, bounds)| (at as usize, bounds))
            .collect();
        let mut height = 0;
        while !changed.is_empty() {
            if height == self.levels.len() {
                self.levels.push(Vec::new());
            }
            let is_top = height + 1 == self.levels.len();
            let level = &mut self.levels[height];
            for &(index, bounds) in &changed {
                level.resize(level.len().max(index + 1), Aabb::EMPTY);
                level[index] = bounds;
            }
            if is_top && level.len() == 1 {
                return;
            }
            // A level that has outgrown the top gets a new one above all of it.
            let mut above: Vec<usize> = if is_top {
                (0..level.len().div_ceil(FAN)).collect()
            } else {
                changed.iter().map(|&(index, _)| index / FAN).collect()
            };
            above.dedup();
            let around = |index: usize| {
                level[index * FAN..]
                    .iter()
                    .take(FAN)
                    .copied()
                    .fold(Aabb::EMPTY, Aabb::union)
            };
            changed = above
                .into_iter()
                .map(|index| (index, around(index)))
                .collect();
            height += 1;
        }
    }
}

impl Snapshot {
    /// A box around all that a render shows, in the world's space.
    ///
    /// It takes time only for the objects that differ from the last snapshot that was asked.
    pub fn bounds(&self) -> Aabb {
        let extent = self.summaries.extent.of(self);
        extent.levels.last().map_or(Aabb::EMPTY, |top| top[0])
    }
}
