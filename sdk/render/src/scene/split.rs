//! Parting boxes in two, by the surface area heuristic over bins.

use maquette::glam::{Vec3, Vec3A};

const BINS: usize = 12;
/// From this depth on boxes are parted in halves, so that no arrangement makes a tree deep or slow to build.
const MAX_DEPTH: u32 = 24;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub min: Vec3A,
    pub max: Vec3A,
}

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

    /// Twice its middle.
    fn place(&self) -> Vec3A {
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

    /// Half of its surface.
    pub(super) fn area(&self) -> f32 {
        let size = self.max - self.min;
        size.x * size.y + size.y * size.z + size.z * size.x
    }
}

/// Puts one side's items first, and returns how many they are. Neither side is empty.
pub(super) fn split(items: &mut [Item], leaf_size: usize, depth: u32) -> usize {
    let places = items
        .iter()
        .map(Item::place)
        .fold(Bounds::EMPTY, |all, at| {
            all.union(Bounds { min: at, max: at })
        });
    let scale = (BINS as f32 - 0.01) / (places.max - places.min).max(Vec3A::splat(1e-30));
    let bins_of = |item: &Item| {
        ((item.place() - places.min) * scale)
            .to_array()
            .map(|bin| (bin as usize).min(BINS - 1))
    };
    let mut bins = [[(Bounds::EMPTY, 0); BINS]; 3];
    for item in items.iter().filter(|_| depth < MAX_DEPTH) {
        for (of_axis, bin) in bins.iter_mut().zip(bins_of(item)) {
            of_axis[bin] = (of_axis[bin].0.union(item.bounds()), of_axis[bin].1 + 1);
        }
    }
    let join = |a: (Bounds, usize), b: &(Bounds, usize)| (a.0.union(b.0), a.1 + b.1);
    let cost = |(bounds, count): (Bounds, usize)| bounds.area() * count.div_ceil(leaf_size) as f32;
    let mut best = (f32::INFINITY, None);
    for (axis, bins) in bins.iter().enumerate() {
        let (mut after, mut before) = (*bins, (Bounds::EMPTY, 0));
        (1..BINS)
            .rev()
            .for_each(|bin| after[bin - 1] = join(after[bin], &bins[bin - 1]));
        for cut in (1..BINS).filter(|&cut| bins[cut - 1].1 > 0 && after[cut].1 > 0) {
            before = join(before, &bins[cut - 1]);
            // Along a line nothing has an area, and the even cut is the best.
            let sum = (
                cost(before) + cost(after[cut]),
                before.1.abs_diff(after[cut].1),
            );
            if best.1.is_none_or(|(_, _, uneven)| sum < (best.0, uneven)) {
                best = (sum.0, Some((axis, cut, sum.1)));
            }
        }
    }
    let Some((axis, cut, _)) = best.1 else {
        let (axis, middle) = ((places.max - places.min).max_position(), items.len() / 2);
        items.select_nth_unstable_by(middle, |a, b| a.place()[axis].total_cmp(&b.place()[axis]));
        return middle;
    };
    let mut count = 0;
    for at in 0..items.len() {
        if bins_of(&items[at])[axis] < cut {
            items.swap(at, count);
            count += 1;
        }
    }
    count
}
