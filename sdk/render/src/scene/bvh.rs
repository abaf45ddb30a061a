//! [`Bvh`]: a bounding volume hierarchy with eight children to a node, built from the top down by
//! the surface area heuristic (SAH). A ray tests four children at a time, by the slab method.
//!
//! It knows only boxes. What a leaf holds is its owner's business.

use std::ops::Range;

use maquette::glam::{Vec3A, Vec4};

use super::sah::{Bounds, Item, split};

/// The bit that marks a child as the number of a leaf, and not the index of a node.
const LEAF: u32 = 1 << 31;
const WIDTH: usize = 8;
/// Widens the far distance of the slab test by its rounding error, so that no box is missed.
const ROUNDING_FACTOR: f32 = 1.000_000_5;

/// A child whose box a ray meets, and the distance at which it enters.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    child: u32,
    distance: f32,
}

/// The children that are still to be visited. A traversal within a traversal shares it.
pub(crate) type Stack = Vec<Entry>;

pub(super) struct Bvh {
    /// The root is the first.
    nodes: Vec<Node>,
}

#[derive(Clone)]
#[repr(align(64))]
struct Node {
    /// The least and the greatest X of the children, then Y and Z. Each is in two halves of four.
    planes: [[Vec4; 2]; 6],
    children: [u32; WIDTH],
}

impl Node {
    /// Its boxes are inside out, so no ray meets a slot that is not used.
    const EMPTY: Self = {
        let min = [Vec4::INFINITY; 2];
        let max = [Vec4::NEG_INFINITY; 2];
        Self {
            planes: [min, max, min, max, min, max],
            children: [0; WIDTH],
        }
    };

    fn set_bounds(&mut self, slot: usize, bounds: Bounds) {
        for axis in 0..3 {
            self.planes[2 * axis][slot / 4][slot % 4] = bounds.min[axis];
            self.planes[2 * axis + 1][slot / 4][slot % 4] = bounds.max[axis];
        }
    }
}

/// A node whose children are still to be built, from a range of the items.
struct Unbuilt {
    node: usize,
    depth: u32,
    items: Range<usize>,
}

/// The items that become one child.
struct Cluster {
    bounds: Bounds,
    items: Range<usize>,
}

impl Cluster {
    fn new(all: &[Item], items: Range<usize>) -> Self {
        Self {
            bounds: Bounds::of(&all[items.clone()]),
            items,
        }
    }
}

/// Parts the items of a node into its children, by splitting the cluster with the largest area
/// until there are eight, or until each fits in a leaf.
fn clusters(all: &mut [Item], unbuilt: &Unbuilt, leaf_size: usize) -> Vec<Cluster> {
    let mut clusters = vec![Cluster::new(all, unbuilt.items.clone())];
    while clusters.len() < WIDTH {
        let area = |slot: usize| clusters[slot].bounds.half_area();
        let too_large = (0..clusters.len()).filter(|&slot| clusters[slot].items.len() > leaf_size);
        let Some(largest) = too_large.max_by(|&a, &b| area(a).total_cmp(&area(b))) else {
            break;
        };
        let Range { start, end } = clusters.swap_remove(largest).items;
        let middle = start + split(&mut all[start..end], leaf_size, unbuilt.depth);
        clusters.push(Cluster::new(all, start..middle));
        clusters.push(Cluster::new(all, middle..end));
    }
    clusters
}

/// A ray, ready for the slab test against four boxes at once.
struct SlabRay {
    origin: [Vec4; 3],
    inverse_direction: [Vec4; 3],
    /// For each axis, which of a node's planes the ray comes to first. The other is that number XOR
    /// 1.
    near_planes: [usize; 3],
}

impl SlabRay {
    #[inline(always)]
    fn new(origin: Vec3A, direction: Vec3A) -> Self {
        // No component may be zero, for zero times an infinite inverse would be NaN.
        let nonzero = direction.abs().max(Vec3A::splat(1e-20)).copysign(direction);
        let inverse = nonzero.recip();
        let signs = inverse.is_negative_bitmask() as usize;
        Self {
            origin: origin.to_array().map(Vec4::splat),
            inverse_direction: inverse.to_array().map(Vec4::splat),
            near_planes: [signs & 1, 2 + (signs >> 1 & 1), 4 + (signs >> 2 & 1)],
        }
    }

    /// Where the ray enters each box in one half of a node, and a bit for each box that it meets.
    #[inline(always)]
    fn test(&self, node: &Node, half: usize, t_max: f32) -> (Vec4, u32) {
        let [x, y, z] = self.near_planes;
        let t = |plane: usize, axis: usize| {
            (node.planes[plane][half] - self.origin[axis]) * self.inverse_direction[axis]
        };
        let near = t(x, 0).max(t(y, 1)).max(t(z, 2).max(Vec4::ZERO));
        let far = t(x ^ 1, 0)
            .min(t(y ^ 1, 1))
            .min(t(z ^ 1, 2).min(Vec4::splat(t_max)));
        (near, near.cmple(far * ROUNDING_FACTOR).bitmask())
    }

    /// The nearest child of a node that the ray meets. The others that it meets go on the stack.
    #[inline(always)]
    fn nearest_child(&self, node: &Node, t_max: f32, stack: &mut Stack) -> Option<u32> {
        let (low_distances, low_mask) = self.test(node, 0, t_max);
        let (high_distances, high_mask) = self.test(node, 1, t_max);
        let mut mask = low_mask | high_mask << 4;
        if mask == 0 {
            return None;
        }
        let distances: [f32; WIDTH] = bytemuck::cast([low_distances, high_distances]);
        let first_in = |mask: u32| {
            // The remainder changes nothing, but spares the bounds checks.
            let slot = mask.trailing_zeros() as usize % WIDTH;
            Entry {
                child: node.children[slot],
                distance: distances[slot],
            }
        };
        let mut nearest = first_in(mask);
        mask &= mask - 1;
        while mask != 0 {
            let other = first_in(mask);
            let (nearer, farther) = if other.distance < nearest.distance {
                (other, nearest)
            } else {
                (nearest, other)
            };
            stack.push(farther);
            nearest = nearer;
            mask &= mask - 1;
        }
        Some(nearest.child)
    }
}

impl Bvh {
    /// `make_leaf` is given the numbers of up to `leaf_size` boxes, and returns a number for that
    /// leaf.
    pub(super) fn new(
        boxes: impl Iterator<Item = Bounds>,
        leaf_size: usize,
        mut make_leaf: impl FnMut(&[u32]) -> u32,
    ) -> Self {
        let mut items: Vec<Item> = boxes
            .zip(0..)
            .map(|(bounds, number)| Item::new(bounds, number))
            .collect();
        if items.is_empty() {
            return Self { nodes: Vec::new() };
        }
        let mut nodes = vec![Node::EMPTY];
        let mut pending = vec![Unbuilt {
            node: 0,
            depth: 0,
            items: 0..items.len(),
        }];
        while let Some(parent) = pending.pop() {
            for (slot, cluster) in clusters(&mut items, &parent, leaf_size)
                .into_iter()
                .enumerate()
            {
                let child = if cluster.items.len() > leaf_size {
                    pending.push(Unbuilt {
                        node: nodes.len(),
                        depth: parent.depth + 1,
                        items: cluster.items,
                    });
                    nodes.push(Node::EMPTY);
                    nodes.len() as u32 - 1
                } else {
                    let numbers: Vec<u32> = items[cluster.items]
                        .iter()
                        .map(|item| item.number)
                        .collect();
                    LEAF | make_leaf(&numbers)
                };
                nodes[parent.node].set_bounds(slot, cluster.bounds);
                nodes[parent.node].children[slot] = child;
            }
        }
        nodes.shrink_to_fit();
        Self { nodes }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.nodes.is_empty()
    }

    /// Visits the leaves that a ray may meet within `t_max`, near ones first. `visit` returns the
    /// new `t_max`, or a negative one to stop. Returns the last `t_max`.
    #[inline]
    pub(super) fn traverse(
        &self,
        origin: Vec3A,
        direction: Vec3A,
        mut t_max: f32,
        stack: &mut Stack,
        mut visit: impl FnMut(u32, f32, &mut Stack) -> f32,
    ) -> f32 {
        if self.is_empty() {
            return t_max;
        }
        let ray = SlabRay::new(origin, direction);
        // What is on the stack below this belongs to an outer traversal.
        let base = stack.len();
        let mut current = 0;
        loop {
            if current & LEAF == 0 {
                let node = &self.nodes[current as usize];
                if let Some(child) = ray.nearest_child(node, t_max, stack) {
                    current = child;
                    continue;
                }
            } else {
                t_max = visit(current & !LEAF, t_max, stack);
                if t_max < 0.0 {
                    stack.truncate(base);
                    return t_max;
                }
            }
            // Go on with the next child that no hit has ruled out since it was pushed.
            current = loop {
                if stack.len() <= base {
                    return t_max;
                }
                if let Some(entry) = stack.pop()
                    && entry.distance <= t_max
                {
                    break entry.child;
                }
            };
        }
    }
}
