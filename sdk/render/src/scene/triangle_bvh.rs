//! [`TriangleBvh`]: a BVH with four triangles to a leaf, which a ray tests at once in SIMD lanes,
//! after Möller and Trumbore, "Fast, Minimum Storage Ray/Triangle Intersection" (1997).

use maquette::glam::{Vec3A, Vec4};

use super::{
    Spot,
    bvh::{Bvh, Stack},
    motion::Between,
    sah::Bounds,
};

const LANES: usize = 4;
/// The least barycentric coordinate that counts as inside. The test is not watertight, so
/// neighbours overlap by this much and no ray slips between them.
const EDGE_TOLERANCE: f32 = -1e-5;

/// The X, Y and Z of a vector for each of four triangles.
type WideVec3 = [Vec4; 3];

#[derive(Clone, Copy, Default)]
pub(super) struct TriangleId {
    pub instance: u32,
    pub triangle: u32,
}

pub(super) struct TriangleBvh {
    bvh: Bvh,
    /// For each leaf, a packet for each motion key.
    packets: Vec<Packet>,
    /// For each leaf, the triangle in each of its lanes.
    ids: Vec<[TriangleId; LANES]>,
    keys: usize,
}

/// Four triangles, each as a corner and the two edges from it. A lane that is not used is all zero,
/// and no ray meets it.
#[derive(Clone, Copy, Default)]
struct Packet {
    corner: WideVec3,
    edge1: WideVec3,
    edge2: WideVec3,
}

/// Where a ray meets the triangles of a packet.
struct PacketHits {
    /// A bit for each lane that it meets. The other lanes hold nothing of use.
    mask: u32,
    u: Vec4,
    v: Vec4,
    t: Vec4,
    /// Positive where the ray sees the triangle wind counter-clockwise.
    determinant: Vec4,
}

#[inline(always)]
fn cross(a: WideVec3, b: WideVec3) -> WideVec3 {
    [
        a[1] * b[2] - a[2] * b[1],
        a[2] * b[0] - a[0] * b[2],
        a[0] * b[1] - a[1] * b[0],
    ]
}

#[inline(always)]
fn dot(a: WideVec3, b: WideVec3) -> Vec4 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Packet {
    fn set_lane(&mut self, lane: usize, [a, b, c]: [Vec3A; 3]) {
        for axis in 0..3 {
            self.corner[axis][lane] = a[axis];
            self.edge1[axis][lane] = (b - a)[axis];
            self.edge2[axis][lane] = (c - a)[axis];
        }
    }

    /// The Möller-Trumbore test, for both sides of each triangle; `None` if the ray misses all
    /// four.
    #[inline(always)]
    fn intersect(&self, origin: WideVec3, direction: WideVec3, t_max: f32) -> Option<PacketHits> {
        let Self {
            corner,
            edge1,
            edge2,
        } = *self;
        let offset = [
            origin[0] - corner[0],
            origin[1] - corner[1],
            origin[2] - corner[2],
        ];
        let p = cross(direction, edge2);
        let q = cross(offset, edge1);
        let determinant = dot(edge1, p);
        let scale = determinant.abs();
        let sign = Vec4::ONE.copysign(determinant);
        // All three are still to be divided by the scale, which a miss need never do.
        let u = dot(offset, p) * sign;
        let v = dot(direction, q) * sign;
        let t = dot(edge2, q) * sign;
        let inside = u.min(v).min(scale - u - v).cmpge(scale * EDGE_TOLERANCE);
        let mask = (inside & t.cmpgt(Vec4::ZERO) & t.cmplt(scale * t_max)).bitmask();
        if mask == 0 {
            return None;
        }
        Some(PacketHits {
            mask,
            u: u / scale,
            v: v / scale,
            t: t / scale,
            determinant,
        })
    }
}

impl TriangleBvh {
    /// `points` gives the corners of a triangle at a motion key.
    pub(super) fn new(
        triangles: &[TriangleId],
        keys: usize,
        points: impl Fn(TriangleId, usize) -> [Vec3A; 3],
    ) -> Self {
        let swept_bounds = triangles.iter().map(|&id| {
            (0..keys)
                .flat_map(|key| points(id, key))
                .fold(Bounds::EMPTY, Bounds::with_point)
        });
        let mut packets = Vec::new();
        let mut ids = Vec::new();
        let bvh = Bvh::new(swept_bounds, LANES, |group| {
            let lanes = ids.push_mut([TriangleId::default(); LANES]);
            for (id, &index) in lanes.iter_mut().zip(group) {
                *id = triangles[index as usize];
            }
            for key in 0..keys {
                let packet = packets.push_mut(Packet::default());
                for (lane, &id) in lanes[..group.len()].iter().enumerate() {
                    packet.set_lane(lane, points(id, key));
                }
            }
            ids.len() as u32 - 1
        });
        packets.shrink_to_fit();
        Self {
            bvh,
            packets,
            ids,
            keys,
        }
    }

    /// Offers `on_hit` each triangle on a ray within `t_max`, with its distance and whether the ray
    /// sees it wind counter-clockwise. `on_hit` returns the new `t_max` if it takes the hit.
    /// Returns the last.
    #[inline]
    pub(super) fn traverse(
        &self,
        origin: Vec3A,
        direction: Vec3A,
        time: f32,
        t_max: f32,
        stack: &mut Stack,
        mut on_hit: impl FnMut(Spot, f32, bool) -> Option<f32>,
    ) -> f32 {
        let wide_origin = origin.to_array().map(Vec4::splat);
        let wide_direction = direction.to_array().map(Vec4::splat);
        self.bvh
            .traverse(origin, direction, t_max, stack, |leaf, mut t_max, _| {
                let moved;
                let packet = if self.keys == 1 {
                    &self.packets[leaf as usize]
                } else {
                    moved = self.packet_at(leaf as usize, time);
                    &moved
                };
                let Some(hits) = packet.intersect(wide_origin, wide_direction, t_max) else {
                    return t_max;
                };
                let mut mask = hits.mask;
                while mask != 0 {
                    // The remainder changes nothing, but spares the bounds checks.
                    let lane = mask.trailing_zeros() as usize % LANES;
                    let TriangleId { instance, triangle } = self.ids[leaf as usize][lane];
                    let distance = hits.t.to_array()[lane];
                    if distance < t_max {
                        let spot = Spot {
                            instance,
                            triangle,
                            u: hits.u.to_array()[lane],
                            v: hits.v.to_array()[lane],
                        };
                        let is_counter_clockwise = hits.determinant.to_array()[lane] > 0.0;
                        t_max = on_hit(spot, distance, is_counter_clockwise).unwrap_or(t_max);
                    }
                    mask &= mask - 1;
                }
                t_max
            })
    }

    /// The triangles of a leaf of a deforming mesh, between its motion keys.
    #[cold]
    fn packet_at(&self, leaf: usize, time: f32) -> Packet {
        let keys = &self.packets[leaf * self.keys..][..self.keys];
        let Between {
            before,
            after,
            fraction,
        } = Between::new(keys, time);
        let lerp =
            |a: WideVec3, b: WideVec3| std::array::from_fn(|axis| a[axis].lerp(b[axis], fraction));
        Packet {
            corner: lerp(before.corner, after.corner),
            edge1: lerp(before.edge1, after.edge1),
            edge2: lerp(before.edge2, after.edge2),
        }
    }
}
