use std::collections::VecDeque;

use glam::Vec3;
use rustc_hash::FxHashMap;

use crate::{Attribute, PolyMesh, edges::number, faces::Selection};

impl PolyMesh {
    /// The mesh with each point joined to the first remaining point within `distance`, whose place
    /// and values it takes. Edges that shrink to nothing go, as do faces left with under three corners.
    #[must_use]
    pub fn welded(&self, distance: f32) -> Self {
        let targets = weld_targets(&self.points, f64::from(distance).max(0.0));
        self.with_points_joined(|point| targets[point] as usize)
    }

    /// The same with each point joined to `target(point)`, which is that point itself or an earlier one.
    /// Any other answer leaves the point alone.
    #[must_use]
    pub fn with_points_joined(&self, target: impl Fn(usize) -> usize) -> Self {
        let mut targets: Vec<u32> = Vec::with_capacity(self.points.len());
        for point in 0..self.points.len() {
            targets.push(targets.get(target(point)).copied().unwrap_or(point as u32));
        }
        let joined = Self {
            corners: self
                .corners
                .iter()
                .map(|&point| targets[point as usize])
                .collect(),
            ..self.clone()
        };
        let (mut selection, is_inner, mut has_outline) =
            (Selection::new(), self.inner_contours(), false);
        for (face, points) in joined.faces().enumerate() {
            let first = self.offsets[face];
            let kept = Vec::from_iter(
                lasting_corners(points)
                    .into_iter()
                    .map(|corner| first + corner as u32),
            );
            let is_face = kept.len() >= 3;
            has_outline = if is_inner(face) { has_outline } else { is_face };
            if is_face && has_outline {
                selection.push(face, kept);
            }
        }
        joined
            .select(selection)
            .keep_points(|point| targets[point] as usize == point)
    }
}

/// The corners of a face, without those that repeat a point or only go out and come back.
fn lasting_corners(points: &[u32]) -> VecDeque<usize> {
    let mut kept = VecDeque::<usize>::new();
    for corner in 0..points.len() {
        let same_as = |back: &usize| {
            kept.len()
                .checked_sub(*back)
                .is_some_and(|index| points[kept[index]] == points[corner])
        };
        kept.truncate(kept.len() - [1, 2].into_iter().find(same_as).unwrap_or(0));
        kept.push_back(corner);
    }
    // The same where the face closes.
    while kept.len() >= 3 {
        let [first, second, before, last] =
            [0, 1, kept.len() - 2, kept.len() - 1].map(|index| points[kept[index]]);
        if last == first || before == first {
            kept.pop_back();
        } else if last == second {
            kept.pop_front();
        } else {
            break;
        }
    }
    kept
}

fn weld_targets(points: &[Vec3], distance: f64) -> Vec<u32> {
    if distance == 0.0 {
        // Adding zero turns −0 into 0.
        let (numbers, firsts) = number(
            points
                .iter()
                .map(|point| (point + 0.0).to_array().map(f32::to_bits)),
        );
        return numbers
            .iter()
            .map(|&number| firsts[number as usize])
            .collect();
    }
    // A ball lies within two of these cells along each axis.
    let cell = |x: f64| ((x / (2.0 * distance.min(1e40))).floor() + 0.0).to_bits();
    let mut kept: FxHashMap<[u64; 3], Vec<u32>> = FxHashMap::default();
    let target = |(point, index): (&Vec3, u32)| {
        let point = point.as_dvec3();
        let around = (0..8).map(|side| {
            [0, 1, 2]
                .map(|axis| cell(point[axis] + distance.min(1e40) * [-1.0, 1.0][side >> axis & 1]))
        });
        let near = around
            .chain([point.to_array().map(cell)])
            .filter_map(|cell| kept.get(&cell))
            .flatten()
            .copied();
        near.filter(|&other| points[other as usize].as_dvec3().distance(point) <= distance)
            .min()
            .unwrap_or_else(|| {
                kept.entry(point.to_array().map(cell))
                    .or_default()
                    .push(index);
                index
            })
    };
    points.iter().zip(0..).map(target).collect()
}

impl Attribute {
    /// The same values, indexed, with each distinct one stored once. That closes a seam whose sides are equal.
    #[must_use]
    pub fn with_equal_values_merged(&self) -> Self {
        let (indices, firsts) =
            number((0..self.len() as u32).map(|element| self.bytes_of(element)));
        Self::indexed(
            self.domain(),
            self.values()
                .gather(firsts.iter().map(|&first| self.index(first))),
            indices,
        )
    }
}
