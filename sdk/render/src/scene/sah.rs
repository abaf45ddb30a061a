//! Splitting boxes in two for a BVH, by the binned surface area heuristic (SAH), after Wald,
//! "On fast Construction of SAH-based Bounding Volume Hierarchies" (2007).

use maquette::glam::{Vec3, Vec3A};

const BINS: usize = 12;
/// From this depth on boxes are parted in halves, so that no arrangement makes a tree deep or slow
/// to build.
const MAX_DEPTH: u32 = 24;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub min: Vec3A,
    pub max: Vec3A,
}

/// A box to be sorted into the BVH. It does without the padding of [`Bounds`], to take less memory.
pub(super) struct Item {
    min: Vec3,
    max: Vec3,
    pub number: u32,
}

impl Item {
    pub(super) fn new(bounds: Bounds, number: u32) -> Self {
        Self {
            min: bounds.min.into(),
            max: bounds.max.into(),
            number,
        }
    }

    fn bounds(&self) -> Bounds {
        Bounds {
            min: self.min.into(),
            max: self.max.into(),
        }
    }

    /// Twice its centre, which sorts as well as the centre does.
    fn centroid(&self) -> Vec3A {
        Vec3A::from(self.min) + Vec3A::from(self.max)
    }
}

impl Bounds {
    pub(super) const EMPTY: Self = Self {
        min: Vec3A::INFINITY,
        max: Vec3A::NEG_INFINITY,
    };

    pub(super) fn of(items: &[Item]) -> Self {
        items
            .iter()
            .map(Item::bounds)
            .fold(Self::EMPTY, Self::union)
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub(super) fn with_point(self, point: Vec3A) -> Self {
        self.union(Self {
            min: point,
            max: point,
        })
    }

    /// Half of its surface area.
    pub(super) fn half_area(&self) -> f32 {
        let size = self.max - self.min;
        size.x * size.y + size.y * size.z + size.z * size.x
    }
}

/// The items whose centroids fall into one slice along an axis, or into several.
#[derive(Clone, Copy)]
struct Bin {
    bounds: Bounds,
    count: usize,
}

impl Bin {
    const EMPTY: Self = Self {
        bounds: Bounds::EMPTY,
        count: 0,
    };

    fn merged(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.union(other.bounds),
            count: self.count + other.count,
        }
    }

    /// The SAH cost: the chance that a ray meets its box, times the leaves that it fills.
    fn cost(self, leaf_size: usize) -> f32 {
        self.bounds.half_area() * self.count.div_ceil(leaf_size) as f32
    }
}

/// A plane between two bins.
#[derive(Clone, Copy)]
struct Cut {
    axis: usize,
    /// The first bin beyond it.
    bin: usize,
    cost: f32,
    /// How many more items one side has than the other.
    imbalance: usize,
}

impl Cut {
    /// Boxes along a line have no area, so all costs are equal, and the most even cut is the best.
    fn is_better_than(self, other: Self) -> bool {
        self.cost < other.cost || (self.cost == other.cost && self.imbalance < other.imbalance)
    }
}

/// The cheapest cut that has items on both sides.
fn best_cut(bins: &[[Bin; BINS]; 3], leaf_size: usize) -> Option<Cut> {
    let mut best = None;
    for (axis, bins) in bins.iter().enumerate() {
        // Each of these is a bin merged with all that come after it.
        let mut after = *bins;
        for bin in (1..BINS).rev() {
            after[bin - 1] = after[bin].merged(bins[bin - 1]);
        }
        let mut before = Bin::EMPTY;
        for bin in 1..BINS {
            if bins[bin - 1].count == 0 || after[bin].count == 0 {
                continue;
            }
            before = before.merged(bins[bin - 1]);
            let cut = Cut {
                axis,
                bin,
                cost: before.cost(leaf_size) + after[bin].cost(leaf_size),
                imbalance: before.count.abs_diff(after[bin].count),
            };
            if best.is_none_or(|best| cut.is_better_than(best)) {
                best = Some(cut);
            }
        }
    }
    best
}

fn median_split(items: &mut [Item], axis: usize) -> usize {
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |a, b| {
        a.centroid()[axis].total_cmp(&b.centroid()[axis])
    });
    middle
}

/// Puts one side's items first, and returns how many they are. Neither side is empty.
pub(super) fn split(items: &mut [Item], leaf_size: usize, depth: u32) -> usize {
    let centroids = items
        .iter()
        .map(Item::centroid)
        .fold(Bounds::EMPTY, Bounds::with_point);
    let extent = centroids.max - centroids.min;
    if depth >= MAX_DEPTH {
        return median_split(items, extent.max_position());
    }
    let scale = (BINS as f32 - 0.01) / extent.max(Vec3A::splat(1e-30));
    let bins_of = |item: &Item| {
        let place = (item.centroid() - centroids.min) * scale;
        place.to_array().map(|bin| (bin as usize).min(BINS - 1))
    };
    let mut bins = [[Bin::EMPTY; BINS]; 3];
    for item in items.iter() {
        for (of_axis, bin) in bins.iter_mut().zip(bins_of(item)) {
            let bin = &mut of_axis[bin];
            bin.bounds = bin.bounds.union(item.bounds());
            bin.count += 1;
        }
    }
    let Some(cut) = best_cut(&bins, leaf_size) else {
        return median_split(items, extent.max_position());
    };
    let mut count = 0;
    for at in 0..items.len() {
        if bins_of(&items[at])[cut.axis] < cut.bin {
            items.swap(at, count);
            count += 1;
        }
    }
    count
}
