//! Triangles in a tree, four to a leaf.

use maquette::glam::{Vec3A, Vec4};

use super::{
    Spot, between,
    bvh::{Bvh, Stack},
    split::Bounds,
};

/// A vector for each of four triangles.
type Wide = [Vec4; 3];

pub(super) struct Tree {
    bvh: Bvh,
    /// For each leaf, one for each motion key.
    packs: Vec<Pack>,
    /// For each leaf, the instance and the triangle in each of its lanes.
    labels: Vec<[[u32; 2]; 4]>,
    keys: usize,
}

/// A corner and two edges. A lane that is not used is all zero, and no ray meets it.
#[derive(Clone, Copy, Default)]
struct Pack([Wide; 3]);

#[inline(always)]
fn cross(a: Wide, b: Wide) -> Wide {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

#[inline(always)]
fn dot(a: Wide, b: Wide) -> Vec4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Tree {
    /// `points` gives the corners of the triangle with a label at a key.
    pub(super) fn new(
        all: &[[u32; 2]],
        keys: usize,
        points: impl Fn([u32; 2], usize) -> [Vec3A; 3],
    ) -> Self {
        let swept = |&label: &[u32; 2]| {
            (0..keys)
                .flat_map(|key| points(label, key))
                .fold(Bounds::EMPTY, |all, point| {
                    all.union(Bounds {
                        min: point,
                        max: point,
                    })
                })
        };
        let (mut packs, mut labels) = (Vec::new(), Vec::new());
        let bvh = Bvh::new(all.iter().map(swept), 4, |group| {
            let own = labels.push_mut([[0; 2]; 4]);
            own.iter_mut()
                .zip(group)
                .for_each(|(label, &index)| *label = all[index as usize]);
            for key in 0..keys {
                let Pack(vectors) = packs.push_mut(Pack::default());
                for (lane, &label) in own[..group.len()].iter().enumerate() {
                    let [a, b, c] = points(label, key);
                    for (wide, vector) in vectors.iter_mut().zip([a, b - a, c - a]) {
                        (0..3).for_each(|axis| wide[axis][lane] = vector[axis]);
                    }
                }
            }
            labels.len() as u32 - 1
        });
        packs.shrink_to_fit();
        Self {
            bvh,
            packs,
            labels,
            keys,
        }
    }

    /// Offers `meet` each triangle on a ray within `reach`, with its distance and whether the ray sees it
    /// wind counter-clockwise. That returns the new reach if it takes it.
    #[inline]
    pub(super) fn walk(
        &self,
        origin: Vec3A,
        direction: Vec3A,
        time: f32,
        reach: f32,
        stack: &mut Stack,
        mut meet: impl FnMut(Spot, f32, bool) -> Option<f32>,
    ) -> f32 {
        // Neighbours overlap by this much, so that no ray slips between them.
        const SLACK: f32 = -1e-5;
        let (from, along) = (
            origin.to_array().map(Vec4::splat),
            direction.to_array().map(Vec4::splat),
        );
        self.bvh
            .walk(origin, direction, reach, stack, |leaf, mut reach, _| {
                let moved;
                let &Pack([a, ab, ac]) = if self.keys == 1 {
                    &self.packs[leaf as usize]
                } else {
                    moved = self.moving(leaf as usize, time);
                    &moved
                };
                let from_a = [from[0] - a[0], from[1] - a[1], from[2] - a[2]];
                let (p, q) = (cross(along, ac), cross(from_a, ab));
                // All three are still to be divided by the size, which most tests need never do.
                let determinant = dot(ab, p);
                let (size, sign) = (determinant.abs(), Vec4::ONE.copysign(determinant));
                let (u, v, t) = (
                    dot(from_a, p) * sign,
                    dot(along, q) * sign,
                    dot(ac, q) * sign,
                );
                let inside = u.min(v).min(size - u - v).cmpge(size * SLACK);
                let mut met = (inside & t.cmpgt(Vec4::ZERO) & t.cmplt(size * reach)).bitmask();
                let [u, v, t] = if met == 0 {
                    return reach;
                } else {
                    [u / size, v / size, t / size]
                };
                while met != 0 {
                    let lane = met.trailing_zeros() as usize & 3;
                    let ([instance, triangle], distance) =
                        (self.labels[leaf as usize][lane], t.to_array()[lane]);
                    if distance < reach {
                        let spot = Spot {
                            instance,
                            triangle,
                            u: u.to_array()[lane],
                            v: v.to_array()[lane],
                        };
                        reach = meet(spot, distance, determinant.to_array()[lane] > 0.0)
                            .unwrap_or(reach);
                    }
                    met &= met - 1;
                }
                reach
            })
    }

    #[cold]
    fn moving(&self, leaf: usize, time: f32) -> Pack {
        let (before, after, share) = between(&self.packs[leaf * self.keys..][..self.keys], time);
        Pack(std::array::from_fn(|vector| {
            std::array::from_fn(|axis| before.0[vector][axis].lerp(after.0[vector][axis], share))
        }))
    }
}
