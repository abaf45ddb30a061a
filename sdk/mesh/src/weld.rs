//! Welding: joining points that are close, and values that are equal.

use std::collections::VecDeque;

use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;

use crate::{Attribute, PolyMesh, faces::Selection, numbering::Numbering};

/// This is further than any two `f32` points are apart, and keeps an infinite distance out of the grid.
const MAX_REACH: f64 = 1e40;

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
        let is_inner = self.inner_contours();
        let mut selection = Selection::new();
        // An inner contour goes if the face that it is cut from does.
        let mut has_outline = false;
        for (face, points) in joined.faces().enumerate() {
            let kept = lasting_corners(points);
            let is_face = kept.len() >= 3;
            if !is_inner(face) {
                has_outline = is_face;
            }
            if is_face && has_outline {
                let first = self.offsets[face];
                selection.push(face, kept.into_iter().map(|corner| first + corner as u32));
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
        let repeats =
            |back: usize| kept.len() >= back && points[kept[kept.len() - back]] == points[corner];
        if repeats(1) {
            kept.pop_back();
        } else if repeats(2) {
            // The corner between the two was the tip of a spike.
            kept.truncate(kept.len() - 2);
        }
        kept.push_back(corner);
    }
    // The same where the face closes.
    while kept.len() >= 3 {
        let first = points[kept[0]];
        let second = points[kept[1]];
        let before_last = points[kept[kept.len() - 2]];
        let last = points[kept[kept.len() - 1]];
        if last == first || before_last == first {
            kept.pop_back();
        } else if last == second {
            kept.pop_front();
        } else {
            break;
        }
    }
    kept
}

/// For each point, the first remaining point within `distance`, which may be itself.
fn weld_targets(points: &[Vec3], distance: f64) -> Vec<u32> {
    if distance == 0.0 {
        // Adding zero turns −0 into 0.
        let places = Numbering::of(
            points
                .iter()
                .map(|point| (point + 0.0).to_array().map(f32::to_bits)),
        );
        return places
            .numbers
            .iter()
            .map(|&number| places.firsts[number as usize])
            .collect();
    }
    let mut remaining = SpatialHash {
        reach: distance.min(MAX_REACH),
        cells: FxHashMap::default(),
    };
    let mut targets = Vec::with_capacity(points.len());
    for (point, index) in points.iter().zip(0..) {
        let point = point.as_dvec3();
        let is_near = |&other: &u32| points[other as usize].as_dvec3().distance(point) <= distance;
        let target = remaining.around(point).filter(is_near).min();
        if target.is_none() {
            remaining.insert(point, index);
        }
        targets.push(target.unwrap_or(index));
    }
    targets
}

/// Points by the cell of a grid that they are in. A cell is twice as wide as `reach`, so a ball of
/// that radius lies within two cells along each axis.
struct SpatialHash {
    reach: f64,
    cells: FxHashMap<[u64; 3], Vec<u32>>,
}

impl SpatialHash {
    fn cell(&self, point: DVec3) -> [u64; 3] {
        point
            .to_array()
            .map(|x| ((x / (2.0 * self.reach)).floor() + 0.0).to_bits())
    }

    fn insert(&mut self, point: DVec3, index: u32) {
        self.cells.entry(self.cell(point)).or_default().push(index);
    }

    /// The points in the cell of `point`, and in those at the corners of the cube that it reaches.
    fn around(&self, point: DVec3) -> impl Iterator<Item = u32> {
        let cube = (0..8).map(move |corner: usize| {
            let signs = [0, 1, 2].map(|axis| [-1.0, 1.0][(corner >> axis) & 1]);
            point + self.reach * DVec3::from(signs)
        });
        let cells = cube
            .chain([point])
            .filter_map(|place| self.cells.get(&self.cell(place)));
        cells.flatten().copied()
    }
}

impl Attribute {
    /// The same values, indexed, with each distinct one stored once. That closes a seam whose sides are equal.
    #[must_use]
    pub fn with_equal_values_merged(&self) -> Self {
        let distinct = Numbering::of((0..self.len() as u32).map(|element| self.bytes_of(element)));
        let values = self
            .values()
            .gather(distinct.firsts.iter().map(|&first| self.index(first)));
        Self::indexed(self.domain(), values, distinct.numbers)
    }
}
