//! A tree of boxes with four children to a node, which a ray tests at once.

use std::time::Duration;

use maquette::glam::{Vec3A, Vec4};
use obvhs::{BvhBuildParams, aabb::Aabb, bvh2::builder::build_bvh2};

const LEAF: u32 = 1 << 31;

/// The nodes that are still to be visited, with their distances. A walk within a walk shares it.
pub(crate) type Stack = Vec<(u32, f32)>;

pub(super) struct Bvh(Vec<Node>);

#[derive(Clone)]
#[repr(align(64))]
struct Node {
    /// The least and the greatest X of the children, then Y and Z.
    planes: [Vec4; 6],
    children: [u32; 4],
}

impl Bvh {
    /// `leaf` is given the numbers of up to `leaf_size` boxes, and returns a number for that group.
    pub(super) fn new(boxes: &[Aabb], leaf_size: u32, mut leaf: impl FnMut(&[u32]) -> u32) -> Self {
        if boxes.is_empty() {
            return Self(Vec::new());
        }
        let params = BvhBuildParams { max_prims_per_leaf: 1, ..BvhBuildParams::fast_build() };
        let binary = build_bvh2(boxes, params, &mut Duration::default());
        let node = |at: u32| &binary.nodes[at as usize];
        let children = |at: u32| [node(at).first_index, node(at).first_index + 1];
        let below = |root: u32| {
            let (mut all, mut next) = (vec![root], 0);
            while let Some(&at) = all.get(next) {
                all.extend((!node(at).is_leaf()).then(|| children(at)).into_iter().flatten());
                next += 1;
            }
            all
        };
        let mut counts = vec![1; binary.nodes.len()];
        for at in below(0).into_iter().rev().filter(|&at| !node(at).is_leaf()) {
            counts[at as usize] = children(at).map(|child| counts[child as usize]).iter().sum();
        }
        let is_large = |at: u32| counts[at as usize] > leaf_size;

        let [low, high] = [Vec4::INFINITY, Vec4::NEG_INFINITY];
        let empty = Node { planes: [low, high, low, high, low, high], children: [0; 4] };
        let (mut nodes, mut open) = (vec![empty.clone()], vec![(0, 0)]);
        while let Some((wide, root)) = open.pop() {
            let mut slots = vec![root];
            while slots.len() < 4 {
                let area = |&slot: &usize| node(slots[slot]).aabb().half_area();
                let large = (0..slots.len()).filter(|&slot| is_large(slots[slot]));
                let Some(largest) = large.max_by(|a, b| area(a).total_cmp(&area(b))) else { break };
                let split = slots.swap_remove(largest);
                slots.extend(children(split));
            }
            for (slot, at) in slots.into_iter().enumerate() {
                let Aabb { min, max } = *node(at).aabb();
                for axis in 0..3 {
                    nodes[wide].planes[2 * axis][slot] = min[axis];
                    nodes[wide].planes[2 * axis + 1][slot] = max[axis];
                }
                nodes[wide].children[slot] = if is_large(at) {
                    open.push((nodes.len(), at));
                    nodes.push(empty.clone());
                    nodes.len() as u32 - 1
                } else {
                    let ends = below(at).into_iter().map(node).filter(|node| node.is_leaf());
                    LEAF | leaf(&Vec::from_iter(
                        ends.map(|end| binary.primitive_indices[end.first_index as usize]),
                    ))
                };
            }
        }
        nodes.shrink_to_fit();
        Self(nodes)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Visits the leaves that a ray may meet within `reach`, near ones first. `visit` returns the new
    /// reach, which is negative to end the walk, and so does this.
    #[inline]
    pub(super) fn walk(
        &self,
        origin: Vec3A,
        direction: Vec3A,
        mut reach: f32,
        stack: &mut Stack,
        mut visit: impl FnMut(u32, f32, &mut Stack) -> f32,
    ) -> f32 {
        if self.is_empty() {
            return reach;
        }
        let inverse = direction.abs().max(Vec3A::splat(1e-20)).copysign(direction).recip();
        let signs = inverse.is_negative_bitmask() as usize;
        let [x, y, z] = [signs & 1, 2 + (signs >> 1 & 1), 4 + (signs >> 2 & 1)];
        let ([ox, oy, oz], [ix, iy, iz]) =
            (origin.to_array().map(Vec4::splat), inverse.to_array().map(Vec4::splat));
        let (base, mut at) = (stack.len(), 0);
        loop {
            if at & LEAF == 0 {
                let Node { planes, children } = &self.0[at as usize];
                let near = ((planes[x] - ox) * ix)
                    .max((planes[y] - oy) * iy)
                    .max(((planes[z] - oz) * iz).max(Vec4::ZERO));
                let far = ((planes[x ^ 1] - ox) * ix)
                    .min((planes[y ^ 1] - oy) * iy)
                    .min(((planes[z ^ 1] - oz) * iz).min(Vec4::splat(reach)));
                // The factor covers the rounding of a distance.
                let (mut met, near) = (near.cmple(far * 1.000_000_5).bitmask(), near.to_array());
                let entry = |met: u32| {
                    (
                        children[met.trailing_zeros() as usize & 3],
                        near[met.trailing_zeros() as usize & 3],
                    )
                };
                if met != 0 {
                    let mut nearest = entry(met);
                    met &= met - 1;
                    while met != 0 {
                        let other = entry(met);
                        let (first, later) =
                            if other.1 < nearest.1 { (other, nearest) } else { (nearest, other) };
                        stack.push(later);
                        (nearest, met) = (first, met & (met - 1));
                    }
                    at = nearest.0;
                    continue;
                }
            } else {
                reach = visit(at & !LEAF, reach, stack);
                if reach < 0.0 {
                    stack.truncate(base);
                    return reach;
                }
            }
            at = loop {
                if stack.len() <= base {
                    return reach;
                }
                match stack.pop() {
                    Some((next, distance)) if distance <= reach => break next,
                    _ => {}
                }
            };
        }
    }
}
