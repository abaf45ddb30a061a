//! A tree of boxes with eight children to a node, which a ray tests four at a time.

use maquette::glam::{Vec3A, Vec4};

use super::split::{Bounds, Item, split};

const LEAF: u32 = 1 << 31;
const WIDTH: usize = 8;

/// The nodes that are still to be visited, with their distances. A walk within a walk shares it.
pub(crate) type Stack = Vec<(u32, f32)>;

pub(super) struct Bvh(Vec<Node>);

#[derive(Clone)]
#[repr(align(64))]
struct Node {
    /// The least and the greatest X of the children, then Y and Z.
    planes: [[Vec4; 2]; 6],
    children: [u32; WIDTH],
}

impl Bvh {
    /// `leaf` is given the numbers of up to `leaf_size` boxes, and returns a number for that group.
    pub(super) fn new(
        boxes: impl Iterator<Item = Bounds>,
        leaf_size: usize,
        mut leaf: impl FnMut(&[u32]) -> u32,
    ) -> Self {
        let mut items = Vec::from_iter(
            boxes
                .zip(0..)
                .map(|(bounds, number)| Item::new(bounds, number)),
        );
        let [low, high] = [[Vec4::INFINITY; 2], [Vec4::NEG_INFINITY; 2]];
        let empty = Node {
            planes: [low, high, low, high, low, high],
            children: [0; WIDTH],
        };
        let mut nodes = vec![empty.clone(); usize::from(!items.is_empty())];
        let mut open = Vec::from_iter((!items.is_empty()).then_some((0, 0, 0..items.len())));
        while let Some((node, depth, range)) = open.pop() {
            let mut slots = vec![(Bounds::of(&items[range.clone()]), range)];
            while slots.len() < WIDTH {
                let large = (0..slots.len()).filter(|&slot| slots[slot].1.len() > leaf_size);
                let Some(largest) =
                    large.max_by(|&a, &b| slots[a].0.area().total_cmp(&slots[b].0.area()))
                else {
                    break;
                };
                let (_, range) = slots.swap_remove(largest);
                let middle = range.start + split(&mut items[range.clone()], leaf_size, depth);
                slots.extend(
                    [range.start..middle, middle..range.end]
                        .map(|half| (Bounds::of(&items[half.clone()]), half)),
                );
            }
            for (slot, (Bounds { min, max }, range)) in slots.into_iter().enumerate() {
                for axis in 0..3 {
                    nodes[node].planes[2 * axis][slot / 4][slot % 4] = min[axis];
                    nodes[node].planes[2 * axis + 1][slot / 4][slot % 4] = max[axis];
                }
                nodes[node].children[slot] = if range.len() > leaf_size {
                    open.push((nodes.len(), depth + 1, range));
                    nodes.push(empty.clone());
                    nodes.len() as u32 - 1
                } else {
                    LEAF | leaf(&Vec::from_iter(items[range].iter().map(|item| item.number)))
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
        let inverse = direction
            .abs()
            .max(Vec3A::splat(1e-20))
            .copysign(direction)
            .recip();
        let signs = inverse.is_negative_bitmask() as usize;
        let [x, y, z] = [signs & 1, 2 + (signs >> 1 & 1), 4 + (signs >> 2 & 1)];
        let ([ox, oy, oz], [ix, iy, iz]) = (
            origin.to_array().map(Vec4::splat),
            inverse.to_array().map(Vec4::splat),
        );
        let (base, mut at) = (stack.len(), 0);
        loop {
            if at & LEAF == 0 {
                let Node { planes, children } = &self.0[at as usize];
                let test = |half: usize| {
                    let near = ((planes[x][half] - ox) * ix)
                        .max((planes[y][half] - oy) * iy)
                        .max(((planes[z][half] - oz) * iz).max(Vec4::ZERO));
                    let far = ((planes[x ^ 1][half] - ox) * ix)
                        .min((planes[y ^ 1][half] - oy) * iy)
                        .min(((planes[z ^ 1][half] - oz) * iz).min(Vec4::splat(reach)));
                    // The factor covers the rounding of a distance.
                    (near, near.cmple(far * 1.000_000_5).bitmask())
                };
                let (first, second) = (test(0), test(1));
                let mut met = first.1 | second.1 << 4;
                let near: [f32; WIDTH] = bytemuck::cast([first.0, second.0]);
                let entry = |met: u32| {
                    let slot = met.trailing_zeros() as usize % WIDTH;
                    (children[slot], near[slot])
                };
                if met != 0 {
                    let mut nearest = entry(met);
                    met &= met - 1;
                    while met != 0 {
                        let other = entry(met);
                        let (first, later) = if other.1 < nearest.1 {
                            (other, nearest)
                        } else {
                            (nearest, other)
                        };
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
